// Switches a UE's semi-persistent reports on the PUCCH by MAC CE (TS 38.214 5.2.1.5.2).
//
// A command applies 3 ms after its HARQ-ACK. Until that is known, the UE gets no grant in a slot in
// which the outcome would decide how its UCI is multiplexed.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Returns the slot in which to call it again.
Time ReviewPucchActivation(CellState& cell, Ue& ue, bool wanted);

// A command that waits, or that would be sent again, is given up.
void CancelPucchCommand(Ue& ue);

}  // namespace nrsched::mac
