// Places a cell's CSI-RS, and the ZP CSI-RS that keep its CSI-IM and a neighbour's CSI-RS empty.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// There is an NZP CSI-RS for each of MeasuredBeams(). ZP CSI-RS 0 lies over the CSI-IM,
// and 1 is the neighbour's.
void PlaceCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// Appends the CSI-RS for tracking, for L1-RSRP and for mobility.
void PlaceFurtherCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// The CSI-IM that lies under the cell's ZP CSI-RS.
v1::CsiImResource CsiImOf(const v1::CellConfig& cell);

}  // namespace nrsched::config
