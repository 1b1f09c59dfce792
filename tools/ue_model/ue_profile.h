// What a UE derives once from a configuration: a setup for each of its states, and its timers.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// The slots that overlap a measurement gap (TS 38.331 5.5.2.9); none if the period is 0.
struct Gaps {
  Periodic starts;
  int length = 0;

  bool Cover(int64_t slot) const {
    return starts.period > 0 && (slot + starts.period - starts.offset) % starts.period < length;
  }
};

struct UeProfile {
  // The cell must outlive the result. Any SCells are among `others`.
  static absl::StatusOr<std::shared_ptr<const UeProfile>> Create(const Cell& cell,
                                                                 const v1::UeConfig& config,
                                                                 const Cells& others = {});

  // The setup that a DCI's bandwidth part indicator can switch to, or null.
  const UeSetup* FindBwp(int indicator) const;

  int rnti = 0;
  int mcs_c_rnti = 0;
  int cs_rnti = 0;
  int sp_csi_rnti = 0;
  std::vector<uint32_t> lcids;
  std::optional<int> ssb_index;

  // Null unless the UE starts in the fallback state.
  std::unique_ptr<const UeSetup> fallback;
  // That of the first active BWPs comes first. The others are there only if the UE can switch.
  std::vector<std::unique_ptr<const UeSetup>> bwps;
  // Null without a BWP inactivity timer.
  const UeSetup* default_bwp = nullptr;

  // These four are in slots, and 0 for none.
  int bwp_switch_delay = 0;
  int bwp_inactivity_timer = 0;
  int time_alignment_timer = 0;
  int time_alignment_timer_common = 0;

  std::optional<v1::DrxConfig> drx;
  Gaps gaps;

  // Those of the SCells, in order. Each has only its first BWPs, its beam, and a share in its cell.
  std::vector<std::shared_ptr<const UeProfile>> secondaries;
  std::shared_ptr<const Cell> secondary_cell;
};

}  // namespace nrsched::ue_model
