#include <cmath>
#include <complex>
#include <numbers>

#include "gtest/gtest.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/fading_channel.h"
#include "tools/simulator/radio/path_loss.h"

namespace nrsched::sim {
namespace {

using Weight = std::complex<float>;

struct Point {
  int slot = 0;
  int subband = 0;
  int link = 0;
};

// The mean of h(a) h(b)* over many channels.
std::complex<double> Covariance(const FadingParameters& parameters, Point a, Point b) {
  constexpr int kChannels = 3000;
  std::complex<double> sum = 0;
  for (int seed = 0; seed < kChannels; ++seed) {
    FadingChannel channel(parameters, Random(seed));
    const Weight first = channel.MatrixAt(a.slot, a.subband)[a.link];
    sum += first * std::conj(channel.MatrixAt(b.slot, b.subband)[b.link]);
  }
  return sum / double{kChannels};
}

TEST(DelayProfile, HasAnRmsDelaySpreadOfOne) {
  for (const DelayProfile profile : {DelayProfile::kTdlA, DelayProfile::kTdlB, DelayProfile::kTdlC,
                                     DelayProfile::kTdlD, DelayProfile::kTdlE}) {
    double moments[3] = {};
    for (const Tap& tap : Taps(profile)) {
      for (int n = 0; n < 3; ++n)
        moments[n] += FromDb(tap.power_db) * std::pow(tap.normalized_delay, n);
    }
    EXPECT_NEAR(moments[2] / moments[0] - std::pow(moments[1] / moments[0], 2), 1, 0.02);
  }
}

TEST(FadingChannel, FollowsTheClassicalDopplerSpectrum) {
  for (const DelayProfile profile : {DelayProfile::kFlatRayleigh, DelayProfile::kTdlB}) {
    for (const int slots : {0, 4, 8, 12}) {
      const FadingParameters p{.profile = profile, .max_doppler_hz = 100, .numerology = 1};
      EXPECT_NEAR(Covariance(p, {.slot = 1000}, {.slot = 1000 + slots}).real(),
                  std::cyl_bessel_j(0, 2 * std::numbers::pi * 100 * slots * 0.5e-3), 0.06);
    }
  }
}

TEST(FadingChannel, DecorrelatesInFrequencyAsItsDelaysSay) {
  const FadingParameters p{.profile = DelayProfile::kTdlC, .delay_spread_ns = 300, .prbs = 24};
  const double subband_hz = FadingChannel(p, Random(0)).subband_prbs() * 180e3;
  for (const int apart : {1, 3, 10}) {
    std::complex<double> expected = 0;
    double power = 0;
    for (const Tap& tap : Taps(p.profile)) {
      const double cycles = apart * subband_hz * tap.normalized_delay * 300e-9;
      expected += std::polar(FromDb(tap.power_db), 2 * std::numbers::pi * cycles);
      power += FromDb(tap.power_db);
    }
    EXPECT_LT(std::abs(Covariance(p, {}, {.subband = apart}) - expected / power), 0.06);
  }
}

TEST(FadingChannel, HasKroneckerCorrelation) {
  const FadingParameters p{.profile = DelayProfile::kFlatRayleigh,
                           .rx_antennas = 2,
                           .tx_ports = 4,
                           .rx_correlation = 0.9,
                           .tx_correlation = 0.3};
  const double expected[] = {1, 0.8748, 0.5856, 0.3, 0.9, 0.7873, 0.5270, 0.27};
  for (const int link : {0, 1, 2, 3, 4, 7}) {
    EXPECT_NEAR(Covariance(p, {}, {.link = link}).real(), expected[link], 0.06) << link;
  }
}

TEST(FadingChannel, FadesAsDeepAsRayleighOverTime) {
  FadingChannel channel({.profile = DelayProfile::kFlatRayleigh, .max_doppler_hz = 200}, Random(1));
  int deep = 0;
  for (int slot = 0; slot < 20000; ++slot) deep += channel.MeanPortGain(slot, 0) < 0.1 ? 1 : 0;
  EXPECT_NEAR(deep / 20000.0, 1 - std::exp(-0.1), 0.015);
}

TEST(FadingChannel, DoesNotDependOnWhatWasAskedBefore) {
  const FadingParameters p{.profile = DelayProfile::kTdlD,
                           .max_doppler_hz = 50,
                           .rx_antennas = 64,
                           .tx_ports = 4,
                           .rx_correlation = 0.9,
                           .prbs = 100};
  FadingChannel used(p, Random(5));
  used.GramAt(70, 2);
  used.GramAt(-1, 1);
  EXPECT_EQ(used.GramAt(-1, 2).at[0][3], FadingChannel(p, Random(5)).GramAt(-1, 2).at[0][3]);
}

TEST(Mmse, MatchesTheClosedFormForTwoLayers) {
  const Weight h[] = {{1, 0.5}, {0.2, -1}, {0, 1}, {0.7, 0.1}, {-0.3, 0}, {0.4, 0.4}};
  const Weight w[] = {0.5, 0.5, {0, 0.5}, {0, -0.5}};
  // With the columns a and b of sqrt(snr) H W, the first layer has |a|^2 - |a* b|^2 / (1 + |b|^2).
  double aa = 0;
  double bb = 0;
  Weight ab = 0;
  for (int r = 0; r < 3; ++r) {
    const Weight a = 3.0F * (h[2 * r] * w[0] + h[2 * r + 1] * w[2]);
    const Weight b = 3.0F * (h[2 * r] * w[1] + h[2 * r + 1] * w[3]);
    aa += std::norm(a);
    bb += std::norm(b);
    ab += std::conj(a) * b;
  }
  const LayerSinrs sinrs = MmseSinrs(GramOf(h, 2), Precoder::Of(w, 2), 9);
  EXPECT_NEAR(sinrs[0], aa - std::norm(ab) / (1 + bb), 1e-4);
  EXPECT_NEAR(sinrs[1], bb - std::norm(ab) / (1 + aa), 1e-4);
}

TEST(PathLoss, MatchesValuesWorkedFromTheTable) {
  EXPECT_NEAR(ComputePathLoss(Environment::kUrbanMacro, true, 3.5, 100).mean_db, 83.14, 0.02);
  EXPECT_NEAR(ComputePathLoss(Environment::kUrbanMacro, true, 3.5, 1000).mean_db, 109.41, 0.02);
  EXPECT_NEAR(ComputePathLoss(Environment::kUrbanMacro, false, 3.5, 500).mean_db, 129.92, 0.02);
  EXPECT_NEAR(ComputePathLoss(Environment::kUrbanMicro, true, 3.5, 100).mean_db, 85.31, 0.02);
  EXPECT_NEAR(ComputePathLoss(Environment::kUrbanMicro, false, 3.5, 100).mean_db, 104.64, 0.02);
}

}  // namespace
}  // namespace nrsched::sim
