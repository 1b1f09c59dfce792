// The scenarios by which the built-in policies are compared.
#include <cmath>
#include <string>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

v1::Scenario Comparison(const std::string& name, const std::string& policy) {
  absl::StatusOr<v1::Scenario> scenario = LoadScenario("examples/policies/" + name + ".txtpb");
  EXPECT_TRUE(scenario.ok()) << scenario.status();
  if (!scenario.ok()) return {};
  scenario->set_policy(policy);
  scenario->set_slots(5000);
  scenario->set_warm_up_slots(1000);
  return *scenario;
}

double GeometricMeanMbps(const Summary& summary) {
  double logs = 0;
  for (const UeSummary& ue : summary.ues) logs += std::log(ue.dl.mbps);
  return std::exp(logs / static_cast<double>(summary.ues.size()));
}

// With a share s of the resources, a UE on a static channel gets s times its rate alone, which no
// policy has a say in. Under a sum of 1, the product of the shares is largest if they are equal.
TEST(Policies, ProportionalFairIsWithinTwoPercentOfTheOptimumOnStaticChannels) {
  const Summary fair = RunCleanly(Comparison("static", "proportional_fair"));
  ASSERT_EQ(fair.ues.size(), 8);
  double optimum = 1;
  for (const UeSummary& ue : fair.ues) {
    v1::Scenario alone = Comparison("static", "round_robin");
    v1::UeGroup& group = *alone.mutable_ue_groups(0);
    group.set_count(1);
    group.mutable_snr()->Clear();
    group.mutable_snr()->add_dl_db(static_cast<float>(ue.dl_snr_db));
    optimum *= std::pow(RunCleanly(alone).dl.mbps / 8, 1.0 / 8);
  }
  EXPECT_NEAR(GeometricMeanMbps(fair) / optimum, 1, 0.02);

  const Summary greedy = RunCleanly(Comparison("static", "max_rate"));
  EXPECT_LT(GeometricMeanMbps(greedy) / optimum, 0.9);
  EXPECT_GT(greedy.dl.mbps, 1.2 * fair.dl.mbps);
}

TEST(Policies, ProportionalFairGainsFromFading) {
  EXPECT_GT(GeometricMeanMbps(RunCleanly(Comparison("fading", "proportional_fair"))),
            1.15 * GeometricMeanMbps(RunCleanly(Comparison("fading", "round_robin"))));
}

TEST(Policies, QosKeepsTheCallsWithinTheirBudget) {
  EXPECT_LT(RunCleanly(Comparison("mixed", "qos")).dl.packet_loss().value_or(1), 0.01);
  EXPECT_GT(RunCleanly(Comparison("mixed", "proportional_fair")).dl.packet_loss().value_or(0), 0.1);
}

}  // namespace
}  // namespace nrsched::sim
