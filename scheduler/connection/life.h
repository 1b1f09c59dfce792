// The stages of a UE from random access to its confirmed configuration, and the review that sets
// its next alarm. Indications only note what has happened and wake the UE; the review, at the start
// of a slot, acts on it.
#pragma once

#include <cstdint>

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// What a random access procedure has found.
struct AccessOutcome {
  uint8_t beam = 0;
  LinkState uplink;
  Time aligned = kLongAgo;  // The slot of the response.
  // The end of the UE's contention resolution timer; kLongAgo after a successRAR.
  Time contention_deadline = kLongAgo;
};

// For a UE that has been added with the TC-RNTI, and announced.
void CompleteAccess(CellState& cell, Ue& ue, const AccessOutcome& outcome);

// For a UE whose C-RNTI was in a Msg3.
void ResumeAfterAccess(CellState& cell, Ue& ue, const AccessOutcome& outcome);

// Returns the Change::serial of a confirmation that has taken effect, or else 0.
uint64_t Review(CellState& cell, Ue& ue);

}  // namespace nrsched::mac
