// The two kernels that are compared with other schedulers, on large batches. Each starts from raw
// inputs, and `time_each` is the CPU time for one grant or one channel.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/codebook/ul_search.h"
#include "phy_procs/tables/mcs.h"
#include "phy_procs/tbs/tbs.h"

namespace nrsched::phy {
namespace {

constexpr size_t kGrants = 4096;
constexpr size_t kChannels = 256;

void ReportEach(benchmark::State& state, size_t batch) {
  using benchmark::Counter;
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(batch));
  state.counters["time_each"] =
      Counter(static_cast<double>(batch), Counter::kIsIterationInvariantRate | Counter::kInvert);
}

struct RawGrants {
  RawGrants() {
    std::mt19937 random(1);
    const auto between = [&](int low, int high) { return low + random() % (high - low + 1); };
    for (size_t i = 0; i < kGrants; ++i) {
      const Mcs mcs = LookUpMcs(McsTable::kQam256, between(0, 27));
      n_prb[i] = between(1, 273);
      n_symbols[i] = between(4, 14);
      n_dmrs_re[i] = 12 * between(1, 3);
      qm[i] = mcs.qm;
      rate_x2048[i] = mcs.rate_x2048;
      layers[i] = between(1, 4);
    }
  }

  std::array<uint16_t, kGrants> n_prb{}, rate_x2048{};
  std::array<uint8_t, kGrants> n_symbols{}, n_dmrs_re{}, x_overhead{}, qm{}, layers{}, tb_scaling{};
  std::array<uint8_t, kGrants> re_per_prb{};
  std::array<uint32_t, kGrants> tbs_bits{};
};

void SizeTogether(RawGrants& g) {
  for (size_t i = 0; i < kGrants; ++i) {
    g.re_per_prb[i] = RePerPrb(g.n_symbols[i], g.n_dmrs_re[i], g.x_overhead[i]);
  }
  TransportBlockSizes({g.n_prb, g.re_per_prb, g.qm, g.rate_x2048, g.layers, g.tb_scaling},
                      g.tbs_bits);
}

void SizeOneByOne(RawGrants& g) {
  for (size_t i = 0; i < kGrants; ++i) {
    const int re_per_prb = RePerPrb(g.n_symbols[i], g.n_dmrs_re[i], g.x_overhead[i]);
    g.tbs_bits[i] = TransportBlockSize(
        {{g.qm[i], g.rate_x2048[i]}, g.layers[i], re_per_prb, g.tb_scaling[i]}, g.n_prb[i]);
  }
}

void BM_Tbs(benchmark::State& state, void (*size)(RawGrants&)) {
  const auto grants = std::make_unique<RawGrants>();
  for ([[maybe_unused]] auto iteration : state) {
    size(*grants);
    benchmark::DoNotOptimize(grants->tbs_bits.data());
    benchmark::ClobberMemory();
  }
  ReportEach(state, kGrants);
}
BENCHMARK_CAPTURE(BM_Tbs, simd, SizeTogether);
BENCHMARK_CAPTURE(BM_Tbs, scalar, SizeOneByOne);

// The best TPMI of every rank from channels with 4 receive ports. Without `simd`, the same kernels
// run on Highway's lowest target, which the label names.
void Search(benchmark::State& state, int srs_ports, UlMetric metric, bool simd, size_t subbands) {
  constexpr int kRxPorts = 4;
  std::mt19937 random(2);
  std::normal_distribution<float> normal(0, 0.70710678F);
  std::vector<std::complex<float>> h(kChannels * kRxPorts * srs_ports);
  for (auto& entry : h) entry = {normal(random), normal(random)};
  const std::vector<float> noise_variance(kChannels, 0.01F);
  std::vector<Gram> grams(kChannels);
  std::vector<UlSearchRequest> requests(kChannels / subbands);
  std::vector<UlSearchResult> results(requests.size());

  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  const int64_t target = simd ? targets.front() : targets.back();
  hwy::SetSupportedTargetsForTest(target);
  for ([[maybe_unused]] auto iteration : state) {
    ComputeGrams({kRxPorts, srs_ports, h, noise_variance}, grams);
    for (size_t i = 0; i < requests.size(); ++i) {
      requests[i] = {{.ports = static_cast<uint8_t>(srs_ports)}, {&grams[i * subbands], subbands}};
    }
    SearchUlCodebook(requests, metric, results);
    benchmark::DoNotOptimize(results.data());
    benchmark::ClobberMemory();
  }
  hwy::SetSupportedTargetsForTest(0);
  state.SetLabel(hwy::TargetName(target));
  ReportEach(state, kChannels);
}

void BM_Tpmi4x4(benchmark::State& state, UlMetric metric, bool simd, size_t subbands) {
  Search(state, 4, metric, simd, subbands);
}
BENCHMARK_CAPTURE(BM_Tpmi4x4, simd, UlMetric::kCapacity, true, 1);
BENCHMARK_CAPTURE(BM_Tpmi4x4, scalar, UlMetric::kCapacity, false, 1);
BENCHMARK_CAPTURE(BM_Tpmi4x4, mean_sinr, UlMetric::kMeanSinr, true, 1);
BENCHMARK_CAPTURE(BM_Tpmi4x4, by_subband, UlMetric::kCapacity, true, 16);

void BM_Tpmi4x2(benchmark::State& state, bool simd) {
  Search(state, 2, UlMetric::kCapacity, simd, 1);
}
BENCHMARK_CAPTURE(BM_Tpmi4x2, simd, true);
BENCHMARK_CAPTURE(BM_Tpmi4x2, scalar, false);

}  // namespace
}  // namespace nrsched::phy
