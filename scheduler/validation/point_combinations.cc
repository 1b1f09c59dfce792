// What TCI states, carrier aggregation and multicast do not work with.

#include <algorithm>

#include "scheduler/validation/combinations.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

struct MoreFeatures {
  Feature drx, gaps, minimum_offset, red_cap, extended_prefix, type1_codebook, cbg, two_codewords;
  Feature fast, occasions, pusch_aggregation, pusch_repetition, semi_persistent_csi;
  Feature semi_persistent_srs, aperiodic_srs;
};

MoreFeatures MoreFeaturesOf(const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::ServingCellConfig& serving = view.serving_cell();
  const v1::PdschServingCellConfig& down = serving.pdsch_serving_cell_config();
  const v1::PuschServingCellConfig& up = serving.uplink_config().pusch_serving_cell_config();
  const v1::PuschConfig& pusch = view.pusch();
  const auto& srs = view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list();
  const auto semi_persistent = [](const v1::CsiReportConfig& report) {
    return report.has_semi_persistent_on_pucch() || report.has_semi_persistent_on_pusch();
  };
  const auto repeats = [](const auto& row) { return row.number_of_repetitions() > 1; };
  const auto late = [](const SearchSpace& space) { return space.symbols.end() > 3; };
  return {
      .drx = If(ue.mac_cell_group_config().has_drx_config(), "drx_config"),
      .gaps = If(ue.has_meas_gap_config(), "meas_gap_config"),
      .minimum_offset =
          !view.pdsch().minimum_scheduling_offset_k0().empty()
              ? "minimum_scheduling_offset_k0"
              : If(!pusch.minimum_scheduling_offset_k2().empty(), "minimum_scheduling_offset_k2"),
      .red_cap = If(ue.capability().red_cap() != 0, "capability.red_cap"),
      .extended_prefix =
          If(CyclicPrefixOf(view.cell()) == CyclicPrefix::kExtended, "extended_cyclic_prefix"),
      .type1_codebook = If(ue.physical_cell_group_config().pdsch_harq_ack_codebook() ==
                               v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC,
                           "the semi-static pdsch_harq_ack_codebook"),
      .cbg = If(down.has_code_block_group_transmission() || up.has_code_block_group_transmission(),
                "code_block_group_transmission"),
      .two_codewords = view.DownlinkCodewords() == 2 ? "max_nrof_code_words_scheduled_by_dci of 2"
                                                     : If(view.UplinkCodewords() == 2,
                                                          "a max_rank or max_mimo_layers above 4"),
      .fast = If(down.processing_type2_enabled() || up.processing_type2_enabled(),
                 "processing_type2_enabled"),
      .occasions = If(std::ranges::any_of(view.SearchSpaces(), late),
                      "monitoring_symbols_within_slot that reach past symbol 2"),
      .pusch_aggregation = If(pusch.pusch_aggregation_factor() != 0, "pusch_aggregation_factor"),
      .pusch_repetition =
          If(std::ranges::any_of(pusch.pusch_time_domain_allocation_list_dci_0_1(), repeats),
             "number_of_repetitions"),
      .semi_persistent_csi =
          If(std::ranges::any_of(serving.csi_meas_config().csi_report_config_to_add_mod_list(),
                                 semi_persistent),
             "a semi-persistent CSI report"),
      .semi_persistent_srs = If(std::ranges::any_of(srs, &v1::SrsResource::has_semi_persistent),
                                "a semi_persistent SRS"),
      .aperiodic_srs =
          If(std::ranges::any_of(srs, &v1::SrsResource::has_aperiodic), "an aperiodic SRS")};
}

