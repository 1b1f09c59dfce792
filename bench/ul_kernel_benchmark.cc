// The uplink kernels of 8 ports. `time_each` is the CPU time for one SRS resource. Under `scalar`
// the same code runs on Highway's lowest target, which the label names.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numbers>
#include <random>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/codebook/ul_search.h"

namespace nrsched::phy {
namespace {

constexpr size_t kUlResources = 16;
constexpr int kUlRxPorts = 64;
constexpr float kUlNoise = 1;

// Twelve paths, each 2 dB below the last, between two uniform arrays. Each has its own phase in
// each subband. With `scattered` every entry is drawn alone instead, which leaves the bounds no
// hold.
std::vector<std::complex<float>> UlChannels(size_t subbands, bool scattered) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> angle(0, 2 * std::numbers::pi_v<float>);
  std::normal_distribution<float> normal(0, 1);
  constexpr size_t kEntries = size_t{kUlRxPorts} * 8;
  std::vector<std::complex<float>> h(kUlResources * subbands * kEntries);
  if (scattered) {
    for (auto& entry : h) entry = {normal(random), normal(random)};
    return h;
  }
  for (size_t i = 0; i < kUlResources * 12; ++i) {
    const float rx_step = angle(random);
    const float tx_step = angle(random);
    const float amplitude = std::pow(10.0F, -0.1F * static_cast<float>(i % 12));
    for (size_t subband = 0; subband < subbands; ++subband) {
      const float phase = angle(random);
      std::complex<float>* entry = &h[(i / 12 * subbands + subband) * kEntries];
      for (int rx = 0; rx < kUlRxPorts; ++rx) {
        for (int tx = 0; tx < 8; ++tx) {
          *entry++ += std::polar(amplitude, phase + rx_step * rx + tx_step * tx);
        }
      }
    }
  }
  return h;
}

struct UlWork {
  UlWork(UlCodebook codebook, size_t subbands, bool scattered)
      : h(UlChannels(subbands, scattered)),
        grams(kUlResources * subbands * GramsPerMatrix(8)),
        results(kUlResources),
        sinr_db(subbands) {
    Reduce();
    const size_t each = grams.size() / kUlResources;
    for (size_t i = 0; i < kUlResources; ++i) {
      requests.push_back({codebook, std::span(grams).subspan(i * each, each)});
    }
  }

  void Reduce() { ComputeGrams({kUlRxPorts, 8, h, {&kUlNoise, 1}}, grams); }
  void Search() { SearchUlCodebook(requests, UlMetric::kCapacity, results); }
  void Subbands() {
    for (const UlSearchRequest& request : requests) ComputeUlSubbandSinrs(request, 4, 0, sinr_db);
  }

  std::vector<std::complex<float>> h;
  std::vector<Gram> grams;
  std::vector<UlSearchRequest> requests;
  std::vector<UlSearchResult> results;
  std::vector<float> sinr_db;
};

void RegisterUl(const std::string& name, void (UlWork::*step)(), UlCodebook codebook,
                size_t subbands, bool scattered = false) {
  for (const bool simd : {true, false}) {
    const auto run = [=](benchmark::State& state) {
      UlWork work(codebook, subbands, scattered);
      const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
      const int64_t target = simd ? targets.front() : targets.back();
      hwy::SetSupportedTargetsForTest(target);
      for ([[maybe_unused]] auto iteration : state) {
        std::invoke(step, work);
        benchmark::ClobberMemory();
      }
      hwy::SetSupportedTargetsForTest(0);
      state.SetLabel(hwy::TargetName(target));
      using benchmark::Counter;
      state.counters["time_each"] =
          Counter(kUlResources, Counter::kIsIterationInvariantRate | Counter::kInvert);
    };
    benchmark::RegisterBenchmark((name + (simd ? "/simd" : "/scalar")).c_str(), run);
  }
}

[[maybe_unused]] const bool kUlRegistered = [] {
  const std::pair<std::string, UlCodebook> codebooks[] = {
      {"codebook1", {.ports = 8}},
      {"codebook2", {.ports = 8, .type = CodebookTypeUl::kCodebook2}},
      {"codebook3", {.ports = 8, .type = CodebookTypeUl::kCodebook3}},
      {"codebook4", {.ports = 8, .type = CodebookTypeUl::kCodebook4}},
      {"non_codebook", {.ports = 8, .non_codebook = true}}};
  RegisterUl("BM_Gram64x8", &UlWork::Reduce, {.ports = 8}, 1);
  for (const auto& [name, codebook] : codebooks) {
    RegisterUl("BM_Tpmi8/" + name + "/wideband", &UlWork::Search, codebook, 1);
    RegisterUl("BM_Tpmi8/" + name + "/by_subband", &UlWork::Search, codebook, 16);
    RegisterUl("BM_Tpmi8/" + name + "/scattered", &UlWork::Search, codebook, 16, true);
  }
  RegisterUl("BM_UlSubbandSinrs", &UlWork::Subbands, {.ports = 8}, 64);
  return true;
}();

}  // namespace
}  // namespace nrsched::phy
