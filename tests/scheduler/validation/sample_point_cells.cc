// The samples of several TRPs, several carriers, broadcast and multicast.

#include "absl/strings/str_cat.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr const char* kTwoBeamSignals = R"(
  nzp_csi_rs_resources { @NZP }
  nzp_csi_rs_resources { nzp_csi_rs_resource_id: 1 ssb_index: 1
    resource_mapping { nrof_ports: 2 frequency_domain_allocation: '000001'
      first_ofdm_symbol_in_time_domain: 12 @PORTS }
    periodicity_and_offset { periodicity: 20 offset: 6 } })";

constexpr const char* kTwoBeamCell = R"(
  nrof_dl_ports: 2
  serving_cell_config_common {
    ssb_positions_in_burst: '11000000' ssb_periodicity_serving_cell: 20 dmrs_type_a_position: 2
    tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 2.5
      nrof_downlink_slots: 3 nrof_downlink_symbols: 10 nrof_uplink_slots: 1 nrof_uplink_symbols: 2 } }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 }
        ssb_pattern: SSB_PATTERN_CASE_C }
      initial_downlink_bwp { generic_parameters { nrof_rbs: 51 }
        pdcch_config_common { control_resource_set_zero { nrof_rbs: 24 duration: 2 } @COMMON_SPACE } } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 } }
      initial_uplink_bwp { generic_parameters { nrof_rbs: 51 } } } })";

constexpr const char* kOneBeamUe = R"(
  rnti: 700
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 2 }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC }
  serving_cells {
    ssb_index: 0
    initial_downlink_bwp {
      pdcch_config {
        control_resource_set_to_add_mod_list { control_resource_set_id: 1
          frequency_domain_resources: '11111111' duration: 2 }
        search_spaces_to_add_mod_list { control_resource_set_id: 1 @OWN_SPACE } }
      pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1
        dmrs_downlink_for_pdsch_mapping_type_a {}
        pdsch_time_domain_allocation_list { @DOWN } } }
    uplink_config { initial_uplink_bwp {
      pucch_config { @PUCCH dl_data_to_ul_ack: [2, 3, 4, 5] }
      pusch_config { @CODEBOOK pusch_time_domain_allocation_list { k2: 4 @UP } }
      @SRS } }
    csi_meas_config {
      nzp_csi_rs_resource_to_add_mod_list { @NZP }
      @REPORT periodic { report_slot_config { periodicity: 20 offset: 4 } pucch_resource: 2 } } } })";

BuiltCell TwoBeamCell() { return Sample(absl::StrCat(kTwoBeamCell, kTwoBeamSignals), kOneBeamUe); }

// Edits that give cell `index` another numerology.
std::string WithSpacing(int index, int khz, const char* pattern) {
  const std::string common = absl::StrCat("cells[", index, "].serving_cell_config_common.");
  const std::string info = common + "downlink_config_common.frequency_info_dl.";
  return absl::StrCat(
      info, "scs_specific_carrier.subcarrier_spacing=", khz, "; ", info, "ssb_pattern=", pattern,
      "; ", common,
      "uplink_config_common.frequency_info_ul.scs_specific_carrier.subcarrier_spacing=", khz);
}

constexpr const char* kSecondSrsSet =
    "$SRS=+; $SRS[1].srs_resource_id=1; $SRS[1].periodic.offset=34; "
    "$SETS={srs_resource_set_id: 1 srs_resource_id_list: 1 usage: SRS_USAGE_CODEBOOK}";

constexpr const char* kSecondCoreset =
    "$OWNSETS=+; $OWNSETS[1].control_resource_set_id=2; "
    "$OWNSETS[0].tci_states_pdcch_to_add_list=4; "
    "$OWNSETS[1].tci_states_pdcch_to_add_list=9; $SPACES=+; $SPACES[1].search_space_id=3; "
    "$SPACES[1].control_resource_set_id=2";

