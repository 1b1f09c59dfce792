// Compiles a UE's bearers into the flows that the scheduler can tell apart, with their QoS.
#pragma once

#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/tables/ue_setup.h"

namespace nrsched::mac {

// Fills in `flows`, `needs`, `masked_bearers`, `srb_group` and `slice`, once the BWPs are there.
void CompileFlows(const CellTables& cell, const v1::UeConfig& ue, UeSetup& setup);

}  // namespace nrsched::mac
