// Broadcast sessions and multicast groups.
#include <string>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/receiver_meter.h"

namespace nrsched::sim {
namespace {

TEST(ReceiverMeter, CountsWhatWasOwedWhileTheUeWasAReceiver) {
  ReceiverMeter meter(/*budget_slots=*/10, /*first_slot=*/5, /*end_slot=*/100);
  const auto send = [&](int64_t slot, double arrival, int64_t bytes, bool decoded) {
    meter.CountDeparture(slot, bytes);
    if (decoded)
      meter.CountDelivery({slot, static_cast<double>(slot) + 1}, {1, bytes, arrival, slot});
  };
  meter.CountArrival(1, 100);  // In the warm-up.
  send(2, 1, 100, true);
  meter.CountArrival(10, 100);  // In time, in two parts.
  send(11, 10, 60, true);
  send(13, 10, 40, true);
  meter.CountArrival(20, 100);  // Late.
  send(35, 20, 100, true);
  meter.CountArrival(40, 100);  // Lost in part.
  send(41, 40, 30, false);
  send(42, 40, 70, true);
  meter.CountArrival(55, 100);  // It still had time.
  meter.Pause(60);
  meter.CountArrival(95, 100);  // The run ends first.
  const ReceiverMeter::Counts& counts = meter.counts();
  EXPECT_EQ(counts.due_bytes, 300);
  EXPECT_EQ(counts.delivered_bytes, 270);
  EXPECT_EQ(counts.packets_due, 3);
  EXPECT_EQ(counts.packets_in_time, 1);
  EXPECT_EQ(counts.packets, 2);
  EXPECT_DOUBLE_EQ(counts.delay_sum_slots, 4 + 16);
}

// A second of packets of 500 bytes, one each 20 ms.
v1::Scenario SessionScenario(const std::string& profile, const std::string& groups) {
  return ScenarioOf(
      "slots: 2800 cells { profile { bandwidth_mhz: 20 pattern: 'DDDSU' " + profile +
      " } sessions { g_rnti: 1000 delay_budget_ms: 80 flow { start_slot: 400 stop_slot: 2400"
      " periodic { bytes: 500 period_ms: 20 } } } } " +
      groups);
}

TEST(Sessions, ListenersOnEveryBeamGetABroadcast) {
  int64_t prbs = 0;
  const Summary summary = RunCleanly(
      SessionScenario(
          "ssb_beams: 2 system_information {} mbs_broadcast { g_rntis: 1000 }",
          "ue_groups { count: 2 listens_only: true broadcast_g_rntis: 1000 ssb_indices: [0, 1] }"
          " ue_groups { broadcast_g_rntis: 1000 snr_steps { slot: 1400 dl_offset_db: -60 } }"
          " ue_groups { listens_only: true broadcast_g_rntis: 1000 snr { dl_db: -30 } }"),
      [&](int, const v1::SlotDecision& decision) {
        for (const v1::PdschPdu& pdsch : decision.pdschs()) prbs += PrbsOf(pdsch);
      });
  ASSERT_EQ(summary.sessions.size(), 1);
  const SessionSummary& session = summary.sessions[0];
  EXPECT_EQ(session.sent_bytes, 25000);
  EXPECT_EQ(summary.dl.prbs, prbs);
  EXPECT_EQ(summary.ues[0].rnti, 0);
  // One fades out halfway, and one never gets the MCCH.
  EXPECT_EQ(session.receivers, 3);
  EXPECT_NEAR(session.worst_delivered_share, 0.5, 0.04);
  EXPECT_NEAR(session.mean_delivered_share, 2.5 / 3, 0.02);
  EXPECT_EQ(session.packets_due, 150);
  EXPECT_NEAR(session.packets_lost_or_late(), 25, 2);
}

TEST(Sessions, MembersAreOwedWhatIsSentWhileTheyAreInTheGroup) {
  const Summary summary = RunCleanly(SessionScenario(
      "multicast { groups { g_rnti: 1000 members_with_feedback: 8 ptm_only: true } }",
      "ue_groups { count: 3 profile { g_rntis: 1000 } faults { pdcch_loss: 0.1 } }"
      " ue_groups { profile { g_rntis: 1000 } leave_slot: 1400 }"
      " ue_groups { reconfiguration_steps { slot: 100 profile { g_rntis: 1000 } }"
      " reconfiguration_steps { slot: 900 profile {} } }"));
  ASSERT_EQ(summary.sessions.size(), 1);
  EXPECT_EQ(summary.sessions[0].sent_bytes, 25000);
  EXPECT_EQ(summary.sessions[0].receivers, 5);
  // Retransmissions make up for the lost DCIs.
  EXPECT_GT(summary.sessions[0].mean_delivered_share, 0.96);
  EXPECT_EQ(summary.ues[0].sessions.at(0).due_bytes, 25000);
  EXPECT_NEAR(summary.ues[3].sessions.at(0).due_bytes, 12500, 500);
  EXPECT_NEAR(summary.ues[4].sessions.at(0).due_bytes, 6250, 500);
  EXPECT_EQ(summary.dl.delivered_bytes, 0);
}

TEST(Sessions, WithoutFeedbackALostDciIsALostBlock) {
  const Summary summary = RunCleanly(SessionScenario(
      "multicast { groups { g_rnti: 1000 ptm_only: true } }",
      "ue_groups { count: 8 profile { g_rntis: 1000 } faults { pdcch_loss: 0.3 } }"));
  ASSERT_EQ(summary.sessions.size(), 1);
  EXPECT_NEAR(summary.sessions[0].mean_delivered_share, 0.7, 0.08);
  EXPECT_EQ(summary.sessions[0].retransmissions, 0);
}

TEST(Sessions, TheCopiesOfAGroupOfOneComeByUnicast) {
  const Summary summary =
      RunCleanly(SessionScenario("multicast { groups { g_rnti: 1000 } }",
                                 "ue_groups { profile { g_rntis: 1000 } snr { dl_db: 30 } }"));
  ASSERT_EQ(summary.sessions.size(), 1);
  const SessionSummary& session = summary.sessions[0];
  EXPECT_GT(session.copied_bytes, 20000);
  EXPECT_EQ(session.copied_bytes + session.sent_bytes, 25000);
  EXPECT_EQ(session.worst_delivered_share, 1);
  EXPECT_EQ(session.packets_in_time, 50);
  EXPECT_GT(summary.ues[0].dl.prbs, session.prbs);
}

}  // namespace
}  // namespace nrsched::sim
