#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "gtest/gtest.h"
#include "tools/simulator/radio/cdl_channel.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/delay_profile.h"

namespace nrsched::sim {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr CdlModel kAllCdls[] = {CdlModel::kA, CdlModel::kB, CdlModel::kC, CdlModel::kD,
                                 CdlModel::kE};

std::vector<CdlRay> RaysOf(CdlModel model, int seed, const Bearing& bearing = {}) {
  return DrawRays(model, bearing, Random(seed), Random(seed + 1000));
}

double PowerOf(const CdlRay& ray) {
  return (std::norm(ray.gains[0][0]) + std::norm(ray.gains[0][1]) + std::norm(ray.gains[1][0]) +
          std::norm(ray.gains[1][1])) /
         4;
}

// The tapped delay lines of 7.7.2 have the same delays and powers, in tables of their own.
TEST(ClusterProfile, AgreesWithTheTappedDelayLines) {
  for (const CdlModel model : kAllCdls) {
    const std::span<const Cluster> clusters = ClustersOf(model).clusters;
    const std::span<const Tap> taps =
        Taps(DelayProfile{static_cast<int>(DelayProfile::kTdlA) + static_cast<int>(model)});
    ASSERT_EQ(clusters.size(), taps.size());
    for (size_t n = 0; n < taps.size(); ++n) {
      EXPECT_NEAR(clusters[n].normalized_delay, taps[n].normalized_delay, 0.011);
      EXPECT_EQ(clusters[n].power_db, taps[n].power_db);
      EXPECT_EQ(clusters[n].line_of_sight, taps[n].line_of_sight);
    }
  }
  double squares = 0;
  for (const float offset : kRayOffsets) squares += offset * offset;
  EXPECT_NEAR(squares / kRayOffsets.size(), 1, 1e-3);
}

TEST(CdlRays, HaveUnitPowerAndTheAnglesAskedFor) {
  for (const CdlModel model : kAllCdls) {
    double power = 0;
    double mean = 0;
    double square = 0;
    for (const CdlRay& ray : RaysOf(model, 1, {.azimuth_deg = -40, .azimuth_spread_deg = 2})) {
      const double azimuth =
          std::asin(ray.horizontal / std::sqrt(1 - ray.vertical * ray.vertical)) * 180 / kPi;
      power += PowerOf(ray);
      mean += PowerOf(ray) * azimuth;
      square += PowerOf(ray) * azimuth * azimuth;
    }
    EXPECT_NEAR(power, 1, 1e-4);
    EXPECT_NEAR(mean, -40, 1);
    // Only roughly: the elements' pattern weakens the rays that lie far out, and the model's own
    // spread is taken on a circle, which understates them.
    EXPECT_NEAR(std::sqrt(square - mean * mean), 2, 0.8);
  }
}

// Equation 7.5-22, ray by ray and in double precision.
TEST(CdlChannel, IsTheSumOfItsRaysAtAnySlot) {
  const CdlParameters p{.model = CdlModel::kD,
                        .delay_spread_ns = 100,
                        .max_doppler_hz = 10,
                        .array = {.panels = 2, .columns = 2, .rows = 2},
                        .rx_antennas = 3,
                        .tx_ports = 16,
                        .numerology = 1,
                        .prbs = 24};
  const std::vector<CdlRay> rays = RaysOf(p.model, 2, {.azimuth_deg = 25});
  CdlChannel channel(p, rays);
  ASSERT_EQ(channel.subband_prbs(), 4);
  for (const int slot : {1002, -7, 5, 1003, 300, 1002}) {
    const int subband = (slot + 12) % 6;
    const std::span<const Gain> h = channel.MatrixAt(slot, subband);
    for (int i = 0; i < 3 * 16; ++i) {
      const int antenna = i / 16;
      const int pair = antenna / 2;
      const int column = i / 8 % 2 * 3 + i / 2 % 2;  // In half wavelengths.
      std::complex<double> sum = 0;
      for (const CdlRay& ray : rays) {
        const double delay = ClustersOf(p.model).clusters[ray.cluster].normalized_delay * 100e-9;
        const double cycles =
            (column * ray.horizontal + i % 2 * ray.vertical + pair * ray.along_ue) / 2 +
            10 * ray.along_motion * slot * 0.5e-3 - (4 * subband + 2) * 360e3 * delay;
        sum += std::complex<double>(ray.gains[antenna % 2][i / 4 % 2]) *
               std::polar(1.0, 2 * kPi * cycles);
      }
      ASSERT_LT(std::abs(sum - std::complex<double>(h[i])), 0.005) << slot << " " << i;
    }
  }
}

TEST(CdlChannel, HasAMeanGainOfOne) {
  double gain = 0;
  for (int seed = 0; seed < 40; ++seed) {
    CdlChannel channel({.model = CdlModel::kC,
                        .delay_spread_ns = 1000,
                        .array = {.columns = 2},
                        .rx_antennas = 2,
                        .tx_ports = 4,
                        .prbs = 20},
                       RaysOf(CdlModel::kC, seed, {.azimuth_deg = 50}));
    for (int subband = 0; subband < 10; ++subband) gain += channel.MeanPortGain(0, subband) / 800;
  }
  EXPECT_NEAR(gain, 1, 0.08);
}

TEST(CdlChannel, FewerPortsDriveNeighboursInAColumn) {
  const std::vector<CdlRay> rays = RaysOf(CdlModel::kA, 3);
  const auto first_row = [&](AntennaArray array, int ports) {
    CdlChannel channel({.array = array, .tx_ports = ports}, rays);
    const std::span<const Gain> h = channel.MatrixAt(0, 0);
    return std::vector(h.begin(), h.end());
  };
  const auto expect_sum = [](Gain port, const std::vector<Gain>& all, int first, int count) {
    Gain sum = 0;
    for (int i = first; i < first + count; ++i) sum += all[i];
    EXPECT_LT(std::abs(port - sum / std::sqrt(1.0F * count)), 1e-4) << first;
  };
  const std::vector<Gain> all = first_row({1, 8, 4}, 64);
  const std::vector<Gain> half = first_row({1, 8, 4}, 32);
  for (int port = 0; port < 32; ++port) expect_sum(half[port], all, 2 * port, 2);
  const std::vector<Gain> three = first_row({1, 8, 4}, 3);
  for (int port = 0; port < 3; ++port) expect_sum(three[port], all, port == 2 ? 32 : 4 * port, 4);

  const std::vector<Gain> panels = first_row({2, 4, 1}, 16);
  const std::vector<Gain> shared = first_row({2, 4, 1}, 8);
  for (int port = 0; port < 8; ++port) expect_sum(shared[port], panels, port / 2 * 4 + port % 2, 1);
}

// Beam b of 8 columns points to where the cosine with the row is -b / 4.
TEST(PortMap, ABeamformedPortTakesAllOfAWaveFromItsDirection) {
  const PortMap map({.columns = 8, .rows = 2, .beamformed_ports = true}, 32);
  for (int beam = 0; beam < 4; ++beam) {
    Gain responses[16];
    map.Respond(-beam / 4.0, 0, responses);
    for (int pair = 0; pair < 16; ++pair) {
      EXPECT_NEAR(std::norm(responses[pair]), pair == beam ? 16 : 0, 1e-3);
    }
  }
}

TEST(ReverseChannel, IsTheTransposeOnTheChosenAntennas) {
  CdlChannel forward(
      {.max_doppler_hz = 100, .array = {.columns = 4}, .rx_antennas = 4, .tx_ports = 8},
      RaysOf(CdlModel::kA, 4));
  const int antennas[] = {2, 1};
  ReverseChannel reverse(forward, 2, ReverseChannel::Selection(4, antennas));
  for (int i = 0; i < 16; ++i) {
    EXPECT_EQ(reverse.MatrixAt(9, 0)[i], forward.MatrixAt(9, 0)[antennas[i % 2] * 8 + i / 2]);
  }
  reverse.set_weights({0, 0, 0, 0, 0, 0, {0, 2}, 0});
  EXPECT_EQ(reverse.MatrixAt(9, 0)[0], Gain(0, 2) * forward.MatrixAt(9, 0)[24]);
}

}  // namespace
}  // namespace nrsched::sim
