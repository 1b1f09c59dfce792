// What a UeView says of each DCI format, and of a configured grant.

#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"
#include "scheduler/validation/common_channels.h"
#include "scheduler/validation/resolve.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

std::vector<config::TimeRow> OwnRows(const BuiltCell& built, DciFormat format) {
  const config::UeView view(built.ues[0], built.cell());
  return view.Rows(view.SearchSpaces().back(), format);
}

TEST(ResolveFormatsTest, EachFormatHasItsOwnRows) {
  using enum DciFormat;
  const BuiltCell built = RepetitionCell();
  EXPECT_EQ(OwnRows(built, kFormat1_1)[1].repetitions, 8);
  EXPECT_EQ(OwnRows(built, kFormat1_0)[1].repetitions, 1);
  EXPECT_EQ(OwnRows(built, kFormat1_2),
            (std::vector<config::TimeRow>{{{0, MappingType::kTypeB, {2, 4}}}}));
  EXPECT_EQ(OwnRows(built, kFormat0_1)[1],
            (config::TimeRow{{1, MappingType::kTypeA, {0, 14}}, 4, 8}));
  EXPECT_EQ(OwnRows(built, kFormat0_2)[0],
            (config::TimeRow{{1, MappingType::kTypeB, {12, 4}}, 4, 1, true}));
  EXPECT_EQ(OwnRows(built, kFormat0_0).size(), 16);

  const BuiltCell aggregated = SatelliteCell();
  for (const auto& [format, repetitions] :
       {std::pair(kFormat1_0, 1), std::pair(kFormat1_1, 4), std::pair(kFormat1_2, 4),
        std::pair(kFormat0_0, 1), std::pair(kFormat0_1, 2), std::pair(kFormat0_2, 2)}) {
    EXPECT_EQ(OwnRows(aggregated, format)[5].repetitions, repetitions);
  }

  const BuiltCell multi = Fr2Part2Cell();
  EXPECT_EQ(OwnRows(multi, kFormat1_1)[1].further.size(), 2);
  EXPECT_EQ(OwnRows(multi, kFormat1_1)[1].last().slot_offset, 128);
  EXPECT_EQ(OwnRows(multi, kFormat0_1)[0].last().slot_offset, 17);
  EXPECT_EQ(OwnRows(multi, kFormat0_1)[1].allocation.slot_offset, 17);
  EXPECT_EQ(OwnRows(multi, kFormat0_1)[1].last().slot_offset, 37);
  // j of TS 38.214 Table 6.1.2.1.1-4.
  EXPECT_EQ(OwnRows(multi, kFormat0_0)[0].allocation.slot_offset, 11);
}

TEST(ResolveFormatsTest, Parameters) {
  const BuiltCell built = RepetitionCell();
  const config::UeView view(built.ues[0], built.cell());
  const config::FormatParameters down = view.Parameters(DciFormat::kFormat1_2);
  EXPECT_EQ(std::tie(down.granularity, down.harq_bits, down.rv_bits, down.pri_bits, down.k1),
            std::tuple(4, 3, 1, 1, std::vector{1, 2}));
  const config::FormatParameters up = view.Parameters(DciFormat::kFormat0_2);
  EXPECT_EQ(
      std::tie(up.max_rank, up.type_b, up.hopping, up.hopping_offsets),
      std::tuple(1, true, v1::FREQUENCY_HOPPING_INTER_REPETITION, std::vector{12, 16, 24, 28}));
  EXPECT_EQ(view.Parameters(DciFormat::kFormat0_0).hopping_offsets, (std::vector{10, 20, 25, 30}));
  EXPECT_EQ(config::PreamblesOf(built.cell()).msg3_repetition_start, 32);
  EXPECT_EQ(config::PreamblesOf(built.cell()).msg3_repetition_count, 16);

  const BuiltCell satellite =
      Edited(SatelliteCell(), "$INFO.scs_specific_carrier.subcarrier_spacing=30");
  EXPECT_EQ(config::Koffset(satellite.cell()), 60);
  const config::UeView far(satellite.ues[0], satellite.cell());
  EXPECT_EQ(far.DisabledFeedback(), 0xffff0000);
  EXPECT_EQ(far.UplinkHarqProcesses(), 32);

  const BuiltCell fast = Fr2Part2Cell();
  const config::UeView grouped(fast.ues[0], fast.cell());
  EXPECT_EQ(grouped.Parameters(DciFormat::kFormat1_0).k1.back(), 32);
  const config::SearchSpace space = grouped.SearchSpaces().back();
  EXPECT_EQ(std::tie(space.period, space.offset, space.duration, space.slot_group),
            std::tuple(4, 1, 1, 4));
}

