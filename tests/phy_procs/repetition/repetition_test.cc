#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/repetition/type_a.h"

namespace nrsched::phy {
namespace {

using SlotsAndRvs = std::vector<std::pair<int, int>>;

// `blocked` recurs.
SlotsAndRvs Expand(SymbolInterval symbols, int repetitions, int rv,
                   const std::vector<SymbolMask>& blocked) {
  SlotsAndRvs result;
  for (const Occasion& occasion : ExpandRepetitionTypeA(
           symbols, repetitions, rv, [&](int n) { return blocked[n % blocked.size()]; })) {
    EXPECT_EQ(occasion.symbols, symbols);
    result.emplace_back(occasion.slot_offset, occasion.rv);
  }
  return result;
}

TEST(RepetitionTypeA, CyclesTheRvFromThatOfTheDci) {
  EXPECT_EQ(Expand({0, 14}, 1, 3, {0}), (SlotsAndRvs{{0, 3}}));
  EXPECT_EQ(Expand({0, 14}, 4, 2, {0}), (SlotsAndRvs{{0, 2}, {1, 3}, {2, 1}, {3, 0}}));
  EXPECT_EQ(Expand({0, 14}, 32, 0, {0}).back(), std::pair(31, 1));
}

TEST(RepetitionTypeA, OmittedSlotsCountAndTakeTheirRv) {
  // U, D, D, D and a special slot with 6 downlink symbols.
  const std::vector<SymbolMask> blocked = {0, kAllSymbols, kAllSymbols, kAllSymbols, 0b111111};
  EXPECT_EQ(Expand({0, 14}, 8, 0, blocked), (SlotsAndRvs{{0, 0}, {5, 2}}));
  EXPECT_EQ(Expand({5, 9}, 8, 0, blocked), (SlotsAndRvs{{0, 0}, {5, 2}}));
  EXPECT_EQ(Expand({6, 8}, 8, 0, blocked), (SlotsAndRvs{{0, 0}, {4, 0}, {5, 2}}));
  EXPECT_EQ(Expand({0, 14}, 2, 0, {kAllSymbols}), SlotsAndRvs{});
}

}  // namespace
}  // namespace nrsched::phy
