// A UE's PDCCH and PDSCH configurations. Each takes a profile that has passed, with its
// defaults.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// The same in each of the UE's BWPs, so that a DCI of one can name every row of the other. Empty if
// the common list or the default table serves.
std::vector<TimeRow> OwnPdschRows(const v1::UeProfile& ue, const CellPlan& plan);

v1::BwpDownlinkDedicated DownlinkOfUe(const v1::UeProfile& ue, const CellPlan& plan,
                                      bool dedicated_bwp);

}  // namespace nrsched::config
