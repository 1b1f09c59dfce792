#include "tests/scheduler/validation/sample_cells.h"

#include "absl/strings/str_replace.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

// Parts that the samples share, which they name in capitals.
std::string WithSharedParts(std::string text) {
  for (int depth = 0; depth < 3; ++depth) {
    text = absl::StrReplaceAll(
        text,
        {{"@MONITORING", R"(monitoring_slot_periodicity_and_offset { periodicity: 1 }
            monitoring_symbols_within_slot: '1' nrof_candidates { aggregation_level4: 2 })"},
         {"@COMMON_SPACE", R"(common_search_space_list {
            search_space_id: 1 search_space_type: SEARCH_SPACE_TYPE_COMMON @MONITORING })"},
         {"@OWN_SPACE",
          "search_space_id: 2 search_space_type: SEARCH_SPACE_TYPE_UE_SPECIFIC @MONITORING"},
         {"@COMMON_PDCCH", R"(pdcch_config_common {
            control_resource_set_zero { nrof_rbs: 24 duration: 2 } @COMMON_SPACE
            search_space_other_system_information: 1 paging_search_space: 1 ra_search_space: 1 })"},
         {"@IN_GROUPS", R"(monitoring_slot_periodicity_and_offset { periodicity: 4 }
            monitoring_slots_within_slot_group: '0100' control_resource_set_id: 1
            monitoring_symbols_within_slot: '1' nrof_candidates { aggregation_level4: 2 })"},
         {"@DOWN", "mapping_type: MAPPING_TYPE_A start_symbol: 2 length: 12"},
         {"@UP", "mapping_type: MAPPING_TYPE_A length: 14"},
         {"@CODEBOOK",
          R"(tx_config: TX_CONFIG_CODEBOOK codebook_subset: CODEBOOK_SUBSET_NON_COHERENT
            max_rank: 2 resource_allocation: RESOURCE_ALLOCATION_TYPE1)"},
         {"@SRS", R"(srs_config {
            srs_resource_set_to_add_mod_list { srs_resource_id_list: 0 usage: SRS_USAGE_CODEBOOK }
            srs_resource_to_add_mod_list { nrof_srs_ports: 2 transmission_comb { size: 2 }
              resource_mapping { nrof_symbols: 1 } freq_domain_shift: 4
              periodic { periodicity: 40 offset: 39 } } })"},
         {"@PUCCH", R"(resource_to_add_mod_list { format1 { nrof_symbols: 14 } }
            resource_to_add_mod_list { pucch_resource_id: 1 starting_prb: 1 format1 { nrof_symbols: 14 } }
            resource_to_add_mod_list { pucch_resource_id: 2 starting_prb: 2
              format3 { nrof_symbols: 14 nrof_prbs: 2 } }
            resource_set_to_add_mod_list { resource_list: 0 }
            resource_set_to_add_mod_list { pucch_resource_set_id: 1 resource_list: 2 }
            format3 { max_code_rate: 0.25 })"},
         {"@PORTS",
          "cdm_type: CDM_TYPE_FD_CDM2 density: CSI_RS_DENSITY_ONE freq_band { nrof_rbs: 108 }"},
         {"@IN_SLOT_5", "periodicity_and_offset { periodicity: 20 offset: 5 }"},
         {"@NZP", R"(resource_mapping { nrof_ports: 2 frequency_domain_allocation: '000001'
            first_ofdm_symbol_in_time_domain: 12 @PORTS } @IN_SLOT_5
            power_control_offset: -3 power_control_offset_ss: 3 ssb_index: 0)"},
         {"@ZP_UNDER_IM", R"(resource_mapping { nrof_ports: 4 frequency_domain_allocation: '100'
            first_ofdm_symbol_in_time_domain: 12 @PORTS } @IN_SLOT_5)"},
         {"@ZP_MAPPING", R"(resource_mapping { nrof_ports: 4 frequency_domain_allocation: '001'
            first_ofdm_symbol_in_time_domain: 13 @PORTS })"},
         {"@LTE", R"(lte_crs_to_match_around {
            carrier_freq_dl: 900 carrier_bandwidth_dl: 50 nrof_crs_ports: 2 v_shift: 1 })"},
         {"@ODD_SLOTS", R"(bitmaps { resource_blocks: '0000000000000000000000000000001111'
            symbols_in_resource_block: '00000110000000' periodicity_and_pattern: '01' })"},
         {"@TWO_SLOTS", R"(bitmaps { resource_blocks: '00000000000000000000000000000000000011'
            symbols_in_resource_block: '0001000000000000000000010000' })"},
         {"@REPORT", R"(nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_rs_resources: 0 }
            csi_resource_config_to_add_mod_list { nzp_csi_rs_resource_set_list: 0 }
            csi_report_config_to_add_mod_list { report_quantity: REPORT_QUANTITY_CRI_RI_PMI_CQI
              cqi_table: 1 codebook_config { type_i_single_panel {} })"}});
  }
  return text;
}

