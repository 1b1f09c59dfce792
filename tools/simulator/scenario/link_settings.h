// What a UE's configuration and place say about its two links, beyond what its phone derives.
#pragma once

#include <cstdint>

#include "nrsched/v1/ue_config.pb.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

struct LinkSettings {
  struct Direction {
    // What a packet's delay has beside its wait and its symbols on air: the way, and the time to
    // encode and to decode it.
    double transit_slots = 0;
    int max_code_block_groups = 0;  // 0 for none.
  };

  Direction dl;
  Direction ul;
  uint32_t cs_rnti = 0;
  uint32_t sp_csi_rnti = 0;
  uint64_t sr_masked_channels = 0;  // Bit n for logical channel n.
};

LinkSettings LinkSettingsOf(const CellPlan& plan, const PlannedUe& ue, const v1::UeConfig& config);

}  // namespace nrsched::sim
