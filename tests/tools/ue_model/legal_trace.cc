#include "tests/tools/ue_model/legal_trace.h"

#include "absl/strings/substitute.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

namespace nrsched::ue_model {
namespace {

constexpr char kCsiRs[] = R"pb(
  resource_mapping {
    frequency_domain_allocation: "000001"
    nrof_ports: 2
    first_ofdm_symbol_in_time_domain: 13
    cdm_type: CDM_TYPE_FD_CDM2
    density: CSI_RS_DENSITY_ONE
    freq_band { nrof_rbs: 52 }
  }
  periodicity_and_offset { periodicity: 20 offset: 1 }
)pb";

// The CORESET has 8 CCEs, so each search space has a candidate wherever its level fits.
constexpr char kCell[] = R"pb(
  nrof_dl_ports: 2
  nzp_csi_rs_resources { $0 }
  serving_cell_config_common {
    ssb_positions_in_burst: "1000"
    ssb_periodicity_serving_cell: 20
    dmrs_type_a_position: 2
    tdd_ul_dl_configuration_common {
      pattern1 {
        dl_ul_transmission_periodicity: 2.5
        nrof_downlink_slots: 3
        nrof_downlink_symbols: 6
        nrof_uplink_slots: 1
        nrof_uplink_symbols: 4
      }
    }
    downlink_config_common {
      frequency_info_dl {
        scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 }
        ssb_pattern: SSB_PATTERN_CASE_C
      }
      initial_downlink_bwp {
        generic_parameters { nrof_rbs: 51 }
        pdcch_config_common {
          common_control_resource_set {
            control_resource_set_id: 1
            frequency_domain_resources: "11111111"
            duration: 1
          }
          common_search_space_list {
            search_space_id: 1
            control_resource_set_id: 1
            search_space_type: SEARCH_SPACE_TYPE_COMMON
            monitoring_slot_periodicity_and_offset { periodicity: 1 }
            monitoring_symbols_within_slot: "1"
            nrof_candidates { aggregation_level4: 2 }
          }
        }
      }
    }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 } }
      initial_uplink_bwp { generic_parameters { nrof_rbs: 51 } }
    }
  }
)pb";

// Search space 11 is the dedicated twin of the common one.
constexpr char kDownlink[] = R"pb(
  pdcch_config {
    search_spaces_to_add_mod_list {
      search_space_id: 2
      control_resource_set_id: 1
      search_space_type: SEARCH_SPACE_TYPE_UE_SPECIFIC
      monitoring_slot_periodicity_and_offset { periodicity: 1 }
      monitoring_symbols_within_slot: "1"
      nrof_candidates { aggregation_level2: 4 }
    }
    search_spaces_to_add_mod_list {
      search_space_id: 11
      control_resource_set_id: 1
      search_space_type: SEARCH_SPACE_TYPE_COMMON
      monitoring_slot_periodicity_and_offset { periodicity: 1 }
      monitoring_symbols_within_slot: "1"
      nrof_candidates { aggregation_level4: 2 }
    }
  }
  pdsch_config {
    dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 1 }
    resource_allocation: RESOURCE_ALLOCATION_TYPE1
    pdsch_time_domain_allocation_list { mapping_type: MAPPING_TYPE_A start_symbol: 1 length: 13 }
    pdsch_time_domain_allocation_list { mapping_type: MAPPING_TYPE_A start_symbol: 1 length: 5 }
    pdsch_time_domain_allocation_list { mapping_type: MAPPING_TYPE_B start_symbol: 0 length: 7 }
    pdsch_time_domain_allocation_list {
      k0: 1
      mapping_type: MAPPING_TYPE_A
      start_symbol: 1
      length: 13
    }
  }
)pb";

