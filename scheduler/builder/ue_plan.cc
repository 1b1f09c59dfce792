#include "scheduler/builder/ue_plan.h"

#include <algorithm>

#include "scheduler/builder/sleep_plan.h"
#include "scheduler/builder/ue_downlink.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/builder/ue_pucch.h"

namespace nrsched::config {
namespace {

v1::PuschConfig PuschOfUe(const v1::UeProfile& ue, const CellPlan& plan) {
  v1::PuschConfig pusch;
  pusch.mutable_dmrs_uplink_for_pusch_mapping_type_a()->set_dmrs_additional_position(
      plan.dmrs_position);
  *pusch.mutable_dmrs_uplink_for_pusch_mapping_type_b() =
      pusch.dmrs_uplink_for_pusch_mapping_type_a();
  // TS 38.214 6.1.2.2.
  pusch.set_resource_allocation(ue.transform_precoding() ? v1::RESOURCE_ALLOCATION_TYPE1
                                                         : ue.resource_allocation());
  pusch.set_rbg_size(ue.rbg_size());
  pusch.set_mcs_table(ue.ul_mcs_table());
  pusch.set_mcs_table_transform_precoder(ue.ul_mcs_table());
  pusch.set_transform_precoder(ue.transform_precoding());
  pusch.set_tp_pi2_bpsk(ue.pi2_bpsk());
  pusch.set_pusch_aggregation_factor(ue.pusch_aggregation_factor());
  pusch.mutable_uci_on_pusch()->mutable_semi_static();
  if (plan.srs.period != 0) {
    pusch.set_tx_config(v1::TX_CONFIG_CODEBOOK);
    pusch.set_max_rank(ue.transform_precoding() ? 1 : ue.ul_layers());
    // Two ports have no partially coherent subset (TS 38.214 6.1.1.1).
    const bool partial = ue.coherence() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT;
    const bool narrowed = ue.srs_ports() == 1 || (ue.srs_ports() == 2 && partial);
    pusch.set_codebook_subset(narrowed ? v1::CODEBOOK_SUBSET_NON_COHERENT : ue.coherence());
  }
  const int offset = static_cast<int>(ue.minimum_scheduling_offset());
  if (offset != 0) pusch.add_minimum_scheduling_offset_k2(offset);
  const std::vector<TimeRow> rows =
      PuschRowsOfUe(plan.times, plan.frame, offset, ue.mapping_type_b());
  if (ue.max_pusch_repetitions() > 1) {
    AddRows(WithRepetitions(rows, static_cast<int>(ue.max_pusch_repetitions())),
            /*with_repetitions=*/true, *pusch.mutable_pusch_time_domain_allocation_list_dci_0_1());
  } else if (offset != 0 || (ue.mapping_type_b() && !ue.default_tdra_tables())) {
    AddRows(rows, /*with_repetitions=*/false, *pusch.mutable_pusch_time_domain_allocation_list());
  }
  return pusch;
}

// Adds the SRS of one BWP to what is the same in each.
v1::BwpUplinkDedicated WithSrs(v1::BwpUplinkDedicated bwp, const v1::UeProfile& ue,
                               const CellPlan& plan, Seat seat, bool dedicated_bwp) {
  if (plan.srs.period == 0) return bwp;
  *bwp.mutable_srs_config() =
      SrsOfSeat(plan.srs, seat, dedicated_bwp ? plan.active_bwp : plan.initial_bwp,
                plan.narrow_bwp && !dedicated_bwp, static_cast<int>(ue.srs_ports()),
                static_cast<int>(ue.srs_resources()));
  return bwp;
}

void SetBwpsOfUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                 const v1::BwpUplinkDedicated& channels, v1::ServingCellConfig& serving) {
  v1::UplinkConfig& uplink_config = *serving.mutable_uplink_config();
  if (UsesInitialBwp(ue)) *serving.mutable_initial_downlink_bwp() = DownlinkOfUe(ue, plan, false);
  // In paired spectrum the uplink does not go along to the default BWP (TS 38.213 12).
  if (!ue.dedicated_bwp() || (UsesInitialBwp(ue) && !plan.frame.paired)) {
    *uplink_config.mutable_initial_uplink_bwp() = WithSrs(channels, ue, plan, seat, false);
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
  *uplink.mutable_bwp_dedicated() = WithSrs(channels, ue, plan, seat, true);
  *downlink.mutable_bwp_common()->mutable_pdcch_config_common() = plan.pdcch.dedicated_bwp.common;
  if (ue.default_tdra_tables()) return;
  *downlink.mutable_bwp_common()->mutable_pdsch_config_common() =
      InitialDownlinkBwp(plan.cell).pdsch_config_common();
  *uplink.mutable_bwp_common()->mutable_pusch_config_common() =
      InitialUplinkBwp(plan.cell).pusch_config_common();
}

// The timer must outlast every grant and its HARQ-ACK.
void CheckBwpTimerOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (ue.bwp_inactivity_timer() == 0) return;
  const auto longest = [](const std::vector<TimeRow>& rows) {
    int offset = 0;
    for (const TimeRow& row : rows) offset = std::max<int>(offset, row.allocation.slot_offset);
    return offset;
  };
  const int k1 = std::max(std::ranges::max(plan.times.k1.values), kLongestFallbackK1);
  const int k2 = longest(PuschRowsOfUe(plan.times, plan.frame,
                                       static_cast<int>(ue.minimum_scheduling_offset()), false));
  const int repetitions =
      static_cast<int>(std::max(ue.max_pusch_repetitions(), ue.pusch_aggregation_factor()));
  const int slots = std::max(longest(OwnPdschRows(ue, plan)) + k1, k2 + repetitions);
  if (plan.frame.SlotsIn(static_cast<int>(ue.bwp_inactivity_timer())) >= slots) return;
  check.Fail("bwp_inactivity_timer", ue.bwp_inactivity_timer(),
             absl::StrCat("at least the ", slots, " slots that the UE's longest grant lasts"));
}

v1::UeCapability CapabilityOf(const v1::UeProfile& ue) {
  v1::UeCapability capability;
  capability.set_max_number_mimo_layers_pdsch(ue.dl_layers());
  capability.set_max_number_mimo_layers_cb_pusch(ue.ul_layers());
  capability.set_pusch_trans_coherence(ue.coherence());
  capability.set_red_cap(ue.red_cap());
  capability.set_half_duplex_fdd_type_a_red_cap(ue.half_duplex());
  capability.set_bwp_switching_delay(ue.bwp_switching_delay());
  capability.set_additional_dmrs_dl_alt(ue.additional_dmrs_dl_alt());
  return capability;
}

// All but its BWPs.
void SetServingCell(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                    v1::ServingCellConfig& serving) {
  serving.set_cell_id(plan.cell.cell_id());
  const int layers = static_cast<int>(std::min(ue.dl_layers(), plan.cell.nrof_dl_ports()));
  v1::PdschServingCellConfig& pdsch = *serving.mutable_pdsch_serving_cell_config();
  pdsch.set_x_overhead(ue.x_overhead());
  pdsch.set_nrof_harq_processes_for_pdsch(ue.dl_harq_processes());
  pdsch.set_max_mimo_layers(layers);
  serving.mutable_uplink_config()->mutable_pusch_serving_cell_config()->set_x_overhead(
      ue.x_overhead());
  *serving.mutable_csi_meas_config() = CsiOfUe(ue, plan, seat, layers);
  if (ue.has_ssb_index()) serving.set_ssb_index(ue.ssb_index());
  if (ue.rate_matching() != 0) {
    *serving.mutable_rate_match_pattern_to_add_mod_list() = plan.cell.rate_match_patterns();
  }
  if (plan.common().has_lte_crs_to_match_around()) {
    *serving.mutable_lte_crs_to_match_around() = plan.common().lte_crs_to_match_around();
  }
}

}  // namespace

