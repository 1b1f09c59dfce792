#include "tests/tools/ue_model/link_trace.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/link_texts.h"

namespace nrsched::ue_model {
namespace {

// The fields of TS 38.212 7.3.1 in their order on air, each as its number in dci.proto and its
// width. Number 0 is zeros, and 100 + n is number n of each block.
std::vector<std::pair<int, int>> PlainWidths(const v1::Dci& dci) {
  // clang-format off
  if (dci.has_format_0_0()) return {{1, 1}, {2, 11}, {3, 4}, {4, 1}, {5, 5}, {6, 1}, {7, 2}, {8, 4}, {9, 2}, {0, 8}};
  if (dci.has_format_1_0_order()) return {{1, 1}, {2, 11}, {3, 6}, {0, 1}, {4, 6}, {5, 4}, {0, 10}};
  if (dci.has_format_1_0()) {
    return {{1, 1}, {2, 11}, {3, 4}, {4, 1}, {5, 5}, {6, 1}, {7, 2}, {8, 4}, {9, 2}, {10, 2}, {11, 3}, {12, 3}};
  }
  if (dci.has_format_0_2()) {
    return {{1, 1}, {3, 11}, {4, 1}, {5, 0}, {6, 5}, {7, 1}, {8, 0}, {9, 0}, {10, 2}, {11, 2}, {14, 0}, {15, 1}, {16, 0}};
  }
  if (dci.has_format_1_2()) {
    return {{1, 1}, {3, 11}, {4, 2}, {5, 5}, {6, 1}, {7, 0}, {8, 0}, {9, 2}, {10, 2}, {11, 0}, {12, 0}, {13, 0}};
  }
    if (dci.has_format_0_3()) {
    return {{1, 1}, {101, 11}, {3, 1}, {102, 5}, {103, 1}, {104, 2}, {105, 4}, {4, 2}, {5, 2}, {106, 2}, {109, 3}, {6, 1}, {7, 1}};
  }
  if (dci.has_format_1_3()) {
    return {{1, 1}, {101, 11}, {3, 1}, {102, 5}, {103, 1}, {104, 2}, {105, 4}, {4, 4}, {5, 2}, {6, 3}, {7, 3}, {106, 4}, {8, 1}};
  }
  // Only the SRS requests: each comes with a TPC command of 0.
  if (dci.has_format_2_3()) return {{101, 2}, {0, 7}};
  if (dci.has_format_4_1()) return {{1, 11}, {2, 4}, {3, 1}, {4, 5}, {5, 1}, {6, 2}, {7, 4}, {8, 2}, {9, 3}, {10, 3}, {0, 3}};
  if (dci.has_format_4_2()) return {{1, 11}, {2, 2}, {3, 5}, {4, 1}, {5, 2}, {6, 4}, {7, 2}, {8, 3}, {9, 3}, {10, 4}, {11, 1}, {0, 2}};
  if (dci.has_format_0_1()) {
    return {{1, 1}, {29, 0}, {2, 0}, {3, 11}, {4, 1}, {5, 0}, {6, 5}, {7, 1}, {8, 2}, {23, 0}, {24, 0}, {25, 0},
            {21, 0}, {9, 4}, {10, 2}, {19, 0}, {30, 0}, {11, 2}, {31, 0}, {12, 0}, {32, 0}, {13, 0}, {33, 0}, {14, 3},
            {15, 2}, {26, 0}, {27, 0}, {20, 0}, {28, 0}, {34, 0}, {16, 1}, {17, 1}, {22, 0}, {18, 0}};
  }
  return {{1, 1}, {28, 0}, {2, 0}, {3, 11}, {4, 2}, {5, 0}, {17, 0}, {18, 0}, {19, 0}, {6, 5}, {7, 1}, {8, 2},
          {24, 0}, {25, 0}, {26, 0}, {9, 4}, {10, 2}, {11, 2}, {12, 3}, {13, 3}, {14, 4}, {21, 0}, {29, 0}, {15, 2},
          {27, 0}, {22, 0}, {23, 0}, {16, 1}, {20, 0}};
  // clang-format on
}

google::protobuf::Message* LinkDciFields(v1::Dci& dci) {
  const google::protobuf::Reflection& reflection = *dci.GetReflection();
  return reflection.MutableMessage(
      &dci, reflection.GetOneofFieldDescriptor(dci, dci.GetDescriptor()->oneof_decl(0)));
}

void PackLinkDci(const std::map<std::string, int>& widths, v1::Dci& dci) {
  const google::protobuf::Message& fields = *LinkDciFields(dci);
  std::string& payload = *dci.mutable_payload();
  int size = 0;
  const bool fallback = dci.has_format_0_0() || dci.has_format_1_0() || dci.has_format_1_0_order();
  std::vector<std::pair<int, int>> layout = PlainWidths(dci);
  if (const char* zeros = fallback ? "fallback_padding" : "padding"; widths.contains(zeros))
    layout.emplace_back(0, widths.at(zeros));
  const auto append = [&](uint32_t value, int width) {
    for (int bit = width - 1; bit >= 0; --bit, ++size) {
      payload.resize(size / 8 + 1);
      payload.back() = static_cast<char>(payload.back() | (value >> bit & 1) << (7 - size % 8));
    }
  };
  const auto* blocks = fields.GetDescriptor()->FindFieldByName("blocks");
  for (auto [number, width] : layout) {
    if (number > 100) {
      for (int n = 0; n < fields.GetReflection()->FieldSize(fields, blocks); ++n) {
        const auto& block = fields.GetReflection()->GetRepeatedMessage(fields, blocks, n);
        append(block.GetReflection()->GetUInt32(
                   block, block.GetDescriptor()->FindFieldByNumber(number - 100)),
               width);
        if (dci.has_format_2_3()) append(0, 2);
      }
      continue;
    }
    uint32_t value = 0;
    if (const auto* field = fields.GetDescriptor()->FindFieldByNumber(number)) {
      value = fields.GetReflection()->GetUInt32(fields, field);
      const auto own = widths.find(std::string(field->name()));
      if (own != widths.end() && !fallback) width = own->second;
    }
    append(value, width);
  }
  dci.set_payload_bits(size);
}

}  // namespace

LinkTrace::LinkTrace() {
  std::string rows;
  for (const int k0 : {0, 1, 2, 3}) {
    absl::StrAppend(&rows, "pdsch_time_domain_allocation_list { k0: ", k0,
                    " mapping_type: MAPPING_TYPE_A start_symbol: 1 length: 11 }");
  }
  Set(&cell, absl::Substitute(kLinkCell, rows));
  Set(&ue, kLinkUe);
  Event(0, "ADDED");
}

v1::SlotDecision& LinkTrace::at(int slot) {
  if (slot >= std::ssize(slots_)) slots_.resize(slot + 1);
  return slots_[slot];
}

google::protobuf::Message* LinkTrace::dl_dci(int slot) {
  return LinkDciFields(*at(slot).mutable_dl_pdcchs(0)->mutable_dci());
}

google::protobuf::Message* LinkTrace::ul_dci(int slot) {
  return LinkDciFields(*at(slot).mutable_ul_pdcchs(0)->mutable_dci());
}

v1::PdcchPdu* LinkTrace::AddPdcch(int slot, bool downlink, bool common_space) {
  v1::PdcchPdu* pdcch = downlink ? at(slot).add_dl_pdcchs() : at(slot).add_ul_pdcchs();
  Set(pdcch, "rnti: 40000 scrambling_rnti: 40000 coreset_id: 1 symbols { length: 1 }");
  // Once it has its configuration, the UE listens in the common search space's twin.
  bool configured = !ue.starts_in_fallback();
  for (int n = 0; n <= slot; ++n) {
    for (const v1::UeEvent& event : at(n).ue_events()) {
      configured |= event.kind() == v1::UE_EVENT_KIND_CONFIGURED;
    }
  }
  const int common_id = configured ? 11 : 1;
  pdcch->set_search_space_id(common_space ? common_id : 2);
  pdcch->set_aggregation_level(common_space ? 4 : 2);
  SetCce(pdcch, downlink || common_space ? 0 : 2);
  widths_by_slot_[slot] = widths;
  return pdcch;
}

void LinkTrace::Assign(int slot, const Scheduling& s) {
  const int k0 = s.offset.value_or(0);
  const auto& timings = pucch_config()->dl_data_to_ul_ack();
  const int64_t timing =
      s.fallback ? s.k1 - 1 : std::find(timings.begin(), timings.end(), s.k1) - timings.begin();
  v1::Dci* dci = AddPdcch(slot, true, s.fallback)->mutable_dci();
  Set(dci, s.fallback ? "format_1_0 { modulation_and_coding_scheme: 5 }"
                      : "format_1_1 { tb1_modulation_and_coding_scheme: 5 antenna_ports: 3 }");
  Set(LinkDciFields(*dci),
      absl::Substitute("identifier_for_dci_formats: 1 frequency_domain_resource_assignment: $0 "
                       "time_domain_resource_assignment: $1 harq_process_number: $2 "
                       "tpc_command_for_scheduled_pucch: 1 "
                       "pdsch_to_harq_feedback_timing_indicator: $3 $4",
                       9 * riv_rbs + s.first_prb, k0, s.harq_id, timing, s.dci));
  v1::PdschPdu* pdsch = at(slot + k0).add_pdschs();
  Set(pdsch, absl::Substitute(kLinkPdu, s.harq_id, s.first_prb, s.fallback ? 0x244 : 0x204,
                              s.new_data, s.fallback ? 704 : 808));
  Set(pdsch,
      "symbols { start: 1 length: 11 } precoder: [ 1, 0 ] prb_bundle_size: 2 dmrs_boost_db: 3 " +
          s.pdu);
}

void LinkTrace::Grant(int slot, const Scheduling& s) {
  const int k2 = s.offset.value_or(4);
  v1::Dci* dci = AddPdcch(slot, false, s.fallback)->mutable_dci();
  Set(dci, s.fallback ? "format_0_0 {}" : "format_0_1 { antenna_ports: 2 ul_sch_indicator: 1 }");
  if (!s.fallback && !widths.contains("first_downlink_assignment_index")) {
    dci->mutable_format_0_1()->set_first_downlink_assignment_index(3);
  }
  Set(LinkDciFields(*dci),
      absl::Substitute(
          "frequency_domain_resource_assignment: $0 time_domain_resource_assignment: $1 "
          "modulation_and_coding_scheme: 5 harq_process_number: $2 "
          "tpc_command_for_scheduled_pusch: 1 $3",
          9 * 52 + s.first_prb, k2 == 4 ? 0 : 1, s.harq_id, s.dci));
  v1::PuschPdu* pusch = at(slot + k2).add_puschs();
  Set(pusch, absl::Substitute(kLinkPdu, s.harq_id, s.first_prb, s.fallback ? 0x244 : 0x204,
                              s.new_data, s.fallback ? 808 : 888));
  Set(pusch, "symbols { length: 12 } nrof_ports: 1 " + s.pdu);
}

void LinkTrace::Order(int slot) {
  Set(AddPdcch(slot, true, true)->mutable_dci(),
      "format_1_0_order { identifier_for_dci_formats: 1 frequency_domain_resource_assignment: 2047 "
      "}");
}

v1::PdcchPdu* LinkTrace::Dci(int slot, const std::string& text) {
  v1::PdcchPdu* pdcch =
      AddPdcch(slot, text.starts_with("format_1") || text.starts_with("format_4"), false);
  Set(pdcch->mutable_dci(), text);
  return pdcch;
}

v1::PucchPdu* LinkTrace::Ack(int slot, int bits) {
  v1::PucchPdu* pucch = at(slot).add_pucchs();
  Set(pucch, absl::Substitute("rnti: 40000 format: $0 symbols { start: 10 length: 2 } prbs { "
                              "start: $1 length: 1 } harq_ack_bits: $2",
                              bits <= 2 ? 0 : 2, bits <= 2 ? 51 : 48, bits));
  return pucch;
}

// Resource 0 of row 11.
v1::PucchPdu* LinkTrace::CommonAck(int slot) {
  v1::PucchPdu* pucch = at(slot).add_pucchs();
  Set(pucch,
      "rnti: 40000 format: 1 symbols { length: 14 } prbs { length: 1 } second_hop_prb: 51 "
      "harq_ack_bits: 1");
  return pucch;
}

void LinkTrace::ListSr(int slot) {
  Set(at(slot).add_pucchs(),
      "rnti: 40000 symbols { start: 10 length: 2 } prbs { start: 47 length: 1 } sr_bits: 1");
}

void LinkTrace::ListCsi(int slot) {
  Set(at(slot).add_pucchs(),
      "rnti: 40000 format: 2 symbols { start: 8 length: 2 } prbs { start: 46 length: 1 } "
      "csi_part1_bits: 4");
}

void LinkTrace::Event(int slot, const std::string& kind) {
  Set(at(slot).add_ue_events(), "rnti: 40000 kind: UE_EVENT_KIND_" + kind);
}

void LinkTrace::SetSpacing(int khz) {
  Set(common(),
      absl::Substitute(R"pb(
                         downlink_config_common {
                           frequency_info_dl { scs_specific_carrier { subcarrier_spacing: $0 } }
                         }
                         uplink_config_common {
                           frequency_info_ul { scs_specific_carrier { subcarrier_spacing: $0 } }
                         })pb",
                       khz));
}

