#include <cmath>
#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

// 52 PRBs, and one antenna at each end.
v1::Scenario OneUe(const std::string& group, const std::string& more = "") {
  return ScenarioOf(absl::StrCat("slots: 1500 warm_up_slots: 500 ", more,
                                 " cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' "
                                 "dl_ports: 1 } rx_antennas: 1 }"
                                 " ue_groups { profile { srs_ports: 1 } rx_antennas: 1 ",
                                 group, "}"));
}

TEST(Simulator, ASeedDecidesTheWholeRun) {
  const auto trace = [](int seed) {
    v1::Scenario scenario = FullBufferScenario({}, 3, 10);
    scenario.set_slots(200);
    scenario.set_seed(seed);
    std::string bytes;
    const auto append = [&](const v1::TraceRecord& record) {
      EXPECT_EQ(record.has_header(), bytes.empty());
      record.AppendToString(&bytes);
      return absl::OkStatus();
    };
    EXPECT_TRUE(Simulate(scenario, {.trace = append}).ok());
    return bytes;
  };
  EXPECT_TRUE(trace(1) == trace(1));
  EXPECT_FALSE(trace(1) == trace(2));
}

TEST(Simulator, StopsWhenTheTraceFails) {
  int64_t slots = 0;
  const SimulationOptions options{
      .trace =
          [&](const auto&) { return slots < 9 ? absl::OkStatus() : absl::DataLossError("full"); },
      .progress = [&](int64_t done, int64_t /*all*/) { slots = done; }};
  EXPECT_EQ(Simulate(OneUe(""), options).status(), absl::DataLossError("full"));
  EXPECT_EQ(slots, 10);
}

TEST(Simulator, RatesLieBetweenAThirdOfShannonsAndShannons) {
  for (const int snr_db : {5, 12, 20}) {
    const Summary summary =
        RunCleanly(OneUe(absl::StrCat("snr { dl_db: ", snr_db, "}", kBothWaysFull)));
    const double shannon = 52 * 0.168 * std::log2(1 + std::pow(10, snr_db / 10.0));
    for (const LinkSummary& link : {summary.dl, summary.ul}) {
      EXPECT_GT(link.mbps, shannon / 3) << snr_db;
      EXPECT_LT(link.mbps, shannon) << snr_db;
    }
  }
}

// With no loss on air, any would come from a phone and a PHY that disagree.
TEST(Simulator, APerfectChannelLosesNothing) {
  for (const char* pattern : {"fdd", "DDDSU", "DSUUU"}) {
    const Summary summary = RunCleanly(ScenarioOf(absl::StrCat(
        "slots: 600 cells { profile { bandwidth_mhz: 20 pattern: '", pattern, "' } }",
        "ue_groups { count: 3 snr { dl_db: 55 } ", kBothWaysFull, "}",
        "ue_groups { count: 3 snr { dl_db: 55 } downlink { periodic { bytes: 100 period_ms: 3 } }",
        "            uplink { files { bytes: 3000 per_second: 100 } } }")));
    EXPECT_GT(summary.pucchs, 0);
    EXPECT_EQ(summary.lost_pucchs, 0);
    for (const LinkSummary& link : {summary.dl, summary.ul}) {
      EXPECT_GT(link.first_transmissions, 100);
      EXPECT_EQ(link.retransmissions + link.lost_pdcchs + link.lost_bytes, 0) << pattern;
    }
  }
}

TEST(Simulator, ALostPdcchLosesItsTransmission) {
  const Summary summary = RunCleanly(
      OneUe(absl::StrCat("snr { dl_db: 50 } faults { pdcch_loss: 0.2 }", kBothWaysFull)));
  for (const LinkSummary& link : {summary.dl, summary.ul}) {
    EXPECT_NEAR(1.0 * link.lost_pdcchs / link.pdcchs, 0.2, 0.05);
    EXPECT_GT(link.bler, 0.15);
    EXPECT_GT(link.retransmissions, 0.15 * link.first_transmissions);
    EXPECT_GT(link.delivered_bytes, 10 * link.lost_bytes);
  }
}

TEST(Simulator, ALostPucchCausesRetransmissionsOfWhatWasDecoded) {
  const Summary summary =
      RunCleanly(OneUe("snr { dl_db: 50 } faults { pucch_loss: 0.3 } downlink { full_buffer {} }"));
  EXPECT_NEAR(1.0 * summary.lost_pucchs / summary.pucchs, 0.3, 0.06);
  EXPECT_EQ(summary.dl.bler, 0);
  EXPECT_GT(summary.dl.retransmissions, 100);
}

// The SR period is 10 slots.
TEST(Simulator, CountsTheSchedulingRequestsThatGoUnanswered) {
  const std::string traffic = "uplink { periodic { bytes: 20 period_ms: 100 } } snr { dl_db: 50 }";
  EXPECT_EQ(RunCleanly(OneUe(traffic)).most_sr_transmissions, 1);
  EXPECT_NEAR(RunCleanly(OneUe(traffic + "faults { pucch_loss: 1 }")).most_sr_transmissions, 145,
              6);
}