void CheckWithTciStates(const ActiveChecks& checks, const Features& on, const MoreFeatures& more,
                        const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  const auto& reports = view.serving_cell().csi_meas_config().csi_report_config_to_add_mod_list();
  CheckApart(
      checks.downlink.In("pdsch_config"),
      view.pdsch().tci_states_to_add_mod_list().empty() ? kUnifiedStates : kTciStates, "present",
      {If(view.ue().serving_cells_size() > 1, "several serving_cells"),
       If(!view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list().empty(), kGroupList),
       on.bwp_timer,
       more.minimum_offset,
       on.ntn,
       more.red_cap,
       on.fr2_2,
       more.extended_prefix,
       on.sps,
       on.grants,
       on.compact,
       on.multi_pdsch,
       on.multi_pusch,
       more.two_codewords,
       more.cbg,
       more.type1_codebook,
       If(view.Switching().has_value(), "an SRS for antenna switching"),
       If(pusch.tx_config() == v1::TX_CONFIG_NON_CODEBOOK, "a tx_config of non-codebook"),
       If(pusch.codebook_type_ul() != 0, "codebook_type_ul"),
       If(pusch.ul_full_power_transmission() != 0, "ul_full_power_transmission"),
       If(std::ranges::any_of(reports, IsRsrp), "a report_quantity of L1-RSRP"),
       more.semi_persistent_csi,
       more.semi_persistent_srs,
       more.aperiodic_srs,
       on.aggregation,
       more.fast,
       more.occasions});
  if (view.PuschSrsSets().size() > 1) {
    CheckApart(checks.uplink.In("srs_config"), kSrsSets, "a list of two for codebook transmission",
               {on.tboms, If(pusch.has_dmrs_bundling_pusch_config(), "dmrs_bundling_pusch_config"),
                on.dynamic_waveform, more.pusch_aggregation});
  }
  const v1::PdcchConfig& pdcch = view.downlink().dedicated->pdcch_config();
  if (!HasTwoPools(pdcch)) return;
  const v1::MimoParam& mimo = view.serving_cell().mimo_param();
  CheckApart(
      checks.downlink.In("pdcch_config"), kOwnCoresets,
      "a list with two values of coreset_pool_index",
      {If(view.pdsch().has_repetition_scheme_config(), "repetition_scheme_config"),
       If(mimo.sfn_scheme_pdcch() != 0, "sfn_scheme_pdcch"),
       If(mimo.sfn_scheme_pdsch() != 0, "sfn_scheme_pdsch"),
       If(view.serving_cell().enable_two_default_tci_states(), "enable_two_default_tci_states"),
       If(view.Dmrs(DciFormat::kFormat1_1).phase_tracking_rs().max_nrof_ports() == 2,
          "a downlink phase_tracking_rs.max_nrof_ports of 2"),
       If(pusch.mapping_pattern() != 0, "mapping_pattern"),
       If(pusch.max_rank_sdm() != 0, "max_rank_sdm"), If(pusch.max_rank_sfn() != 0, "max_rank_sfn"),
       If(!view.pdsch().dl_or_joint_tci_state_list().empty(), kUnifiedStates),
       If(std::ranges::any_of(pdcch.search_spaces_to_add_mod_list(),
                              &v1::SearchSpace::has_search_space_linking_id),
          "search_space_linking_id"),
       more.drx, more.gaps, on.repetition, more.pusch_aggregation, more.pusch_repetition, on.type_b,
       on.tboms});
}

void CheckWithCarriers(const Check& check, const Features& on, const MoreFeatures& more,
                       const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  const char* value = "one of several";
  CheckApart(check, "", value,
             {more.drx,
              more.gaps,
              on.bwp_timer,
              more.minimum_offset,
              more.red_cap,
              on.ntn,
              more.extended_prefix,
              more.type1_codebook,
              more.cbg,
              more.two_codewords,
              on.compact,
              on.multi_pdsch,
              on.multi_pusch,
              on.sps,
              on.grants,
              more.fast,
              more.occasions,
              more.semi_persistent_csi,
              If(std::ranges::any_of(csi.csi_report_config_to_add_mod_list(),
                                     &v1::CsiReportConfig::has_aperiodic),
                 "an aperiodic CSI report"),
              If(csi.report_trigger_size() != 0, "report_trigger_size"),
              If(std::ranges::any_of(ue.mac_cell_group_config().g_rnti_config_to_add_mod_list(),
                                     &v1::MbsRntiSpecificConfig::harq_feedback_enabled),
                 "harq_feedback_enabled"),
              If(TimeAlignmentMs(ue, view.Serving(0).cell()) != 0,
                 "time_alignment_timer or time_alignment_timer_common")});
  for (int place = 1; place < ue.serving_cells_size(); ++place) {
    if (!view.Serving(place).HasPusch()) continue;
    CheckApart(check, "", "one of several that have a PUSCH",
               {more.pusch_aggregation, more.pusch_repetition, on.type_b, on.tboms});
  }
  if (!view.secondary()) return;
  const v1::PdschConfig& pdsch = view.pdsch();
  const std::string zp = FirstSetAmong(pdsch, {"aperiodic_zp_csi_rs_resource_sets_to_add_mod_list",
                                               "sp_zp_csi_rs_resource_sets_to_add_mod_list"});
  CheckApart(check, "", "an SCell",
             {on.aggregation, on.repetition, If(!zp.empty(), zp.c_str()), more.semi_persistent_srs,
              If(!view.serving_cell().uplink_config().has_carrier_switching(), more.aperiodic_srs),
              If(!view.serving_cell().csi_rs_resource_list_mobility().empty(),
                 "csi_rs_resource_list_mobility")});
}

void CheckWithSetOfCells(const Check& check, const Features& on, const MoreFeatures& more,
                         const UeView& view) {
  const std::string fields = FirstSetAmong(
      view.pdsch(), {"vrb_to_prb_interleaver", "dynamic_bundling", "rate_match_pattern_group1",
                     "aperiodic_zp_csi_rs_resource_sets_to_add_mod_list"});
  CheckApart(check, "", "in scheduled_cell_list_dci_1_3",
             {If(!fields.empty(), fields.c_str()), on.aggregation, on.repetition,
              If(view.Dmrs(DciFormat::kFormat1_1).has_phase_tracking_rs(), "phase_tracking_rs")});
  if (!view.Monitors(DciFormat::kFormat0_3)) return;
  CheckApart(
      check, "", "in scheduled_cell_list_dci_0_3",
      {If(view.pusch().frequency_hopping() != 0, "frequency_hopping"), more.pusch_aggregation,
       more.pusch_repetition, on.type_b, on.dynamic_waveform, more.aperiodic_srs,
       If(view.TransformPrecoding(/*fallback=*/false), "transform_precoder"),
       If(view.Dmrs(DciFormat::kFormat0_1).has_phase_tracking_rs(), "phase_tracking_rs")});
}

