// PushIndication needs a scheduler, and is tested in tests/scheduler/api.
#include "scheduler/codec.h"

#include <array>
#include <functional>
#include <random>
#include <string>
#include <utility>

#include "gtest/gtest.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "tests/support/text_proto.h"

namespace nrsched {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using test::ParseText;

// Cell 3, at 30 kHz.
absl::StatusOr<OwnedSlotDecision> Decode(const v1::SlotDecision& message) {
  static const auto kConfig = ParseText<v1::SchedulerConfig>(
      "cells { cell_id: 3 serving_cell_config_common { downlink_config_common { frequency_info_dl {"
      "  scs_specific_carrier { subcarrier_spacing: 30 } } } } }");
  return OwnedSlotDecision::FromProto(message, kConfig);
}

// Fills every field of the schema, so one that the codec forgets is noticed.
void FillAtRandom(Message& message, std::mt19937& random) {
  const auto& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    const bool first_of_oneof = field->real_containing_oneof() && field->index_in_oneof() == 0;
    if (field->containing_oneof() != nullptr && !first_of_oneof && random() % 3 != 0) continue;
    for (int count = field->is_repeated() ? random() % 3 : 1; count > 0; --count) {
      if (field->message_type() != nullptr) {
        FillAtRandom(field->is_repeated() ? *reflection.AddMessage(&message, field)
                                          : *reflection.MutableMessage(&message, field),
                     random);
      } else if (field->enum_type() != nullptr) {
        reflection.SetEnumValue(&message, field,
                                1 + random() % (field->enum_type()->value_count() - 1));
      } else if (field->type() == FieldDescriptor::TYPE_FLOAT) {
        for (int part = 0; part < 2; ++part) reflection.AddFloat(&message, field, random() % 99);
      } else if (field->type() == FieldDescriptor::TYPE_BOOL) {
        reflection.SetBool(&message, field, random() % 2 == 0);
      } else if (field->type() == FieldDescriptor::TYPE_UINT32) {
        reflection.SetUInt32(&message, field, 1 + random() % 19);
      }
    }
  }
}

v1::SlotDecision RandomDecision(std::mt19937& random) {
  v1::SlotDecision message;
  FillAtRandom(message, random);
  message.set_cell_id(3);
  const auto separate_runs = [](auto& pdu) {
    if (pdu.prbs_size() == 2) pdu.mutable_prbs(1)->set_start(pdu.prbs(1).start() + 250);
  };
  for (auto& pdsch : *message.mutable_pdschs()) separate_runs(pdsch);
  for (auto& pusch : *message.mutable_puschs()) {
    separate_runs(pusch);
    if (random() % 2 == 0) pusch.clear_uci();
  }
  for (auto* pdcchs : {message.mutable_dl_pdcchs(), message.mutable_ul_pdcchs()}) {
    for (v1::PdcchPdu& pdcch : *pdcchs) {
      separate_runs(pdcch);
      const int bits = 1 + random() % 192;
      std::string bytes((bits + 7) / 8, 0);
      for (int i = 0; i < bits; ++i) bytes[i / 8] |= static_cast<char>(random() % 2 << (7 - i % 8));
      pdcch.mutable_dci()->set_payload(bytes);
      pdcch.mutable_dci()->set_payload_bits(bits);
    }
  }
  return message;
}