BuiltCell WithUnifiedStates(BuiltCell built, const char* type) {
  v1::PdschConfig& pdsch = *built.ues[0]
                                .mutable_serving_cells(0)
                                ->mutable_initial_downlink_bwp()
                                ->mutable_pdsch_config();
  pdsch.mutable_dl_or_joint_tci_state_list()->Swap(pdsch.mutable_tci_states_to_add_mod_list());
  return Edited(built, absl::StrCat("$DOWN.beam_app_time=28; $MIMO.unified_tci_state_type=", type));
}

// Cells 0 to 2 in one group, and a UE whose SCell 1 is like its SpCell.
BuiltCell TwoCarriers() {
  BuiltCell built = Edited(TwoBeamCell(),
                           "cells[0].carrier_group.carrier_group_id=1; cells=+; "
                           "cells[1].cell_id=1; cells=+; cells[2].cell_id=2; "
                           "cells[2].carrier_group.frame_offset_slots=1; "
                           "cells[2].serving_cell_config_common.tdd_ul_dl_configuration_common=; " +
                               WithSpacing(2, 15, "SSB_PATTERN_CASE_A"));
  return Edited(
      built,
      "capability.scaling_factor=0.75; $CARRIERS={carriers_dl: 4 carriers_ul: 2 "
      "diff_numerology_within_pucch_group: true inter_ca_non_aligned_frame: true "
      "cross_carrier_scheduling: true "
      "multi_cell_pdsch_dci_1_3: true multi_cell_pusch_dci_0_3: true srs_switching_time_us: 30}; "
      "serving_cells=+; $SECOND.cell_id=1; $SECOND.serv_cell_index=1; "
      "$SECOND.$OWNUP.pucch_config=; "
      "$SECOND.csi_meas_config.csi_report_config_to_add_mod_list=; $REPORTS=+; "
      "$REPORTS[1].report_config_id=1; "
      "$REPORTS[1].carrier=1; $REPORTS[1].periodic.report_slot_config.offset=9");
}

}  // namespace

BuiltCell TwoTrpCell(bool fr2) {
  BuiltCell built = TwoBeamCell();
  *built.ues[0]
       .mutable_serving_cells(0)
       ->mutable_csi_meas_config()
       ->add_nzp_csi_rs_resource_to_add_mod_list() = built.cell().nzp_csi_rs_resources(1);
  built = Edited(
      built,
      "cells[0].second_trp_ssb_indices=1; $TRPS={time_duration_for_qcl: 14 default_qcl_two_tci: "
      "true "
      "unified_tci_state_types: [1, 2] two_indicated_tci_states: true single_dci_sdm_scheme: true "
      "repetition_schemes: [1, 2, 3] support_inter_slot_tdm: true sfn_schemes: [1, 2] "
      "sfn_dynamic_switching: true "
      "support_two_port_dl_ptrs: true mtrp_pdcch_repetition: true mtrp_pusch_repetition: true "
      "stx2p_sdm: true "
      "stx2p_sfn: true multi_dci_multi_trp: true overlap_pdschs_fully_freq_time: true "
      "out_of_order_operation_dl: true out_of_order_operation_ul: true stx2p_multi_dci: true}; "
      "$TCI=true; $PLAIN={tci_state_id: 4}; $PLAIN={tci_state_id: 9 csi_rs: 1}; "
      "$NZPSETS={nzp_csi_resource_set_id: 1 nzp_csi_rs_resources: 1}; "
      "$SETTINGS={csi_resource_config_id: 1 nzp_csi_rs_resource_set_list: 1}; $REPORTS=+; "
      "$REPORTS[1].report_config_id=1; $REPORTS[1].resources_for_channel_measurement=1; "
      "$REPORTS[1].periodic.report_slot_config.offset=9");
  if (!fr2) return built;
  return Edited(built, absl::StrCat(WithSpacing(0, 120, "SSB_PATTERN_CASE_D"),
                                    "; $COMMON.ssb_positions_in_burst='11", std::string(62, '0'),
                                    "'; $TDD.pattern1.dl_ul_transmission_periodicity=0.625; "
                                    "$PLAIN[0].qcl_type_d=true; $PLAIN[1].qcl_type_d=true"));
}

