#include <algorithm>
#include <map>

#include "gtest/gtest.h"
#include "scheduler/policy.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

v1::Scenario TwoBusyGroups() {
  return ScenarioOf(R"(
      slots: 450 warm_up_slots: 130
      cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' } }
      ue_groups { name: 'full' count: 12 downlink { full_buffer {} } }
      ue_groups { name: 'voice' uplink { periodic { bytes: 100 period_ms: 10 } } })");
}

TEST(SteppedRun, GivesTheResultsOfTheWholeRun) {
  const v1::Scenario scenario = TwoBusyGroups();
  const std::unique_ptr<SteppedRun> run = *SteppedRun::Create(scenario);
  while (run->slots_done() < 130) ASSERT_TRUE(run->Step());
  const int64_t warm_bytes = run->Totals()[0].dl_delivered_bytes;
  while (run->Step()) {
  }
  EXPECT_EQ(run->slots_done(), 450);
  const Summary whole = RunCleanly(scenario);
  EXPECT_GT(warm_bytes, 0);
  EXPECT_EQ(run->Totals()[0].dl_delivered_bytes - warm_bytes, whole.ues[0].dl.delivered_bytes);
  EXPECT_EQ(run->Finish()->dl.mbps, whole.dl.mbps);
}

TEST(SteppedRun, RanksByTheGivenPolicy) {
  class Nobody : public Policy {
    void Rank(const Candidates& /*candidates*/, const Ranking& ranking) override {
      std::ranges::fill(ranking.priority, -std::numeric_limits<float>::infinity());
    }
  } policy;
  const Summary summary = *Simulate(TwoBusyGroups(), {.policy = &policy, .policy_name = "nobody"});
  EXPECT_EQ(summary.policy, "nobody");
  EXPECT_EQ(summary.dl.delivered_bytes, 0);
}

TEST(Measurements, AfterTheWarmUpAddUpToTheSummary) {
  std::map<std::string, int64_t> sums;
  std::vector<double> durations;
  const auto add = [&](const v1::TraceRecord& record) {
    if (record.has_measurements()) durations.push_back(record.measurements().duration_ms());
    if (record.measurements().warm_up()) return absl::OkStatus();
    for (const v1::UeMeasurements& ue : record.measurements().ues()) {
      sums["bytes"] += ue.downlink().delivered_bytes();
      sums["failures"] += ue.downlink().first_failures();
      sums["waits"] += ue.downlink().waits().prbs();
      sums[ue.group()] += ue.uplink().packet_delays_ms_size();
    }
    return absl::OkStatus();
  };
  const Summary summary = *Simulate(TwoBusyGroups(), {.trace = add});
  EXPECT_EQ(durations, (std::vector<double>{100, 30, 70, 100, 100, 50}));
  EXPECT_EQ(sums["bytes"], summary.dl.delivered_bytes);
  EXPECT_NEAR(sums["failures"], summary.dl.bler * summary.dl.first_transmissions, 1e-6);
  EXPECT_GT(sums["waits"], 0);
  EXPECT_EQ(sums["waits"], summary.dl.counters.waits.prbs);
  EXPECT_GT(sums["voice"], 25);
  EXPECT_EQ(sums["voice"], summary.ul.packets);
}

}  // namespace
}  // namespace nrsched::sim