// $0 is the UE's place, 0 or 1, and $1 the cyclic shift of its format 1 resources.
constexpr char kUplink[] = R"pb(
  pucch_config {
    resource_to_add_mod_list {
      pucch_resource_id: 0
      starting_prb: 0
      second_hop_prb: 50
      format1 { nrof_symbols: 14 initial_cyclic_shift: $1 }
    }
    resource_to_add_mod_list {
      pucch_resource_id: 1
      starting_prb: 0
      second_hop_prb: 50
      format1 { nrof_symbols: 14 initial_cyclic_shift: $1 time_domain_occ: 1 }
    }
    resource_to_add_mod_list {
      pucch_resource_id: 2
      starting_prb: 44
      format2 { nrof_prbs: 4 nrof_symbols: 2 }
    }
    resource_to_add_mod_list {
      pucch_resource_id: 3
      starting_prb: 48
      format2 { nrof_prbs: 2 nrof_symbols: 2 }
    }
    resource_set_to_add_mod_list { pucch_resource_set_id: 0 resource_list: 0 }
    resource_set_to_add_mod_list { pucch_resource_set_id: 1 resource_list: 2 }
    format2 { max_code_rate: 0.25 simultaneous_harq_ack_csi: true }
    scheduling_request_resource_to_add_mod_list {
      resource: 1
      periodicity_and_offset { periodicity: 5 offset: 4 }
    }
    dl_data_to_ul_ack: [ 0, 1, 2, 3, 4, 5, 9, 14 ]
  }
  pusch_config {
    tx_config: TX_CONFIG_CODEBOOK
    max_rank: 2
    transform_precoder: false
    codebook_subset: CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT
    resource_allocation: RESOURCE_ALLOCATION_TYPE1
    dmrs_uplink_for_pusch_mapping_type_a { dmrs_additional_position: 1 }
    pusch_time_domain_allocation_list { k2: 3 mapping_type: MAPPING_TYPE_A length: 14 }
    pusch_time_domain_allocation_list_dci_0_1 { k2: 2 mapping_type: MAPPING_TYPE_A length: 12 }
    pusch_time_domain_allocation_list_dci_0_1 { k2: 1 mapping_type: MAPPING_TYPE_A length: 12 }
    pusch_time_domain_allocation_list_dci_0_1 { k2: 4 mapping_type: MAPPING_TYPE_A length: 12 }
    pusch_time_domain_allocation_list_dci_0_1 { k2: 8 mapping_type: MAPPING_TYPE_A length: 12 }
    pusch_time_domain_allocation_list_dci_0_1 {
      k2: 2
      mapping_type: MAPPING_TYPE_A
      length: 12
      number_of_repetitions: 7
    }
  }
  srs_config {
    srs_resource_set_to_add_mod_list { srs_resource_id_list: 0 usage: SRS_USAGE_CODEBOOK }
    srs_resource_to_add_mod_list {
      nrof_srs_ports: 2
      transmission_comb { size: 2 cyclic_shift: $0 }
      resource_mapping { nrof_symbols: 1 }
      freq_hopping { c_srs: 12 }
      freq_domain_shift: 1
      periodic { periodicity: 10 offset: 3 }
    }
  }
)pb";

constexpr char kUe[] = R"pb(
  capability {
    max_number_mimo_layers_pdsch: 2
    max_number_mimo_layers_cb_pusch: 2
    pusch_trans_coherence: CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT
  }
  physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC }
  rlc_bearer_to_add_mod_list { logical_channel_identity: 4 }
  serving_cells {
    csi_meas_config {
      nzp_csi_rs_resource_to_add_mod_list { $0 }
      nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_rs_resources: 0 }
      csi_resource_config_to_add_mod_list { nzp_csi_rs_resource_set_list: 0 }
      csi_report_config_to_add_mod_list {
        periodic {
          report_slot_config { periodicity: 10 offset: 9 }
          pucch_resource: 3
        }
        report_quantity: REPORT_QUANTITY_CRI_RI_PMI_CQI
      }
    }
  }
)pb";

v1::UeConfig MakeUe(int place) {
  v1::UeConfig ue;
  ue.set_rnti(kRntiA + place);
  Set(&ue, absl::Substitute(kUe, kCsiRs));
  Set(Downlink(ue), kDownlink);
  Set(Uplink(ue), absl::Substitute(kUplink, place, 6 * place));
  return ue;
}

