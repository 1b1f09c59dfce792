#include <array>
#include <cmath>
#include <cstring>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "scheduler/ingress/inbox.h"

namespace nrsched::mac {
namespace {

class InboxTest : public testing::Test {
 protected:
  InboxTest() { inbox_.Open(CellId{0}, 0); }

  template <class Record>
  std::vector<Record> Queued() {
    std::vector<Record> records;
    inbox_.queue().Drain([&](uint8_t, const std::byte* payload, size_t) {
      std::memcpy(&records.emplace_back(), payload, sizeof(Record));
    });
    return records;
  }

  Inbox inbox_{4096};
};

TEST_F(InboxTest, KeepsTheBytesOfTheFirstFourDataBearers) {
  const std::vector<ReceivedSdu> sdus = {{1, 9},   {7, 10}, {8, 0},  {4, 20}, {7, 1},
                                         {32, 30}, {5, 40}, {6, 50}, {4, 2}};
  ASSERT_TRUE(
      inbox_
          .Push(CrcIndication{.passed = true, .sdus = sdus, .configured_grant_confirmation = true})
          .ok());
  ASSERT_TRUE(inbox_.Push(CrcIndication{.failed_cbgs = 0x81}).ok());
  const std::vector<CrcRecord> records = Queued<CrcRecord>();
  ASSERT_EQ(records.size(), 2U);
  ASSERT_EQ(records[0].sdu_count, 4);
  std::string text;
  for (const ReceivedSdu sdu : records[0].sdus)
    text += std::to_string(sdu.lcid) + ":" + std::to_string(sdu.bytes) + " ";
  EXPECT_EQ(text, "7:11 4:22 32:30 5:40 ");
  EXPECT_TRUE(records[0].configured_grant_confirmation);
  EXPECT_EQ(records[1].failed_cbgs, 0x81);
  EXPECT_EQ(records[1].sdu_count, 0);
}

TEST_F(InboxTest, KeepsACodebookOf64Bits) {
  std::vector<HarqAck> bits(64, HarqAck::kNack);
  bits[63] = HarqAck::kAck;
  bits[40] = HarqAck::kDtx;
  ASSERT_TRUE(inbox_.Push(UciIndication{.harq_ack = bits}).ok());
  bits.resize(256 + 64);
  ASSERT_TRUE(inbox_.Push(UciIndication{.harq_ack = bits}).ok());
  const std::vector<UciRecord> records = Queued<UciRecord>();
  ASSERT_EQ(records.size(), 2U);
  EXPECT_EQ(records[0].ack_bits, 64);
  EXPECT_EQ(records[0].acks, uint64_t{1} << 63);
  EXPECT_EQ(records[0].dtxs, uint64_t{1} << 40);
  EXPECT_GT(records[1].ack_bits, 64);
}

TEST_F(InboxTest, RefusesContentsThatContradictTheResultOrAreOutOfRange) {
  const auto refused = [&](const auto& indication) {
    const Verdict verdict = inbox_.Push(indication);
    return std::string(verdict.ok() ? "nothing" : verdict.field);
  };
  const auto passed = [](std::span<const ReceivedSdu> sdus) {
    return CrcIndication{.passed = true, .sdus = sdus};
  };
  using Sdus = std::vector<ReceivedSdu>;
  EXPECT_EQ(refused(CrcIndication{.passed = true, .failed_cbgs = 1}), "CrcIndication.failed_cbgs");
  EXPECT_EQ(refused(CrcIndication{.configured_grant_confirmation = true}),
            "CrcIndication.configured_grant_confirmation");
  EXPECT_EQ(refused(CrcIndication{.sdus = Sdus(1)}), "CrcIndication.sdus.size()");
  EXPECT_EQ(refused(passed(Sdus(33))), "CrcIndication.sdus.size()");
  EXPECT_EQ(refused(passed(Sdus{{33, 1}})), "CrcIndication.sdus[].lcid");
  EXPECT_EQ(refused(passed(Sdus{{4, (1 << 20) + 1}})), "CrcIndication.sdus[].bytes");
  EXPECT_EQ(refused(RachIndication{.tc_rnti = Rnti{9}, .sinr_db = NAN}), "RachIndication.sinr_db");
  EXPECT_TRUE(Queued<Origin>().empty());
  EXPECT_EQ(inbox_.faults().malformed, 6U);
  EXPECT_EQ(inbox_.faults().not_finite, 1U);
  EXPECT_EQ(refused(passed(Sdus(32, {32, 1 << 20}))), "nothing");
}

}  // namespace
}  // namespace nrsched::mac
