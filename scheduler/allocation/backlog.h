// Keeps a UE's place among the candidates in step with its buffers and its QoS.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// For a UE that has QoS in this direction.
void RefreshMeteredBacklog(CellState& cell, Ue& ue, Direction direction);

// To be called after each change of the UE's buffers.
inline void RefreshBacklog(CellState& cell, Ue& ue, Direction direction) {
  if (ue.metered[direction]) return RefreshMeteredBacklog(cell, ue, direction);
  CandidateSet& candidates = cell.links[direction].candidates;
  const std::span<const Queue> queues = ue.QueuesOf(direction);
  const uint16_t place = ue.candidate_place[direction];
  if (queues.size() == 1 && queues[0].bytes > 0 && place != Ue::kNoPlace && ue.ranked) {
    return candidates.SetOnlyQueue(place, queues[0]);
  }
  candidates.SetBacklog(ue, BacklogOf(queues));
}

// To be called once a slot, as meters move with time. It visits only UEs with QoS and data.
void RefreshMeteredBacklogs(CellState& cell, Direction direction);

}  // namespace nrsched::mac
