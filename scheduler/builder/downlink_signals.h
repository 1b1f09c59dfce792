// Places a cell's SSB, CSI-RS and the ZP CSI-RS that keeps its CSI-IM empty.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// One block every 20 ms, low in the initial BWP; none at 60 kHz, or in fewer than 20 resource
// blocks.
void PlaceSsb(const Check& check, CellPlan& plan);

// On one symbol that no PDSCH row uses for DM-RS, if possible in a full slot without the SSB.
void PlaceCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// The CSI-IM that lies under the cell's ZP CSI-RS.
v1::CsiImResource CsiImOf(const v1::CellConfig& cell);

}  // namespace nrsched::config
