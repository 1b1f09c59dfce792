// What keeps a connected UE going, in closed loop: power, timing, DRX, BWPs, beams and
// reconfiguration.

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/ue_radio.h"

namespace nrsched::sim {
namespace {

using absl::StrCat;
using absl::StrFormat;

// 52 PRBs, slots of 1 ms, and one antenna at each end, so that an SINR is the SNR.
v1::Scenario PlainLink(int slots, const std::string& cell, const std::string& group) {
  return ScenarioOf(
      StrFormat("slots: %d cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' "
                "dl_ports: 1 %s } rx_antennas: 1 }"
                " ue_groups { profile { srs_ports: 1 } rx_antennas: 1 %s }",
                slots, cell, group));
}

TEST(PowerControl, ReachesItsTargetsFromAboveAndBelowAndAfterAFade) {
  for (const int snr_db : {2, 30}) {
    SCOPED_TRACE(snr_db);
    int puschs = 0;
    int pucchs = 0;
    RunRecorded(
        PlainLink(
            1200, "scheduling_options { pusch_target_sinr_db: 16 pucch_target_sinr_db: 9 }",
            StrFormat(
                "snr { dl_db: 30 ul_db: %d } snr_steps { slot: 600 ul_offset_db: -7 }"
                " downlink { full_buffer {} } uplink { periodic { bytes: 300 period_ms: 8 } }",
                snr_db)),
        [&](int slot, const v1::TraceRecord& record) {
          if (slot % 600 < 400) return;
          if (const v1::CrcIndication& crc = record.indication().crc(); crc.has_sinr_db()) {
            EXPECT_NEAR(crc.sinr_db(), 16, 1.5) << slot;
            ++puschs;
          }
          if (const v1::UciIndication& uci = record.indication().uci(); uci.has_sinr_db()) {
            EXPECT_NEAR(uci.sinr_db(), 9, 1.5) << slot;
            ++pucchs;
          }
        });
    EXPECT_GT(std::min(puschs, pucchs), 30);
  }
}

TEST(PowerControl, StopsAtTheLimitOfTheUe) {
  float best_db = -100;
  RunRecorded(
      PlainLink(
          600, "scheduling_options { pusch_target_sinr_db: 30 }",
          "snr { ul_db: 5 ul_power_limit_prbs: 40 } phr_period_ms: 10 uplink { full_buffer {} }"),
      [&](int /*slot*/, const v1::TraceRecord& record) {
        best_db = std::max(best_db, record.indication().crc().sinr_db());
      });
  // The narrowest grant after a report has 4 PRBs.
  EXPECT_GT(best_db, 7);
  EXPECT_LE(best_db, 5 + 10 * std::log10(40.0));
}

TEST(PowerControl, AHeadroomReportLimitsTheResourceBlocks) {
  const auto widest = [](int limit, int period_ms) {
    int prbs = 0;
    RunCleanly(PlainLink(400, "",
                         StrFormat("snr { ul_power_limit_prbs: %d } phr_period_ms: %d"
                                   " uplink { full_buffer {} }",
                                   limit, period_ms)),
               [&](int slot, const v1::SlotDecision& decision) {
                 for (const v1::PuschPdu& pusch : decision.puschs()) {
                   if (slot > 100 && pusch.codewords(0).new_data())
                     prbs = std::max(prbs, PrbsOf(pusch));
                 }
               });
    return prbs;
  };
  EXPECT_GT(widest(10, 0), 40);
  EXPECT_EQ(widest(1, 20), 4);
  for (const int limit : {10, 25}) {
    // CP-OFDM has 1.5 dB less, and a report is rounded down by up to 1 dB.
    EXPECT_LE(widest(limit, 20), 0.71 * limit);
    EXPECT_GE(widest(limit, 20), 0.75 * 0.71 * limit);
  }
}

TEST(PowerControl, ThePdschHasThePowerThatTheCsiReportAssumes) {
  const auto run = [](int snr_db, const char* offsets) {
    return RunCleanly(PlainLink(600, offsets,
                                StrFormat("snr { dl_db: %d } downlink { full_buffer {} }", snr_db)))
        .dl;
  };
  const LinkSummary boosted = run(8, "power_control_offset: 3 power_control_offset_ss: 3");
  EXPECT_NEAR(boosted.mean_mcs, run(14, "").mean_mcs, 0.5);
  EXPECT_GT(boosted.mean_mcs, run(8, "").mean_mcs + 3);
}

// Half the cyclic prefix is 2,344 ns, and a step of the command 521.
TEST(TimingAdvance, CommandsFollowTheDrift) {
  for (const auto& [first_ns, drift] : {std::pair(9000, 0), {0, 5000}, {-3000, -5000}}) {
    SCOPED_TRACE(StrCat(first_ns, " ns and ", drift, " ns a second"));
    int checked = 0;
    RunRecorded(PlainLink(1500, "",
                          StrFormat("timing { initial_offset_ns: %d ns_per_second: %d }"
                                    " uplink { full_buffer {} }",
                                    first_ns, drift)),
                [&](int slot, const v1::TraceRecord& record) {
                  const v1::CrcIndication& crc = record.indication().crc();
                  if (!crc.has_timing_offset_ns() || slot < 300) return;
                  EXPECT_LT(std::abs(crc.timing_offset_ns()), 1500) << slot;
                  EXPECT_NEAR(crc.sinr_db(), 20, 0.01);
                  ++checked;
                });
    EXPECT_GT(checked, 1000);
  }
}

// 9,000 ns late, a tenth of the symbol lies outside the window: 0.81 of the power is signal.
TEST(TimingAdvance, AnOffsetBeyondThePrefixCostsSinr) {
  const v1::Scenario scenario = PlainLink(1, "", "");
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  ASSERT_TRUE(plan.ok());
  UeRadio radio(plan->cells[0], plan->ues[0]);
  const auto pusch =
      test::ParseText<v1::PuschPdu>("prbs { length: 4 } nrof_layers: 1 nrof_ports: 1");
  for (const auto& [ns, sinr] : {std::pair(2300, 100.0), {9000, 81 / 20.0}, {-9000, 81 / 20.0}}) {
    radio.set_timing_offset_ns(ns);
    EXPECT_NEAR(radio.PuschSinrs(0, pusch, 0).at(0).sinr, sinr, 0.02) << ns;
  }
}

TEST(Drx, AUeSleepsBetweenPacketsAndGetsEachWithinACycle) {
  for (const auto& [pattern, cycle] : {std::pair("fdd", 40), {"DDDSU", 160}}) {
    SCOPED_TRACE(pattern);
    const std::string flow =
        "periodic { bytes: 500 period_ms: 230 } start_slot: 200 stop_slot: 3420";
    const Summary summary = RunCleanly(
        ScenarioOf(StrFormat("slots: 4000 cells { profile { bandwidth_mhz: 10 pattern: '%s' } }"
                             " ue_groups { count: 3 profile { drx { long_cycle: %d on_duration: 5 "
                             "} } downlink { %s } uplink { %s } }",
                             pattern, cycle, flow, flow)));
    EXPECT_EQ(summary.dl.delivered_bytes, 3 * 7 * 500);
    EXPECT_EQ(summary.ul.delivered_bytes, 3 * 7 * 500);
    EXPECT_GT(summary.dl.mean_delay_ms, cycle / 8);
    EXPECT_LT(summary.dl.max_delay_ms, cycle + 20);
    // An SR does not wait for the cycle.
    EXPECT_LT(summary.ul.max_delay_ms, 35);
    EXPECT_GT(summary.awake_share, 5.0 / cycle);
    EXPECT_LT(summary.awake_share, 5.0 / cycle + 0.25);
    EXPECT_GT(summary.dl.counters.waits.drx, 5 * summary.dl.counters.waits.prbs);
    EXPECT_LT(summary.dl.longest_wait_slots, 20);
  }
}

TEST(Drx, ABusyUeStaysAwakeButForItsGaps) {
  const Summary summary = RunCleanly(ScenarioOf(
      StrCat("slots: 1000 warm_up_slots: 200 cells { profile { bandwidth_mhz: 10 pattern: 'fdd' } }"
             " ue_groups { profile { drx {} meas_gap { mgrp: 40 mgl: 6 } }",
             kBothWaysFull, "}")));
  EXPECT_NEAR(summary.awake_share, 34 / 40.0, 0.02);
}

// The narrow BWP has at most 51 of the 106 PRBs. A DCI of format 1_1 is sized for the BWP that the
// UE is on, so the one that switches is shorter than those that follow it.
TEST(BwpSwitch, GoesUpForABurstAndDownAfterItEvenIfDcisAreLost) {
  for (const auto& [pattern, loss] :
       {std::pair("fdd", 0.0), {"DDDSU", 0.0}, {"fdd", 0.5}, {"DDDSU", 0.5}}) {
    SCOPED_TRACE(StrCat(pattern, " with a loss of ", loss));
    std::vector<uint32_t> sizes;  // Each time that they change.
    int wide_pdschs = 0;
    const Summary summary = RunCleanly(
        ScenarioOf(StrFormat(
            "slots: 3800 cells { profile { bandwidth_mhz: 40 pattern: '%s' narrow_bwp: true"
            "   scheduling_options { downlink { max_harq_transmissions: 16 } } } }"
            " ue_groups { profile { bwp_inactivity_timer: 20 starts_on_narrow_bwp: true }"
            "   snr { dl_db: 50 } faults { bwp_switch_loss: %f }"
            "   downlink { periodic { bytes: 500000 period_ms: 300 } start_slot: 100 stop_slot: "
            "3100 } }",
            pattern, loss)),
        [&](int /*slot*/, const v1::SlotDecision& decision) {
          for (const v1::PdcchPdu& pdcch : decision.dl_pdcchs()) {
            const uint32_t size = pdcch.dci().payload_bits();
            if (pdcch.dci().has_format_1_1() && (sizes.empty() || sizes.back() != size))
              sizes.push_back(size);
          }
          for (const v1::PdschPdu& pdsch : decision.pdschs())
            wide_pdschs += PrbsOf(pdsch) > 51 ? 1 : 0;
        });
    // Narrow and wide for each of the five bursts.
    ASSERT_EQ(sizes.size(), 10);
    EXPECT_LT(sizes[0], sizes[1]);
    EXPECT_EQ(summary.dl.lost_pdcchs > 0, loss > 0);
    // No slot carries a fifth of a burst.
    EXPECT_GE(wide_pdschs, 5 * 5);
    EXPECT_EQ(summary.dl.delivered_bytes, 5 * 500000);
    EXPECT_LT(summary.dl.max_delay_ms, loss > 0 ? 300 : 40);
  }
}

TEST(Reconfiguration, LosesNoDataWithHarqInFlight) {
  for (const char* pattern : {"fdd", "DDDDDDDSUU"}) {
    // Retransmissions of blocks that were first sent under the configuration before.
    int carried_over = 0;
    for (const char* next :
         {"dl_mcs_table: MCS_TABLE_QAM64 ul_mcs_table: MCS_TABLE_QAM64 dl_layers: 1",
          "dedicated_bwp: true resource_allocation: RESOURCE_ALLOCATION_TYPE0 srs_ports: 1",
          "semi_static_harq_ack: true dci_formats: DCI_FORMATS_ALL drx {}"}) {
      SCOPED_TRACE(StrCat(pattern, ", ", next));
      const std::string flow =
          "periodic { bytes: 400 period_ms: 1 } start_slot: 100 stop_slot: 900";
      // By RNTI, direction and process.
      std::map<std::tuple<uint32_t, bool, uint32_t>, int> sent_under;
      std::map<uint32_t, int> configurations;
      const auto follow = [&](const auto& pdus, bool downlink) {
        for (const auto& pdu : pdus) {
          int& first = sent_under[{pdu.rnti(), downlink, pdu.harq_id()}];
          if (pdu.codewords(0).new_data()) first = configurations[pdu.rnti()];
          carried_over += first == configurations[pdu.rnti()] ? 0 : 1;
        }
      };
      const Summary summary = RunCleanly(
          ScenarioOf(StrFormat(
              "slots: 1400 cells { profile { bandwidth_mhz: 20 pattern: '%s' scheduling_options {"
              "   downlink { bler_target: 0.3 max_harq_transmissions: 16 }"
              "   uplink { bler_target: 0.3 max_harq_transmissions: 16 } } } }"
              " ue_groups { count: 4 snr { dl_db: 14 } fading { model: FADING_MODEL_TDL_A "
              "max_doppler_hz: 100 }"
              "   reconfiguration_steps { slot: 300 profile { %s } } reconfiguration_steps { slot: "
              "500 profile {} }"
              "   reconfiguration_steps { slot: 700 } downlink { %s } uplink { %s } }",
              pattern, next, flow, flow)),
          [&](int /*slot*/, const v1::SlotDecision& decision) {
            for (const v1::UeEvent& event : decision.ue_events()) ++configurations[event.rnti()];
            follow(decision.pdschs(), true);
            follow(decision.puschs(), false);
          });
      EXPECT_EQ(summary.access.reconfigurations, 4 * 3);
      EXPECT_EQ(summary.dl.delivered_bytes, 4 * 400 * 400);
      EXPECT_EQ(summary.ul.delivered_bytes, 4 * 400 * 400);
    }
    EXPECT_GT(carried_over, 0) << pattern;
  }
}

TEST(Beams, InFr2AUeHearsOnlyItsOwn) {
  for (const int scs_khz : {30, 120}) {
    const v1::Scenario scenario = ScenarioOf(
        StrFormat("slots: 800 cells { profile { bandwidth_mhz: 50 scs_khz: %d ssb_beams: 2 } }"
                  " ue_groups { count: 4 ssb_indices: [1, 0] snr { dl_db: 50 } %s }",
                  scs_khz, kBothWaysFull));
    const Summary summary = RunCleanly(scenario);
    ASSERT_EQ(summary.ues.size(), 4);
    for (int i = 0; i < 4; ++i) {
      const UeSummary& ue = summary.ues[i];
      EXPECT_EQ(ue.ssb_index, 1 - i % 2);
      EXPECT_GT(std::min(ue.dl.delivered_bytes, ue.ul.delivered_bytes), 0);
      EXPECT_EQ(ue.dl.retransmissions + ue.ul.retransmissions, 0);
    }

    const absl::StatusOr<Plan> plan = MakePlan(scenario);
    UeRadio radio(plan->cells[0], plan->ues[0]);
    auto pdcch = test::ParseText<v1::PdcchPdu>(
        "aggregation_level: 2 prbs { length: 6 } dci { payload_bits: 40 }");
    EXPECT_EQ(radio.ReceivesPdcch(0, pdcch), scs_khz == 30);
    pdcch.set_ssb_index(1);
    EXPECT_TRUE(radio.ReceivesPdcch(0, pdcch));
  }
}

// Only a mini-slot, which no DCI in CORESET 0 can name, ends before the special slot's uplink.
TEST(Type1Codebook, CountsTheDedicatedRowsOfAUeThatMonitorsCoresetZeroAlone) {
  const Summary summary = RunCleanly(ScenarioOf(
      "slots: 200 cells { profile { bandwidth_mhz: 20 pattern: 'DDSU' special_slot: '1:4:9'"
      "   coreset_symbols: 3 system_information {} } }"
      " ue_groups { profile { dci_formats: DCI_FORMATS_FALLBACK_COMMON mapping_type_b: true"
      "   semi_static_harq_ack: true } downlink { full_buffer {} } }"));
  EXPECT_GT(summary.features.at("harq_ack_type_1"), 0);
}

}  // namespace
}  // namespace nrsched::sim