constexpr const char* kSharedSpectrumCell = R"(
  nrof_dl_ports: 2 max_timing_advance_us: 20
  nzp_csi_rs_resources { @NZP }
  zp_csi_rs_resources { @ZP_UNDER_IM }
  zp_csi_rs_resources { zp_csi_rs_resource_id: 1 @ZP_MAPPING @IN_SLOT_5 }
  rate_match_patterns { @ODD_SLOTS }
  rate_match_patterns { rate_match_pattern_id: 7 @TWO_SLOTS }
  system_information { sib1_bytes: 100 si_message_bytes: [50, 372] sib1_repetition_ms: 40 }
  serving_cell_config_common {
    ssb_positions_in_burst: '1100' ssb_periodicity_serving_cell: 20 dmrs_type_a_position: 2 @LTE
    pdcch_config_sib1 { control_resource_set_zero: 1 }
    si_scheduling_info { si_window_length: 20
      scheduling_info_list { si_periodicity: 8 } scheduling_info_list { si_periodicity: 16 } }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 15 carrier_bandwidth: 106 }
        ssb_first_subcarrier: 27 ssb_pattern: SSB_PATTERN_CASE_A }
      initial_downlink_bwp { generic_parameters { nrof_rbs: 24 } @COMMON_PDCCH }
      bcch_config { modification_period_coeff: 4 }
      pcch_config { default_paging_cycle: 128 frames_per_paging_frame: 2 paging_frame_offset: 1 ns: 2
        first_pdcch_monitoring_occasion_of_po: [3, 8] } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 15 carrier_bandwidth: 106 } }
      time_alignment_timer_common: 10240
      initial_uplink_bwp {
        generic_parameters { nrof_rbs: 24 }
        pucch_config_common { pucch_resource_common: 11 }
        rach_config_common {
          rach_config_generic { prach_configuration_index: 16 msg1_fdm: 1 msg1_frequency_start: 4
            ra_response_window: 10 }
          ssb_per_rach_occasion: 1 cb_preambles_per_ssb: 32 ra_contention_resolution_timer: 64 }
        msg_a_config_common { msg_a_cb_preambles_per_ssb_per_shared_ro: 8 msg_b_response_window: 40
          msg_a_pusch_resource_group_a { msg_a_mcs: 3 msg_a_pusch_time_domain_offset: 3 length: 14
            mapping_type_msg_a_pusch: MAPPING_TYPE_A guard_band_msg_a_pusch: 1
            frequency_start_msg_a_pusch: 10 nrof_prbs_per_msg_a_po: 2 nrof_msg_a_po_fdm: 2 } } } } })";

