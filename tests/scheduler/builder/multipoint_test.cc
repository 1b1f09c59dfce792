// The builder's two TRPs, broadcast and multicast, and any mix of them with several carriers.
#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/pdcch/coreset.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/builder/random_features.h"
#include "tests/scheduler/builder/random_mimo.h"
#include "tests/scheduler/builder/random_multipoint.h"
#include "tests/scheduler/builder/site.h"
#include "tests/scheduler/builder/soundness.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

std::vector<config::SearchSpace> OwnSpaces(const config::UeView& view) {
  std::vector<config::SearchSpace> spaces = view.SearchSpaces();
  std::erase_if(spaces, [](const config::SearchSpace& space) { return space.common(); });
  return spaces;
}

TEST(TwoTrpsBuilderTest, EverySchemeIsValid) {
  for (const bool fr2 : {false, true}) {
    Site site(
        {absl::StrCat("two_trps: true ssb_beams: 4 expected_ues: 64 scs_khz: ", fr2 ? 120 : 30)});
    for (const char* states : {"", "unified_tci: UNIFIED_TCI_STATE_TYPE_JOINT"}) {
      for (const char* scheme : {"FDM_A", "FDM_B", "TDM_A", "INTER_SLOT", "SFN_A", "SFN_B"}) {
        site.Add(
            absl::StrCat("multi_trp { ", states, " downlink: DOWNLINK_TRP_SCHEME_", scheme, " }"));
      }
      for (const char* scheme :
           {"", "sdm: true", "pdcch_repetition: true", "uplink: UPLINK_TRP_SCHEME_REPETITION"}) {
        site.Add(absl::StrCat("multi_trp { ", states, " ", scheme, " }"));
      }
    }
    site.Add("multi_trp { unified_tci: UNIFIED_TCI_STATE_TYPE_SEPARATE }");
    site.Add("multi_trp { downlink: DOWNLINK_TRP_SCHEME_MULTI_DCI }");
    site.Add("multi_trp { uplink: UPLINK_TRP_SCHEME_REPETITION } csi { subband_cqi: true }");
    for (const char* scheme : {"SDM", "SFN", "MULTI_DCI"}) {
      EXPECT_EQ(
          site.TryAdd(absl::StrCat("multi_trp { uplink: UPLINK_TRP_SCHEME_STXMP_", scheme, " }"))
              .ok(),
          fr2);
    }
    for (const v1::UeConfig& ue : site.built().ues) ExpectAllCandidatesMonitored(site.built(), ue);
  }
}

TEST(TwoTrpsBuilderTest, EachExpectedUeMeasuresBothBeamsOfItsPlace) {
  for (const char* cell : {"", "srs_pool {}", "pattern: 'fdd'", "scs_khz: 120"}) {
    SCOPED_TRACE(cell);
    Site site({absl::StrCat("two_trps: true ssb_beams: 4 expected_ues: 90 ", cell)});
    site.Add("multi_trp { uplink: UPLINK_TRP_SCHEME_REPETITION }", 90);
    ExpectPeriodicSignalsApart(site.built());
    std::vector<uint32_t> beams;
    const std::string& bits = site.cell(0).serving_cell_config_common().ssb_positions_in_burst();
    for (uint32_t i = 0; i < bits.size(); ++i) {
      if (bits[i] == '1') beams.push_back(i);
    }
    for (const v1::UeConfig& ue : site.built().ues) {
      const auto place = std::ranges::find(beams, ue.serving_cells(0).ssb_index()) - beams.begin();
      const config::UeView view = site.View(ue);
      const std::vector<config::ReportSetting> reports = view.AllCsiReports();
      ASSERT_EQ(reports.size(), 2);
      EXPECT_NE(reports[0].timing->offset(), reports[1].timing->offset());
      for (const int trp : {0, 1}) {
        const uint32_t beam = beams[(place + 2 * trp) % 4];
        EXPECT_EQ(reports[trp].channels[0]->ssb_index(), beam);
        EXPECT_EQ(
            view.uplink().dedicated->srs_config().srs_resource_set_to_add_mod_list(trp).ssb_index(),
            beam);
      }
    }
  }
}

