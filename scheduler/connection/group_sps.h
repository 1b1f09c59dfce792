// The SPS of a multicast group (TS 38.213 18), which has no feedback.
//
// Own choices: it is activated once packets come a period apart, and again for each new member and
// every few periods, as no member says that it has missed the DCI. Its resources are not kept free:
// an occasion that finds them taken stays empty, and its data goes by a DCI.
#pragma once

#include <cstdint>

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Before the group's queue gets the new state.
void NoteGroupData(CellState& cell, Ue& group, uint32_t bytes);

// Sends the occasion of this slot, if there is one. Returns the slot of the next alarm.
Time ReviewGroupSps(CellState& cell, Ue& group);

}  // namespace nrsched::mac
