#include "tools/simulator/radio/error_model.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/tables/mcs.h"
#include "phy_procs/tbs/ldpc.h"
#include "tests/support/reference.h"
#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

BitInformation FlatInformation(int qm, double snr_db) {
  const SinrSample sample[] = {{FromDb(snr_db), 1}};
  return MeanInformation(qm, sample);
}

// Where a falling function passes 0.1.
double TenPercentPoint(const std::function<double(double)>& error_at_db) {
  double low = -40;
  double high = 45;
  while (high - low > 0.005) {
    const double middle = (low + high) / 2;
    (error_at_db(middle) > 0.1 ? low : high) = middle;
  }
  return high;
}

// Of one code block, sent once with each redundancy version.
double ThresholdDb(int qm, double rate, int bits, std::initializer_list<int> rvs = {0}) {
  const auto graph = phy::SelectBaseGraph(bits, static_cast<int>(2048 * rate));
  return TenPercentPoint([&](double snr_db) {
    SoftBuffer block(bits, 1, static_cast<int>(graph));
    for (const int rv : rvs) {
      block.Add(rv, qm * std::ceil(bits / rate / qm), FlatInformation(qm, snr_db));
    }
    return block.ErrorProbability();
  });
}

double StandardDeviationsAbove(double probability) {
  double x = -6;
  while (std::erfc(x / std::sqrt(2.0)) / 2 > probability) x += 0.005;
  return x;
}

// A curve is usable where it falls through 10%. Between two points inside the waterfall the
// crossing is interpolated; otherwise the curve only says that it lies between them.
TEST(ErrorModel, TenPercentPointsAreWithinOneDbOfTheReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  const std::vector<test::ReferenceRow> rows = test::ReadReference("link/bler_awgn_sionna.csv");
  int interpolated = 0;
  int bracketed = 0;
  double worst = 0;
  double sum = 0;
  for (size_t i = 1; i < rows.size(); ++i) {
    const test::ReferenceRow& row = rows[i];
    const double bler = row.Double("bler");
    const double bler_before = rows[i - 1].Double("bler");
    if (bler > 0.1 || bler_before <= 0.1 || row.Int("qm") == 10) continue;
    double low = rows[i - 1].Double("snr_db");
    double high = row.Double("snr_db");
    if (high < low) continue;  // The next curve has begun.
    const bool inside = bler > 0 && bler_before < 1;
    if (inside) {
      const double from = StandardDeviationsAbove(bler_before);
      const double part = (1.2816 - from) / (StandardDeviationsAbove(bler) - from);
      low = high = std::lerp(low, high, part);
    }
    const double ours =
        ThresholdDb(row.Int("qm"), row.Double("r_x1024") / 1024, row.Int("cb_size_bits"));
    const double distance = std::abs(ours - std::clamp(ours, low, high));
    EXPECT_LE(distance, 1) << "line " << row.line() << ": " << ours << " against " << low;
    ++(inside ? interpolated : bracketed);
    worst = std::max(worst, distance);
    if (inside) sum += distance;
  }
  EXPECT_GT(interpolated, 300);
  EXPECT_GT(interpolated + bracketed, 600);
  std::printf("%d curves interpolated (mean %.2f dB off), %d bracketed; the worst is %.2f dB off\n",
              interpolated, sum / interpolated, bracketed, worst);
}

TEST(Capacity, MatchesKnownPoints) {
  // The binary-input Gaussian channel carries half a bit at an Eb/N0 of 0.187 dB.
  EXPECT_NEAR(InformationPerBit(2, FromDb(0.187)).mean, 0.5, 0.002);
  EXPECT_NEAR(InformationPerBit(1, FromDb(0.187) / 2).mean, 0.5, 0.002);
  EXPECT_NEAR(2 * InformationPerBit(2, 1e-4).mean, std::log2(1 + 1e-4), 1e-6);
  for (const int qm : {1, 2, 4, 6, 8, 10}) {
    EXPECT_NEAR(InformationPerBit(qm, FromDb(44)).mean, 1, 1e-4);
    for (int db = -35; db < 40; ++db) {
      EXPECT_LE(qm * InformationPerBit(qm, FromDb(db)).mean, std::log2(1 + FromDb(db)) * 1.001);
    }
  }
}

TEST(ErrorModel, EveryMcsNeedsALittleMoreThanShannonAndMoreThanTheOneBelow) {
  for (int t = 0; t < phy::kNumMcsTables; ++t) {
    const auto table = static_cast<phy::McsTable>(t);
    double below = -100;
    for (int index = 0; index <= phy::MaxMcs(table); ++index) {
      SCOPED_TRACE(testing::Message() << "table " << t << " MCS " << index);
      const phy::Mcs mcs = phy::LookUpMcs(table, index);
      const double needed = ThresholdDb(mcs.qm, mcs.rate_x2048 / 2048.0, 3000);
      const double shannon = ToDb(std::exp2(mcs.spectral_efficiency()) - 1);
      EXPECT_GT(needed, shannon + 0.9);
      EXPECT_LT(needed, shannon + 3.7);
      EXPECT_GT(needed, below);
      below = needed;
    }
  }
}

TEST(ErrorModel, CombinesByRedundancyVersion) {
  const double once = ThresholdDb(2, 0.8, 8000);
  EXPECT_NEAR(ThresholdDb(2, 0.8, 8000, {0, 0}), once - 3.01, 0.05);
  // New parity bits make a code of half the rate.
  EXPECT_NEAR(ThresholdDb(2, 0.8, 8000, {0, 2}), ThresholdDb(2, 0.4, 8000), 0.05);
  EXPECT_LT(ThresholdDb(2, 0.8, 8000, {0, 2}), once - 4);
  EXPECT_GT(ThresholdDb(2, 0.8, 8000, {2}), 44);  // Never, without systematic bits.
  // Below the mother code's rate, only the energy counts.
  EXPECT_NEAR(ThresholdDb(2, 0.1, 1000, {0, 2, 3, 1}), ThresholdDb(2, 0.1, 1000) - 6.02, 0.05);
}

TEST(ErrorModel, ATransportBlockNeedsAllItsCodeBlocks) {
  const auto error = [](int blocks) {
    SoftBuffer buffer(8000, blocks, 1);
    buffer.Add(0, 16000.0 * blocks, FlatInformation(2, 1.3));
    return buffer.ErrorProbability();
  };
  ASSERT_GT(error(1), 0.001);
  EXPECT_NEAR(error(10), 1 - std::pow(1 - error(1), 10), 1e-9);
  EXPECT_EQ(SoftBuffer(8000, 1, 1).ErrorProbability(), 1);
}

TEST(ErrorModel, ControlChannelsGainFromMoreResources) {
  const auto threshold = [](int aggregation_level) {
    return TenPercentPoint([&](double db) {
      return ControlErrorProbability(64, 108 * aggregation_level, FlatInformation(2, db));
    });
  };
  EXPECT_NEAR(threshold(8) - threshold(16), 3.01, 0.2);
  EXPECT_GT(threshold(1) - threshold(2), 3.5);
  EXPECT_EQ(ControlErrorProbability(109, 108, FlatInformation(2, 40)), 1);
  EXPECT_GT(MissedDetectionProbability(FromDb(0)), 0.95);
  EXPECT_LT(MissedDetectionProbability(FromDb(15)), 0.001);
}

}  // namespace
}  // namespace nrsched::sim
