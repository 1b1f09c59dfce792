// Sends the DCIs that trigger, activate and release reports on the PUSCH.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Before the passes, to the UEs that have waited longest. It leaves the passes half of the CCEs,
// and half of the resource blocks while other UEs have uplink data.
void ServeCsiRequests(CellState& cell);

}  // namespace nrsched::mac
