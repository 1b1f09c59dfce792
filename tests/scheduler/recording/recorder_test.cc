#include "scheduler/recorder.h"

#include <fcntl.h>
#include <hwy/targets.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <thread>

#include "gtest/gtest.h"
#include "tests/support/small_cell.h"
#include "tools/replay/replay.h"

namespace nrsched::test {
namespace {

std::string TracePath() {
  return testing::TempDir() + testing::UnitTest::GetInstance()->current_test_info()->name();
}

class RecordedCell {
 public:
  explicit RecordedCell(const RecorderOptions& options, int ues = 4)
      : recorder(*Recorder::Create(options)),
        scheduler(*recorder->CreateScheduler(cell.config, *MakePolicy(options.policy))) {
    for (int i = 0; i < ues; ++i) EXPECT_EQ(scheduler->AddUe(cell.ues[i]), absl::OkStatus());
  }

  // Returns the PDSCHs.
  size_t Run(int slots) {
    size_t pdschs = 0;
    for (; slots > 0; --slots, slot = slot + 1) {
      for (const bench::AnyIndication& indication : ues_.Due()) {
        EXPECT_TRUE(bench::Push(*scheduler, indication).ok());
      }
      Offer(slot.count() % 4, 3000);
      const SlotDecision& decision = scheduler->Schedule(CellId{}, slot);
      ues_.Answer(decision);
      pdschs += decision.pdschs.size();
    }
    return pdschs;
  }

  void Offer(int ue, uint32_t bytes) const {
    const auto rnti = static_cast<Rnti>(SmallCell::kFirstRnti + ue);
    EXPECT_TRUE(scheduler->Push(DlBufferIndication{rnti, SmallCell::kLcid, bytes}).ok());
  }

  const SmallCell cell{8};
  std::unique_ptr<Recorder> recorder;
  std::unique_ptr<Scheduler> scheduler;
  Slot slot{1, 1020, 0};

