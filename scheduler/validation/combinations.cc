#include "scheduler/validation/combinations.h"

#include <algorithm>

#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

// Takes the check of PdschConfig.
void CheckDownlinkMimo(const Check& check, const Features& on, const UeView& view) {
  if (view.DownlinkCodewords() == 2) {
    const bool semi_static = view.ue().physical_cell_group_config().pdsch_harq_ack_codebook() ==
                             v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC;
    CheckApart(check, "max_nrof_code_words_scheduled_by_dci", "2",
               {If(semi_static, "the semi-static pdsch_harq_ack_codebook"), on.downlink_cbg,
                on.multi_pdsch, on.sps, on.compact, on.aggregation, on.repetition,
                If(view.DisabledFeedback() != 0, "downlink_harq_feedback_disabled"), on.bwp_timer});
  }
  const Check in_dmrs = check.In(DmrsFieldOf(view, DciFormat::kFormat1_1));
  const v1::DmrsConfig& dmrs = view.Dmrs(DciFormat::kFormat1_1);
  if (dmrs.has_phase_tracking_rs()) {
    CheckApart(in_dmrs, "phase_tracking_rs", "present", {on.compact, on.sps});
  }
  if (dmrs.dmrs_type_enh() && dmrs.dmrs_type() != 2 &&
      !view.ue().capability().pdsch_reception_without_scheduling_restriction()) {
    CheckApart(
        in_dmrs, "dmrs_type_enh",
        "true, for type 1 without capability.pdsch_reception_without_scheduling_restriction,",
        {If(view.pdsch().vrb_to_prb_interleaver() != 0, "vrb_to_prb_interleaver"), on.sps});
  }
}

void CheckUplinkMimo(const ActiveChecks& checks, const Features& on, const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  const Check check = checks.uplink.In("pusch_config");
  const bool non_codebook = pusch.tx_config() == v1::TX_CONFIG_NON_CODEBOOK;
  if (view.UplinkCodewords() == 2) {
    const bool repeats =
        std::ranges::any_of(MonitoredRows(view, DciFormat::kFormat0_1),
                            [](const TimeRow& row) { return row.repetitions > 1; });
    const bool cbg = view.serving_cell()
                         .uplink_config()
                         .pusch_serving_cell_config()
                         .has_code_block_group_transmission();
    CheckApart(non_codebook ? checks.serving.In("uplink_config.pusch_serving_cell_config") : check,
               non_codebook ? "max_mimo_layers" : "max_rank", "above 4",
               {If(cbg, "code_block_group_transmission"), on.multi_pusch, on.grants, on.compact,
                If(pusch.pusch_aggregation_factor() != 0, "pusch_aggregation_factor"), on.tboms,
                on.type_b, If(repeats, "number_of_repetitions"), on.dynamic_waveform, on.bwp_timer,
                If(view.TransformPrecoding(/*fallback=*/false), "transform_precoder")});
  }
  for (const Feature feature :
       {If(non_codebook, "tx_config"), If(pusch.codebook_type_ul() != 0, "codebook_type_ul"),
        If(pusch.ul_full_power_transmission() != 0, "ul_full_power_transmission")}) {
    if (feature == nullptr) continue;
    CheckApart(check, feature, non_codebook ? "TX_CONFIG_NON_CODEBOOK" : "present",
               {on.grants, on.compact, on.dynamic_waveform});
  }

  const Check in_dmrs = check.In(DmrsFieldOf(view, DciFormat::kFormat0_1));
  const v1::DmrsConfig& dmrs = view.Dmrs(DciFormat::kFormat0_1);
  if (dmrs.has_phase_tracking_rs()) {
    CheckApart(in_dmrs, "phase_tracking_rs", "present",
               {on.compact, on.grants, on.type_b, on.tboms});
  }
  if (dmrs.dmrs_type() == 2)
    CheckApart(in_dmrs, "dmrs_type", "2", {on.grants, on.dynamic_waveform});
  if (dmrs.max_length() == 2) CheckApart(in_dmrs, "max_length", "2", {on.grants});
  if (dmrs.dmrs_type_enh())
    CheckApart(in_dmrs, "dmrs_type_enh", "true", {on.grants, on.dynamic_waveform});
}

// Aperiodic and semi-persistent CSI and SRS.
void CheckTriggeredSignals(const ActiveChecks& checks, const Features& on, const UeView& view) {
  const auto check_apart = [&](const Check& check, const char* field) {
    CheckApart(
        check, field, "present",
        {on.bwp_timer,
         If(view.ue().capability().half_duplex_fdd_type_a_red_cap(),
            "capability.half_duplex_fdd_type_a_red_cap"),
         If(view.ue().has_meas_gap_config(), "meas_gap_config"), on.ntn, on.fr2_2,
         If(CyclicPrefixOf(view.cell()) == CyclicPrefix::kExtended, "extended_cyclic_prefix"),
         on.multi_pusch});
  };
  const auto& reports = view.serving_cell().csi_meas_config().csi_report_config_to_add_mod_list();
  for (int i = 0; i < reports.size(); ++i) {
    if (reports[i].has_periodic()) continue;
    const Check inner = checks.serving.In("csi_meas_config").At(kCsiReports, i);
    check_apart(inner, ReportTypeField(reports[i]));
    if (!reports[i].has_semi_persistent_on_pusch()) continue;
    CheckApart(inner, ReportTypeField(reports[i]), "present", {on.grants, on.beams});
  }
  const auto& resources = view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list();
  for (int i = 0; i < resources.size(); ++i) {
    if (resources[i].has_periodic()) continue;
    check_apart(checks.uplink.In("srs_config").At(kSrsResources, i), SrsTypeField(resources[i]));
  }
}

}  // namespace

