// Sends the DCIs that activate and release standing grants (TS 38.213 10.2, TS 38.321 5.8).
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Once a slot, before the occasions and the passes. It visits only UEs with something to do.
void ReviewStanding(CellState& cell, Direction direction);

}  // namespace nrsched::mac
