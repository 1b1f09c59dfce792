// Seven sites in closed loop.
#include <cmath>
#include <set>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "scheduler/policy.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/radio/random.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

constexpr char kSiteCell[] = "cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' } } ";

// Sites 0 and 1 are 100 m apart, and each has a UE 48 m away on the line between them. The seed
// gives both UEs sight of both sites.
Summary TwoNeighbours(const std::string& traffic_of_second) {
  const Summary summary = RunCleanly(ScenarioOf(absl::StrCat(
      "slots: 500 warm_up_slots: 200 seed: 15 layout { sectors_per_site: 1 inter_site_distance_m: "
      "100"
      " downtilt_deg: 26 shadow_fading: false } ",
      kSiteCell, "ue_groups { drop { x_m: 41.57 y_m: 24 indoor_share: 0 } ", kBothWaysFull, " }",
      "ue_groups { drop { x_m: 45.03 y_m: 26 indoor_share: 0 } ", traffic_of_second, " }")));
  EXPECT_EQ(summary.ues.at(0).cell_id, 0);
  EXPECT_EQ(summary.ues.at(1).cell_id, 1);
  return summary;
}

TEST(Sites, ANeighbourDisturbsAsFarAsItIsScheduled) {
  const UeSummary idle = TwoNeighbours("").ues.at(0);
  const UeSummary down = TwoNeighbours("downlink { full_buffer {} }").ues.at(0);
  const UeSummary up = TwoNeighbours("uplink { full_buffer {} }").ues.at(0);
  const UeSummary light =
      TwoNeighbours("downlink { periodic { bytes: 100 period_ms: 50 } }").ues.at(0);
  EXPECT_LT(down.dl.mbps, 0.3 * idle.dl.mbps);
  EXPECT_GT(down.ul.mbps, 0.9 * idle.ul.mbps);
  EXPECT_LT(up.ul.mbps, 0.5 * idle.ul.mbps);
  EXPECT_GT(up.dl.mbps, 0.9 * idle.dl.mbps);
  EXPECT_GT(light.dl.mbps, 2 * down.dl.mbps);

  // 48 m away with sight, the path loss is 76.90 dB and the column gains 10 dB. 49 dBm over 52 PRBs
  // would be 77 dB above the noise. In the uplink, -80 dBm and 0.8 of the loss meet -116.45 dBm.
  ASSERT_TRUE(idle.drop.has_value());
  const DropSummary drop = idle.drop.value_or(DropSummary());
  EXPECT_NEAR(drop.coupling_loss_db, 66.90, 0.02);
  EXPECT_NEAR(idle.dl_snr_db, 49 - 17.16 - 66.90 + 112.45, 0.03);
  EXPECT_NEAR(idle.ul_snr_db, -80 - 0.2 * 66.90 + 116.45, 0.03);
}

// Over 52 m the loss is 77.52 dB and the gain 9.75 dB, so the other site is 0.88 dB weaker.
TEST(Sites, AFullNeighbourIsLikeNoiseOfItsPower) {
  const Summary pair = TwoNeighbours("downlink { full_buffer {} }");
  const UeSummary alone =
      RunCleanly(ScenarioOf(absl::StrCat("slots: 500 warm_up_slots: 200 ", kSiteCell,
                                         "ue_groups { snr { dl_db: 0.88 ul_db: 23 } ",
                                         kBothWaysFull, " }")))
          .ues.at(0);
  EXPECT_NEAR(pair.ues.at(0).dl.mbps, alone.dl.mbps, 0.08 * alone.dl.mbps);
  EXPECT_NEAR(pair.ues.at(0).dl.bler, 0.1, 0.06);
}

TEST(Sites, OnePolicyRanksInEveryCell) {
  struct OnlyEvenCells : Policy {
    void Rank(const Candidates& candidates, const Ranking& ranking) override {
      cells.insert(static_cast<int>(candidates.cell_id));
      std::ranges::fill(ranking.priority,
                        static_cast<int>(candidates.cell_id) % 2 == 0 ? 1 : -INFINITY);
    }
    std::set<int> cells;
  } policy;
  const absl::StatusOr<Summary> summary =
      Simulate(ScenarioOf(absl::StrCat("slots: 100 layout { sectors_per_site: 1 } ", kSiteCell,
                                       "ue_groups { count: 42 downlink { full_buffer {} } }")),
               {.policy = &policy});
  ASSERT_TRUE(summary.ok()) << summary.status();
  EXPECT_EQ(summary->violations, 0);
  EXPECT_EQ(policy.cells.size(), 7);
  ASSERT_EQ(summary->cells.size(), 7);
  for (const CellSummary& cell : summary->cells) EXPECT_EQ(cell.dl_mbps > 0, cell.cell_id % 2 == 0);
}

