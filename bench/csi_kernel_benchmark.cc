// The downlink codebook search, and what the scheduler does with each CSI report. The time is that
// of one channel or one report.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include "phy_procs/codebook/dl_precoder.h"
#include "phy_procs/codebook/dl_search.h"
#include "phy_procs/csi/layout.h"
#include "phy_procs/csi/unpack.h"

namespace nrsched::phy {
namespace {

// The arguments are N1, N2, the UE's antennas and the subbands. Without `simd`, the same kernel
// runs on Highway's lowest target, which the label names.
void BM_DlSearch(benchmark::State& state, bool simd) {
  constexpr size_t kChannelsInTurn = 16;
  const auto n1 = static_cast<uint8_t>(state.range(0));
  const auto n2 = static_cast<uint8_t>(state.range(1));
  const DlCodebook codebook = {.ports = static_cast<uint8_t>(2 * n1 * n2), .n1 = n1, .n2 = n2};
  const float noise_variance = 0.01F;
  DlChannel channel = {.rx_ports = static_cast<int>(state.range(2)),
                       .subbands = static_cast<int>(state.range(3)),
                       .noise_variance = {&noise_variance, 1}};
  const size_t size = channel.subbands * channel.rx_ports * codebook.ports;
  std::mt19937 random(3);
  std::normal_distribution<float> normal(0, 0.70710678F);
  std::vector<std::complex<float>> h(kChannelsInTurn * size);
  for (auto& entry : h) entry = {normal(random), normal(random)};
  const auto workspace = std::make_unique<DlSearchWorkspace>();
  DlSearchResult result;

  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  const int64_t target = simd ? targets.front() : targets.back();
  hwy::SetSupportedTargetsForTest(target);
  size_t turn = 0;
  for ([[maybe_unused]] auto iteration : state) {
    channel.h = {&h[turn++ % kChannelsInTurn * size], size};
    SearchDlCodebook(codebook, channel, PmiFormat::kSubband, *workspace, result);
    benchmark::DoNotOptimize(result);
  }
  hwy::SetSupportedTargetsForTest(0);
  state.SetLabel(hwy::TargetName(target));
}

void DlSearchShapes(benchmark::internal::Benchmark* benchmark) {
  benchmark->Args({2, 1, 4, 1})->Args({4, 1, 4, 1})->Args({4, 2, 4, 1})->Args({8, 2, 2, 1});
  benchmark->Args({8, 2, 4, 1})->Args({8, 2, 4, 19})->Args({8, 2, 8, 1});
}
BENCHMARK_CAPTURE(BM_DlSearch, simd, true)->Apply(DlSearchShapes);
BENCHMARK_CAPTURE(BM_DlSearch, scalar, false)->Apply(DlSearchShapes);

// The longest report of 32 ports and 19 subbands, of rank 4 in Type I and 2 in Type II: unpacked,
// and its precoders built.
void BM_CsiReport(benchmark::State& state, DlCodebookType type) {
  const bool type2 = type == DlCodebookType::kType2;
  const DlCodebook codebook = {type, 32, 8, 2, 1, static_cast<uint8_t>(type2 ? 2 : 8), 4, 8, true};
  const CsiLayout layout = CsiLayout::Compile({.for_pusch = true,
                                               .subband_cqi = true,
                                               .subband_pmi = true,
                                               .reporting_band = (1 << kMaxCsiSubbands) - 1,
                                               .codebook = codebook})
                               .value();
  // Ones make every coefficient non-zero. The first byte keeps i_1,2 in range.
  const std::vector<uint8_t> part1(8, 0xff);
  std::vector<uint8_t> part2(128, 0xff);
  part2[0] = 0x55;
  std::mt19937 random(4);
  for (size_t i = layout.max_part2().wideband / 8 + 1; i < part2.size(); ++i) part2[i] = random();
  const CsiPayload payload = {{part1, layout.part1_bits()}, {part2, layout.max_part2().total()}};
  CsiValues csi;
  std::vector<std::complex<float>> w(kMaxCsiSubbands * kMaxDlPrecoderSize);
  for ([[maybe_unused]] auto iteration : state) {
    if (!UnpackCsi(layout, payload, csi) ||
        !BuildDlPrecoders(codebook, csi.pmi, csi.subband_pmis(), w)) {
      state.SkipWithError("the report was refused");
      break;
    }
    benchmark::ClobberMemory();
  }
}
BENCHMARK_CAPTURE(BM_CsiReport, type_1, DlCodebookType::kSinglePanel);
BENCHMARK_CAPTURE(BM_CsiReport, type_2, DlCodebookType::kType2);

}  // namespace
}  // namespace nrsched::phy
