// Which HARQ processes new data takes (TS 38.214 5.1 and 6.1).
#pragma once

#include <bit>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

inline constexpr int kNoFreeProcess = -1;
// T_proc,1 up to 120 kHz, from the last slot of a PDSCH without HARQ-ACK to the next DCI of its
// process.
inline constexpr int kBlindPauseSlots = 3;

int FreeProcessAmongMany(Target target, const Ue& ue, const Route& route, int blocks);

// Whether one more DCI would be more than the UE keeps.
bool HasTooManyPending(Target target, const UeLink& link);

// The first of so many in a row. Own choice: one without HARQ-ACK only once all others but one,
// which is kept for signalling, are busy.
inline int FreeProcess(Target target, const Ue& ue, const Route& route, int blocks) {
  const UeLink& link = ue.links[target.direction];
  if (blocks > 1 || link.tables->blind_processes != 0 || link.tables->harq_processes > 16) {
    return FreeProcessAmongMany(target, ue, route, blocks);
  }
  const uint32_t free = link.harq.idle & link.harq.usable & route.processes;
  return free != 0 ? std::countr_zero(free) : kNoFreeProcess;
}

inline int ProcessOfBlock(const UeLink& link, int first, int block) {
  return block == 0 ? first : (first + block) % link.tables->harq_processes;
}

inline bool HasFeedback(const UeLink& link, int harq_id) {
  return (link.tables->blind_processes >> harq_id & 1) == 0;
}

}  // namespace nrsched::mac
