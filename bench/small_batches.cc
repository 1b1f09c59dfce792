// The kernel calls that the scheduler makes in every slot, at the sizes it makes them. Inputs
// change from call to call where a branch could depend on them. The time is that of one call.
#include <benchmark/benchmark.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "phy_procs/link/link_curve.h"
#include "phy_procs/ranking/best_k.h"
#include "phy_procs/ranking/metrics.h"
#include "phy_procs/tbs/inverse.h"

namespace nrsched::phy {
namespace {

constexpr size_t kPool = 8192;

// `size` elements of the pool, from a place that moves with the step.
template <typename T>
std::span<const T> Window(const std::vector<T>& pool, size_t step, size_t size) {
  return {pool.data() + step * 16 % (kPool / 2), size};
}

template <typename T>
std::vector<T> RandomPool(int low, int high) {
  std::mt19937 random(high);
  std::vector<T> pool(kPool);
  for (T& value : pool) value = static_cast<T>(low + random() % (high - low + 1));
  return pool;
}

template <typename Call>
void Repeat(benchmark::State& state, const Call& call) {
  size_t step = 0;
  for ([[maybe_unused]] auto iteration : state) {
    call(step++);
    benchmark::ClobberMemory();
  }
}

struct GrantPool {
  std::vector<McsTable> table = std::vector(kPool, McsTable::kQam256);
  std::vector<uint8_t> mcs = RandomPool<uint8_t>(0, 27);
  std::vector<uint8_t> layers = RandomPool<uint8_t>(1, 4);
  std::vector<uint8_t> re_per_prb = std::vector<uint8_t>(kPool, 108);
  std::vector<uint16_t> n_prb = RandomPool<uint16_t>(1, 64);
  std::array<uint32_t, 32> tbs_bits{};
};

void BM_PrbsForPayloads(benchmark::State& state) {
  const size_t size = state.range(0);
  GrantPool pool;
  const auto bytes = RandomPool<uint32_t>(1, 5000);
  std::vector<uint16_t> n_prb(size);
  Repeat(state, [&](size_t step) {
    const auto of = [&](const auto& field) { return Window(field, step, size); };
    PrbsForPayloads({of(pool.table), of(pool.mcs), of(pool.layers), of(pool.re_per_prb), of(bytes),
                     of(pool.n_prb)},
                    n_prb, pool.tbs_bits);
  });
}
BENCHMARK(BM_PrbsForPayloads)->Arg(1)->Arg(9)->Arg(16)->Arg(32);

// With `csi_rs`, 4 REs a PRB are taken, so that the highest MCS has to be lowered.
void BM_FitMcs(benchmark::State& state, bool csi_rs) {
  const size_t size = state.range(0);
  GrantPool pool;
  if (csi_rs) pool.mcs.assign(kPool, 27);
  std::vector<uint32_t> available_re(kPool);
  for (size_t i = 0; i < kPool; ++i) available_re[i] = pool.n_prb[i] * (csi_rs ? 104 : 108);
  std::vector<uint8_t> mcs(size);
  Repeat(state, [&](size_t step) {
    const auto of = [&](const auto& field) { return Window(field, step, size); };
    FitMcs({of(pool.table), of(pool.mcs), of(pool.layers), of(pool.n_prb), of(pool.re_per_prb),
            of(available_re)},
           mcs, pool.tbs_bits);
  });
}
BENCHMARK_CAPTURE(BM_FitMcs, kept, false)->Arg(1)->Arg(9)->Arg(16)->Arg(32);
BENCHMARK_CAPTURE(BM_FitMcs, lowered, true)->Arg(9)->Arg(16);

const std::vector<int64_t> kUeCounts = {32, 256, 1024, 4096};

void BM_BestK(benchmark::State& state, int distinct_values) {
  const auto priorities = RandomPool<float>(1, distinct_values);
  std::vector<uint16_t> best(state.range(1));
  Repeat(state, [&](size_t step) {
    benchmark::DoNotOptimize(BestK(Window(priorities, step, state.range(0)), best));
  });
}
BENCHMARK_CAPTURE(BM_BestK, distinct, 1 << 24)->ArgsProduct({kUeCounts, {16, 32}});
BENCHMARK_CAPTURE(BM_BestK, 200_values, 200)->ArgsProduct({kUeCounts, {16, 32}});
BENCHMARK_CAPTURE(BM_BestK, 4_values, 4)->ArgsProduct({kUeCounts, {16, 32}});

void BM_ProportionalFair(benchmark::State& state) {
  const auto achievable = RandomPool<float>(1, 1000);
  const auto average = RandomPool<float>(0, 100);
  std::vector<float> priority(state.range(0));
  Repeat(state, [&](size_t /*step*/) { ProportionalFair(achievable, average, 1, priority); });
}
BENCHMARK(BM_ProportionalFair)->ArgsProduct({kUeCounts});

void BM_Decay(benchmark::State& state) {
  std::vector<float> averages(state.range(0), 1e6F);
  Repeat(state, [&](size_t /*step*/) { Decay(averages, 0.999F); });
}
BENCHMARK(BM_Decay)->ArgsProduct({kUeCounts});

void BM_SelectMcs(benchmark::State& state) {
  const size_t size = state.range(0);
  const std::vector<McsTable> table(size, McsTable::kQam256);
  const auto sinr_db = RandomPool<float>(0, 30);
  std::vector<uint8_t> mcs(size);
  std::vector<float> efficiency(size);
  Repeat(state,
         [&](size_t step) { SelectMcs(table, Window(sinr_db, step, size), mcs, efficiency); });
}
BENCHMARK(BM_SelectMcs)->Arg(16)->Arg(1024);

}  // namespace
}  // namespace nrsched::phy
