// Serves a UE that has a TrpState by the TRPs and the scheme that suit it. Measurements only wake
// the UE. The review then points each of its links at the routes of a scheme, and gives it the SINR
// that the scheme can count on, so that allocation works as it does with one TRP.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// The caller then chooses among the routes of each link's tables. Returns when it is due again.
Time ReviewTrps(CellState& cell, Ue& ue);

}  // namespace nrsched::mac
