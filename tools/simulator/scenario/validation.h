// The checks of a scenario that need nothing but the scenario itself.
#pragma once

#include "absl/status/status.h"
#include "nrsched/v1/scenario.pb.h"

namespace nrsched::sim {

inline constexpr uint32_t kScenarioFormatVersion = 1;
inline constexpr uint32_t kDefaultSlots = 4000;

// An error reads as "ue_groups[0].snr.dl_db[1] is 99; allowed: -30 to 60".
absl::Status ValidateScenario(const v1::Scenario& scenario);

}  // namespace nrsched::sim
