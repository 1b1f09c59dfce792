// Sounds an SCell that has no PUSCH, by DCI format 2_3 (TS 38.214 6.2.1.3).
//
// Own choice: the UE drops nothing. The SRS is planned so far ahead that the cell which it
// interrupts can be kept clear, and its DCI follows when it is due.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// For a leg with SwitchingTables. Returns the slot of its next alarm.
Time ReviewSwitching(CellState& cell, Ue& leg);

}  // namespace nrsched::mac
