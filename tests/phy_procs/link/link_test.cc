#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <random>
#include <utility>
#include <vector>

#include "phy_procs/link/control_link.h"
#include "phy_procs/link/effective_sinr.h"
#include "phy_procs/link/link_curve.h"
#include "phy_procs/tbs/inverse.h"
#include "tests/phy_procs/simd/targets.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

constexpr float kInf = std::numeric_limits<float>::infinity();
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

double ShannonDb(double bits_per_re) { return 10 * std::log10(std::exp2(bits_per_re) - 1); }

TEST(LinkCurve, RisesWithTheIndexAndStaysAboveShannon) {
  for (int t = 0; t < kNumMcsTables; ++t) {
    const auto table = static_cast<McsTable>(t);
    for (int mcs = 0; mcs <= MaxMcs(table); ++mcs) {
      EXPECT_LT(RequiredSinrDb(table, mcs), RequiredSinrDb(table, mcs + 1)) << t << " " << mcs;
      EXPECT_GT(RequiredSinrDb(table, mcs),
                ShannonDb(LookUpMcs(table, mcs).spectral_efficiency()) + 1);
    }
    EXPECT_EQ(RequiredSinrDb(table, MaxMcs(table) + 1), kInf);
  }
}

// A simulated curve brackets its 10% point to one step of its grid.
TEST(LinkCurve, LiesWithinHalfADecibelOfTheSimulatedBrackets) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  struct Bracket {
    double low = -100;
    double high = 100;
  };
  std::map<std::pair<McsTable, int>, Bracket> brackets;
  for (const test::ReferenceRow& row : test::ReadReference("link/bler_awgn_sionna.csv")) {
    if (row.Int("cb_size_bits") != 2000) continue;
    const int t = row.Text("mcs_table").back() - '1' + (row.Text("channel") == "PUSCH" ? 4 : 0);
    Bracket& bracket = brackets[{static_cast<McsTable>(t), row.Int("mcs")}];
    if (row.Double("bler") > 0.1) bracket.low = std::max(bracket.low, row.Double("snr_db"));
    if (row.Double("bler") <= 0.1) bracket.high = std::min(bracket.high, row.Double("snr_db"));
  }
  EXPECT_EQ(brackets.size(), 141U);
  for (const auto& [key, bracket] : brackets) {
    const float db = RequiredSinrDb(key.first, key.second);
    EXPECT_TRUE(db > bracket.low - 0.5 && db < bracket.high + 0.5)
        << "table " << static_cast<int>(key.first) << " MCS " << key.second << ": " << db
        << " against " << bracket.low << " to " << bracket.high;
  }
}

TEST(SelectMcs, MatchesALinearSearchAroundEveryThreshold) {
  std::vector<McsTable> tables;
  std::vector<float> sinr_db;
  std::vector<int> expected;
  std::vector<float> points = {kNan, kInf, -kInf, 1e30F, -1e30F, -0.0F};
  for (int step = -200; step < 400; ++step) {
    points.insert(points.end(), {step / 8.0F, std::nextafter(step / 8.0F, -kInf)});
  }
  for (const float db : points) {
    for (int t = 0; t < kNumMcsTables; ++t) {
      const auto table = static_cast<McsTable>(t);
      int mcs = MaxMcs(table);
      while (mcs > 0 && !(RequiredSinrDb(table, mcs) <= db)) --mcs;
      ASSERT_EQ(SelectMcs(table, db), mcs) << t << " at " << db;
      tables.push_back(table);
      sinr_db.push_back(db);
      expected.push_back(mcs);
    }
  }
  test::ForEachTarget([&] {
    for (size_t first = 0, step = 40; first < tables.size(); ++step) {
      const size_t size = std::min(step % 41, tables.size() - first);
      std::vector<uint8_t> mcs(size);
      std::vector<float> efficiency(size);
      SelectMcs({&tables[first], size}, {&sinr_db[first], size}, mcs, efficiency);
      for (size_t i = 0; i < size; ++i, ++first) {
        ASSERT_EQ(mcs[i], expected[first]) << sinr_db[first];
        ASSERT_EQ(efficiency[i], LookUpMcs(tables[first], mcs[i]).spectral_efficiency());
      }
    }
  });
}