// UE A has level 2 in its own search space, and UE B level 4 in the twin of the common one.
void SetPdcch(v1::PdcchPdu* pdcch, int rnti, const std::string& dci) {
  const bool a = rnti == kRntiA;
  Set(pdcch, absl::Substitute("rnti: $0 scrambling_rnti: $0 coreset_id: 1 search_space_id: $1 "
                              "aggregation_level: $2 symbols { length: 1 } dci { $3 }",
                              rnti, a ? 2 : 11, a ? 2 : 4, dci));
  SetCce(pdcch, a ? 0 : 4);
  SetDci(pdcch, "");
}

// 20 PRBs of 132 REs at MCS 10: N_info is 3506.25.
void AddPdschOfA(v1::SlotDecision& slot, int first_prb, int harq_id, int dai, int k1) {
  SetPdcch(slot.add_dl_pdcchs(), kRntiA,
           absl::Substitute(R"pb(
                              format_1_1 {
                                identifier_for_dci_formats: 1
                                frequency_domain_resource_assignment: $0
                                tb1_modulation_and_coding_scheme: 10
                                harq_process_number: $1
                                downlink_assignment_index: $2
                                pdsch_to_harq_feedback_timing_indicator: $3
                                antenna_ports: 3
                              })pb",
                            51 * 19 + first_prb, harq_id, dai, k1));
  Set(slot.add_pdschs(),
      absl::Substitute(R"pb(
                         rnti: $0
                         scrambling_rnti: $0
                         harq_id: $1
                         mapping_type: MAPPING_TYPE_A
                         nrof_layers: 1
                         symbols { start: 1 length: 13 }
                         prbs { start: $2 length: 20 }
                         dmrs { symbol_mask: 0x804 port_mask: 1 cdm_groups_without_data: 2 }
                         codewords {
                           mcs_table: MCS_INDEX_TABLE_QAM64
                           mcs_index: 10
                           modulation_order: 4
                           target_code_rate_x2048: 680
                           new_data: true
                           tbs_bits: 3496
                           ldpc_base_graph: 2
                         }
                         prb_bundle_size: 2
                         dmrs_boost_db: 3
                         nrof_occasions: 1
                         precoder: [ 0.6, 0, 0, 0.8 ]
                         logical_channels { lcid: 4 bytes: 434 })pb",
                       kRntiA, harq_id, first_prb));
}

// 10 PRBs of 120 REs at MCS 5: N_info is 888.3. The format has three DM-RS symbols despite pos1.
void AddPdschOfB(v1::SlotDecision& slot) {
  SetPdcch(slot.add_dl_pdcchs(), kRntiB, R"pb(
    format_1_0 {
      identifier_for_dci_formats: 1
      frequency_domain_resource_assignment: 479
      modulation_and_coding_scheme: 5
      pdsch_to_harq_feedback_timing_indicator: 2
    })pb");
  Set(slot.add_pdschs(), R"pb(
    rnti: 17922
    scrambling_rnti: 17922
    mapping_type: MAPPING_TYPE_A
    nrof_layers: 1
    symbols { start: 1 length: 13 }
    prbs { start: 20 length: 10 }
    dmrs { symbol_mask: 0x884 port_mask: 1 cdm_groups_without_data: 2 }
    codewords {
      mcs_table: MCS_INDEX_TABLE_QAM64
      mcs_index: 5
      modulation_order: 2
      target_code_rate_x2048: 758
      new_data: true
      tbs_bits: 888
      ldpc_base_graph: 2
    }
    rate_matched_csi_rs: 1
    prb_bundle_size: 2
    dmrs_boost_db: 3
    nrof_occasions: 1
    precoder: [ 1, 0, 0, 0 ])pb");
}

