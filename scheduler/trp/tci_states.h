// Follows which TCI states a UE is on: their activation by MAC CE, and the indication of a unified
// one by DCI (TS 38.214 5.1.5). All but the first are for a UE with a TrpState.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// For any UE that has been pointed at new tables. What it had of TRPs before is forgotten.
void StartTrps(CellState& cell, Ue& ue, const UeTables& before);

// `answered`: the UE seems to have noticed the DCI.
void NotePdschOutcome(CellState& cell, Ue& ue, int harq_id, bool answered, bool passed);

// Returns when it is due again.
Time ReviewTciStates(CellState& cell, Ue& ue);

}  // namespace nrsched::mac