absl::StatusOr<v1::UeConfig> BuildUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                                     DrxProbe& probe) {
  absl::Status status;
  const Check check(&status);
  v1::UeConfig config;
  config.set_rnti(ue.rnti());
  *config.mutable_capability() = CapabilityOf(ue);
  v1::PhysicalCellGroupConfig& group = *config.mutable_physical_cell_group_config();
  group.set_pdsch_harq_ack_codebook(ue.semi_static_harq_ack()
                                        ? v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC
                                        : v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC);
  group.set_mcs_c_rnti(ue.mcs_c_rnti());
  *config.mutable_rlc_bearer_to_add_mod_list() = ue.logical_channels();
  config.set_starts_in_fallback(ue.starts_in_fallback());
  if (ue.time_alignment_timer() != 0) {
    config.mutable_mac_cell_group_config()->set_time_alignment_timer(ue.time_alignment_timer());
  }

  v1::BwpUplinkDedicated channels;
  *channels.mutable_pucch_config() = PucchOfUe(check, ue, plan, seat);
  *channels.mutable_pusch_config() = PuschOfUe(ue, plan);
  v1::ServingCellConfig& serving = *config.add_serving_cells();
  SetBwpsOfUe(ue, plan, seat, channels, serving);
  SetServingCell(ue, plan, seat, serving);
  CheckBwpTimerOfUe(check, ue, plan);
  if (!check.ok()) return status;
  PlanSleep(check, ue, plan, seat, WithSrs(channels, ue, plan, seat, true), probe, config);
  if (!check.ok()) return status;
  return config;
}

}  // namespace nrsched::config