 private:
  bench::ScriptedUes ues_{2, SmallCell::Script};
};

// Returns the slots.
int64_t ReplayAlike(const std::string& path) {
  const absl::StatusOr<tools::ReplayResult> result = tools::Replay(path);
  EXPECT_EQ(result.status(), absl::OkStatus());
  if (!result.ok()) return 0;
  EXPECT_EQ(result->difference.value_or(""), "");
  return result->slots;
}

TEST(Recorder, KeepsEveryCallThatTookEffectAndNoOther) {
  RecordedCell du({.path = TracePath(), .policy = "round_robin"});
  Scheduler& scheduler = *du.scheduler;
  du.Run(100);
  v1::CellConfig second = du.cell.config.cells(0);
  second.set_cell_id(1);
  for (const absl::Status& status :
       {scheduler.RemoveUe(Rnti{101}), scheduler.ReconfigureUe(du.cell.ues[0]),
        scheduler.ConfirmUeConfig(Rnti{100}), scheduler.AddCell(second),
        scheduler.DeactivateCell(CellId{1}), scheduler.ActivateCell(CellId{1}),
        scheduler.SetSlices(
            CellId{}, ParseText<v1::SliceConfig>("slices { slice_id: 1 rrm_policy_dedicated_ratio: "
                                                 "30 rrm_policy_min_ratio: 30 }"))}) {
    EXPECT_EQ(status, absl::OkStatus());
  }
  EXPECT_FALSE(scheduler.AddUe(du.cell.ues[0]).ok());
  EXPECT_FALSE(scheduler.Push(MacCeIndication{Rnti{100}, 1}).ok());
  EXPECT_TRUE(scheduler.Schedule(CellId{}, du.slot + -1).pdschs.empty());
  scheduler.Schedule(CellId{1}, du.slot);
  du.slot = du.slot + 3;
  EXPECT_GT(du.Run(200), 100);
  EXPECT_EQ(du.recorder->Close(), absl::OkStatus());
  EXPECT_GT(du.Run(20), 0);
  EXPECT_EQ(ReplayAlike(TracePath()), 301);
}

TEST(Recorder, HasTheOrderInWhichTheCallsOfOtherThreadsTookEffect) {
  RecordedCell du({.path = TracePath(), .policy = "proportional_fair", .ring_bytes = 256 << 20});
  std::atomic<bool> done = false;
  std::atomic<int> pushes = 0;
  std::thread rlc([&] {
    for (uint32_t i = 0; !done; ++i, ++pushes) {
      du.Offer(static_cast<int>(i % 8), i * 7919 % 20'000);
      if (i % 16 == 0) std::this_thread::sleep_for(std::chrono::microseconds(1));
    }
  });
  std::atomic<int> joins = 0;
  std::thread rrc([&] {
    for (int i = 0; !done; ++i) {
      const v1::UeConfig& ue = du.cell.ues[4 + i % 4];
      if (du.scheduler->RemoveUe(static_cast<Rnti>(ue.rnti())).ok()) continue;
      joins += du.scheduler->AddUe(ue).ok() ? 1 : 0;
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  });
  int slots = 0;
  for (; slots < 1000 || pushes < 5000 || joins < 12; slots += 20) {
    du.Run(20);
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
  done = true;
  rlc.join();
  rrc.join();
  EXPECT_EQ(du.recorder->Close(), absl::OkStatus());
  EXPECT_EQ(ReplayAlike(TracePath()), slots);
}

TEST(Recorder, ItsTraceReplaysOnEveryTargetWithFma) {
  RecordedCell du({.path = TracePath(), .policy = "qos"});
  du.Run(300);
  ASSERT_EQ(du.recorder->Close(), absl::OkStatus());
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if ((target & (HWY_SCALAR | HWY_EMU128 | HWY_SSSE3 | HWY_SSE4)) != 0) continue;
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_EQ(ReplayAlike(TracePath()), 300);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Recorder, AFullDiskEndsTheRecordingAndNotTheScheduler) {
  RecordedCell du({.path = "/dev/full", .policy = "qos"});
  for (int i = 0; i < 5000 && du.recorder->status().ok(); ++i) {
    du.Run(1);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  EXPECT_EQ(du.recorder->status(),
            absl::UnavailableError("/dev/full: cannot write: No space left on device"));
  EXPECT_GT(du.Run(100), 50);
  EXPECT_EQ(du.scheduler->RemoveUe(Rnti{100}), absl::OkStatus());
  EXPECT_EQ(du.recorder->Close().code(), absl::StatusCode::kUnavailable);
}

// A pipe that nobody reads stands for a disk that hangs.
TEST(Recorder, AFileThatFallsBehindEndsTheRecordingWithoutAHole) {
  const std::string pipe = TracePath() + ".pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  const int reader = open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  RecordedCell du({.path = pipe, .policy = "qos", .ring_bytes = 64 << 10});
  du.Run(2000);
  EXPECT_GT(du.Run(100), 50);
  EXPECT_EQ(du.recorder->status().code(), absl::StatusCode::kResourceExhausted);

  fcntl(reader, F_SETFL, 0);
  std::FILE* copy = std::fopen(TracePath().c_str(), "wb");
  char bytes[4096];
  for (ssize_t size = 0; (size = read(reader, bytes, sizeof bytes)) > 0;)
    std::fwrite(bytes, 1, size, copy);
  std::fclose(copy);
  close(reader);
  const int64_t slots = ReplayAlike(TracePath());
  EXPECT_GT(slots, 10);
  EXPECT_LT(slots, 2000);
}

TEST(Recorder, EndsAtTheLimitOfItsFile) {
  RecordedCell du({.path = TracePath(), .policy = "qos", .max_file_bytes = 20'000});
  du.Run(500);
  EXPECT_EQ(du.recorder->Close().code(), absl::StatusCode::kResourceExhausted);
  EXPECT_NEAR(std::filesystem::file_size(TracePath()), 21'000, 1000);
  EXPECT_GT(ReplayAlike(TracePath()), 10);
}

TEST(Recorder, ATraceThatIsCutOffReplaysToItsLastWholeRecord) {
  RecordedCell du({.path = TracePath(), .policy = "qos"});
  du.Run(50);
  du.recorder.reset();
  du.Run(10);
  std::filesystem::resize_file(TracePath(), std::filesystem::file_size(TracePath()) - 1);
  const tools::ReplayResult result = *tools::Replay(TracePath());
  EXPECT_EQ(result.slots, 49);
  EXPECT_FALSE(result.difference);
  EXPECT_TRUE(result.cut_off);
}

TEST(Recorder, RefusesBadOptionsAndASecondScheduler) {
  EXPECT_EQ(Recorder::Create({.path = TracePath(), .ring_bytes = 5}).status(),
            absl::InvalidArgumentError("ring_bytes is 5; allowed: 65536 to 1073741824"));
  EXPECT_EQ(Recorder::Create({.path = TracePath() + "/no/folder"}).status().code(),
            absl::StatusCode::kUnavailable);
  const std::unique_ptr<Recorder> recorder = *Recorder::Create({.path = TracePath()});
  const auto create = [&](const v1::SchedulerConfig& config) {
    return recorder->CreateScheduler(config, *MakePolicy("qos")).status().code();
  };
  const SmallCell cell;
  EXPECT_EQ(create(ParseText<v1::SchedulerConfig>("max_ues: 5000")),
            absl::StatusCode::kInvalidArgument);
  EXPECT_EQ(create(cell.config), absl::StatusCode::kOk);
  EXPECT_EQ(create(cell.config), absl::StatusCode::kFailedPrecondition);
}

}  // namespace
}  // namespace nrsched::test
