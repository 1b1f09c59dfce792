// Situations around random access in which other schedulers failed their users, in closed loop.

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

using absl::StrCat;
using absl::StrFormat;

TEST(FieldCase, AUeThatHasSentNoPhrGetsAGrantBesideThoseThatHave) {
  for (const char* newcomer : {"", "phr_period_ms: 1000", "connection { starts_idle: true }"}) {
    SCOPED_TRACE(newcomer);
    std::set<uint32_t> reported;
    std::set<uint32_t> granted_before_report;
    const Summary summary = RunRecorded(
        ScenarioOf(StrFormat(
            "slots: 1200 cells { profile { bandwidth_mhz: 40 pattern: 'DDDSU' dl_ports: 1 "
            "random_access {}"
            "   scheduling_options { uplink { max_grants_per_slot: 4 } } } rx_antennas: 1 }"
            " ue_groups { count: 10 profile { srs_ports: 1 } snr { ul_power_limit_prbs: 30 }"
            "   phr_period_ms: 10 uplink { full_buffer {} } }"
            " ue_groups { count: 90 profile { srs_ports: 1 } snr { ul_power_limit_prbs: 8 }"
            "   join_slot: 100 join_spread_slots: 400 %s uplink { periodic { bytes: 20 period_ms: "
            "150 } } }",
            newcomer)),
        [&](int /*slot*/, const v1::TraceRecord& record) {
          if (record.indication().has_phr()) reported.insert(record.indication().phr().rnti());
          for (const v1::PuschPdu& pusch : record.decision().puschs()) {
            if (!reported.contains(pusch.rnti())) granted_before_report.insert(pusch.rnti());
          }
        });
    EXPECT_GE(reported.size(), 10);
    EXPECT_LE(summary.most_sr_transmissions, 4);
    for (const UeSummary& ue : summary.ues) {
      EXPECT_TRUE(granted_before_report.contains(ue.rnti)) << ue.rnti;
      EXPECT_GT(ue.ul.delivered_bytes, ue.group_index == 0 ? 10000 : 0) << ue.rnti;
    }
  }
}

// The sizes of Msg3 lead through the widths that are not allowed, such as 7, 11, 13 and 14.
TEST(FieldCase, Msg3WithTransformPrecodingHasAnAllowedWidthEachTime) {
  const std::set<int> allowed = {1,  2,  3,  4,  5,  6,  8,  9,  10, 12, 15, 16,
                                 18, 20, 24, 25, 27, 30, 32, 36, 40, 45, 48, 50};
  std::set<int> widths;
  int retransmissions = 0;
  for (const int mhz : {10, 20, 100}) {
    for (const int bytes : {7, 18, 25, 32, 40, 48, 64}) {
      SCOPED_TRACE(StrCat(bytes, " bytes in ", mhz, " MHz"));
      const Summary summary = RunCleanly(
          ScenarioOf(StrFormat(
              "slots: 500 cells { profile { bandwidth_mhz: %d pattern: 'fdd' dl_ports: 1 "
              "random_access {}"
              "   msg3_transform_precoder: true scheduling_options { msg3_bytes: %d } } }"
              " ue_groups { count: 3 connection { starts_idle: true } faults { msg3_loss: 0.3 } }",
              mhz, bytes)),
          [&](int /*slot*/, const v1::SlotDecision& decision) {
            for (const v1::PuschPdu& pusch : decision.puschs()) {
              if (pusch.rnti_type() != v1::RNTI_TYPE_TC) continue;
              EXPECT_TRUE(pusch.transform_precoding() && pusch.prbs_size() == 1);
              EXPECT_TRUE(allowed.contains(PrbsOf(pusch))) << PrbsOf(pusch);
              EXPECT_GE(pusch.codewords(0).tbs_bits(), 8 * bytes);
              widths.insert(PrbsOf(pusch));
              retransmissions += pusch.codewords(0).new_data() ? 0 : 1;
            }
          });
      EXPECT_EQ(summary.access.attached, 3);
    }
  }
  EXPECT_GE(widths.size(), 4);
  EXPECT_GT(retransmissions, 10);
}

TEST(FieldCase, RandomAccessCompletesWithTwoLongTddPatterns) {
  const auto pattern = [](int downlink, int uplink) {
    return std::string(downlink, 'D') + "S" + std::string(uplink, 'U');
  };
  const auto scenario = [](int scs_khz, const std::string& letters, bool two_step) {
    return ScenarioOf(
        StrFormat("slots: %d cells { profile { bandwidth_mhz: 20 scs_khz: %d pattern: '%s' "
                  "system_information {}"
                  "   random_access { two_step: %d } } }"
                  " ue_groups { count: 4 join_spread_slots: 40 connection { starts_idle: true "
                  "two_step: %d } %s }",
                  50 * scs_khz, scs_khz, letters, two_step, two_step, kBothWaysFull));
  };
  for (const auto& [scs_khz, letters, two_step] :
       {std::tuple(15, pattern(7, 2) + pattern(5, 4), false),
        {30, pattern(13, 6) + pattern(11, 8), false},
        {15, pattern(5, 4) + pattern(3, 6), true}}) {
    SCOPED_TRACE(letters);
    const Summary summary = RunCleanly(scenario(scs_khz, letters, two_step));
    EXPECT_EQ(summary.access.attached, 4);
    for (const UeSummary& ue : summary.ues) {
      EXPECT_GT(std::min(ue.dl.delivered_bytes, ue.ul.delivered_bytes), 0);
    }
  }
  const std::string error(
      Simulate(scenario(15, pattern(7, 2) + pattern(3, 1), false)).status().message());
  EXPECT_NE(error.find("pattern"), std::string::npos) << error;
  EXPECT_NE(error.find("20 ms"), std::string::npos) << error;
}