void LinkTrace::AddSr(int period, int offset) {
  Set(pucch_config()->add_scheduling_request_resource_to_add_mod_list(),
      absl::Substitute("resource: 2 periodicity_and_offset { periodicity: $0 offset: $1 }", period,
                       offset));
}

void LinkTrace::AddCsi(int period, int offset) {
  Set(serving()->mutable_csi_meas_config(), absl::Substitute(kLinkCsi, period, offset));
}

void LinkTrace::AddRandomAccess() {
  Set(common(), R"pb(
    downlink_config_common { initial_downlink_bwp { pdcch_config_common { ra_search_space: 1 } } }
    uplink_config_common {
      initial_uplink_bwp {
        rach_config_common {
          rach_config_generic {}
          ra_contention_resolution_timer: 8
        }
      }
    })pb");
}

v1::UeConfig LinkTrace::WholeUe() const {
  v1::UeConfig whole = ue;
  for (const LinkTrace& secondary : secondaries) {
    v1::ServingCellConfig& own = *whole.add_serving_cells() = secondary.ue.serving_cells(0);
    if (own.has_uplink_config())
      own.mutable_uplink_config()->mutable_initial_uplink_bwp()->clear_pucch_config();
    auto& spaces = *own.mutable_initial_downlink_bwp()
                        ->mutable_pdcch_config()
                        ->mutable_search_spaces_to_add_mod_list();
    if (spaces.size() > 1) spaces.RemoveLast();
  }
  return whole;
}

