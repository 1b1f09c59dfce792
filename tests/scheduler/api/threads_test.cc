// Calls from other threads than the slot's.
#include <atomic>
#include <map>
#include <memory>
#include <thread>
#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {
namespace {

TEST(BadIndications, FromOtherThreadsAreAllCounted) {
  constexpr uint64_t kEach = 20'000;
  constexpr int kSlots = 400;
  TestCell alone({});
  alone.Run(kSlots);
  TestCell cell({});
  const auto flood = [&] {
    for (uint64_t i = 0; i < kEach; ++i) {
      EXPECT_TRUE(cell.scheduler().Push(DlBufferIndication{.rnti = Rnti{9}, .lcid = kLcid}).ok());
      if (i % 64 == 0) std::this_thread::yield();
    }
  };
  {
    const std::jthread threads[] = {std::jthread(flood), std::jthread(flood)};
    cell.Run(kSlots - 1);
  }
  cell.Step();
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{.unknown_ue = 2 * kEach});
  EXPECT_TRUE(cell.history() == alone.history());
}

TEST(AddUe, MayRunBesideSchedule) {
  // More than a slot takes in, and each with an annex.
  TestCell cell({.profile = "bandwidth_mhz: 20 expected_ues: 24",
                 .ue_profile = "dl_harq_processes: 32",
                 .ues = 0});
  std::vector<v1::UeConfig> ues;
  for (int rnti = 200; rnti < 224; ++rnti) ues.push_back(*cell.BuildUe(rnti));
  const std::unique_ptr<Scheduler> scheduler =
      *Scheduler::Create(cell.config(), *MakePolicy("round_robin"));
  std::atomic<int> changes = 0;
  std::atomic<bool> done = false;
  std::thread control([&] {
    for (int round = 0; round < 10; ++round) {
      for (const v1::UeConfig& ue : ues) {
        const auto rnti = static_cast<Rnti>(ue.rnti());
        changes += scheduler->RemoveUe(rnti).ok() ? 1 : 0;
        changes += scheduler->AddUe(ue).ok() ? 1 : 0;
        scheduler->UeCounters(rnti).IgnoreError();
        (void)scheduler->Push(DlBufferIndication{.rnti = rnti, .lcid = kLcid, .bytes = 9000});
      }
    }
    done = true;
  });

  std::map<Rnti, bool> present;
  int events = 0;
  Slot slot(1, 0, 0);
  for (int after = 0; after < 50; after += done ? 1 : 0, slot = slot + 1) {
    const SlotDecision& decision = scheduler->Schedule(CellId{0}, slot);
    for (const UeEvent& event : decision.ue_events) {
      EXPECT_EQ(present[event.rnti], event.kind == UeEvent::Kind::kRemoved);
      present[event.rnti] = event.kind == UeEvent::Kind::kAdded;
      ++events;
    }
    for (const PdschPdu& pdsch : decision.pdschs) EXPECT_TRUE(present[pdsch.rnti]);
    for (const PucchPdu& pucch : decision.pucchs) EXPECT_TRUE(present[pucch.rnti]);
  }
  control.join();
  EXPECT_GT(events, 8);
  EXPECT_EQ(events, changes);
}

TEST(Counters, OnlyGrowForAnotherThreadWhichChangesNoDecision) {
  constexpr int kSlots = 600;
  TestCell alone({});
  alone.Run(kSlots);

  TestCell cell({});
  const Scheduler& scheduler = cell.scheduler();
  std::atomic<bool> done = false;
  std::atomic<int> readings = 0;
  std::thread reader([&] {
    uint64_t last[3] = {};
    while (!done) {
      int i = 0;
      for (const auto& counters :
           {scheduler.CellCounters(CellId{}), scheduler.SliceCounters(CellId{}, 0),
            scheduler.UeCounters(Rnti{kFirstRnti})}) {
        const uint64_t bytes = counters.value_or(TrafficCounters()).downlink.acknowledged_bytes;
        EXPECT_GE(bytes, std::exchange(last[i++], bytes));
      }
      ++readings;
      std::this_thread::yield();
    }
    for (const uint64_t bytes : last) EXPECT_GT(bytes, 0U);
  });
  for (int slot = 0; slot < kSlots; slot += 20) {
    cell.Run(20);
    for (const int seen = readings; readings == seen;) std::this_thread::yield();
  }
  done = true;
  reader.join();
  EXPECT_TRUE(cell.history() == alone.history());
  EXPECT_TRUE(*scheduler.CellCounters(CellId{}) == *alone.scheduler().CellCounters(CellId{}));
}

TEST(RemoveCell, MayRunBesideItsSlots) {
  const TestCell cell({.ues = 0});
  const std::unique_ptr<Scheduler> scheduler =
      *Scheduler::Create(cell.config(), *MakePolicy("round_robin"));
  std::atomic<int> slots = 0;
  std::atomic<bool> done = false;
  std::thread control([&] {
    for (int round = 0; round < 5; ++round) {
      for (const int seen = slots; slots < seen + 30;) std::this_thread::yield();
      EXPECT_EQ(scheduler->DeactivateCell(CellId{}), absl::OkStatus());
      EXPECT_EQ(scheduler->RemoveCell(CellId{}), absl::OkStatus());
      EXPECT_EQ(scheduler->AddCell(cell.config().cells(0)), absl::OkStatus());
    }
    done = true;
  });
  int ssbs = 0;
  for (Slot slot(1, 0, 0); !done; slot = slot + 1, ++slots)
    ssbs += static_cast<int>(scheduler->Schedule(CellId{}, slot).ssbs.size());
  control.join();
  EXPECT_GT(ssbs, 0);
}

}  // namespace
}  // namespace nrsched::test
