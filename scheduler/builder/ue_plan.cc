#include "scheduler/builder/ue_plan.h"

#include <string>

#include "phy_procs/dci/size_alignment.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/semi_persistent.h"
#include "scheduler/builder/sleep_plan.h"
#include "scheduler/builder/srs_shapes.h"
#include "scheduler/builder/ue_carriers.h"
#include "scheduler/builder/ue_csi.h"
#include "scheduler/builder/ue_downlink.h"
#include "scheduler/builder/ue_multicast.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/builder/ue_pucch.h"
#include "scheduler/builder/ue_trps.h"
#include "scheduler/builder/ue_uplink.h"

namespace nrsched::config {
namespace {

// Builds the uplink of each BWP that the UE has.
struct UplinkOfUe {
  const Check& check;
  const v1::UeProfile& ue;
  const CellPlan& plan;
  Seat seat;
  const Holdings& taken;
  // An SCell has none.
  std::optional<v1::PucchConfig> pucch{};
  Seat second_sounding{};
  bool sounds = plan.srs.period != 0;
  UplinkRows rows = UplinkRowsOf(ue, plan);
  // A UE with configured grants has one BWP.
  std::vector<Type1Place> type1_places{};
  std::vector<SrsShare> srs_shares{};

  v1::SrsConfig SrsInBwp(bool dedicated_bwp) {
    if (!plan.srs.pool) {
      const auto of_seat = [&](Seat own) {
        return SrsOfSeat(plan.srs, own, plan.Bwp(dedicated_bwp), plan.narrow_bwp && !dedicated_bwp,
                         PortsOfSrsResources(ue));
      };
      v1::SrsConfig config = of_seat(seat);
      if (HasTwoSrsSets(ue)) AppendSrsSet(of_seat(second_sounding), config);
      return config;
    }
    std::optional<SrsShare> share =
        taken.srs.Find(ue.rnti(), SrsShapesOf(ue, plan, dedicated_bwp), plan, seat);
    if (share) return srs_shares.emplace_back(*std::move(share)).config;
    check.Exhausted(pucch ? "rnti" : "cell_id", pucch ? ue.rnti() : plan.cell.cell_id(),
                    "the cell's srs_pool has no room for its SRS; raise expected_ues or "
                    "srs_pool.ports_per_ue");
    return {};
  }

