// A UE's configuration, from its profile and its places in built cells.
#pragma once

#include "absl/status/statusor.h"
#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/drx_probe.h"
#include "scheduler/builder/placement.h"

namespace nrsched::config {

struct BuiltUe {
  v1::UeConfig config;
  std::vector<Type1Place> type1_places;
  std::vector<SrsShare> srs_shares;
  // By SCell.
  std::vector<std::vector<SrsShare>> carrier_srs_shares;
};

// For a profile with its defaults that has passed CheckUeProfile(), and a placement that Place()
// has made. It refuses what only the finished configuration shows.
absl::StatusOr<BuiltUe> BuildUe(const v1::UeProfile& ue, const CellPlan& plan,
                                const Placement& placement, const Holdings& taken, DrxProbe& probe);

// An SCell that schedules itself, and that still has its CSI report.
v1::ServingCellConfig SecondaryCell(const Check& check, const Carrier& carrier,
                                    std::vector<SrsShare>& srs_shares);

// BWP 1 if the cell has it, and else the initial one.
v1::BwpDownlinkDedicated& WorkingDownlink(v1::ServingCellConfig& serving);
v1::BwpUplinkDedicated& WorkingUplink(v1::ServingCellConfig& serving);

}  // namespace nrsched::config