constexpr const char* kSharedSpectrumUe = R"(
  rnti: 40000 starts_in_fallback: true
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 1 red_cap: RED_CAP_R18
    half_duplex_fdd_type_a_red_cap: true bwp_switching_delay: 2 additional_dmrs_dl_alt: true }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC }
  mac_cell_group_config { time_alignment_timer: 500
    drx_config { drx_on_duration_timer: 10 drx_inactivity_timer: 20 drx_retransmission_timer_dl: 8
      drx_long_cycle: 40 } }
  meas_gap_config { gap_offset: 30 mgl: 5.5 mgrp: 40 }
  serving_cells {
    bwp_inactivity_timer: 20 ssb_index: 1 @LTE
    rate_match_pattern_to_add_mod_list { rate_match_pattern_id: 2 @TWO_SLOTS }
    initial_downlink_bwp {
      pdcch_config { search_spaces_to_add_mod_list { @OWN_SPACE } }
      pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1
        static_bundling { bundle_size: PRB_BUNDLE_SIZE_WIDEBAND }
        zp_csi_rs_resource_to_add_mod_list { @ZP_UNDER_IM }
        p_zp_csi_rs_resource_set { zp_csi_rs_resource_id_list: 0 } } }
    downlink_bwp_to_add_mod_list {
      bwp_id: 1
      bwp_common { generic_parameters { nrof_rbs: 106 } pdcch_config_common { @COMMON_SPACE } }
      bwp_dedicated {
        pdcch_config {
          control_resource_set_to_add_mod_list { control_resource_set_id: 1
            frequency_domain_resources: '00001111' duration: 2 }
          search_spaces_to_add_mod_list { control_resource_set_id: 1 @OWN_SPACE } }
        pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1 vrb_to_prb_interleaver: 4
          dmrs_downlink_for_pdsch_mapping_type_a {} dmrs_downlink_for_pdsch_mapping_type_b {}
          pdsch_time_domain_allocation_list { mapping_type: MAPPING_TYPE_A start_symbol: 2 length: 12 }
          pdsch_time_domain_allocation_list { k0: 3 mapping_type: MAPPING_TYPE_A start_symbol: 2 length: 12 }
          minimum_scheduling_offset_k0: [2, 0]
          dynamic_bundling { bundle_size_set1: PRB_BUNDLE_SIZE_N4_WIDEBAND }
          zp_csi_rs_resource_to_add_mod_list { @ZP_UNDER_IM }
          zp_csi_rs_resource_to_add_mod_list { zp_csi_rs_resource_id: 1 @ZP_MAPPING @IN_SLOT_5 }
          zp_csi_rs_resource_to_add_mod_list { zp_csi_rs_resource_id: 2 @ZP_MAPPING }
          p_zp_csi_rs_resource_set { zp_csi_rs_resource_id_list: 0 }
          sp_zp_csi_rs_resource_sets_to_add_mod_list { zp_csi_rs_resource_set_id: 5
            zp_csi_rs_resource_id_list: 1 }
          aperiodic_zp_csi_rs_resource_sets_to_add_mod_list { zp_csi_rs_resource_set_id: 1
            zp_csi_rs_resource_id_list: 2 }
          rate_match_pattern_to_add_mod_list { @ODD_SLOTS }
          rate_match_pattern_to_add_mod_list { rate_match_pattern_id: 1 control_resource_set: 1 }
          rate_match_pattern_group1 { bwp_level: 0 }
          rate_match_pattern_group2 { cell_level: 2 } } } }
    uplink_config {
      uplink_bwp_to_add_mod_list { bwp_id: 1 bwp_common { generic_parameters { nrof_rbs: 106 } } }
      initial_uplink_bwp {
        pucch_config {
          resource_to_add_mod_list { format1 { starting_symbol_index: 3 nrof_symbols: 10 } }
          resource_to_add_mod_list { pucch_resource_id: 1 starting_prb: 1
            format3 { starting_symbol_index: 3 nrof_symbols: 10 nrof_prbs: 2 } }
          resource_set_to_add_mod_list { resource_list: 0 }
          resource_set_to_add_mod_list { pucch_resource_set_id: 1 resource_list: 1 }
          format3 { max_code_rate: 0.15 simultaneous_harq_ack_csi: true additional_dmrs: true pi2_bpsk: true }
          scheduling_request_resource_to_add_mod_list { periodicity_and_offset { periodicity: 10 offset: 3 } }
          dl_data_to_ul_ack: [2, 3, 4, 5] }
        pusch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1 minimum_scheduling_offset_k2: 3
          dmrs_uplink_for_pusch_mapping_type_a {} dmrs_uplink_for_pusch_mapping_type_b {}
          uci_on_pusch { semi_static {} } }
        srs_config {
          srs_resource_set_to_add_mod_list { srs_resource_id_list: 0 usage: SRS_USAGE_CODEBOOK }
          srs_resource_to_add_mod_list { nrof_srs_ports: 1 transmission_comb { size: 2 }
            resource_mapping { start_position: 1 nrof_symbols: 1 } freq_domain_shift: 12
            periodic { periodicity: 10 offset: 7 } } } } }
    csi_meas_config {
      nzp_csi_rs_resource_to_add_mod_list { @NZP }
      csi_im_resource_to_add_mod_list { csi_im_resource_element_pattern: 1 subcarrier_location: 8
        symbol_location: 12 freq_band { nrof_rbs: 108 } @IN_SLOT_5 }
      @REPORT periodic { report_slot_config { periodicity: 20 offset: 6 } pucch_resource: 1 } } } })";

