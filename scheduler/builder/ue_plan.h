// A UE's configuration, from its profile and its seat in a built cell.
#pragma once

#include "absl/status/statusor.h"
#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/drx_probe.h"
#include "scheduler/builder/type1_grants.h"

namespace nrsched::config {

struct BuiltUe {
  v1::UeConfig config;
  std::vector<Type1Place> type1_places;
};

// For a profile with its defaults that has passed CheckUeProfile(), and a seat that the plans of
// SR, CSI and SRS all have. It refuses what only the finished configuration shows.
absl::StatusOr<BuiltUe> BuildUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                                const Type1Places& taken, DrxProbe& probe);

}  // namespace nrsched::config
