#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr const char* kArrayCell = R"(
  nrof_dl_ports: 32 max_timing_advance_us: 10
  nzp_csi_rs_resources { @ARRAY_RS }
  nzp_csi_rs_resources { @TRS_1 } nzp_csi_rs_resources { @TRS_2 }
  nzp_csi_rs_resources { @TRS_3 } nzp_csi_rs_resources { @TRS_4 }
  nzp_csi_rs_resources { @BEAM_0 } nzp_csi_rs_resources { @BEAM_1 }
  nzp_csi_rs_resources { @MOBILITY }
  zp_csi_rs_resources { @HOLE }
  serving_cell_config_common {
    ssb_positions_in_burst: '1100' ssb_periodicity_serving_cell: 20 dmrs_type_a_position: 2
    tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 2.5
      nrof_downlink_slots: 3 nrof_downlink_symbols: 6 nrof_uplink_slots: 1 nrof_uplink_symbols: 6 } }
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 }
        ssb_pattern: SSB_PATTERN_CASE_C }
      initial_downlink_bwp { generic_parameters { nrof_rbs: 51 } pdcch_config_common {
        control_resource_set_zero { nrof_rbs: 24 duration: 2 } @COMMON_SPACE } } }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 } }
      initial_uplink_bwp { generic_parameters { nrof_rbs: 51 } } } })";

constexpr const char* kPairing = R"(
  scheduling_options { downlink { max_mu_mimo_layers: 16 } uplink { max_mu_mimo_layers: 8 }
    frequency_selective_uplink: true max_channel_age_ms: 20 })";

constexpr const char* kReportingUe = R"(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 8 max_number_mimo_layers_cb_pusch: 2
    type1_multi_panel: true type2: true simultaneous_csi_reports_per_cc: 4 beam_report_timing: 14 }
  physical_cell_group_config { @DYNAMIC sp_csi_rnti: 40001 }
  @BEARER
  serving_cells {
    csi_rs_resource_list_mobility { @MOBILITY }
    initial_downlink_bwp { @CONTROL
      pdsch_config { @RECEIVES max_nrof_code_words_scheduled_by_dci: 2
        dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 1 dmrs_type: 2 max_length: 2
          phase_tracking_rs { frequency_density: [4, 24] time_density: [10, 17, 23]
            resource_element_offset: 1 epre_ratio: 1 } } } }
    uplink_config { initial_uplink_bwp {
      @FEEDBACK
      pusch_config { @CODEBOOK @K2_ROWS
        uci_on_pusch { semi_static { beta_offset_csi_part2_index1: 3 beta_offset_csi_part2_index2: 4 } } }
      srs_config {
        srs_resource_set_to_add_mod_list { srs_resource_id_list: 0 usage: SRS_USAGE_CODEBOOK }
        srs_resource_to_add_mod_list { nrof_srs_ports: 2 transmission_comb { size: 4 } @48_RBS
          resource_mapping { nrof_symbols: 1 } periodic { periodicity: 20 offset: 3 } } } } }
    csi_meas_config {
      @MEASURES
      nzp_csi_rs_resource_to_add_mod_list { @TRS_1 } nzp_csi_rs_resource_to_add_mod_list { @TRS_2 }
      nzp_csi_rs_resource_to_add_mod_list { @TRS_3 } nzp_csi_rs_resource_to_add_mod_list { @TRS_4 }
      nzp_csi_rs_resource_to_add_mod_list { @BEAM_0 } nzp_csi_rs_resource_to_add_mod_list { @BEAM_1 }
      nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_resource_set_id: 1 trs_info: true
        nzp_csi_rs_resources: [4, 3, 2, 1] }
      nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_resource_set_id: 2 nzp_csi_rs_resources: [5, 6] }
      csi_resource_config_to_add_mod_list { csi_resource_config_id: 2 nzp_csi_rs_resource_set_list: 1 }
      csi_resource_config_to_add_mod_list { csi_resource_config_id: 3 nzp_csi_rs_resource_set_list: 2 }
      csi_report_config_to_add_mod_list { @OF_CHANNEL
        codebook_config { type_i_single_panel { n1: 8 n2: 2 } }
        periodic { report_slot_config { periodicity: 20 offset: 14 } pucch_resource: 3 } }
      csi_report_config_to_add_mod_list { report_config_id: 1 @OF_CHANNEL aperiodic { @K2_LIST }
        codebook_config { type_ii { n1: 8 n2: 2 number_of_beams: 4 phase_alphabet_size: 8
          subband_amplitude: true } }
        report_freq_configuration { subband_cqi: true subband_pmi: true } }
      csi_report_config_to_add_mod_list { report_config_id: 2 aperiodic { @K2_LIST }
        resources_for_channel_measurement: 3 report_quantity: REPORT_QUANTITY_CRI_RSRP
        nrof_reported_rs: 2 }
      csi_report_config_to_add_mod_list { report_config_id: 3 @OF_CHANNEL
        semi_persistent_on_pusch { report_slot_config: 20 @K2_LIST }
        codebook_config { type_i_multi_panel { ng: 2 n1: 4 n2: 2 codebook_mode: 2 ri_restriction: '0011' } }
        report_freq_configuration { subband_pmi: true csi_reporting_band: '0111101' } subband_size: 2 }
      report_trigger_size: 2
      aperiodic_trigger_state_list { associated_report_config_info_list: 1 }
      aperiodic_trigger_state_list { associated_report_config_info_list: [1, 2] }
      semi_persistent_on_pusch_trigger_state_list: 3 } })";

