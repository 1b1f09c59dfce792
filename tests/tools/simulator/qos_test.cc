// Delay budgets, bit rates and slices in closed loop, as measured on air.

#include <cmath>
#include <string>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

using absl::StrCat;
using absl::StrFormat;

constexpr char kQosCell[] =
    "cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' dl_ports: 1"
    "  sr_period_slots: 5 } rx_antennas: 2 }";

std::string Bearer(int lcid, int priority, const std::string& more) {
  return StrFormat(
      " logical_channels { logical_channel_identity: %d"
      "   mac_logical_channel_config { priority: %d logical_channel_group: %d } %s }",
      lcid, priority, lcid - 3, more);
}

std::string BothWays(const std::string& downlink, const std::string& uplink) {
  return StrCat(" downlink { ", downlink, " } uplink { ", uplink, " } ");
}

std::string Rates(const std::string& rates) { return StrCat("qos {", BothWays(rates, rates), "}"); }

std::string FadingUes(int count, const std::string& bearers, const std::string& traffic,
                      int snr_db = 15) {
  return StrFormat(
      " ue_groups { count: %d profile { srs_ports: 1 %s } rx_antennas: 2 snr { dl_db: %d }"
      "   fading { model: FADING_MODEL_TDL_A } %s }",
      count, bearers, snr_db, traffic);
}

// A video call with 40% of the capacity, two guaranteed rates of 10%, and 30% in bursts.
TEST(Qos, At90PercentLoadPacketsAreInTimeAndGuaranteedRatesHold) {
  const char* cell =
      "cells { profile { bandwidth_mhz: 10 pattern: 'DDDSU' dl_ports: 1 sr_period_slots: 5 }"
      "  rx_antennas: 2 }";
  const Summary full =
      RunCleanly(ScenarioOf(StrCat("slots: 2500 warm_up_slots: 500 policy: 'round_robin' ", cell,
                                   FadingUes(11, "", kBothWaysFull))));
  const auto traffic = [&](double part, int period_ms) {
    const auto flow = [&](double mbps) {
      return StrFormat("periodic { bytes: %.0f period_ms: %d }", part * mbps * 125 * period_ms,
                       period_ms);
    };
    return BothWays(flow(full.dl.mbps), flow(full.ul.mbps));
  };
  const std::string guarantee =
      StrFormat("qos { downlink { guaranteed: %.0f } uplink { guaranteed: %.0f } }",
                1e5 * full.dl.mbps, 1e5 * full.ul.mbps);
  v1::Scenario scenario = ScenarioOf(
      StrCat("slots: 4500 warm_up_slots: 500 policy: 'qos' ", cell,
             FadingUes(1, Bearer(4, 3, "qos { packet_delay_budget_ms: 20 }"), traffic(0.4, 5)),
             FadingUes(2, Bearer(4, 5, guarantee), traffic(0.1, 5)),
             FadingUes(8, "", traffic(0.3 / 8, 250))));
  const Summary qos = RunCleanly(scenario);
  scenario.set_policy("proportional_fair");
  const Summary fair = RunCleanly(scenario);
  ASSERT_EQ(qos.ues.size(), 11);

  EXPECT_NEAR(qos.dl.mbps / full.dl.mbps, 0.9, 0.02);
  EXPECT_NEAR(qos.ul.mbps / full.ul.mbps, 0.9, 0.02);
  for (const auto link : {&UeSummary::dl, &UeSummary::ul}) {
    SCOPED_TRACE(link == &UeSummary::dl ? "downlink" : "uplink");
    const FlowSummary& video = (qos.ues[0].*link).flows.at(0);
    EXPECT_GT(video.packets_due, 390);
    EXPECT_GE(video.in_time_share().value_or(0), 0.99);
    EXPECT_LT((fair.ues[0].*link).flows.at(0).in_time_share().value_or(1), 0.9);
    for (const int ue : {1, 2}) {
      const FlowSummary& flow = (qos.ues[ue].*link).flows.at(0);
      EXPECT_NEAR(flow.mbps / flow.guaranteed_mbps, 1, 0.02);
    }
  }
}

// A ninth of the cell is less than the guarantee at 12 dB; at 25 dB, half of it
// is more than the maximum.
TEST(FieldCase, ATwoSecondAverageStaysBetweenGuaranteedAndMaximumRate) {
  for (const auto& [policy, rivals, snr_db, lowest, highest] :
       {std::tuple("qos", 8, 12, 5.0, 10.0), {"proportional_fair", 1, 25, 9.4, 10}}) {
    SCOPED_TRACE(StrCat(policy, " with ", rivals, " rivals"));
    const Summary summary = RunCleanly(
        ScenarioOf(StrCat("slots: 2700 warm_up_slots: 300 policy: '", policy, "' ", kQosCell,
                          FadingUes(1, Bearer(4, 8, Rates("guaranteed: 5000000 maximum: 10000000")),
                                    kBothWaysFull, snr_db),
                          FadingUes(rivals, "", kBothWaysFull, snr_db))));
    for (const LinkSummary& link : {summary.ues.at(0).dl, summary.ues.at(0).ul}) {
      EXPECT_GE(link.flows.at(0).lowest_2s_mbps.value_or(0), lowest);
      EXPECT_LE(link.flows.at(0).highest_2s_mbps.value_or(99), highest);
    }
  }
}

