// Times slots on the cells of workload.h. The percentiles are over every slot from the first,
// uplink slots included. Exits with status 1 if a run is not valid.
#include <chrono>
#include <cstdint>
#include <memory>
#include <vector>

#include "bench/loaded_cell.h"
#include "bench/slot_times.h"
#include "benchmark/benchmark.h"
#include "scheduler/codec.h"

namespace nrsched::bench {
namespace {

constexpr int kSlots = 40'000;

struct Method {
  // Pushing the indications and encoding the decision are timed with Schedule.
  bool with_inputs_and_encoding = false;
  // So much other memory is written before each slot.
  size_t evicted_bytes = 0;
  // They take turns, and a time is that of all.
  int cells = 1;
};

// Functions of their own, which count_instructions.py looks for.
[[gnu::noinline]] const SlotDecision& TimedSlot(LoadedCell& cell) {
  const SlotDecision& decision = cell.Schedule();
  benchmark::ClobberMemory();  // Keeps the call within this function.
  return decision;
}
[[gnu::noinline]] const SlotDecision& TimedSlot(LoadedCell& cell, DecisionEncoder& encoder) {
  cell.PushInputs();
  const SlotDecision& decision = cell.Schedule();
  benchmark::DoNotOptimize(encoder.Encode(decision));
  return decision;
}

void Report(const CellTotals& totals, benchmark::State& state) {
  state.counters["pdschs_per_dl_slot"] = totals.pdschs_per_downlink_slot();
  state.counters["mbps"] = totals.Mbps(totals.downlink_bits);
  state.counters["layers"] = totals.downlink_layers();
  if (totals.puschs == 0) return;
  state.counters["ul_mbps"] = totals.Mbps(totals.uplink_bits);
  state.counters["puschs_per_ul_slot"] = static_cast<double>(totals.puschs) / (0.2 * totals.slots);
}

void TimeSlots(benchmark::State& state, const Workload& workload, Method method = {}) {
  std::vector<std::unique_ptr<LoadedCell>> cells;
  for (int i = 0; i < method.cells; ++i) {
    absl::StatusOr<std::unique_ptr<LoadedCell>> cell = LoadedCell::Create(workload);
    if (!cell.ok()) return FailRun(state, cell.status());
    cells.push_back(*std::move(cell));
  }
  std::vector<const SlotDecision*> decisions(cells.size());
  std::vector<char> other_memory(method.evicted_bytes);
  DecisionEncoder encoder;
  SlotTimes times(state);
  while (state.KeepRunning()) {
    for (const auto& cell : cells) {
      if (!method.with_inputs_and_encoding) cell->PushInputs();
    }
    for (size_t i = 0; i < other_memory.size(); i += 64) ++other_memory[i];
    benchmark::ClobberMemory();
    const Clock::time_point start = Clock::now();
    for (size_t i = 0; i < cells.size(); ++i) {
      decisions[i] =
          &(method.with_inputs_and_encoding ? TimedSlot(*cells[i], encoder) : TimedSlot(*cells[i]));
    }
    times.Add(SecondsSince(start));
    for (size_t i = 0; i < cells.size(); ++i) cells[i]->Account(*decisions[i]);
  }
  for (const auto& cell : cells) {
    if (const absl::Status valid = cell->Verify(); !valid.ok()) return FailRun(state, valid);
  }
  times.Report();
  Report(cells.front()->totals(), state);
}

void BM_Slot(benchmark::State& state, uint32_t buffer_bytes) {
  TimeSlots(state, ReferenceWorkload(state.range(0), buffer_bytes));
}

void BM_MostlyIdle(benchmark::State& state) {
  TimeSlots(state, ReferenceWorkload(state.range(0), kFullBufferBytes, 32));
}

void BM_MassiveSlot(benchmark::State& state) { TimeSlots(state, MassiveWorkload(state.range(0))); }

void BM_Realistic(benchmark::State& state) {
  TimeSlots(state, RealisticWorkload(state.range(0)), {.with_inputs_and_encoding = true});
}

void BM_ColdCaches(benchmark::State& state) {
  TimeSlots(state, RealisticWorkload(state.range(0)),
            {.with_inputs_and_encoding = true, .evicted_bytes = size_t{64} << 20});
}

void BM_ManyCells(benchmark::State& state) {
  TimeSlots(state, RealisticWorkload(1024),
            {.with_inputs_and_encoding = true, .cells = static_cast<int>(state.range(0))});
}

// What the scheduler of a realistic cell gives back to the heap when it ends.
absl::StatusOr<double> HeapBytesOf(int ues) {
  absl::StatusOr<std::unique_ptr<LoadedCell>> cell = LoadedCell::Create(RealisticWorkload(ues));
  if (!cell.ok()) return cell.status();
  for (int slot = 0; slot < 400; ++slot) {
    (*cell)->PushInputs();
    (*cell)->Account((*cell)->Schedule());
  }
  // A change lets the scheduler free those before it.
  if (absl::Status status = (*cell)->Remove(0); !status.ok()) return status;
  const size_t with = HeapBytesInUse();
  (*cell)->ReleaseScheduler().reset();
  return static_cast<double>(with - HeapBytesInUse());
}

void BM_Memory(benchmark::State& state) {
  constexpr int kFew = 32;
  const int many = static_cast<int>(state.range(0));
  while (state.KeepRunning()) {
    const absl::StatusOr<double> few_bytes = HeapBytesOf(kFew);
    const absl::StatusOr<double> many_bytes = HeapBytesOf(many);
    if (!few_bytes.ok()) return FailRun(state, few_bytes.status());
    if (!many_bytes.ok()) return FailRun(state, many_bytes.status());
    state.counters["bytes"] = *many_bytes;
    state.counters["bytes_per_ue"] = (*many_bytes - *few_bytes) / (many - kFew);
  }
}

template <int kIterations>
void Timed(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(kIterations)->UseManualTime()->Unit(benchmark::kMicrosecond);
}

void ForEachCellSize(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(32)->Arg(256)->Arg(1024)->Arg(4096)->Apply(Timed<kSlots>);
}

BENCHMARK_CAPTURE(BM_Slot, full, kFullBufferBytes)->Apply(ForEachCellSize);
BENCHMARK_CAPTURE(BM_Slot, small, kSmallBufferBytes)->Apply(ForEachCellSize);
BENCHMARK(BM_MostlyIdle)->Arg(4096)->Apply(Timed<kSlots>);
BENCHMARK(BM_MassiveSlot)->Arg(256)->Apply(Timed<kSlots / 4>);
BENCHMARK(BM_Realistic)->Arg(1024)->Apply(Timed<kSlots>);
BENCHMARK(BM_ColdCaches)->Arg(1024)->Apply(Timed<kSlots / 10>);
BENCHMARK(BM_ManyCells)->Arg(2)->Arg(3)->Arg(4)->Arg(8)->Apply(Timed<kSlots / 4>);
BENCHMARK(BM_Memory)->Arg(1024)->Iterations(1);

}  // namespace
}  // namespace nrsched::bench

int main(int argc, char** argv) { return nrsched::bench::RunBenchmarks(argc, argv); }
