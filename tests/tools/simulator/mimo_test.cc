// MU-MIMO, subbands and two codewords in closed loop, with the figures of docs/mimo.md on shorter
// runs.

#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

v1::Scenario MimoFigure(const std::string& name, int slots) {
  v1::Scenario scenario = *LoadScenario("examples/figures/" + name + ".txtpb");
  scenario.set_slots(slots);
  scenario.set_warm_up_slots(slots / 3);
  return scenario;
}

TEST(MuMimo, DoublesTheDownlinkOf32Ports) {
  v1::Scenario scenario = MimoFigure("mu_mimo", 600);
  const double shared = RunCleanly(scenario).dl.mbps;
  scenario.mutable_cells(0)->mutable_profile()->mutable_scheduling_options()->clear_downlink();
  EXPECT_GT(shared, 2 * RunCleanly(scenario).dl.mbps);
}

TEST(MuMimo, LeavesUesInOneDirectionApart) {
  const auto run = [](const std::string& azimuths) {
    return RunCleanly(ScenarioOf(absl::StrCat(
        "slots: 400 cells { profile { bandwidth_mhz: 10 pattern: 'fdd' dl_ports: 16 panel { n1: 8 "
        "n2: 1 }"
        "   scheduling_options { downlink { max_mu_mimo_layers: 4 } } } rx_antennas: 2 }"
        " ue_groups { count: 2 profile { dl_layers: 2 } rx_antennas: 2 snr { dl_db: 10 }"
        "   fading { model: FADING_MODEL_CDL_D azimuth_spread_deg: 1 azimuth_deg: ",
        azimuths, " } downlink { full_buffer {} } }")));
  };
  Summary apart = run("[-30, 30]");
  Summary together = run("[10, 10]");
  EXPECT_GT(apart.features["mu_mimo_dl"], 400);
  EXPECT_LT(together.features["mu_mimo_dl"], 40);
  EXPECT_GT(apart.dl.mbps, 1.2 * together.dl.mbps);
}

TEST(MuMimo, RaisesTheUplinkOfALargeArray) {
  const auto run = [](int layers) {
    return RunCleanly(ScenarioOf(absl::StrCat(
                          "slots: 500 warm_up_slots: 100 cells { profile { bandwidth_mhz: 10 "
                          "pattern: 'fdd' dl_ports: 2"
                          "   scheduling_options { uplink { max_mu_mimo_layers: ",
                          layers,
                          " } } } rx_antennas: 16 }"
                          " ue_groups { count: 6 profile { srs_ports: 1 } snr { ul_db: 5 } fading "
                          "{ model: FADING_MODEL_TDL_A delay_spread_ns: 10 }"
                          "   uplink { full_buffer {} } }")))
        .ul.mbps;
  };
  EXPECT_GT(run(4), 2 * run(0));
}

TEST(Subbands, GainOnASelectiveChannelBothWays) {
  v1::Scenario scenario = MimoFigure("subbands", 1500);
  v1::UeGroup& group = *scenario.mutable_ue_groups(0);
  const double selective = RunCleanly(scenario).dl.mbps;
  group.mutable_profile()->mutable_csi()->clear_subband_cqi();
  EXPECT_GT(selective, 1.15 * RunCleanly(scenario).dl.mbps);

  group.mutable_downlink()->Swap(group.mutable_uplink());
  group.mutable_profile()->set_srs_ports(1);
  scenario.mutable_cells(0)->set_rx_antennas(1);
  const double wideband = RunCleanly(scenario).ul.mbps;
  scenario.mutable_cells(0)
      ->mutable_profile()
      ->mutable_scheduling_options()
      ->set_frequency_selective_uplink(true);
  EXPECT_GT(RunCleanly(scenario).ul.mbps, 1.05 * wideband);
}

TEST(TwoCodewords, EachBlockIsSentAgainByItselfAndNoneIsLost) {
  std::set<std::string> seen;
  const auto note = [&](const char* link, const auto& pdus) {
    for (const auto& pdu : pdus) {
      const v1::Codeword& first = pdu.codewords(0);
      if (pdu.codewords_size() == 2) seen.insert(absl::StrCat(link, " both"));
      if (!first.new_data()) seen.insert(absl::StrCat(link, " again ", first.transport_block()));
    }
  };
  const Summary summary = RunCleanly(
      ScenarioOf("slots: 600 cells { profile { bandwidth_mhz: 10 pattern: 'fdd' dl_ports: 8 "
                 "srs_pool { ports_per_ue: 8 } } rx_antennas: 8 }"
                 " ue_groups { profile { dl_layers: 8 srs_ports: 8 } snr { dl_db: 30 ul_db: 25 }"
                 "   fading { model: FADING_MODEL_TDL_A } downlink { full_buffer {} } uplink { "
                 "full_buffer {} } }"),
      [&](int /*slot*/, const v1::SlotDecision& decision) {
        note("dl", decision.pdschs());
        note("ul", decision.puschs());
      });
  EXPECT_EQ(seen, (std::set<std::string>{"dl both", "dl again 0", "dl again 1", "ul both",
                                         "ul again 0", "ul again 1"}));
  for (const LinkSummary& link : {summary.dl, summary.ul}) {
    EXPECT_GT(link.mean_layers, 4.5);
    EXPECT_LT(link.lost_bytes, link.delivered_bytes / 200);
  }
}

}  // namespace
}  // namespace nrsched::sim
