// Keeps a UE's uplink in time, and brings it back once it is not (TS 38.321 5.2, TS 38.213 4.2).
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// The UE's timer has started in that slot, or is taken to have.
void StartAlignment(CellState& cell, Ue& ue, Time slot);

// A transmission in `slot` came late by so much.
void MeasureAlignment(CellState& cell, Ue& ue, Time slot, float offset_ns);

// Does what is due in the present slot, and returns when to look again.
Time ReviewAlignment(CellState& cell, Ue& ue);

}  // namespace nrsched::mac