void ForEachNumber(Message& message,
                   const std::function<void(Message&, const FieldDescriptor*)>& visit) {
  std::vector<const FieldDescriptor*> fields;
  const auto& reflection = *message.GetReflection();
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->type() == FieldDescriptor::TYPE_UINT32) visit(message, field);
    if (field->message_type() == nullptr) continue;
    ForEachNumber(field->is_repeated() ? *reflection.MutableRepeatedMessage(&message, field, 0)
                                       : *reflection.MutableMessage(&message, field),
                  visit);
  }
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
    ForEachNumber(message, [&](Message& parent, const FieldDescriptor* field) {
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

TEST(DecisionCodec, RefusesWhatAStructCannotHold) {
  const std::pair<std::string, const char*> cases[] = {
      {"slot { index: 20 }", "slot.index is 20; allowed: 0 to 19"},
      {"ue_events {}", "ue_events[0].kind is 0; allowed: 1 to 2"},
      {"pdschs { mapping_type: 1 precoder: 1 }",
       "pdschs[0].precoder is 1 numbers; allowed: pairs of a real and an imaginary part"},
      {"puschs { mapping_type: 1 codewords {} codewords {} codewords {} }",
       "puschs[0].codewords.size is 3; allowed: 0 to 2"},
      {"puschs { mapping_type: 1 prbs { start: 300 length: 21 } }",
       "puschs[0].prbs.length is 21; allowed: 0 to 20"},
      {"dl_pdcchs {}",
       "dl_pdcchs[0].dci.format is absent; allowed: format_0_0, format_0_1, format_1_0, "
       "format_1_1"},
      {"dl_pdcchs { dci { payload: 'a' payload_bits: 9 } }",
       "dl_pdcchs[0].dci.payload is 1 bytes; allowed: 2 bytes, for 9 bits"},
      {"dl_pdcchs { dci { payload: 'a' payload_bits: 7 } }",
       "dl_pdcchs[0].dci.payload is not 0 past payload_bits; allowed: padding of 0"},
  };
  for (const auto& [text, error] : cases) {
    EXPECT_EQ(Decode(ParseText<v1::SlotDecision>("cell_id: 3 " + text)).status().message(), error);
  }
}

TEST(IndicationCodec, WritesEveryFieldAndLeavesNothingOfTheLast) {
  v1::Indication message;
  const auto expect = [&](const auto& indication, const std::string& text) {
    ToProto(indication, message);
    EXPECT_EQ(message.DebugString(), ParseText<v1::Indication>(text).DebugString());
  };
  const CellId cell{3};
  const Slot slot(1, 7, 19);
  const Rnti rnti{9};
  const std::string origin = "{ cell_id: 3 slot { sfn: 7 index: 19 } rnti: 9 ";
  expect(DlBufferIndication{rnti, 4, 70000, 5},
         "dl_buffer { rnti: 9 lcid: 4 bytes: 70000 head_of_line_delay_us: 5 }");
  expect(BsrIndication{cell, slot, rnti, 6, {0, 1, 2}},
         "bsr" + origin + "reported_groups: 6 bytes: [0, 1, 2] }");
  expect(BsrIndication{}, "bsr { slot {} reported_groups: 255 }");
  expect(CrcIndication{cell, slot, rnti, 2, true, 0.0F},
         "crc" + origin + "harq_id: 2 passed: true sinr_db: 0 }");
  expect(CrcIndication{}, "crc { slot {} }");
  expect(UciIndication{cell, slot, rnti, true,
                       std::array{HarqAck::kAck, HarqAck::kDtx, HarqAck::kNack},
                       std::array<uint8_t, 3>{1, 0, 7}},
         "uci" + origin +
             "scheduling_request: true csi_part1: '10?'"
             "harq_ack: [HARQ_ACK_ACK, HARQ_ACK_DTX, HARQ_ACK_NACK] }");
  expect(UciIndication{}, "uci { slot {} }");
  expect(SrsIndication{cell, slot, rnti, 5, 2, 1, 0.5F,
                       std::array<std::complex<float>, 2>{{{1, 2}, {3, 4}}}},
         "srs" + origin +
             "srs_resource_id: 5 nrof_rx_ports: 2 nrof_srs_ports: 1 noise_variance: 0.5 "
             "channel: [1, 2, 3, 4] }");
  expect(SrsIndication{}, "srs { slot {} }");
  expect(DroppedSlotIndication{cell, slot},
         "dropped_slot { cell_id: 3 slot { sfn: 7 index: 19 } }");
}

}  // namespace
}  // namespace nrsched
