// Sounding, and the precoding that follows from it, in closed loop.

#include <map>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

constexpr char kPoolCell[] = "dl_ports: 4 srs_pool { aperiodic: true ports_per_ue: 8 }";
constexpr char kFadingUes[] =
    "count: 3 snr { dl_db: 15 ul_db: 10 } fading { model: FADING_MODEL_TDL_A max_doppler_hz: 5 } ";

v1::Scenario Sounding(const std::string& cell, const std::string& profile, const std::string& group,
                      int slots = 400) {
  return ScenarioOf(absl::StrCat("slots: ", slots, " warm_up_slots: 100 cells { profile {",
                                 " bandwidth_mhz: 20 ", cell, " } rx_antennas: 8 }",
                                 " ue_groups { profile { ", profile, " } ", group, " }"));
}

TEST(Srs, EveryKindIsSoundedAndGivesTheUplinkItsLayers) {
  struct Kind {
    const char* profile;
    const char* feature;
    double layers;
  };
  for (const Kind& kind : {
           Kind{"srs { type: SRS_TYPE_APERIODIC }", "srs_aperiodic", 1.9},
           {"srs { type: SRS_TYPE_SEMI_PERSISTENT }", "srs_semi_persistent", 1.9},
           {"srs { frequency_hops: 4 comb_offset_hopping: true cyclic_shift_hopping: true }",
            "srs_hopping", 1.9},
           {"srs { frequency_hops: 2 intra_slot_hopping: true freq_scaling_factor: 2"
            " start_rb_hopping: true }",
            "srs_hopping", 1.9},
           {"srs_ports: 8 non_codebook: true", "ul_non_codebook", 3},
           {"srs_ports: 8 codebook_type_ul: CODEBOOK_TYPE_UL_CODEBOOK2 srs { ports8_tdm: true }",
            "ul_8tx", 3},
       }) {
    SCOPED_TRACE(kind.profile);
    Summary summary =
        RunCleanly(Sounding(kPoolCell, kind.profile, absl::StrCat(kFadingUes, kBothWaysFull)));
    EXPECT_GT(summary.features[kind.feature], 0);
    EXPECT_GT(summary.ul.mean_layers, kind.layers);
    EXPECT_LT(summary.ul.bler, 0.25);
  }
}

// Its four antennas take two special slots in a row, one of which has its periodic SRS.
TEST(AperiodicSrs, FindsRoomForADownlinkUeInABusyCell) {
  for (const char* frame : {"", "pattern: 'DDDSU'", "special_slot: '10:4:0'"}) {
    SCOPED_TRACE(frame);
    v1::Scenario scenario =
        Sounding(absl::StrCat(kPoolCell, " ", frame),
                 "antenna_switching { tx: 1 rx: 4 srs { type: SRS_TYPE_APERIODIC } }",
                 "downlink { full_buffer {} }", 600);
    scenario.MergeFrom(ScenarioOf("ue_groups { count: 4 uplink { full_buffer {} } }"));
    std::map<v1::SrsUsage, std::map<uint32_t, int>> soundings;
    RunCleanly(scenario, [&](int /*slot*/, const v1::SlotDecision& decision) {
      for (const v1::SrsPdu& srs : decision.srs()) ++soundings[srs.usage()][srs.rnti()];
    });
    const std::map<uint32_t, int>& switched = soundings[v1::SRS_USAGE_ANTENNA_SWITCHING];
    ASSERT_EQ(switched.size(), 1);
    // All four antennas every 40 ms or sooner, and the periodic SRS too.
    EXPECT_GE(switched.begin()->second, 4 * 600 / 80);
    EXPECT_GE(soundings[v1::SRS_USAGE_CODEBOOK][switched.begin()->first], 600 / 80);
  }
}

TEST(AperiodicSrs, IsNotAskedOfAUeWithoutData) {
  const Summary summary = RunCleanly(
      Sounding(kPoolCell, "srs { type: SRS_TYPE_APERIODIC }", "downlink { full_buffer {} }"));
  EXPECT_GT(summary.dl.first_transmissions, 100);
  EXPECT_EQ(summary.csi.soundings, 0);
}

