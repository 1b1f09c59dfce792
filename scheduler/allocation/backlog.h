// Keeps a UE's place among the candidates in step with its buffers and its QoS.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// For a UE that has QoS in this direction.
void RefreshMeteredBacklog(CellState& cell, Ue& ue, Direction direction);

// For one record alone.
inline void RefreshOwnBacklog(CellState& cell, Ue& ue, Direction direction) {
  if (ue.metered[direction]) return RefreshMeteredBacklog(cell, ue, direction);
  CandidateSet& candidates = cell.links[direction].candidates;
  const std::span<const Queue> queues = ue.QueuesOf(direction);
  const uint16_t place = ue.candidate_place[direction];
  if (queues.size() == 1 && queues[0].bytes > 0 && place != Ue::kNoPlace && ue.ranked) {
    return candidates.queues().Set(place, queues[0]);
  }
  candidates.SetBacklog(ue, BacklogOf(queues));
}

// Each leg has a copy of its UE's buffers and meters, so that no stage needs to know of the others.
void CopyBuffers(const Ue& from, Ue& to, Direction direction);
void ShareBacklog(Ue& ue, Direction direction);

// To be called after each change of the UE's buffers.
inline void RefreshBacklog(CellState& cell, Ue& ue, Direction direction) {
  if (ue.tied && ue.leg.head != nullptr) return ShareBacklog(ue, direction);
  RefreshOwnBacklog(cell, ue, direction);
}

// With K0 above 0: what a channel has been granted in the PDSCHs up to `last` that the DU has not
// seen yet; and the same on all of a UE's legs.
uint32_t BytesGrantedAhead(const CellState& cell, Rnti rnti, Time last, uint8_t lcid);
uint32_t BytesGrantedAhead(const CellState& cell, const Ue& ue, uint8_t lcid);

// To be called once a slot, as meters move with time. It visits only UEs with QoS and data.
void RefreshMeteredBacklogs(CellState& cell, Direction direction);

}  // namespace nrsched::mac
