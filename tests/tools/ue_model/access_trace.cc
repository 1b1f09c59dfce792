#include "tests/tools/ue_model/access_trace.h"

#include "absl/strings/substitute.h"
#include "tests/tools/ue_model/legal_trace.h"

namespace nrsched::ue_model {
namespace {

// CORESET 0 is row 11 of Table 13-4, and search space 0 has O = 5 and M = 1. The paging frames are
// 1, 5, 9 and so on. PRACH configuration 159 has format B4 in the last slot of each frame.
constexpr char kAccessCell[] = R"pb(
  nrof_dl_ports: 1
  system_information { sib1_bytes: 26 si_message_bytes: 20 }
  serving_cell_config_common {
    ssb_positions_in_burst: "1100"
    ssb_periodicity_serving_cell: 20
    dmrs_type_a_position: 2
    pdcch_config_sib1 { control_resource_set_zero: 11 search_space_zero: 4 }
    si_scheduling_info {
      scheduling_info_list { si_periodicity: 8 }
      si_window_length: 10
    }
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
        ssb_first_subcarrier: 168
        ssb_pattern: SSB_PATTERN_CASE_C
      }
      pcch_config {
        default_paging_cycle: 32
        frames_per_paging_frame: 4
        paging_frame_offset: 3
        ns: 2
      }
      initial_downlink_bwp {
        generic_parameters { nrof_rbs: 51 }
        pdcch_config_common {
          control_resource_set_zero { nrof_rbs: 48 duration: 1 }
          common_search_space_list {
            search_space_id: 1
            search_space_type: SEARCH_SPACE_TYPE_COMMON
            monitoring_slot_periodicity_and_offset { periodicity: 1 }
            monitoring_symbols_within_slot: "1"
            nrof_candidates { aggregation_level4: 2 }
          }
          search_space_other_system_information: 1
          paging_search_space: 1
          ra_search_space: 1
        }
      }
    }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 51 } }
      initial_uplink_bwp {
        generic_parameters { nrof_rbs: 51 }
        pucch_config_common { pucch_resource_common: 11 }
        rach_config_common {
          rach_config_generic {
            prach_configuration_index: 159
            msg1_fdm: 2
            msg1_frequency_start: 3
            ra_response_window: 10
          }
          ssb_per_rach_occasion: 1
          cb_preambles_per_ssb: 32
          ra_contention_resolution_timer: 8
          msg1_subcarrier_spacing: 30
        }
        msg_a_config_common {
          msg_a_cb_preambles_per_ssb_per_shared_ro: 8
          msg_b_response_window: 40
          msg_a_pusch_resource_group_a {
            msg_a_mcs: 1
            msg_a_pusch_time_domain_offset: 5
            length: 14
            mapping_type_msg_a_pusch: MAPPING_TYPE_A
            guard_band_msg_a_pusch: 1
            frequency_start_msg_a_pusch: 30
            nrof_prbs_per_msg_a_po: 2
            nrof_msg_a_po_fdm: 2
          }
        }
      }
    }
  }
)pb";

// Row 0 of default table A on 8 PRBs has 864 REs, so MCS 0 gives an N_info of 202.5.
constexpr char kCommonPdsch[] = R"pb(
  rnti: $0
  scrambling_rnti: $0
  rnti_type: RNTI_TYPE_$1
  ssb_index: $2
  mapping_type: MAPPING_TYPE_A
  symbols { start: 2 length: 12 }
  prbs { length: 8 }
  dmrs { symbol_mask: 0x884 port_mask: 1 cdm_groups_without_data: 2 }
  nrof_layers: 1
  prb_bundle_size: 2
  dmrs_boost_db: 3
  nrof_occasions: 1
  precoder: [ 1, 0 ]
  codewords {
    mcs_table: MCS_INDEX_TABLE_QAM64
    modulation_order: 2
    target_code_rate_x2048: 240
    new_data: true
    tbs_bits: 208
    ldpc_base_graph: 2
  }
)pb";
constexpr char kEightPrbs[] = "{ frequency_domain_resource_assignment: 336 }";

