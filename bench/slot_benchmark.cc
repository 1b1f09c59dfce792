// Times Scheduler::Schedule on the reference cell. The percentiles are over every slot from the
// first, uplink slots included. Exits with status 1 if a run is not valid.
#include <chrono>
#include <cstdint>

#include "bench/reference_cell.h"
#include "bench/slot_times.h"
#include "benchmark/benchmark.h"

namespace nrsched::bench {
namespace {

constexpr int kSlots = 40'000;

void TimeSlots(benchmark::State& state, absl::StatusOr<ReferenceCell> cell) {
  using Clock = std::chrono::steady_clock;
  if (!cell.ok()) return FailRun(state, cell.status());
  SlotTimes times(state);
  while (state.KeepRunning()) {
    cell->PushInputs();
    const Clock::time_point start = Clock::now();
    const SlotDecision& decision = cell->Schedule();
    const Clock::time_point end = Clock::now();
    cell->Account(decision);
    times.Add(std::chrono::duration<double>(end - start).count());
  }
  if (const absl::Status valid = cell->Verify(); !valid.ok()) return FailRun(state, valid);

  times.Report();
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

int main(int argc, char** argv) { return nrsched::bench::RunBenchmarks(argc, argv); }