constexpr const char* kFr2Cell = R"(
  nrof_dl_ports: 2 max_timing_advance_us: 10
  nzp_csi_rs_resources { @NZP }
  system_information { sib1_bytes: 100 si_message_bytes: 50 }
  serving_cell_config_common {
    ssb_positions_in_burst: '1100000000000000000000000000000000000000000000000000000000000000'
    ssb_periodicity_serving_cell: 20 dmrs_type_a_position: 2 pdcch_config_sib1 {}
    si_scheduling_info { si_window_length: 5 scheduling_info_list { si_periodicity: 8 } }
    tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 0.625
      nrof_downlink_slots: 3 nrof_downlink_symbols: 10 nrof_uplink_slots: 1 nrof_uplink_symbols: 2 } }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 120 carrier_bandwidth: 66 }
        ssb_first_subcarrier: 5 ssb_pattern: SSB_PATTERN_CASE_D }
      initial_downlink_bwp { generic_parameters { nrof_rbs: 66 } @COMMON_PDCCH }
      pcch_config { default_paging_cycle: 32 frames_per_paging_frame: 1 ns: 1 } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 120 carrier_bandwidth: 66 } }
      initial_uplink_bwp {
        generic_parameters { nrof_rbs: 66 }
        pucch_config_common { pucch_resource_common: 11 }
        rach_config_common {
          rach_config_generic { prach_configuration_index: 128 msg1_fdm: 1 msg1_frequency_start: 4
            ra_response_window: 80 }
          ssb_per_rach_occasion: 1 cb_preambles_per_ssb: 32 ra_contention_resolution_timer: 8
          msg1_subcarrier_spacing: 120 }
        msg_a_config_common { msg_a_cb_preambles_per_ssb_per_shared_ro: 8 msg_b_response_window: 320
          msg_a_pusch_resource_group_a { msg_a_pusch_time_domain_offset: 5 length: 14
            mapping_type_msg_a_pusch: MAPPING_TYPE_B frequency_start_msg_a_pusch: 10
            nrof_prbs_per_msg_a_po: 4 nrof_msg_a_po_fdm: 1 } } } } })";

constexpr const char* kFr2Ue = R"(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 1 }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC }
  serving_cells {
    ssb_index: 0
    uplink_config { initial_uplink_bwp { pucch_config {
      resource_to_add_mod_list { format1 { nrof_symbols: 7 } }
      resource_to_add_mod_list { pucch_resource_id: 1 starting_prb: 1
        format4 { starting_symbol_index: 7 nrof_symbols: 7 occ_length: 4 occ_index: 3 } }
      resource_set_to_add_mod_list { resource_list: 0 }
      format4 { max_code_rate: 0.35 }
      scheduling_request_resource_to_add_mod_list { periodicity_and_offset { periodicity: 40 offset: 9 } } } } }
    csi_meas_config {
      nzp_csi_rs_resource_to_add_mod_list { @NZP }
      @REPORT periodic { report_slot_config { periodicity: 40 offset: 14 } pucch_resource: 1 } } } })";

constexpr const char* kExtendedPrefixCell = R"(
  nrof_dl_ports: 1
  serving_cell_config_common {
    dmrs_type_a_position: 2
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 60 carrier_bandwidth: 51 } }
      initial_downlink_bwp {
        generic_parameters { nrof_rbs: 51 extended_cyclic_prefix: true }
        pdcch_config_common { control_resource_set_zero { nrof_rbs: 24 duration: 2 } @COMMON_SPACE } } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 60 carrier_bandwidth: 51 } }
      initial_uplink_bwp { generic_parameters { nrof_rbs: 51 extended_cyclic_prefix: true } } } })";

constexpr const char* kExtendedPrefixUe = R"(
  rnti: 1
  capability { max_number_mimo_layers_pdsch: 1 max_number_mimo_layers_cb_pusch: 1 }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC }
  serving_cells { uplink_config { initial_uplink_bwp {
    pucch_config { resource_to_add_mod_list { format1 { nrof_symbols: 12 } }
      resource_set_to_add_mod_list { resource_list: 0 } }
    pusch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1
      pusch_time_domain_allocation_list { mapping_type: MAPPING_TYPE_B start_symbol: 2 length: 10 } }
    srs_config { srs_resource_to_add_mod_list { nrof_srs_ports: 1 transmission_comb { size: 2 }
      resource_mapping { nrof_symbols: 1 } periodic { periodicity: 10 } } } } } })";

}  // namespace

BuiltCell Sample(const std::string& cell, const std::string& ue) {
  BuiltCell sample;
  *sample.scheduler.add_cells() = ParseText<v1::CellConfig>(WithSharedParts(cell));
  sample.ues.push_back(ParseText<v1::UeConfig>(WithSharedParts(ue)));
  return sample;
}

BuiltCell SharedSpectrumCell() { return Sample(kSharedSpectrumCell, kSharedSpectrumUe); }
BuiltCell Fr2Cell() { return Sample(kFr2Cell, kFr2Ue); }
BuiltCell ExtendedPrefixCell() { return Sample(kExtendedPrefixCell, kExtendedPrefixUe); }

}  // namespace nrsched::test