// A PRB has 132 REs. Three with MCS 0 give an N_info of 92.8, and two with MCS 1 one of 80.95.
void SetAccessPusch(v1::PuschPdu* pdu, int first_prb, int prbs) {
  const bool msg_a = prbs == 2;
  Set(pdu, absl::Substitute(
               "mapping_type: MAPPING_TYPE_A symbols { length: 14 } prbs { start: $0 length: $1 } "
               "dmrs { symbol_mask: 0x884 port_mask: 1 cdm_groups_without_data: 2 } nrof_layers: 1 "
               "nrof_ports: 1 nrof_occasions: 1 codewords { mcs_table: MCS_INDEX_TABLE_QAM64 "
               "mcs_index: $2 modulation_order: 2 target_code_rate_x2048: $3 new_data: true "
               "tbs_bits: $4 ldpc_base_graph: 2 }",
               first_prb, prbs, msg_a ? 1 : 0, msg_a ? 314 : 240, msg_a ? 80 : 88));
}

v1::PuschPdu* AddMsg3(v1::SlotDecision& slot, int rnti, int ssb, int first_prb, int prbs) {
  v1::PuschPdu* pdu = slot.add_puschs();
  SetAccessPusch(pdu, first_prb, prbs);
  Set(pdu, absl::Substitute("rnti: $0 scrambling_rnti: $0 rnti_type: RNTI_TYPE_TC ssb_index: $1",
                            rnti, ssb));
  return pdu;
}

// CCEs 0 to 3 are interleaved onto the bundles 0, 4, 1 and 5.
void SetCommonPdcch(v1::PdcchPdu* pdcch, int rnti, const char* type, int ssb,
                    const std::string& dci) {
  Set(pdcch, absl::Substitute("rnti: $0 scrambling_rnti: $0 rnti_type: RNTI_TYPE_$1 ssb_index: $2 "
                              "search_space_id: 1 symbols { length: 1 } aggregation_level: 4 "
                              "prbs { length: 12 } prbs { start: 24 length: 12 } dci { $3 }",
                              rnti, type, ssb, dci));
  SetCommonDci(pdcch, "");
}

v1::BroadcastPdu* AddBroadcast(v1::SlotDecision& slot, int rnti, const char* type, int ssb,
                               const std::string& format) {
  SetCommonPdcch(slot.add_dl_pdcchs(), rnti, type, ssb, format + kEightPrbs);
  v1::BroadcastPdu* pdu = slot.add_broadcasts();
  Set(pdu->mutable_pdsch(), absl::Substitute(kCommonPdsch, rnti, type, ssb));
  return pdu;
}

int CommonFieldBits(const std::string& name) {
  static const std::map<std::string, int> kBits = {{"identifier_for_dci_formats", 1},
                                                   {"frequency_domain_resource_assignment", 11},
                                                   {"time_domain_resource_assignment", 4},
                                                   {"vrb_to_prb_mapping", 1},
                                                   {"frequency_hopping_flag", 1},
                                                   {"modulation_and_coding_scheme", 5},
                                                   {"new_data_indicator", 1},
                                                   {"harq_process_number", 4},
                                                   {"system_information_indicator", 1},
                                                   {"short_messages", 8},
                                                   {"pucch_resource_indicator", 3},
                                                   {"pdsch_to_harq_feedback_timing_indicator", 3}};
  const auto found = kBits.find(name);
  return found == kBits.end() ? 2 : found->second;
}

void AddPages(AccessTrace& trace) {
  trace.Before(15, "indication { paging { ue_id: 1 identity: 1025 } }");
  for (const int ssb : {0, 1}) {
    v1::BroadcastPdu* pdu =
        AddBroadcast(trace.slots[20 + ssb], 0xfffe, "P", ssb, "format_1_0_paging");
    SetCommonDci(trace.dl(20 + ssb), "short_messages_indicator: 1 tb_scaling: 1");
    Set(pdu, "tb_scaling: 1 paging_records { identity: 1025 }");
    pdu->mutable_pdsch()->mutable_codewords(0)->set_tbs_bits(96);
  }
}

