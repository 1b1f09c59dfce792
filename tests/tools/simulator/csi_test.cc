// Aperiodic and semi-persistent CSI and L1-RSRP in closed loop.
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

constexpr char kSubbandType2[] =
    "codebook { type_ii { number_of_beams: 4 } } subband_cqi: true subband_pmi: true ";
constexpr char kTwoBearers[] =
    "logical_channels { logical_channel_identity: 4 mac_logical_channel_config { priority: 9 "
    "logical_channel_group: 1 } } logical_channels { logical_channel_identity: 5 "
    "mac_logical_channel_config { priority: 9 logical_channel_group: 1 } }";
constexpr char kDownlinkFull[] = "downlink { full_buffer {} } ";

v1::Scenario ReportingUes(int slots, const std::string& cell, int ues, const std::string& profile,
                          const std::string& rest) {
  return ScenarioOf(absl::StrFormat(
      "slots: %d cells { profile { bandwidth_mhz: 20 dl_ports: 8 %s } } ue_groups { count: %d "
      "rx_antennas: 2 profile { dl_layers: 2 %s } fading { model: FADING_MODEL_CDL_A } %s }",
      slots, cell, ues, profile, rest));
}

std::string CsiOf(const std::string& fields) { return "csi { " + fields + " } "; }

// By UE, the slots in which the PHY listens for CSI.
using ReportSlots = std::map<int, std::vector<int>>;

Summary RunAndNoteReports(const v1::Scenario& scenario, ReportSlots& slots) {
  return RunCleanly(scenario, [&](int slot, const v1::SlotDecision& decision) {
    for (const v1::PuschPdu& pusch : decision.puschs()) {
      if (pusch.uci().csi_part1_bits() > 0) slots[pusch.rnti()].push_back(slot);
    }
    for (const v1::PucchPdu& pucch : decision.pucchs()) {
      if (pucch.csi_part1_bits() > 0) slots[pucch.rnti()].push_back(slot);
    }
  });
}

// The default age is 10 ms, which is 20 slots.
TEST(AperiodicCsi, KeepsEachOf32UesFreshBesideTheirUplinkData) {
  ReportSlots slots;
  v1::Scenario scenario =
      ReportingUes(240, "pattern: 'DDDSU'", 32, CsiOf("reporting: CSI_REPORTING_APERIODIC"),
                   std::string("snr { dl_db: 15 ul_db: 20 } ") + kBothWaysFull);
  // Half of the CORESET must hold 8 requests.
  scenario.mutable_cells(0)->mutable_profile()->set_bandwidth_mhz(40);
  const Summary summary = RunAndNoteReports(scenario, slots);
  ASSERT_EQ(slots.size(), 32U);
  for (const auto& [rnti, own] : slots) {
    EXPECT_GE(own.size(), 8U) << rnti;
    EXPECT_LE(own.size(), 12U) << rnti;
  }
  for (const UeSummary& ue : summary.ues) EXPECT_GT(ue.ul.mbps, 0) << ue.rnti;
}

TEST(AperiodicCsi, GoesWithUplinkDataAndIsNotAskedOfAnIdleUe) {
  ReportSlots slots;
  const Summary summary = RunAndNoteReports(
      ReportingUes(400, "pattern: 'fdd'", 1, CsiOf(kSubbandType2),
                   "snr { dl_db: 15 } downlink { periodic { bytes: 500 period_ms: 2 } "
                   "start_slot: 100 stop_slot: 300 } uplink { full_buffer {} }"),
      slots);
  ASSERT_EQ(slots.size(), 1U);
  EXPECT_GT(slots.begin()->second.front(), 100);
  EXPECT_LT(slots.begin()->second.back(), 340);
  EXPECT_GE(summary.csi.type_2, 8);
  EXPECT_EQ(summary.csi.without_data + summary.csi.lost_part_2, 0);
}

// Until its first report a UE is given high aggregation levels. In this narrow CORESET they are all
// those of the common search space, whose DCI has the size of this format 0_1 (TS 38.213 10.1).
TEST(AperiodicCsi, ABlockedRequestTriesLowerAggregationLevels) {
  const Summary summary = RunCleanly(ScenarioOf(
      "slots: 100 cells { profile { bandwidth_mhz: 10 scs_khz: 30 pattern: 'fdd' dl_ports: 2 } } "
      "ue_groups { profile { csi { reporting: CSI_REPORTING_APERIODIC } "
      "semi_static_harq_ack: true } "
      "snr { dl_db: 15 } downlink { full_buffer {} } uplink { full_buffer {} } }"));
  EXPECT_GE(summary.csi.payloads, 3);
}

