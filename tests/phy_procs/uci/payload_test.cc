#include "phy_procs/uci/payload.h"

#include <array>
#include <cmath>
#include <complex>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/uci/type1_codebook.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using enum PucchFormat;

PucchResource Coded(PucchFormat format, int symbols, int prbs) {
  return {format, {0, static_cast<uint8_t>(symbols)}, PrbInterval::Of(0, prbs)};
}

PucchResource Spread(int occ_length, int occ_index) {
  PucchResource resource = Coded(kFormat4, 14, 1);
  resource.occ_length = occ_length;
  resource.occ_index = occ_index;
  return resource;
}

TEST(Format2, MatchesReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("pucch_format2.csv")) {
    const int bits = row.Int("uci_bits");
    const int prbs = row.Int("n_prb");
    const int symbols = row.Int("n_symbols");
    const int rate_x100 = std::lround(100 * row.Double("code_rate"));
    if (row.Text("expected_column") == "n_prb") {
      EXPECT_EQ(PucchPrbsFor(bits, Coded(kFormat2, symbols, 16), rate_x100), prbs) << row.line();
    } else if (row.Text("expected_column") == "uci_bits") {
      EXPECT_EQ(PucchCapacity(Coded(kFormat2, symbols, prbs), rate_x100), bits) << row.line();
    } else {
      EXPECT_EQ(bits + UciCrcBits(bits), row.Double("code_rate") * prbs *
                                             PucchCodedBitsPerPrb(Coded(kFormat2, symbols, prbs)))
          << row.line();
    }
  }
}

TEST(PucchPayload, ExamplesOfFormats3And4) {
  PucchResource resource = Coded(kFormat3, 14, 2);
  EXPECT_EQ(PucchCapacity(resource, 25), 2 * 24 * 12 / 4 - 11);
  resource.additional_dmrs = resource.pi2_bpsk = true;
  EXPECT_EQ(PucchCapacity(resource, 25), 2 * 12 * 10 / 4 - 11);
  resource = Coded(kFormat3, 4, 1);
  EXPECT_EQ(PucchCapacity(resource, 25), 12);  // Of 18 bits.
  resource.hopping = true;
  EXPECT_EQ(PucchCapacity(resource, 25), 11);  // Of 12.
  EXPECT_EQ(PucchCapacity(Coded(kFormat3, 14, 16), 80), 1706);
  // TS 38.214 5.2.4 gives format 4 at most 115 bits, with the CRC.
  EXPECT_EQ(PucchCapacity(Spread(2, 0), 80), 115 - 11);
  EXPECT_EQ(PucchCapacity(Spread(4, 0), 25), 12);
  EXPECT_EQ(PucchPrbsFor(500, Spread(4, 0), 25), 1);
}

TEST(PucchPayload, TakesTheFewestAllowedPrbsThatHoldIt) {
  std::mt19937 random(1);
  const std::vector<int> of_format2 = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};
  const std::vector<int> of_format3 = {1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16};
  for (int trial = 0; trial < 5000; ++trial) {
    const bool format2 = trial % 2 == 0;
    const std::vector<int>& allowed = format2 ? of_format2 : of_format3;
    const int most = allowed[random() % allowed.size()];
    const int symbols = format2 ? 1 + random() % 2 : 5 + random() % 10;
    const int rate = std::array{8, 15, 25, 35, 45, 60, 80}[random() % 7];
    const auto fits = [&](int bits, int prbs) {
      const int crc = bits < 12 ? 0 : bits < 20 ? 6 : 11;
      return 100 * (bits + crc) <= prbs * 2 * rate * (format2 ? 8 * symbols : 12 * (symbols - 2));
    };
    const PucchResource resource = Coded(format2 ? kFormat2 : kFormat3, symbols, most);
    const int capacity = PucchCapacity(resource, rate);
    ASSERT_TRUE(fits(capacity, most));
    ASSERT_TRUE(capacity == 1706 || !fits(capacity + 1, most));
    const int bits = 3 + random() % (capacity + 5);
    size_t least = 0;
    while (allowed[least] < most && !fits(bits, allowed[least])) ++least;
    ASSERT_EQ(PucchPrbsFor(bits, resource, rate), allowed[least]) << trial;
  }
}

TEST(PucchFormat4, IsOrthogonalWhereItsSpreadingIs) {
  struct Code {
    PucchResource resource;
    std::vector<std::complex<double>> w;
  };
  const std::complex<double> j(0, 1);
  // TS 38.211 Tables 6.3.2.6.3-1 and -2.
  const std::vector<Code> codes = {{Spread(2, 0), {1, 1}},         {Spread(2, 1), {1, -1}},
                                   {Spread(4, 0), {1, 1, 1, 1}},   {Spread(4, 1), {1, -j, -1, j}},
                                   {Spread(4, 2), {1, -1, 1, -1}}, {Spread(4, 3), {1, j, -1, -j}}};
  const auto product = [](const Code& a, size_t m, const Code& b, size_t n) {
    const size_t block_a = 12 / a.w.size();
    const size_t block_b = 12 / b.w.size();
    std::complex<double> sum;
    for (size_t k = 0; k < 12; ++k) {
      if (k % block_a == m && k % block_b == n) sum += a.w[k / block_a] * conj(b.w[k / block_b]);
    }
    return abs(sum);
  };
  for (const Code& a : codes) {
    for (const Code& b : codes) {
      double leak = 0;
      for (size_t pair = 0; pair < 36; ++pair) leak += product(a, pair / 6, b, pair % 6);
      EXPECT_EQ(AreOrthogonal(a.resource, {}, b.resource, {}), leak == 0);
    }
  }
  PucchResource other = Spread(2, 1);
  other.additional_dmrs = true;
  EXPECT_FALSE(AreOrthogonal(Spread(2, 0), {}, other, {}));
  EXPECT_FALSE(AreOrthogonal(Spread(2, 1), {}, Coded(kFormat3, 14, 1), {}));
  other = Coded(kFormat3, 14, 1);
  EXPECT_FALSE(AreOrthogonal(other, {0, false}, other, {0, false}));
}

TEST(PucchFormats, AreLongOrShort) {
  for (const PucchFormat format : {kFormat1, kFormat3, kFormat4}) EXPECT_TRUE(IsLongPucch(format));
  for (const PucchFormat format : {kFormat0, kFormat2}) EXPECT_FALSE(IsLongPucch(format));
}

TEST(Type1Codebook, HasTheLongestDelayFirst) {
  const uint32_t occasions = 1U << 31 | 1 << 7 | 1 << 4 | 1;
  EXPECT_EQ(Type1Size(occasions), 4);
  int position = 0;
  for (const int k1 : {31, 7, 4, 0}) EXPECT_EQ(Type1Position(occasions, k1), position++);
}

}  // namespace
}  // namespace nrsched::phy
