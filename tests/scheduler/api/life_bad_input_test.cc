// Calls and indications of a UE's life that are wrong or out of turn.
#include <algorithm>
#include <cmath>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/access_cell.h"

namespace nrsched::test {
namespace {

using ::testing::HasSubstr;

TEST(Life, CallsOutOfTurnAreRefusedAndChangeNothing) {
  TestCell cell({.ues = 1});
  Scheduler& scheduler = cell.scheduler();
  EXPECT_EQ(scheduler.ConfirmUeConfig(Rnti{7}).code(), absl::StatusCode::kNotFound);
  EXPECT_THAT(scheduler.ConfirmUeConfig(kFirstUe).ToString(),
              HasSubstr("no configuration to confirm"));
  v1::UeConfig stranger = *cell.BuildUe(7);
  EXPECT_EQ(scheduler.ReconfigureUe(stranger).code(), absl::StatusCode::kNotFound);
  stranger.set_starts_in_fallback(true);
  EXPECT_THAT(scheduler.AddUe(stranger).ToString(), HasSubstr("starts_in_fallback"));

  cell.Run(30);
  ASSERT_TRUE(cell.ReconfigureUe(kFirstRnti, "x_overhead: 6").ok());
  ASSERT_TRUE(cell.ReconfigureUe(kFirstRnti, "x_overhead: 12").ok());
  ASSERT_TRUE(scheduler.ConfirmUeConfig(kFirstUe).ok());
  EXPECT_EQ(scheduler.ConfirmUeConfig(kFirstUe).code(), absl::StatusCode::kFailedPrecondition);
  EXPECT_EQ(cell.ReconfigureUe(kFirstRnti, "").code(), absl::StatusCode::kUnavailable);
  ASSERT_TRUE(cell.RunUntilEvent(kFirstRnti, Kind::kConfigured));
  EXPECT_EQ(NextPdsch(cell, kFirstUe)->x_overhead, 12);
  EXPECT_TRUE(cell.ReconfigureUe(kFirstRnti, "").ok());
}

TEST(Life, ABadIndicationNamesItsField) {
  TestCell cell(AccessCell("paging {}"));
  Scheduler& scheduler = cell.scheduler();
  const Slot slot = cell.slot();
  const std::vector<uint16_t> empty_message = {0};
  const std::pair<bench::AnyIndication, const char*> cases[] = {
      {DlBufferIndication{.lcid = 0, .bytes = 1001}, "DlBufferIndication.bytes is 1001"},
      {PhrIndication{.slot = slot, .headroom_db = 39}, "PhrIndication.headroom_db is 39"},
      {PhrIndication{.slot = slot, .headroom_db = NAN}, "PhrIndication.headroom_db"},
      {CrcIndication{.slot = slot, .timing_offset_ns = INFINITY}, "CrcIndication.timing_offset_ns"},
      {UciIndication{.slot = slot, .sinr_db = NAN}, "UciIndication.sinr_db"},
      {MacCeIndication{.lcid = 61}, "MacCeIndication.lcid is 61; allowed: 47, 56 or 62"},
      {RachIndication{.slot = slot, .preamble = 64}, "RachIndication.preamble is 64"},
      {RachIndication{.slot = slot, .timing_advance = 3847},
       "RachIndication.timing_advance is 3847"},
      {RachIndication{.slot = slot, .tc_rnti = Rnti{65520}}, "RachIndication.tc_rnti is 65520"},
      {CrntiIndication{.cell_id = CellId{3}}, "CrntiIndication.cell_id is 3"},
      {PagingIndication{.ue_id = 1024}, "PagingIndication.ue_id is 1024"},
      {PagingIndication{.identity = uint64_t{1} << 40, .full_i_rnti = true},
       "PagingIndication.identity"},
      {PagingIndication{.paging_cycle = 48}, "PagingIndication.paging_cycle is 48"},
      {SystemInformationIndication{.sib1_bytes = 373},
       "SystemInformationIndication.sib1_bytes is 373"},
      {SystemInformationIndication{.sib1_bytes = 9, .si_message_bytes = empty_message},
       "si_message_bytes[] is 0"},
  };
  for (const auto& [indication, message] : cases) {
    EXPECT_THAT(bench::Push(scheduler, indication).ToString(), HasSubstr(message));
  }
}

TEST(Life, AnIndicationThatDoesNotFitTheCellIsCountedAndChangesNothing) {
  TestCell plain(AccessCell());
  TestCell cell(AccessCell());
  NextPreamble(plain, kNewcomer);
  const RachIndication good = NextPreamble(cell, kNewcomer);
  std::vector<RachIndication> bad(5, good);
  bad[0].slot = good.slot + -1;
  bad[1].first_symbol += 1;
  bad[2].frequency_index = 8;
  bad[3].tc_rnti = kFirstUe;
  bad[4].msg_a_decoded = true;
  for (const int i : {0, 1, 2, 4}) bad[i].tc_rnti = static_cast<Rnti>(kNewcomer + 1 + i);
  for (const RachIndication& rach : bad) cell.Push(rach);
  const std::vector<uint16_t> one_too_many = {10};
  cell.push(SystemInformationIndication{.sib1_bytes = 9, .si_message_bytes = one_too_many});
  cell.push(PagingIndication{});
  cell.push(CrntiIndication{.slot = good.slot, .tc_rnti = kNewcomerRnti, .rnti = kFirstUe});
  // But for the events that give the TC-RNTI back.
  plain.Step();
  EXPECT_EQ(cell.Step().ue_events.size(), 4);
  plain.Run(100);
  cell.Run(100);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{.malformed = 8});
  EXPECT_TRUE(
      std::equal(cell.history().end() - 100, cell.history().end(), plain.history().end() - 100));
}

// 64 preambles in each of 8 occasions in frequency and 7 in time.
TEST(Life, EveryPreambleThatASlotCanHoldIsAnsweredOrGivenBack) {
  constexpr int kPreambles = 64 * 8 * 7;
  TestCell cell(AccessCell());
  RachIndication rach = NextPreamble(cell, 0);
  for (int i = 0; i < kPreambles; ++i) {
    rach.tc_rnti = static_cast<Rnti>(kNewcomer + i);
    cell.Push(rach);
  }
  const size_t given_back = cell.Step().ue_events.size();
  EXPECT_EQ(given_back, cell.scheduler().CommonCounters(CellId{})->unanswered_preambles);
  EXPECT_GT(given_back, 3000);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
}

}  // namespace
}  // namespace nrsched::test
