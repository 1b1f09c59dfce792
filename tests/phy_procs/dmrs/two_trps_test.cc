// Ports and PT-RS of two TCI states, SRS resource sets or panels.
#include <array>
#include <optional>

#include "gtest/gtest.h"
#include "phy_procs/dmrs/port_choice.h"
#include "phy_procs/ptrs/ptrs.h"
#include "phy_procs/tables/two_trp_ports.h"

namespace nrsched::phy {
namespace {

TEST(SdmRow, GivesEachTrpACdmGroupInEveryTable) {
  // By the layers of the first TRP and of the second: ports 0,2; 0,2,3; 0-2; and 0-3.
  constexpr uint32_t kPorts[2][2] = {{0x5, 0xd}, {0x7, 0xf}};
  for (int choice = 0; choice < 64; ++choice) {
    const auto bit = [choice](int n) { return choice >> n & 1; };
    const DmrsShape shape = {1 + bit(0), 1 + bit(1), bit(2) == 1};
    const bool down = bit(5) == 1;
    const auto row =
        SdmRow(down ? DmrsLink::kDownlink : DmrsLink::kUplink, shape, 1 + bit(3), 1 + bit(4));
    ASSERT_TRUE(row) << choice;
    const AntennaPortsTable table = down ? PdschTwoStatesAntennaPortsTable(shape, 1)
                                         : PuschSdmAntennaPortsTable(shape, 2 + bit(3) + bit(4));
    ASSERT_LT(row->value, table.size());
    const AntennaPortsEntry& entry = table[row->value];
    EXPECT_TRUE(entry.ports == kPorts[bit(3)][bit(4)] && row->ports == entry.ports) << choice;
    EXPECT_TRUE(entry.cdm_groups_without_data == 2 && entry.front_load_symbols == 1) << choice;
    EXPECT_EQ(row->overhead, (DmrsOverhead{2, 1}));
  }
  EXPECT_EQ(SdmRow(DmrsLink::kDownlink, {}, 1, 2).value().value, 12);
  EXPECT_EQ(SdmRow(DmrsLink::kUplink, {.type = 2}, 1, 2).value().value, 3);
  EXPECT_FALSE(SdmRow(DmrsLink::kDownlink, {}, 3, 1));
  EXPECT_FALSE(SdmRow(DmrsLink::kDownlink, {}, 1, 0));
  EXPECT_FALSE(SdmRow(DmrsLink::kUplinkTransformPrecoding, {}, 1, 1));
}

// Tables 7.3.1.2.2-1, -2 and -7.
TEST(RowInCdmGroup, IsTheFirstThatStaysThere) {
  const auto value = [](DmrsUser user, DmrsOverhead overhead, int group) {
    const auto row = RowInCdmGroup(DmrsLink::kDownlink, user, overhead, group);
    return row ? row->value : -1;
  };
  EXPECT_EQ(value({.rank = 1}, {2, 1}, 0), 3);
  EXPECT_EQ(value({.rank = 1}, {2, 1}, 1), 5);
  EXPECT_EQ(value({.rank = 2}, {2, 1}, 1), 8);
  EXPECT_EQ(value({.rank = 1}, {1, 1}, 1), -1);
  EXPECT_EQ(value({.rank = 3}, {2, 1}, 0), -1);
  EXPECT_EQ(value({{1, 2}, 4}, {2, 2}, 1), 29);
  EXPECT_EQ(value({{1, 2}, 4, /*ptrs=*/true}, {2, 2}, 1), -1);
  EXPECT_EQ(value({{1, 1, true}, 3}, {2, 1}, 0), 23);
}

constexpr PtrsGrant ThreeLayers() {
  return {.symbols = 12, .prbs = 21, .dmrs_ports = 0xd, .mcs = {20, 0}, .initial_mcs = {20, 0}};
}

TEST(TwoTrpPtrs, SdmHasAPortForEachStateIfTwoAreConfigured) {
  PtrsConfig config = {.configured = true, .max_ports = 2};
  PtrsGrant grant = ThreeLayers();
  EXPECT_EQ(PdschSdmPtrs(config, grant, 1), (PtrsPattern{.dmrs_port_mask = 0x5,
                                                         .time_density = 1,
                                                         .frequency_density = 2,
                                                         .second_boost_centi_db = 300}));
  grant.dmrs_ports = 0x7;
  config.max_ports = 1;
  EXPECT_EQ(PdschSdmPtrs(config, grant, 2), (PtrsPattern{.dmrs_port_mask = 0x1,
                                                         .time_density = 1,
                                                         .frequency_density = 2,
                                                         .boost_centi_db = 300}));
  config.max_ports = 2;
  config.epre_ratio = 1;
  EXPECT_EQ(PdschSdmPtrs(config, grant, 2),
            (PtrsPattern{.dmrs_port_mask = 0x5, .time_density = 1, .frequency_density = 2}));
  grant.mcs[0] = 9;
  EXPECT_EQ(PdschSdmPtrs(config, grant, 2), PtrsPattern{});
}

TEST(TwoTrpPtrs, FdmTakesItsDensityFromEachShare) {
  PtrsConfig config = {.configured = true, .frequency_density = {{4, 12}}};
  PtrsGrant grant = ThreeLayers();
  grant.dmrs_ports = 0x3;
  EXPECT_EQ(PdschPtrs(config, grant).frequency_density, 4);
  EXPECT_EQ(PdschFdmPtrs(config, grant, 11).value().frequency_density, 2);
  EXPECT_FALSE(PdschFdmPtrs(config, grant, 12));
  grant.prbs = 6;
  EXPECT_EQ(PdschFdmPtrs(config, grant, 3), PtrsPattern{});
}

// Tables 7.3.1.1.2-25, -25A and 6.2.3.1-3B. Of two layers on two ports, TPMI 0 is not coherent and
// 1 is.
TEST(TwoTrpPtrs, TwoPanelsHaveOnePortAmongAllLayersOrOneEach) {
  using Result = std::array<uint32_t, 4>;
  // The first panel has one layer, and the second two with this TPMI.
  const auto sdm = [](uint8_t ports, uint8_t power, int set, int tpmi, int layer) {
    constexpr UlCodebook kCodebook = {.ports = 2, .max_rank = 2};
    const PtrsPattern ptrs =
        PuschSdmPtrs({.configured = true, .max_ports = ports, .ptrs_power = power}, ThreeLayers(),
                     1, {kCodebook, 2}, {kCodebook, tpmi, layer}, set);
    return Result{ptrs.dmrs_port_mask, ptrs.association, ptrs.boost_centi_db,
                  ptrs.second_boost_centi_db};
  };
  EXPECT_EQ(sdm(1, 1, 0, 1, 1), (Result{0x1, 0, 0, 0}));
  EXPECT_EQ(sdm(1, 0, 1, 0, 0), (Result{0x4, 1, 0, 0}));
  EXPECT_EQ(sdm(1, 0, 1, 1, 1), (Result{0x8, 2, 300, 0}));
  EXPECT_EQ(sdm(1, 1, 1, 0, 1), (Result{0x8, 2, 300, 0}));
  EXPECT_EQ(sdm(2, 0, 1, 0, 0), (Result{0x5, 0b00, 300, 300}));
  EXPECT_EQ(sdm(2, 0, 0, 1, 1), (Result{0x9, 0b01, 300, 600}));
  EXPECT_EQ(sdm(2, 1, 0, 0, 1), (Result{0x9, 0b01, 300, 600}));
}

TEST(TwoTrpPtrs, UpToRank2BothSetsShareTheFirstField) {
  PtrsGrant grant = ThreeLayers();
  grant.dmrs_ports = 0xc;
  const auto on = [&grant](int layer, uint8_t ports = 1) {
    return PuschPtrs({.configured = true, .max_ports = ports}, grant,
                     {.codebook = {.ports = 2, .max_rank = 2}, .strongest_layer = layer});
  };
  EXPECT_EQ(TwoSetPtrsAssociations(2, 0xc, on(1), on(0)), (PtrsAssociations{0b10, 0}));
  EXPECT_EQ(TwoSetPtrsAssociations(2, 0xc, on(0), on(1)), (PtrsAssociations{0b01, 0}));
  EXPECT_EQ(TwoSetPtrsAssociations(2, 0xc, on(1, 2), {}), (PtrsAssociations{0, 0}));
  EXPECT_EQ(TwoSetPtrsAssociations(3, 0xc, on(0), on(1)), (PtrsAssociations{0, 1}));
}

}  // namespace
}  // namespace nrsched::phy