constexpr const char* kEightPortUe = R"(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 4 max_number_mimo_layers_cb_pusch: 8
    pusch_trans_coherence: CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT
    codebook_types_ul: [CODEBOOK_TYPE_UL_CODEBOOK2, CODEBOOK_TYPE_UL_CODEBOOK4]
    ul_full_power_modes: [UL_FULL_POWER_TRANSMISSION_MODE1, UL_FULL_POWER_TRANSMISSION_MODE2]
    full_power_tpmis_two_ports: '01' full_power_tpmi_group_four_ports: 4
    full_power_tpmi_group_eight_ports: 1 srs_tx_port_switch_tx: 2 srs_tx_port_switch_rx: 4 }
  physical_cell_group_config { @DYNAMIC }
  @BEARER
  serving_cells {
    initial_downlink_bwp { @CONTROL pdsch_config { @RECEIVES
      dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 1 dmrs_type_enh: true } } }
    uplink_config { initial_uplink_bwp {
      @FEEDBACK
      pusch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1 @K2_ROWS
        tx_config: TX_CONFIG_CODEBOOK max_rank: 8 codebook_type_ul: CODEBOOK_TYPE_UL_CODEBOOK2
        ul_full_power_transmission: UL_FULL_POWER_TRANSMISSION_MODE2
        dmrs_uplink_for_pusch_mapping_type_a { dmrs_additional_position: 1 max_length: 2 } }
      srs_config {
        srs_resource_set_to_add_mod_list { srs_resource_id_list: [0, 1] usage: SRS_USAGE_CODEBOOK }
        srs_resource_set_to_add_mod_list { srs_resource_set_id: 1 srs_resource_id_list: 2
          @SWITCHES available_slot_offset_list: [0, 2] }
        srs_resource_set_to_add_mod_list { srs_resource_set_id: 2 srs_resource_id_list: 3
          @SWITCHES available_slot_offset_list: [1, 3] }
        srs_resource_to_add_mod_list { nrof_srs_ports: 8 ports8_tdm: true transmission_comb { size: 4 }
          resource_mapping { start_position: 5 nrof_symbols: 2 } @48_RBS
          semi_persistent { periodicity: 20 offset: 3 } }
        srs_resource_to_add_mod_list { srs_resource_id: 1 nrof_srs_ports: 2 transmission_comb { size: 4 }
          resource_mapping { start_position: 3 nrof_symbols: 1 } @48_RBS
          semi_persistent { periodicity: 20 offset: 3 } }
        srs_resource_to_add_mod_list { srs_resource_id: 2 @TWO_HOPS }
        srs_resource_to_add_mod_list { srs_resource_id: 3 @TWO_HOPS } } } }
    csi_meas_config {
      @MEASURES
      csi_ssb_resource_set_to_add_mod_list { csi_ssb_resource_list: [1, 0] }
      csi_resource_config_to_add_mod_list { csi_resource_config_id: 2 csi_ssb_resource_set_list: 0 }
      csi_report_config_to_add_mod_list { @OF_CHANNEL
        codebook_config { type_i_single_panel { n1: 16 n2: 1 codebook_mode: 2 ri_restriction: '00001111'
          codebook_subset_restriction: '1111111111111111111111111111111111111111111111111111111111111100' } }
        semi_persistent_on_pucch { report_slot_config { periodicity: 20 offset: 14 } pucch_resource: 3 } }
      csi_report_config_to_add_mod_list { report_config_id: 1 resources_for_channel_measurement: 2
        report_quantity: REPORT_QUANTITY_SSB_INDEX_RSRP
        periodic { report_slot_config { periodicity: 40 offset: 19 } pucch_resource: 3 } } } })";