TEST(Qos, AGuaranteedRateHoldsBehindAFullChannelOfHigherPriority) {
  const Summary summary = RunCleanly(
      ScenarioOf(StrCat("slots: 3000 warm_up_slots: 500 policy: 'qos' ", kQosCell,
                        FadingUes(1, Bearer(4, 2, "") + Bearer(5, 9, Rates("guaranteed: 4000000")),
                                  kBothWaysFull + BothWays("logical_channel: 5 full_buffer {}",
                                                           "logical_channel: 5 full_buffer {}")),
                        FadingUes(2, "", kBothWaysFull))));
  for (const LinkSummary& link : {summary.ues.at(0).dl, summary.ues.at(0).ul}) {
    EXPECT_GT(link.flows.at(0).mbps, 1);
    EXPECT_NEAR(link.flows.at(1).mbps, 4, 0.08);
  }
}

std::string SliceText(int id, int dedicated, int min, int max) {
  return StrFormat(
      " slices { slice_id: %d rrm_policy_dedicated_ratio: %d rrm_policy_min_ratio: %d"
      "   rrm_policy_max_ratio: %d }",
      id, dedicated, min, max);
}

std::string Tenant(int id, int ues, const std::string& traffic = kBothWaysFull) {
  return FadingUes(ues, Bearer(4, 8, StrCat("slice_id: ", id)), traffic, 20);
}

v1::Scenario SlicedCell(const std::string& pattern, const std::string& slices,
                        const std::string& tenants) {
  return ScenarioOf(StrFormat(
      "slots: 600 warm_up_slots: 200 cells { profile { bandwidth_mhz: 40 pattern: '%s' dl_ports: 1"
      "   slice_config { %s } } rx_antennas: 2 } %s",
      pattern, slices, tenants));
}

void ExpectShare(const SliceSummary& slice, double lowest, double highest) {
  for (const double share : {slice.dl_share, slice.ul_share}) {
    EXPECT_GE(100 * share, lowest) << "slice " << slice.slice_id;
    EXPECT_LE(100 * share, highest) << "slice " << slice.slice_id;
  }
}

TEST(Slices, MinimumAndMaximumSharesHoldUnderEveryPolicy) {
  for (const auto& [policy, pattern] : {std::pair("proportional_fair", "fdd"),
                                        {"round_robin", "DDDSU"},
                                        {"max_rate", "DSUUU"},
                                        {"qos", "DDDDDDDSUU"}}) {
    SCOPED_TRACE(policy);
    v1::Scenario scenario = SlicedCell(pattern, SliceText(1, 0, 45, 45) + SliceText(2, 0, 15, 15),
                                       Tenant(1, 1) + Tenant(2, 5) + Tenant(3, 5));
    scenario.set_policy(policy);
    const Summary summary = RunCleanly(scenario);
    ExpectShare(summary.slices.at(0), 43, 47);
    ExpectShare(summary.slices.at(1), 13, 17);
    ExpectShare(summary.slices.at(2), 15, 42);
  }
}

TEST(Slices, AnIdleSliceKeepsItsDedicatedShareAndLendsTheRestOfItsMinimum) {
  const auto rival = [](int dedicated, int min) {
    return RunCleanly(SlicedCell("DDDSU", SliceText(1, dedicated, min, 100),
                                 Tenant(1, 1, "") + Tenant(2, 4)))
        .slices.at(1);
  };
  const SliceSummary alone = rival(0, 0);
  ExpectShare(alone, 70, 100);
  const SliceSummary borrower = rival(0, 60);
  EXPECT_NEAR(borrower.dl_share, alone.dl_share, 0.02);
  EXPECT_NEAR(borrower.ul_share, alone.ul_share, 0.02);
  const SliceSummary kept_out = rival(40, 60);
  EXPECT_NEAR(kept_out.dl_share, alone.dl_share - 0.4, 0.02);
  EXPECT_NEAR(kept_out.ul_share, alone.ul_share - 0.4, 0.02);
}

// Left alone, the slice with more UEs would take most of the cell.
TEST(FieldCase, ACapAndAFloorHoldBeforeAndAfterTheyChangePlaces) {
  for (const char* pattern : {"fdd", "DDDSU"}) {
    SCOPED_TRACE(pattern);
    v1::Scenario scenario = SlicedCell(pattern, SliceText(1, 0, 0, 30) + SliceText(2, 0, 60, 100),
                                       Tenant(1, 6) + Tenant(2, 2));
    *scenario.mutable_cells(0)->add_slice_steps() = test::ParseText<v1::SliceStep>(
        StrCat("slot: 600 slice_config {", SliceText(1, 0, 60, 100), SliceText(2, 0, 0, 30), "}"));
    const Summary before = RunCleanly(scenario);
    ExpectShare(before.slices.at(0), 10, 32);
    ExpectShare(before.slices.at(1), 58, 100);
    scenario.set_slots(920);
    scenario.set_warm_up_slots(620);
    const Summary after = RunCleanly(scenario);
    ExpectShare(after.slices.at(0), 58, 100);
    ExpectShare(after.slices.at(1), 10, 32);
  }
}

}  // namespace
}  // namespace nrsched::sim