// Msg3 comes K2 = 4 and Delta = 3 slots after its RAR.
void AddFourSteps(AccessTrace& trace) {
  trace.Before(20, absl::Substitute("indication { rach { slot { index: 19 } prach_slot: 19 "
                                    "preamble: 5 timing_advance: 12 tc_rnti: $0 } }",
                                    kFourStep));
  Set(AddBroadcast(trace.slots[22], kRaRnti, "RA", 0, "format_1_0_response"),
      absl::Substitute(
          "backoff_indicator: 2 responses { preamble: 5 timing_advance: 12 rnti: $0 ul_grant: $1 }",
          kFourStep, RarGrant(5, 3, 14, 0)));
  AddMsg3(trace.slots[29], kFourStep, 0, 5, 3);
  SetCommonPdcch(trace.slots[31].add_ul_pdcchs(), kFourStep, "TC", 0,
                 "format_0_0 { frequency_domain_resource_assignment: 107 "
                 "time_domain_resource_assignment: 10 redundancy_version: 2 }");
  Set(AddMsg3(trace.slots[34], kFourStep, 0, 5, 3)->mutable_codewords(0),
      "new_data: false redundancy_version: 2");

  v1::UeConfig& ue = *trace.Before(36, "")->mutable_add_ue();
  ue = LegalTrace().a;
  ue.mutable_serving_cells(0)->clear_csi_meas_config();
  Downlink(ue)->clear_pdcch_config();
  Set(&ue, absl::Substitute("rnti: $0 starts_in_fallback: true", kFourStep));
  Set(&trace.slots[36],
      absl::Substitute("ue_events { rnti: $0 kind: UE_EVENT_KIND_ADDED }", kFourStep));
  SetCommonPdcch(trace.slots[36].add_dl_pdcchs(), kFourStep, "TC", 0,
                 std::string("format_1_0") + kEightPrbs);
  SetCommonDci(trace.dl(36),
               "identifier_for_dci_formats: 1 tpc_command_for_scheduled_pucch: 1 "
               "pdsch_to_harq_feedback_timing_indicator: 2");
  Set(trace.slots[36].add_pdschs(),
      absl::Substitute(kCommonPdsch, kFourStep, "TC", 0) + "mac_ces { lcid: 62 bytes: 6 }");
  Set(trace.slots[39].add_pucchs(),
      absl::Substitute("rnti: $0 format: 1 symbols { length: 14 } prbs { length: 1 } "
                       "second_hop_prb: 50 harq_ack_bits: 1",
                       kFourStep));
}

// The ACK comes k = 4 and Delta = 3 slots after MsgB, on r_PUCCH 9.
void AddTwoSteps(AccessTrace& trace) {
  constexpr char kRach[] =
      "indication { rach { slot { index: 19 } prach_slot: 19 frequency_index: 1 preamble: $0 "
      "tc_rnti: $1 msg_a_decoded: $2 } }";
  trace.Before(25, absl::Substitute(kRach, 35, kSuccess, true));
  trace.Before(25, absl::Substitute(kRach, 36, kFallback, false));
  Set(AddBroadcast(trace.slots[27], kMsgBRnti, "MSG_B", 1, "format_1_0_response"),
      absl::Substitute("responses { preamble: 35 rnti: $0 success: true "
                       "harq_feedback_timing_indicator: 3 pucch_resource_indicator: 9 } "
                       "responses { preamble: 36 rnti: $1 ul_grant: $2 }",
                       kSuccess, kFallback, RarGrant(10, 2, 14, 1)));
  AddMsg3(trace.slots[34], kFallback, 1, 10, 2);
  Set(trace.slots[34].add_pucchs(),
      absl::Substitute(
          "rnti: $0 ssb_index: 1 format: 1 symbols { length: 14 } prbs { start: 50 length: 1 } "
          "second_hop_prb: 0 initial_cyclic_shift: 6 harq_ack_bits: 1",
          kSuccess));
}