TEST(TwoTrpsBuilderTest, TheCoresetsOfTheTrpsShareNoResourceBlock) {
  Site site({"two_trps: true bandwidth_mhz: 20 coreset_interleaved: true"});
  for (const char* scheme : {"pdcch_repetition: true", "downlink: DOWNLINK_TRP_SCHEME_MULTI_DCI"}) {
    const v1::UeConfig ue = site.Add(absl::StrCat("multi_trp { ", scheme, " }"));
    const std::vector<config::SearchSpace> spaces = OwnSpaces(site.View(ue));
    ASSERT_EQ(spaces.size(), 2);
    EXPECT_FALSE(
        phy::CoresetPrbs(spaces[0].coreset).Intersects(phy::CoresetPrbs(spaces[1].coreset)));
    EXPECT_GT(spaces[1].candidates[2], 0);
  }
}

TEST(TwoTrpsBuilderTest, EachDownlinkSlotHasARowThatFitsTwiceAndOneAfterTheBeamSwitch) {
  Site site({"two_trps: true scs_khz: 120"});
  const v1::UeConfig ue = site.Add(
      "multi_trp { downlink: DOWNLINK_TRP_SCHEME_TDM_A one_default_beam: true "
      "time_duration_for_qcl: 28 }");
  const config::UeView view = site.View(ue);
  const config::SearchSpace space = OwnSpaces(view).front();
  // DDDSU, with 10 downlink symbols in the S.
  for (int slot = 0; slot < 4; ++slot) {
    bool found = false;
    for (const config::TimeRow& row : view.PdschRows(space)) {
      const phy::TimeAllocation& own = row.allocation;
      found |= own.mapping_type == MappingType::kTypeB && (slot + 10 - own.slot_offset) % 5 != 4 &&
               14 * own.slot_offset + own.symbols.start - space.symbols.end() >= 28 &&
               own.symbols.start + 2 * own.symbols.length == (slot == 3 ? 10 : 14);
    }
    EXPECT_TRUE(found) << "slot " << slot;
  }
}

TEST(MulticastBuilderTest, NoTwoMembersShareAResourceOfSet0UnderAnyIndicator) {
  for (const char* cell : {"", "pucch_format0: true", "scs_khz: 120 ssb_beams: 4"}) {
    SCOPED_TRACE(cell);
    Site site({absl::StrCat(
        cell, " expected_ues: 200 multicast { groups { g_rnti: 9 members_with_feedback: 50 } }")});
    site.Add("g_rntis: 9", 50);
    EXPECT_TRUE(Refused(site.TryAdd("g_rntis: 9"), absl::StatusCode::kResourceExhausted,
                        "raise members_with_feedback"));
    std::vector<std::vector<phy::PucchResource>> by_indicator(8);
    PrbSet unicast;
    PrbSet multicast;
    for (const v1::UeConfig& ue : site.built().ues) {
      const config::UeView view = site.View(ue);
      EXPECT_EQ(ue.serving_cells(0).ssb_index(), site.built().ues[0].serving_cells(0).ssb_index());
      for (const auto& resource : view.pucch().resource_to_add_mod_list()) {
        unicast |= PrbSet(view.PucchResource(resource.pucch_resource_id()).prbs);
      }
      // The view reads the resources of pucch_config.
      v1::UeConfig swapped = ue;
      auto& bwp = *swapped.mutable_serving_cells(0)
                       ->mutable_uplink_config()
                       ->mutable_uplink_bwp_to_add_mod_list(0)
                       ->mutable_bwp_dedicated();
      *bwp.mutable_pucch_config() = bwp.pucch_config_multicast1();
      for (int pri = 0; pri < 8; ++pri) {
        const phy::PucchResource own = site.View(swapped).PucchResource(
            bwp.pucch_config().resource_set_to_add_mod_list(0).resource_list(pri));
        multicast |= PrbSet(own.prbs);
        for (const phy::PucchResource& other : by_indicator[pri]) {
          ASSERT_TRUE(phy::AreOrthogonal(own, {}, other, {}));
        }
        by_indicator[pri].push_back(own);
      }
    }
    EXPECT_FALSE(multicast.Intersects(unicast));
    ASSERT_EQ(site.builder().RemoveUe(Rnti{40007}), absl::OkStatus());
    site.Add("g_rntis: 9");
  }
}

