#include "tools/simulator/radio/fading_channel.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

// Own choice: a subband is at most an eighth of 1 / delay spread wide, and 2 to 16 PRBs.
Channel::Shape ShapeOf(const FadingParameters& p) {
  const double widest = 1 / (8 * p.delay_spread_ns * 1e-9 * (180e3 * (1 << p.numerology)));
  return {.rx_antennas = p.rx_antennas,
          .tx_ports = p.tx_ports,
          .prbs = p.prbs,
          .subband_prbs = Taps(p.profile).size() == 1
                              ? p.prbs
                              : static_cast<int>(std::clamp(widest, 2.0, 16.0)),
          .varies = p.profile != DelayProfile::kAwgn && p.max_doppler_hz > 0};
}

// The lower Cholesky factor, by rows, of the correlation matrix of a uniform linear array, whose
// element (i, j) is correlation^(((i - j) / (n - 1))^2). The matrix is all but singular at high
// correlation, so a little is added to its diagonal, as in TS 38.101-4 B.2.3.1.2.
std::vector<double> CorrelationRoot(int n, double correlation) {
  constexpr double kLoading = 1e-4;
  std::vector<double> root(n * n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) {
      const double distance = i == j ? 0 : static_cast<double>(i - j) / (n - 1);
      double rest = i == j ? 1 : std::pow(correlation, distance * distance) / (1 + kLoading);
      for (int k = 0; k < j; ++k) rest -= root[i * n + k] * root[j * n + k];
      root[i * n + j] = i == j ? std::sqrt(rest) : rest / root[j * n + j];
    }
  }
  return root;
}

// Correlates, in place, the n values that lie `stride` apart.
void Correlate(const std::vector<double>& root, int n, int stride, Gain* values) {
  for (int i = n - 1; i >= 0; --i) {
    Gain sum = 0;
    for (int k = 0; k <= i; ++k) sum += static_cast<float>(root[i * n + k]) * values[k * stride];
    values[i * stride] = sum;
  }
}

// Own choices. Without fading, the matrix has orthogonal rows or columns, so that every rank works.
// A line of sight is a plane wave from a random direction at each end.
std::vector<Gain> SpecularMatrix(const FadingParameters& p, Random& random) {
  const double arrival = random.Uniform();
  const double departure = random.Uniform();
  const double order = std::max(p.rx_antennas, p.tx_ports);
  std::vector<Gain> matrix;
  for (int r = 0; r < p.rx_antennas; ++r) {
    for (int t = 0; t < p.tx_ports; ++t) {
      // A chirp spreads each column evenly over all those of the plain matrix.
      const double turn = p.turned ? r * r / (2.0 * p.rx_antennas) : 0;
      matrix.push_back(Phasor(p.profile == DelayProfile::kAwgn ? r * t / order + turn
                                                               : r * arrival + t * departure));
    }
  }
  return matrix;
}

void ScaleToPower(double power, std::vector<Gain>& gains) {
  double sum = 0;
  for (const Gain gain : gains) sum += std::norm(gain);
  for (Gain& gain : gains) gain *= static_cast<float>(std::sqrt(power / sum));
}

}  // namespace

FadingChannel::FadingChannel(const FadingParameters& parameters, Random random)
    : Channel(ShapeOf(parameters)),
      parameters_(parameters),
      links_(parameters.rx_antennas * parameters.tx_ports) {
  const FadingParameters& p = parameters_;
  const std::span<const Tap> taps = Taps(p.profile);
  const int num_taps = static_cast<int>(taps.size());

  const double prb_hz = 180e3 * (1 << p.numerology);
  for (int first = 0; first < p.prbs; first += subband_prbs()) {
    const double hz = (first + subband_prbs() / 2.0) * prb_hz;
    for (const Tap& tap : taps) {
      tap_phases_.push_back(Phasor(-hz * tap.normalized_delay * p.delay_spread_ns * 1e-9));
    }
  }

  double total_power = 0;
  for (const Tap& tap : taps) total_power += FromDb(tap.power_db);
  const std::vector<double> rx_root = CorrelationRoot(p.rx_antennas, p.rx_correlation);
  const std::vector<double> tx_root = CorrelationRoot(p.tx_ports, p.tx_correlation);
  const int rays_per_tap = std::max(4, 64 / num_taps);
  for (int t = 0; t < num_taps; ++t) {
    const double power = links_ * FromDb(taps[t].power_db) / total_power;
    if (taps[t].line_of_sight) {
      std::vector<Gain> matrix = SpecularMatrix(p, random);
      ScaleToPower(power, matrix);
      AddRay(t, p.profile == DelayProfile::kAwgn ? 0 : 0.7 * p.max_doppler_hz, matrix);  // 7.7.2
      continue;
    }
    std::vector<Gain> gains(rays_per_tap * links_);
    for (Gain& gain : gains) gain = random.ComplexGaussian();
    for (int ray = 0; ray < rays_per_tap; ++ray) {
      Gain* matrix = &gains[ray * links_];
      for (int port = 0; port < p.tx_ports; ++port) {
        Correlate(rx_root, p.rx_antennas, p.tx_ports, matrix + port);
      }
      for (int row = 0; row < links_; row += p.tx_ports) {
        Correlate(tx_root, p.tx_ports, 1, matrix + row);
      }
    }
    ScaleToPower(power, gains);
    for (int ray = 0; ray < rays_per_tap; ++ray) {
      // One angle of arrival from each equal part of a half circle.
      const double angle = std::numbers::pi * (ray + random.Uniform()) / rays_per_tap;
      AddRay(t, p.max_doppler_hz * std::cos(angle), std::span(gains).subspan(ray * links_, links_));
    }
  }
  tap_gains_.resize(num_taps * links_);
  ray_phases_.resize(rays_.size());
}

void FadingChannel::AddRay(int tap, double doppler_hz, std::span<const Gain> amplitudes) {
  rays_.push_back({tap, doppler_hz * 1e-3 / (1 << parameters_.numerology)});
  ray_amplitudes_.insert(ray_amplitudes_.end(), amplitudes.begin(), amplitudes.end());
}

void FadingChannel::MoveTo(int64_t slot) {
  if (slot == slot_) return;
  slot_ = slot;
  size_t first = 0;
  for (size_t ray = 0; ray < rays_.size(); ++ray) {
    ray_phases_[ray] = Phasor(rays_[ray].cycles_per_slot * static_cast<double>(slot));
    const int tap = rays_[ray].tap;
    if (ray + 1 < rays_.size() && rays_[ray + 1].tap == tap) continue;
    WeightedSum(std::span(ray_phases_).subspan(first, ray + 1 - first),
                &ray_amplitudes_[first * links_],
                std::span(tap_gains_).subspan(static_cast<size_t>(tap) * links_, links_));
    first = ray + 1;
  }
}

void FadingChannel::Compute(int64_t slot, int subband, std::span<Gain> matrix) {
  MoveTo(slot);
  const size_t taps = tap_gains_.size() / links_;
  WeightedSum(std::span(tap_phases_).subspan(subband * taps, taps), tap_gains_.data(), matrix);
}

}  // namespace nrsched::sim
