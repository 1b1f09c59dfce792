// Moves a UE to its wide BWP by a DCI, and follows it back when its timer expires (TS 38.213 12).
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Does what is due in the present slot, and returns when to look again.
Time ReviewBwp(CellState& cell, Ue& ue);

}  // namespace nrsched::mac
