// Repetition, standing grants and satellites in closed loop, with the figures of
// docs/repetition.md on shorter runs.

#include <algorithm>
#include <deque>
#include <map>
#include <string>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

v1::Scenario Figure(const std::string& name, int slots, int warm_up_slots) {
  v1::Scenario scenario = *LoadScenario("examples/figures/" + name + ".txtpb");
  scenario.set_slots(slots);
  scenario.set_warm_up_slots(warm_up_slots);
  return scenario;
}

// Field case 19. K1 is at most 31 and K2 at most 32; Msg3 has 2 slots more.
TEST(FieldCase, AKoffsetOf478IsInMsg3AndK1AndK2AndEveryTimeOut) {
  constexpr int kKoffset = 478;
  int first_response = -1;
  int first_msg3 = -1;
  int first_pdsch = -1;
  int first_ack = -1;
  int puschs = 0;
  std::deque<int> grants;
  const Summary summary = RunCleanly(
      ScenarioOf(
          "slots: 6000 cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' dl_ports: 1"
          "   satellite { round_trip_ms: 477 cell_specific_koffset: 478 } random_access {} } }"
          " ue_groups { profile { srs_ports: 1 } connection { starts_idle: true }"
          "   snr { dl_db: 30 ul_db: 30 } downlink { periodic { bytes: 100 period_ms: 500 } }"
          "   uplink { periodic { bytes: 100 period_ms: 500 } } }"),
      [&](int slot, const v1::SlotDecision& decision) {
        const auto note = [&](int& first) { first = first < 0 ? slot : first; };
        EXPECT_FALSE(HasEvent(decision, v1::UE_EVENT_KIND_ACCESS_FAILED)) << slot;
        for (const v1::BroadcastPdu& broadcast : decision.broadcasts()) {
          if (!broadcast.responses().empty()) note(first_response);
        }
        if (!decision.pdschs().empty()) note(first_pdsch);
        for (const v1::PucchPdu& pucch : decision.pucchs()) {
          if (pucch.harq_ack_bits() > 0) note(first_ack);
        }
        grants.insert(grants.end(), decision.ul_pdcchs_size(), slot);
        for (const v1::PuschPdu& pusch : decision.puschs()) {
          if (pusch.rnti_type() == v1::RNTI_TYPE_TC) {
            note(first_msg3);
            continue;
          }
          ASSERT_FALSE(grants.empty());
          EXPECT_NEAR(slot - grants.front(), kKoffset + 16, 16);
          grants.pop_front();
          ++puschs;
        }
      });
  EXPECT_NEAR(first_msg3 - first_response, kKoffset + 18, 16);
  EXPECT_NEAR(first_ack - first_pdsch, kKoffset + 16, 15);
  EXPECT_GT(puschs, 3);
  EXPECT_EQ(summary.access.attached, 1);
  EXPECT_GT(summary.dl.delivered_bytes, 0);
  EXPECT_GT(summary.ul.delivered_bytes, 0);
  // A time-out that had left it out would have sent blocks again that had arrived.
  EXPECT_LE(summary.dl.retransmissions, 1);
  EXPECT_LE(summary.ul.retransmissions, 1);
}

TEST(Satellite, TheOuterLoopHoldsItsTargetWithLateFeedback) {
  const Summary summary =
      RunCleanly(ScenarioOf("slots: 4000 warm_up_slots: 1000 cells { profile { bandwidth_mhz: 5 "
                            "scs_khz: 15 pattern: 'fdd' dl_ports: 1 satellite {} } }"
                            " ue_groups { profile { presets: PRESET_SATELLITE srs_ports: 1 } snr { "
                            "ul_db: 8 } uplink { full_buffer {} } }"));
  EXPECT_NEAR(summary.ul.bler, 0.1, 0.03);
}

TEST(SchemeChoice, KeepsUpWithTheBestFixedScheme) {
  const Summary summary = RunCleanly(Figure("scheme_sweep", 12000, 4000));
  std::map<double, double> best;
  for (const UeSummary& ue : summary.ues)
    best[ue.ul_snr_db] = std::max(best[ue.ul_snr_db], ue.ul.mbps);
  ASSERT_EQ(best.size(), 5);
  for (const UeSummary& ue : summary.ues) {
    if (ue.group != "automatic") continue;
    EXPECT_GT(ue.ul.mbps, 0.9 * best[ue.ul_snr_db]) << ue.ul_snr_db;
  }
}

// Its SRS is 20 dB under the noise, and a special slot has 4 symbols of uplink.
TEST(SchemeChoice, AWeakUeAttachesAndKeepsToLongPuschs) {
  int short_puschs = 0;
  int puschs = 0;
  const Summary summary = RunCleanly(
      ScenarioOf(
          "slots: 3000 cells { profile { bandwidth_mhz: 40 pattern: 'DDSUU' dl_ports: 1"
          "   random_access { max_msg3_repetitions: 8 } } channel_estimation_loss: true }"
          " ue_groups { profile { presets: PRESET_COVERAGE srs_ports: 1 } phr_period_ms: 100"
          "   snr { dl_db: 5 ul_db: -7 ul_power_limit_prbs: 1 } connection { starts_idle: true }"
          "   uplink { full_buffer {} } }"),
      [&](int slot, const v1::SlotDecision& decision) {
        for (const v1::PuschPdu& pusch : decision.puschs()) {
          puschs += slot > 1000 ? 1 : 0;
          short_puschs += slot > 1000 && pusch.symbols().length() < 7 ? 1 : 0;
        }
      });
  EXPECT_EQ(summary.access.attached, 1);
  EXPECT_GT(puschs, 600);
  EXPECT_LT(short_puschs, puschs / 20);
  EXPECT_GT(summary.ul.delivered_bytes, 1000);
}

TEST(StandingGrants, SaveFourFifthsOfTheDcisOfCalls) {
  v1::Scenario scenario = Figure("voice_dcis", 2500, 500);
  const Summary with = RunCleanly(scenario);
  scenario.mutable_ue_groups(0)->mutable_profile()->clear_presets();
  const Summary without = RunCleanly(scenario);
  EXPECT_LT(5 * (with.dl.pdcchs + with.ul.pdcchs), without.dl.pdcchs + without.ul.pdcchs);
  EXPECT_LT(*with.dl.packet_loss() + *with.ul.packet_loss(), 0.01);
}

TEST(LowLatency, PacketsArriveWithinAMillisecond) {
  const Summary summary = RunCleanly(Figure("one_millisecond", 6000, 1000));
  EXPECT_GT(summary.dl.packets_due, 19000);
  EXPECT_EQ(summary.dl.packet_loss(), 0);
  EXPECT_EQ(summary.ul.packet_loss(), 0);
}

TEST(CodeBlockGroups, RetransmitFewerBits) {
  v1::Scenario scenario = Figure("code_block_groups", 2000, 500);
  const Summary with = RunCleanly(scenario);
  scenario.mutable_ue_groups(0)->clear_profile();
  const Summary without = RunCleanly(scenario);
  EXPECT_LT(10 * with.dl.retransmitted_bits, 7 * without.dl.retransmitted_bits);
  EXPECT_LT(10 * with.ul.retransmitted_bits, 7 * without.ul.retransmitted_bits);
}

}  // namespace
}  // namespace nrsched::sim
