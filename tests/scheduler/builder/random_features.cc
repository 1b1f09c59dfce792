#include "tests/scheduler/builder/random_features.h"

#include <initializer_list>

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

}  // namespace nrsched::test
