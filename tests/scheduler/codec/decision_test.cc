#include <random>
#include <string>
#include <utility>

#include "gtest/gtest.h"
#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec.h"
#include "tests/scheduler/codec/random_message.h"
#include "tests/support/text_proto.h"

namespace nrsched {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using test::ParseText;

absl::StatusOr<OwnedSlotDecision> Decode(const v1::SlotDecision& message) {
  return OwnedSlotDecision::FromProto(message, test::CodecConfig());
}

// TS 38.212 7.3.1.2.1.
void SuitRntiType(v1::PdcchPdu& pdcch, std::mt19937& random) {
  const bool first = random() % 2 == 0;
  const v1::Dci& dci = pdcch.dci();
  if (dci.has_format_1_0())
    pdcch.set_rnti_type(first ? v1::RNTI_TYPE_UNSPECIFIED : v1::RNTI_TYPE_TC);
  if (dci.has_format_1_0_si()) pdcch.set_rnti_type(v1::RNTI_TYPE_SI);
  if (dci.has_format_1_0_paging()) pdcch.set_rnti_type(v1::RNTI_TYPE_P);
  if (dci.has_format_1_0_response())
    pdcch.set_rnti_type(first ? v1::RNTI_TYPE_RA : v1::RNTI_TYPE_MSG_B);
}

void SuitLists(v1::UciOnPuschPdu& uci) {
  if (uci.beta_offsets_csi_part2_size() == 1) uci.add_beta_offsets_csi_part2(0);
  for (v1::CsiPart2Sizes& report : *uci.mutable_csi_part2()) {
    for (int more = 2 * report.sizes_size(); more > 0; --more) report.add_sizes(300 + more);
  }
}

v1::SlotDecision RandomDecision(std::mt19937& random) {
  v1::SlotDecision message;
  test::FillAtRandom(message, random);
  const auto separate_runs = [](auto& pdu) {
    if (pdu.prbs_size() == 2) pdu.mutable_prbs(1)->set_start(pdu.prbs(1).start() + 250);
  };
  for (v1::PdschPdu& pdsch : *message.mutable_pdschs()) {
    separate_runs(pdsch);
    if (random() % 2 == 0) pdsch.clear_second_beam();
    for (v1::MacCe& mac_ce : *pdsch.mutable_mac_ces()) {
      for (int n = random() % 14; n > 0; --n)
        mac_ce.mutable_octets()->push_back(static_cast<char>(1 + random() % 255));
    }
  }
  for (auto& broadcast : *message.mutable_broadcasts()) separate_runs(*broadcast.mutable_pdsch());
  for (auto* puschs : {message.mutable_puschs(), message.mutable_msg_a_puschs()}) {
    for (v1::PuschPdu& pusch : *puschs) {
      separate_runs(pusch);
      SuitLists(*pusch.mutable_uci());
      if (random() % 2 == 0) pusch.clear_ptrs();
      if (random() % 2 == 0) pusch.clear_uci();
    }
  }
  for (auto* pdcchs : {message.mutable_dl_pdcchs(), message.mutable_ul_pdcchs()}) {
    for (v1::PdcchPdu& pdcch : *pdcchs) {
      separate_runs(pdcch);
      SuitRntiType(pdcch, random);
      const int bits = 1 + random() % 192;
      std::string bytes((bits + 7) / 8, 0);
      for (int i = 0; i < bits; ++i) bytes[i / 8] |= static_cast<char>(random() % 2 << (7 - i % 8));
      pdcch.mutable_dci()->set_payload(bytes);
      pdcch.mutable_dci()->set_payload_bits(bits);
    }
  }
  return message;
}

TEST(DecisionCodec, RoundTripsThroughOneReusedMessage) {
  std::mt19937 random(1);
  v1::SlotDecision reused;
  for (int round = 0; round < 300; ++round) {
    const v1::SlotDecision message = RandomDecision(random);
    absl::StatusOr<OwnedSlotDecision> decoded = Decode(message);
    ASSERT_TRUE(decoded.ok()) << decoded.status();
    const SlotDecision& decision = decoded->decision();
    const OwnedSlotDecision new_owner = *std::move(decoded);
    ToProto(decision, reused);
    ASSERT_EQ(reused.DebugString(), message.DebugString());
  }
}

TEST(DecisionCodec, ALargeNumberSurvivesOrIsRefusedByName) {
  std::mt19937 random(2);
  int refused = 0;
  for (int round = 0; round < 20; ++round) {
    v1::SlotDecision message = RandomDecision(random);
    test::ForEachNumber(message, [&](Message& parent, const FieldDescriptor* field) {
      const uint32_t original = parent.GetReflection()->GetUInt32(parent, field);
      for (const uint32_t value : {256U, 65536U, 0xFFFFFFFFU}) {
        if (field->containing_type() == v1::PrbInterval::descriptor() && value == 256) continue;
        parent.GetReflection()->SetUInt32(&parent, field, value);
        const absl::StatusOr<OwnedSlotDecision> decoded = Decode(message);
        if (decoded.ok()) {
          v1::SlotDecision again;
          ToProto(decoded->decision(), again);
          EXPECT_TRUE(again.SerializeAsString() == message.SerializeAsString())
              << field->full_name();
        } else {
          ++refused;
          EXPECT_NE(decoded.status().message().find(field->name() + " is " + std::to_string(value)),
                    std::string::npos)
              << decoded.status();
        }
      }
      parent.GetReflection()->SetUInt32(&parent, field, original);
    });
  }
  EXPECT_GT(refused, 1000);
}

TEST(DecisionCodec, FieldsKeepTheirMeaning) {
  const auto decoded = Decode(ParseText<v1::SlotDecision>(R"(
      cell_id: 3 slot { sfn: 1023 index: 19 }
      ue_events { kind: UE_EVENT_KIND_REMOVED }
      ul_pdcchs { dci { payload: "\x80\x40" payload_bits: 10
                        format_0_1 { first_downlink_assignment_index: 3 } } }
      pdschs { mapping_type: MAPPING_TYPE_B prbs { start: 60 length: 10 } precoder: [1, -2]
               codewords { mcs_table: MCS_INDEX_TABLE_QAM1024 } })"));
  ASSERT_TRUE(decoded.ok()) << decoded.status();
  const SlotDecision& decision = decoded->decision();
  EXPECT_EQ(decision.slot, Slot(1, 1023, 19));
  EXPECT_EQ(decision.ue_events[0].kind, UeEvent::Kind::kRemoved);
  const PdcchPdu& pdcch = decision.ul_pdcchs[0];
  EXPECT_EQ(pdcch.format, DciFormat::kFormat0_1);
  EXPECT_EQ(pdcch.fields, DciFields{.downlink_assignment_index = 3});
  for (int i = 0; i < 10; ++i) EXPECT_EQ(pdcch.payload.bit(i), i == 0 || i == 9);
  const PdschPdu& pdsch = decision.pdschs[0];
  EXPECT_EQ(pdsch.mapping_type, MappingType::kTypeB);
  EXPECT_EQ(pdsch.prbs, PrbSet({.start = 60, .length = 10}));
  EXPECT_EQ(pdsch.precoder[0], std::complex<float>(1, -2));
  EXPECT_EQ(pdsch.codewords[0].mcs_table, McsIndexTable::kQam1024);
}

TEST(DecisionCodec, RepetitionsKeepTheirMeaning) {
  const auto decoded = Decode(ParseText<v1::SlotDecision>(R"(
      cell_id: 3 dl_pdcchs { dci { format_1_2 { tpc_command_for_scheduled_pucch: 2 } } }
      ul_pdcchs { dci { format_0_2 { priority_indicator: 1 } } }
      pdschs { mapping_type: 1 configured: true codewords { mcs_table: 1 omitted_cbgs: 5 } }
      puschs { mapping_type: 1 occasion: 5 nrof_occasions: 8 tboms_slots: 4 tboms_slot: 1
               second_hop_prb: 0 })"));
  ASSERT_TRUE(decoded.ok()) << decoded.status();
  const SlotDecision& decision = decoded->decision();
  EXPECT_EQ(decision.dl_pdcchs[0].format, DciFormat::kFormat1_2);
  EXPECT_EQ(decision.dl_pdcchs[0].fields, DciFields{.tpc_command = 2});
  EXPECT_EQ(decision.ul_pdcchs[0].format, DciFormat::kFormat0_2);
  EXPECT_EQ(decision.ul_pdcchs[0].fields, DciFields{.priority_indicator = 1});
  EXPECT_TRUE(decision.pdschs[0].configured);
  EXPECT_EQ(decision.pdschs[0].nrof_occasions, 1);
  EXPECT_EQ(decision.pdschs[0].codewords[0].omitted_cbgs, 5);
  const PuschPdu& pusch = decision.puschs[0];
  EXPECT_TRUE(pusch.occasion == 5 && pusch.nrof_occasions == 8);
  EXPECT_TRUE(pusch.tboms_slots == 4 && pusch.tboms_slot == 1);
  EXPECT_EQ(pusch.second_hop_prb, 0);
}

TEST(DecisionCodec, MimoKeepsItsMeaning) {
  const auto decoded = Decode(ParseText<v1::SlotDecision>(R"(
      cell_id: 3 ue_events { kind: UE_EVENT_KIND_BETTER_BEAM ssb_index: 5 }
      ul_pdcchs { dci { format_0_1 { precoding_information_and_number_of_layers: 991 } } }
      pdschs { mapping_type: 1 nrof_layers: 2 precoder: [1, 0, 0, 0, 0, 0, 1, 0] }
      puschs { mapping_type: 1 tpmi: 304 ptrs { boost_centi_db: 602 second_boost_centi_db: 778 }
               uci { csi_part2 { fields { offset: 300 bits: 1 } sizes: [1, 2, 3, 4, 5, 6] } } }
      srs {} srs { usage: SRS_USAGE_NON_CODEBOOK } srs { usage: SRS_USAGE_ANTENNA_SWITCHING })"));
  ASSERT_TRUE(decoded.ok()) << decoded.status();
  const SlotDecision& decision = decoded->decision();
  EXPECT_EQ(decision.ue_events[0].kind, UeEvent::Kind::kBetterBeam);
  EXPECT_EQ(decision.ul_pdcchs[0].fields,
            DciFields{.precoding_information_and_number_of_layers = 991});
  EXPECT_EQ(decision.pdschs[0].nrof_ports, 2);
  const PuschPdu& pusch = decision.puschs[0];
  EXPECT_EQ(pusch.tpmi, 304);
  EXPECT_TRUE(pusch.ptrs.boost_centi_db == 602 && pusch.ptrs.second_boost_centi_db == 778);
  EXPECT_EQ(pusch.uci.csi_part2[0].fields[0].offset, 300);
  EXPECT_EQ(pusch.uci.csi_part2[0].sizes[1], (CsiPart2Sizes::Levels{4, 5, 6}));
  EXPECT_EQ(decision.srs[0].usage, SrsUsage::kCodebook);
  EXPECT_EQ(decision.srs[1].usage, SrsUsage::kNonCodebook);
  EXPECT_EQ(decision.srs[2].usage, SrsUsage::kAntennaSwitching);
}

TEST(DecisionCodec, CommonChannelsKeepTheirMeaning) {
  const auto decoded = Decode(ParseText<v1::SlotDecision>(R"(
      cell_id: 3 ue_events { kind: UE_EVENT_KIND_OUT_OF_SYNC } prachs { format: PRACH_FORMAT_B4 }
      dl_pdcchs { dci { format_1_0_order { ss_pbch_index: 5 } } }
      broadcasts { pdsch { mapping_type: 1 rnti_type: RNTI_TYPE_MSG_B } backoff_indicator: 0 })"));
  ASSERT_TRUE(decoded.ok()) << decoded.status();
  const SlotDecision& decision = decoded->decision();
  EXPECT_EQ(decision.ue_events[0].kind, UeEvent::Kind::kOutOfSync);
  EXPECT_EQ(decision.prachs[0].format, PrachFormat::kB4);
  const PdcchPdu& order = decision.dl_pdcchs[0];
  EXPECT_TRUE(order.pdcch_order && order.format == DciFormat::kFormat1_0);
  EXPECT_EQ(order.rnti_type, RntiType::kC);
  EXPECT_EQ(order.fields, DciFields{.ss_pbch_index = 5});
  EXPECT_EQ(decision.broadcasts[0].rnti_type, RntiType::kMsgB);
  EXPECT_EQ(decision.broadcasts[0].backoff_indicator, 0);
}

TEST(DecisionCodec, TwoTrpsKeepTheirMeaning) {
  const auto decoded = Decode(ParseText<v1::SlotDecision>(R"(
      cell_id: 3
      dl_pdcchs { second_ssb_index: 0 linked: true dci { format_1_1 { tci_selection: 2 } } }
      ul_pdcchs { dci { format_0_1 { srs_resource_set_indicator: 3
                                     second_precoding_information: 27 } } }
      pdschs { mapping_type: 1 second_beam { use: USE_BUNDLES ssb_index: 5 } coreset_pool_index: 1
               mac_ces { lcid: 34 elcid: 250 bytes: 4 octets: "\x80\x00\x01" } }
      puschs { mapping_type: 1 second_beam { use: USE_LAYERS nrof_layers: 2 } second_tpmi: 9 }
      puschs { mapping_type: 1 srs_resource_set: 1 })"));
  ASSERT_TRUE(decoded.ok()) << decoded.status();
  const SlotDecision& decision = decoded->decision();
  EXPECT_TRUE(decision.dl_pdcchs[0].linked && decision.dl_pdcchs[0].second_ssb_index == 0);
  EXPECT_EQ(decision.dl_pdcchs[0].fields, DciFields{.tci_selection = 2});
  EXPECT_FALSE(decision.ul_pdcchs[0].second_ssb_index);
  EXPECT_EQ(decision.ul_pdcchs[0].fields,
            (DciFields{.srs_resource_set_indicator = 3, .second_precoding_information = 27}));
  const PdschPdu& pdsch = decision.pdschs[0];
  EXPECT_EQ(pdsch.second_beam.use, SecondBeam::Use::kBundles);
  EXPECT_TRUE(pdsch.second_beam.ssb_index == 5 && pdsch.coreset_pool_index == 1);
  EXPECT_EQ(pdsch.mac_ces[0].elcid, 250);
  EXPECT_EQ(pdsch.mac_ces[0].octets, (decltype(MacCe::octets){0x80, 0, 1}));
  EXPECT_EQ(decision.puschs[0].second_beam.use, SecondBeam::Use::kLayers);
  EXPECT_TRUE(decision.puschs[0].second_beam.nrof_layers == 2 &&
              decision.puschs[0].second_tpmi == 9);
  EXPECT_EQ(decision.puschs[1].second_beam.use, SecondBeam::Use::kNone);
  EXPECT_EQ(decision.puschs[1].srs_resource_set, 1);
}

TEST(DecisionCodec, BlocksAndGroupsKeepTheirMeaning) {
  const auto decoded = Decode(ParseText<v1::SlotDecision>(R"(
      cell_id: 3 unicast_copies { g_rnti: 900 bytes: 70000 }
      dl_pdcchs { dci { format_1_3 {
          downlink_assignment_index: 6 blocks { frequency_domain_resource_assignment: 511 }
          blocks { tb1_modulation_and_coding_scheme: 9 } } } }
      dl_pdcchs { rnti_type: RNTI_TYPE_MCCH dci { format_4_0 {} } }
      dl_pdcchs { rnti_type: RNTI_TYPE_BROADCAST dci { format_4_0 {} } }
      dl_pdcchs { rnti_type: RNTI_TYPE_MULTICAST dci { format_4_1 {} } }
      dl_pdcchs { dci { format_4_2 { tb1_new_data_indicator: 1 } } }
      ul_pdcchs { dci { format_0_3 { blocks { precoding_information_and_number_of_layers: 61 } } } }
      ul_pdcchs { rnti_type: RNTI_TYPE_TPC_SRS
                  dci { format_2_3 { blocks {} blocks { srs_request: 1 tpc_command: 2 } } } })"));
  ASSERT_TRUE(decoded.ok()) << decoded.status();
  const SlotDecision& decision = decoded->decision();
  EXPECT_TRUE(decision.unicast_copies[0].g_rnti == Rnti{900} &&
              decision.unicast_copies[0].bytes == 70000);
  const auto down = decision.dl_pdcchs;
  EXPECT_EQ(down[0].format, DciFormat::kFormat1_3);
  EXPECT_EQ(down[0].fields, DciFields{.downlink_assignment_index = 6});
  ASSERT_EQ(down[0].blocks.size(), 2U);
  EXPECT_EQ(down[0].blocks[0], DciFields{.frequency_domain_resource_assignment = 511});
  EXPECT_EQ(down[0].blocks[1], DciFields{.modulation_and_coding_scheme = 9});
  EXPECT_TRUE(down[1].format == DciFormat::kFormat4_0 && down[1].rnti_type == RntiType::kMcch);
  EXPECT_EQ(down[2].rnti_type, RntiType::kBroadcast);
  EXPECT_TRUE(down[3].format == DciFormat::kFormat4_1 && down[3].rnti_type == RntiType::kMulticast);
  EXPECT_EQ(down[4].format, DciFormat::kFormat4_2);
  EXPECT_EQ(down[4].fields, DciFields{.new_data_indicator = 1});
  const auto up = decision.ul_pdcchs;
  EXPECT_EQ(up[0].format, DciFormat::kFormat0_3);
  EXPECT_EQ(up[0].blocks[0], DciFields{.precoding_information_and_number_of_layers = 61});
  EXPECT_TRUE(up[1].format == DciFormat::kFormat2_3 && up[1].rnti_type == RntiType::kTpcSrs);
  EXPECT_EQ(up[1].blocks[1], (DciFields{.tpc_command = 2, .srs_request = 1}));
}

TEST(DecisionCodec, RefusesWhatAStructCannotHold) {
  const std::pair<std::string, const char*> cases[] = {
      {"slot { index: 20 }", "slot.index is 20; allowed: 0 to 19"},
      {"ue_events {}", "ue_events[0].kind is 0; allowed: 1 to 7"},
      {"srs { usage: 4 }", "srs[0].usage is 4; allowed: 0 to 3"},
      {"puschs { mapping_type: 1 uci { beta_offsets_csi_part2: 1 } }",
       "puschs[0].uci.beta_offsets_csi_part2.size is 1; allowed: 0 or 2"},
      {"puschs { mapping_type: 1 uci { beta_offsets_csi_part2: [1, 256] } }",
       "puschs[0].uci.beta_offsets_csi_part2 is 256; allowed: 0 to 255"},
      {"puschs { mapping_type: 1 uci { csi_part2 { fields: [{}, {}, {}, {}] } } }",
       "puschs[0].uci.csi_part2.fields.size is 4; allowed: 0 to 3"},
      {"puschs { mapping_type: 1 uci { csi_part2 { sizes: [1, 2] } } }",
       "puschs[0].uci.csi_part2.sizes is 2 numbers; allowed: three for each value of the fields"},
      {"puschs { mapping_type: 1 uci { csi_part2 { sizes: [1, 2, 65536] } } }",
       "puschs[0].uci.csi_part2.sizes is 65536; allowed: 0 to 65535"},
      {"pdschs { mapping_type: 1 precoder: 1 }",
       "pdschs[0].precoder is 1 numbers; allowed: pairs of a real and an imaginary part"},
      {"puschs { mapping_type: 1 codewords {} codewords {} codewords {} }",
       "puschs[0].codewords.size is 3; allowed: 0 to 2"},
      {"puschs { mapping_type: 1 prbs { start: 300 length: 21 } }",
       "puschs[0].prbs.length is 21; allowed: 0 to 20"},
      {"dl_pdcchs {}",
       "dl_pdcchs[0].dci.format is absent; allowed: format_0_0 to format_0_3, "
       "format_1_0 to format_1_3, format_2_3, format_4_0 to format_4_2, format_1_0_order, "
       "format_1_0_si, format_1_0_paging, format_1_0_response"},
      {"dl_pdcchs { dci { format_1_3 { blocks { antenna_ports: 256 } } } }",
       "dl_pdcchs[0].dci.blocks.antenna_ports is 256; allowed: 0 to 255"},
      {"pdschs { mapping_type: 1 mac_ces { octets: '12345678901234' } }",
       "pdschs[0].mac_ces.octets is 14 bytes; allowed: up to 13 bytes"},
      {"pdschs { second_beam { use: 4 } }", "pdschs[0].second_beam.use is 4; allowed: 0 to 3"},
      {"dl_pdcchs { rnti_type: RNTI_TYPE_P dci { format_1_0 {} } }",
       "dl_pdcchs[0].dci.format is format_1_0; allowed: format_1_0_paging, with this rnti_type"},
      {"dl_pdcchs { rnti_type: 10 }", "dl_pdcchs[0].rnti_type is 10; allowed: 0 to 9"},
      {"broadcasts { pdsch { mapping_type: 1 power_offset_db: -129 } }",
       "broadcasts[0].pdsch.power_offset_db is -129; allowed: -128 to 127"},
      {"prachs {}", "prachs[0].format is 0; allowed: 1 to 13"},
      {"dl_pdcchs { dci { payload: 'a' payload_bits: 9 } }",
       "dl_pdcchs[0].dci.payload is 1 bytes; allowed: 2 bytes, for 9 bits"},
      {"dl_pdcchs { dci { payload: 'a' payload_bits: 7 } }",
       "dl_pdcchs[0].dci.payload is not 0 past payload_bits; allowed: padding of 0"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_EQ(Decode(ParseText<v1::SlotDecision>("cell_id: 3 " + text)).status().message(), error);
  }
}

}  // namespace
}  // namespace nrsched