TEST(MulticastBuilderTest, MembersAgreeWhateverElseTheyHave) {
  Site site({R"(carrier_group { carrier_group_id: 1 } ssb_beams: 2
                multicast { cfr_rbs: 100 groups { g_rnti: 9 }
                            groups { g_rnti: 10 g_cs_rnti: 11 sps_period_slots: 40 } })",
             "carrier_group { carrier_group_id: 1 } pattern: 'fdd'"});
  const v1::UeConfig first = site.Add("g_rntis: [9, 10]");
  const config::UeView model = site.View(first);
  const v1::SpsConfig& sps = model.cfr().sps_config_multicast_to_add_mod_list(0);
  EXPECT_EQ(sps.harq_proc_id_offset() + sps.nrof_harq_processes(), 16);
  for (const char* other : {"processing_capability_2: true", "semi_static_harq_ack: true",
                            "max_pdsch_repetitions: 4", "secondary_cells { cell_id: 1 }"}) {
    const v1::UeConfig ue = site.Add(absl::StrCat("g_rntis: 9 ", other));
    const config::UeView view = site.View(ue);
    EXPECT_EQ(view.cfr().DebugString(), model.cfr().DebugString()) << other;
    EXPECT_TRUE(
        std::ranges::equal(view.pucch().dl_data_to_ul_ack(), model.pucch().dl_data_to_ul_ack()))
        << other;
    EXPECT_EQ(ue.serving_cells(0).ssb_index(), first.serving_cells(0).ssb_index());
  }
  EXPECT_TRUE(Refused(site.TryAdd("g_rntis: 9 ssb_index: 1"), absl::StatusCode::kInvalidArgument,
                      "whose members are on SSB 0"));
  EXPECT_TRUE(Refused(site.TryAdd("rnti: 11"), absl::StatusCode::kAlreadyExists, "rnti is 11"));
}

TEST(BroadcastBuilderTest, TheMcchWindowHasADownlinkSlotForEachBeam) {
  const Site site(
      {"ssb_beams: 4 system_information {} rate_match_patterns: 2 "
       "mbs_broadcast { g_rntis: [7, 8] rate_match_patterns: 1 }"});
  const v1::MbsBroadcastConfig& mbs = site.cell(0).mbs_broadcast_config();
  std::set<int> served;
  int occasion = 0;
  for (uint32_t i = 0; i < mbs.mcch_config().mcch_window_duration(); ++i) {
    const uint32_t slot = (mbs.mcch_config().mcch_window_start_slot() + i) % 10;
    // DDDDDDDSUU: the S has a monitoring occasion too.
    if (slot < 7) served.insert(occasion % 4);
    if (slot < 8) ++occasion;
  }
  EXPECT_EQ(served.size(), 4);
  EXPECT_EQ(mbs.mbs_session_info_list_size(), 2);
  EXPECT_EQ(mbs.pdsch_config_mtch().rate_match_pattern_to_add_mod_list_size(), 1);
}

