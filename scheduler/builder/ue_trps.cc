#include "scheduler/builder/ue_trps.h"

#include <algorithm>

#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/ue_plan.h"

namespace nrsched::config {
namespace {

v1::BeamMapping MappingOf(const v1::MultiTrpProfile& trps) {
  return trps.mapping() == 0 ? v1::BEAM_MAPPING_CYCLIC : trps.mapping();
}

v1::RepetitionScheme RepetitionSchemeOf(v1::DownlinkTrpScheme scheme) {
  switch (scheme) {
    case v1::DOWNLINK_TRP_SCHEME_FDM_A:
      return v1::REPETITION_SCHEME_FDM_A;
    case v1::DOWNLINK_TRP_SCHEME_FDM_B:
      return v1::REPETITION_SCHEME_FDM_B;
    case v1::DOWNLINK_TRP_SCHEME_TDM_A:
      return v1::REPETITION_SCHEME_TDM_A;
    default:
      return v1::REPETITION_SCHEME_UNSPECIFIED;
  }
}

// The changes to one UE. State 0 is on its own beam and state 1 on the other.
struct TrpsOfUe {
  const v1::UeProfile& ue;
  const CellPlan& plan;
  v1::UeConfig& config;
  const v1::MultiTrpProfile& trps = ue.multi_trp();
  bool unified = trps.unified_tci() != 0;
  std::array<int, 2> places = {plan.PlaceOfBeam(ue.ssb_index()), OtherBeamOf(ue, plan)};
  v1::MultiTrpCapability& capability = *config.mutable_capability()->mutable_multi_trp();
  v1::ServingCellConfig& serving = *config.mutable_serving_cells(0);
  v1::BwpDownlinkDedicated& downlink = WorkingDownlink(serving);
  v1::BwpUplinkDedicated& uplink = WorkingUplink(serving);

  void AddStates() {
    v1::PdschConfig& pdsch = *downlink.mutable_pdsch_config();
    for (int id = 0; id < 2; ++id) {
      v1::TciState& state = unified ? *pdsch.add_dl_or_joint_tci_state_list()
                                    : *pdsch.add_tci_states_to_add_mod_list();
      state.set_tci_state_id(id);
      state.set_csi_rs(places[id]);
      state.set_qcl_type_d(plan.frame.fr2());
      if (trps.unified_tci() != v1::UNIFIED_TCI_STATE_TYPE_SEPARATE) continue;
      v1::TciUlState& ul_state = *uplink.add_ul_tci_state_list();
      ul_state.set_tci_ul_state_id(id);
      ul_state.set_ssb_index(plan.beams[places[id]]);
    }
    const bool two_defaults = plan.frame.fr2() && !trps.one_default_beam();
    capability.set_time_duration_for_qcl(trps.time_duration_for_qcl());
    capability.set_default_qcl_two_tci(two_defaults);
    serving.set_enable_two_default_tci_states(two_defaults && !unified && HasTwoStatePdschs(ue));
    if (!unified) return;
    serving.mutable_mimo_param()->set_unified_tci_state_type(trps.unified_tci());
    // Own choice, in symbols.
    pdsch.set_beam_app_time(plan.frame.fr2() ? 28 : 14);
    downlink.set_tci_selection_present_in_dci(trps.tci_selection());
    capability.add_unified_tci_state_types(trps.unified_tci());
    capability.set_two_indicated_tci_states(trps.tci_selection());
  }

  void SetCoresets() {
    auto& coresets =
        *downlink.mutable_pdcch_config()->mutable_control_resource_set_to_add_mod_list();
    for (int id = 0; id < coresets.size(); ++id) {
      v1::ControlResourceSet& coreset = coresets[id];
      if (HasTwoPools(ue)) coreset.set_coreset_pool_index(id);
      if (trps.tci_selection()) {
        coreset.set_apply_indicated_tci_state(HasSfn(ue) ? v1::APPLY_INDICATED_TCI_STATE_BOTH
                                              : id == 0  ? v1::APPLY_INDICATED_TCI_STATE_FIRST
                                                         : v1::APPLY_INDICATED_TCI_STATE_SECOND);
      }
      if (unified) continue;
      coreset.add_tci_states_pdcch_to_add_list(id);
      if (HasSfn(ue)) coreset.add_tci_states_pdcch_to_add_list(1);
    }
    capability.set_mtrp_pdcch_repetition(trps.pdcch_repetition());
    // Both CORESETs are on the same symbols (TS 38.213 10.1).
    v1::PhysicalCellGroupConfig& group = *config.mutable_physical_cell_group_config();
    group.set_two_qcl_type_d_for_pdcch_repetition(plan.frame.fr2() && trps.pdcch_repetition());
    group.set_two_qcl_type_d_for_multi_dci(plan.frame.fr2() && HasTwoPools(ue));
  }

