// A policy of one's own, compared in the simulator with proportional fair. A DU passes the same
// class to Scheduler::Create.
//
//   bazel run //examples/custom_policy:deadline_aware -- "$PWD/examples/qos.txtpb"
#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <iostream>

#include "scheduler/policy.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"

namespace {

// Proportional fair, raised as a UE's delay budget runs out.
class DeadlineAware : public nrsched::Policy {
 public:
  explicit DeadlineAware(float weight) : weight_(weight) {}

  // This runs within the slot, so it neither allocates nor blocks.
  void Rank(const nrsched::Candidates& ues, const nrsched::Ranking& ranking) override {
    for (size_t i = 0; i < ues.size(); ++i) {
      const float urgency = 1 + weight_ * std::max(ues.delay_budget_used[i], 0.0F);
      ranking.priority[i] = urgency * ues.achievable_rate[i] / std::max(ues.average_rate[i], 1.0F);
    }
  }

 private:
  float weight_;
};

absl::Status Compare(const char* path) {
  absl::StatusOr<nrsched::v1::Scenario> scenario = nrsched::sim::LoadScenario(path);
  if (!scenario.ok()) return scenario.status();
  scenario->set_policy("proportional_fair");
  DeadlineAware policy(/*weight=*/50);
  const nrsched::sim::SimulationOptions built_in;
  const nrsched::sim::SimulationOptions own{.policy = &policy, .policy_name = "deadline_aware"};

  std::printf("%-18s %10s %12s %10s\n", "policy", "dl_mbps", "late_packets", "violations");
  for (const nrsched::sim::SimulationOptions& options : {built_in, own}) {
    const absl::StatusOr<nrsched::sim::Summary> run = nrsched::sim::Simulate(*scenario, options);
    if (!run.ok()) return run.status();
    std::printf("%-18s %10.4f %12ld %10ld\n", run->policy.c_str(), run->dl.mbps,
                run->dl.packets_lost_or_late(), run->violations);
  }
  return absl::OkStatus();
}

}  // namespace

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 2 ? Compare(argv[1]) : absl::InvalidArgumentError("Usage: deadline_aware SCENARIO");
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 2;
}