  v1::BwpUplinkDedicated InBwp(bool dedicated_bwp) {
    v1::BwpUplinkDedicated bwp;
    if (pucch) *bwp.mutable_pucch_config() = *pucch;
    *bwp.mutable_pusch_config() = PuschOfUe(ue, plan, rows, dedicated_bwp);
    type1_places = AddConfiguredGrants(check, ue, plan, seat, rows, taken.type1_places, bwp);
    if (sounds) *bwp.mutable_srs_config() = SrsInBwp(dedicated_bwp);
    return bwp;
  }
};

void SetBwpsOfUe(const v1::UeProfile& ue, const CellPlan& plan, UplinkOfUe& channels,
                 v1::ServingCellConfig& serving) {
  v1::UplinkConfig& uplink_config = *serving.mutable_uplink_config();
  if (UsesInitialBwp(ue)) *serving.mutable_initial_downlink_bwp() = DownlinkOfUe(ue, plan, false);
  // In paired spectrum the uplink does not go along to the default BWP (TS 38.213 12).
  if (!ue.dedicated_bwp() || (UsesInitialBwp(ue) && !plan.frame.paired)) {
    *uplink_config.mutable_initial_uplink_bwp() = channels.InBwp(false);
  }
  if (!ue.dedicated_bwp()) return;
  serving.set_bwp_inactivity_timer(ue.bwp_inactivity_timer());
  serving.set_first_active_downlink_bwp_id(ue.starts_on_narrow_bwp() ? 0 : 1);
  uplink_config.set_first_active_uplink_bwp_id(ue.starts_on_narrow_bwp() && !plan.frame.paired ? 0
                                                                                               : 1);
  v1::BwpDownlink& downlink = *serving.add_downlink_bwp_to_add_mod_list();
  v1::BwpUplink& uplink = *uplink_config.add_uplink_bwp_to_add_mod_list();
  downlink.set_bwp_id(1);
  uplink.set_bwp_id(1);
  const v1::Bwp prbs = MakeBwp(plan.active_bwp, plan.frame.cp);
  *downlink.mutable_bwp_common()->mutable_generic_parameters() = prbs;
  *uplink.mutable_bwp_common()->mutable_generic_parameters() = prbs;
  *downlink.mutable_bwp_dedicated() = DownlinkOfUe(ue, plan, true);
  *uplink.mutable_bwp_dedicated() = channels.InBwp(true);
  *downlink.mutable_bwp_common()->mutable_pdcch_config_common() = plan.pdcch.dedicated_bwp.common;
  if (ue.default_tdra_tables()) return;
  *downlink.mutable_bwp_common()->mutable_pdsch_config_common() =
      InitialDownlinkBwp(plan.cell).pdsch_config_common();
  *uplink.mutable_bwp_common()->mutable_pusch_config_common() =
      InitialUplinkBwp(plan.cell).pusch_config_common();
}

// Formats 0_2 and 1_2 must not come to the size of 0_1 or 1_1 (TS 38.212 7.3.1.0). Another width of
// their RV fields moves them off it.
void SeparateDciSizes(const v1::UeProfile& ue, const CellPlan& plan, v1::UeConfig& config) {
  if (!HasFormat11(ue) || !HasFormat12(ue)) return;
  v1::ServingCellConfig& serving = *config.mutable_serving_cells(0);
  v1::BwpDownlinkDedicated& downlink = WorkingDownlink(serving);
  v1::BwpUplinkDedicated& uplink = WorkingUplink(serving);
  for (const int bits : {2, 0}) {
    if (!phy::AlignDciSizes(UeView(config, plan.cell).DciConfig()).clash) return;
    downlink.mutable_pdsch_config()->set_number_of_bits_for_rv_dci_1_2(bits);
    uplink.mutable_pusch_config()->set_number_of_bits_for_rv_dci_0_2(bits);
  }
}

void AddUplinkCapability(const v1::UeProfile& ue, v1::UeCapability& capability) {
  if (ue.non_codebook()) capability.set_max_number_mimo_layers_non_cb_pusch(ue.ul_layers());
  if (ue.codebook_type_ul() != 0) capability.add_codebook_types_ul(ue.codebook_type_ul());
  capability.set_srs_tx_port_switch_tx(ue.antenna_switching().tx());
  capability.set_srs_tx_port_switch_rx(ue.antenna_switching().rx());
  if (ue.ul_full_power_transmission() == 0) return;
  capability.add_ul_full_power_modes(ue.ul_full_power_transmission());
  if (!ue.has_full_power_tpmi_group()) return;
  const uint32_t group = ue.full_power_tpmi_group();
  if (ue.srs_ports() == 2) capability.set_full_power_tpmis_two_ports(group == 0 ? "10" : "01");
  if (ue.srs_ports() == 4) capability.set_full_power_tpmi_group_four_ports(group);
  if (ue.srs_ports() == 8) capability.set_full_power_tpmi_group_eight_ports(group);
}

v1::UeCapability CapabilityOf(const v1::UeProfile& ue, const CellPlan& plan) {
  v1::UeCapability capability;
  capability.set_max_number_mimo_layers_pdsch(ue.dl_layers());
  capability.set_max_number_mimo_layers_cb_pusch(ue.ul_layers());
  capability.set_pusch_trans_coherence(ue.coherence());
  capability.set_red_cap(ue.red_cap());
  capability.set_half_duplex_fdd_type_a_red_cap(ue.half_duplex());
  capability.set_bwp_switching_delay(ue.bwp_switching_delay());
  capability.set_additional_dmrs_dl_alt(ue.additional_dmrs_dl_alt());
  capability.set_pdsch_processing_type2(ue.processing_capability_2());
  capability.set_pusch_processing_type2(ue.processing_capability_2());
  capability.set_pdsch_reception_without_scheduling_restriction(
      ue.pdsch_reception_without_scheduling_restriction());
  capability.set_scaling_factor(ue.scaling_factor());
  AddUplinkCapability(ue, capability);
  AddCsiCapability(ue, plan, capability);
  return capability;
}

// All but its BWPs.
void SetServingCell(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                    v1::ServingCellConfig& serving) {
  serving.set_cell_id(plan.cell.cell_id());
  v1::PdschServingCellConfig& pdsch = *serving.mutable_pdsch_serving_cell_config();
  pdsch.set_x_overhead(ue.x_overhead());
  pdsch.set_nrof_harq_processes_for_pdsch(ue.dl_harq_processes());
  pdsch.set_max_mimo_layers(DownlinkLayers(ue, plan));
  pdsch.set_processing_type2_enabled(ue.processing_capability_2());
  if (ue.dl_code_block_groups() != 0) {
    auto& groups = *pdsch.mutable_code_block_group_transmission();
    groups.set_max_code_block_groups_per_transport_block(ue.dl_code_block_groups());
  }
  if (const uint32_t silent = ue.dl_harq_processes_without_feedback(); silent != 0) {
    pdsch.set_downlink_harq_feedback_disabled(std::string(ue.dl_harq_processes() - silent, '0') +
                                              std::string(silent, '1'));
  }
  v1::PuschServingCellConfig& pusch =
      *serving.mutable_uplink_config()->mutable_pusch_serving_cell_config();
  pusch.set_x_overhead(ue.x_overhead());
  pusch.set_processing_type2_enabled(ue.processing_capability_2());
  if (ue.ul_code_block_groups() != 0) {
    auto& groups = *pusch.mutable_code_block_group_transmission();
    groups.set_max_code_block_groups_per_transport_block(ue.ul_code_block_groups());
  }
  if (ue.non_codebook()) pusch.set_max_mimo_layers(UplinkLayers(ue));
  if (ue.ul_harq_processes() == 32) pusch.set_nrof_harq_processes_for_pusch(32);
  *serving.mutable_csi_meas_config() = CsiOfUe(ue, plan, seat);
  for (const int resource : plan.mobility_csi_rs) {
    *serving.add_csi_rs_resource_list_mobility() = plan.cell.nzp_csi_rs_resources(resource);
  }
  if (ue.has_ssb_index()) serving.set_ssb_index(ue.ssb_index());
  if (ue.rate_matching() != 0) {
    *serving.mutable_rate_match_pattern_to_add_mod_list() = plan.cell.rate_match_patterns();
  }
  if (plan.common().has_lte_crs_to_match_around()) {
    *serving.mutable_lte_crs_to_match_around() = plan.common().lte_crs_to_match_around();
  }
}

}  // namespace

absl::StatusOr<BuiltUe> BuildUe(const v1::UeProfile& ue, const CellPlan& plan,
                                const Placement& placement, const Holdings& taken,
                                DrxProbe& probe) {
  const Seat seat = placement.seat;
  absl::Status status;
  const Check check(&status);
  BuiltUe built;
  v1::UeConfig& config = built.config;
  config.set_rnti(ue.rnti());
  *config.mutable_capability() = CapabilityOf(ue, plan);
  v1::PhysicalCellGroupConfig& group = *config.mutable_physical_cell_group_config();
  group.set_pdsch_harq_ack_codebook(ue.semi_static_harq_ack()
                                        ? v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC
                                        : v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC);
  group.set_mcs_c_rnti(ue.mcs_c_rnti());
  group.set_cs_rnti(ue.cs_rnti());
  group.set_sp_csi_rnti(ue.sp_csi_rnti());
  *config.mutable_rlc_bearer_to_add_mod_list() = ue.logical_channels();
  config.set_starts_in_fallback(ue.starts_in_fallback());
  if (ue.time_alignment_timer() != 0) {
    config.mutable_mac_cell_group_config()->set_time_alignment_timer(ue.time_alignment_timer());
  }

  UplinkOfUe channels{check,
                      ue,
                      plan,
                      seat,
                      taken,
                      PucchOfUe(check, ue, plan, placement),
                      placement.second_sounding};
  v1::ServingCellConfig& serving = *config.add_serving_cells();
  SetBwpsOfUe(ue, plan, channels, serving);
  SetServingCell(ue, plan, seat, serving);
  if (!check.ok()) return status;
  if (ue.has_multi_trp()) {
    AddReportOfOtherTrp(ue, plan, CsiReportOfSeat(plan.pucch, placement.reports.front(), 1),
                        *serving.mutable_csi_meas_config());
    AddTrps(ue, plan, config);
  }
  AddMulticast(ue, plan, placement.member, config);
  AddCarriers(check, ue, plan, placement, built);
  if (!check.ok()) return status;
  SeparateDciSizes(ue, plan, config);
  PlanSleep(check, ue, plan, seat, WorkingUplink(serving), probe, config);
  if (!check.ok()) return status;
  built.type1_places = std::move(channels.type1_places);
  built.srs_shares = std::move(channels.srs_shares);
  return built;
}

v1::ServingCellConfig SecondaryCell(const Check& check, const Carrier& carrier,
                                    std::vector<SrsShare>& srs_shares) {
  const CellPlan& plan = *carrier.plan;
  UplinkOfUe channels{check, carrier.ue, plan, carrier.seat, *carrier.taken};
  channels.sounds = carrier.profile.uplink();
  v1::ServingCellConfig serving;
  SetBwpsOfUe(carrier.ue, plan, channels, serving);
  SetServingCell(carrier.ue, plan, carrier.seat, serving);
  if (!carrier.profile.uplink()) serving.clear_uplink_config();
  serving.clear_csi_rs_resource_list_mobility();
  // The twin of the common search space.
  WorkingDownlink(serving)
      .mutable_pdcch_config()
      ->mutable_search_spaces_to_add_mod_list()
      ->RemoveLast();
  srs_shares = std::move(channels.srs_shares);
  return serving;
}

v1::BwpDownlinkDedicated& WorkingDownlink(v1::ServingCellConfig& serving) {
  return serving.downlink_bwp_to_add_mod_list().empty()
             ? *serving.mutable_initial_downlink_bwp()
             : *serving.mutable_downlink_bwp_to_add_mod_list(0)->mutable_bwp_dedicated();
}

v1::BwpUplinkDedicated& WorkingUplink(v1::ServingCellConfig& serving) {
  v1::UplinkConfig& uplink = *serving.mutable_uplink_config();
  return uplink.uplink_bwp_to_add_mod_list().empty()
             ? *uplink.mutable_initial_uplink_bwp()
             : *uplink.mutable_uplink_bwp_to_add_mod_list(0)->mutable_bwp_dedicated();
}

}  // namespace nrsched::config
