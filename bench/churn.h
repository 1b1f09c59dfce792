// A loaded cell under the eyes of the UE model, and UEs that come and go in it.
#pragma once

#include <cstdint>
#include <memory>
#include <random>

#include "absl/status/statusor.h"
#include "bench/loaded_cell.h"
#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/judge.h"

namespace nrsched::bench {

class JudgedCell {
 public:
  static absl::StatusOr<std::unique_ptr<JudgedCell>> Create(Workload workload);

  void Step();

  LoadedCell& cell() { return *cell_; }
  const ue_model::Judge& judge() const { return judge_; }

 private:
  JudgedCell() = default;

  ue_model::Judge judge_;
  std::unique_ptr<LoadedCell> cell_;
  v1::SlotDecision message_;
};

// Every 100 slots on average, one of the workload's UEs leaves in the middle of whatever it does,
// or comes back as a new one.
class Churn {
 public:
  explicit Churn(JudgedCell& judged) : judged_(judged) {}

  // An error if the scheduler refuses a UE, or has stopped serving either direction.
  absl::Status Run(int64_t slots);
  int64_t arrivals() const { return arrivals_; }

 private:
  JudgedCell& judged_;
  std::mt19937 random_;
  int64_t arrivals_ = 0;
};

}  // namespace nrsched::bench