// The fields of TS 38.212 7.3.1.2.2 and 7.3.1.1.2, added up by hand in their order.
TEST(ResolveFormatsTest, DciSizes) {
  const BuiltCell multi = Fr2Part2Cell();
  const phy::DciLayouts layouts =
      phy::AlignDciSizes(config::UeView(multi.ues[0], multi.cell()).DciConfig());
  // With three PDSCHs: NDI and RV have 3 bits each.
  EXPECT_EQ(layouts.format_1_1.size(), 1 + 12 + 1 + 5 + 3 + 3 + 4 + 2 + 2 + 3 + 1 + 4 + 2 + 1);
  // With one PUSCH, which has the UL-SCH indicator; the multi-PDSCH list adds the second DAI.
  EXPECT_EQ(layouts.format_0_1.size(), 1 + 12 + 1 + 5 + 1 + 2 + 4 + 2 + 2 + 2 + 2 + 3 + 2 + 1 + 1);

  const BuiltCell built = RepetitionCell();
  const phy::DciConfig config = config::UeView(built.ues[0], built.cell()).DciConfig();
  // With TCI, four CBGs and their flush indicator.
  EXPECT_EQ(phy::Layout1_1(config).size(),
            1 + 11 + 1 + 5 + 1 + 2 + 4 + 2 + 2 + 3 + 2 + 4 + 3 + 2 + 4 + 1 + 1);
  // 13 groups of 4 RBs, and one row.
  EXPECT_EQ(phy::Layout1_2(config).size(), 1 + 7 + 5 + 1 + 1 + 3 + 2 + 2 + 1 + 1);
}

TEST(ResolveFormatsTest, Type1Grant) {
  const BuiltCell built = RepetitionCell();
  const config::UeView view(built.ues[0], built.cell());
  v1::ConfiguredGrantConfig config =
      view.uplink().dedicated->configured_grant_config_to_add_mod_list(0);
  const config::Type1Grant grant = view.ConfiguredGrant(config);
  EXPECT_EQ(grant.row, (config::TimeRow{{0, MappingType::kTypeA, {0, 14}}, 2}));
  EXPECT_EQ(std::tie(grant.period, grant.offset), std::tuple(40, 4));
  EXPECT_EQ(grant.run, PrbInterval::Of(10, 4));
  EXPECT_EQ(grant.second_hop, PrbInterval::Of(20, 4));
  EXPECT_EQ(std::tie(grant.layers, grant.tpmi, grant.dmrs_ports, grant.cdm_groups),
            std::tuple(1, 1, 1, 2));

  for (int start = 0; start < 51; ++start) {
    for (int length = 1; start + length <= 51; ++length) {
      const PrbInterval run = PrbInterval::Of(start, length);
      config.mutable_rrc_configured_uplink_grant()->set_frequency_domain_allocation(
          phy::Riv(51, run));
      ASSERT_EQ(view.ConfiguredGrant(config).run, run);
    }
  }

  // Groups 2 and 3 of 13.
  const BuiltCell bitmap = Edited(built, "$PUSCH.resource_allocation=RESOURCE_ALLOCATION_TYPE0");
  config.mutable_rrc_configured_uplink_grant()->set_frequency_domain_allocation(0b0011000000000);
  EXPECT_EQ(config::UeView(bitmap.ues[0], bitmap.cell()).ConfiguredGrant(config).run,
            PrbInterval::Of(8, 8));
}

}  // namespace
}  // namespace nrsched::test
