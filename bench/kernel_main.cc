// Runs the kernels' benchmarks. --target=NAME, such as AVX2, rules out Highway's better targets.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <bit>
#include <cstdint>
#include <iostream>
#include <string>
#include <string_view>

namespace nrsched::bench {
namespace {

// A chain of 1,000 operations of one cycle each, which shows the clock.
void BM_ThousandCycles(benchmark::State& state) {
  uint64_t value = 1;
  for ([[maybe_unused]] auto iteration : state) {
#pragma GCC unroll 20
    for (int i = 0; i < 1000; ++i) {
      value = std::rotl(value, 3);
      asm volatile("" : "+r"(value));
    }
  }
}
BENCHMARK(BM_ThousandCycles);

bool LimitTargets(std::string_view name) {
  int64_t better = 0;
  std::string names;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (name == hwy::TargetName(target)) {
      hwy::DisableTargets(better);
      return true;
    }
    better |= target;
    names += std::string(" ") + hwy::TargetName(target);
  }
  std::cerr << "--target is \"" << name << "\"; allowed on this processor:" << names << "\n";
  return false;
}

}  // namespace
}  // namespace nrsched::bench

int main(int argc, char** argv) {
  constexpr std::string_view kFlag = "--target=";
  benchmark::Initialize(&argc, argv);
  if (argc == 2 && std::string_view(argv[1]).starts_with(kFlag)) {
    if (!nrsched::bench::LimitTargets(argv[--argc] + kFlag.size())) return 2;
  }
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return 0;
}