// Field case 17.
TEST(SelectMcs, EveryCqiGivesALegalMcsInEveryTable) {
  for (int i = 0; i < kNumMcsTables * kNumCqiTables; ++i) {
    const auto table = static_cast<McsTable>(i / kNumCqiTables);
    const auto cqi_table = static_cast<CqiTable>(i % kNumCqiTables);
    int previous = 0;
    for (int cqi = 0; cqi < kNumCqiIndices; ++cqi) {
      SCOPED_TRACE(testing::Message() << "tables " << i << ", CQI " << cqi);
      const int index = SelectMcs(table, CqiToSinrDb(cqi_table, cqi));
      ASSERT_TRUE(index >= previous && index <= MaxMcs(table));
      previous = index;
      // Never more than was reported, and all of it where the table has that very row.
      const Mcs reported = LookUpCqi(cqi_table, cqi);
      const Mcs chosen = LookUpMcs(table, index);
      EXPECT_TRUE(index == 0 || cqi == 0 || chosen.qm < reported.qm ||
                  chosen.spectral_efficiency() <= reported.spectral_efficiency());
      for (const Mcs row : kMcsTables[static_cast<int>(table)]) {
        EXPECT_TRUE(row != reported || row == chosen);
      }
      for (const int n_prb : {1, 273}) {
        const uint32_t res = 132 * n_prb;
        const FittedMcs fitted = FitMcs({table, index, 1, n_prb, 132, res});
        const Mcs mcs = LookUpMcs(table, fitted.mcs);
        EXPECT_TRUE(fitted.mcs <= index && fitted.tbs_bits > 0);
        EXPECT_LE(fitted.tbs_bits + 16, 0.95 * res * mcs.qm);
      }
    }
  }
}

TEST(EffectiveSinr, MatchesDoublePrecisionWithTheSameBitsOnEveryWidth) {
  const std::vector<uint32_t> fused = test::ExpectSameBits([] {
    std::mt19937 random(1);
    std::vector<uint32_t> bits;
    for (int i = 0; i < 700; ++i) {
      std::vector<float> sinr_db(1 + i % 70);
      const int lowest = static_cast<int>(random() % 120) - 70;
      double capacity = 0;
      for (float& db : sinr_db) {
        db = static_cast<float>(lowest) + static_cast<float>(random() % 2048) / 64;
        capacity += std::log2(1 + std::pow(10, std::clamp(db, -50.0F, 60.0F) / 10.0));
      }
      const float effective = EffectiveSinrDb(sinr_db);
      EXPECT_NEAR(effective, ShannonDb(capacity / static_cast<double>(sinr_db.size())), 1e-3);
      bits.push_back(std::bit_cast<uint32_t>(effective));
    }
    return bits;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 5584048138713747537U);
  }
}

TEST(EffectiveSinr, LimitsWhatIsNotFinite) {
  test::ForEachTarget([] {
    EXPECT_EQ(EffectiveSinrDb({}), kMinEffectiveSinrDb);
    EXPECT_NEAR(EffectiveSinrDb(std::vector{kNan, -kInf}), kMinEffectiveSinrDb, 1e-3);
    EXPECT_NEAR(EffectiveSinrDb(std::vector{kInf}), kMaxEffectiveSinrDb, 1e-3);
  });
}

TEST(ControlLink, NearsTheBinaryLimitAndGainsFromRepetition) {
  // A long code of rate 1/2 needs Eb/N0 = 0.187 dB on a binary channel; the curve adds 0.5 dB.
  EXPECT_NEAR(ControlRequiredSinrDb(10'000'000, 10'000'000), 0.187 + 0.5, 0.03);
  for (int cces = 1; cces < 16; cces *= 2) {
    const float gain = ControlRequiredSinrDb(65, 54 * cces) - ControlRequiredSinrDb(65, 108 * cces);
    EXPECT_TRUE(gain > 3 && gain < 5) << cces << " CCEs: " << gain;
    EXPECT_GT(ControlRequiredSinrDb(80, 54 * cces), ControlRequiredSinrDb(65, 54 * cces));
  }
  EXPECT_EQ(ControlRequiredSinrDb(108, 54), kInf);
  EXPECT_EQ(ControlRequiredSinrDb(0, 54), kInf);
  EXPECT_EQ(ControlRequiredSinrDb(65, 0), kInf);
}

}  // namespace
}  // namespace nrsched::phy
