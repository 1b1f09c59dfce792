// The builder's antenna arrays, CSI reports, layers and SRS pool.
#include <algorithm>
#include <array>
#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/validation/resolve.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/builder/random_features.h"
#include "tests/scheduler/builder/random_mimo.h"
#include "tests/scheduler/builder/soundness.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

BuiltCell BuildValid(const std::string& cell, int ues = 1, const std::string& ue = "") {
  BuiltCell built = Build(cell, ues, ue);
  EXPECT_EQ(config::ValidateCell(built.cell()), absl::OkStatus());
  for (const v1::UeConfig& config : built.ues) {
    EXPECT_EQ(config::ValidateUe(config, std::array{&built.cell()}), absl::OkStatus());
  }
  return built;
}

std::string SrsTextOf(const v1::UeConfig& ue) {
  return ue.serving_cells(0).uplink_config().initial_uplink_bwp().srs_config().DebugString();
}

TEST(MimoTest, A64AntennaCellSounds256UesThatSwitchAntennas) {
  const BuiltCell built =
      BuildValid("massive_mimo: true expected_ues: 256", 256, "presets: PRESET_RECIPROCITY");
  ASSERT_EQ(built.ues.size(), 256);
  EXPECT_EQ(built.cell().nrof_dl_ports(), 64);
  EXPECT_EQ(built.cell().nzp_csi_rs_resources(0).resource_mapping().nrof_ports(), 32);
  EXPECT_EQ(built.cell().scheduling_options().downlink().max_mu_mimo_layers(), 16);
  for (const v1::UeConfig& ue : built.ues) {
    const std::vector<config::SrsSet> sets = config::UeView(ue, built.cell()).SrsSets();
    ASSERT_EQ(sets.size(), 2);
    // 2T4R in one slot. 256 UEs have 1,536 ports; 80 ms have 16 special slots of 192.
    ASSERT_EQ(sets[1].resources.size(), 2);
    EXPECT_EQ(sets[1].resources[0]->periodic().periodicity(), 160);
    EXPECT_EQ(sets[1].resources[0]->periodic().offset(), sets[1].resources[1]->periodic().offset());
  }
  ExpectNoCollisions(built);
}

TEST(MimoTest, APoolHoldsItsExpectedUesAndRunsOutLater) {
  for (const auto& [cell, ue] : std::initializer_list<std::pair<const char*, const char*>>{
           {"srs_pool { ports_per_ue: 9 }", "srs_ports: 1 antenna_switching { rx: 8 }"},
           {"srs_pool { ports_per_ue: 16 }", "srs_ports: 8 antenna_switching { rx: 8 }"},
           {"srs_pool { ports_per_ue: 8 } pattern: 'fdd'", "srs_ports: 8 non_codebook: true"},
           {"srs_pool { ports_per_ue: 8 }", "srs_ports: 8 srs { ports8_tdm: true comb: 8 }"},
           {"srs_pool { ports_per_ue: 4 }",
            "srs_ports: 4 srs { frequency_hops: 4 comb_offset_hopping: true "
            "cyclic_shift_hopping: true }"}}) {
    SCOPED_TRACE(ue);
    const BuiltCell built = BuildValid(absl::StrCat("expected_ues: 36 ", cell), 36, ue);
    ExpectSoundingsApart(built);
  }
  // One symbol in each period has 48 ports, which 6 UEs fill.
  auto builder = *ConfigBuilder::Create(
      ParseText<v1::CellProfile>("scs_khz: 15 pattern: 'DDDDDDDSUU' expected_ues: 6 "
                                 "srs_period_slots: 10 srs_pool { symbols: 1 }"));
  auto ue = ParseText<v1::UeProfile>("srs_ports: 8");
  for (ue.set_rnti(1); ue.rnti() <= 6; ue.set_rnti(ue.rnti() + 1))
    ASSERT_TRUE(builder.AddUe(ue).ok());
  EXPECT_TRUE(
      Refused(builder.AddUe(ue).status(), absl::StatusCode::kResourceExhausted, "srs_pool"));
  ASSERT_TRUE(builder.RemoveUe(Rnti{3}).ok());
  EXPECT_TRUE(builder.AddUe(ue).ok());
}

