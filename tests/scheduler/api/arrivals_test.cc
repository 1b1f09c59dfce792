// Many UEs that are added between two slots.
#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "gtest/gtest.h"
#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {
namespace {

constexpr int kCrowd = 60;
constexpr Rnti kLastOfCrowd{kFirstRnti + kCrowd - 1};

TestCell::Options Crowd() {
  return {.profile = "bandwidth_mhz: 40 pattern: 'DDDSU' expected_ues: 64", .ues = kCrowd};
}

// Only what the test itself pushes reaches the scheduler's buffers.
void PushNoBuffers(TestCell& cell) {
  cell.push = [push = cell.push](const bench::AnyIndication& indication) {
    if (!std::holds_alternative<DlBufferIndication>(indication)) push(indication);
  };
}

TEST(Crowd, StartsEightAtATimeInOrder) {
  TestCell cell(Crowd());
  int next = kFirstRnti;
  for (int slot = 0; slot < 30; ++slot) {
    const SlotDecision& decision = cell.Step();
    EXPECT_LE(decision.ue_events.size(), 8);
    for (const UeEvent& event : decision.ue_events) EXPECT_EQ(static_cast<int>(event.rnti), next++);
  }
  EXPECT_EQ(next, kFirstRnti + kCrowd);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
}

TEST(Crowd, KeepsTheLatestBufferStateOfEachChannelOfThoseThatWait) {
  // A fifth channel is more than is held, and has the UE taken in.
  for (const int channels : {1, 4, 5}) {
    SCOPED_TRACE(channels);
    TestCell::Options options = Crowd();
    for (int lcid = kLcid; lcid < kLcid + channels; ++lcid) {
      options.ue_profile +=
          "logical_channels { logical_channel_identity: " + std::to_string(lcid) +
          " mac_logical_channel_config { priority: 8 logical_channel_group: 1 } }";
    }
    TestCell cell(std::move(options));
    PushNoBuffers(cell);
    std::map<int, uint32_t> expected;
    for (const uint32_t bytes : {900, 70}) {
      for (uint8_t lcid = kLcid; lcid < kLcid + channels; ++lcid) {
        EXPECT_TRUE(cell.scheduler()
                        .Push(DlBufferIndication{kLastOfCrowd, lcid, expected[lcid] = bytes + lcid})
                        .ok());
      }
    }
    std::map<int, uint32_t> granted;
    for (int slot = 0; slot < 200; ++slot) {
      for (const PdschPdu& pdsch : cell.Step().pdschs) {
        EXPECT_EQ(pdsch.rnti, kLastOfCrowd);
        for (const LogicalChannelGrant& sdu : pdsch.logical_channels)
          granted[sdu.lcid] += sdu.bytes;
      }
    }
    EXPECT_EQ(granted, expected);
    // The bytes were there from the start, and the UE has waited for 7 slots or more.
    if (channels < 5) {
      EXPECT_GE(cell.scheduler().UeCounters(kLastOfCrowd)->downlink.delay_us_sum, 3500);
    }
  }
}

TEST(Crowd, OneThatWaitsCanBeRemovedOrSentAControlElement) {
  TestCell cell(Crowd());
  PushNoBuffers(cell);
  constexpr Rnti kLeaver{kFirstRnti + kCrowd - 2};
  cell.RemoveUe(static_cast<int>(kLeaver));
  EXPECT_TRUE(cell.scheduler().Push(MacCeIndication{kLastOfCrowd, 47}).ok());
  int64_t events = 0;
  size_t elements = 0;
  for (int slot = 0; slot < 50; ++slot) {
    const SlotDecision& decision = cell.Step();
    events += std::ranges::count(decision.ue_events, kLeaver, &UeEvent::rnti);
    for (const PdschPdu& pdsch : decision.pdschs)
      elements += pdsch.rnti == kLastOfCrowd ? pdsch.mac_ces.size() : 0;
  }
  EXPECT_EQ(events, 2);
  EXPECT_EQ(elements, 1);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
}

TEST(Crowd, ShowsNoCountersOfThoseWhosePlacesItTakes) {
  TestCell cell(Crowd());
  cell.Run(400);
  ASSERT_GT(cell.scheduler().UeCounters(kLastOfCrowd)->downlink.first_transmissions, 0);
  for (int i = 0; i < kCrowd; ++i) cell.RemoveUe(kFirstRnti + i);
  for (int i = 0; i < kCrowd; ++i) cell.AddUe(kFirstRnti + i);
  cell.Step();
  EXPECT_EQ(*cell.scheduler().UeCounters(kLastOfCrowd), TrafficCounters{});
}

TEST(Crowd, LeavesWithItsCell) {
  TestCell cell(Crowd());
  ASSERT_EQ(cell.scheduler().DeactivateCell(CellId{}), absl::OkStatus());
  const SlotDecision& decision = cell.scheduler().Schedule(CellId{}, cell.slot());
  EXPECT_EQ(std::ranges::count(decision.ue_events, UeEvent::Kind::kRemoved, &UeEvent::kind),
            kCrowd);
}

TEST(Crowd, ComesNoFasterForCallsThatAreRefused) {
  TestCell alone(Crowd());
  TestCell cell(Crowd());
  for (int slot = 0; slot < 100; ++slot) {
    alone.Step();
    cell.Step();
    cell.scheduler().Schedule(CellId{}, cell.slot() + -1);
  }
  EXPECT_TRUE(cell.history() == alone.history());
}

}  // namespace
}  // namespace nrsched::test