void CheckWithGroups(const Check& check, const Features& on, const MoreFeatures& more,
                     const UeView& view) {
  const auto& groups = view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list();
  for (int i = 0; i < groups.size(); ++i) {
    const Check inner = check.At(kGroupList, i);
    CheckApart(inner, "", "present",
               {more.drx, more.gaps, on.bwp_timer, more.minimum_offset, more.red_cap, on.ntn,
                on.fr2_2, more.extended_prefix, on.sps, on.multi_pdsch,
                If(view.DownlinkHarqProcesses() < 8, "an nrof_harq_processes_for_pdsch below 8")});
    if (groups[i].g_cs_rnti() != 0) {
      CheckApart(
          inner, "g_cs_rnti", "present",
          {If(view.DownlinkHarqProcesses() < 16, "an nrof_harq_processes_for_pdsch below 16")});
    }
    if (!groups[i].harq_feedback_enabled()) continue;
    CheckApart(inner, "harq_feedback_enabled", "true",
               {more.type1_codebook, more.cbg, more.two_codewords, on.compact, on.grants,
                on.multi_pusch, more.pusch_aggregation, more.pusch_repetition, on.type_b, on.tboms,
                more.fast, more.occasions});
  }
}

void CheckOnlyWhenActive(const Check& check, const google::protobuf::Message& message,
                         FieldNames names) {
  if (const std::string field = FirstSetAmong(message, names); !field.empty()) {
    check.Unimplemented(field, "present", "that of the first active BWP");
  }
}

}  // namespace

void CheckIdleBwp(const Check& check, const v1::BwpDownlinkDedicated& bwp) {
  CheckOnlyWhenActive(check, bwp, {"cfr_config_multicast", "tci_selection_present_in_dci"});
  const v1::PdschConfig& pdsch = bwp.pdsch_config();
  const Check in_pdsch = check.In("pdsch_config");
  CheckOnlyWhenActive(in_pdsch, pdsch,
                      {kTciStates, kUnifiedStates, "beam_app_time", "repetition_scheme_config"});
  const Check in_pdcch = check.In("pdcch_config");
  const auto& coresets = bwp.pdcch_config().control_resource_set_to_add_mod_list();
  for (int i = 0; i < coresets.size(); ++i) {
    CheckOnlyWhenActive(
        in_pdcch.At(kOwnCoresets, i), coresets[i],
        {"tci_states_pdcch_to_add_list", "coreset_pool_index", "apply_indicated_tci_state"});
  }
  const auto& spaces = bwp.pdcch_config().search_spaces_to_add_mod_list();
  for (int i = 0; i < spaces.size(); ++i) {
    const Check inner = in_pdcch.At(kOwnSpaces, i);
    CheckOnlyWhenActive(inner, spaces[i], {"search_space_linking_id"});
    if (spaces[i].search_space_type() < v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL) continue;
    inner.Unimplemented("search_space_type",
                        v1::SearchSpaceType_Name(spaces[i].search_space_type()),
                        "such a search space in the first active BWP");
  }
}

void CheckIdleBwp(const Check& check, const v1::BwpUplinkDedicated& bwp) {
  CheckOnlyWhenActive(check, bwp, {"ul_tci_state_list", "pucch_config_multicast1"});
  CheckOnlyWhenActive(
      check.In("pusch_config"), bwp.pusch_config(),
      {"mapping_pattern", "sequence_offset_for_rv", "max_rank_sdm", "max_rank_sfn", "stx_2_panel"});
  const auto& sets = bwp.srs_config().srs_resource_set_to_add_mod_list();
  for (int i = 0; i < sets.size(); ++i) {
    CheckOnlyWhenActive(check.In("srs_config").At(kSrsSets, i), sets[i], {"ssb_index"});
  }
}

void CheckPointCombinations(const ActiveChecks& checks, const UeView& view) {
  const bool tci = HasTciStates(view.pdsch());
  const bool carriers = view.ue().serving_cells_size() > 1;
  const bool groups = !view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list().empty();
  if (!tci && !carriers && !groups) return;
  const Features on = FeaturesOf(view);
  const MoreFeatures more = MoreFeaturesOf(view);
  if (tci) CheckWithTciStates(checks, on, more, view);
  if (carriers) CheckWithCarriers(checks.serving, on, more, view);
  if (carriers && view.Monitors(DciFormat::kFormat1_3))
    CheckWithSetOfCells(checks.serving, on, more, view);
  if (!view.secondary()) CheckWithGroups(checks.ue, on, more, view);
}

}  // namespace nrsched::config
