// A DU that makes every call at random, in turn or not, in cells with every feature. The slot path
// must not crash or use the heap, and must serve a UE that behaves afterwards.
#include <algorithm>
#include <array>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "bench/scripted_ues.h"
#include "gtest/gtest.h"
#include "scheduler/config_builder.h"
#include "tests/scheduler/api/heap_watch.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

struct Deployment {
  int numerology;
  const char* cell;
  std::vector<const char*> ues;
};

const Deployment kDeployments[] = {
    {1,
     "bandwidth_mhz: 40 pattern: 'DDDSU' narrow_bwp: true ssb_beams: 2 neighbour_zp_csi_rs: true",
     {"", "drx {} meas_gap {}", "bwp_inactivity_timer: 20 semi_static_harq_ack: true",
      "minimum_scheduling_offset: 2 neighbour_zp_csi_rs: ZP_CSI_RS_TYPE_SEMI_PERSISTENT",
      "red_cap: RED_CAP_R18 dl_harq_processes: 4"}},
    {0,
     "bandwidth_mhz: 20 scs_khz: 15 pattern: 'fdd' half_duplex_ues: true rate_match_patterns: 2",
     {"vrb_to_prb_interleaver: 2 max_pusch_repetitions: 8", "drx {} harq_ack_pucch_format: 3",
      "red_cap: RED_CAP_R17 half_duplex: true", "transform_precoding: true"}},
    {3, "bandwidth_mhz: 100 scs_khz: 120 pattern: 'DDDSU' ssb_beams: 4", {"", "drx {}"}},
};

class CarelessDu {
 public:
  CarelessDu(const Deployment& deployment, unsigned seed)
      : deployment_(deployment),
        random_(seed),
        builder_(
            ConfigBuilder::Create(
                ParseText<v1::CellProfile>(
                    std::string(deployment.cell) +
                    " expected_ues: 16 system_information { si_message_bytes: 50 } paging { "
                    "default_paging_cycle: 32 } random_access { two_step: true } "
                    "time_alignment_timer: 500 scheduling_options { pusch_target_sinr_db: 10 }"))
                .value()),
        scheduler_(
            *Scheduler::Create(ParseText<v1::SchedulerConfig>("max_ues: 16"), *MakePolicy("qos"))),
        slot_(deployment.numerology, 1020, 0) {
    EXPECT_TRUE(scheduler_->AddCell(builder_.cell_config()).ok());
  }

  void Misbehave() {
    const int rnti = kLowestRnti + Below(kRntis);
    const auto id = static_cast<Rnti>(rnti);
    const Slot recent = slot_ + -Below(12);
    const std::vector<uint16_t> message = {static_cast<uint16_t>(1 + Below(372))};
    const bench::AnyIndication indications[] = {
        DlBufferIndication{id, static_cast<uint8_t>(Below(2)), static_cast<uint32_t>(Below(1000))},
        DlBufferIndication{id, kLcid, static_cast<uint32_t>(Below(1'000'000))},
        MacCeIndication{id, static_cast<uint8_t>(Below(2) == 0 ? 47 : 62)},
        PhrIndication{{}, recent, id, static_cast<float>(Below(70) - 32)},
        UciIndication{.slot = recent,
                      .rnti = id,
                      .scheduling_request = true,
                      .sinr_db = 3,
                      .timing_offset_ns = static_cast<float>(Below(4000) - 2000)},
        CrntiIndication{{}, recent, static_cast<Rnti>(kLowestRnti + Below(kRntis)), id},
        PagingIndication{.ue_id = static_cast<uint16_t>(Below(1024))},
    };
    Push(indications[Below(std::size(indications))]);
    if (Below(50) == 0) Push(DroppedSlotIndication{{}, recent});
    if (Below(900) == 0) Push(SystemInformationIndication{{}, 1, 80, message, Below(2) == 0});
    if (Below(100) == 0) slot_ = slot_ + Below(150);

    const int call = Below(60);
    if (call < 4) Add(rnti, call < 3);
    if (call == 4 && scheduler_->RemoveUe(id).ok()) builder_.RemoveUe(id).IgnoreError();
    if (call >= 5 && call < 12) scheduler_->ConfirmUeConfig(id).IgnoreError();
    if (call == 12 || call == 13) {
      const absl::StatusOr<v1::UeConfig> ue = builder_.ReconfigureUe(Profile(rnti));
      if (ue.ok()) scheduler_->ReconfigureUe(*ue).IgnoreError();
    }
    if (Below(1500) == 0) Restart();
  }