// Their bands start an odd number of resource blocks apart, which moves a comb of 8 by half.
TEST(MimoTest, CombsOfEightKeepApartOnDifferentBands) {
  auto builder = *ConfigBuilder::Create(ParseText<v1::CellProfile>(
      "narrow_bwp: true expected_ues: 2 srs_period_slots: 10 srs_pool { symbols: 1 }"));
  BuiltCell built;
  *built.scheduler.add_cells() = builder.cell_config();
  for (const char* ue :
       {"rnti: 1 srs { comb: 8 }", "rnti: 2 red_cap: RED_CAP_R17 srs { comb: 8 }"}) {
    built.ues.push_back(*builder.AddUe(ParseText<v1::UeProfile>(ue)));
  }
  const auto shift = [&built](int ue) {
    return config::UeView(built.ues[ue], built.cell()).SrsResources()[0]->freq_domain_shift();
  };
  ASSERT_NE(shift(0) % 2, shift(1) % 2);
  ExpectSoundingsApart(built);
}

TEST(MimoTest, TwelveSymbolsHoldMiniSlotsBesideASixSymbolPool) {
  BuildValid("scs_khz: 60 pattern: 'fdd' extended_cyclic_prefix: true srs_pool { symbols: 6 }", 1,
             "mapping_type_b: true");
}

TEST(MimoTest, GapsSpareTheOnDurationBeforeManySrs) {
  BuildValid(
      "scs_khz: 15 bandwidth_mhz: 35 pattern: 'DSUUUUUUUU' special_slot: '8:6:0' expected_ues: 24 "
      "srs_pool { symbols: 3 ports_per_ue: 20 }",
      4,
      "srs_ports: 1 srs_resources: 2 antenna_switching { rx: 8 } drx { long_cycle: 40 } meas_gap { "
      "mgrp: 20 }");
}

TEST(MimoTest, AperiodicSwitchingIsSharedAndTakesASlotForEachSet) {
  const BuiltCell built = BuildValid(
      "massive_mimo: true expected_ues: 256 srs_pool { aperiodic: true ports_per_ue: 1 }", 256,
      "srs_ports: 1 presets: PRESET_RECIPROCITY");
  std::set<std::string> places;
  for (const v1::UeConfig& ue : built.ues) {
    const std::vector<config::SrsSet> sets = config::UeView(ue, built.cell()).SrsSets();
    ASSERT_EQ(sets.size(), 3);
    EXPECT_EQ(sets[2].message->slot_offset() - sets[1].message->slot_offset(), 10);
    places.insert(sets[1].resources[0]->ShortDebugString());
  }
  // Two pairs of symbols, 4 combs and 12 cyclic shifts.
  EXPECT_EQ(places.size(), 96);
}

TEST(MimoTest, AReconfiguredUeKeepsItsSrsAndHoldsTheOldOnesUntilItLeaves) {
  auto builder = *ConfigBuilder::Create(
      ParseText<v1::CellProfile>("scs_khz: 15 pattern: 'DDDDDDDSUU' expected_ues: 6 "
                                 "srs_period_slots: 10 srs_pool { symbols: 1 }"));
  const auto profile = [](int rnti, const char* rest) {
    return ParseText<v1::UeProfile>(absl::StrCat("rnti: ", rnti, " ", rest));
  };
  ASSERT_TRUE(builder.AddUe(profile(1, "srs_ports: 8")).ok());
  const std::string before = SrsTextOf(*builder.AddUe(profile(2, "srs_ports: 8")));
  ASSERT_TRUE(builder.RemoveUe(Rnti{1}).ok());
  EXPECT_EQ(SrsTextOf(*builder.ReconfigureUe(profile(2, "srs_ports: 8 drx {}"))), before);
  // The new resource is on the place of UE 1, and the old one is not handed out yet.
  ASSERT_TRUE(builder.ReconfigureUe(profile(2, "srs_ports: 4")).ok());
  EXPECT_NE(SrsTextOf(*builder.AddUe(profile(3, "srs_ports: 8"))), before);
  // It may have confirmed neither change.
  ASSERT_TRUE(builder.ReconfigureUe(profile(2, "srs_ports: 4")).ok());
  ASSERT_TRUE(builder.RemoveUe(Rnti{3}).ok());
  EXPECT_NE(SrsTextOf(*builder.AddUe(profile(3, "srs_ports: 8"))), before);
  EXPECT_EQ(SrsTextOf(*builder.ReconfigureUe(profile(2, "srs_ports: 8"))), before);
  ASSERT_TRUE(builder.RemoveUe(Rnti{2}).ok());
  ASSERT_TRUE(builder.AddUe(profile(1, "srs_ports: 8")).ok());
  EXPECT_EQ(SrsTextOf(*builder.AddUe(profile(4, "srs_ports: 8"))), before);
}