constexpr const char* kNonCodebookUe = R"(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 1
    max_number_mimo_layers_non_cb_pusch: 4 type2_port_selection: true
    srs_tx_port_switch_tx: 1 srs_tx_port_switch_rx: 2
    pdsch_reception_without_scheduling_restriction: true }
  physical_cell_group_config { @DYNAMIC }
  @BEARER
  serving_cells {
    initial_downlink_bwp { @CONTROL pdsch_config { @RECEIVES } }
    uplink_config {
      pusch_serving_cell_config { max_mimo_layers: 2 }
      initial_uplink_bwp {
        @FEEDBACK
        pusch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1 @K2_ROWS
          tx_config: TX_CONFIG_NON_CODEBOOK
          dmrs_uplink_for_pusch_mapping_type_a { dmrs_type: 2 dmrs_type_enh: true
            phase_tracking_rs { max_nrof_ports: 2 ptrs_power: 1 time_density: [0, 10, 29] } } }
        srs_config {
          srs_resource_set_to_add_mod_list { srs_resource_id_list: [0, 1, 2]
            usage: SRS_USAGE_NON_CODEBOOK associated_csi_rs: 0 }
          srs_resource_set_to_add_mod_list { srs_resource_set_id: 1 srs_resource_id_list: [3, 4]
            usage: SRS_USAGE_ANTENNA_SWITCHING }
          srs_resource_to_add_mod_list { @ONE_LAYER transmission_comb { size: 2 } }
          srs_resource_to_add_mod_list { srs_resource_id: 1 @ONE_LAYER ptrs_port_index: 1
            transmission_comb { size: 2 cyclic_shift: 4 } }
          srs_resource_to_add_mod_list { srs_resource_id: 2 @ONE_LAYER
            transmission_comb { size: 2 comb_offset: 1 } }
          srs_resource_to_add_mod_list { srs_resource_id: 3 @ONE_ANTENNA
            resource_mapping { start_position: 5 nrof_symbols: 2 repetition_factor: 2 } }
          srs_resource_to_add_mod_list { srs_resource_id: 4 @ONE_ANTENNA
            resource_mapping { start_position: 2 nrof_symbols: 2 repetition_factor: 2 } } } } }
    csi_meas_config {
      @MEASURES
      csi_report_config_to_add_mod_list { @OF_CHANNEL aperiodic { @K2_LIST }
        codebook_config { type_ii_port_selection { number_of_beams: 2 phase_alphabet_size: 4
          port_selection_sampling_size: 2 } } }
      report_trigger_size: 1
      aperiodic_trigger_state_list { associated_report_config_info_list: 0 } } })";

