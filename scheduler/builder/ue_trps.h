// What a second TRP adds to a UE. Each function takes a profile that has passed, with its defaults.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// The place among the cell's beams of the UE's beam at the other TRP.
int OtherBeamOf(const v1::UeProfile& ue, const CellPlan& plan);

// The K0 from which any beam can be indicated (TS 38.214 5.1.5); 0 if the UE needs none.
int LeastK0OfBeams(const v1::UeProfile& ue);

// The TCI states, the schemes and their capabilities, for a UE that has its CORESETs, its reports
// and its SRS sets.
void AddTrps(const v1::UeProfile& ue, const CellPlan& plan, v1::UeConfig& config);

}  // namespace nrsched::config
