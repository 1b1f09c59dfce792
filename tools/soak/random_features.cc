#include "tools/soak/random_features.h"

#include <algorithm>

#include "tools/soak/trials.h"

namespace nrsched::soak {
namespace {

using sim::Random;

void DrawCommonChannels(Random& random, v1::CellProfile& cell,
                        const Trials<v1::CellProfile>& maybe) {
  const bool fr2 = cell.scs_khz() >= 120;
  maybe(cell.scs_khz() == 120 ? 0.85 : 0.35,
        [&] { cell.set_ssb_beams(random.Pick({2, 3, 4, fr2 ? 16 : 7, 8})); });
  const bool whole_cell = random.Chance(0.55);
  maybe(whole_cell ? 0.85 : 0.1, [&] {
    v1::SystemInformationProfile& information = *cell.mutable_system_information();
    information.set_sib1_bytes(random.Pick({0, 0, 1, 60, 200, 372}));
    information.set_sib1_repetition_ms(random.Pick({0, 0, 20, 40, 80, 160}));
  });
  maybe(whole_cell ? 0.9 : 0.05, [&] {
    v1::RandomAccessProfile& access = *cell.mutable_random_access();
    access.set_msg1_fdm(random.Pick({0, 0, 0, 2, 4, 8}));
    access.set_ra_contention_resolution_timer(random.Pick({0, 0, 32, 48}));
  });
  if (cell.has_random_access()) {
    maybe(0.45, [&] { cell.mutable_random_access()->set_two_step(true); });
    maybe(0.4,
          [&] { cell.mutable_random_access()->set_prach_configuration_index(random.Int(0, 262)); });
    maybe(0.2,
          [&] { cell.mutable_scheduling_options()->set_msg3_bytes(random.Pick({7, 24, 60})); });
  }
  if (!cell.has_system_information()) return;
  maybe(0.7, [&] {
    cell.mutable_paging()->set_frames_per_paging_frame(random.Pick({0, 1, 2, 4, 16}));
    cell.mutable_paging()->set_ns(random.Pick({0, 0, 2, 4}));
    cell.mutable_paging()->set_default_paging_cycle(random.Pick({0, 0, 0, 64}));
  });
  maybe(0.6, [&] {
    v1::SystemInformationProfile& information = *cell.mutable_system_information();
    for (int i = random.Pick({1, 1, 2, 5}); i > 0; --i) {
      information.add_si_message_bytes(random.Int(1, random.Pick({60, 372})));
    }
    information.set_si_periodicity(random.Pick({0, 8, 8, 32}));
  });
}

void DrawPowerAndTiming(Random& random, v1::CellProfile& cell) {
  v1::SchedulingOptions& options = *cell.mutable_scheduling_options();
  if (random.Chance(0.3)) options.set_coverage_sinr_db(random.Pick({-12.0F, -6.0F, 4.0F, 9.0F}));
  if (random.Chance(0.3)) options.set_pusch_target_sinr_db(random.Pick({8.0F, 15.0F, 30.0F}));
  if (random.Chance(0.3)) options.set_pucch_target_sinr_db(random.Pick({8.0F, 15.0F, 30.0F}));
  if (random.Chance(0.2)) {
    cell.set_power_control_offset(random.Int(-3, 6));
    cell.set_power_control_offset_ss(random.Pick({-3, 0, 3}));
  }
  // Only random access brings back a UE whose timer has run out.
  if (cell.has_random_access() && random.Chance(0.5)) {
    cell.set_time_alignment_timer(random.Pick({500, 500, 750, 10240}));
  }
}

void DrawPowerSaving(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                     const Trials<v1::UeProfile>& maybe) {
  maybe(0.2, [&] {
    ue.mutable_drx()->set_long_cycle(random.Pick({10, 20, 40, 40, 80, 160}));
    ue.mutable_drx()->set_on_duration(random.Pick({0, 0, 2, 5, 8, 20}));
    ue.mutable_drx()->set_inactivity_timer(random.Pick({0, 2, 4, 20, 100}));
  });
  maybe(0.15, [&] {
    ue.mutable_meas_gap()->set_mgrp(random.Pick({20, 40, 80, 160}));
    ue.mutable_meas_gap()->set_mgl(cell.scs_khz() >= 120 ? random.Pick({1.5F, 3.5F, 5.5F})
                                                         : random.Pick({3.0F, 4.0F, 6.0F}));
  });
  maybe(0.15, [&] { ue.set_minimum_scheduling_offset(random.Pick({1, 2, 2, 4, 8})); });
  maybe(cell.narrow_bwp() ? 0.7 : 0, [&] {
    ue.set_bwp_inactivity_timer(random.Pick({4, 8, 10, 20, 30, 50}));
    ue.set_bwp_switching_delay(random.Int(1, 2));
    ue.set_starts_on_narrow_bwp(random.Chance(0.5));
  });
}

}  // namespace

void DrawCellFeatures(Random& random, v1::CellProfile& cell, absl::FunctionRef<bool()> accepted) {
  const Trials maybe(random, cell, accepted);
  const bool paired = cell.pattern() == "fdd";
  maybe(paired && cell.scs_khz() == 60 ? 0.6 : 0, [&] { cell.set_extended_cyclic_prefix(true); });
  maybe(paired && cell.scs_khz() == 15 ? 0.5 : 0, [&] {
    cell.clear_coreset_symbols();
    cell.mutable_lte_crs()->set_carrier_bandwidth_dl(random.Pick({0, 0, 0, 6, 25, 50, 100}));
    cell.mutable_lte_crs()->set_nrof_crs_ports(random.Pick({1, 2, 4}));
    cell.mutable_lte_crs()->set_v_shift(random.Int(0, 5));
  });
  maybe(0.3, [&] {
    cell.set_narrow_bwp(true);
    if (random.Chance(0.3)) cell.set_initial_bwp_rbs(random.Int(24, 51));
  });
  maybe(paired ? 0.35 : 0, [&] { cell.set_half_duplex_ues(true); });
  maybe(0.25, [&] { cell.set_rate_match_patterns(random.Int(1, 4)); });
  DrawCommonChannels(random, cell, maybe);
  maybe(0.25, [&] { cell.set_neighbour_zp_csi_rs(true); });
  maybe(0.2, [&] { cell.set_csi_pucch_format(random.Int(3, 4)); });
  DrawPowerAndTiming(random, cell);
}

void DrawUeFeatures(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                    absl::FunctionRef<bool()> accepted) {
  const Trials maybe(random, ue, accepted);
  maybe(0.25, [&] { ue.set_harq_ack_pucch_format(random.Int(3, 4)); });
  maybe(0.25, [&] { ue.set_semi_static_harq_ack(true); });
  DrawPowerSaving(random, cell, ue, maybe);
  maybe(0.2, [&] { ue.set_vrb_to_prb_interleaver(random.Pick({2, 4})); });
  maybe(0.25, [&] { ue.set_prb_bundling(static_cast<v1::PrbBundling>(random.Int(1, 3))); });
  maybe(cell.rate_match_patterns() != 0 ? 0.8 : 0,
        [&] { ue.set_rate_matching(static_cast<v1::RateMatching>(random.Int(1, 2))); });
  maybe(cell.coreset_rbs() != 0 ? 0.5 : 0.05, [&] { ue.set_coreset_rate_matching(true); });
  maybe(cell.neighbour_zp_csi_rs() ? 0.8 : 0,
        [&] { ue.set_neighbour_zp_csi_rs(static_cast<v1::ZpCsiRsType>(random.Int(1, 2))); });
  maybe(cell.has_lte_crs() ? 0.6 : 0, [&] { ue.set_additional_dmrs_dl_alt(true); });
  maybe(cell.has_random_access() ? 0.15 : 0,
        [&] { ue.set_time_alignment_timer(random.Pick({500, 1280})); });
}

void MakeRedCap(v1::RedCap red_cap, bool half_duplex, v1::UeProfile& ue) {
  if (red_cap == v1::RED_CAP_UNSPECIFIED) return;
  ue.set_red_cap(red_cap);
  ue.set_half_duplex(half_duplex);
  ue.set_dl_layers(std::min(ue.dl_layers(), 2U));
  ue.clear_srs_ports();
  ue.clear_ul_layers();
  if (ue.dl_mcs_table() == v1::MCS_TABLE_QAM1024) ue.clear_dl_mcs_table();
}

}  // namespace nrsched::soak