constexpr const char* kSingleCarrierUe = R"(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 2 max_number_mimo_layers_cb_pusch: 2 }
  physical_cell_group_config { @DYNAMIC }
  @BEARER
  serving_cells {
    initial_downlink_bwp { @CONTROL pdsch_config { resource_allocation: RESOURCE_ALLOCATION_TYPE1 } }
    uplink_config { initial_uplink_bwp {
      @FEEDBACK @SRS
      pusch_config { @CODEBOOK pusch_time_domain_allocation_list { k2: 2 mapping_type: MAPPING_TYPE_A length: 13 }
        dmrs_uplink_for_pusch_mapping_type_a { phase_tracking_rs { sample_density: [1, 8, 16, 32, 48]
          time_density_transform_precoding: true } } } } } })";

std::string OnePortRs(int id, int symbol, int slot, int ssb) {
  return absl::StrCat("nzp_csi_rs_resource_id: ", id, " ssb_index: ", ssb,
                      " periodicity_and_offset { periodicity: 40 offset: ", slot,
                      " } resource_mapping { first_ofdm_symbol_in_time_domain: ", symbol,
                      R"( nrof_ports: 1 cdm_type: CDM_TYPE_NO_CDM density: CSI_RS_DENSITY_THREE
                      frequency_domain_allocation: '0001' freq_band { nrof_rbs: 52 } })");
}

