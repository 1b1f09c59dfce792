// UeView of SCells, of two TRPs and of groups.

#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"
#include "scheduler/validation/resolve.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

using config::UeView;

UeView ViewOfPlace(const BuiltCell& built, int place) {
  std::vector<const v1::CellConfig*> cells;
  for (const v1::CellConfig& cell : built.scheduler.cells()) cells.push_back(&cell);
  return {built.ues[0], cells, place};
}

TEST(ResolvePointsTest, AnSCellHasItsOwnSearchSpaceOrThatOfTheSpCell) {
  const BuiltCell built = CarriersCell();
  const std::vector<config::SearchSpace> own = ViewOfPlace(built, 1).SearchSpaces();
  ASSERT_EQ(own.size(), 1);
  EXPECT_FALSE(own[0].cross_carrier);
  EXPECT_EQ(own[0].formats(), std::vector({DciFormat::kFormat1_1, DciFormat::kFormat0_1}));

  const UeView third = ViewOfPlace(built, 2);
  const std::vector<config::SearchSpace> linked = third.SearchSpaces();
  ASSERT_EQ(linked.size(), 1);
  EXPECT_TRUE(linked[0].cross_carrier);
  EXPECT_EQ(linked[0].n_ci, 5);
  EXPECT_EQ(linked[0].candidates, (std::array{0, 3, 0, 0, 0}));
  EXPECT_EQ(linked[0].formats(), std::vector({DciFormat::kFormat1_1}));
  EXPECT_TRUE(third.PuschRows(linked[0]).empty());
  // TS 38.212 7.3.1.2.2: the identifier, 3 of carrier, 11 of RBs, 5 + 1 + 2 + 4 of the block, 4 of
  // DAI, 2 + 3 + 2 of the PUCCH, 4 of ports, 3 of TCI, 2 of SRS and 1 of the sequence.
  const phy::DciLayouts layouts = phy::AlignDciSizes(third.DciConfig());
  EXPECT_EQ(layouts.format_1_1.size(), 48);
  EXPECT_EQ(layouts.format_0_1.size(), 0);
}

TEST(ResolvePointsTest, AReportIsOnItsCarrierAndTheSpCellsPucch) {
  const BuiltCell built = CarriersCell();
  EXPECT_EQ(ViewOfPlace(built, 0).CsiReports().size(), 1);
  EXPECT_EQ(ViewOfPlace(built, 0).AllCsiReports().size(), 3);
  const std::optional<config::ReportSetting> report = ViewOfPlace(built, 2).CsiReport();
  ASSERT_TRUE(report.has_value());
  EXPECT_EQ(report->timing->offset(), 14);
  EXPECT_EQ(report->resource.prbs, PrbInterval::Of(2, 2));
  EXPECT_EQ(
      report->channels[0],
      &built.ues[0].serving_cells(2).csi_meas_config().nzp_csi_rs_resource_to_add_mod_list(0));
}

TEST(ResolvePointsTest, EachCellOfASetHasTheSearchSpaceOfTheSet) {
  const BuiltCell built = MultiCellDciCell();
  const std::vector<config::SearchSpace> spaces = ViewOfPlace(built, 1).SearchSpaces();
  ASSERT_EQ(spaces.size(), 1);
  EXPECT_EQ(spaces[0].n_ci, 3);
  EXPECT_EQ(spaces[0].formats(), std::vector({DciFormat::kFormat1_3, DciFormat::kFormat0_3}));
  // TS 38.212 7.3.1.2.4: two blocks of 11 + 5 + 1 + 2 + 4 + 4 bits, and 13 common ones.
  EXPECT_EQ(ViewOfPlace(built, 0).DciConfig().format_1_3_size, 67);
  EXPECT_EQ(ViewOfPlace(built, 1).DciConfig().format_1_3_size, 0);
}

TEST(ResolvePointsTest, StatesAndSrsSetsHaveTheirBeams) {
  for (const BuiltCell& built : {TrpRepetitionCell(), UnifiedTciCell()}) {
    const UeView view = ViewOfPlace(built, 0);
    ASSERT_EQ(view.TciStates().size(), 2);
    EXPECT_EQ(view.TciStates()[1].id, 9);
    EXPECT_EQ(view.OtherBeam(), 1);
    EXPECT_EQ(view.SrsBeam(view.PuschSrsSets()[0]), 0);
    EXPECT_EQ(view.SrsBeam(view.PuschSrsSets()[1]), 1);
    EXPECT_EQ(view.CsiReport()->beams[0], 0);
    EXPECT_TRUE(view.DciConfig().uplink.two_srs_resource_sets);
  }
  const BuiltCell pools = TwoPoolCell(/*fr2=*/true);
  EXPECT_EQ(ViewOfPlace(pools, 0).SearchSpaces().back().coreset_pool, 1);
  EXPECT_FALSE(ViewOfPlace(pools, 0).DciConfig().uplink.two_srs_resource_sets);
}

TEST(ResolvePointsTest, GroupsHaveSearchSpacesApart) {
  const BuiltCell built = MulticastCell();
  const UeView view = ViewOfPlace(built, 0);
  EXPECT_EQ(view.SearchSpaces().size(), 2);
  ASSERT_EQ(view.GroupSearchSpaces().size(), 1);
  EXPECT_EQ(view.GroupSearchSpaces()[0].formats(), std::vector({DciFormat::kFormat4_2}));
  EXPECT_EQ(view.Parameters(DciFormat::kFormat4_2).k1, std::vector({3, 4}));
  EXPECT_EQ(view.MulticastPrbs(), PrbInterval::Of(0, 48));
}

}  // namespace
}  // namespace nrsched::test