TEST(AperiodicCsi, AWeakUeOmitsSubbandsAndThePhyKnowsIt) {
  int omitting = 0;
  const Summary summary = RunCleanly(
      ReportingUes(200, "pattern: 'DDDSU'", 2, CsiOf(kSubbandType2),
                   std::string("snr { dl_db: 20 ul_db: -10 } ") + kBothWaysFull),
      [&](int, const v1::SlotDecision& decision) {
        for (const v1::PuschPdu& pusch : decision.puschs()) {
          if (pusch.uci().csi_part2().empty()) continue;
          const auto& sizes = pusch.uci().csi_part2(0).sizes();
          // The even and odd subbands have about as many bits.
          omitting += pusch.uci().csi_part2_capacity() < 2 * std::ranges::max(sizes) ? 1 : 0;
        }
      });
  EXPECT_GT(omitting, 0);
  EXPECT_GT(summary.csi.payloads - summary.csi.lost - summary.csi.lost_part_2, 5);
}

TEST(AperiodicCsi, AWidebandReportDoesNotReplaceAFreshOneBySubband) {
  int by_subband = 0;
  int wideband = 0;
  const Summary summary =
      RunCleanly(ReportingUes(300, "pattern: 'DDDSU'", 1,
                              CsiOf(std::string(kSubbandType2) + "with_periodic_report: true"),
                              std::string("snr { dl_db: 15 } ") + kDownlinkFull),
                 [&](int slot, const v1::SlotDecision& decision) {
                   for (const v1::PdschPdu& pdsch : decision.pdschs()) {
                     if (slot < 60) continue;
                     // Every entry of a Type I precoder has the same power.
                     const auto& w = pdsch.precoder();
                     std::set<int> powers;
                     for (int i = 0; i < w.size(); i += 2) {
                       powers.insert(static_cast<int>(997 * (w[i] * w[i] + w[i + 1] * w[i + 1])));
                     }
                     ++(powers.size() > 1 ? by_subband : wideband);
                   }
                 });
  EXPECT_GT(summary.csi.single_panel, 3);
  EXPECT_GT(by_subband, 100);
  EXPECT_EQ(wideband, 0);
}

// Two bursts of data, with 200 ms between them.
TEST(SemiPersistentCsi, FollowsTheDataInSpiteOfLosses) {
  for (const char* channel : {"PUCCH", "PUSCH"}) {
    SCOPED_TRACE(channel);
    ReportSlots slots;
    const Summary summary = RunAndNoteReports(
        ReportingUes(
            1000, "pattern: 'DDDSU' csi_report_period_slots: 20", 3,
            CsiOf(std::string("reporting: CSI_REPORTING_SEMI_PERSISTENT_ON_") + channel) +
                kTwoBearers,
            "snr { dl_db: 15 } faults { pdcch_loss: 0.15 pucch_loss: 0.15 } "
            "downlink { periodic { bytes: 300 period_ms: 2 } start_slot: 40 stop_slot: 300 }"
            "downlink { logical_channel: 5 periodic { bytes: 300 period_ms: 2 } start_slot: 700 }"),
        slots);
    ASSERT_EQ(slots.size(), 3U);
    for (const auto& [rnti, own] : slots) {
      const auto within = [&](int first, int last) {
        return std::ranges::count_if(own, [&](int slot) { return slot >= first && slot < last; });
      };
      EXPECT_EQ(within(0, 60), 0) << rnti;
      EXPECT_GE(within(60, 500), 12) << rnti;
      EXPECT_EQ(within(620, 720), 0) << rnti;
      EXPECT_GE(within(720, 1000), 6) << rnti;
    }
    EXPECT_LT(3 * summary.csi.lost, summary.csi.payloads);
  }
}

TEST(BeamReports, MoveAUeOnceAndOnlyWhenAnotherBeamIsBetter) {
  for (const char* reporting : {"PERIODIC", "APERIODIC", "SEMI_PERSISTENT_ON_PUSCH"}) {
    SCOPED_TRACE(reporting);
    std::vector<int> events;
    const Summary summary = RunCleanly(
        ReportingUes(600, "pattern: 'DDDSU' ssb_beams: 4 beam_management {} trs: true", 1,
                     std::string("beam_report: CSI_REPORTING_") + reporting,
                     std::string("snr { dl_db: 20 } beam_steps { slot: 250 ssb_index: 2 } ") +
                         kDownlinkFull),
        [&](int slot, const v1::SlotDecision& decision) {
          if (HasEvent(decision, v1::UE_EVENT_KIND_BETTER_BEAM)) events.push_back(slot);
        });
    ASSERT_EQ(events.size(), 1U);
    EXPECT_GT(events[0], 250);
    EXPECT_EQ(summary.ues[0].ssb_index, 2);
  }
}

}  // namespace
}  // namespace nrsched::sim
