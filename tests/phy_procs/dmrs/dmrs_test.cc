#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dmrs/ports.h"
#include "phy_procs/dmrs/positions.h"
#include "phy_procs/dmrs/prb_pairs.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using enum MappingType;

SymbolMask MaskOf(const std::vector<int>& symbols) {
  SymbolMask mask = 0;
  for (const int symbol : symbols) mask |= 1 << symbol;
  return mask;
}

TEST(Dmrs, MatchesReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("dmrs_symbols.csv")) {
    const DmrsConfig config = {
        static_cast<uint8_t>(row.Int("dmrs_type_a_position")),
        static_cast<uint8_t>(row.Int("dmrs_additional_position")),
        row.IntOr("lte_crs_to_match_around", 0) == 1 && row.Int("additional_dmrs_dl_alt") == 1};
    const SymbolInterval symbols = {static_cast<uint8_t>(row.Int("start_symbol")),
                                    static_cast<uint8_t>(row.Int("length"))};
    const auto find = row.Text("channel") == "PDSCH" ? PdschDmrsSymbols : PuschDmrsSymbols;
    EXPECT_EQ(find(kTypeA, symbols, config), MaskOf(row.Ints("dmrs_symbols"))) << row.line();
  }
}

TEST(Dmrs, MappingTypeBCountsFromTheAllocation) {
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {5, 7}, {}), MaskOf({5, 9}));
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {1, 13}, {}), MaskOf({1, 6, 10}));
  EXPECT_EQ(PuschDmrsSymbols(kTypeB, {1, 13}, {}), MaskOf({1, 6, 11}));
  EXPECT_EQ(PuschDmrsSymbols(kTypeB, {2, 10}, {3, 3}), MaskOf({2, 5, 8, 11}));
  EXPECT_EQ(PuschDmrsSymbols(kTypeB, {13, 1}, {}), MaskOf({13}));
}

TEST(Dmrs, RefusesWhatTheClausesExclude) {
  EXPECT_EQ(PdschDmrsSymbols(kTypeA, {0, 14}, {3, 3}), 0);
  EXPECT_EQ(PdschDmrsSymbols(kTypeA, {0, 3}, {3, 0}), 0);
  EXPECT_EQ(PdschDmrsSymbols(kTypeA, {3, 11}, {2, 0}), 0);
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {0, 14}, {}), 0);
  EXPECT_EQ(PuschDmrsSymbols(kTypeA, {0, 3}, {}), 0);
  EXPECT_EQ(PuschDmrsSymbols(kTypeB, {200, 200}, {}), 0);
  EXPECT_EQ(PuschDmrsSymbols(kTypeA, {0, 14}, {2, 4}), 0);
}

TEST(Dmrs, Format0_0HasThreeSymbolsWherePos1HasTwo) {
  EXPECT_EQ(PuschDmrsSymbols(kTypeA, {0, 14}, {.additional_position = 1}), MaskOf({2, 11}));
  const SymbolMask fallback = PuschDmrsSymbols(kTypeA, {0, 14}, FallbackDmrsConfig(2));
  EXPECT_EQ(fallback, MaskOf({2, 7, 11}));
  EXPECT_EQ(DmrsResPerPrb(fallback, FallbackPuschCdmGroups({0, 14}, false)), 36);
}

TEST(Dmrs, ShortFallbackAllocationsShareTheSymbolWithData) {
  EXPECT_EQ(FallbackPdschCdmGroups({5, 2}), 1);
  EXPECT_EQ(FallbackPdschCdmGroups({5, 3}), 2);
  EXPECT_EQ(FallbackPuschCdmGroups({5, 2}, false), 1);
  EXPECT_EQ(FallbackPuschCdmGroups({5, 2}, true), 2);
  EXPECT_EQ(DmrsResPerPrb(MaskOf({5}), 1), 6);
  EXPECT_EQ(DmrsResPerPrb(MaskOf({2, 11}), 2, /*dmrs_type=*/2), 16);
}

TEST(Dmrs, AntennaPortsField) {
  const std::vector<int> downlink = {3, 7, 9, 10};
  const std::vector<int> uplink = {2, 1, 0, 0};
  for (int rank = 1; rank <= 4; ++rank) {
    EXPECT_EQ(PdschAntennaPortsField(rank), downlink[rank - 1]);
    EXPECT_EQ(PuschAntennaPortsField(rank, false), uplink[rank - 1]);
  }
  EXPECT_EQ(PuschAntennaPortsField(1, true), 0);
}