// 10 PRBs of 120 REs and 2 layers at MCS 10: N_info is 3187.5.
void AddPuschOfA(v1::SlotDecision& granted, v1::SlotDecision& sent) {
  SetPdcch(granted.add_ul_pdcchs(), kRntiA, R"pb(
    format_0_1 {
      frequency_domain_resource_assignment: 461
      modulation_and_coding_scheme: 10
      first_downlink_assignment_index: 1
      precoding_information_and_number_of_layers: 7
      antenna_ports: 1
      ul_sch_indicator: 1
    })pb");
  Set(sent.add_puschs(), R"pb(
    rnti: 17921
    scrambling_rnti: 17921
    mapping_type: MAPPING_TYPE_A
    nrof_layers: 2
    symbols { length: 12 }
    prbs { start: 2 length: 10 }
    dmrs { symbol_mask: 0x204 port_mask: 3 cdm_groups_without_data: 2 }
    codewords {
      mcs_table: MCS_INDEX_TABLE_QAM64
      mcs_index: 10
      modulation_order: 4
      target_code_rate_x2048: 680
      new_data: true
      tbs_bits: 3240
      ldpc_base_graph: 2
    }
    nrof_ports: 2
    tpmi: 1
    nrof_occasions: 1
    uci { harq_ack_bits: 2 beta_offset_harq_ack: 11 scaling_percent: 100 })pb");
}

// 10 PRBs of 132 REs at MCS 5: N_info is 977.1. The CSI has 1 bit of RI, 2 of PMI and 4 of CQI.
void AddPuschOfB(v1::SlotDecision& granted, v1::SlotDecision& sent) {
  SetPdcch(granted.add_ul_pdcchs(), kRntiB, R"pb(
    format_0_0 { frequency_domain_resource_assignment: 461 modulation_and_coding_scheme: 5 })pb");
  Set(sent.add_puschs(), R"pb(
    rnti: 17922
    scrambling_rnti: 17922
    mapping_type: MAPPING_TYPE_A
    nrof_layers: 1
    symbols { length: 14 }
    prbs { start: 2 length: 10 }
    dmrs { symbol_mask: 0x884 port_mask: 1 cdm_groups_without_data: 2 }
    codewords {
      mcs_table: MCS_INDEX_TABLE_QAM64
      mcs_index: 5
      modulation_order: 2
      target_code_rate_x2048: 758
      new_data: true
      tbs_bits: 984
      ldpc_base_graph: 2
    }
    nrof_ports: 1
    nrof_occasions: 1
    uci {
      csi_part1_bits: 7
      beta_offset_harq_ack: 11
      beta_offset_csi_part1: 13
      scaling_percent: 100
    })pb");
}

void AddUplinkControl(std::vector<v1::SlotDecision>& slots) {
  for (const int place : {0, 1}) {
    Set(slots[3].add_srs(), absl::Substitute(R"pb(
                                               rnti: $0
                                               nrof_ports: 2
                                               symbols { start: 13 length: 1 }
                                               prbs { start: 1 length: 48 }
                                               comb_size: 2
                                               cyclic_shift: $1)pb",
                                             kRntiA + place, place));
  }
  for (const int on_sr_resource : {0, 1}) {
    Set(slots[4].add_pucchs(), absl::Substitute(R"pb(
                                                  rnti: 17922
                                                  format: 1
                                                  symbols { length: 14 }
                                                  prbs { length: 1 }
                                                  second_hop_prb: 50
                                                  initial_cyclic_shift: 6
                                                  harq_ack_bits: 1
                                                  time_domain_occ: $0
                                                  sr_bits: $0)pb",
                                                on_sr_resource));
  }
  // 11 bits, of which a PRB takes 8.
  Set(slots[9].add_pucchs(), R"pb(
    rnti: 17921
    format: 2
    symbols { length: 2 }
    prbs { start: 44 length: 2 }
    harq_ack_bits: 3
    sr_bits: 1
    csi_part1_bits: 7)pb");
}

}  // namespace

void Set(google::protobuf::Message* message, const std::string& text) {
  EXPECT_TRUE(google::protobuf::TextFormat::MergeFromString(text, message)) << text;
}

