#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr const char* kRepetitionCell = R"(
  nrof_dl_ports: 2
  serving_cell_config_common {
    ssb_positions_in_burst: '1000' ssb_periodicity_serving_cell: 20 dmrs_type_a_position: 2
    tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 2.5
      nrof_downlink_slots: 3 nrof_downlink_symbols: 10 nrof_uplink_slots: 1 nrof_uplink_symbols: 2 } }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 }
        ssb_pattern: SSB_PATTERN_CASE_C }
      initial_downlink_bwp { generic_parameters { nrof_rbs: 51 } pdcch_config_common {
        control_resource_set_zero { nrof_rbs: 24 duration: 2 } @COMMON_SPACE ra_search_space: 1 } } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 } }
      initial_uplink_bwp {
        generic_parameters { nrof_rbs: 51 }
        pucch_config_common { pucch_resource_common: 11 }
        number_of_msg3_repetitions_list: [1, 2, 8, 16] mcs_msg3_repetitions: [0, 1, 2, 3, 4, 5, 6, 9]
        rach_config_common {
          rach_config_generic { prach_configuration_index: 159 msg1_fdm: 1 msg1_frequency_start: 30
            ra_response_window: 20 }
          msg1_subcarrier_spacing: 30 ssb_per_rach_occasion: 1 cb_preambles_per_ssb: 32
          ra_contention_resolution_timer: 64
          feature_combination_preambles_list { feature_combination { msg3_repetitions: true }
            start_preamble_for_this_partition: 32
            number_of_preambles_per_ssb_for_this_partition: 16 } } } } })";

constexpr const char* kRepetitionUe = R"(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 2
    pdsch_processing_type2: true pusch_processing_type2: true }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC cs_rnti: 40001 }
  rlc_bearer_to_add_mod_list { logical_channel_identity: 4
    mac_logical_channel_config { priority: 1 logical_channel_sr_mask: true }
    qos { packet_delay_budget_ms: 50 packet_error_rate: 0.02 } }
  serving_cells {
    pdsch_serving_cell_config { processing_type2_enabled: true code_block_group_transmission {
      max_code_block_groups_per_transport_block: 4 code_block_group_flush_indicator: true } }
    initial_downlink_bwp {
      pdcch_config {
        control_resource_set_to_add_mod_list { control_resource_set_id: 1
          frequency_domain_resources: '00001111' duration: 2 tci_present_in_dci: true }
        search_spaces_to_add_mod_list { search_space_id: 2 control_resource_set_id: 1
          search_space_type: SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT @MONITORING } }
      pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1
        dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 0 }
        pdsch_time_domain_allocation_list { @DOWN }
        pdsch_time_domain_allocation_list { @DOWN repetition_number: 8 }
        pdsch_time_domain_allocation_list_dci_1_2 { mapping_type: MAPPING_TYPE_B start_symbol: 2 length: 4 }
        dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2 { dmrs_additional_position: 0 }
        dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2 { dmrs_additional_position: 0 }
        resource_allocation_type1_granularity_dci_1_2: 4 mcs_table_dci_1_2: MCS_TABLE_QAM64_LOW_SE
        harq_process_number_size_dci_1_2: 3 number_of_bits_for_rv_dci_1_2: 1 }
      sps_config_to_add_mod_list { periodicity: 40 nrof_harq_processes: 2 }
      sps_config_to_add_mod_list { sps_config_index: 5 periodicity: 5 nrof_harq_processes: 2
        harq_proc_id_offset: 2 pdsch_aggregation_factor: 2 mcs_table: MCS_TABLE_QAM64_LOW_SE } }
    uplink_config {
      pusch_serving_cell_config { processing_type2_enabled: true
        code_block_group_transmission { max_code_block_groups_per_transport_block: 2 } }
      initial_uplink_bwp {
        @SRS
        pucch_config { @PUCCH dl_data_to_ul_ack: [2, 3, 4, 6] dl_data_to_ul_ack_dci_1_2: [1, 2]
          number_of_bits_for_pucch_resource_indicator_dci_1_2: 1
          scheduling_request_resource_to_add_mod_list { resource: 1
            periodicity_and_offset { periodicity: 10 offset: 4 } } }
        pusch_config { @CODEBOOK available_slot_counting: true
          pusch_time_domain_allocation_list_dci_0_1 { @UP number_of_repetitions: 1 }
          pusch_time_domain_allocation_list_dci_0_1 { @UP number_of_repetitions: 4 number_of_slots_tboms: 8 }
          frequency_hopping: FREQUENCY_HOPPING_INTER_SLOT frequency_hopping_offset_lists: [10, 20, 25, 30]
          dmrs_bundling_pusch_config { pusch_time_domain_window_length: 4 pusch_frequency_hopping_interval: 5 }
          dynamic_transform_precoder_field_presence_dci_0_1: true priority_indicator_dci_0_1: true
          pusch_rep_type_indicator_dci_0_2: PUSCH_REP_TYPE_B
          pusch_time_domain_allocation_list_dci_0_2 { start_symbol: 12 length: 4 number_of_repetitions: 4 }
          invalid_symbol_pattern { symbols: '00000000000001' periodicity_and_pattern: '00001' }
          number_of_invalid_symbols_for_dl_ul_switching: 2
          frequency_hopping_dci_0_2: FREQUENCY_HOPPING_INTER_REPETITION
          frequency_hopping_offset_lists_dci_0_2: [12, 16, 24, 28]
          resource_allocation_type1_granularity_dci_0_2: 2 harq_process_number_size_dci_0_2: 2
          antenna_ports_field_presence_dci_0_2: true max_rank_dci_0_2: 1
          dmrs_uplink_for_pusch_mapping_type_a_dci_0_2 {} dmrs_uplink_for_pusch_mapping_type_b_dci_0_2 {} }
        configured_grant_config_to_add_mod_list { periodicity: 40 nrof_harq_processes: 2 rep_k: 2
          rep_k_rv: REP_K_RV_S1_0231 cg_dmrs_configuration { dmrs_additional_position: 1 }
          frequency_hopping: FREQUENCY_HOPPING_INTER_SLOT
          rrc_configured_uplink_grant { time_domain_offset: 44 frequency_domain_allocation: 163
            antenna_port: 2 precoding_and_number_of_layers: 1 mcs_and_tbs: 5 frequency_hopping_offset: 10 } }
        configured_grant_config_to_add_mod_list { configured_grant_config_index: 7 periodicity: 20
          nrof_harq_processes: 2 harq_proc_id_offset2: 2 } } } })";