void AddRepeating(int n, v1::SlotDecision& slot) {
  slot.mutable_slot()->set_sfn(n / 20);
  slot.mutable_slot()->set_index(n % 20);
  if (n % 40 == 0) {
    Set(&slot,
        "ssbs { symbols { start: 2 length: 4 } prbs { start: 14 length: 20 } } "
        "ssbs { ssb_index: 1 symbols { start: 8 length: 4 } prbs { start: 14 length: 20 } }");
  }
  if (n % 160 == 1 || n % 160 == 2) {
    AddBroadcast(slot, 0xffff, "SI", n % 2, "format_1_0_si")->set_si_message(1);
    SetCommonDci(slot.mutable_dl_pdcchs(0), "system_information_indicator: 1");
  }
  if (n % 40 == 10 || n % 40 == 11) {
    AddBroadcast(slot, 0xffff, "SI", n % 2, "format_1_0_si");
    slot.mutable_dl_pdcchs(0)->set_search_space_id(0);
  }
  if (n % 20 == 19) {
    Set(slot.add_prachs(),
        "format: PRACH_FORMAT_B4 prach_slot: 19 nrof_occasions: 2 prbs { start: 3 length: 24 }");
  }
  if (n % 20 != 4) return;
  for (const int first_prb : {30, 33}) {
    v1::PuschPdu* pdu = slot.add_msg_a_puschs();
    SetAccessPusch(pdu, first_prb, 2);
    pdu->mutable_dmrs()->set_port_mask(0xf);
  }
}

}  // namespace

void SetCommonDci(v1::PdcchPdu* pdcch, const std::string& text) {
  v1::Dci& dci = *pdcch->mutable_dci();
  google::protobuf::Message& format = *dci.GetReflection()->MutableMessage(
      &dci, dci.GetDescriptor()->FindFieldByNumber(dci.format_case()));
  Set(&format, text);
  // The messages list their fields in the order of the bits.
  std::string payload(5, '\0');
  int position = 0;
  for (int n = 0; n < format.GetDescriptor()->field_count(); ++n) {
    const google::protobuf::FieldDescriptor* field = format.GetDescriptor()->field(n);
    const uint32_t value = format.GetReflection()->GetUInt32(format, field);
    for (int bit = CommonFieldBits(std::string(field->name())) - 1; bit >= 0; --bit, ++position) {
      payload[position / 8] |= static_cast<char>(((value >> bit) & 1) << (7 - position % 8));
    }
  }
  dci.set_payload(payload);
  dci.set_payload_bits(39);
}

AccessTrace::AccessTrace() {
  Set(&cell, kAccessCell);
  ExtendTo(40);
  AddPages(*this);
  AddFourSteps(*this);
  AddTwoSteps(*this);
}

void AccessTrace::ExtendTo(int size) {
  for (int n = static_cast<int>(slots.size()); n < size; ++n) AddRepeating(n, slots.emplace_back());
}

void AccessTrace::ChangeSystemInformation() {
  ExtendTo(1300);
  Before(600,
         "indication { system_information { version: 7 sib1_bytes: 25 si_message_bytes: 26 } }");
  for (int frame = 33; frame < 64; frame += 4) {
    for (int n = 0; n < 4; ++n) {
      SetCommonPdcch(slots[20 * frame + n].add_dl_pdcchs(), 0xfffe, "P", n % 2,
                     "format_1_0_paging { short_messages_indicator: 2 short_messages: 0x80 }");
    }
  }
  for (const int slot : {1281, 1282, 1290, 1291}) broadcast(slot)->set_si_version(7);
}

void AccessTrace::MoveDownlink(int from, int to) {
  slots[from].mutable_dl_pdcchs()->Swap(slots[to].mutable_dl_pdcchs());
  slots[from].mutable_broadcasts()->Swap(slots[to].mutable_broadcasts());
  slots[from].mutable_pdschs()->Swap(slots[to].mutable_pdschs());
}

v1::TraceRecord* AccessTrace::Before(int slot, const std::string& text) {
  v1::TraceRecord* record = &inputs[slot].emplace_back();
  Set(record, text);
  return record;
}

std::vector<v1::TraceRecord> AccessTrace::Records() const {
  std::vector<v1::TraceRecord> records(1);
  *records[0].mutable_header()->mutable_config()->add_cells() = cell;
  for (int n = 0; n < std::ssize(slots); ++n) {
    if (const auto found = inputs.find(n); found != inputs.end()) {
      records.insert(records.end(), found->second.begin(), found->second.end());
    }
    *records.emplace_back().mutable_decision() = slots[n];
  }
  return records;
}

}  // namespace nrsched::ue_model
