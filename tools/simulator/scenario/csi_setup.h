// What a UE's configuration says about its measurements, beyond what its phone asks for.
#pragma once

#include <map>

#include "nrsched/v1/ue_config.pb.h"

namespace nrsched::sim {

struct CsiSetup {
  struct Report {
    unsigned allowed_ranks = 1;  // Bit n is rank n + 1. Never 0.
    // That of its CSI-RS, for a wideband report that names no band; else empty.
    v1::CsiFrequencyOccupation whole_band;
    int csi_rs = 0;  // The ID of its resource.
  };

  std::map<int, Report> reports;               // Those of CQI, by their ID.
  std::map<int, v1::NzpCsiRsResource> csi_rs;  // By their ID.
};

// Of the measurements on one of its serving cells.
CsiSetup FindCsiSetup(const v1::UeConfig& ue, const v1::ServingCellConfig& cell);

}  // namespace nrsched::sim