TEST(MimoTest, ReportRowsLeaveZAndAreNoLongerThanTheOthers) {
  const auto rows_of = [](const char* ue) {
    const BuiltCell built = BuildValid("dl_ports: 32", 1, ue);
    const config::UeView view(built.ues.at(0), built.cell());
    return view.PuschRows(view.SearchSpaces().back());
  };
  const std::vector<config::TimeRow> usual = rows_of("");
  const std::vector<config::TimeRow> rows = rows_of("presets: PRESET_TYPE_II");
  ASSERT_EQ(rows.size(), usual.size() + 1);
  EXPECT_TRUE(std::equal(usual.begin(), usual.end(), rows.begin()));
  // Z2 is 72 symbols and d is 2. With the CORESET's 2 and a timing advance of 1 they are 5.5 slots.
  EXPECT_EQ(rows.back().allocation.slot_offset, 6);
  EXPECT_TRUE(rows.back().allocation.symbols == usual.front().allocation.symbols);
}

TEST(MimoTest, TwoReportsTakeTurnsOnThePucch) {
  const BuiltCell built = BuildValid(
      "expected_ues: 32 ssb_beams: 8 trs: true mobility_csi_rs: true dl_ports: 16 "
      "beam_management { csi_rs: true nrof_reported_rs: 4 }",
      32, "beam_report: CSI_REPORTING_PERIODIC");
  ExpectNoCollisions(built);
  const config::UeView view(built.ues.at(0), built.cell());
  const std::vector<config::ReportSetting> reports = view.CsiReports();
  ASSERT_EQ(reports.size(), 2);
  EXPECT_EQ(reports[1].channels.size(), 8);
  // 4 CRIs of 3 bits, an RSRP of 7 and 3 differences of 4.
  EXPECT_GE(phy::PucchCapacity(reports[1].resource, 35), 31);
  EXPECT_EQ(view.Trs().at(0).size(), 4);
  EXPECT_EQ(view.serving_cell().csi_rs_resource_list_mobility_size(), 8);
}

TEST(MimoTest, EightLayersBringTheirDmrsAndRoomForTheirHarqAcks) {
  const BuiltCell built = BuildValid("dl_ports: 8 srs_pool {}", 1, "dl_layers: 8 srs_ports: 8");
  const config::UeView view(built.ues.at(0), built.cell());
  EXPECT_EQ(view.MaxDownlinkLayers(), 8);
  EXPECT_EQ(view.MaxUplinkLayers(), 8);
  const uint32_t largest = view.pucch().resource_set_to_add_mod_list().rbegin()->resource_list(0);
  // Two bits for each of 8 slots, an SR and the report.
  EXPECT_GE(phy::PucchCapacity(view.PucchResource(largest), 35),
            17 + phy::CsiLayout::Compile(view.CsiReport()->config)->part1_bits());
}

TEST(MimoTest, AMuMimoCellOf20MhzHasCcesFor12Dcis) {
  const BuiltCell built = BuildValid("bandwidth_mhz: 20 massive_mimo: true");
  const config::UeView view(built.ues.at(0), built.cell());
  const config::SearchSpace space = view.SearchSpaces().back();
  EXPECT_EQ(phy::NumCces(space.coreset), 24);
  EXPECT_EQ(space.candidates[1], 6);
  ExpectAllCandidatesMonitored(built, built.ues.at(0));
}

