// The builder's common channels, beams and reserved resources.
#include <map>
#include <numeric>
#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/dmrs/positions.h"
#include "phy_procs/prach/common_pucch.h"
#include "scheduler/validation/common_channels.h"
#include "scheduler/validation/reserved.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/builder/built_cell.h"
#include "tests/scheduler/builder/random_features.h"
#include "tests/scheduler/builder/soundness.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

// A rectangle that recurs in the uplink.
struct UplinkUse {
  int period;
  int offset;
  SymbolMask symbols;
  PrbInterval prbs;
  int beam = 0;

  bool SharesSymbols(const UplinkUse& other) const {
    return (symbols & other.symbols) != 0 &&
           (offset - other.offset) % std::gcd(period, other.period) == 0;
  }
  bool Meets(const UplinkUse& other) const {
    return SharesSymbols(other) && PrbSet(prbs).Intersects(PrbSet(other.prbs));
  }
};

// SR, CSI and SRS, on every BWP.
std::vector<UplinkUse> PeriodicUses(const BuiltCell& built) {
  std::vector<UplinkUse> uses;
  for (const v1::UeConfig& ue : built.ues) {
    for (const config::BwpPair bwps : config::ActiveBwps(ue, built.cell())) {
      const config::UeView view(ue, built.cell(), bwps);
      const auto add = [&](const v1::PeriodicityAndOffset& at, SymbolInterval symbols,
                           PrbInterval prbs) {
        uses.push_back({static_cast<int>(at.periodicity()), static_cast<int>(at.offset()),
                        symbols.mask(), prbs, view.Beam()});
      };
      add(*view.Sr()->timing, view.Sr()->resource.symbols, view.Sr()->resource.prbs);
      const config::ReportSetting report = *view.CsiReport();
      add(*report.timing, report.resource.symbols, report.resource.prbs);
      for (const v1::SrsResource* srs : view.SrsResources()) {
        add(srs->periodic(), phy::SrsSymbols(view.Srs(*srs)), phy::SrsPrbs(view.Srs(*srs)));
      }
    }
  }
  return uses;
}

// PRACH and MsgA PUSCH occasions.
std::vector<UplinkUse> AccessUses(const v1::CellConfig& cell) {
  const std::optional<phy::PrachPlan> plan = config::PrachPlanOf(cell);
  if (!plan) return {};
  const int period = static_cast<int>(plan->symbols.size());
  const int start = config::InitialUplinkBwp(cell).generic_parameters().start_rb();
  std::vector<UplinkUse> uses;
  const PrbInterval prach = phy::PrachPrbs(plan->config, 0, plan->config.fdm);
  for (int slot = 0; slot < period; ++slot) {
    if (plan->symbols[slot] == 0) continue;
    uses.push_back(
        {period, slot, plan->symbols[slot], PrbInterval::Of(start + prach.start, prach.length)});
  }
  if (const std::optional<phy::MsgAConfig> msg_a = config::MsgAOf(cell)) {
    for (const phy::MappedOccasion& occasion : plan->occasions) {
      uses.push_back({period, phy::MsgASlotOf(plan->config, *msg_a, occasion.time),
                      msg_a->symbols.mask(),
                      PrbInterval::Of(start + msg_a->frequency_start, msg_a->fdm * msg_a->prbs)});
    }
  }
  return uses;
}

void ExpectAccessIsClear(const BuiltCell& built) {
  if (!config::HasRandomAccess(built.cell())) return;
  const v1::BwpUplinkCommon& bwp = config::InitialUplinkBwp(built.cell());
  const PrbInterval initial = config::ToPrbs(bwp.generic_parameters());
  PrbSet common;
  for (int r = 0; r < phy::kCommonPucchResources; ++r) {
    common.Add(initial.start +
               phy::CommonPucchResource(bwp.pucch_config_common().pucch_resource_common(),
                                        initial.length, r)
                   ->prbs.start);
  }
  PrbSet dedicated;
  for (const v1::UeConfig& ue : built.ues) {
    const config::UeView view(ue, built.cell());
    for (const v1::PucchResource& resource : view.pucch().resource_to_add_mod_list()) {
      dedicated |= PrbSet(view.PucchResource(resource.pucch_resource_id()).prbs);
    }
  }
  EXPECT_FALSE(common.Intersects(dedicated));
  const std::vector<UplinkUse> periodic = PeriodicUses(built);
  for (const UplinkUse& access : AccessUses(built.cell())) {
    ASSERT_FALSE(PrbSet(access.prbs).Intersects(common) ||
                 PrbSet(access.prbs).Intersects(dedicated));
    for (const UplinkUse& use : periodic) {
      ASSERT_FALSE(config::IsFr2(built.cell()) && config::SsbIndices(built.cell()).size() > 1
                       ? access.SharesSymbols(use)
                       : access.Meets(use))
          << "slot " << access.offset;
    }
  }
}

