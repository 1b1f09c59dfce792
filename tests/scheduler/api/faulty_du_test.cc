// A DU whose slots and feedback go wrong must be able to account for every byte.
#include <array>
#include <map>
#include <memory>
#include <random>
#include <string>
#include <utility>
#include <variant>

#include "gtest/gtest.h"
#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec.h"
#include "tests/support/small_cell.h"

namespace nrsched::test {
namespace {

enum DuFault { kSkipped, kRepeated, kOutOfOrder, kLost, kLate, kDoubled, kNumDuFaults };

class FaultyDu {
 public:
  FaultyDu() : scheduler_(*Scheduler::Create(cell_.config, *MakePolicy("proportional_fair"))) {
    for (const v1::UeConfig& ue : cell_.ues) EXPECT_EQ(scheduler_->AddUe(ue), absl::OkStatus());
  }

  void Run(int slots, uint32_t bytes_per_ue_and_slot) {
    for (const int end = now_ + slots; now_ < end; ++now_) {
      PushFeedback();
      for (const v1::UeConfig& ue : cell_.ues) {
        Books& own = books[static_cast<Rnti>(ue.rnti())];
        own.queued += bytes_per_ue_and_slot;
        const DlBufferIndication buffer = {static_cast<Rnti>(ue.rnti()), SmallCell::kLcid,
                                           own.queued};
        EXPECT_TRUE(scheduler_->Push(buffer).ok());
      }
      const Slot slot = Slot::FromCount(1, 20'000 + now_);
      if (Happens(kSkipped)) {
        ues_.Answer({.slot = slot});
        continue;
      }
      Send(scheduler_->Schedule(CellId{}, slot));
      if (Happens(kRepeated)) ExpectEmpty(slot);
      if (Happens(kOutOfOrder)) ExpectEmpty(slot + -static_cast<int>(1 + random_() % 30));
    }
  }

  const Scheduler& scheduler() const { return *scheduler_; }

  struct Books {
    uint32_t queued = 0;
    uint64_t block_bytes = 0;  // Of the blocks that took data from the queue.
    uint64_t uplink_block_bytes = 0;
    // By uplink process: its last NDI, and whether that has announced a block which is still to
    // come.
    std::array<int, 16> ndis{};
    std::array<bool, 16> awaited{};
    uint64_t pdschs = 0;
    uint64_t puschs = 0;
    uint32_t processes = 0;  // Those that have had a new downlink block.
  };

  std::array<double, kNumDuFaults> rates{};
  std::map<Rnti, Books> books;
  bool has_uplink_data = true;

 private:
  bool Happens(DuFault fault) { return static_cast<double>(random_()) / 0x1p32 < rates[fault]; }

  void PushFeedback() {
    for (const bench::AnyIndication& indication : ues_.Due()) {
      v1::Indication message;
      std::visit([&](const auto& kind) { ToProto(kind, message); }, indication);
      if (Happens(kLost)) continue;
      on_the_way_.emplace(now_ + (Happens(kLate) ? 1 + random_() % 100 : 0), message);
      if (Happens(kDoubled)) on_the_way_.emplace(now_ + random_() % 100, message);
    }
    while (!on_the_way_.empty() && on_the_way_.begin()->first <= now_) {
      const auto due = on_the_way_.extract(on_the_way_.begin());
      EXPECT_EQ(PushIndication(due.mapped(), cell_.config, *scheduler_), absl::OkStatus());
    }
  }

  void Send(const SlotDecision& decision) {
    ues_.Answer(decision);
    for (const PuschPdu& pusch : decision.puschs) {
      Books& own = books[pusch.rnti];
      ++own.puschs;
      // The first PUSCH of a block may have been in a slot that was skipped.
      if (std::exchange(own.awaited[pusch.harq_id], false))
        own.uplink_block_bytes += pusch.codewords[0].tbs_bits / 8;
    }
    for (const PdcchPdu& pdcch : decision.ul_pdcchs) {
      Books& own = books[pdcch.rnti];
      const int id = pdcch.fields.harq_process_number;
      const int ndi = pdcch.fields.new_data_indicator;
      if (std::exchange(own.ndis[id], ndi) != ndi) own.awaited[id] = true;
    }
    for (const PdschPdu& pdsch : decision.pdschs) {
      Books& own = books[pdsch.rnti];
      ++own.pdschs;
      if (!pdsch.codewords[0].new_data) continue;
      own.processes |= 1U << pdsch.harq_id;
      own.block_bytes += pdsch.codewords[0].tbs_bits / 8;
      uint32_t granted = 0;
      for (const LogicalChannelGrant& grant : pdsch.logical_channels) granted += grant.bytes;
      EXPECT_LT(granted, pdsch.codewords[0].tbs_bits / 8);
      own.queued -= std::min(own.queued, granted);
    }
  }

  void ExpectEmpty(Slot slot) {
    const SlotDecision& decision = scheduler_->Schedule(CellId{}, slot);
    EXPECT_EQ(decision.pdschs.size() + decision.puschs.size() + decision.pucchs.size(), 0);
  }

  const SmallCell cell_;
  const std::unique_ptr<Scheduler> scheduler_;
  bench::ScriptedUes ues_{2, [this](Rnti rnti) {
                            bench::UeScript script = SmallCell::Script(rnti);
                            if (!has_uplink_data) script.ul_buffer_bytes = 0;
                            return script;
                          }};
  std::mt19937 random_{1};
  std::multimap<int64_t, v1::Indication> on_the_way_;
  int now_ = 0;
};

void ExpectRecovery(const std::array<double, kNumDuFaults>& rates) {
  FaultyDu du;
  du.rates = rates;
  for (int round = 0; round < 10; ++round) {
    const auto before = du.books;
    du.Run(400, 100);
    for (const auto& [rnti, earlier] : before) {
      EXPECT_GT(du.books[rnti].pdschs, earlier.pdschs + 20) << "round " << round;
      EXPECT_GT(du.books[rnti].puschs, earlier.puschs + 10) << "round " << round;
    }
  }
  // The faults go on while the queues and the HARQ processes empty.
  du.has_uplink_data = false;
  du.Run(1500, 0);
  for (auto& [rnti, books] : du.books) {
    const LinkCounters counters = du.scheduler().UeCounters(rnti)->downlink;
    EXPECT_EQ(books.queued, 0);
    EXPECT_GT(books.block_bytes, 400'000);
    EXPECT_EQ(counters.acknowledged_bytes + counters.abandoned_bytes, books.block_bytes);
    EXPECT_LT(counters.abandoned_bytes, books.block_bytes / 20);
    const LinkCounters uplink = du.scheduler().UeCounters(rnti)->uplink;
    EXPECT_GT(books.uplink_block_bytes, 400'000);
    EXPECT_EQ(uplink.acknowledged_bytes + uplink.abandoned_bytes, books.uplink_block_bytes);
    EXPECT_LT(uplink.abandoned_bytes, books.uplink_block_bytes / 20);
    books.processes = 0;
  }
  // Without feedback a UE uses every process that it has, so none can have leaked.
  du.rates = {};
  du.rates[kLost] = 1;
  du.Run(400, 1000);
  for (const auto& [rnti, books] : du.books) EXPECT_EQ(books.processes, 0xffff);
}

TEST(FaultyDu, EachFaultAloneLeaksNoProcessAndStallsNoUe) {
  for (int fault = 0; fault < kNumDuFaults; ++fault) {
    SCOPED_TRACE(fault);
    std::array<double, kNumDuFaults> rates{};
    rates[fault] = 0.1;
    ExpectRecovery(rates);
  }
}

TEST(FaultyDu, WithAllFaultsEveryByteIsAcknowledgedQueuedOrGivenUp) {
  std::array<double, kNumDuFaults> rates{};
  rates.fill(0.05);
  ExpectRecovery(rates);
}

}  // namespace
}  // namespace nrsched::test
