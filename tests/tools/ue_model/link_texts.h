// The cell, the UE and the PDUs of a LinkTrace, in text format.
#pragma once

namespace nrsched::ue_model {

inline constexpr char kLinkCell[] = R"pb(
  nrof_dl_ports: 1
  serving_cell_config_common {
    dmrs_type_a_position: 2
    downlink_config_common {
      frequency_info_dl { scs_specific_carrier { subcarrier_spacing: 15 carrier_bandwidth: 52 } }
      initial_downlink_bwp {
        generic_parameters { nrof_rbs: 52 }
        pdcch_config_common {
          common_control_resource_set {
            control_resource_set_id: 1
            frequency_domain_resources: "1111"
            duration: 1
          }
          common_search_space_list {
            search_space_id: 1
            control_resource_set_id: 1
            search_space_type: SEARCH_SPACE_TYPE_COMMON
            monitoring_slot_periodicity_and_offset { periodicity: 1 }
            monitoring_symbols_within_slot: "1"
            nrof_candidates { aggregation_level4: 1 }
          }
        }
        pdsch_config_common { $0 }
      }
    }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 15 carrier_bandwidth: 52 } }
      initial_uplink_bwp {
        generic_parameters { nrof_rbs: 52 }
        pusch_config_common {
          pusch_time_domain_allocation_list { k2: 4 mapping_type: MAPPING_TYPE_A length: 12 }
          pusch_time_domain_allocation_list { k2: 2 mapping_type: MAPPING_TYPE_A length: 12 }
        }
      }
    }
  }
)pb";

inline constexpr char kLinkUe[] = R"pb(
  rnti: 40000
  capability { max_number_mimo_layers_pdsch: 1 }
  rlc_bearer_to_add_mod_list { logical_channel_identity: 4 }
  serving_cells {
    initial_downlink_bwp {
      pdcch_config {
        search_spaces_to_add_mod_list {
          search_space_id: 2
          control_resource_set_id: 1
          search_space_type: SEARCH_SPACE_TYPE_UE_SPECIFIC
          monitoring_slot_periodicity_and_offset { periodicity: 1 }
          monitoring_symbols_within_slot: "1"
          nrof_candidates { aggregation_level2: 2 }
        }
        search_spaces_to_add_mod_list {
          search_space_id: 11
          control_resource_set_id: 1
          search_space_type: SEARCH_SPACE_TYPE_COMMON
          monitoring_slot_periodicity_and_offset { periodicity: 1 }
          monitoring_symbols_within_slot: "1"
          nrof_candidates { aggregation_level4: 1 }
        }
      }
      pdsch_config { dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 1 } }
    }
    uplink_config {
      initial_uplink_bwp {
        pucch_config {
          resource_to_add_mod_list {
            starting_prb: 51
            format0 { starting_symbol_index: 10 nrof_symbols: 2 }
          }
          resource_to_add_mod_list {
            pucch_resource_id: 1
            starting_prb: 48
            format2 { starting_symbol_index: 10 nrof_symbols: 2 nrof_prbs: 2 }
          }
          resource_to_add_mod_list {
            pucch_resource_id: 2
            starting_prb: 47
            format0 { starting_symbol_index: 10 nrof_symbols: 2 }
          }
          resource_to_add_mod_list {
            pucch_resource_id: 3
            starting_prb: 46
            format2 { starting_symbol_index: 8 nrof_symbols: 2 nrof_prbs: 1 }
          }
          resource_set_to_add_mod_list { resource_list: 0 }
          resource_set_to_add_mod_list { pucch_resource_set_id: 1 resource_list: 1 }
          format2 { max_code_rate: 0.25 }
          dl_data_to_ul_ack: [ 1, 2, 3, 4, 5, 6, 7, 8 ]
        }
        pusch_config {
          tx_config: TX_CONFIG_CODEBOOK
          dmrs_uplink_for_pusch_mapping_type_a { dmrs_additional_position: 1 }
        }
        srs_config {
          srs_resource_set_to_add_mod_list { srs_resource_id_list: 0 }
          srs_resource_to_add_mod_list {
            nrof_srs_ports: 1
            transmission_comb { size: 2 }
            resource_mapping { nrof_symbols: 1 }
            periodic { periodicity: 2560 offset: 2559 }
          }
        }
      }
    }
  }
)pb";

inline constexpr char kLinkCsi[] = R"pb(
  nzp_csi_rs_resource_to_add_mod_list {
    resource_mapping {
      frequency_domain_allocation: "000000000001"
      nrof_ports: 1
      freq_band { nrof_rbs: 52 }
    }
    periodicity_and_offset { periodicity: 640 offset: 639 }
  }
  nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_rs_resources: 0 }
  csi_resource_config_to_add_mod_list { nzp_csi_rs_resource_set_list: 0 }
  csi_report_config_to_add_mod_list {
    periodic {
      report_slot_config { periodicity: $0 offset: $1 }
      pucch_resource: 3
    }
  }
)pb";

// N_info is 0.74 of the REs: 710.6 for 960, 799.5 for 1080 and 888.3 for 1200.
inline constexpr char kLinkPdu[] = R"pb(
  rnti: 40000
  scrambling_rnti: 40000
  harq_id: $0
  mapping_type: MAPPING_TYPE_A
  nrof_layers: 1
  nrof_occasions: 1
  prbs { start: $1 length: 10 }
  dmrs { symbol_mask: $2 port_mask: 1 cdm_groups_without_data: 2 }
  codewords {
    mcs_table: MCS_INDEX_TABLE_QAM64
    mcs_index: 5
    modulation_order: 2
    target_code_rate_x2048: 758
    new_data: $3
    tbs_bits: $4
    ldpc_base_graph: 2
  }
)pb";

}  // namespace nrsched::ue_model