void ExpectOneBeamASymbol(const BuiltCell& built) {
  if (!config::IsFr2(built.cell())) return;
  const std::vector<UplinkUse> uses = PeriodicUses(built);
  for (const UplinkUse& a : uses) {
    for (const UplinkUse& b : uses) ASSERT_TRUE(a.beam == b.beam || !a.SharesSymbols(b));
  }
}

TEST(CellFeaturesTest, AnyMixIsRefusedOrValid) {
  int cells = 0;
  int ues = 0;
  for (int seed = 0; seed < 500 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const v1::CellProfile profile = RandomFeatureCell(random);
    SCOPED_TRACE(profile.ShortDebugString());
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(profile);
    if (!builder.ok()) continue;
    ++cells;
    BuiltCell built;
    *built.scheduler.add_cells() = builder->cell_config();
    ASSERT_EQ(config::ValidateScheduler(built.scheduler), absl::OkStatus());
    for (uint32_t i = 0; i < std::min(profile.expected_ues(), 12U); ++i) {
      const v1::UeProfile ue = RandomFeatureUe(random, profile, static_cast<int>(40000 + i));
      SCOPED_TRACE(ue.ShortDebugString());
      const absl::StatusOr<v1::UeConfig> config = builder->AddUe(ue);
      if (absl::IsInvalidArgument(config.status())) continue;
      ASSERT_EQ(config.status(), absl::OkStatus());
      ASSERT_EQ(config::ValidateUe(*config, built.scheduler), absl::OkStatus());
      built.ues.push_back(*config);
      if (built.ues.size() == 1) ExpectAllCandidatesMonitored(built, *config);
      ++ues;
    }
    ExpectAccessIsClear(built);
    ExpectOneBeamASymbol(built);
  }
  EXPECT_GT(cells, 220);
  EXPECT_GT(ues, 1000);
}

TEST(CellFeaturesTest, Sib1LeavesTheRestOfTheReferenceCellAsItIs) {
  const std::string cell =
      "special_slot: '8:6:0' dmrs_additional_position: 2 no_srs: true csi_rs_period_slots: 160 ";
  const BuiltCell plain = Build(cell);
  const BuiltCell with = Build(cell + "system_information { sib1_repetition_ms: 160 }");
  EXPECT_EQ(config::ValidateScheduler(with.scheduler), absl::OkStatus());
  // Row 13 of TS 38.213 Table 13-4: 48 RBs and 2 symbols, 12 RBs below the SSB.
  EXPECT_EQ(
      with.cell().serving_cell_config_common().pdcch_config_sib1().control_resource_set_zero(), 13);
  EXPECT_EQ(config::SsbPrbs(with.cell()), PrbInterval::Of(12, 20));
  EXPECT_EQ(with.cell().nzp_csi_rs_resources(0).DebugString(),
            plain.cell().nzp_csi_rs_resources(0).DebugString());
  const config::UeView before(plain.ues[0], plain.cell());
  const config::UeView after(with.ues[0], with.cell());
  EXPECT_EQ(after.pucch().DebugString(), before.pucch().DebugString());
  EXPECT_EQ(after.SearchSpaces().back().candidates, before.SearchSpaces().back().candidates);
  EXPECT_EQ(after.PdschRows(after.SearchSpaces().back()),
            before.PdschRows(before.SearchSpaces().back()));
}

