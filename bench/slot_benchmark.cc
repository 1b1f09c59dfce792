// Times Scheduler::Schedule on the reference cell. The percentiles are over every slot from the
// first, uplink slots included. Exits with status 1 if a run is not valid.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "bench/reference_cell.h"
#include "benchmark/benchmark.h"

namespace nrsched::bench {
namespace {

constexpr int kSlots = 40'000;

bool any_run_failed = false;

void FailRun(benchmark::State& state, const absl::Status& status) {
  any_run_failed = true;
  state.SkipWithError(std::string(status.message()).c_str());
}

void TimeSlots(benchmark::State& state, absl::StatusOr<ReferenceCell> cell) {
  using Clock = std::chrono::steady_clock;
  if (!cell.ok()) return FailRun(state, cell.status());
  std::vector<double> seconds;
  seconds.reserve(state.max_iterations);
  while (state.KeepRunning()) {
    cell->PushInputs();
    const Clock::time_point start = Clock::now();
    const SlotDecision& decision = cell->Schedule();
    const Clock::time_point end = Clock::now();
    cell->Account(decision);
    seconds.push_back(std::chrono::duration<double>(end - start).count());
    state.SetIterationTime(seconds.back());
  }
  if (const absl::Status valid = cell->Verify(); !valid.ok()) return FailRun(state, valid);

  std::ranges::sort(seconds);
  const auto microseconds = [&](double quantile) {
    return 1e6 * seconds[static_cast<size_t>(quantile * seconds.size())];
  };
  state.counters["median_us"] = microseconds(0.5);
  state.counters["p99_us"] = microseconds(0.99);
  state.counters["p999_us"] = microseconds(0.999);
  state.counters["max_us"] = 1e6 * seconds.back();
  state.counters["pdschs_per_dl_slot"] = cell->pdschs_per_downlink_slot();
  state.counters["mbps"] = cell->mbps();
  state.counters["layers"] = cell->downlink_layers();
}

void BM_Slot(benchmark::State& state, uint32_t buffer_bytes) {
  TimeSlots(state, ReferenceCell::Create(state.range(0), buffer_bytes));
}

void BM_MassiveSlot(benchmark::State& state) {
  TimeSlots(state, ReferenceCell::CreateMassive(state.range(0)));
}

void ForEachCellSize(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(32)->Arg(256)->Arg(1024)->Arg(4096);
  benchmark->Iterations(kSlots)->UseManualTime()->Unit(benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(BM_Slot, full, kFullBufferBytes)->Apply(ForEachCellSize);
BENCHMARK_CAPTURE(BM_Slot, small, kSmallBufferBytes)->Apply(ForEachCellSize);
BENCHMARK(BM_MassiveSlot)
    ->Arg(256)
    ->Iterations(kSlots / 4)
    ->UseManualTime()
    ->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace nrsched::bench

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return nrsched::bench::any_run_failed ? 1 : 0;
}