BuiltCell TrpRepetitionCell() {
  return Edited(
      TwoTrpCell(),
      absl::StrCat(
          kSecondCoreset, "; ", kSecondSrsSet,
          "; $SPACES[0].search_space_linking_id=7; $SPACES[1].search_space_linking_id=7; "
          "$ALLOCATIONS={mapping_type: MAPPING_TYPE_A start_symbol: 2 length: 5}; "
          "$SCHEME.fdm_tdm={repetition_scheme: REPETITION_SCHEME_TDM_A starting_symbol_offset_k: "
          "2}; "
          "$DOWNDMRS.phase_tracking_rs.max_nrof_ports=2; $SETS[1].ssb_index=1; "
          "$PUSCH.mapping_pattern=BEAM_MAPPING_SEQUENTIAL; $PUSCH.sequence_offset_for_rv=3; "
          "$PUSCH.pusch_time_domain_allocation_list[0].k2=7; "
          "capability.simultaneous_csi_reports_per_cc=3; "
          "$REPORTS=+; $REPORTS[2].report_config_id=2; "
          "$REPORTS[2].resources_for_channel_measurement=0; "
          "$REPORTS[2].aperiodic={report_slot_offset_list: 7}; $CSI.report_trigger_size=1; "
          "$STATES={associated_report_config_info_list: 2 ap_csi_multiplexing_mode: true}"));
}

BuiltCell UnifiedTciCell() {
  return Edited(
      WithUnifiedStates(TwoTrpCell(/*fr2=*/true), "UNIFIED_TCI_STATE_TYPE_JOINT"),
      absl::StrCat(
          kSecondSrsSet,
          "; $DL.tci_selection_present_in_dci=true; $PUSCH.max_rank_sdm=1; "
          "$OWNSETS[0].apply_indicated_tci_state=APPLY_INDICATED_TCI_STATE_SECOND; "
          "$ALLOCATIONS[0].repetition_number=4; "
          "$SCHEME.slot_based={tci_mapping: BEAM_MAPPING_CYCLIC sequence_offset_for_rv: 2}"));
}

BuiltCell SeparateTciCell() {
  return Edited(
      WithUnifiedStates(TwoTrpCell(), "UNIFIED_TCI_STATE_TYPE_SEPARATE"),
      "$UL.ul_tci_state_list={}; $UL.ul_tci_state_list={tci_ul_state_id: 1 ssb_index: 1}");
}

BuiltCell TwoPoolCell(bool fr2) {
  BuiltCell built = Edited(
      TwoTrpCell(fr2), absl::StrCat("$TCI=false; ", kSecondCoreset,
                                    "; $OWNSETS[1].coreset_pool_index=1; "
                                    "$GROUP.ack_nack_feedback_mode=ACK_NACK_FEEDBACK_MODE_JOINT"));
  if (!fr2) return built;
  return Edited(built,
                absl::StrCat(kSecondSrsSet,
                             "; $SETS[1].ssb_index=1; $PUSCH.stx_2_panel=true; "
                             "$GROUP.two_qcl_type_d_for_multi_dci=true; "
                             "$SERVING.enable_default_tci_state_per_coreset_pool_index=true"));
}

