// What a UE's configuration says about the CSI that it measures and reports.
#pragma once

#include <optional>
#include <vector>

#include "nrsched/v1/ue_config.pb.h"
#include "phy_procs/tables/cqi.h"

namespace nrsched::sim {

// A UE has one measurement: that of its first report, on the first resource of that report.
struct CsiSetup {
  int ports = 1;
  int codebook_mode = 1;
  unsigned allowed_ranks = 1;  // Bit n is rank n + 1. Never 0.
  phy::CqiTable cqi_table = phy::CqiTable::kTable1;
  int power_offset_db = 0;  // Of the PDSCH that the report assumes, over the SSS.
  v1::CsiFrequencyOccupation band;
  v1::PeriodicityAndOffset csi_rs;
  std::vector<v1::PeriodicityAndOffset> reports;
};

// Absent if the UE reports no CSI.
std::optional<CsiSetup> FindCsiSetup(const v1::UeConfig& ue);

}  // namespace nrsched::sim