TEST(MultipointBuilderTest, RefusalsNameTheField) {
  const char* trps = "two_trps: true";
  const char* groups =
      "multicast { groups { g_rnti: 9 members_with_feedback: 4 } groups { g_rnti: 10 } }";
  for (const auto& [cell, ue, text] : std::initializer_list<std::array<const char*, 3>>{
           {"two_trps: true ssb_beams: 3", "", "ssb_beams is 3"},
           {"two_trps: true scs_khz: 60", "", "two_trps is present"},
           {"", "multi_trp {}", "multi_trp is present"},
           {trps, "multi_trp { tci_selection: true }", "multi_trp.tci_selection is present"},
           {trps, "multi_trp { one_default_beam: true }", "multi_trp.one_default_beam"},
           {trps, "multi_trp { sdm: true downlink: DOWNLINK_TRP_SCHEME_SFN_A }", "multi_trp.sdm"},
           {trps, "multi_trp { downlink: DOWNLINK_TRP_SCHEME_MULTI_DCI } drx {}", "drx is present"},
           {trps, "multi_trp {} sps {}", "sps is present, but must be absent with multi_trp"},
           {trps, "multi_trp {} csi { subband_cqi: true }", "csi.reporting is"},
           {"mbs_broadcast { g_rntis: 5 }", "", "mbs_broadcast is present"},
           {"system_information {} mbs_broadcast { g_rntis: [5, 5] }", "",
            "mbs_broadcast.g_rntis[1] is 5"},
           {"multicast {}", "", "multicast.groups"},
           {"multicast { groups {} }", "", "multicast.groups[0].g_rnti is 0"},
           {"multicast { groups { g_rnti: 9 g_cs_rnti: 8 sps_period_slots: 7 } }", "",
            "sps_period_slots is 7"},
           {"coreset_rbs: 60 multicast { cfr_rbs: 30 groups { g_rnti: 9 } }", "",
            "multicast.cfr_rbs is 30"},
           {groups, "g_rntis: 12", "g_rntis[0] is 12"},
           {groups, "g_rntis: 9 semi_static_harq_ack: true", "semi_static_harq_ack is present"},
           {groups, "g_rntis: 10 dl_harq_processes: 6", "dl_harq_processes is 6"},
           {groups, "g_rntis: 10 logical_channels { logical_channel_identity: 23 }",
            "logical_channel_identity is 23"},
           {groups, "fdm_multicast_unicast: true", "fdm_multicast_unicast is present"}}) {
    EXPECT_TRUE(Refused(Site({cell}).TryAdd(ue), absl::StatusCode::kInvalidArgument, text))
        << cell << " " << ue;
  }
}

// Each UE is reconfigured with one setting after the other.
TEST(MultipointBuilderTest, WhatItBuildsOfRandomProfilesIsValidAndKeepsApart) {
  std::mt19937 random(6);
  std::array<int, 3> accepted{};
  for (int round = 0; round < 400 && !HasFailure(); ++round) {
    const std::vector<v1::CellProfile> cells = RandomMultipointCells(random);
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(cells.front());
    if (!builder.ok()) continue;
    BuiltCell built;
    *built.scheduler.add_cells() = builder->cell_config();
    std::string text = cells.front().ShortDebugString();
    for (size_t i = 1; i < cells.size(); ++i) {
      const absl::StatusOr<v1::CellConfig> cell = builder->AddCell(cells[i]);
      if (!cell.ok()) continue;
      *built.scheduler.add_cells() = *cell;
      absl::StrAppend(&text, "\n", cells[i].ShortDebugString());
    }
    SCOPED_TRACE(text);
    const absl::Status valid = config::ValidateScheduler(built.scheduler);
    EXPECT_EQ(valid, absl::OkStatus());
    for (int rnti = 40001; rnti <= 40004 && valid.ok(); ++rnti) {
      const uint32_t id = random() % cells.size();
      v1::UeProfile ue = rnti % 2 == 0 ? RandomFeatureUe(random, cells[id], rnti) : v1::UeProfile();
      ue.set_rnti(rnti);
      ue.set_cell_id(id);
      absl::StatusOr<v1::UeConfig> config = builder->AddUe(ue);
      if (!config.ok()) continue;
      for (int step = 0; step < 16; ++step) {
        v1::UeProfile next = ue;
        if (step % 2 == 0) DrawMultipointSetting(random, cells, next);
        if (step % 4 == 1) DrawMimoSetting(random, next);
        if (step % 4 == 3) DrawRepetitionSetting(random, next);
        absl::StatusOr<v1::UeConfig> changed = builder->ReconfigureUe(next);
        if (!changed.ok()) continue;
        const absl::Status status = config::ValidateUe(*changed, built.scheduler);
        EXPECT_EQ(status, absl::OkStatus()) << next.ShortDebugString();
        if (!status.ok()) break;
        ue = next;
        config = changed;
        accepted[0] += ue.has_multi_trp() ? 1 : 0;
        accepted[1] += ue.secondary_cells().empty() ? 0 : 1;
        accepted[2] += ue.g_rntis().empty() ? 0 : 1;
      }
      built.ues.push_back(*config);
    }
    ExpectPeriodicSignalsApart(built);
  }
  for (const int count : accepted) EXPECT_GT(count, 60);
}

}  // namespace
}  // namespace nrsched::test
