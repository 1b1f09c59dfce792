// Several cells in one run, and UEs that have several of them.
#include <map>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/link_budget.h"

namespace nrsched::sim {
namespace {

// Of 24 or 25 resource blocks.
std::string Carrier(int cell_id, int scs_khz, int offset = 0, const std::string& more = "") {
  return absl::StrCat(
      "cells { profile { cell_id: ", cell_id, " scs_khz: ", scs_khz,
      " bandwidth_mhz: ", scs_khz / 3,
      " pattern: 'fdd' dl_ports: 1 carrier_group { carrier_group_id: 1 frame_offset_slots: ",
      offset, " } } ", more, " } ");
}

TEST(Carriers, KeepOneClock) {
  // The run starts at 1.5 ms. By then the second cell, which is 2 ms late, is halfway through the
  // last slot of SFN 1023, and the third starts its slot 8.
  const v1::Scenario scenario = ScenarioOf("slots: 100 first_slot { index: 3 } " + Carrier(0, 30) +
                                           Carrier(1, 15, 2) + Carrier(2, 60, -2));
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_EQ(plan->cells[0].first_slot, 20480 + 3);
  EXPECT_EQ(plan->cells[1].first_slot, 10240);
  EXPECT_EQ(plan->cells[2].first_slot, 40960 + 8);
  EXPECT_EQ(plan->cells[1].SlotOfStep(1), 0);
  EXPECT_EQ(plan->cells[1].SlotOfStep(2), 1);
  EXPECT_EQ(plan->cells[2].ScenarioSlot(5), 2);
  EXPECT_DOUBLE_EQ(plan->cells[1].TimeIn(plan->cells[2], 1.5), 8);

  std::map<uint32_t, int> decisions;
  double now_ms = 0;
  RunCleanly(scenario, [&](int, const v1::SlotDecision& decision) {
    const uint32_t cell = decision.cell_id();
    const double slot_ms = cell == 0 ? 0.5 : cell == 1 ? 1 : 0.25;
    const double offset_ms = cell == 0 ? 0 : cell == 1 ? 2 : -0.5;
    const double start_ms =
        10.0 * decision.slot().sfn() + decision.slot().index() * slot_ms + offset_ms;
    EXPECT_GE(start_ms, now_ms);
    now_ms = start_ms;
    ++decisions[cell];
  });
  EXPECT_EQ(decisions, (std::map<uint32_t, int>{{0, 100}, {1, 50}, {2, 200}}));
}

// 500 ms of packets of 100 bytes, one each 10 ms.
TEST(Carriers, StepsCountInSlotsOfTheFirstCell) {
  for (const int scs_khz : {15, 60}) {
    const Summary summary = RunCleanly(
        ScenarioOf("slots: 2000 " + Carrier(0, 30) + Carrier(5, scs_khz, 0, "dropped_slots: 50") +
                   "ue_groups { profile { cell_id: 5 } join_slot: 100 leave_slot: 1900 downlink { "
                   "start_slot: 400"
                   " stop_slot: 1400 periodic { bytes: 100 period_ms: 10 } } }"));
    ASSERT_EQ(summary.cells.size(), 2);
    EXPECT_EQ(summary.dl.delivered_bytes, 5000);
    EXPECT_EQ(summary.cells[0].dl_prbs, 0);
    EXPECT_DOUBLE_EQ(summary.cells[1].dl_mbps, 0.04);
    EXPECT_NEAR(summary.ues[0].slots_in_cell, 1800, 40);
    EXPECT_NEAR(summary.dl.mean_delay_ms, scs_khz == 15 ? 2.3 : 0.8, scs_khz == 15 ? 0.8 : 0.4);
    EXPECT_EQ(summary.dropped_slots, 1);
  }
}

TEST(Carriers, HaveTheirOwnSnrsAndOneBlockage) {
  const v1::Scenario scenario = ScenarioOf(
      Carrier(0, 30) + Carrier(1, 15) +
      "ue_groups { profile { secondary_cells { cell_id: 1 } } secondary_cell_links { cell_id: 1"
      " dl_offset_db: -10 ul_offset_db: 10 } blockage { share: 0.5 mean_spell_ms: 5 loss_db: 20 } "
      "}");
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  ASSERT_TRUE(plan.ok()) << plan.status();
  const LinkBudget own(plan->cells[0], plan->ues[0]);
  const LinkBudget other(plan->cells[1], plan->ues[0]);
  for (int ms = 0; ms < 200; ++ms) {
    ASSERT_NEAR(other.DlSnr(ms) / own.DlSnr(2 * ms), 0.1, 1e-6);
    ASSERT_NEAR(other.UlSnr(ms, 1) / own.UlSnr(2 * ms, 1), 10, 1e-6);
  }
}

TEST(Carriers, ShareTheBuffersOfAUeAndFollowTheirOwnChannels) {
  for (const int scs_khz : {15, 30, 60}) {
    for (const bool downlink : {true, false}) {
      const std::string direction = downlink ? "downlink" : "uplink";
      SCOPED_TRACE(absl::StrCat(scs_khz, " kHz, ", direction));
      const Summary summary = RunCleanly(ScenarioOf(
          "slots: 1000 warm_up_slots: 300 " + Carrier(0, 30) + Carrier(1, scs_khz, scs_khz / 15) +
          "ue_groups { profile { srs_ports: 1 secondary_cells { cell_id: 1 uplink: true } }"
          " rx_antennas: 1 snr { dl_db: 25 ul_db: 19 } secondary_cell_links { cell_id: 1"
          " dl_offset_db: -15 ul_offset_db: -15 } " +
          direction + " { full_buffer {} } }"));
      ASSERT_EQ(summary.cells.size(), 2);
      const auto mbps = downlink ? &CellSummary::dl_mbps : &CellSummary::ul_mbps;
      const double own = summary.cells[0].*mbps;
      const double other = summary.cells[1].*mbps;
      EXPECT_NEAR(own + other, (downlink ? summary.ues[0].dl : summary.ues[0].ul).mbps, 1e-6);
      // With the cell's four antennas, both directions have 10 and 25 dB, or 3.5 and 8.3 bits.
      EXPECT_NEAR(other / own / (scs_khz / 30.0), 0.4, 0.12);
    }
  }
}

TEST(Carriers, ComeAndGoWhileBlocksAreInFlight) {
  std::map<int, int> pdschs;  // On the SCell, by the tenth of a second.
  int slot = -1;
  const Summary summary = RunCleanly(
      ScenarioOf("slots: 1600 " + Carrier(0, 30) + Carrier(1, 30, 0, "deactivation_slot: 1200") +
                 "ue_groups { reconfiguration_steps { slot: 200 profile { secondary_cells { "
                 "cell_id: 1 uplink: true } } }"
                 " reconfiguration_steps { slot: 590 profile {} }"
                 " reconfiguration_steps { slot: 800 profile { secondary_cells { cell_id: 1 "
                 "uplink: true } } }"
                 " reconfiguration_steps { slot: 1300 } fading { model: FADING_MODEL_TDL_A "
                 "max_doppler_hz: 100 } " +
                 kBothWaysFull + " }"),
      [&](int, const v1::SlotDecision& decision) {
        if (decision.cell_id() == 0) ++slot;
        if (decision.cell_id() == 1) pdschs[slot / 200] += decision.pdschs_size();
      });
  EXPECT_EQ(summary.access.reconfigurations, 4);
  EXPECT_EQ(pdschs.size(), 6);
  EXPECT_EQ(pdschs[0], 0);
  EXPECT_LT(pdschs[3], 20);
  for (const int tenth : {2, 5}) EXPECT_GT(pdschs[tenth], 150);
  EXPECT_LT(summary.dl.longest_wait_slots, 50);
}

}  // namespace
}  // namespace nrsched::sim
