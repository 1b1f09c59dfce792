#include "bench/loaded_cell.h"

#include <bit>
#include <cstdint>
#include <string>

#include "bench/churn.h"
#include "gtest/gtest.h"
#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec.h"
#include "tests/scheduler/api/heap_watch.h"
#include "tools/ue_model/judge.h"

namespace nrsched::bench {
namespace {

// The workload that the benchmark times is legal on air, and as heavy as it is said to be.
TEST(ReferenceCell, PassesTheUeModel) {
  constexpr int kSettlingSlots = 400;
  constexpr int kSlots = kSettlingSlots + 320;
  for (const int ues : {32, 1024}) {
    for (const uint32_t bytes : {kFullBufferBytes, kSmallBufferBytes}) {
      SCOPED_TRACE(testing::Message() << ues << " UEs, " << bytes << " bytes");
      ue_model::Judge judge;
      const auto made = LoadedCell::Create(
          ReferenceWorkload(ues, bytes),
          {.cell = [&](const v1::SchedulerConfig& config) { judge.Start(config); },
           .ue = [&](const v1::UeConfig& ue) { judge.AddUe(ue); }});
      ASSERT_TRUE(made.ok()) << made.status();
      LoadedCell& cell = **made;
      EXPECT_EQ(cell.Verify().message(), std::to_string(ues) + " UEs were never served");

      v1::SlotDecision message;
      int sib1s = 0;
      int64_t pdschs = 0;
      int64_t bits = 0;
      int64_t settled_bits = 0;
      for (int slot = 0; slot < kSlots; ++slot) {
        cell.PushInputs();
        const SlotDecision& decision = cell.Schedule();
        cell.Account(decision);
        ToProto(decision, message);
        judge.Observe(message);
        for (const BroadcastPdu& pdu : decision.broadcasts) {
          sib1s += pdu.rnti_type == RntiType::kSi && pdu.si_message == 0 ? 1 : 0;
        }
        for (const PdschPdu& pdsch : decision.pdschs) {
          ++pdschs;
          bits += pdsch.codewords[0].tbs_bits;
          if (slot < kSettlingSlots) continue;
          settled_bits += pdsch.codewords[0].tbs_bits;
          ASSERT_EQ(pdsch.nrof_layers, 4);
          ASSERT_EQ(pdsch.symbols, (SymbolInterval{2, slot % 10 == 7 ? uint8_t{6} : uint8_t{12}}));
          ASSERT_EQ(std::popcount(pdsch.dmrs.symbol_mask), slot % 10 == 7 ? 2 : 3);
          ASSERT_EQ(pdsch.dmrs.cdm_groups_without_data, 2);
        }
      }
      ASSERT_EQ(judge.violation_count(), 0) << ToString(judge.violations().front());
      EXPECT_EQ(cell.Verify(), absl::OkStatus());
      EXPECT_EQ(sib1s, 3);  // One in each 160 ms.
      EXPECT_NEAR(cell.totals().Mbps(cell.totals().downlink_bits), bits / (kSlots * 500.0), 1e-6);
      EXPECT_NEAR(cell.totals().pdschs_per_downlink_slot(), pdschs / (kSlots * 0.8), 1e-6);
      EXPECT_GT(cell.totals().pdschs_per_downlink_slot(), bytes == kFullBufferBytes ? 8.5 : 14);
      if (bytes == kFullBufferBytes) {
        EXPECT_GT(settled_bits / ((kSlots - kSettlingSlots) * 500.0), 1285);
      }
    }
  }
}

TEST(ReferenceCell, TheMassiveOnePassesTheUeModelWithSixteenLayers) {
  ue_model::Judge judge;
  const auto made =
      LoadedCell::Create(MassiveWorkload(256),
                         {.cell = [&](const v1::SchedulerConfig& config) { judge.Start(config); },
                          .ue = [&](const v1::UeConfig& ue) { judge.AddUe(ue); }});
  ASSERT_TRUE(made.ok()) << made.status();
  LoadedCell& cell = **made;
  v1::SlotDecision message;
  int64_t heap_calls = 0;
  for (int slot = 0; slot < 800; ++slot) {
    const SlotDecision* decision = nullptr;
    heap_calls += test::HeapCallsIn([&] {
      cell.PushInputs();
      decision = &cell.Schedule();
    });
    cell.Account(*decision);
    ToProto(*decision, message);
    judge.Observe(message);
  }
  ASSERT_EQ(judge.violation_count(), 0) << ToString(judge.violations().front());
  EXPECT_EQ(cell.Verify(), absl::OkStatus());
  EXPECT_GT(cell.totals().downlink_layers(), 13);
  EXPECT_EQ(heap_calls, 0);
}

TEST(RealisticCell, PassesTheUeModelAndHasAllThatItIsSaidTo) {
  constexpr int kSlots = 2000;
  const absl::StatusOr<std::unique_ptr<JudgedCell>> judged =
      JudgedCell::Create(RealisticWorkload(1024));
  ASSERT_TRUE(judged.ok()) << judged.status();
  for (int slot = 0; slot < kSlots; ++slot) (*judged)->Step();
  const ue_model::Judge& judge = (*judged)->judge();
  ASSERT_EQ(judge.violation_count(), 0) << ToString(judge.violations().front());
  const CellTotals& totals = (*judged)->cell().totals();
  const auto grants = static_cast<double>(totals.pdschs + totals.puschs - totals.repetitions);
  EXPECT_GT(totals.pdschs, 8 * kSlots);
  EXPECT_GT(totals.puschs, 3 * kSlots);
  EXPECT_NEAR(static_cast<double>(totals.retransmissions) / grants, 0.1, 0.02);
  EXPECT_GT(totals.repetitions, kSlots / 10);
  EXPECT_GT(totals.srs, 2 * kSlots);
  EXPECT_GT(totals.csi_reports, 5 * kSlots);
}

TEST(Churn, PassesTheUeModelInMemoryThatDoesNotGrow) {
  const absl::StatusOr<std::unique_ptr<JudgedCell>> judged = JudgedCell::Create(ChurnWorkload());
  ASSERT_TRUE(judged.ok()) << judged.status();
  Churn churn(**judged);
  // The SFN wraps in each of the two.
  ASSERT_EQ(churn.Run(30'000), absl::OkStatus());
  const size_t heap_bytes = HeapBytesInUse();
  ASSERT_EQ(churn.Run(30'000), absl::OkStatus());
  EXPECT_LT(HeapBytesInUse(), heap_bytes + heap_bytes / 20);
  EXPECT_GT(churn.arrivals(), 200);
  const ue_model::Judge& judge = (*judged)->judge();
  ASSERT_EQ(judge.violation_count(), 0) << ToString(judge.violations().front());
}

}  // namespace
}  // namespace nrsched::bench
