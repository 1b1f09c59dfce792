// Activates SPS or a configured grant of Type 2 (TS 38.213 10.2), on resources that will be free in
// every period.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// With a DCI of the present slot. Returns false, and changes nothing, if there is no room.
bool Activate(CellState& cell, Ue& ue, Direction direction, const StandingConfig& config);

}  // namespace nrsched::mac