BuiltCell SfnCell() {
  BuiltCell built = Edited(
      TwoTrpCell(),
      "$OWNSETS[0].tci_states_pdcch_to_add_list=4; $OWNSETS[0].tci_states_pdcch_to_add_list=9; "
      "$MIMO={sfn_scheme_pdcch: SFN_SCHEME_B sfn_scheme_pdsch: SFN_SCHEME_B}; "
      "$SERVING.first_active_downlink_bwp_id=1; "
      "$SERVING.uplink_config.first_active_uplink_bwp_id=1");
  v1::ServingCellConfig& serving = *built.ues[0].mutable_serving_cells(0);
  const v1::ServingCellConfigCommon& common = built.cell().serving_cell_config_common();
  v1::BwpDownlink& downlink = *serving.add_downlink_bwp_to_add_mod_list();
  downlink.set_bwp_id(1);
  *downlink.mutable_bwp_common() = common.downlink_config_common().initial_downlink_bwp();
  downlink.mutable_bwp_common()->mutable_pdcch_config_common()->clear_control_resource_set_zero();
  downlink.mutable_bwp_dedicated()->Swap(serving.mutable_initial_downlink_bwp());
  v1::BwpUplink& uplink = *serving.mutable_uplink_config()->add_uplink_bwp_to_add_mod_list();
  uplink.set_bwp_id(1);
  *uplink.mutable_bwp_common() = common.uplink_config_common().initial_uplink_bwp();
  uplink.mutable_bwp_dedicated()->Swap(
      serving.mutable_uplink_config()->mutable_initial_uplink_bwp());
  return built;
}

BuiltCell CarriersCell() {
  return Edited(
      TwoCarriers(),
      "$TCI=true; $SERVING.cross_carrier_scheduling_config.own.cif_presence=true; serving_cells=+; "
      "$THIRD.cell_id=2; $THIRD.serv_cell_index=3; $THIRD.ca_slot_offset=2; $THIRD.uplink_config=; "
      "$THIRD.cross_carrier_scheduling_config.other.cif_in_scheduling_cell=5; "
      "$THIRD.$PDCCH={search_spaces_to_add_mod_list { search_space_id: 2 nrof_candidates { "
      "aggregation_level2: 3 } }}; "
      "$THIRD.$OWNDOWN.pdsch_time_domain_allocation_list[0].k0=1; $REPORTS=+; "
      "$REPORTS[2].report_config_id=2; "
      "$REPORTS[2].carrier=3; $REPORTS[2].periodic.report_slot_config.offset=14");
}

BuiltCell MultiCellDciCell() {
  return Edited(TwoCarriers(),
                "$SECOND.$PDCCH=; $USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL; "
                "$CELLSET={n_ci_value: 3 scheduled_cell_list_dci_1_3: [0, 1] "
                "scheduled_cell_list_dci_0_3: [0, 1] "
                "tdra_field_index_list_dci_1_3 { rows: [0, 0] } tdra_field_index_list_dci_0_3 { "
                "rows: [0, 0] }}");
}

BuiltCell CarrierSwitchingCell() {
  return Edited(TwoCarriers(),
                "capability.srs_tx_port_switch_tx=1; capability.srs_tx_port_switch_rx=2; "
                "$GROUP.tpc_srs_rnti=800; "
                "$SPACES=+; $SPACES[1].search_space_id=3; "
                "$SPACES[1].search_space_type=SEARCH_SPACE_TYPE_SRS_SWITCHING; "
                "$SECOND.uplink_config={carrier_switching { starting_bit_of_format2_3: 5 } "
                "initial_uplink_bwp { srs_config { "
                "srs_resource_set_to_add_mod_list { srs_resource_id_list: [0, 1] usage: "
                "SRS_USAGE_ANTENNA_SWITCHING "
                "aperiodic_srs_resource_trigger: 1 slot_offset: 4 } "
                "srs_resource_to_add_mod_list { nrof_srs_ports: 1 transmission_comb { size: 2 } "
                "resource_mapping { start_position: 2 nrof_symbols: 1 } aperiodic {} } "
                "srs_resource_to_add_mod_list { srs_resource_id: 1 nrof_srs_ports: 1 "
                "transmission_comb { size: 2 } "
                "resource_mapping { nrof_symbols: 1 } aperiodic {} } } }}");
}

