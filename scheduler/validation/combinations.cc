// Features that are legal together, but work only apart.

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// A feature by the field that turns it on; null if it is off.
using Feature = const char*;

Feature If(bool on, const char* field) { return on ? field : nullptr; }

void CheckApart(const Check& check, const char* field, const char* value,
                std::initializer_list<Feature> others) {
  for (const Feature other : others) {
    if (other == nullptr) continue;
    check.Unimplemented(field, absl::StrCat(value, " with ", other), "either of them alone");
  }
}

}  // namespace

void CheckCombinations(const ActiveChecks& checks, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::PdschConfig& pdsch = view.pdsch();
  const v1::PuschConfig& pusch = view.pusch();
  const Feature sps =
      If(!view.downlink().dedicated->sps_config_to_add_mod_list().empty(), kSpsList);
  const Feature grants =
      If(!view.uplink().dedicated->configured_grant_config_to_add_mod_list().empty(), kGrantList);
  const Feature multi_pdsch =
      If(!pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch().empty(), kMultiPdschRows);
  const Feature multi_pusch =
      If(!pusch.pusch_time_domain_allocation_list_for_multi_pusch().empty(), kMultiPuschRows);
  const Feature aggregation = If(pdsch.pdsch_aggregation_factor() != 0, "pdsch_aggregation_factor");
  const Feature repetition = If(FirstRepeatedRow(pdsch) >= 0, "repetition_number");
  const Feature compact =
      If(view.Monitors(DciFormat::kFormat1_2), "a search_space_type for DCI formats 0_2 and 1_2");
  const Feature ntn = If(IsNtn(view.cell()), "ntn_config");
  const Feature fr2_2 = If(IsFr2Part2(view.cell()), "a subcarrier_spacing of 480 or 960");

  if (ue.physical_cell_group_config().pdsch_harq_ack_codebook() ==
      v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC) {
    const bool cbg =
        view.serving_cell().pdsch_serving_cell_config().has_code_block_group_transmission();
    CheckApart(checks.ue, "physical_cell_group_config.pdsch_harq_ack_codebook", "semi-static",
               {sps, If(cbg, "code_block_group_transmission"), multi_pdsch, aggregation, repetition,
                compact, fr2_2, ntn});
  }
  if (view.DisabledFeedback() != 0) {
    CheckApart(checks.serving, "pdsch_serving_cell_config.downlink_harq_feedback_disabled",
               "present", {sps});
  }
  if (IsFr2(view.cell()) && SsbIndices(view.cell()).size() > 1) {
    const Feature beams = "several blocks of ssb_positions_in_burst in FR2";
    if (sps != nullptr) CheckApart(checks.downlink, sps, "present", {beams});
    if (grants != nullptr) CheckApart(checks.uplink, grants, "present", {beams});
  }
  if (ue.has_meas_gap_config()) {
    CheckApart(checks.ue, "meas_gap_config", "present", {sps, grants, ntn});
  }
  if (ue.mac_cell_group_config().has_drx_config()) {
    CheckApart(checks.ue, "mac_cell_group_config.drx_config", "present", {ntn});
  }
  if (view.serving_cell().bwp_inactivity_timer() != 0) {
    CheckApart(checks.serving, "bwp_inactivity_timer", "present",
               {sps, grants, multi_pdsch, multi_pusch, compact, fr2_2,
                If(pusch.dynamic_transform_precoder_field_presence_dci_0_1(),
                   "dynamic_transform_precoder_field_presence_dci_0_1")});
  }
  if (ue.capability().half_duplex_fdd_type_a_red_cap()) {
    CheckApart(checks.ue, "capability.half_duplex_fdd_type_a_red_cap", "true",
               {sps, grants, If(pusch.available_slot_counting(), "available_slot_counting"),
                If(TbomsListOf(pusch) != nullptr, "number_of_slots_tboms"), TypeBIndicatorOf(pusch),
                multi_pdsch, multi_pusch, aggregation, repetition, ntn});
  }
}

}  // namespace nrsched::config