TEST(CellFeaturesTest, EveryPatternHasAPrachOccasionAboutEveryFrame) {
  const std::string two_of_10_ms =
      "DDDDDDDDDDDDDDDSUUUU"
      "DDDDDDDSUUUUUUUUUUUU";
  for (const std::string& frame :
       std::vector<std::string>{"pattern: 'fdd'", "pattern: 'DDDSU'", "pattern: 'DDDDDDDSUU'",
                                "pattern: 'DSUUU'", "pattern: 'DDDSUDDSUU'",
                                "pattern: '" + two_of_10_ms + "'", "scs_khz: 15 pattern: 'DDDSU'",
                                "scs_khz: 15 bandwidth_mhz: 10 pattern: 'fdd'", "scs_khz: 120"}) {
    SCOPED_TRACE(frame);
    const BuiltCell built = Build(frame +
                                      " expected_ues: 50 system_information {} paging {}"
                                      " random_access { two_step: true }",
                                  0);
    ASSERT_EQ(config::ValidateScheduler(built.scheduler), absl::OkStatus());
    const phy::PrachPlan plan = *config::PrachPlanOf(built.cell());
    // 100 arrivals a second then meet on a preamble about once in 48 times.
    EXPECT_GE(plan.occasions.size(), phy::kPrachPatternFrames);
    EXPECT_EQ(plan.preambles.contention_based, 48);
    EXPECT_TRUE(phy::AreMsgAOccasionsValid(plan, *config::MsgAOf(built.cell()),
                                           config::UnpairedSlotsOf(built.cell())));
  }
}

TEST(CellFeaturesTest, Msg3ReachesAnUplinkSlotFromEveryDownlinkSlot) {
  const BuiltCell built = Build("pattern: 'DDDSU' random_access {}", 0);
  std::set<int> answered;
  for (const auto& row : config::InitialUplinkBwp(built.cell())
                             .pusch_config_common()
                             .pusch_time_domain_allocation_list()) {
    // Delta is 3. N1 + N2 + 0.5 ms are 39 symbols, so that three whole slots must lie between.
    const int offset = static_cast<int>(row.k2()) + 3;
    if (row.start_symbol() == 0 && offset >= 4) answered.insert((4 - offset + 40) % 5);
  }
  answered.erase(4);
  EXPECT_EQ(answered, (std::set{0, 1, 2, 3}));
}

TEST(CellFeaturesTest, RandomAccessLeavesThePuschOneWideRun) {
  const BuiltCell built = Build("random_access { two_step: true } expected_ues: 200", 1);
  const config::UeView view(built.ues[0], built.cell());
  PrbSet free(PrbInterval::Of(2, 269));
  for (const v1::PucchResource& resource : view.pucch().resource_to_add_mod_list()) {
    free = free.Without(PrbSet(view.PucchResource(resource.pucch_resource_id()).prbs));
  }
  for (const UplinkUse& use : AccessUses(built.cell())) free = free.Without(PrbSet(use.prbs));
  int widest = 0;
  for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) {
    widest = std::max<int>(widest, run.length);
  }
  EXPECT_GE(widest, 273 * 85 / 100);
}

TEST(CellFeaturesTest, Fr2SeatsEveryExpectedUeAndLeavesHarqAcksTheirOwnSymbols) {
  const BuiltCell built = Build("scs_khz: 120 ssb_beams: 8 expected_ues: 100", 100);
  ASSERT_EQ(built.ues.size(), 100);
  ExpectOneBeamASymbol(built);
  std::map<int, int> ues_of_beam;
  for (const v1::UeConfig& ue : built.ues) {
    const config::UeView view(ue, built.cell());
    ++ues_of_beam[view.Beam()];
    ASSERT_EQ(view.CsiReport()->channels[0]->ssb_index(), view.Beam());
    std::set<int> starts;
    for (const uint32_t id : view.pucch().resource_set_to_add_mod_list(0).resource_list()) {
      starts.insert(view.PucchResource(id).symbols.start);
    }
    ASSERT_EQ(starts, (std::set{10, 11, 12, 13}));
    for (const config::TimeRow& row : view.PuschRows(view.SearchSpaces().back())) {
      ASSERT_LE(row.allocation.symbols.end(), 10);
    }
  }
  EXPECT_EQ(ues_of_beam.size(), 8);
  for (const auto& [beam, ues] : ues_of_beam) EXPECT_TRUE(ues == 12 || ues == 13) << beam;
}

