// What the benchmarks that time slots one by one have in common.
#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "benchmark/benchmark.h"

namespace nrsched::bench {

using Clock = std::chrono::steady_clock;

inline double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

inline bool any_run_failed = false;

inline void FailRun(benchmark::State& state, const absl::Status& status) {
  any_run_failed = true;
  state.SkipWithError(std::string(status.message()).c_str());
}

// The exit status: 1 if a run has failed.
inline int RunBenchmarks(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
  return any_run_failed ? 1 : 0;
}

class SlotTimes {
 public:
  explicit SlotTimes(benchmark::State& state) : state_(state) {
    seconds_.reserve(state.max_iterations);
  }

  void Add(double seconds) {
    seconds_.push_back(seconds);
    state_.SetIterationTime(seconds);
  }

  void Report() {
    std::ranges::sort(seconds_);
    const auto microseconds = [&](double quantile) {
      return 1e6 * seconds_[static_cast<size_t>(quantile * seconds_.size())];
    };
    state_.counters["median_us"] = microseconds(0.5);
    state_.counters["p99_us"] = microseconds(0.99);
    state_.counters["p999_us"] = microseconds(0.999);
    state_.counters["max_us"] = 1e6 * seconds_.back();
  }

 private:
  benchmark::State& state_;
  std::vector<double> seconds_;
};

}  // namespace nrsched::bench