  void Restart() {
    EXPECT_TRUE(scheduler_->DeactivateCell({}).ok());
    for (int i = 0; i < kRntis; ++i)
      builder_.RemoveUe(static_cast<Rnti>(kLowestRnti + i)).IgnoreError();
    EXPECT_TRUE(scheduler_->ActivateCell({}).ok());
  }

  // Removes every UE, and adds one.
  Rnti Recover() {
    for (int i = 0; i < kRntis; ++i) {
      scheduler_->RemoveUe(static_cast<Rnti>(kLowestRnti + i)).IgnoreError();
      builder_.RemoveUe(static_cast<Rnti>(kLowestRnti + i)).IgnoreError();
    }
    EXPECT_TRUE(Add(kLowestRnti + kRntis, false));
    const auto rnti = static_cast<Rnti>(kLowestRnti + kRntis);
    Push(DlBufferIndication{rnti, kLcid, 1'000'000});
    return rnti;
  }

  void Step(bool careless) {
    for (const bench::AnyIndication& indication : ues_.Due()) {
      // Feedback is lost or doubled.
      const int fate = careless ? Below(20) : 2;
      if (fate != 0) Push(indication);
      if (fate == 1) Push(indication);
    }
    const SlotDecision* decision = nullptr;
    heap_calls += HeapCallsIn([&] { decision = &scheduler_->Schedule({}, slot_); });
    ues_.Answer(*decision);
    for (const UeEvent& event : decision->ue_events) ++events[static_cast<size_t>(event.kind)];
    for (const PrachPdu& prach : careless ? decision->prachs : std::span<const PrachPdu>()) {
      const auto preamble = static_cast<uint8_t>(Below(64));
      Push(RachIndication{{},
                          slot_,
                          prach.prach_slot,
                          prach.first_symbol,
                          0,
                          preamble,
                          0,
                          static_cast<Rnti>(kLowestRnti + Below(kRntis)),
                          preamble > 55});
    }
    slot_ = slot_ + 1;
  }

  Scheduler& scheduler() { return *scheduler_; }

  int64_t heap_calls = 0;
  std::array<int, 6> events{};

 private:
  static constexpr int kLowestRnti = 40000;
  static constexpr int kRntis = 12;

  int Below(size_t n) { return static_cast<int>(random_() % n); }

  void Push(const bench::AnyIndication& indication) {
    heap_calls += HeapCallsIn([&] { (void)bench::Push(*scheduler_, indication); });
  }

  v1::UeProfile Profile(int rnti) {
    auto profile = ParseText<v1::UeProfile>(deployment_.ues[Below(deployment_.ues.size())]);
    profile.set_rnti(rnti);
    return profile;
  }

  bool Add(int rnti, bool in_fallback) {
    absl::StatusOr<v1::UeConfig> ue = builder_.AddUe(Profile(rnti));
    if (!ue.ok()) return false;
    ue->set_starts_in_fallback(in_fallback);
    if (scheduler_->AddUe(*ue).ok()) return true;
    builder_.RemoveUe(static_cast<Rnti>(rnti)).IgnoreError();
    return false;
  }

  const Deployment& deployment_;
  std::mt19937 random_;
  ConfigBuilder builder_;
  std::unique_ptr<Scheduler> scheduler_;
  bench::ScriptedUes ues_{2, BusyUe};
  Slot slot_;
};

TEST(CarelessDu, LeavesTheSlotPathWholeAndOffTheHeap) {
  // With --gtest_shuffle and --gtest_repeat, each round has other seeds.
  unsigned seed =
      GTEST_FLAG_GET(shuffle) ? 3 * ::testing::UnitTest::GetInstance()->random_seed() : 0;
  for (const Deployment& deployment : kDeployments) {
    SCOPED_TRACE(deployment.cell);
    CarelessDu du(deployment, ++seed);
    for (int slot = 0; slot < 6000; ++slot) {
      du.Misbehave();
      du.Step(true);
    }
    for (const UeEvent::Kind kind : {UeEvent::Kind::kConfigured, UeEvent::Kind::kAccessFailed}) {
      EXPECT_GT(du.events[static_cast<size_t>(kind)], 0);
    }
    const CommonChannelCounters common = *du.scheduler().CommonCounters({});
    EXPECT_GT(std::min(common.accesses, common.pages), 0);

    const Rnti rnti = du.Recover();
    for (int slot = 0; slot < 1500; ++slot) du.Step(false);
    const TrafficCounters counters = *du.scheduler().UeCounters(rnti);
    EXPECT_GT(counters.downlink.acknowledged_bytes, 10'000);
    EXPECT_GT(counters.uplink.acknowledged_bytes, 1'000);
    EXPECT_EQ(du.heap_calls, 0);
  }
}

}  // namespace
}  // namespace nrsched::test
