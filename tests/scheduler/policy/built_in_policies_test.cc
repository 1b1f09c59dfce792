#include <algorithm>
#include <cmath>
#include <random>
#include <string_view>
#include <vector>

#include "gtest/gtest.h"
#include "scheduler/policy.h"

namespace nrsched {
namespace {

using Floats = std::vector<float>;

Floats Priorities(std::string_view name, const Floats& achievable, const Floats& average,
                  const Floats& waited) {
  const std::vector<Rnti> rntis(achievable.size());
  Floats priority(rntis.size(), NAN);
  std::vector<uint16_t> max_prbs(rntis.size());
  std::vector<int8_t> mcs_offset(rntis.size());
  (*MakePolicy(name))
      ->Rank({.rnti = rntis,
              .achievable_rate = achievable,
              .average_rate = average,
              .slots_since_grant = waited},
             {.priority = priority, .max_prbs = max_prbs, .mcs_offset = mcs_offset});
  return priority;
}

int Best(const Floats& priority) { return std::ranges::max_element(priority) - priority.begin(); }

TEST(BuiltInPolicies, EachPrefersItsOwnUe) {
  const Floats achievable = {900, 100, 500};
  const Floats average = {300, 50, 100};
  const Floats waited = {1, 9, 4};
  EXPECT_EQ(Best(Priorities("max_rate", achievable, average, waited)), 0);
  EXPECT_EQ(Best(Priorities("round_robin", achievable, average, waited)), 1);
  EXPECT_EQ(Best(Priorities("proportional_fair", achievable, average, waited)), 2);
}

TEST(BuiltInPolicies, ProportionalFairPutsAUeThatWasNeverServedFirst) {
  const Floats priority = Priorities("proportional_fair", {2e6, 24, 2e6}, {1e-3, 0, 0}, {0, 0, 0});
  EXPECT_GT(priority[1], priority[0]);
  EXPECT_GT(priority[2], priority[1]);
  EXPECT_TRUE(std::isfinite(priority[2]));
}

TEST(BuiltInPolicies, WriteEveryPriorityForAnyNumberOfCandidates) {
  std::mt19937 random(1);
  for (int size = 0; size < 70; ++size) {
    Floats values(size);
    for (float& value : values) value = static_cast<float>(1 + random() % 1000);
    const Floats fours(size, 4);
    EXPECT_EQ(Priorities("max_rate", values, fours, fours), values);
    EXPECT_EQ(Priorities("round_robin", fours, fours, values), values);
    const Floats fair = Priorities("proportional_fair", values, fours, fours);
    for (int i = 0; i < size; ++i) EXPECT_EQ(fair[i] * 4, values[i]);
  }
}

TEST(BuiltInPolicies, QosPutsWhatIsPressingBeforeWeightedFairness) {
  // In the expected order: a guarantee far behind; half of a budget used; a budget just begun;
  // never served; overloaded; priority 1; priority 8.
  const Floats achievable(7, 100);
  const Floats average = {900, 900, 900, 0, 10, 10, 10};
  const std::vector<uint8_t> channel = {8, 8, 8, 8, 8, 1, 8};
  const Floats budget_used = {-1, 0.5, 0, -1, 3, -1, -1};
  const Floats lag_ms = {90, 0, 0, 0, 0, 0, 0};
  const std::vector<Rnti> rntis(7);
  Floats priority(7);
  (*MakePolicy("qos"))
      ->Rank({.rnti = rntis,
              .achievable_rate = achievable,
              .average_rate = average,
              .channel_priority = channel,
              .delay_budget_used = budget_used,
              .guarantee_lag_ms = lag_ms},
             {.priority = priority});
  for (size_t i = 1; i < priority.size(); ++i) EXPECT_GT(priority[i - 1], priority[i]) << i;
}

TEST(BuiltInPolicies, AnUnknownNameIsRefusedWithTheKnownOnes) {
  EXPECT_EQ(MakePolicy("pf").status().message(),
            "policy is \"pf\"; allowed: round_robin, max_rate, proportional_fair, qos");
}

}  // namespace
}  // namespace nrsched
