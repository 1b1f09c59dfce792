#include "tools/soak/cell_edits.h"

#include <algorithm>
#include <array>
#include <string>

namespace nrsched::soak {
namespace {

using sim::Random;

const v1::ServingCellConfigCommon& CommonOf(const v1::Scenario& scenario) {
  return scenario.cells(0).config().serving_cell_config_common();
}

void EditLongPucch(Random& random, v1::Scenario& scenario) {
  // The same for all, as codes separate only resources with equal DM-RS.
  const bool additional_dmrs = random.Chance(0.5);
  ForEach<v1::PucchConfig>(scenario, [&](v1::PucchConfig& pucch) {
    for (v1::PucchFormatConfig* format :
         {pucch.has_format3() ? pucch.mutable_format3() : nullptr,
          pucch.has_format4() ? pucch.mutable_format4() : nullptr}) {
      if (format == nullptr) continue;
      format->set_additional_dmrs(additional_dmrs);
      format->set_pi2_bpsk(!additional_dmrs && random.Chance(0.7));
      // So that it holds as much as before.
      if (additional_dmrs || format->pi2_bpsk()) format->set_max_code_rate(0.8F);
    }
  });
}

void EditBundleSets(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PdschConfig::DynamicBundling>(scenario, [&](auto& bundling) {
    const bool four = bundling.bundle_size_set2() == v1::PRB_BUNDLE_SIZE_N4 && random.Chance(0.5);
    bundling.set_bundle_size_set1(four ? v1::PRB_BUNDLE_SIZE_N4_WIDEBAND
                                       : v1::PRB_BUNDLE_SIZE_N2_WIDEBAND);
    if (random.Chance(0.3)) bundling.set_bundle_size_set2(v1::PRB_BUNDLE_SIZE_WIDEBAND);
  });
}

// The cell's and the UEs' copies change alike: to units of two slots, or to every slot.
void EditPatternUnits(Random& random, v1::Scenario& scenario) {
  const bool two_slots = random.Chance(0.6);
  ForEach<v1::RateMatchPattern::Bitmaps>(scenario, [&](v1::RateMatchPattern::Bitmaps& bitmaps) {
    if (two_slots) bitmaps.mutable_symbols_in_resource_block()->insert(0, 14, '0');
    bitmaps.set_periodicity_and_pattern(two_slots ? "10110" : "");
  });
}

// A UE with one BWP gets its last bitmap there, and a CORESET pattern joins a group.
void EditPatternLevels(Random& random, v1::Scenario& scenario) {
  const uint32_t start = CommonOf(scenario)
                             .downlink_config_common()
                             .initial_downlink_bwp()
                             .generic_parameters()
                             .start_rb();
  ForEach<v1::ServingCellConfig>(scenario, [&](v1::ServingCellConfig& cell) {
    if (cell.bwp_inactivity_timer() != 0) return;
    ForEach<v1::PdschConfig>(cell, [&](v1::PdschConfig& pdsch) {
      if (!pdsch.rate_match_pattern_to_add_mod_list().empty() && random.Chance(0.5)) {
        pdsch.mutable_rate_match_pattern_group1()->add_bwp_level(0);
      }
      auto& patterns = *cell.mutable_rate_match_pattern_to_add_mod_list();
      if (patterns.empty()) return;
      v1::RateMatchPattern& moved = *pdsch.add_rate_match_pattern_to_add_mod_list() =
          *patterns.rbegin();
      patterns.RemoveLast();
      moved.mutable_bitmaps()->mutable_resource_blocks()->erase(0, start);
      ForEach<v1::RateMatchPatternGroup>(pdsch, [&](v1::RateMatchPatternGroup& group) {
        if (group.cell_level().empty() || group.cell_level(0) != moved.rate_match_pattern_id())
          return;
        group.clear_cell_level();
        group.add_bwp_level(3);
      });
      moved.set_rate_match_pattern_id(3);
    });
  });
}

// The trigger gets two bits, of which a wrong one would name the ZP CSI-RS over the CSI-IM.
void EditZpTriggers(Random& /*random*/, v1::Scenario& scenario) {
  ForEach<v1::PdschConfig>(scenario, [](v1::PdschConfig& pdsch) {
    if (pdsch.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list_size() != 1) return;
    v1::ZpCsiRsResource other = pdsch.zp_csi_rs_resource_to_add_mod_list(0);
    other.set_zp_csi_rs_resource_id(7);
    other.clear_periodicity_and_offset();
    *pdsch.add_zp_csi_rs_resource_to_add_mod_list() = other;
    pdsch.mutable_aperiodic_zp_csi_rs_resource_sets_to_add_mod_list(0)
        ->set_zp_csi_rs_resource_set_id(2);
    auto& set = *pdsch.add_aperiodic_zp_csi_rs_resource_sets_to_add_mod_list();
    set.set_zp_csi_rs_resource_set_id(1);
    set.add_zp_csi_rs_resource_id_list(7);
  });
}

// Beside the SSB there are resource blocks without CRS.
void EditLteKnowledge(Random& random, v1::Scenario& scenario) {
  if (CommonOf(scenario).ssb_positions_in_burst().empty()) return;
  ForEach<v1::ServingCellConfig>(scenario, [&](v1::ServingCellConfig& cell) {
    if (random.Chance(0.4)) cell.clear_lte_crs_to_match_around();
  });
}

void EditMinimumOffsets(Random& random, v1::Scenario& scenario) {
  const auto edit = [&](google::protobuf::RepeatedField<uint32_t>& values) {
    if (values.size() != 1) return;
    values.Add(random.Int(0, static_cast<int>(values[0]) - 1));
    if (random.Chance(0.2)) values.Clear();
  };
  ForEach<v1::PdschConfig>(scenario,
                           [&](auto& c) { edit(*c.mutable_minimum_scheduling_offset_k0()); });
  ForEach<v1::PuschConfig>(scenario,
                           [&](auto& c) { edit(*c.mutable_minimum_scheduling_offset_k2()); });
}

void EditDrxAndGaps(Random& random, v1::Scenario& scenario) {
  const bool paired = !CommonOf(scenario).has_tdd_ul_dl_configuration_common();
  ForEach<v1::DrxConfig>(scenario, [&](v1::DrxConfig& drx) {
    drx.set_drx_harq_rtt_timer_dl(random.Int(0, 56));
    drx.set_drx_harq_rtt_timer_ul(random.Int(0, 56));
    drx.set_drx_retransmission_timer_dl(random.Pick({0, 1, 6, 33}));
    drx.set_drx_retransmission_timer_ul(random.Pick({0, 1, 6, 33}));
    if (random.Chance(0.3)) drx.set_drx_inactivity_timer(random.Int(0, 1));
    if (paired) drx.set_drx_start_offset(random.Int(0, static_cast<int>(drx.drx_long_cycle()) - 1));
  });
  // So rare that, wherever it lies, it leaves the UE some of its SR occasions.
  ForEach<v1::GapConfig>(scenario, [&](v1::GapConfig& gap) {
    gap.set_mgrp(160);
    gap.set_gap_offset(random.Int(0, 159));
  });
}

void EditPreambles(Random& random, v1::Scenario& scenario) {
  const bool paired = !CommonOf(scenario).has_tdd_ul_dl_configuration_common();
  ForEach<v1::RachConfigCommon>(scenario, [&](v1::RachConfigCommon& rach) {
    if (!rach.has_rach_config_generic()) return;
    if (rach.ssb_per_rach_occasion() == 1 && random.Chance(0.3))
      rach.set_ssb_per_rach_occasion(0.5);
    rach.set_total_number_of_ra_preambles(random.Pick({0, 48}));
    rach.set_cb_preambles_per_ssb(random.Pick({4, 8}));
    if (paired) rach.mutable_rach_config_generic()->set_ra_response_window(random.Pick({8, 10}));
  });
}

void EditMsgA(Random& random, v1::Scenario& scenario) {
  ForEach<v1::MsgAConfigCommon>(scenario, [&](v1::MsgAConfigCommon& msg_a) {
    msg_a.set_msg_b_response_window(msg_a.msg_b_response_window() * random.Pick({1, 4}) / 2);
    msg_a.set_msg_a_transform_precoder(random.Chance(0.4));
    v1::MsgAPuschResource& pusch = *msg_a.mutable_msg_a_pusch_resource_group_a();
    pusch.set_msg_a_dmrs_additional_position(random.Int(0, 1));
    pusch.set_guard_band_msg_a_pusch(random.Int(0, 1));
    if (random.Chance(0.4)) pusch.set_mapping_type_msg_a_pusch(v1::MAPPING_TYPE_B);
  });
}

// The other sets of TS 38.213 Table 9.2.1-1 that start at the edges of the BWP.
void EditCommonPucch(Random& random, v1::Scenario& scenario) {
  ForEach<v1::PucchConfigCommon>(scenario, [&](v1::PucchConfigCommon& pucch) {
    pucch.set_pucch_resource_common(
        pucch.pucch_resource_common() == 12 ? random.Pick({0, 1, 3, 4, 7, 8, 11}) : 0);
  });
}

void EditBroadcastTimes(Random& random, v1::Scenario& scenario) {
  ForEach<v1::DownlinkConfigCommon>(scenario, [&](v1::DownlinkConfigCommon& downlink) {
    if (!downlink.has_pcch_config()) return;
    v1::PcchConfig& pcch = *downlink.mutable_pcch_config();
    pcch.set_paging_frame_offset(
        random.Int(0, static_cast<int>(pcch.frames_per_paging_frame()) - 1));
    if (pcch.paging_frame_offset() % 2 == 1) pcch.clear_first_pdcch_monitoring_occasion_of_po();
    downlink.mutable_bcch_config()->set_modification_period_coeff(random.Pick({2, 4}));
  });
  ForEach<v1::SchedulingInfo>(scenario, [&](v1::SchedulingInfo& info) {
    info.set_si_periodicity(info.si_periodicity() << random.Int(0, 2));
  });
}

// In paired spectrum, where the default tables reach every slot.
void EditCommonTables(Random& /*random*/, v1::Scenario& scenario) {
  if (CommonOf(scenario).has_tdd_ul_dl_configuration_common()) return;
  v1::CellConfig& cell = *scenario.mutable_cells(0)->mutable_config();
  ForEach<v1::PdschConfigCommon>(cell, [](auto& common) { common.Clear(); });
  ForEach<v1::PuschConfigCommon>(cell, [](auto& common) { common.Clear(); });
}

// The narrow BWP becomes BWP 2, which makes the indicator two bits wide.
void EditDefaultBwp(Random& /*random*/, v1::Scenario& scenario) {
  const v1::ServingCellConfigCommon& common = CommonOf(scenario);
  ForEach<v1::ServingCellConfig>(scenario, [&](v1::ServingCellConfig& cell) {
    if (cell.bwp_inactivity_timer() == 0) return;
    v1::BwpDownlink& downlink = *cell.add_downlink_bwp_to_add_mod_list();
    downlink.set_bwp_id(2);
    *downlink.mutable_bwp_common() = common.downlink_config_common().initial_downlink_bwp();
    v1::PdcchConfigCommon& pdcch = *downlink.mutable_bwp_common()->mutable_pdcch_config_common();
    pdcch.clear_control_resource_set_zero();
    pdcch.clear_search_space_other_system_information();
    pdcch.clear_paging_search_space();
    pdcch.clear_ra_search_space();
    pdcch.mutable_common_search_space_list(0)->set_search_space_id(7);
    *downlink.mutable_bwp_dedicated() = cell.initial_downlink_bwp();
    cell.clear_initial_downlink_bwp();
    cell.set_default_downlink_bwp_id(2);
    if (cell.first_active_downlink_bwp_id() == 0) cell.set_first_active_downlink_bwp_id(2);

    v1::UplinkConfig& config = *cell.mutable_uplink_config();
    if (!config.has_initial_uplink_bwp()) return;
    const v1::BwpUplinkCommon& initial = common.uplink_config_common().initial_uplink_bwp();
    v1::BwpUplink& uplink = *config.add_uplink_bwp_to_add_mod_list();
    uplink.set_bwp_id(2);
    *uplink.mutable_bwp_common()->mutable_generic_parameters() = initial.generic_parameters();
    *uplink.mutable_bwp_common()->mutable_pusch_config_common() = initial.pusch_config_common();
    *uplink.mutable_bwp_dedicated() = config.initial_uplink_bwp();
    config.clear_initial_uplink_bwp();
    config.set_first_active_uplink_bwp_id(cell.first_active_downlink_bwp_id());
  });
}

// The UE loses its twin of the common search space, or the twin gets candidates of its own.
void EditTwins(Random& random, v1::Scenario& scenario) {
  if (random.Chance(0.5)) return;
  const bool drop = random.Chance(0.6);
  ForEach<v1::PdcchConfig>(scenario, [&](v1::PdcchConfig& pdcch) {
    auto& spaces = *pdcch.mutable_search_spaces_to_add_mod_list();
    const auto twin = std::ranges::find_if(spaces, IsTwin);
    if (twin == spaces.end()) return;
    if (drop) {
      spaces.erase(twin);
    } else {
      twin->mutable_nrof_candidates()->set_aggregation_level2(1);
    }
  });
}

}  // namespace

std::span<const Edit> CellEdits() {
  static constexpr std::array<Edit, 15> kEdits = {
      EditLongPucch,    EditBundleSets,     EditPatternUnits, EditPatternLevels, EditZpTriggers,
      EditLteKnowledge, EditMinimumOffsets, EditDrxAndGaps,   EditPreambles,     EditMsgA,
      EditCommonPucch,  EditBroadcastTimes, EditCommonTables, EditDefaultBwp,    EditTwins};
  return kEdits;
}

}  // namespace nrsched::soak