TEST(CellFeaturesTest, NothingMeetsTheLteCrs) {
  // TS 36.211 6.10.1.2.
  for (const auto& [ports, crs] : {std::pair(2, 0b100010010001), {4, 0b100110010011}}) {
    const BuiltCell built =
        Build(absl::StrCat("scs_khz: 15 bandwidth_mhz: 20 pattern: 'fdd' system_information {} "
                           "lte_crs { nrof_crs_ports: ",
                           ports, " }"),
              1, "additional_dmrs_dl_alt: true mapping_type_b: true");
    const config::UeView view(built.ues[0], built.cell());
    const config::SearchSpace space = view.SearchSpaces().back();
    EXPECT_EQ(space.symbols.mask() & crs, 0);
    EXPECT_EQ(view.CsiReport()->channels[0]->resource_mapping().first_ofdm_symbol_in_time_domain(),
              13);
    int longest = 0;
    for (const config::TimeRow& entry : view.PdschRows(space)) {
      const phy::TimeAllocation& row = entry.allocation;
      EXPECT_EQ(phy::PdschDmrsSymbols(row.mapping_type, row.symbols, {3, 1, true}) & crs, 0);
      longest = std::max<int>(longest, row.symbols.length);
    }
    EXPECT_EQ(longest, 11);
    for (const phy::RePattern& pattern : config::LteCrsOf(built.cell())) {
      EXPECT_FALSE(pattern.prbs.Intersects(phy::CoresetPrbs(*config::CoresetZero(built.cell()))));
    }
  }
}

TEST(CellFeaturesTest, RefusesByFieldName) {
  for (const auto& [profile, message] : std::vector<std::pair<std::string, std::string>>{
           {"scs_khz: 120 pattern: 'fdd'", "pattern is \"fdd\", but must be a TDD pattern"},
           {"extended_cyclic_prefix: true", "extended_cyclic_prefix is"},
           {"scs_khz: 15 lte_crs {}", "lte_crs is"},
           {"half_duplex_ues: true", "half_duplex_ues is"},
           {"paging {}", "paging is"},
           {"scs_khz: 60 random_access {}", "random_access is"},
           {"ssb_beams: 8 pattern: 'DSUUU'", "ssb_beams is 8, but must be at most the 3 candidate"},
           {"bandwidth_mhz: 5 random_access {}", "initial_bwp_rbs is 11, but must be at least 20"},
           {"initial_bwp_rbs: 22 system_information {}", "system_information is"},
           {"system_information { sib1_bytes: 373 }", "system_information.sib1_bytes is 373"},
           {"system_information { si_message_bytes: 0 }", "si_message_bytes[0] is 0"},
           {"system_information {} paging { ns: 3 }", "paging.ns is 3, but must be 1, 2 or 4"},
           {"pattern: 'DSUUU' ssb_beams: 1 csi_rs_period_slots: 10 scs_khz: 15  system_information "
            "{} paging { "
            "ns: 4 "
            "frames_per_paging_frame: 1 }",
            "paging is 8 occasions"},
           // Format 0 takes a whole subframe, and DDDSU has half of one.
           {"pattern: 'DDDSU' random_access { prach_configuration_index: 0 }",
            "random_access.prach_configuration_index is 0"},
           {"scs_khz: 15 bandwidth_mhz: 20 pattern: 'fdd' random_access {} "
            "lte_crs { carrier_bandwidth_dl: 100 }",
            "lte_crs.carrier_bandwidth_dl is 100, but must be at most the 81 RBs"},
           {"bandwidth_mhz: 20 narrow_bwp: true", "narrow_bwp is"},
           {"narrow_bwp: true initial_bwp_rbs: 52", "initial_bwp_rbs is 52, but must be 11 to 51"},
           {"bandwidth_mhz: 10 system_information {} rate_match_patterns: 1",
            "rate_match_patterns is 1"},
           {"scs_khz: 120 ssb_beams: 2 csi_pucch_format: 3", "csi_pucch_format is 3"},
           {"scs_khz: 120 ssb_beams: 16 sr_period_slots: 40", "sr_period_slots is 40"},
           // Slot 0 is the only one with a PDSCH, and N1, 0.5 ms and 200 us end in slot 8.
           {"scs_khz: 120 max_timing_advance_us: 200 special_slot: '7:1:6' pattern: 'DDSU' "
            "random_access {}",
            "max_timing_advance_us is 200"},
           {"time_alignment_timer: 100", "time_alignment_timer is 100"}}) {
    EXPECT_TRUE(Refused(ConfigBuilder::Create(ParseText<v1::CellProfile>(profile)).status(),
                        absl::StatusCode::kInvalidArgument, message))
        << profile;
  }
}

}  // namespace
}  // namespace nrsched::test
