// Reports whose bits were worked out from the tables of TS 38.212, field by field.
#include "phy_procs/csi/layout.h"

#include <array>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/subbands.h"
#include "phy_procs/csi/unpack.h"
#include "tests/phy_procs/csi/packed.h"

namespace nrsched::phy {
namespace {

using enum CsiQuantity;
using enum DlCodebookType;

TEST(CsiLayout, PmiWidthsOfEachRank) {
  const auto widths = [](DlCodebook codebook) {
    const CsiLayout layout = CsiLayout::Compile({.for_pusch = true, .codebook = codebook}).value();
    std::vector<int> bits;
    for (const CsiPart2Map::ByRi ri : layout.part2_map().by_ri) {
      if (ri.rank > 0) bits.push_back(ri.wideband_bits - (ri.rank > 4 ? 4 : 0));
    }
    return bits;
  };
  EXPECT_EQ(widths({kSinglePanel, 32, 8, 2}), (std::vector{10, 11, 10, 10, 9, 9, 8, 8}));
  EXPECT_EQ(widths({kSinglePanel, 24, 4, 3, 2}), (std::vector{10, 11, 10, 10, 9, 9, 9, 9}));
  EXPECT_EQ(widths({kSinglePanel, 12, 6, 1, 2}), (std::vector{8, 9, 8, 8, 6, 6, 6, 6}));
  EXPECT_EQ(widths({kMultiPanel, 16, 2, 1}), (std::vector{11, 11, 10, 10}));
  EXPECT_EQ(widths({kMultiPanel, 32, 4, 2, 2}), (std::vector{15, 16, 16, 16}));
}

TEST(CsiLayout, SizesOfType2) {
  CsiConfig config = {.for_pusch = true,
                      .subband_cqi = true,
                      .subband_pmi = true,
                      .reporting_band = 0x7ffff,
                      .codebook = {kType2, 32, 4, 4, 1, 3, 4, 8, true}};
  const CsiLayout layout = CsiLayout::Compile(config).value();
  EXPECT_EQ(layout.part1_bits(), 1 + 4 + 38 + 2 * 3);
  // A layer has 3 + 21 wideband bits, and 5 * 3 + 2 * 2 + 5 in each subband.
  EXPECT_EQ(layout.rank1_part2(), (CsiPart2Sizes{4 + 11 + 24, 10 * 24, 9 * 24}));
  EXPECT_EQ(layout.max_part2(), (CsiPart2Sizes{4 + 11 + 48, 10 * 48, 9 * 48}));
  config.for_pusch = false;
  EXPECT_EQ(CsiLayout::Compile(config)->part1_bits(), layout.part1_bits());
  EXPECT_EQ(CsiLayout::Compile(config)->max_part2().total(), 0);
}

TEST(CsiLayout, RefusesBadConfigurationsAndIgnoresUnusedMembers) {
  for (const CsiConfig& config :
       std::vector<CsiConfig>{{.quantity = static_cast<CsiQuantity>(9)},
                              {.resources = 0},
                              {.resources = 9},
                              {.subband_cqi = true},
                              {.subband_pmi = true, .reporting_band = 1 << 19},
                              {.codebook = {.ports = 4}},
                              {.quantity = kCriRiCqi, .codebook = {.ports = 6}},
                              {.resources = 2, .codebook = {kType2, 4, 2, 1}},
                              {.quantity = kRsrp, .resources = 65},
                              {.quantity = kRsrp, .resources = 2, .reported_rsrps = 3},
                              {.quantity = kRsrp, .resources = 8, .reported_rsrps = 5},
                              {.quantity = kRsrp, .reported_rsrps = 0}}) {
    EXPECT_FALSE(CsiLayout::Compile(config));
  }
  EXPECT_TRUE(CsiLayout::Compile({.reported_rsrps = 3, .reporting_band = 7}) == CsiLayout());
  EXPECT_FALSE(CsiLayout::Compile({.resources = 2}) == CsiLayout());
}

TEST(UnpackCsi, Type2) {
  CsiConfig config = {.for_pusch = true, .codebook = {kType2, 12, 3, 2, 1, 3, 3, 8, true}};
  // Amplitudes 2, 5, the strongest, 0, 5 and 2: the first 2 has full resolution, the second not.
  const std::string x1 = "0110 10011 010 010 101 000 101 010";
  const std::string x2 = " 001 110 011 10  0 1 0";
  const CsiValues v = Read(config, "0 1001 100 000", x1 + x2).value();
  EXPECT_EQ(v.pmi, (WidebandPmi{1, 6, 19, 0, {}, {2}, {{{2, 5, 7, 0, 5, 2}}}}));
  EXPECT_EQ(v.subband_pmi[0],
            (SubbandPmi{.half_power = {0b10001}, .phases = {{{1, 6, 0, 0, 3, 2}}}}));
  EXPECT_FALSE(Read(config, "0 1001 100 001", x1 + x2));  // A count for the second layer.
  EXPECT_FALSE(Read(config, "0 1001 110 000"));           // Seven coefficients of six.
  EXPECT_FALSE(Read(config, "0 1001 100 000", "0110 10100 010 010 101 000 101 010" + x2));  // i_1,2
  EXPECT_FALSE(Read(config, "0 1001 100 000", "0110 10011 110 010 101 000 101 010" + x2));  // i_1,3
  EXPECT_FALSE(Read(config, "0 1001 100 000", "0110 10011 010 010 101 001 101 010" + x2));  // M_1
  // The strongest is v_9,2, which is vector 0 of group 7, the last of 0, 1, 2 and 7.
  const std::string groups = "11100010111" + std::string(46, '1');
  ASSERT_TRUE(SetSubsetRestriction(groups + "11", config.codebook));
  EXPECT_TRUE(Read(config, "0 1001 100 000", x1 + x2));
  ASSERT_TRUE(SetSubsetRestriction(groups + "10", config.codebook));
  EXPECT_FALSE(Read(config, "0 1001 100 000", x1 + x2));

  config.for_pusch = false;
  const CsiValues part1 = Read(config, "1 1001 100 010").value();
  EXPECT_EQ((std::vector<int>{part1.pmi.layers, part1.cqi[0], part1.non_zero_coefficients[0],
                              part1.non_zero_coefficients[1], part1.pmi_count, part1.part2_levels}),
            (std::vector{2, 9, 5, 3, 0, 0}));
  EXPECT_FALSE(Read(config, "1 1001 100 110"));
}

TEST(UnpackCsi, RefusesReservedAndRestrictedValuesOfType1) {
  CsiConfig config = {
      .quantity = kCriRiLiPmiCqi, .resources = 3, .codebook = {kSinglePanel, 12, 6, 1, 1, 0b0111}};
  // CRI, RI, LI or padding, i_1,1, i_1,3, i_2, CQI.
  EXPECT_TRUE(Read(config, "10 10 10 10111 11 1 0101"));
  EXPECT_TRUE(Read(config, "00 00 000 00000 11 0101"));
  for (const char* bits :
       {"11 10 10 10111 11 1 0101", "10 11 10 10111 11 1 0101", "10 10 11 10111 11 1 0101",
        "10 10 10 11000 11 1 0101", "00 00 010 00000 11 0101"}) {
    EXPECT_FALSE(Read(config, bits)) << bits;
  }
  // The second beam is 23 + 16 - 24.
  ASSERT_TRUE(SetSubsetRestriction("111111110111111111111111", config.codebook));
  EXPECT_FALSE(Read(config, "10 10 10 10111 11 1 0101"));
  EXPECT_TRUE(Read(config, "10 10 10 10111 10 1 0101"));

  const CsiConfig no_pmi = {.quantity = kCriRiCqi, .codebook = {.ports = 4, .allowed_ranks = 4}};
  EXPECT_EQ(Read(no_pmi, "10 0000").value().pmi.layers, 3);
  EXPECT_FALSE(Read(no_pmi, "00 0000"));

  const std::array<uint8_t, 1> byte{};
  CsiValues values;
  EXPECT_TRUE(UnpackCsi(CsiLayout(), {{byte, 4, 4}}, values));
  EXPECT_FALSE(UnpackCsi(CsiLayout(), {{byte, 4, 5}}, values));
  EXPECT_FALSE(UnpackCsi(CsiLayout(), {{byte, 4, -1}}, values));
}

TEST(UnpackCsi, AShortPart2IsPaddedOnPucch) {
  const CsiConfig config = {
      .subband_cqi = true, .subband_pmi = true, .reporting_band = 0b1101, .codebook = {.ports = 2}};
  const std::string part1 = "1 0111 01 11 10";
  const CsiValues v = Read(config, part1, "10 1", true).value();
  EXPECT_EQ((std::vector<int>{v.subband_pmi[0].i2, v.subband_pmi[1].i2, v.subband_pmi[2].i2}),
            (std::vector{1, 1, 0}));
  EXPECT_EQ((std::vector{v.SubbandCqi(0), v.SubbandCqi(1), v.SubbandCqi(2)}),
            (std::vector{8, 6, 9}));
  EXPECT_FALSE(Read(config, part1, "10", true));
  // The even subbands alone have that length too.
  const CsiLayout layout = CsiLayout::Compile(config).value();
  CsiValues even;
  EXPECT_FALSE(UnpackCsi(layout, {Packed(part1).bits(), Packed("10 1").bits(), true, 2}, even));
  ASSERT_TRUE(UnpackCsi(layout, {Packed(part1).bits(), Packed("10 0").bits(), true, 2}, even));
  EXPECT_EQ(even.part2_levels, 2);
}

TEST(UnpackCsi, Rsrp) {
  const CsiConfig four = {.quantity = kRsrp, .resources = 6, .reported_rsrps = 4};
  EXPECT_EQ(Read(four, "101 000 011 001 1001101 0000 0011 1111").value().rsrp,
            (std::array<ReportedRsrp, 4>{{{5, -80}, {0, -80}, {3, -86}, {1, -110}}}));
  EXPECT_FALSE(Read(four, "110 000 011 001 1001101 0000 0011 1111"));
  EXPECT_FALSE(Read(four, "101 000 011 000 1001101 0000 0011 1111"));
  const CsiConfig one = {.quantity = kRsrp, .for_pusch = true};
  EXPECT_EQ(Read(one, "0010001").value().rsrp[0].dbm, -140);
  EXPECT_EQ(Read(one, "1110001").value().rsrp[0].dbm, -44);
  EXPECT_FALSE(Read(one, "0001111") || Read(one, "1110010"));
}

TEST(UnpackCsi, ABadValueLosesItsOwnReportUnlessPart2DependsOnIt) {
  const CsiLayout rsrp = CsiLayout::Compile({.quantity = kRsrp}).value();
  const CsiLayout pmi =
      CsiLayout::Compile({.for_pusch = true, .codebook = {kSinglePanel, 4, 2, 1, 1, 7}}).value();
  const std::array layouts = {&rsrp, &pmi};
  std::array<CsiValues, 2> values;
  const Packed part2("101 11");
  EXPECT_EQ(UnpackCsi(layouts, {Packed("1000000 00 1111").bits(), part2.bits()}, values), 0b11U);
  EXPECT_EQ(UnpackCsi(layouts, {Packed("0000000 00 1111").bits(), part2.bits()}, values), 0b10U);
  EXPECT_EQ(UnpackCsi(layouts, {Packed("1000000 11 1111").bits(), part2.bits()}, values), 0U);
  EXPECT_EQ(
      UnpackCsi(layouts, {Packed("1000000 00 1111").bits(), part2.bits()}, {values.data(), 1}), 0U);
}

TEST(PackBits, TakesZerosAndOnesThatFit) {
  std::vector<uint8_t> bits = {1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1};
  std::array<uint8_t, 2> bytes{};
  EXPECT_EQ(PackBits(bits, bytes).value().size, 11);
  EXPECT_EQ(bytes, (std::array<uint8_t, 2>{0xb1, 0xa0}));
  EXPECT_FALSE(PackBits(bits, {bytes.data(), 1}));
  bits[9] = 2;
  EXPECT_FALSE(PackBits(bits, bytes));
}

TEST(CsiSubbands, FollowTheCommonGrid) {
  const RbgGrid grid = CsiSubbandGrid({15, 275}, 1).value();
  EXPECT_EQ(grid.count(), 19);
  EXPECT_EQ(grid.Group(0), (PrbInterval{15, 1}));
  EXPECT_EQ(grid.Group(18), (PrbInterval{288, 2}));
  EXPECT_EQ(CsiSubbandGrid({0, 145}, 2)->Group(1), (PrbInterval{32, 32}));
  EXPECT_FALSE(CsiSubbandGrid({0, 23}, 1) || CsiSubbandGrid({0, 24}, 3));
  EXPECT_EQ(SubbandOfBwp(0b110100, 1), 4);
  EXPECT_EQ(ReportedSubband(0b110100, 5), 2);
  EXPECT_FALSE(ReportedSubband(0b110100, 3));
}

}  // namespace
}  // namespace nrsched::phy