BuiltCell BroadcastCell() {
  BuiltCell built = Edited(
      SharedSpectrumCell(),
      "$CSS=+; $CSS[1].search_space_id=8; $CSS[1].search_space_type=SEARCH_SPACE_TYPE_BROADCAST; "
      "$BWP.pdcch_config_common.search_space_mcch=8; $BWP.pdcch_config_common.search_space_mtch=8; "
      "$MBS={mcch_config { mcch_repetition_period: 4 mcch_offset: 3 mcch_window_start_slot: 9 "
      "mcch_window_duration: 2 } "
      "mcch_bytes: 40 location_and_bandwidth_broadcast { nrof_rbs: 24 } pdsch_config_mcch { "
      "x_overhead: 6 } "
      "pdsch_config_mtch { mcs_table: MCS_TABLE_QAM256 pdsch_time_domain_allocation_list { "
      "mapping_type: MAPPING_TYPE_A start_symbol: 2 length: 12 } } "
      "mbs_session_info_list { g_rnti: 50000 logical_channel_identity: 1 } "
      "mbs_session_info_list { g_rnti: 50001 logical_channel_identity: 1 } "
      "mtch_ssb_mapping_window { periodicity: 32 offset: 31 }}");
  *built.scheduler.mutable_cells(0)
       ->mutable_mbs_broadcast_config()
       ->mutable_pdsch_config_mtch()
       ->add_rate_match_pattern_to_add_mod_list() = built.cell().rate_match_patterns(0);
  return built;
}

BuiltCell MulticastCell() {
  return Edited(
      TwoBeamCell(),
      "capability.multicast={dynamic_multicast: true dynamic_multicast_dci_format4_2: true "
      "ack_nack_feedback_for_multicast: true ptp_retx_multicast: true sps_multicast: true "
      "fdm_multicast_unicast: true}; "
      "$HARQDL.nrof_harq_processes_for_pdsch=16; $MEMBER={g_rnti: 900 harq_feedback_enabled: "
      "true}; "
      "$MEMBER={g_rnti: 901 pdsch_aggregation_factor: 2 g_cs_rnti: 902 sps_config_index: 3}; "
      "$BEARERS={logical_channel_identity: 20 mac_logical_channel_config { priority: 8 } "
      "multicast_rlc_bearer_config { g_rnti: 900 is_ptm_entity: true }}; "
      "$BEARERS=+; $BEARERS[1].logical_channel_identity=21; "
      "$BEARERS[1].multicast_rlc_bearer_config.g_rnti=901; "
      "$BEARERS=+; $BEARERS[2].logical_channel_identity=22; "
      "$BEARERS[2].multicast_rlc_bearer_config.is_ptm_entity=false; "
      "$CFR={location_and_bandwidth_multicast { nrof_rbs: 48 } "
      "pdcch_config_multicast { search_spaces_to_add_mod_list { search_space_id: 6 "
      "control_resource_set_id: 1 "
      "search_space_type: SEARCH_SPACE_TYPE_MULTICAST monitoring_slot_periodicity_and_offset { "
      "periodicity: 1 } "
      "monitoring_symbols_within_slot: '1' nrof_candidates { aggregation_level8: 1 } } } "
      "pdsch_config_multicast { resource_allocation: RESOURCE_ALLOCATION_TYPE1 size_dci_4_2: 50 } "
      "sps_config_multicast_to_add_mod_list { sps_config_index: 3 periodicity: 20 "
      "nrof_harq_processes: 2 harq_proc_id_offset: 14 }}; "
      "$UL.pucch_config_multicast1={resource_to_add_mod_list { starting_prb: 9 format1 { "
      "nrof_symbols: 14 } } "
      "resource_set_to_add_mod_list { resource_list: 0 } dl_data_to_ul_ack: [3, 4]}");
}

}  // namespace nrsched::test