constexpr const char* kSatelliteCell = R"(
  nrof_dl_ports: 1 max_timing_advance_us: 26000
  serving_cell_config_common {
    dmrs_type_a_position: 2 ntn_config { cell_specific_koffset: 30 }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 15 carrier_bandwidth: 25 } }
      initial_downlink_bwp {
        generic_parameters { nrof_rbs: 25 }
        pdcch_config_common { control_resource_set_zero { nrof_rbs: 24 duration: 2 } @COMMON_SPACE } } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 15 carrier_bandwidth: 25 } }
      initial_uplink_bwp { generic_parameters { nrof_rbs: 25 } } } })";

constexpr const char* kSatelliteUe = R"(
  rnti: 1
  capability { max_number_mimo_layers_pdsch: 1 max_number_mimo_layers_cb_pusch: 2 }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC }
  serving_cells {
    pdsch_serving_cell_config { nrof_harq_processes_for_pdsch: 32
      downlink_harq_feedback_disabled: '00000000000000001111111111111111' }
    initial_downlink_bwp {
      pdcch_config { search_spaces_to_add_mod_list { @OWN_SPACE } }
      pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1 pdsch_aggregation_factor: 4
        harq_process_number_size_dci_1_1: 5 } }
    uplink_config {
      pusch_serving_cell_config { nrof_harq_processes_for_pusch: 32 }
      initial_uplink_bwp { @SRS pucch_config { @PUCCH dl_data_to_ul_ack: [16, 31] }
        pusch_config { @CODEBOOK pusch_aggregation_factor: 2 harq_process_number_size_dci_0_1: 5 } } } })";

constexpr const char* kFr2Part2Cell = R"(
  nrof_dl_ports: 2 max_timing_advance_us: 8
  serving_cell_config_common {
    ssb_positions_in_burst: '1000000000000000000000000000000000000000000000000000000000000000'
    ssb_periodicity_serving_cell: 20 dmrs_type_a_position: 2
    tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 0.625
      nrof_downlink_slots: 16 nrof_uplink_slots: 3 } }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 480 carrier_bandwidth: 66 }
        ssb_pattern: SSB_PATTERN_CASE_F }
      initial_downlink_bwp { generic_parameters { nrof_rbs: 66 } pdcch_config_common {
        common_control_resource_set { control_resource_set_id: 1 frequency_domain_resources: '1111'
          duration: 2 }
        common_search_space_list { search_space_id: 1 search_space_type: SEARCH_SPACE_TYPE_COMMON
          @IN_GROUPS } } } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 480 carrier_bandwidth: 66 } }
      initial_uplink_bwp { generic_parameters { nrof_rbs: 66 } } } })";

constexpr const char* kFr2Part2Ue = R"(
  rnti: 1
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 2 }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC }
  serving_cells {
    initial_downlink_bwp {
      pdcch_config { search_spaces_to_add_mod_list { search_space_id: 2
        search_space_type: SEARCH_SPACE_TYPE_UE_SPECIFIC @IN_GROUPS } }
      pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1
        pdsch_time_domain_allocation_list_for_multi_pdsch { pdsch_tdra_list { @DOWN } }
        pdsch_time_domain_allocation_list_for_multi_pdsch { pdsch_tdra_list { @DOWN }
          pdsch_tdra_list { k0: 1 @DOWN } pdsch_tdra_list { k0: 128 @DOWN } } } }
    uplink_config { initial_uplink_bwp { @SRS pucch_config { @PUCCH dl_data_to_ul_ack: [8, 127] }
      pusch_config { @CODEBOOK
        pusch_time_domain_allocation_list_for_multi_pusch { k2: 16
          pusch_allocation_list { @UP } pusch_allocation_list { @UP } }
        pusch_time_domain_allocation_list_for_multi_pusch {
          pusch_allocation_list { extended_k2: 17 @UP }
          pusch_allocation_list { extended_k2: 37 @UP } } } } } })";

}  // namespace

BuiltCell RepetitionCell() { return Sample(kRepetitionCell, kRepetitionUe); }
BuiltCell SatelliteCell() { return Sample(kSatelliteCell, kSatelliteUe); }
BuiltCell Fr2Part2Cell() { return Sample(kFr2Part2Cell, kFr2Part2Ue); }

}  // namespace nrsched::test
