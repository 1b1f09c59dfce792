#include "scheduler/config/compile_flows.h"

#include <algorithm>
#include <array>
#include <utility>

#include "scheduler/indications.h"

namespace nrsched::mac {
namespace {

// TS 38.331 LogicalChannelConfig.
constexpr uint8_t kLowestPriority = 16;

FlowTables FlowOf(const v1::RlcBearerConfig& bearer, uint32_t id, const v1::FlowBitRates& rates) {
  const auto bytes_per_us = [](uint64_t bits_per_s) {
    return static_cast<float>(bits_per_s) / 8e6F;
  };
  return {.id = static_cast<uint8_t>(id),
          .priority = static_cast<uint8_t>(bearer.mac_logical_channel_config().priority()),
          .budget_us = 1000 * bearer.qos().packet_delay_budget_ms(),
          .guaranteed = bytes_per_us(rates.guaranteed()),
          .maximum = bytes_per_us(rates.maximum())};
}

void Merge(const FlowTables& bearer, FlowTables& group) {
  group.priority = std::min(group.priority, bearer.priority);
  if (bearer.budget_us > 0 && (group.budget_us == 0 || bearer.budget_us < group.budget_us)) {
    group.budget_us = bearer.budget_us;
  }
  group.guaranteed += bearer.guaranteed;
  group.maximum = group.maximum > 0 && bearer.maximum > 0 ? group.maximum + bearer.maximum : 0;
}

}  // namespace

void CompileFlows(const v1::UeConfig& ue, UeTables& tables) {
  std::vector<FlowTables>& groups = tables.flows.uplink;
  for (uint8_t id = 0; id < kNumLogicalChannelGroups; ++id) groups.push_back({id, kLowestPriority});
  std::array<bool, kNumLogicalChannelGroups> used{};
  for (const v1::RlcBearerConfig& bearer : ue.rlc_bearer_to_add_mod_list()) {
    if (bearer.slice_id() != 0) tables.slice = bearer.slice_id();
    tables.flows.downlink.push_back(
        FlowOf(bearer, bearer.logical_channel_identity(), bearer.qos().downlink()));
    const uint32_t group = bearer.mac_logical_channel_config().logical_channel_group();
    const FlowTables uplink = FlowOf(bearer, group, bearer.qos().uplink());
    if (std::exchange(used[group], true)) {
      Merge(uplink, groups[group]);
    } else {
      groups[group] = uplink;
    }
  }
  for (const Direction direction : kDirections) {
    std::ranges::sort(tables.flows[direction], {},
                      [](const FlowTables& flow) { return std::pair(flow.priority, flow.id); });
  }
}

}  // namespace nrsched::mac
