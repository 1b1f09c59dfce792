// The policies that MakePolicy knows by name.
#include <algorithm>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "phy_procs/ranking/metrics.h"
#include "scheduler/policy.h"

namespace nrsched {
namespace {

// Whoever has waited longest for a grant.
class RoundRobin final : public Policy {
  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    std::ranges::copy(candidates.slots_since_grant, ranking.priority.begin());
  }
};

class MaxRate final : public Policy {
  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    std::ranges::copy(candidates.achievable_rate, ranking.priority.begin());
  }
};

class ProportionalFair final : public Policy {
  // Own choice: the floor is the least average that is not 0, so that UEs with tiny averages still
  // rank by them.
  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    phy::ProportionalFair(candidates.achievable_rate, candidates.average_rate, phy::kDecayCutoff,
                          ranking.priority);
  }
};

// Proportional fair, weighted by the priority of the logical channel. Above all of that go UEs that
// are behind a guaranteed rate or have a delay budget to meet, the most pressing first. A queue
// that is far past its budget is overloaded, and only weighs more. All of it is own choice.
class Qos final : public Policy {
  static constexpr float kMostFairness = 1000;
  static constexpr float kUrgent = 1e5F;  // Above any weighted fairness.
  static constexpr float kOverloadedBudgets = 2;
  static constexpr float kOverloadedWeight = 4;
  // A guarantee that lags this long is as pressing as a delay budget that has run out.
  static constexpr float kPressingLagMs = 100;

  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    phy::ProportionalFair(candidates.achievable_rate, candidates.average_rate, phy::kDecayCutoff,
                          ranking.priority);
    for (size_t i = 0; i < candidates.size(); ++i) {
      const float used = candidates.delay_budget_used[i];
      const float lag = candidates.guarantee_lag_ms[i] / kPressingLagMs;
      const bool overloaded = used >= kOverloadedBudgets;
      const float weight = static_cast<float>(17 - candidates.channel_priority[i]) *
                           (overloaded ? kOverloadedWeight : 1);
      const float pressure = std::max(overloaded ? -1 : used, lag > 0 ? lag : -1);
      ranking.priority[i] = pressure >= 0 ? kUrgent * (1 + pressure) + weight
                                          : weight * std::min(ranking.priority[i], kMostFairness);
    }
  }
};

}  // namespace

absl::StatusOr<std::unique_ptr<Policy>> MakePolicy(std::string_view name) {
  if (name == "round_robin") return std::make_unique<RoundRobin>();
  if (name == "max_rate") return std::make_unique<MaxRate>();
  if (name == "proportional_fair") return std::make_unique<ProportionalFair>();
  if (name == "qos") return std::make_unique<Qos>();
  return absl::InvalidArgumentError("policy is \"" + std::string(name) +
                                    "\"; allowed: round_robin, max_rate, proportional_fair, qos");
}

}  // namespace nrsched