TEST(SemiPersistentSrs, FollowsTheDataThroughLostFeedback) {
  std::set<int> slots;
  RunCleanly(Sounding(kPoolCell, "srs { type: SRS_TYPE_SEMI_PERSISTENT }",
                      "faults { pucch_loss: 0.3 feedback_loss: 0.3 }"
                      " uplink { full_buffer {} start_slot: 200 stop_slot: 700 }",
                      1800),
             [&](int slot, const v1::SlotDecision& decision) {
               if (!decision.srs().empty()) slots.insert(slot);
             });
  ASSERT_FALSE(slots.empty());
  EXPECT_GT(*slots.begin(), 200);
  EXPECT_LT(*slots.begin(), 600);
  // 200 ms after the last grant.
  EXPECT_GT(*slots.rbegin(), 1050);
  EXPECT_LT(*slots.rbegin(), 1600);
}

TEST(Reciprocity, BeatsTheReportedPrecoderAndAFixedCodebookKeepsUp) {
  const auto mbps = [](const std::string& options, const std::string& profile) {
    const Summary summary = RunCleanly(Sounding(
        "dl_ports: 16 srs_pool {} " + options, profile,
        "count: 2 snr { dl_db: 0 ul_db: 15 } fading { model: FADING_MODEL_CDL_C max_doppler_hz: 5 }"
        " downlink { full_buffer {} }",
        600));
    EXPECT_LT(summary.dl.bler, 0.2);
    return summary.dl.mbps;
  };
  const std::string switching = "antenna_switching { tx: 2 rx: 4 }";
  const double reported = mbps("", "");
  EXPECT_GT(mbps("", switching), 1.1 * reported);
  EXPECT_GT(mbps("scheduling_options { precoding_codebook { n1: 4 n2: 2 } }", switching),
            0.85 * reported);
}

// One of four ports has a quarter of the power, unless a mode lifts that.
TEST(FullPower, EachModeHelpsAUeAtTheEdge) {
  const auto run = [](const std::string& profile) {
    return RunCleanly(Sounding(kPoolCell, "srs_ports: 4 ul_layers: 1 " + profile,
                               "snr { dl_db: 15 ul_db: -5 } fading { model: FADING_MODEL_TDL_A }"
                               " uplink { full_buffer {} }",
                               600));
  };
  const double plain = run("").ul.mbps;
  for (const char* mode :
       {"ul_full_power_transmission: UL_FULL_POWER_TRANSMISSION_FULLPOWER",
        "ul_full_power_transmission: UL_FULL_POWER_TRANSMISSION_MODE1",
        "ul_full_power_transmission: UL_FULL_POWER_TRANSMISSION_MODE2 srs_resources: 3"}) {
    Summary summary = run(mode);
    EXPECT_GT(summary.features["ul_full_power"], 0) << mode;
    EXPECT_GT(summary.ul.mbps, 1.5 * plain) << mode;
  }
}

TEST(Srs, SurvivesReconfigurationsWithDrxAndLostDcis) {
  std::string steps;
  int slot = 0;
  for (const char* profile :
       {"srs_ports: 4 non_codebook: true srs { type: SRS_TYPE_SEMI_PERSISTENT } drx {}",
        "srs_ports: 4 srs_resources: 3 ul_full_power_transmission: UL_FULL_POWER_TRANSMISSION_MODE2"
        " antenna_switching { srs { type: SRS_TYPE_SEMI_PERSISTENT } }",
        "srs_ports: 2 srs { type: SRS_TYPE_APERIODIC } drx {}"}) {
    absl::StrAppend(&steps, " reconfiguration_steps { slot: ", slot += 250, " profile { ", profile,
                    " } }");
  }
  const Summary summary = RunCleanly(Sounding(
      kPoolCell,
      "srs_ports: 8 srs { type: SRS_TYPE_APERIODIC }"
      " antenna_switching { tx: 2 rx: 4 srs { type: SRS_TYPE_APERIODIC } }",
      absl::StrCat(kFadingUes, kBothWaysFull, " faults { pdcch_loss: 0.1 pucch_loss: 0.1 }", steps),
      1100));
  EXPECT_EQ(summary.access.reconfigurations, 9);
}

}  // namespace
}  // namespace nrsched::sim
