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

}  // namespace

absl::StatusOr<std::unique_ptr<Policy>> MakePolicy(std::string_view name) {
  if (name == "round_robin") return std::make_unique<RoundRobin>();
  if (name == "max_rate") return std::make_unique<MaxRate>();
  if (name == "proportional_fair") return std::make_unique<ProportionalFair>();
  return absl::InvalidArgumentError("policy is \"" + std::string(name) +
                                    "\"; allowed: round_robin, max_rate, proportional_fair");
}

}  // namespace nrsched