int LinkTrace::slots_per_frame() const {
  return static_cast<int>(cell.serving_cell_config_common()
                              .downlink_config_common()
                              .frequency_info_dl()
                              .scs_specific_carrier()
                              .subcarrier_spacing()) *
         10 / 15;
}

std::vector<v1::SlotDecision> LinkTrace::Decisions() const {
  const int per_frame = slots_per_frame();
  std::vector<v1::SlotDecision> decisions = slots_;
  for (int n = 0; n < std::ssize(decisions); ++n) {
    decisions[n].set_cell_id(cell.cell_id());
    decisions[n].mutable_slot()->set_sfn(n / per_frame);
    decisions[n].mutable_slot()->set_index(n % per_frame);
    for (auto* list : {decisions[n].mutable_dl_pdcchs(), decisions[n].mutable_ul_pdcchs()}) {
      for (v1::PdcchPdu& pdcch : *list) PackLinkDci(widths_by_slot_.at(n), *pdcch.mutable_dci());
    }
  }
  return decisions;
}

std::vector<v1::TraceRecord> LinkTrace::Records() const {
  std::vector<v1::TraceRecord> records(2);
  *records[0].mutable_header()->mutable_config()->add_cells() = cell;
  for (const LinkTrace& secondary : secondaries)
    *records[0].mutable_header()->mutable_config()->add_cells() = secondary.cell;
  *records[1].mutable_add_ue() = WholeUe();
  if (other) *records.emplace_back().mutable_add_ue() = *other;
  int slot = 0;
  for (const v1::SlotDecision& decision : Decisions()) {
    *records.emplace_back().mutable_decision() = decision;
    for (LinkTrace secondary : secondaries) {
      const int ratio = secondary.slots_per_frame() / slots_per_frame();
      secondary.at(ratio * (slot + 1) - 1);
      const int first = ratio * slot - secondary.cell.carrier_group().frame_offset_slots();
      for (int n = std::max(0, first); n < first + ratio; ++n)
        *records.emplace_back().mutable_decision() = secondary.Decisions()[n];
    }
    if (const auto crc = crcs.find(slot); crc != crcs.end()) {
      v1::CrcIndication* result = records.emplace_back().mutable_indication()->mutable_crc();
      *result->mutable_slot() = decision.slot();
      Set(result, "rnti: 40000 " + crc->second);
    }
    const auto report = reports.find(slot++);
    if (report == reports.end()) continue;
    v1::UciIndication* uci = records.emplace_back().mutable_indication()->mutable_uci();
    *uci->mutable_slot() = decision.slot();
    Set(uci, "rnti: 40000 " + report->second);
  }
  return records;
}

}  // namespace nrsched::ue_model