// Only a common resource hops between the edges of the BWP (TS 38.213 9.2.1).
TEST(FieldCase, TheAckOfMsg4StaysOnTheCommonPucchWhenTheConfigurationOvertakesIt) {
  for (const auto& [pattern, failures] : {std::pair("fdd", 0), {"DDDDDDDSUU", 0}, {"DDDSU", 2}}) {
    SCOPED_TRACE(pattern);
    const auto run = [&](bool early) {
      std::string order;
      std::vector<std::string> acks;
      const Summary summary = RunRecorded(
          ScenarioOf(StrFormat(
              "slots: 400 cells { profile { bandwidth_mhz: 20 pattern: '%s' random_access {} } }"
              " ue_groups { connection { starts_idle: true confirm_early: %d } faults { "
              "failed_msg4s: %d } %s }",
              pattern, early, failures, kBothWaysFull)),
          [&](int /*slot*/, const v1::TraceRecord& record) {
            if (record.has_confirm_ue_config()) order += 'c';
            for (const v1::PdschPdu& pdsch : record.decision().pdschs()) {
              if (pdsch.rnti_type() == v1::RNTI_TYPE_TC && pdsch.codewords(0).new_data())
                order += '4';
            }
            for (const v1::PucchPdu& pucch : record.decision().pucchs()) {
              if (pucch.harq_ack_bits() == 0 || !acks.empty()) continue;
              EXPECT_TRUE(pucch.has_second_hop_prb());
              acks.push_back(pucch.DebugString());
              order += 'a';
            }
          });
      EXPECT_EQ(order, early ? "4ca" : "4ac");
      EXPECT_EQ(summary.access.attempts, 1);
      EXPECT_EQ(summary.lost_pucchs, 0);
      EXPECT_GT(std::min(summary.dl.delivered_bytes, summary.ul.delivered_bytes), 0);
      return acks;
    };
    EXPECT_EQ(run(true), run(false));
  }
}

TEST(FieldCase, EveryHarqProcessIsFreedAfterANackedMsg4AndLostReports) {
  for (const auto& [pattern, reports] :
       {std::pair("DDDDDDDSUU", 16), {"fdd", 16}, {"DDDSU", 2}, {"DDDSU", 40}}) {
    SCOPED_TRACE(StrCat(pattern, ", ", reports, " reports"));
    v1::Scenario scenario =
        ScenarioOf(StrFormat("slots: 200 cells { profile { bandwidth_mhz: 10 pattern: '%s' "
                             "dl_ports: 1 random_access {} } }"
                             " ue_groups { connection { starts_idle: true } snr { dl_db: 50 } "
                             "faults { failed_msg4s: 1 } %s }",
                             pattern, kBothWaysFull));
    int nack_slot = 0;
    const Summary first = RunRecorded(scenario, [&](int slot, const v1::TraceRecord& record) {
      if (std::ranges::count(record.indication().uci().harq_ack(), v1::HARQ_ACK_NACK) > 0)
        nack_slot = slot;
    });
    ASSERT_GT(nack_slot, 0);
    ASSERT_EQ(first.dl.retransmissions, 1);

    scenario.set_slots(3000);
    scenario.set_warm_up_slots(2600);
    const Summary undisturbed = RunCleanly(scenario);
    v1::FeedbackGap& gap = *scenario.mutable_ue_groups(0)->mutable_faults()->add_feedback_gaps();
    gap.set_slot(nack_slot);
    gap.set_reports(reports);
    const Summary summary = RunCleanly(scenario);
    // A process that stayed busy would show in the rate, or as a wait for HARQ.
    for (const auto link : {&Summary::dl, &Summary::ul}) {
      EXPECT_GT((summary.*link).mbps, 0.95 * (undisturbed.*link).mbps);
      EXPECT_GT((summary.*link).mbps, 1);
      EXPECT_LE((summary.*link).counters.waits.harq, (undisturbed.*link).counters.waits.harq + 2);
    }
  }
}

// Reports that never come do not count as attempts, so Msg4 could outlast the timer.
TEST(FieldCase, Msg4IsGivenUpBeforeTheTimeAlignmentEnds) {
  const Summary summary = RunCleanly(ScenarioOf(
      "slots: 900 cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' random_access {}"
      "   time_alignment_timer: 500 scheduling_options { feedback_timeout_slots: 32 } } }"
      " ue_groups { count: 8 connection { starts_idle: true } faults { feedback_loss: 0.9 } }"));
  EXPECT_GT(summary.common_counters.accesses, 0);
}

}  // namespace
}  // namespace nrsched::sim