TEST(Dmrs, DoubleSymbols) {
  const auto config = [](uint8_t first, uint8_t additional) {
    return DmrsConfig{first, additional, true, kAllSymbols, true};
  };
  EXPECT_EQ(PdschDmrsSymbols(kTypeA, {1, 13}, config(3, 1)), MaskOf({3, 4, 10, 11}));
  EXPECT_EQ(PdschDmrsSymbols(kTypeA, {1, 13}, config(2, 0)), MaskOf({2, 3}));
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {2, 12}, config(2, 1)), MaskOf({2, 3, 10, 11}));
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {4, 10}, config(2, 1)), MaskOf({4, 5, 11, 12}));
  EXPECT_EQ(PuschDmrsSymbols(kTypeB, {2, 12}, config(2, 1)), MaskOf({2, 3, 11, 12}));
  EXPECT_EQ(PuschDmrsSymbols(kTypeA, {0, 4}, config(2, 1)), MaskOf({2, 3}));
  EXPECT_EQ(PuschDmrsSymbols(kTypeA, {0, 4}, config(3, 1)), 0);
  EXPECT_EQ(PuschDmrsSymbols(kTypeA, {0, 14}, config(2, 2)), 0);
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {2, 4}, config(2, 0)), 0);
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeA, {0, 14}, config(2, 0)), 0);
}

TEST(Dmrs, BoostAndCdmGroups) {
  EXPECT_EQ((std::vector<int>{DmrsBoostDb(1), DmrsBoostDb(2), DmrsBoostDb(3)}),
            (std::vector{0, 3, 5}));
  for (const int type : {1, 2}) {
    for (int port = 0; port < 8 + 8 * type; ++port) {
      EXPECT_EQ(kDmrsTypePorts[type - 1].cdm_groups[CdmGroupOf(type, port)] >> port & 1, 1U);
    }
  }
}

TEST(Dmrs, EnhancedType1KeepsToPairsOfCommonResourceBlocks) {
  EXPECT_TRUE(NeedsPrbPairs({1, 1, true}, false));
  EXPECT_FALSE(NeedsPrbPairs({1, 1, true}, true) || NeedsPrbPairs({2, 1, true}, false) ||
               NeedsPrbPairs({1, 2}, false));
  const PrbSet pairs = PrbSet({2, 4}) | PrbSet({62, 4});
  EXPECT_EQ(PrbPairsWithin(PrbSet({1, 6}) | PrbSet({9, 2}) | PrbSet({62, 5}) | PrbSet({71, 1})),
            pairs);
  EXPECT_TRUE(KeepsToPrbPairs(pairs));
  EXPECT_FALSE(KeepsToPrbPairs(PrbSet({1, 2})));
}

TEST(Dmrs, OnlyTenSymbolsOfTypeBMoveOffLteCrs) {
  const DmrsConfig config = {.lte_crs_symbols = MaskOf({0, 4, 7, 11})};
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {4, 10}, config), MaskOf({5, 9, 12}));
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {2, 10}, config), MaskOf({2, 6, 9}));
  EXPECT_EQ(PdschDmrsSymbols(kTypeB, {4, 9}, config), MaskOf({4, 8, 11}));
}

TEST(Dmrs, OfAPuschWithIntraSlotHopping) {
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeA, {0, 14}, {2, 0}), MaskOf({2, 7}));
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeA, {0, 14}, {2, 3}), MaskOf({2, 6, 7, 11}));
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeA, {0, 14}, {3, 2}), MaskOf({3, 7, 11}));
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeA, {0, 9}, {2, 1}), MaskOf({2, 4, 8}));
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeB, {3, 11}, {2, 1}), MaskOf({3, 7, 8, 12}));
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeB, {12, 2}, {2, 1}), MaskOf({12, 13}));
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeA, {0, 7}, {2, 1}), 0);
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeB, {5, 1}, {2, 1}), 0);
  EXPECT_EQ(HoppingPuschDmrsSymbols(kTypeB, {5, 200}, {2, 1}), 0);
}

TEST(Dmrs, WithoutThePortsFieldDataSharesTheSymbolsUnlessTransformPrecoded) {
  EXPECT_EQ(CdmGroupsWithoutPortsField(false), 1);
  EXPECT_EQ(CdmGroupsWithoutPortsField(true), 2);
}

}  // namespace
}  // namespace nrsched::phy