TEST(Sites, RandomLayoutsRunCleanly) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const bool attach = seed % 2 == 0;
    const std::string text = absl::StrCat(
        "slots: 240 seed: ", seed, " layout { deployment: ", seed % 3 + 1,
        " sectors_per_site: ", random.Pick({1, 3}), " alpha: ", random.Pick({0.8, 0.9, 1.0}),
        " } cells { profile { bandwidth_mhz: 10 pattern: '", random.Pick({"fdd", "DDDSU", "DDSUU"}),
        attach ? "' system_information {} random_access {}" : "'",
        " } slot_drop_probability: ", random.Pick({0.0, 0.01}),
        " } ue_groups { count: 14 phr_period_ms: 20 connection { starts_idle: ",
        attach ? "true" : "false", " } fading { model: ", random.Pick({1, 3, 10}), " } ",
        "reconfiguration_steps { slot: 150 profile { dl_layers: 2 } } ", kBothWaysFull, " }");
    SCOPED_TRACE(text);
    const Summary summary = RunCleanly(ScenarioOf(text));
    double sum = 0;
    for (const CellSummary& cell : summary.cells) sum += cell.dl_mbps;
    EXPECT_NEAR(sum, summary.dl.mbps, 1e-6);
    EXPECT_GT(summary.dl.mbps, 5);
    EXPECT_GT(summary.ul.mbps, 1);
  }
}

TEST(Sites, RefuseWhatALayoutCannotHave) {
  const std::pair<const char*, const char*> cases[] = {
      {"cells {} ue_groups { drop {} }",
       "ue_groups[0].drop is present; allowed only with a layout"},
      {"layout { sectors_per_site: 2 } cells {}", "layout.sectors_per_site is 2; allowed: 1, 3"},
      {"layout { inter_site_distance_m: nan } cells {}", "layout.inter_site_distance_m is nan"},
      {"layout { deployment: 4 } cells {}", "layout.deployment is 4"},
      {"layout { deployment: DEPLOYMENT_RMA carrier_ghz: 8 } cells {}",
       "layout.carrier_ghz is 8; allowed: 0.5 to 7"},
      {"layout {} cells {} cells {}", "cells[1] is present; a layout takes one cell"},
      {"layout {} cells { config {} }", "cells[0].config is present"},
      {"layout {} cells { profile { two_trps: true } }", "cells[0].profile.two_trps is present"},
      {"layout {} cells { profile { scs_khz: 120 } }", "cells[0].profile.scs_khz is 120"},
      {"layout {} cells { profile { phys_cell_id: 988 } }",
       "cells[0].profile.phys_cell_id is 988; allowed: 0 to 987"},
      {"layout {} cells { profile { dl_ports: 3 } }", "cells[0].profile: "},
      {"layout {} cells {} ue_groups { snr {} }", "ue_groups[0].snr is present"},
      {"layout {} cells {} ue_groups { profile { cell_id: 0 } }",
       "ue_groups[0].profile.cell_id is present"},
      {"layout {} cells {} ue_groups { drop { x_m: 1 } }", "ue_groups[0].drop.x_m is present"},
      {"layout {} cells {} ue_groups { drop { x_m: 0 y_m: 1501 } }",
       "ue_groups[0].drop.y_m[0] is 1501; allowed: -1500 to 1500"},
  };
  for (const auto& [text, start] : cases) {
    const std::string error(
        ParseScenario(absl::StrCat("format_version: 1\n", text), "f").status().message());
    EXPECT_TRUE(error.starts_with("f:2:") && error.substr(error.find(' ') + 1).starts_with(start))
        << error;
  }
}

}  // namespace
}  // namespace nrsched::sim
