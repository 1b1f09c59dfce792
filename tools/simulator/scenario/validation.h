// The checks of a scenario that need nothing but the scenario itself.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "nrsched/v1/scenario.pb.h"

namespace nrsched::sim {

inline constexpr uint32_t kScenarioFormatVersion = 1;
inline constexpr uint32_t kDefaultSlots = 4000;

// Both are safe for a group that has not been validated.
inline int CountOf(const v1::UeGroup& group) {
  return static_cast<int>(std::clamp(group.count(), 1U, 4096U));
}
inline int64_t JoinSlot(const v1::UeGroup& group, int place) {
  return group.join_slot() + int64_t{group.join_spread_slots()} * place / CountOf(group);
}

inline uint32_t CellIdOf(const v1::SimulatedCell& cell) {
  return cell.has_config() ? cell.config().cell_id() : cell.profile().cell_id();
}

// Those that a cell broadcasts.
std::vector<uint32_t> BroadcastRntisOf(const v1::SimulatedCell& cell);

// The place in Scenario.cells of the cell that a group is in. If it names none of them, the first.
int SpCellOf(const v1::Scenario& scenario, const v1::UeGroup& group);

// An error reads as "ue_groups[0].snr.dl_db[1] is 99; allowed: -30 to 60".
absl::Status ValidateScenario(const v1::Scenario& scenario);

}  // namespace nrsched::sim
