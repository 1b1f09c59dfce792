#include "scheduler/config/compile_flows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "scheduler/indications.h"

namespace nrsched::mac {
namespace {

// TS 38.331 LogicalChannelConfig.
constexpr uint8_t kLowestPriority = 16;
// Logical channel identities.
constexpr uint32_t kSrb1 = 1;
constexpr uint32_t kLastSrb = 3;

FlowTables FlowOf(const v1::RlcBearerConfig& bearer, uint32_t id, const v1::FlowBitRates& rates) {
  const auto bytes_per_us = [](uint64_t bits_per_s) {
    return static_cast<float>(bits_per_s) / 8e6F;
  };
  return {.id = static_cast<uint8_t>(id),
          .priority = static_cast<uint8_t>(bearer.mac_logical_channel_config().priority()),
          .budget_us = 1000 * bearer.qos().packet_delay_budget_ms(),
          .guaranteed = bytes_per_us(rates.guaranteed()),
          .maximum = bytes_per_us(rates.maximum()),
          .error_rate = bearer.qos().packet_error_rate()};
}

void Merge(const FlowTables& bearer, FlowTables& group) {
  group.priority = std::min(group.priority, bearer.priority);
  if (bearer.budget_us > 0 && (group.budget_us == 0 || bearer.budget_us < group.budget_us)) {
    group.budget_us = bearer.budget_us;
  }
  if (bearer.error_rate > 0 && (group.error_rate == 0 || bearer.error_rate < group.error_rate)) {
    group.error_rate = bearer.error_rate;
  }
  group.guaranteed += bearer.guaranteed;
  group.maximum = group.maximum > 0 && bearer.maximum > 0 ? group.maximum + bearer.maximum : 0;
}

// Own choices: the transmissions that fit a budget fail independently, and each tenth of BLER costs
// this much SINR.
constexpr float kMarginDbPerDecade = 1.5F;
// A TRP may be blocked for more than this part of the time, and it takes about this long to learn
// that and turn to the other.
constexpr float kDiversityErrorRate = 0.01F;
constexpr float kDiversityBudgetUs = 50000;

FlowNeeds NeedsOf(const CellTables& cell, const UeSetup& setup, Direction direction) {
  const LinkOptions& options = cell.options[direction];
  const int round_trip = setup.bwps[setup.first_bwp].shared->links[direction].harq_round_trip;
  FlowNeeds needs = {.bler_target = options.bler_target};
  for (const FlowTables& flow : setup.flows[direction]) {
    if (flow.budget_us == 0) continue;
    const float slots = flow.budget_us / 1000 / cell.slot_ms();
    if (needs.budget_slots == 0 || slots < needs.budget_slots) needs.budget_slots = slots;
    needs.diversity |=
        flow.error_rate <= kDiversityErrorRate && flow.budget_us <= kDiversityBudgetUs;
    if (flow.error_rate == 0) continue;
    const int transmissions =
        std::clamp(static_cast<int>(slots) / round_trip, 1, options.max_transmissions);
    needs.one_chance |= transmissions == 1 && flow.error_rate < options.bler_target;
    needs.bler_target = std::min(needs.bler_target,
                                 std::pow(flow.error_rate, 1 / static_cast<float>(transmissions)));
  }
  needs.margin_db = kMarginDbPerDecade * std::log10(options.bler_target / needs.bler_target);
  return needs;
}

}  // namespace

void CompileFlows(const CellTables& cell, const v1::UeConfig& ue, UeSetup& setup) {
  std::vector<FlowTables>& groups = setup.flows.uplink;
  for (uint8_t id = 0; id < kNumLogicalChannelGroups; ++id) groups.push_back({id, kLowestPriority});
  std::array<bool, kNumLogicalChannelGroups> used{};
  std::array<bool, kNumLogicalChannelGroups> has_drb{};
  // The default of TS 38.331 9.2.1.
  uint8_t srb_group = 0;
  for (const v1::RlcBearerConfig& bearer : ue.rlc_bearer_to_add_mod_list()) {
    if (bearer.slice_id() != 0) setup.slice = bearer.slice_id();
    const uint32_t lcid = bearer.logical_channel_identity();
    const uint32_t group = bearer.mac_logical_channel_config().logical_channel_group();
    if (lcid == kSrb1) {
      srb_group = group;
    } else {
      setup.flows.downlink.push_back(FlowOf(bearer, lcid, bearer.qos().downlink()));
    }
    if (bearer.mac_logical_channel_config().logical_channel_sr_mask()) {
      setup.masked_bearers.push_back(FlowOf(bearer, lcid, bearer.qos().uplink()));
    }
    has_drb[group] |= lcid > kLastSrb;
    const FlowTables uplink = FlowOf(bearer, group, bearer.qos().uplink());
    if (std::exchange(used[group], true)) {
      Merge(uplink, groups[group]);
    } else {
      groups[group] = uplink;
    }
  }
  if (!has_drb[srb_group]) setup.srb_group = srb_group;
  if (!used[srb_group]) groups[srb_group].priority = 1;
  for (const Direction direction : kDirections) {
    std::ranges::sort(setup.flows[direction], {},
                      [](const FlowTables& flow) { return std::pair(flow.priority, flow.id); });
    setup.needs[direction] = NeedsOf(cell, setup, direction);
  }
}

}  // namespace nrsched::mac