std::string WithMimoParts(std::string text) {
  for (int depth = 0; depth < 3; ++depth) {
    text = absl::StrReplaceAll(
        text,
        {{"@ARRAY_RS", R"(resource_mapping { nrof_ports: 32 cdm_type: CDM_TYPE_CDM4_FD2_TD2
            density: CSI_RS_DENSITY_ONE frequency_domain_allocation: '001111' freq_band { nrof_rbs: 52 }
            first_ofdm_symbol_in_time_domain: 5 first_ofdm_symbol_in_time_domain2: 7 } @IN_SLOT_1)"},
         {"@HOLE", R"(resource_mapping { nrof_ports: 4 cdm_type: CDM_TYPE_FD_CDM2
            density: CSI_RS_DENSITY_ONE frequency_domain_allocation: '100' freq_band { nrof_rbs: 52 }
            first_ofdm_symbol_in_time_domain: 12 } @IN_SLOT_1)"},
         {"@IN_SLOT_1", "periodicity_and_offset { periodicity: 20 offset: 1 }"},
         {"@TRS_1", OnePortRs(1, 4, 5, 0)},
         {"@TRS_2", OnePortRs(2, 8, 5, 0)},
         {"@TRS_3", OnePortRs(3, 4, 6, 0)},
         {"@TRS_4", OnePortRs(4, 8, 6, 0)},
         {"@BEAM_0", OnePortRs(5, 12, 2, 0)},
         {"@BEAM_1", OnePortRs(6, 13, 2, 1)},
         {"@MOBILITY",
          R"(nzp_csi_rs_resource_id: 7 periodicity_and_offset { periodicity: 40 offset: 7 }
            resource_mapping { nrof_ports: 1 cdm_type: CDM_TYPE_NO_CDM density: CSI_RS_DENSITY_ONE
              frequency_domain_allocation: '000000000001' freq_band { nrof_rbs: 48 }
              first_ofdm_symbol_in_time_domain: 13 })"},
         {"@DYNAMIC", "pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC"},
         {"@BEARER", R"(rlc_bearer_to_add_mod_list { logical_channel_identity: 4
            mac_logical_channel_config { priority: 1 } })"},
         {"@CONTROL", R"(pdcch_config {
            control_resource_set_to_add_mod_list { control_resource_set_id: 1
              frequency_domain_resources: '00001111' duration: 2 }
            search_spaces_to_add_mod_list { control_resource_set_id: 1 @OWN_SPACE } })"},
         {"@RECEIVES", R"(resource_allocation: RESOURCE_ALLOCATION_TYPE1
            pdsch_time_domain_allocation_list { @DOWN } zp_csi_rs_resource_to_add_mod_list { @HOLE }
            p_zp_csi_rs_resource_set { zp_csi_rs_resource_id_list: 0 })"},
         {"@FEEDBACK", R"(pucch_config { @PUCCH dl_data_to_ul_ack: [2, 3, 4, 7]
            resource_to_add_mod_list { pucch_resource_id: 3 starting_prb: 4
              format3 { nrof_symbols: 14 nrof_prbs: 1 } }
            scheduling_request_resource_to_add_mod_list { resource: 1
              periodicity_and_offset { periodicity: 20 offset: 4 } } })"},
         {"@K2_ROWS", R"(pusch_time_domain_allocation_list { k2: 2 @UP }
            pusch_time_domain_allocation_list { k2: 3 @UP } pusch_time_domain_allocation_list { k2: 7 @UP })"},
         {"@K2_LIST", "report_slot_offset_list: [2, 3, 7]"},
         {"@MEASURES", R"(nzp_csi_rs_resource_to_add_mod_list { @ARRAY_RS }
            csi_im_resource_to_add_mod_list { csi_im_resource_element_pattern: 1 subcarrier_location: 8
              symbol_location: 12 freq_band { nrof_rbs: 52 } @IN_SLOT_1 }
            nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_rs_resources: 0 }
            csi_im_resource_set_to_add_mod_list { csi_im_resources: 0 }
            csi_resource_config_to_add_mod_list { nzp_csi_rs_resource_set_list: 0 }
            csi_resource_config_to_add_mod_list { csi_resource_config_id: 1 csi_im_resource_set_list: 0 })"},
         {"@OF_CHANNEL", R"(report_quantity: REPORT_QUANTITY_CRI_RI_PMI_CQI cqi_table: 1
            csi_im_resources_for_interference: 1)"},
         {"@48_RBS", "freq_hopping { c_srs: 13 }"},
         {"@SWITCHES",
          "usage: SRS_USAGE_ANTENNA_SWITCHING aperiodic_srs_resource_trigger: 1 slot_offset: 1"},
         {"@TWO_HOPS", R"(nrof_srs_ports: 2 transmission_comb { size: 8 } aperiodic {}
            resource_mapping { start_position: 1 nrof_symbols: 2 } freq_hopping { c_srs: 13 b_srs: 1 })"},
         {"@ONE_LAYER", R"(nrof_srs_ports: 1 resource_mapping { nrof_symbols: 1 } @48_RBS
            periodic { periodicity: 20 offset: 3 })"},
         {"@ONE_ANTENNA", R"(nrof_srs_ports: 1 transmission_comb { size: 4 }
            freq_hopping { c_srs: 13 b_srs: 1 } periodic { periodicity: 10 offset: 8 }
            partial_freq_sounding { freq_scaling_factor: 2 start_rb_index: 1 enable_start_rb_hopping: true }
            comb_offset_hopping { hopping_id: 7 hopping_subset: '1010' per_repetition: true }
            cyclic_shift_hopping { hopping_id: 7 })"}});
  }
  return text;
}

BuiltCell MimoSample(const char* options, const char* ue) {
  return Sample(WithMimoParts(absl::StrCat(kArrayCell, options)), WithMimoParts(ue));
}

}  // namespace

BuiltCell CsiReportsCell() { return MimoSample(kPairing, kReportingUe); }
BuiltCell EightPortCell() { return MimoSample(kPairing, kEightPortUe); }
BuiltCell NonCodebookCell() {
  return MimoSample("scheduling_options { precoding_codebook { n1: 4 n2: 4 } }", kNonCodebookUe);
}

BuiltCell SingleCarrierPtrsCell() {
  BuiltCell sample = RepetitionCell();
  sample.scheduler.mutable_cells(0)
      ->mutable_serving_cell_config_common()
      ->mutable_uplink_config_common()
      ->mutable_initial_uplink_bwp()
      ->mutable_rach_config_common()
      ->set_msg3_transform_precoder(true);
  sample.ues = Sample("", WithMimoParts(kSingleCarrierUe)).ues;
  return sample;
}

}  // namespace nrsched::test