TEST(Simulator, LightTrafficArrivesWholeAndLateFeedbackDelaysIt) {
  const std::string traffic =
      "snr { dl_db: 50 } downlink { periodic { bytes: 500 period_ms: 10 } }"
      "uplink { periodic { bytes: 250 period_ms: 50 } }";
  const Summary prompt = RunCleanly(OneUe(traffic, "feedback_delay_slots: 1"));
  EXPECT_NEAR(prompt.dl.mbps, 0.4, 0.005);
  EXPECT_NEAR(prompt.ul.mbps, 0.04, 0.003);
  EXPECT_LT(prompt.dl.max_delay_ms, 3);
  EXPECT_GT(RunCleanly(OneUe(traffic, "feedback_delay_slots: 9")).ul.mean_delay_ms,
            prompt.ul.mean_delay_ms + 7);
}

// A slot is 1 ms. A packet waits up to one for its PDSCH, which ends with the slot, and processing
// takes half of N1 + N2, which is 11.5 symbols.
TEST(Simulator, ADelayRunsFromAnyInstantToASymbol) {
  const Summary summary =
      RunCleanly(OneUe("snr { dl_db: 50 } downlink { periodic { bytes: 20 period_ms: 5.01 } }"));
  EXPECT_NEAR(summary.dl.max_delay_ms, 2 + 11.5 / 14, 0.011);
  EXPECT_NEAR(summary.dl.mean_delay_ms, 1.5 + 11.5 / 14, 0.05);
}

TEST(Simulator, InterferenceAndEstimationCostThroughput) {
  const auto mbps = [](bool downlink, const std::string& cell) {
    v1::Scenario scenario = OneUe(downlink ? "snr { dl_db: -3 ul_db: 20 } fading { model: "
                                             "FADING_MODEL_FLAT } downlink { full_buffer {} }"
                                           : "snr { ul_db: -6 } uplink { full_buffer {} }");
    scenario.mutable_cells(0)->MergeFrom(test::ParseText<v1::SimulatedCell>(cell));
    const Summary summary = RunCleanly(scenario);
    return summary.dl.mbps + summary.ul.mbps;
  };
  for (const bool downlink : {true, false}) {
    const double clear = mbps(downlink, "");
    EXPECT_LT(mbps(downlink, "channel_estimation_loss: true"), 0.98 * clear);
    const auto hit = [&](bool way) {
      return mbps(downlink, absl::StrCat("interference { probability: 1 symbols: 7 ",
                                         way ? "dl" : "ul", "_noise_rise_db: 40 }"));
    };
    EXPECT_LT(hit(downlink), 0.8 * clear);
    EXPECT_EQ(hit(!downlink), clear);
  }
}

TEST(Simulator, APowerLimitSpreadsOverTheResourceBlocks) {
  int checked = 0;
  std::map<int, int> widths;  // By slot of the SFN cycle.
  const auto check = [&](const v1::TraceRecord& record) {
    const auto count = [](const v1::Slot& slot) { return 10 * slot.sfn() + slot.index(); };
    for (const v1::PuschPdu& pusch : record.decision().puschs()) {
      widths[count(record.decision().slot())] = pusch.prbs(0).length();
    }
    if (const v1::CrcIndication& crc = record.indication().crc(); crc.has_sinr_db()) {
      const double spread_db = 10 * std::log10(widths[count(crc.slot())] / 4.0);
      EXPECT_NEAR(crc.sinr_db(), 20 - std::max(spread_db + 1.5, 0.0), 0.01);  // CP-OFDM
      ++checked;
    }
    return absl::OkStatus();
  };
  const v1::Scenario scenario = OneUe("snr { ul_power_limit_prbs: 4 } uplink { full_buffer {} }");
  EXPECT_TRUE(Simulate(scenario, {.trace = check}).ok());
  EXPECT_GT(checked, 1000);
}

TEST(Simulator, AUeMayTakeOverTheRntiOfOneThatLeft) {
  const Summary summary = RunCleanly(
      ScenarioOf(absl::StrCat("slots: 600 cells { profile { bandwidth_mhz: 20 } }",
                              "ue_groups { profile { rnti: 70 } leave_slot: 300 ", kBothWaysFull,
                              "}", "ue_groups { profile { rnti: 70 } join_slot: 300 ",
                              kBothWaysFull, "}", "ue_groups { join_slot: 600 }")));
  ASSERT_EQ(summary.ues.size(), 2);
  for (const UeSummary& ue : summary.ues) {
    EXPECT_NEAR(ue.slots_in_cell, 280, 20);
    EXPECT_GT(ue.dl.delivered_bytes, 0);
    EXPECT_GT(ue.ul.delivered_bytes, 0);
  }
}

}  // namespace
}  // namespace nrsched::sim
