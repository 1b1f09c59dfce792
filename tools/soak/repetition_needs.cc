// DrawNeedsOfRepetition: weak links for repetition, periodic packets for SPS and configured grants,
// short budgets for low latency, and large blocks under interference for code block groups.

#include <algorithm>
#include <vector>

#include "tools/soak/random_repetition.h"

namespace nrsched::soak {
namespace {

using sim::Random;
using Flows = google::protobuf::RepeatedPtrField<v1::Flow>;

bool HasPreset(const v1::UeProfile& ue, v1::Preset preset) {
  return std::count(ue.presets().begin(), ue.presets().end(), preset) > 0;
}

// Returns whether they are weak.
bool DrawWeakLinks(Random& random, const v1::CellProfile& cell, v1::UeGroup& group) {
  const v1::UeProfile& ue = group.profile();
  const bool coverage = HasPreset(ue, v1::PRESET_COVERAGE);
  const bool uplink = coverage || !ue.pusch_schemes().empty() || ue.max_pusch_repetitions() > 1 ||
                      ue.dynamic_waveform() || ue.frequency_hopping() != 0;
  const bool downlink = coverage || ue.max_pdsch_repetitions() != 0;
  const bool access = cell.random_access().max_msg3_repetitions() != 0;
  if (!random.Chance(uplink || downlink ? 0.65 : access ? 0.35 : 0)) return false;
  v1::SnrPlacement& snr = *group.mutable_snr();
  snr.Clear();
  // A PDSCH is repeated only below what the lowest MCS needs.
  const int best_dl_db = downlink ? -5 : 2;
  for (int end = 0; end < 2; ++end) {
    snr.add_dl_db(
        static_cast<float>(downlink || access ? random.Int(-10, best_dl_db) : random.Int(0, 15)));
    snr.add_ul_db(static_cast<float>(uplink || access ? random.Int(-13, 5) : random.Int(0, 15)));
  }
  if (!uplink) return true;
  snr.set_ul_power_limit_prbs(random.Pick({1, 1, 2, 8}));
  if (random.Chance(0.85)) group.set_phr_period_ms(random.Pick({10, 20, 50}));
  return true;
}

void DrawStrongLinks(Random& random, v1::UeGroup& group) {
  v1::SnrPlacement& snr = *group.mutable_snr();
  snr.Clear();
  snr.add_dl_db(static_cast<float>(random.Int(14, 30)));
  snr.add_ul_db(static_cast<float>(random.Int(14, 30)));
}

void DrawBacklog(Random& random, bool needed, Flows& flows) {
  if (needed && !flows.empty() && random.Chance(0.7)) flows[0].mutable_full_buffer();
}

// The flow of the UE's first bearer gets a small packet in about every period, in spurts or for a
// part of the run.
void MakePeriodic(Random& random, float period_ms, int slots, const v1::UeProfile& ue,
                  Flows& flows) {
  const uint32_t channel = ue.logical_channels(0).logical_channel_identity();
  const auto own = std::ranges::find(flows, channel, &v1::Flow::logical_channel);
  if (own != flows.end()) flows.erase(own);
  // Otherwise dynamic grants compete with the periodic ones.
  if (random.Chance(0.75)) flows.Clear();
  v1::Flow& flow = *flows.Add();
  flow.set_logical_channel(channel);
  v1::Flow::Periodic& periodic = *flow.mutable_periodic();
  periodic.set_bytes(random.Pick({8, 32, 32, 60, 300}));
  periodic.set_period_ms(
      std::max(period_ms * (random.Chance(0.8) ? 1 : random.Pick({2.0F, 1.125F})), 0.1F));
  if (random.Chance(0.45)) {
    periodic.set_mean_talk_ms(std::max(16 * period_ms, 1.0F));
    periodic.set_mean_silence_ms(std::max(period_ms * random.Pick({2.0F, 10.0F}), 1.0F));
  } else if (random.Chance(0.6)) {
    flow.set_start_slot(random.Int(0, slots / 4));
    flow.set_stop_slot(random.Int(slots / 2, 3 * slots / 4));
  }
}

void DrawPeriodicTraffic(Random& random, const v1::CellProfile& cell, int slots,
                         v1::UeGroup& group) {
  v1::UeProfile& ue = *group.mutable_profile();
  const float slot_ms = 15.0F / static_cast<float>(cell.scs_khz());
  const auto any_period = [&](const auto& profiles) {
    const uint32_t period =
        profiles.empty() ? 0 : profiles[random.Int(0, profiles.size() - 1)].period_slots();
    return period == 0 ? 20 : static_cast<float>(period) * slot_ms;
  };
  const bool voice = HasPreset(ue, v1::PRESET_VOICE);
  const bool urgent = HasPreset(ue, v1::PRESET_LOW_LATENCY);
  if ((voice || !ue.sps().empty()) && random.Chance(0.85)) {
    MakePeriodic(random, any_period(ue.sps()), slots, ue, *group.mutable_downlink());
  }
  v1::RlcBearerConfig& bearer = *ue.mutable_logical_channels(0);
  if ((voice || urgent || !ue.configured_grants().empty()) && random.Chance(0.85)) {
    MakePeriodic(random, urgent ? 2 : any_period(ue.configured_grants()), slots, ue,
                 *group.mutable_uplink());
    bearer.mutable_mac_logical_channel_config()->set_logical_channel_sr_mask(random.Chance(0.9));
  }
  const bool fast = urgent || ue.processing_capability_2() || ue.priority_indicator() ||
                    ue.pdcch_occasions_per_slot() > 1;
  if (!random.Chance(fast || voice ? 0.6 : 0.08)) return;
  bearer.mutable_qos()->set_packet_delay_budget_ms(fast ? random.Pick({1.0F, 2.0F, 5.0F}) : 50);
  bearer.mutable_qos()->set_packet_error_rate(random.Pick({0.000001F, 0.00001F, 0.01F, 0.1F}));
  for (Flows* flows : {group.mutable_downlink(), group.mutable_uplink()}) {
    for (v1::Flow& flow : *flows) {
      flow.set_discard_late(flow.logical_channel() == bearer.logical_channel_identity() &&
                            !flow.has_full_buffer() && random.Chance(0.5));
    }
  }
}

}  // namespace

void DrawNeedsOfRepetition(Random random, v1::Scenario& scenario) {
  v1::SimulatedCell& cell = *scenario.mutable_cells(0);
  bool groups_of_blocks = false;
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    const v1::UeProfile& ue = group.profile();
    const bool groups = ue.dl_code_block_groups() + ue.ul_code_block_groups() > 0;
    groups_of_blocks |= groups;
    const bool strong = groups || !ue.configured_grants().empty();
    if (random.Chance(strong ? 0.25 : 0) ||
        (!DrawWeakLinks(random, cell.profile(), group) && random.Chance(strong ? 0.7 : 0))) {
      DrawStrongLinks(random, group);
    }
    // Only a block of several code blocks can be sent again in part.
    DrawBacklog(random, ue.dl_code_block_groups() != 0, *group.mutable_downlink());
    DrawBacklog(random, ue.ul_code_block_groups() != 0 || ue.available_slot_counting(),
                *group.mutable_uplink());
    DrawPeriodicTraffic(random, cell.profile(), static_cast<int>(scenario.slots()), group);
    if (cell.profile().has_satellite() && random.Chance(0.5)) {
      group.set_round_trip_us(random.Int(0, static_cast<int>(1000 * RoundTripMs(cell))));
    }
  }
  cell.set_channel_estimation_loss(random.Chance(0.25));
  if (!random.Chance(groups_of_blocks ? 0.85 : 0.05)) return;
  v1::Interference& interference = *cell.mutable_interference();
  interference.set_probability(random.Pick({0.1F, 0.3F, 0.5F}));
  interference.set_symbols(random.Pick({1, 2, 2, 4}));
  interference.set_dl_noise_rise_db(random.Pick({10.0F, 30.0F}));
  interference.set_ul_noise_rise_db(random.Pick({10.0F, 30.0F}));
}

float RoundTripMs(const v1::SimulatedCell& cell) {
  if (cell.config().serving_cell_config_common().has_ntn_config()) {
    return static_cast<float>(cell.config().max_timing_advance_us()) / 1000;
  }
  if (!cell.profile().has_satellite()) return 0;
  const float given = cell.profile().satellite().round_trip_ms();
  return given == 0 ? 26 : given;
}

}  // namespace nrsched::soak
