#include "phy_procs/mu_mimo/beams.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "phy_procs/mu_mimo/srs_beams.h"
#include "tests/phy_procs/mu_mimo/plain_mu.h"
#include "tests/phy_procs/simd/targets.h"

namespace nrsched::phy::mu_test {
namespace {

// Starts as NaN, so that whatever is left unwritten shows.
struct Stored {
  explicit Stored(BeamShape shape) : floats(Beams::FloatsFor(shape), kNan), beams(shape, floats) {}

  Column Read(int subband, int column) const {
    Values values(beams.ports());
    EXPECT_TRUE(ReadBeam(beams, subband, column, values));
    return {values.begin(), values.end()};
  }
  bool IsSafe(int subband, int column) const {
    Column safe(beams.ports());
    safe[column % beams.ports()] = 1;
    return Read(subband, column) == safe && beams.gain(subband, column) == 0;
  }
  bool IsUntouched() const {
    return std::ranges::all_of(floats, [](float value) { return std::isnan(value); });
  }

  std::vector<float> floats;
  Beams beams;
};

// The squared singular values of the matrix with these columns, highest first. The
// strongest direction comes from squaring the Gram matrix, and is then projected out.
std::vector<double> PlainSingularPowers(Columns a) {
  std::vector<double> powers;
  while (powers.size() < std::min(a.size(), a[0].size())) {
    Columns g(a.size());
    for (size_t j = 0; j < a.size(); ++j) {
      for (const Column& column : a) g[j].push_back(Dot(column, a[j]));
    }
    for (int i = 0; i < 20; ++i) {
      Columns square;
      double trace = 0;
      for (const Column& column : g) trace += Power(column);
      for (Column column : g) {
        for (Complex& value : column) value /= trace;
        square.push_back(Times(g, column));
      }
      g = square;
    }
    const Column top = Times(a, WithPower(std::ranges::max(g, {}, Power), 1));
    powers.push_back(Power(top));
    for (Column& column : a) column = Times({column, top}, {1, -Dot(top, column) / Power(top)});
  }
  return powers;
}

TEST(MuBeams, ReadsBackEveryShapeWithUnitColumns) {
  const float gains[] = {1, 2, 3, 4, 5, 6, 7, 8};
  test::ForEachTarget([&] {
    std::mt19937 random(1);
    for (const int ports : kPortCounts) {
      for (int layers = 1; layers <= 8; ++layers) {
        const Stored stored({ports, 8, 2});
        const Values matrix = DrawValues(random, ports * layers);
        Values back(matrix.size());
        ASSERT_TRUE(WriteBeams(matrix, layers, gains, 1, stored.beams));
        ASSERT_TRUE(WriteBeam(matrix, 9, 0, 7, stored.beams));
        ASSERT_TRUE(ReadBeams(stored.beams, 1, layers, back));
        for (int j = 0; j < layers; ++j) {
          const Column unit = WithPower(ColumnsOf(matrix, 0, ports, layers)[j], 1);
          ASSERT_LT(Distance(ColumnsOf(back, 0, ports, layers)[j], unit), 1e-6);
          ASSERT_EQ(stored.beams.gain(1, j), gains[j]);
        }
        for (int j = layers; j < 8; ++j) ASSERT_TRUE(stored.IsSafe(1, j));
        ASSERT_LT(Distance(stored.Read(0, 7), WithPower(ColumnsOf(matrix, 0, ports, 1)[0], 1)),
                  1e-6);
        ASSERT_EQ(stored.beams.gain(0, 7), 9);
      }
    }
  });
}

TEST(MuBeams, MakesOnlyTheBadColumnSafe) {
  test::ForEachTarget([] {
    for (const float bad : {0.0F, kNan, kInfinity, 1e30F, 1e-30F}) {
      const Stored stored({2, 2, 1});
      const float gains[] = {5, 6};
      ASSERT_TRUE(WriteBeams(Values{3, bad, {0, 4}, 0}, 2, gains, 0, stored.beams));
      EXPECT_LT(Distance(stored.Read(18, 0), {0.6, {0, 0.8}}), 1e-6);
      EXPECT_EQ(stored.beams.gain(18, 0), 5);
      EXPECT_TRUE(stored.IsSafe(0, 1));
    }
  });
  const Stored stored({2, 1, 1});
  for (const float bad : {-1.0F, kNan, kInfinity}) {
    stored.beams.set_gain(0, 0, bad);
    EXPECT_EQ(stored.beams.gain(0, 0), 0);
  }
}

TEST(MuBeams, RefusesWhatDoesNotFit) {
  for (const BeamShape shape :
       {BeamShape{0, 1, 1}, {65, 1, 1}, {4, 0, 1}, {4, 9, 1}, {4, 1, 0}, {4, 1, 20}}) {
    EXPECT_EQ(Beams::FloatsFor(shape), 0);
  }
  Stored stored({4, 2, 3});
  const Beams& beams = stored.beams;
  EXPECT_EQ(Beams({4, 2, 4}, stored.floats).ports(), 0);
  Values values(24, 1);
  const float gains[] = {1, 1, 1};
  EXPECT_FALSE(WriteBeam(values, 1, 3, 0, beams));
  EXPECT_FALSE(WriteBeam(values, 1, 0, -1, beams));
  EXPECT_FALSE(WriteBeam(values, 1, 0, 0, Beams()));
  EXPECT_FALSE(WriteBeams(values, 3, gains, 0, beams));
  EXPECT_FALSE(WriteBeams(values, 2, {gains, 1}, 0, beams));
  EXPECT_FALSE(WriteBeams(Values(7), 2, gains, 0, beams));
  EXPECT_FALSE(ReadBeams(beams, 0, 2, std::span(values).first(7)));
  EXPECT_FALSE(ReadBeam(beams, 0, 2, values));
  const uint8_t matrices[] = {0, 3};
  EXPECT_FALSE(ComputeEigenBeams({4, 2, values}, 3, {0, 3}, beams));
  EXPECT_FALSE(ComputeEigenBeams({4, 2, values}, 2, {1, 3}, beams));
  EXPECT_FALSE(ComputeEigenBeams({4, 3, values}, 2, {0, 3}, beams));
  EXPECT_FALSE(ComputeEigenBeams({2, 2, values}, 2, {0, 3}, beams));
  EXPECT_FALSE(ComputeEigenBeams({4, 2, values, 1, matrices}, 2, {0, 2}, beams));
  EXPECT_FALSE(ComputeEigenBeams({4, 2, values, 1, {matrices, 1}}, 2, {0, 2}, beams));
  EXPECT_FALSE(ComputeEigenBeams({4, 2, values}, 2, {0, 2}, Beams({4, 2, 1}, stored.floats)));
  EXPECT_FALSE(ComputeUplinkBeams({4, 2, values}, Values(3), 2, {0, 3}, beams));
  EXPECT_TRUE(stored.IsUntouched());
}

TEST(MuEigenBeams, AreTheStrongestRightSingularVectorsOfTheTranspose) {
  std::mt19937 random(2);
  for (const int ports : kPortCounts) {
    for (int antennas = 1; antennas <= 8; ++antennas) {
      SCOPED_TRACE(testing::Message() << ports << " x " << antennas);
      const int subbands = ports == 12 ? 19 : 1 + static_cast<int>(random() % 4);
      const int rank = ports == 12 ? 8 : 1 + static_cast<int>(random() % 8);
      Values h = DrawValues(random, subbands * ports * antennas);
      // Every other subband has antennas that are much alike.
      for (size_t i = 0; i < h.size(); ++i) {
        if (i / (ports * antennas) % 2 == 1 && i % antennas > 0) h[i] = h[i - 1] + 0.3F * h[i];
      }
      std::vector<Columns> rows;  // Of the downlink's channel, conjugated.
      std::vector<std::vector<double>> powers;
      for (int s = 0; s < subbands; ++s) {
        rows.push_back(ColumnsOf(h, s, ports, antennas));
        for (Column& row : rows[s]) {
          for (Complex& value : row) value = std::conj(value);
        }
        powers.push_back(PlainSingularPowers(rows[s]));
      }
      test::ForEachTarget([&] {
        const Stored stored({ports, 8, subbands});
        ASSERT_TRUE(
            ComputeEigenBeams({ports, antennas, h, 0.5F}, rank, {0, subbands}, stored.beams));
        const int found = std::min({rank, ports, antennas});
        for (int s = 0; s < subbands; ++s) {
          for (int j = 0; j < found; ++j) {
            const double power = powers[s][j];
            ASSERT_NEAR(stored.beams.gain(s, j), 2 * power, 1e-4 * power);
            const Column v = stored.Read(s, j);
            Column received;
            for (const Column& row : rows[s]) received.push_back(Dot(row, v));
            ASSERT_LT(Distance(Times(rows[s], received), Times({v}, {power})), 1e-4 * powers[s][0]);
            for (int k = 0; k <= j; ++k) {
              ASSERT_NEAR(std::abs(Dot(stored.Read(s, k), v)), k == j ? 1 : 0, 1e-3);
            }
          }
          for (int j = found; j < 8; ++j) ASSERT_TRUE(stored.IsSafe(s, j));
        }
      });
    }
  }
}

TEST(MuUplinkBeams, AreTheColumnsOfHTimesW) {
  test::ForEachTarget([] {
    std::mt19937 random(3);
    for (const int ports : kPortCounts) {
      for (int antennas = 1; antennas <= 8; ++antennas) {
        const int layers = 1 + static_cast<int>(random() % antennas);
        const Values h = DrawValues(random, 4 * ports * antennas);
        const Values w = DrawValues(random, antennas * layers);
        const uint8_t matrices[] = {3, 1};
        const Stored stored({ports, 8, 4});
        ASSERT_TRUE(
            ComputeUplinkBeams({ports, antennas, h, 4, matrices}, w, layers, {1, 2}, stored.beams));
        for (int i = 0; i < 2; ++i) {
          for (int j = 0; j < layers; ++j) {
            const Column plain = Times(ColumnsOf(h, matrices[i], ports, antennas),
                                       ColumnsOf(w, 0, antennas, layers)[j]);
            ASSERT_LT(Distance(stored.Read(1 + i, j), WithPower(plain, 1)), 1e-5);
            ASSERT_NEAR(stored.beams.gain(1 + i, j) * 4 / (layers * Power(plain)), 1, 1e-5);
          }
          for (int j = layers; j < 8; ++j) ASSERT_TRUE(stored.IsSafe(1 + i, j));
        }
        ASSERT_TRUE(std::isnan(stored.Read(0, 7)[0].real()));
        ASSERT_TRUE(std::isnan(stored.Read(3, 0)[0].real()));
      }
    }
  });
}

TEST(MuEigenBeams, ABadMatrixSparesTheOtherSubbands) {
  std::mt19937 random(4);
  constexpr int kSize = 24 * 4;
  const Values good = DrawValues(random, 6 * kSize);
  Values h = good;
  std::fill_n(&h[0], kSize, 0);
  h[kSize + 5] = kNan;
  h[2 * kSize + 95] = kInfinity;
  h[3 * kSize] = 1e30F;
  for (int i = 0; i < kSize; ++i) h[4 * kSize + i] = good[i / 4];  // Rank 1.
  test::ForEachTarget([&] {
    for (const bool uplink : {false, true}) {
      const auto compute = [&](const Values& channel, float noise, const Stored& stored) {
        return uplink ? ComputeUplinkBeams({24, 4, channel, noise}, good, 2, {0, 6}, stored.beams)
                      : ComputeEigenBeams({24, 4, channel, noise}, 2, {0, 6}, stored.beams);
      };
      const Stored clean({24, 2, 6});
      const Stored mixed({24, 2, 6});
      ASSERT_TRUE(compute(good, 1, clean) && compute(h, 1, mixed));
      for (int s = 0; s < 4; ++s) EXPECT_TRUE(mixed.IsSafe(s, 0) && mixed.IsSafe(s, 1)) << s;
      EXPECT_GT(mixed.beams.gain(4, 0), 1);
      EXPECT_EQ(mixed.IsSafe(4, 1), !uplink);
      EXPECT_EQ(mixed.Read(5, 1), clean.Read(5, 1));
      for (const float noise : {0.0F, -1.0F, kNan, kInfinity}) {
        ASSERT_TRUE(compute(good, noise, mixed));
        EXPECT_TRUE(mixed.IsSafe(5, 0));
      }
    }
  });
}

TEST(MuEigenBeams, HaveTheSameBitsOnEveryTarget) {
  const std::vector<uint32_t> fused = test::ExpectSameBits([] {
    std::mt19937 random(5);
    std::vector<uint32_t> bits;
    for (const int ports : kPortCounts) {
      const int antennas = 1 + static_cast<int>(random() % 8);
      const Values h = DrawValues(random, 19 * ports * antennas);
      const Stored stored({ports, 4, 19});
      ComputeEigenBeams({ports, antennas, h}, 4, {0, 19}, stored.beams);
      ComputeUplinkBeams({ports, antennas, h}, h, 3, {0, 2}, stored.beams);
      AppendBits(stored.floats, bits);
    }
    return bits;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 834276638628262171U);
  }
}

}  // namespace
}  // namespace nrsched::phy::mu_test
