// A second scheduler is given the records of a simulation as they are made. It must decide the
// same, and decide and encode without the heap.
#include <filesystem>
#include <optional>
#include <string>

#include "gtest/gtest.h"
#include "nrsched/v1/scenario.pb.h"
#include "scheduler/codec.h"
#include "tests/scheduler/api/heap_watch.h"
#include "tools/driver/driver.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"
#include "tools/soak/soak.h"

namespace nrsched::tools {
namespace {

class SecondRun {
 public:
  absl::Status operator()(const v1::TraceRecord& record) {
    if (record.has_header()) {
      driver_ = Driver::Create(record.header());
      return driver_.status();
    }
    if (!record.has_decision()) return driver_->Apply(record);
    const v1::SlotDecision& first = record.decision();
    const absl::StatusOr<Slot> slot = driver_->SlotOf(first.cell_id(), first.slot());
    if (!slot.ok()) return slot.status();
    const SlotDecision* decision = nullptr;
    const int64_t heap_calls = test::HeapCallsIn([&] {
      decision = &driver_->scheduler().Schedule(static_cast<CellId>(first.cell_id()), *slot);
      encoder_.Encode(*decision);
    });
    ToProto(*decision, second_);
    ++slots_;
    if (heap_calls != 0) return absl::InternalError("heap used in " + first.DebugString());
    return second_.SerializeAsString() == first.SerializeAsString()
               ? absl::OkStatus()
               : absl::InternalError("another decision than " + first.DebugString());
  }

  int slots() const { return slots_; }

 private:
  absl::StatusOr<Driver> driver_;
  DecisionEncoder encoder_;
  v1::SlotDecision second_;
  int slots_ = 0;
};

void RunTwice(const v1::Scenario& scenario) {
  SecondRun second;
  EXPECT_EQ(sim::Simulate(scenario, {.trace = std::ref(second)}).status(), absl::OkStatus());
  EXPECT_GE(second.slots(), 100);
}

TEST(SecondRun, OfEachExampleDecidesTheSameWithoutTheHeap) {
  int examples = 0;
  for (const auto& file : std::filesystem::directory_iterator("examples")) {
    if (file.path().extension() != ".txtpb" || file.path().stem() == "mass_attach") continue;
    SCOPED_TRACE(file.path());
    RunTwice(*sim::LoadScenario(file.path()));
    ++examples;
  }
  EXPECT_GE(examples, 20);
}

TEST(SecondRun, OfRandomCellsDecidesTheSameWithoutTheHeap) {
  for (int cell = 0; cell < 60; ++cell) {
    SCOPED_TRACE(cell);
    RunTwice(soak::RandomScenario(/*seed=*/7, cell));
  }
}

}  // namespace
}  // namespace nrsched::tools
