// PushIndication needs a scheduler, and is tested in tests/scheduler/api.
#include <array>
#include <random>
#include <set>
#include <string>
#include <variant>

#include "gtest/gtest.h"
#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/indication_reader.h"
#include "tests/scheduler/codec/random_message.h"
#include "tests/support/text_proto.h"

namespace nrsched {
namespace {

using test::ParseText;

absl::Status ThroughItsStruct(const v1::Indication& in, v1::Indication& out) {
  return codec::ReadIndication(in, test::CodecConfig(), [&](const codec::AnyIndication& any) {
    std::visit([&](const auto& indication) { ToProto(indication, out); }, any);
    return absl::OkStatus();
  });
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
  expect(CrcIndication{.failed_cbgs = 6,
                       .sdus = std::array<ReceivedSdu, 2>{{{4, 70000}, {5, 1}}},
                       .configured_grant_confirmation = true},
         "crc { slot {} failed_cbgs: 6 sdus { lcid: 4 bytes: 70000 } sdus { lcid: 5 bytes: 1 }"
         "  configured_grant_confirmation: true }");
  expect(CrcIndication{}, "crc { slot {} }");
  expect(UciIndication{cell, slot, rnti, true,
                       std::array{HarqAck::kAck, HarqAck::kDtx, HarqAck::kNack},
                       std::array<uint8_t, 3>{1, 0, 7}},
         "uci" + origin +
             "scheduling_request: true csi_part1: '10?'"
             "harq_ack: [HARQ_ACK_ACK, HARQ_ACK_DTX, HARQ_ACK_NACK] }");
  expect(UciIndication{.csi_part2 = std::array<uint8_t, 2>{0, 1}},
         "uci { slot {} csi_part2: '01' }");
  expect(UciIndication{}, "uci { slot {} }");
  expect(SrsIndication{cell, slot, rnti, 5, 2, 1, 0.5F,
                       std::array<std::complex<float>, 2>{{{1, 2}, {3, 4}}}},
         "srs" + origin +
             "srs_resource_id: 5 nrof_rx_ports: 2 nrof_srs_ports: 1 noise_variance: 0.5 "
             "channel: [1, 2, 3, 4] usage: SRS_USAGE_CODEBOOK }");
  expect(SrsIndication{.usage = SrsUsage::kAntennaSwitching, .prbs = {4, 8}},
         "srs { slot {} usage: SRS_USAGE_ANTENNA_SWITCHING prbs { start: 4 length: 8 } }");
  expect(SrsIndication{}, "srs { slot {} usage: SRS_USAGE_CODEBOOK }");
  expect(DroppedSlotIndication{cell, slot},
         "dropped_slot { cell_id: 3 slot { sfn: 7 index: 19 } }");
  expect(PhrIndication{cell, slot, rnti, -4}, "phr" + origin + "headroom_db: -4 }");
  expect(MacCeIndication{rnti, 47}, "mac_ce { rnti: 9 lcid: 47 }");
  expect(RachIndication{.sinr_db = -7}, "rach { slot {} sinr_db: -7 }");
  expect(RachIndication{cell, slot, 1, 2, 4, 5, 3846, rnti, true},
         "rach { cell_id: 3 slot { sfn: 7 index: 19 } prach_slot: 1 first_symbol: 2"
         "  frequency_index: 4 preamble: 5 timing_advance: 3846 tc_rnti: 9 msg_a_decoded: true }");
  expect(CrntiIndication{cell, slot, Rnti{8}, rnti}, "crnti" + origin + "tc_rnti: 8 }");
  expect(PagingIndication{cell, 1023, 0xFFFFFFFFFFFF, true, 256},
         "paging { cell_id: 3 ue_id: 1023 identity: 0xFFFFFFFFFFFF full_i_rnti: true paging_cycle: "
         "256 }");
  expect(SystemInformationIndication{cell, 70000, 300, std::array<uint16_t, 2>{5, 6}, true},
         "system_information { cell_id: 3 version: 70000 sib1_bytes: 300 si_message_bytes: [5, 6]"
         "  warning: true }");
}

TEST(IndicationCodec, EveryKindRoundTripsAndALargeNumberSurvivesOrIsRefusedByName) {
  std::mt19937 random(1);
  std::set<int> kinds;
  v1::Indication reused;
  for (int round = 0; round < 400; ++round) {
    v1::Indication message;
    test::FillAtRandom(message, random);
    if (message.has_uci()) message.mutable_uci()->set_csi_part1("0110");
    if (message.has_uci() && round % 2 == 0) message.mutable_uci()->set_csi_part2("100");
    kinds.insert(message.kind_case());
    ASSERT_EQ(ThroughItsStruct(message, reused), absl::OkStatus());
    ASSERT_EQ(reused.DebugString(), message.DebugString());
    test::ForEachNumber(message, [&](auto& parent, const auto* field) {
      const uint32_t original = parent.GetReflection()->GetUInt32(parent, field);
      for (const uint32_t value : {256U, 65536U}) {
        parent.GetReflection()->SetUInt32(&parent, field, value);
        const absl::Status status = ThroughItsStruct(message, reused);
        EXPECT_TRUE(status.ok() ? reused.SerializeAsString() == message.SerializeAsString()
                                : status.message().find(field->name() + " is " +
                                                        std::to_string(value)) != std::string::npos)
            << field->full_name() << ": " << status;
      }
      parent.GetReflection()->SetUInt32(&parent, field, original);
    });
  }
  EXPECT_EQ(std::ssize(kinds), v1::Indication::descriptor()->field_count());
}

TEST(IndicationCodec, AnSrsIsForTheCodebookUnlessItSaysOtherwise) {
  v1::Indication out;
  ASSERT_TRUE(ThroughItsStruct(ParseText<v1::Indication>("srs { cell_id: 3 }"), out).ok());
  EXPECT_EQ(out.srs().usage(), v1::SRS_USAGE_CODEBOOK);
}

TEST(IndicationCodec, RefusesAPart2ThatIsNotBits) {
  v1::Indication out;
  EXPECT_EQ(ThroughItsStruct(ParseText<v1::Indication>("uci { cell_id: 3 csi_part2: '1x' }"), out)
                .message(),
            "uci.csi_part2 is \"x\" at 1; allowed: a string of 0 and 1");
}

TEST(IndicationCodec, RefusesALargeNumberInAList) {
  v1::Indication out;
  EXPECT_EQ(
      ThroughItsStruct(
          ParseText<v1::Indication>("system_information { si_message_bytes: [1, 65536] }"), out)
          .message(),
      "system_information.si_message_bytes is 65536; allowed: 0 to 65535");
}

}  // namespace
}  // namespace nrsched
