// A UE's configuration, from its profile and its seat in a built cell.
#pragma once

#include "absl/status/statusor.h"
#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/drx_probe.h"
#include "scheduler/builder/srs_pool.h"
#include "scheduler/builder/type1_grants.h"

namespace nrsched::config {

struct BuiltUe {
  v1::UeConfig config;
  std::vector<Type1Place> type1_places;
  std::vector<SrsShare> srs_shares;
};

// What the UEs of a cell hold beside their seats.
struct Holdings {
  // Of all configurations that each UE has had, as it may have confirmed none since any of them.
  Type1Places type1_places;
  SrsPool srs;
};

// For a profile with its defaults that has passed CheckUeProfile(), and a seat that the plans of
// SR, CSI and SRS all have. It refuses what only the finished configuration shows.
absl::StatusOr<BuiltUe> BuildUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                                const Holdings& taken, DrxProbe& probe);

}  // namespace nrsched::config