void CheckApart(const Check& check, const char* field, const char* value,
                std::initializer_list<Feature> others) {
  for (const Feature other : others) {
    if (other == nullptr) continue;
    check.Unimplemented(field, absl::StrCat(value, " with ", other), "either of them alone");
  }
}

Features FeaturesOf(const UeView& view) {
  const v1::PdschConfig& pdsch = view.pdsch();
  const v1::PuschConfig& pusch = view.pusch();
  const v1::ServingCellConfig& serving = view.serving_cell();
  return {
      .sps = If(!view.downlink().dedicated->sps_config_to_add_mod_list().empty(), kSpsList),
      .grants = If(!view.uplink().dedicated->configured_grant_config_to_add_mod_list().empty(),
                   kGrantList),
      .multi_pdsch =
          If(!pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch().empty(), kMultiPdschRows),
      .multi_pusch =
          If(!pusch.pusch_time_domain_allocation_list_for_multi_pusch().empty(), kMultiPuschRows),
      .aggregation = If(pdsch.pdsch_aggregation_factor() != 0, "pdsch_aggregation_factor"),
      .repetition = If(FirstRepeatedRow(pdsch) >= 0, "repetition_number"),
      .compact = If(view.Monitors(DciFormat::kFormat1_2),
                    "a search_space_type for DCI formats 0_2 and 1_2"),
      .ntn = If(IsNtn(view.cell()), "ntn_config"),
      .fr2_2 = If(IsFr2Part2(view.cell()), "a subcarrier_spacing of 480 or 960"),
      .downlink_cbg = If(serving.pdsch_serving_cell_config().has_code_block_group_transmission(),
                         "code_block_group_transmission"),
      .dynamic_waveform = If(pusch.dynamic_transform_precoder_field_presence_dci_0_1(),
                             "dynamic_transform_precoder_field_presence_dci_0_1"),
      .tboms = If(TbomsListOf(pusch) != nullptr, "number_of_slots_tboms"),
      .type_b = TypeBIndicatorOf(pusch),
      .beams = If(IsFr2(view.cell()) && SsbIndices(view.cell()).size() > 1,
                  "several blocks of ssb_positions_in_burst in FR2"),
      .bwp_timer = If(serving.bwp_inactivity_timer() != 0, "bwp_inactivity_timer")};
}

void CheckCombinations(const ActiveChecks& checks, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::PuschConfig& pusch = view.pusch();
  const Features on = FeaturesOf(view);
  if (ue.physical_cell_group_config().pdsch_harq_ack_codebook() ==
      v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC) {
    CheckApart(checks.ue, "physical_cell_group_config.pdsch_harq_ack_codebook", "semi-static",
               {on.sps, on.downlink_cbg, on.multi_pdsch, on.aggregation, on.repetition, on.compact,
                on.fr2_2, on.ntn});
  }
  if (view.DisabledFeedback() != 0) {
    CheckApart(checks.serving, "pdsch_serving_cell_config.downlink_harq_feedback_disabled",
               "present", {on.sps});
  }
  if (on.beams != nullptr) {
    if (on.sps != nullptr) CheckApart(checks.downlink, on.sps, "present", {on.beams});
    if (on.grants != nullptr) CheckApart(checks.uplink, on.grants, "present", {on.beams});
  }
  if (ue.has_meas_gap_config()) {
    CheckApart(checks.ue, "meas_gap_config", "present", {on.sps, on.grants, on.ntn});
  }
  if (ue.mac_cell_group_config().has_drx_config()) {
    CheckApart(checks.ue, "mac_cell_group_config.drx_config", "present", {on.ntn});
  }
  if (view.serving_cell().bwp_inactivity_timer() != 0) {
    CheckApart(checks.serving, "bwp_inactivity_timer", "present",
               {on.sps, on.grants, on.multi_pdsch, on.multi_pusch, on.compact, on.fr2_2,
                on.dynamic_waveform});
  }
  if (ue.capability().half_duplex_fdd_type_a_red_cap()) {
    CheckApart(checks.ue, "capability.half_duplex_fdd_type_a_red_cap", "true",
               {on.sps, on.grants, If(pusch.available_slot_counting(), "available_slot_counting"),
                on.tboms, on.type_b, on.multi_pdsch, on.multi_pusch, on.aggregation, on.repetition,
                on.ntn});
  }
}

void CheckMimoCombinations(const ActiveChecks& checks, const UeView& view) {
  const Features on = FeaturesOf(view);
  CheckDownlinkMimo(checks.downlink.In("pdsch_config"), on, view);
  CheckUplinkMimo(checks, on, view);
  CheckTriggeredSignals(checks, on, view);
}

}  // namespace nrsched::config
