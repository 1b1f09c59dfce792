// A UE's configuration, from its profile and its seat in a built cell.
#pragma once

#include "absl/status/status.h"
#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

absl::Status CheckUeProfile(const v1::UeProfile& profile, const CellPlan& plan);

// For a profile that has passed, and a seat that the plans of SR, CSI and SRS all have.
v1::UeConfig BuildUe(const v1::UeProfile& profile, const CellPlan& plan, int seat);

}  // namespace nrsched::config