void SetDci(v1::PdcchPdu* pdcch, const std::string& text) {
  v1::Dci& dci = *pdcch->mutable_dci();
  google::protobuf::Message* fields = nullptr;
  // In the order of dci.proto; the last is the padding.
  std::vector<int> widths;
  if (dci.has_format_0_0()) {
    fields = dci.mutable_format_0_0();
    widths = {1, 11, 4, 1, 5, 1, 2, 4, 2, 8};
  } else if (dci.has_format_1_0()) {
    fields = dci.mutable_format_1_0();
    widths = {1, 11, 4, 1, 5, 1, 2, 4, 2, 2, 3, 3, 0};
  } else if (dci.has_format_0_1()) {
    fields = dci.mutable_format_0_1();
    widths = {1, 0, 11, 3, 0, 5, 1, 2, 4, 2, 2, 0, 4, 3, 2, 1, 1, 0};
  } else {
    fields = dci.mutable_format_1_1();
    widths = {1, 0, 11, 2, 0, 5, 1, 2, 4, 2, 2, 3, 3, 4, 2, 1, 0};
  }
  Set(fields, text);
  uint64_t bits = 0;
  int size = 0;
  for (int i = 0; i < std::ssize(widths); ++i) {
    bits <<= widths[i];
    size += widths[i];
    if (i + 1 == std::ssize(widths)) break;
    bits |= fields->GetReflection()->GetUInt32(*fields, fields->GetDescriptor()->field(i));
  }
  dci.set_payload_bits(size);
  dci.clear_payload();
  for (int done = 0; done < size; done += 8) {
    dci.mutable_payload()->push_back(static_cast<char>(bits << (64 - size + done) >> 56));
  }
}

void SetCce(v1::PdcchPdu* pdcch, int cce) {
  pdcch->clear_prbs();
  Set(pdcch, absl::Substitute("cce_index: $0 prbs { start: $1 length: $2 }", cce, 6 * cce,
                              6 * pdcch->aggregation_level()));
}

LegalTrace::LegalTrace() : a(MakeUe(0)), b(MakeUe(1)), slots(10) {
  Set(&cell, absl::Substitute(kCell, kCsiRs));
  for (int n = 0; n < 10; ++n) slots[n].mutable_slot()->set_index(n);
  Set(&slots[0], R"pb(
    ue_events { rnti: 17921 kind: UE_EVENT_KIND_ADDED }
    ue_events { rnti: 17922 kind: UE_EVENT_KIND_ADDED }
    ssbs {
      symbols { start: 2 length: 4 }
      prbs { length: 20 }
    })pb");
  slots[1].add_csi_rs();

  AddPdschOfA(slots[0], 20, 0, 0, 4);
  AddPdschOfA(slots[1], 0, 1, 1, 3);
  pdsch(1)->set_rate_matched_csi_rs(1);
  AddPdschOfB(slots[1]);
  AddPuschOfA(slots[2], slots[4]);

  AddPdschOfA(slots[5], 0, 0, 0, 4);
  SetDci(dl(5), "tb1_modulation_and_coding_scheme: 30 tb1_redundancy_version: 2");
  Set(pdsch(5)->mutable_codewords(0), "mcs_index: 30 redundancy_version: 2 new_data: false");
  pdsch(5)->clear_logical_channels();
  AddPdschOfA(slots[6], 0, 2, 1, 3);
  AddPdschOfA(slots[7], 0, 3, 2, 2);
  AddPuschOfB(slots[6], slots[9]);
  AddUplinkControl(slots);
}

std::vector<v1::TraceRecord> LegalTrace::Records() const {
  std::vector<v1::TraceRecord> records(3);
  *records[0].mutable_header()->mutable_config()->add_cells() = cell;
  *records[1].mutable_add_ue() = a;
  *records[2].mutable_add_ue() = b;
  for (const v1::SlotDecision& slot : slots) *records.emplace_back().mutable_decision() = slot;
  return records;
}

}  // namespace nrsched::ue_model