TEST(MimoTest, RefusalsNameTheField) {
  const char* pool = "dl_ports: 8 srs_pool { aperiodic: true }";
  for (const auto& [cell, ue, text] : std::initializer_list<std::array<const char*, 3>>{
           {"dl_ports: 48", "", "dl_ports is 48"},
           {"dl_ports: 32 panel { n1: 5 }", "", "panel is {ng: 1 n1: 5 n2: 1}"},
           {"dl_ports: 32 panel { n1: 6 }", "", "divide the 32 dl_ports"},
           {"srs_pool { symbols: 7 }", "", "srs_pool.symbols is 7"},
           {"srs_pool {} no_srs: true", "", "srs_pool is present"},
           {"beam_management {}", "", "beam_management is present"},
           {"ssb_beams: 2 beam_management { nrof_reported_rs: 3 }", "", "nrof_reported_rs is 3"},
           {"scs_khz: 960 trs: true", "", "trs is present"},
           {"scs_khz: 120 ssb_beams: 16 trs: true", "", "trs is present"},
           {"scs_khz: 60 mobility_csi_rs: true", "", "mobility_csi_rs is present"},
           {"", "antenna_switching {}", "antenna_switching is present"},
           {"", "beam_report: CSI_REPORTING_PERIODIC", "beam_report is present"},
           {"", "csi { codebook { type_ii { number_of_beams: 3 } } }",
            "csi.codebook.type_ii.number_of_beams is 3"},
           {"", "csi { codebook { type_i_multi_panel {} } }", "csi.codebook.type_i_multi_panel"},
           {"", "csi { subband_cqi: true reporting: CSI_REPORTING_PERIODIC }", "csi.reporting is"},
           {"", "csi { subband_cqi: true csi_reporting_band: '1' }", "csi.csi_reporting_band"},
           {"", "csi { subband_cqi: true } pusch_schemes { repetitions: 2 }", "csi.reporting is"},
           {"", "csi { subband_cqi: true } meas_gap {}", "absent with meas_gap"},
           {"", "sp_csi_rnti: 9", "sp_csi_rnti is present"},
           {"", "ul_dmrs { dmrs_type: 2 } transform_precoding: true", "ul_dmrs.dmrs_type"},
           {"", "dl_dmrs { phase_tracking_rs { time_density: 1 } }",
            "dl_dmrs.phase_tracking_rs.time_density"},
           {pool, "dl_layers: 8 dl_dmrs { max_length: 1 }",
            "dl_dmrs is one with ports for 4 layers"},
           {pool, "dl_layers: 8 sps {}", "sps is present, but must be absent with dl_layers"},
           {pool, "antenna_switching { tx: 4 rx: 6 }", "antenna_switching.tx is 4"},
           {pool, "antenna_switching { rx: 2 } dl_layers: 4", "antenna_switching.rx is 2"},
           {pool, "srs { type: SRS_TYPE_APERIODIC frequency_hops: 4 repetition_factor: 2 }",
            "take 8 symbols"},
           {pool, "srs { ports8_tdm: true }", "srs.ports8_tdm is present"},
           {pool, "non_codebook: true srs_resources: 3", "srs_resources is 3"},
           {"srs_pool {}", "srs { type: SRS_TYPE_APERIODIC }", "srs.type is"}}) {
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(ParseText<v1::CellProfile>(cell));
    const absl::Status status =
        builder.ok()
            ? builder->AddUe(ParseText<v1::UeProfile>(absl::StrCat("rnti: 1 ", ue))).status()
            : builder.status();
    EXPECT_TRUE(Refused(status, absl::StatusCode::kInvalidArgument, text)) << cell << " " << ue;
  }
}

// Each UE is reconfigured with one setting after the other.
TEST(MimoTest, WhatItBuildsOfRandomProfilesIsValidAndKeepsApart) {
  std::mt19937 random(5);
  int accepted = 0;
  for (int round = 0; round < 120 && !HasFailure(); ++round) {
    const v1::CellProfile cell = RandomMimoCell(random);
    SCOPED_TRACE(cell.ShortDebugString());
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(cell);
    if (!builder.ok()) continue;
    BuiltCell built;
    *built.scheduler.add_cells() = builder->cell_config();
    ASSERT_EQ(config::ValidateCell(built.cell()), absl::OkStatus());
    for (int rnti = 40001; rnti <= 40004; ++rnti) {
      v1::UeProfile ue = RandomFeatureUe(random, cell, rnti);
      absl::StatusOr<v1::UeConfig> config = builder->AddUe(ue);
      if (!config.ok()) continue;
      for (int step = 0; step < 12; ++step) {
        v1::UeProfile next = ue;
        (step % 4 == 1 ? DrawRepetitionSetting : DrawMimoSetting)(random, next);
        absl::StatusOr<v1::UeConfig> changed = builder->ReconfigureUe(next);
        if (!changed.ok()) continue;
        ASSERT_EQ(config::ValidateUe(*changed, std::array{&built.cell()}), absl::OkStatus())
            << next.ShortDebugString();
        ue = next;
        config = changed;
        ++accepted;
      }
      built.ues.push_back(*config);
    }
    ExpectSoundingsApart(built);
  }
  EXPECT_GT(accepted, 300);
}

}  // namespace
}  // namespace nrsched::test
