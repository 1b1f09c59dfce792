#include <set>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/csi/report.h"
#include "phy_procs/csi/two_part_report.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using enum CsiQuantity;
using enum CsiRsDensity;

std::vector<uint8_t> BitsOf(const std::string& text) {
  std::vector<uint8_t> bits;
  for (const char digit : text) bits.push_back(digit - '0');
  return bits;
}

std::vector<int> ValuesOf(const CsiReport& report) {
  return {report.cri,     report.pmi.layers, report.li, report.pmi.i11,
          report.pmi.i13, report.pmi.i2,     report.cqi};
}

TEST(CsiReport, MatchesReferenceUpTo4Ports) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  int compared = 0;
  for (const test::ReferenceRow& row : test::ReadReference("csi_reports.csv")) {
    if (row.Int("nrof_ports") > 4) continue;
    SCOPED_TRACE(row.line());
    ++compared;
    const std::string quantity = row.Text("report_quantity");
    CsiReportConfig config = {.ports = row.Int("nrof_ports"),
                              .allowed_ranks = 0,
                              .quantity = quantity == "cri-RI-CQI"       ? kCriRiCqi
                                          : quantity == "cri-RI-PMI-CQI" ? kCriRiPmiCqi
                                                                         : kCriRiLiPmiCqi,
                              .resources = row.Int("csi_rs_resources")};
    for (const int rank : row.Ints("allowed_ranks")) config.allowed_ranks |= 1 << (rank - 1);
    const CsiReportLayout layout(config);
    const std::vector<int> expected = {row.Int("cri"),
                                       row.Int("rank"),
                                       row.IntOr("li", 0),
                                       row.IntOr("i_1_1", 0),
                                       row.IntOr("i_1_3", 0),
                                       row.IntOr("i_2", row.IntOr("codebook_index", 0)),
                                       row.Int("wideband_cqi_tb1")};
    const std::vector<uint8_t> part1 = BitsOf(row.Text("part1_bits"));
    const int subbands = row.IntOr("subbands", 0);
    if (row.Text("channel") == "PUCCH" && subbands == 0) {
      EXPECT_EQ(layout.size(), row.Int("part1_size"));
      const std::optional<CsiReport> report = layout.Unpack(part1);
      ASSERT_TRUE(report);
      EXPECT_EQ(ValuesOf(*report), expected);
      continue;
    }
    EXPECT_EQ(CsiPart1Size(layout, subbands), row.Int("part1_size"));
    EXPECT_EQ(CsiPart2Size(layout, subbands, part1), row.Int("part2_size"));
    const auto report = UnpackTwoParts(layout, subbands, part1, BitsOf(row.Text("part2_bits")));
    ASSERT_TRUE(report);
    EXPECT_EQ(ValuesOf(report->wideband), expected);
    const auto& differential = report->subband_differential_cqi;
    EXPECT_EQ(std::vector<int>(differential.begin(), differential.begin() + subbands),
              row.Ints("subband_differential_cqi_tb1"));
  }
  EXPECT_EQ(compared, 118);
}

int CountPrecoders(int ports, int mode, int rank) {
  int count = 0;
  Type1Pmi pmi = {static_cast<uint8_t>(ports), static_cast<uint8_t>(mode),
                  static_cast<uint8_t>(rank)};
  for (pmi.i11 = 0; pmi.i11 < 8; ++pmi.i11) {
    for (pmi.i13 = 0; pmi.i13 < 2; ++pmi.i13) {
      for (pmi.i2 = 0; pmi.i2 < 16; ++pmi.i2) count += !Type1Precoder(pmi).empty();
    }
  }
  return count;
}

TEST(CsiReport, AcceptsExactlyOneWordForEachAllowedPrecoderAndLayer) {
  for (const int ports : {2, 4}) {
    for (const int mode : {1, 2}) {
      for (uint8_t ranks = 1; ranks < 1 << ports; ++ranks) {
        const CsiReportLayout layout({ports, mode, ranks, kCriRiLiPmiCqi, /*resources=*/3});
        std::set<std::vector<int>> reports;
        for (uint32_t bits = 9; bits < 1U << layout.size(); bits += 16) {
          const std::optional<CsiReport> report = layout.Unpack(bits);
          if (!report) continue;
          ASSERT_EQ(report->cqi, 9);
          ASSERT_TRUE(ranks >> (report->pmi.layers - 1) & 1);
          ASSERT_FALSE(Type1Precoder(report->pmi).empty());
          ASSERT_TRUE(reports.insert(ValuesOf(*report)).second);
        }
        int expected = 0;
        for (int rank = 1; rank <= ports; ++rank) {
          if (ranks >> (rank - 1) & 1) expected += 3 * rank * CountPrecoders(ports, mode, rank);
        }
        ASSERT_EQ(std::ssize(reports), expected);
      }
    }
  }
}

TEST(CsiReport, RefusesMalformedBits) {
  const CsiReportLayout layout({.ports = 4, .allowed_ranks = 0b0111});
  EXPECT_TRUE(layout.Unpack(BitsOf("10011111111")));
  EXPECT_FALSE(layout.Unpack(BitsOf("10111111111")));  // Padding.
  EXPECT_FALSE(layout.Unpack(BitsOf("11000001111")));  // A fourth rank.
  EXPECT_FALSE(layout.Unpack(BitsOf("1001111111")));
  EXPECT_FALSE(layout.Unpack(BitsOf("10011111112")));
  EXPECT_FALSE(layout.Unpack(1U << 11));
  EXPECT_TRUE(UnpackTwoParts(layout, 0, BitsOf("101111"), BitsOf("1111")));
  EXPECT_FALSE(UnpackTwoParts(layout, 0, BitsOf("101111"), BitsOf("11111")));
  EXPECT_FALSE(UnpackTwoParts(layout, 0, BitsOf("111111"), {}));
  EXPECT_FALSE(UnpackTwoParts(layout, 1, BitsOf("101111"), BitsOf("1111")));
}

TEST(CsiReport, WithoutPmiTheRiCountsAllRanks) {
  const CsiReportLayout layout({.ports = 4, .allowed_ranks = 0b0100, .quantity = kCriRiCqi});
  EXPECT_EQ(layout.Unpack(BitsOf("100000")).value().pmi.layers, 3);
  EXPECT_FALSE(layout.Unpack(BitsOf("000000")));
}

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
