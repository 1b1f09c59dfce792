#include <set>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/report.h"

namespace nrsched::phy {
namespace {

using enum CsiQuantity;

std::vector<uint8_t> BitsOf(const std::string& text) {
  std::vector<uint8_t> bits;
  for (const char digit : text) bits.push_back(digit - '0');
  return bits;
}

std::vector<int> ValuesOf(const CsiReport& report) {
  return {report.cri,     report.pmi.layers, report.li, report.pmi.i11,
          report.pmi.i13, report.pmi.i2,     report.cqi};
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
}

TEST(CsiReport, WithoutPmiTheRiCountsAllRanks) {
  const CsiReportLayout layout({.ports = 4, .allowed_ranks = 0b0100, .quantity = kCriRiCqi});
  EXPECT_EQ(layout.Unpack(BitsOf("100000")).value().pmi.layers, 3);
  EXPECT_FALSE(layout.Unpack(BitsOf("000000")));
}

}  // namespace
}  // namespace nrsched::phy
