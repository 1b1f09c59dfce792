#include "tools/soak/random_qos.h"

#include <algorithm>
#include <cstdint>

namespace nrsched::soak {
namespace {

using sim::Random;

void DrawBitRates(Random& random, v1::FlowBitRates& rates) {
  const auto rate = [&] {
    return random.Pick<uint64_t>({1'000, 64'000, 1'000'000, 5'000'000, 50'000'000, 10'000'000'000});
  };
  if (random.Chance(0.4)) rates.set_guaranteed(rate());
  if (random.Chance(0.4)) rates.set_maximum(std::max(rates.guaranteed(), rate()));
}

void DrawBearerQos(Random& random, v1::BearerQos& qos) {
  if (random.Chance(0.5)) qos.set_packet_delay_budget_ms(random.Pick({0.5F, 5.0F, 20.0F, 300.0F}));
  DrawBitRates(random, *qos.mutable_downlink());
  DrawBitRates(random, *qos.mutable_uplink());
}

// Of the slices from `first_id` on, some may have no UE, and some UEs' may be left out.
void DrawSlices(Random& random, int first_id, v1::SliceConfig& config) {
  const bool only_caps = random.Chance(0.35);
  int free = 100;
  for (int id = first_id; id < first_id + 3; ++id) {
    if (random.Chance(0.2)) continue;
    v1::Slice& slice = *config.add_slices();
    slice.set_slice_id(id);
    const int min = only_caps ? 0 : random.Pick({0, free, random.Int(0, free), free / 3});
    free -= min;
    slice.set_rrm_policy_min_ratio(min);
    slice.set_rrm_policy_dedicated_ratio(random.Pick({0, 0, min, min / 2}));
    if (random.Chance(0.7)) {
      slice.set_rrm_policy_max_ratio(random.Chance(0.2) ? min : random.Int(min, 100));
    }
  }
}

void SliceCell(Random& random, v1::Scenario& scenario) {
  const int first_id = random.Pick({1, 1, 13});
  v1::SimulatedCell& cell = *scenario.mutable_cells(0);
  if (random.Chance(0.85)) {
    DrawSlices(random, first_id, *cell.mutable_profile()->mutable_slice_config());
  }
  const int slots = static_cast<int>(scenario.slots());
  for (int slot = random.Int(0, slots); slot < slots && random.Chance(0.6);
       slot += random.Pick({1, 10, 150})) {
    v1::SliceStep& step = *cell.add_slice_steps();
    step.set_slot(slot);
    DrawSlices(random, first_id, *step.mutable_slice_config());
  }
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    const int id = random.Chance(0.2) ? 0 : first_id + random.Int(0, 2);
    for (v1::RlcBearerConfig& bearer : *group.mutable_profile()->mutable_logical_channels()) {
      if (random.Chance(0.85)) bearer.set_slice_id(id);
    }
  }
}

}  // namespace

void DrawQos(Random random, v1::Scenario& scenario) {
  if (random.Chance(scenario.policy() == "qos" ? 0.85 : 0.25)) {
    for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
      for (v1::RlcBearerConfig& bearer : *group.mutable_profile()->mutable_logical_channels()) {
        if (random.Chance(0.6)) DrawBearerQos(random, *bearer.mutable_qos());
      }
    }
  }
  if (random.Chance(0.3)) SliceCell(random, scenario);

  v1::SimulatedCell& cell = *scenario.mutable_cells(0);
  if (random.Chance(0.15)) cell.set_slot_drop_probability(random.Pick({0.005F, 0.03F, 0.1F}));
  if (random.Chance(0.1)) {
    const int first = random.Int(0, static_cast<int>(scenario.slots()));
    const int length = random.Pick({1, 3, 20, 70});
    for (int i = 0; i < length; ++i) cell.add_dropped_slots(first + i);
  }
}

}  // namespace nrsched::soak
