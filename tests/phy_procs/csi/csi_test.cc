#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/csi/trs.h"

namespace nrsched::phy {
namespace {

using enum CsiRsDensity;

TEST(CsiRs, Rows) {
  struct Case {
    CsiRsMapping mapping;
    SymbolMask symbols;
    uint16_t subcarriers;
  };
  const PrbInterval band = {4, 24};
  const std::vector<Case> rows = {{{1, kThree, false, 4, 0b0010, 5, band}, 1 << 5, 0b001000100010},
                                  {{1, kOne, false, 12, 1 << 11, 13, band}, 1 << 13, 1 << 11},
                                  {{2, kOne, true, 6, 0b000100, 4, band}, 1 << 4, 0b110000},
                                  {{4, kOne, true, 3, 0b100, 4, band}, 1 << 4, 0b111100000000},
                                  {{4, kOne, true, 6, 0b000010, 12, band}, 3 << 12, 0b1100}};
  int row = 0;
  for (const auto& [mapping, symbols, subcarriers] : rows) {
    EXPECT_EQ(CsiRsRow(mapping), ++row);
    const RePattern pattern = CsiRsPattern(mapping).value();
    EXPECT_EQ(pattern, (RePattern{PrbSet(band), symbols, subcarriers})) << row;
    EXPECT_EQ(ResPerPrb(pattern), row == 1 ? 3 : mapping.ports);
  }
  EXPECT_EQ(ResPerPrb(CsiRsPattern(rows[4].mapping).value(), SymbolInterval{0, 13}.mask()), 2);
}

TEST(CsiRs, RowsOf8PortsAndMore) {
  struct Case {
    int ports;
    int cdm_symbols;
    uint32_t bitmap;
    SymbolMask symbols;  // With l_0 = 3 and l_1 = 9.
  };
  constexpr SymbolMask kSingle = 1 << 3, kTwo = 3 << 3, kFour = 15 << 3,
                       kTwoPairs = 3 << 3 | 3 << 9;
  int row = 5;
  for (const Case& c : std::vector<Case>{{8, 1, 0b101101, kSingle},
                                         {8, 1, 0b100010, kTwo},
                                         {8, 2, 0b000011, kTwo},
                                         {12, 1, 0b111111, kSingle},
                                         {12, 2, 0b010101, kTwo},
                                         {16, 1, 0b111100, kTwo},
                                         {16, 2, 0b001111, kTwo},
                                         {24, 1, 0b111000, kTwoPairs},
                                         {24, 2, 0b100011, kTwoPairs},
                                         {24, 4, 0b001110, kFour},
                                         {32, 1, 0b110011, kTwoPairs},
                                         {32, 2, 0b011110, kTwoPairs},
                                         {32, 4, 0b010111, kFour}}) {
    CsiRsMapping mapping = {c.ports, kOne, true, 6, c.bitmap, 3, {0, 24}, c.cdm_symbols, 9};
    EXPECT_EQ(CsiRsRow(mapping), ++row);
    const RePattern pattern = CsiRsPattern(mapping).value();
    EXPECT_EQ(pattern.symbols, c.symbols) << row;
    for (int k = 0; k < 12; ++k) EXPECT_EQ(pattern.subcarriers >> k & 1, c.bitmap >> k / 2 & 1);
    EXPECT_EQ(ResPerPrb(pattern), c.ports);
    mapping.density = kHalfOddPrbs;
    EXPECT_EQ(CsiRsPattern(mapping).has_value(), c.ports >= 16);
  }
  const auto row17 = [](int l0, int l1) {
    return CsiRsPattern({32, kOne, true, 6, 15, l0, {0, 24}, 2, l1}).has_value();
  };
  EXPECT_TRUE(row17(0, 2) && row17(0, 12) && row17(12, 2));
  EXPECT_FALSE(row17(4, 5) || row17(4, 1) || row17(4, 13) || row17(13, 2));
  EXPECT_FALSE(CsiRsPattern({32, kOne, true, 6, 15, 11, {0, 24}, 4}));
  EXPECT_FALSE(CsiRsPattern({32, kOne, true, 6, 7, 0, {0, 24}, 4}));
}

TEST(Trs, SymbolsPeriodsAndBandwidths) {
  std::vector<int> fr1, fr2;
  for (int l = -1; l <= 14; ++l) {
    if (TrsPattern(0, l, {0, 52}, false)) fr1.push_back(l);
    if (TrsPattern(0, l, {0, 52}, true)) fr2.push_back(l);
  }
  EXPECT_EQ(fr1, (std::vector{4, 5, 6}));
  EXPECT_EQ(fr2, (std::vector{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}));
  EXPECT_FALSE(AreTrsSymbols(4, 9, true));
  EXPECT_EQ(TrsPattern(2, 5, {4, 52}, false), (RePattern{PrbSet({4, 52}), 1 << 5 | 1 << 9, 0x444}));
  EXPECT_FALSE(TrsPattern(4, 5, {4, 52}, false));
  EXPECT_TRUE(IsTrsPeriod(20, 1, 52) && IsTrsPeriod(40, 1, 273) && IsTrsPeriod(640, 3, 66));
  EXPECT_FALSE(IsTrsPeriod(20, 1, 53) || IsTrsPeriod(10, 1, 52) || IsTrsPeriod(160, 0, 52));
  EXPECT_TRUE(IsTrsBandwidth(52, 273) && IsTrsBandwidth(273, 273) && IsTrsBandwidth(24, 24));
  EXPECT_FALSE(IsTrsBandwidth(56, 273) || IsTrsBandwidth(48, 51));
  EXPECT_TRUE(IsTrsBurstLength(2, false, true) && IsTrsBurstLength(1, false, false) &&
              IsTrsBurstLength(1, true, true));
  EXPECT_FALSE(IsTrsBurstLength(1, false, true) || IsTrsBurstLength(3, true, true));
}

TEST(CsiRs, HalfDensityFollowsTheCommonGrid) {
  const RePattern even = CsiRsPattern({2, kHalfEvenPrbs, true, 6, 1, 4, {3, 5}}).value();
  const RePattern odd = CsiRsPattern({2, kHalfOddPrbs, true, 6, 1, 4, {3, 5}}).value();
  EXPECT_EQ(even.prbs, PrbSet({4, 1}) | PrbSet({6, 1}));
  EXPECT_EQ(odd.prbs, PrbSet({3, 5}).Without(even.prbs));
  EXPECT_FALSE(Overlap(even, odd));
  EXPECT_TRUE(Overlap(even, CsiImPattern(0, 0, 3, {0, 24}).value()));
  EXPECT_FALSE(Overlap(even, CsiImPattern(0, 2, 3, {0, 24}).value()));
  EXPECT_FALSE(Overlap(even, CsiImPattern(1, 0, 3, {0, 24}).value()));
}

TEST(CsiRs, RefusesWhatTheTableLacks) {
  for (const CsiRsMapping& mapping : std::vector<CsiRsMapping>{{4, kHalfOddPrbs, true, 3, 1},
                                                               {2, kOne, false, 6, 1},
                                                               {2, kOne, true, 6, 0b11},
                                                               {2, kOne, true, 6, 1 << 6},
                                                               {4, kOne, true, 6, 1, 13}}) {
    EXPECT_FALSE(CsiRsPattern(mapping));
  }
}

TEST(CsiIm, Patterns) {
  EXPECT_EQ(CsiImPattern(0, 10, 12, {0, 24}), (RePattern{PrbSet({0, 24}), 3 << 12, 3 << 10}));
  EXPECT_EQ(CsiImPattern(1, 8, 13, {0, 24}), (RePattern{PrbSet({0, 24}), 1 << 13, 15 << 8}));
  EXPECT_FALSE(CsiImPattern(0, 10, 13, {0, 24}));
  EXPECT_FALSE(CsiImPattern(1, 2, 0, {0, 24}));
  EXPECT_FALSE(CsiImPattern(2, 0, 0, {0, 24}));
}

}  // namespace
}  // namespace nrsched::phy
