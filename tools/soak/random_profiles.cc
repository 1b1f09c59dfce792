#include "tools/soak/random_profiles.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "phy_procs/tables/transmission_bandwidths.h"

namespace nrsched::soak {
namespace {

using sim::Random;

std::string RandomTddPattern(Random& random, int slots) {
  const int special = slots > 1 && random.Chance(0.9) ? 1 : 0;
  const int others = slots - special;
  const int uplink =
      random.Chance(0.7) ? random.Int(1, std::max(1, others / 3)) : random.Int(0, others);
  return std::string(others - uplink, 'D') + std::string(special, 'S') + std::string(uplink, 'U');
}

std::string RandomPattern(Random& random) {
  const double kind = random.Uniform();
  if (kind < 0.25) return "fdd";
  if (kind < 0.55)
    return random.Pick({"DDDSU", "DDDDDDDSUU", "DDDSUDDSUU", "DSUUU", "DDSU", "DSUU"});
  if (kind < 0.8) return RandomTddPattern(random, random.Pick({2, 4, 5, 8, 10, 20}));
  const int total = random.Pick({4, 5, 8, 10, 10, 20, 20, 40});
  const int first = random.Chance(0.6) ? total / 2 : random.Int(2, total - 2);
  const std::string pattern = RandomTddPattern(random, first);
  return pattern + RandomTddPattern(random, total - first);
}

void DrawLinkOptions(Random& random, v1::SchedulingOptions::Link& link) {
  if (random.Chance(0.3)) link.set_bler_target(random.Pick({0.00001F, 0.01F, 0.3F, 0.5F}));
  if (random.Chance(0.3)) link.set_max_grants_per_slot(random.Pick({1, 2, 4, 16, 64}));
  if (random.Chance(0.4)) link.set_backlogged_ues_per_slot(random.Pick({1, 2, 3, 16, 32, 64}));
  if (random.Chance(0.3)) link.set_max_harq_transmissions(random.Pick({1, 2, 8, 16}));
}

void DrawBandwidthParts(Random& random, int prbs, v1::CellProfile& cell) {
  if (prbs > 30 && random.Chance(0.2)) {
    const int width = random.Int(24, prbs);
    cell.mutable_active_bwp()->set_start_rb(random.Int(0, prbs - width));
    cell.mutable_active_bwp()->set_nrof_rbs(width);
    prbs = width;
  }
  if (prbs > 24 && random.Chance(0.25)) cell.set_initial_bwp_rbs(random.Int(24, prbs));
  if (random.Chance(0.3)) cell.set_coreset_zero_rbs(random.Pick({24, 24, 48, 48, 96}));
  if (random.Chance(0.25)) cell.set_coreset_rbs(6 * random.Int(1, prbs / 6));
}

}  // namespace

v1::CellProfile RandomCellProfile(Random& random) {
  v1::CellProfile cell;
  const int scs_khz = random.Chance(0.05) ? random.Pick({480, 960})
                                          : random.Pick({15, 15, 15, 30, 30, 30, 30, 60, 120});
  std::span<const phy::TransmissionBandwidthEntry> table = phy::kFr1TransmissionBandwidths;
  if (scs_khz == 120) table = phy::kFr2TransmissionBandwidths;
  if (scs_khz > 120) table = phy::kFr2Part2TransmissionBandwidths;
  std::vector<phy::TransmissionBandwidthEntry> channels;
  for (const phy::TransmissionBandwidthEntry& entry : table) {
    if (entry.scs_khz == scs_khz) channels.push_back(entry);
  }
  const auto channel = channels[random.Int(0, static_cast<int>(channels.size()) - 1)];
  cell.set_scs_khz(scs_khz);
  cell.set_bandwidth_mhz(channel.bandwidth_mhz);
  cell.set_cell_id(random.Int(0, 31));
  cell.set_phys_cell_id(random.Int(0, 1007));
  // Several features exist only in paired spectrum, at 15 or 60 kHz.
  const bool paired = (scs_khz == 15 || scs_khz == 60) && random.Chance(0.2);
  cell.set_pattern(paired ? "fdd" : RandomPattern(random));
  if (scs_khz > 120)
    cell.set_pattern(RandomTddPattern(random, random.Pick({4, 5, 8, 10}) * scs_khz / 120));
  if (cell.pattern().find('S') != std::string::npos && random.Chance(0.6)) {
    const int guard = random.Int(1, 4);
    const int downlink = random.Int(0, 14 - guard);
    cell.set_special_slot(absl::StrCat(downlink, ":", guard, ":", 14 - guard - downlink));
  }
  cell.set_dl_ports(random.Pick({1, 2, 4, 4}));
  // Most of these periods are too short for the patterns of 480 and 960 kHz.
  const double given = scs_khz > 120 ? 0.05 : 0.2;
  if (random.Chance(given)) cell.set_sr_period_slots(random.Pick({2, 4, 5, 8, 10, 20, 40, 80}));
  if (random.Chance(given))
    cell.set_csi_report_period_slots(random.Pick({4, 5, 8, 10, 20, 40, 160}));
  if (random.Chance(given)) cell.set_csi_rs_period_slots(random.Pick({4, 5, 8, 10, 20, 80}));
  cell.set_no_srs(random.Chance(0.1));
  if (!cell.no_srs() && random.Chance(given)) {
    cell.set_srs_period_slots(random.Pick({4, 5, 8, 10, 20, 40, 160}));
  }
  if (random.Chance(0.5)) cell.set_coreset_symbols(random.Int(1, 3));
  cell.set_coreset_interleaved(random.Chance(0.3));
  if (random.Chance(0.5)) cell.set_dmrs_additional_position(random.Int(0, 3));
  cell.set_msg3_transform_precoder(random.Chance(0.25));
  cell.set_pucch_format0(random.Chance(0.3));
  if (random.Chance(0.3)) cell.set_max_timing_advance_us(random.Pick({0, 5, 35, 70, 200}));
  DrawBandwidthParts(random, channel.n_rb, cell);

  v1::SchedulingOptions& options = *cell.mutable_scheduling_options();
  DrawLinkOptions(random, *options.mutable_downlink());
  DrawLinkOptions(random, *options.mutable_uplink());
  if (random.Chance(0.3)) options.set_feedback_timeout_slots(random.Pick({2, 4, 8, 30, 60}));
  if (random.Chance(0.3)) options.set_rate_averaging_slots(random.Pick({2, 20, 100, 1000}));
  return cell;
}

void NarrowCarrier(Random& random, v1::CellProfile& cell) {
  const uint32_t scs_khz = cell.scs_khz();
  cell.set_bandwidth_mhz(scs_khz == 120 ? 50 : random.Pick({5, 5, 10}) * scs_khz / 15);
  cell.clear_active_bwp();
  cell.clear_initial_bwp_rbs();
  cell.clear_coreset_rbs();
  cell.clear_coreset_zero_rbs();
}

v1::UeProfile RandomUeProfile(Random& random) {
  v1::UeProfile ue;
  ue.set_dl_layers(random.Pick({1, 2, 3, 4, 4}));
  ue.set_dl_mcs_table(random.Pick({v1::MCS_TABLE_QAM64, v1::MCS_TABLE_QAM256,
                                   v1::MCS_TABLE_QAM64_LOW_SE, v1::MCS_TABLE_QAM1024}));
  ue.set_dci_formats(
      random.Pick({v1::DCI_FORMATS_UNSPECIFIED, v1::DCI_FORMATS_UNSPECIFIED,
                   v1::DCI_FORMATS_UNSPECIFIED, v1::DCI_FORMATS_ALL, v1::DCI_FORMATS_ALL,
                   v1::DCI_FORMATS_FALLBACK_COMMON, v1::DCI_FORMATS_FALLBACK_UE_SPECIFIC}));
  ue.set_resource_allocation(static_cast<v1::ResourceAllocation>(random.Int(0, 3)));
  if (random.Chance(0.3)) ue.set_rbg_size(v1::RBG_SIZE_CONFIG2);
  ue.set_default_tdra_tables(random.Chance(0.2));
  ue.set_mapping_type_b(!ue.default_tdra_tables() && random.Chance(0.4));
  ue.set_dedicated_bwp(random.Chance(0.2));
  if (random.Chance(0.3)) ue.set_x_overhead(6 * random.Int(1, 3));
  if (random.Chance(0.3)) ue.set_dl_harq_processes(random.Pick({2, 4, 6, 8, 10, 12}));

  // A cell without SRS refuses most of these.
  if (random.Chance(0.85)) {
    ue.set_srs_ports(random.Pick({1, 2, 4, 4}));
    ue.set_srs_resources(random.Pick({1, 1, 2}));
    ue.set_coherence(static_cast<v1::CodebookSubset>(random.Int(0, 3)));
    ue.set_ul_mcs_table(static_cast<v1::McsTable>(random.Int(0, 3)));
    ue.set_transform_precoding(random.Chance(0.25));
    ue.set_pi2_bpsk(random.Chance(ue.transform_precoding() ? 0.5 : 0.1));
    if (!ue.transform_precoding() && random.Chance(0.3)) {
      ue.set_ul_layers(random.Int(1, static_cast<int>(ue.srs_ports())));
    }
    if (random.Chance(0.3)) {
      ue.set_max_pusch_repetitions(random.Pick({2, 3, 4, 7, 8, 12, 16}));
    } else if (random.Chance(0.2)) {
      ue.set_pusch_aggregation_factor(random.Pick({2, 4, 8}));
    }
  }

  const int channels = random.Pick({1, 1, 2, 3, 8});
  const int first = random.Int(1, 33 - channels);
  for (int i = 0; i < channels; ++i) {
    v1::RlcBearerConfig& bearer = *ue.add_logical_channels();
    bearer.set_logical_channel_identity(first + i);
    bearer.mutable_mac_logical_channel_config()->set_priority(random.Int(1, 16));
    bearer.mutable_mac_logical_channel_config()->set_logical_channel_group(random.Int(0, 7));
  }
  return ue;
}

void DrawFlow(Random& random, int slots, v1::Flow& flow) {
  const auto bytes = [&](double most) {
    return static_cast<uint32_t>(std::pow(most, random.Uniform()));
  };
  if (random.Chance(0.5)) {
    flow.mutable_full_buffer();
  } else if (random.Chance(0.5)) {
    flow.mutable_files()->set_bytes(bytes(2e6));
    flow.mutable_files()->set_per_second(random.Pick({5.0F, 50.0F, 500.0F}));
  } else {
    flow.mutable_periodic()->set_bytes(bytes(2e4));
    flow.mutable_periodic()->set_period_ms(random.Pick({0.25F, 1.0F, 5.0F, 20.0F}));
  }
  if (random.Chance(0.15)) flow.set_start_slot(random.Int(0, slots / 2));
  if (random.Chance(0.15)) flow.set_stop_slot(flow.start_slot() + random.Int(1, slots / 2));
}

}  // namespace nrsched::soak
