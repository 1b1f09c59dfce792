#include "tests/scheduler/builder/random_features.h"

#include <initializer_list>
#include <string>

#include "tests/scheduler/builder/built_cell.h"

namespace nrsched::test {
namespace {

template <class T>
T AnyOf(std::mt19937& random, std::initializer_list<T> values) {
  return values.begin()[random() % values.size()];
}

bool Percent(std::mt19937& random, unsigned percent) { return random() % 100 < percent; }

void DrawCommonChannels(std::mt19937& random, v1::CellProfile& cell) {
  if (Percent(random, 60)) cell.set_ssb_beams(1 + random() % (cell.scs_khz() == 120 ? 16 : 4));
  if (Percent(random, 60)) {
    cell.mutable_system_information()->set_sib1_bytes(AnyOf(random, {0, 40, 200}));
    for (int i = AnyOf(random, {0, 1, 3}); i > 0; --i) {
      cell.mutable_system_information()->add_si_message_bytes(1 + random() % 200);
    }
    if (Percent(random, 60)) {
      cell.mutable_paging()->set_ns(AnyOf(random, {1, 1, 2}));
      cell.mutable_paging()->set_frames_per_paging_frame(AnyOf(random, {1, 2, 8}));
    }
  }
  if (Percent(random, 70)) {
    cell.mutable_random_access()->set_two_step(Percent(random, 40));
    cell.mutable_random_access()->set_msg1_fdm(AnyOf(random, {1, 1, 2}));
    cell.set_time_alignment_timer(AnyOf(random, {0, 500}));
  }
}

}  // namespace

v1::CellProfile RandomFeatureCell(std::mt19937& random) {
  v1::CellProfile cell = RandomCellProfile(random);
  if (Percent(random, 25)) {
    cell.Clear();
    cell.set_scs_khz(120);
    cell.set_bandwidth_mhz(AnyOf(random, {50, 100, 200, 400}));
    cell.set_pattern(AnyOf(random, {"DDDSU", "DDSU", "DDDDDDDSUU", "DDDSUDDSUU", "DSUUU"}));
    cell.set_special_slot(AnyOf(random, {"10:2:2", "6:4:4", "12:2:0"}));
    cell.set_expected_ues(AnyOf(random, {4, 24, 100}));
  } else if (Percent(random, 35)) {
    cell.set_pattern("fdd");
    cell.set_half_duplex_ues(Percent(random, 50));
    cell.set_extended_cyclic_prefix(cell.scs_khz() == 60 && Percent(random, 70));
    if (cell.scs_khz() == 15 && Percent(random, 70)) {
      cell.clear_coreset_symbols();
      cell.set_dmrs_additional_position(random() % 3);
      cell.mutable_lte_crs()->set_nrof_crs_ports(AnyOf(random, {1, 2, 4}));
      cell.mutable_lte_crs()->set_v_shift(random() % 6);
    }
  }
  if (cell.scs_khz() != 60) DrawCommonChannels(random, cell);
  cell.set_narrow_bwp(Percent(random, 30));
  cell.set_neighbour_zp_csi_rs(Percent(random, 30));
  if (Percent(random, 30)) cell.set_rate_match_patterns(1 + random() % 4);
  if (Percent(random, 15)) cell.set_csi_pucch_format(3 + random() % 2);
  return cell;
}

v1::UeProfile RandomFeatureUe(std::mt19937& random, const v1::CellProfile& cell, int rnti) {
  v1::UeProfile ue;
  if (Percent(random, cell.half_duplex_ues() ? 60 : 15)) {
    ue.set_red_cap(AnyOf(random, {v1::RED_CAP_R17, v1::RED_CAP_R18}));
    ue.set_half_duplex(cell.half_duplex_ues());
  } else if (Percent(random, 50)) {
    ue = RandomUeProfile(random, cell, 1);
    ue.clear_mcs_c_rnti();
  }
  ue.set_rnti(rnti);
  ue.set_starts_in_fallback(cell.has_random_access() && Percent(random, 30));
  ue.set_harq_ack_pucch_format(AnyOf(random, {0, 0, 3, 4}));
  ue.set_semi_static_harq_ack(Percent(random, 40));
  if (Percent(random, 30)) ue.mutable_drx()->set_long_cycle(AnyOf(random, {10, 40, 160}));
  if (Percent(random, 30)) ue.mutable_meas_gap()->set_mgrp(AnyOf(random, {20, 80}));
  if (cell.narrow_bwp() && ue.red_cap() == 0 && Percent(random, 60)) {
    ue.set_bwp_inactivity_timer(AnyOf(random, {4, 20, 50}));
    ue.set_bwp_switching_delay(1 + random() % 2);
    ue.set_starts_on_narrow_bwp(Percent(random, 50));
  }
  if (Percent(random, 25)) ue.set_minimum_scheduling_offset(1 + random() % 8);
  ue.set_vrb_to_prb_interleaver(AnyOf(random, {0, 0, 0, 2, 4}));
  if (Percent(random, 30)) ue.set_prb_bundling(static_cast<v1::PrbBundling>(random() % 4));
  if (cell.rate_match_patterns() != 0)
    ue.set_rate_matching(static_cast<v1::RateMatching>(random() % 3));
  ue.set_coreset_rate_matching(Percent(random, 20));
  if (cell.neighbour_zp_csi_rs())
    ue.set_neighbour_zp_csi_rs(static_cast<v1::ZpCsiRsType>(random() % 3));
  ue.set_additional_dmrs_dl_alt(cell.has_lte_crs() && Percent(random, 50));
  return ue;
}

v1::CellProfile RandomRepetitionCell(std::mt19937& random) {
  v1::CellProfile cell = RandomFeatureCell(random);
  if (Percent(random, 15)) {
    cell.Clear();
    cell.set_scs_khz(AnyOf(random, {480, 960}));
    cell.set_bandwidth_mhz(AnyOf(random, {400, 800, 1600}));
    const size_t slots = AnyOf(random, {0, 0, 16, 32, 40, 80});
    const size_t uplink = 1 + random() % 12;
    if (slots > 0)
      cell.set_pattern(std::string(slots - uplink - 1, 'D') + 'S' + std::string(uplink, 'U'));
    cell.set_ssb_beams(AnyOf(random, {1, 1, 2, 8}));
    cell.set_rate_match_patterns(AnyOf(random, {0, 0, 2}));
    cell.set_expected_ues(AnyOf(random, {8, 100}));
  } else if (cell.pattern() == "fdd" && Percent(random, 40)) {
    cell.mutable_satellite()->set_round_trip_ms(AnyOf(random, {0.0F, 4.5F, 540.0F}));
  }
  if (cell.has_random_access()) {
    cell.mutable_random_access()->set_max_msg3_repetitions(AnyOf(random, {0, 2, 3, 7, 16}));
  }
  cell.set_expected_sps_ues(AnyOf(random, {0, 0, 10, 200}));
  return cell;
}

void DrawRepetitionSetting(std::mt19937& random, v1::UeProfile& ue) {
  const auto any = [&random](std::initializer_list<int> values) { return AnyOf(random, values); };
  const int period = any({0, 0, 1, 2, 5, 8, 10, 40, 80});
  switch (random() % 25) {
    case 0:
    case 1:
      return ue.add_presets(static_cast<v1::Preset>(1 + random() % 4));
    case 2:
    case 3: {
      v1::PuschScheme& scheme = *ue.add_pusch_schemes();
      scheme.set_repetitions(any({0, 2, 3, 7, 16, 28, 32}));
      scheme.set_tboms_slots(any({0, 0, 2, 8}));
      return scheme.set_symbols(any({0, 0, 2, 5, 12, 14}));
    }
    case 4:
      ue.set_max_pusch_repetitions(any({0, 2, 12, 16, 32}));
      return ue.set_pusch_repetition_type_b(Percent(random, 60));
    case 5:
      return ue.set_available_slot_counting(true);
    case 6:
      return ue.set_frequency_hopping(static_cast<v1::FrequencyHopping>(1 + random() % 3));
    case 7:
      return ue.set_dmrs_bundling_slots(any({2, 5, 8, 20}));
    case 8:
      return ue.set_dynamic_waveform(true);
    case 9:
      return ue.set_max_pdsch_repetitions(any({2, 5, 16}));
    case 10:
      return ue.set_pdsch_aggregation_factor(any({2, 8}));
    case 11:
      return ue.set_max_pdschs_per_dci(any({2, 3, 8}));
    case 12:
      return ue.set_max_puschs_per_dci(any({2, 5, 8}));
    case 13:
      return ue.set_dl_code_block_groups(any({2, 8}));
    case 14:
      return ue.set_ul_code_block_groups(any({4, 6}));
    case 15:
      ue.add_sps()->set_period_slots(period);
      return ue.mutable_sps()->rbegin()->set_repetitions(any({0, 0, 1, 4}));
    case 16:
    case 17:
    case 18: {
      v1::ConfiguredGrantProfile& grant = *ue.add_configured_grants();
      grant.set_period_slots(period);
      grant.set_repetitions(any({0, 0, 2, 8, 24}));
      if (Percent(random, 40)) return;
      grant.mutable_type1()->set_bytes(any({0, 1, 200}));
      grant.mutable_type1()->set_mcs(any({0, 9, 20, 27}));
      return grant.mutable_type1()->set_symbols(any({0, 0, 2, 4, 7, 12}));
    }
    case 19:
      return ue.set_processing_capability_2(true);
    case 20:
      return ue.set_pdcch_occasions_per_slot(any({2, 3, 4}));
    case 21:
      return ue.set_priority_indicator(true);
    case 22:
      ue.set_dl_harq_processes(32);
      return ue.set_ul_harq_processes(any({16, 32}));
    case 23:
      return ue.set_dl_harq_processes_without_feedback(any({1, 15, 31}));
    default:
      return ue.set_dci_formats(static_cast<v1::DciFormats>(any({5, 6})));
  }
}

}  // namespace nrsched::test