  void SetPdschScheme() {
    v1::PdschConfig& pdsch = *downlink.mutable_pdsch_config();
    if (const v1::RepetitionScheme scheme = RepetitionSchemeOf(trps.downlink()); scheme != 0) {
      pdsch.mutable_repetition_scheme_config()->mutable_fdm_tdm()->set_repetition_scheme(scheme);
      capability.add_repetition_schemes(scheme);
    } else if (trps.downlink() == v1::DOWNLINK_TRP_SCHEME_INTER_SLOT) {
      auto& slots = *pdsch.mutable_repetition_scheme_config()->mutable_slot_based();
      slots.set_tci_mapping(MappingOf(trps));
      slots.set_sequence_offset_for_rv(trps.sequence_offset_for_rv());
      capability.set_support_inter_slot_tdm(true);
    } else if (HasSfn(ue)) {
      const v1::SfnScheme sfn =
          trps.downlink() == v1::DOWNLINK_TRP_SCHEME_SFN_A ? v1::SFN_SCHEME_A : v1::SFN_SCHEME_B;
      serving.mutable_mimo_param()->set_sfn_scheme_pdcch(sfn);
      serving.mutable_mimo_param()->set_sfn_scheme_pdsch(sfn);
      capability.add_sfn_schemes(sfn);
      capability.set_sfn_dynamic_switching(true);
    }
    capability.set_single_dci_sdm_scheme(trps.sdm());
    capability.set_support_two_port_dl_ptrs(ue.dl_dmrs().phase_tracking_rs().max_nrof_ports() == 2);
    if (!trps.sdm() && !HasTwoPools(ue)) return;
    // Each TRP has the cell's ports, and together they send up to 4 layers (TS 38.214 5.1.6.2).
    serving.mutable_pdsch_serving_cell_config()->set_max_mimo_layers(
        std::min({ue.dl_layers(), 2 * plan.cell.nrof_dl_ports(), 4U}));
  }

  void SetPools() {
    config.mutable_physical_cell_group_config()->set_ack_nack_feedback_mode(
        v1::ACK_NACK_FEEDBACK_MODE_JOINT);
    serving.set_enable_default_tci_state_per_coreset_pool_index(plan.frame.fr2());
    capability.set_multi_dci_multi_trp(true);
    capability.set_overlap_pdschs_fully_freq_time(true);
    capability.set_out_of_order_operation_dl(!trps.in_order());
    capability.set_out_of_order_operation_ul(!trps.in_order());
  }

  void SetPuschScheme() {
    for (int id = 0; id < 2 && !unified; ++id) {
      uplink.mutable_srs_config()->mutable_srs_resource_set_to_add_mod_list(id)->set_ssb_index(
          plan.beams[places[id]]);
    }
    v1::PuschConfig& pusch = *uplink.mutable_pusch_config();
    const int layers = UplinkLayers(ue);
    if (trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SDM) {
      pusch.set_max_rank_sdm(DivideUp(layers, 2));
      capability.set_stx2p_sdm(true);
    } else if (trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SFN) {
      pusch.set_max_rank_sfn(std::min(layers, 2));
      capability.set_stx2p_sfn(true);
    } else if (trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_MULTI_DCI) {
      pusch.set_stx_2_panel(true);
      capability.set_stx2p_multi_dci(true);
    } else {
      pusch.set_mapping_pattern(MappingOf(trps));
      pusch.set_sequence_offset_for_rv(trps.sequence_offset_for_rv());
      capability.set_mtrp_pusch_repetition(true);
      for (auto& state :
           *serving.mutable_csi_meas_config()->mutable_aperiodic_trigger_state_list()) {
        state.set_ap_csi_multiplexing_mode(true);
      }
    }
  }
};

}  // namespace

int OtherBeamOf(const v1::UeProfile& ue, const CellPlan& plan) {
  const auto beams = static_cast<int>(plan.beams.size());
  return (plan.PlaceOfBeam(ue.ssb_index()) + beams / 2) % beams;
}

int LeastK0OfBeams(const v1::UeProfile& ue) {
  const v1::MultiTrpProfile& trps = ue.multi_trp();
  // The default beam is then the only one, or that of the DCI's pool.
  if (HasTwoPools(ue) || (trps.unified_tci() != 0 && !trps.tci_selection())) return 0;
  return DivideUp(static_cast<int>(trps.time_duration_for_qcl()), kSymbolsPerSlot);
}

void AddTrps(const v1::UeProfile& ue, const CellPlan& plan, v1::UeConfig& config) {
  if (!ue.has_multi_trp()) return;
  TrpsOfUe trps{ue, plan, config};
  trps.AddStates();
  trps.SetCoresets();
  trps.SetPdschScheme();
  if (HasTwoPools(ue)) trps.SetPools();
  if (HasTwoSrsSets(ue)) trps.SetPuschScheme();
}

}  // namespace nrsched::config
