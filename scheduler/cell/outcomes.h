// What the outcome of a transmission means for its HARQ process and for the UE's link.
#pragma once

#include <cstdint>

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

enum class Outcome : uint8_t {
  kPassed,
  kFailed,
  kUnanswered,  // The PHY found nothing, so the UE may have missed the DCI.
  kUnknown,     // No report came.
  kSpoiled,     // By a slot that the PHY dropped.
};

inline Outcome OutcomeOf(const UplinkPlan& plan, Outcome reported) {
  return plan.spoiled && reported != Outcome::kPassed ? Outcome::kSpoiled : reported;
}

// Ends the block, or queues its retransmission.
void Conclude(CellState& cell, Ue& ue, Direction direction, int harq_id, Outcome outcome);

// The same for an answer in the UE's codebook that is `foreign`.
void ConcludeForeign(CellState& cell, Ue& ue, AckBit bit, Outcome outcome);

inline void ConcludeAnswer(CellState& cell, Ue& ue, AckBit bit, Outcome outcome) {
  if (bit.foreign) return ConcludeForeign(cell, ue, bit, outcome);
  Conclude(cell, ue, Direction::kDownlink, bit.process, outcome);
}

// After a transmission that shows whether the UE got its DCI.
void AdaptPdcch(Ue& ue, bool answered);

}  // namespace nrsched::mac
