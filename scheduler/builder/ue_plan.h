// A UE's configuration, from its profile and its seat in a built cell.
#pragma once

#include "absl/status/statusor.h"
#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/drx_probe.h"

namespace nrsched::config {

// For a profile with its defaults that has passed CheckUeProfile(), and a seat that the plans of
// SR, CSI and SRS all have. It refuses what only the finished configuration shows.
absl::StatusOr<v1::UeConfig> BuildUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                                     DrxProbe& probe);

}  // namespace nrsched::config
