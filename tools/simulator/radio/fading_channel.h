// A MIMO channel that varies in time and frequency: a tapped delay line of TR 38.901 7.7.2 with the
// Kronecker antenna correlation of TS 38.101-4 B.2.3.1.
//
// Each Rayleigh tap is a sum of sinusoids with Gaussian amplitudes, whose Doppler shifts give the
// classical spectrum. The channel is thus a function of time: only the slots and subbands that are
// asked for are computed, and the order of asking changes nothing.
//
//   FadingChannel channel({.profile = DelayProfile::kTdlA, .rx_antennas = 4, .tx_ports = 4},
//   random); const Gram& gram = channel.GramAt(slot, channel.SubbandOf(prb));
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "tools/simulator/radio/delay_profile.h"
#include "tools/simulator/radio/mmse.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

struct FadingParameters {
  DelayProfile profile = DelayProfile::kAwgn;
  double delay_spread_ns = 30;
  double max_doppler_hz = 0;
  int rx_antennas = 1;
  int tx_ports = 1;  // Up to kMaxPorts.
  // Between the two outermost antennas of a uniform linear array: alpha or beta of B.2.3.1.1.
  double rx_correlation = 0;
  double tx_correlation = 0;
  int numerology = 0;
  int prbs = 1;
};

// The mean power gain from a port to an antenna is 1.
class FadingChannel {
 public:
  FadingChannel(const FadingParameters& parameters, Random random);

  int rx_antennas() const { return parameters_.rx_antennas; }
  int tx_ports() const { return parameters_.tx_ports; }
  int prbs() const { return parameters_.prbs; }

  // The channel is constant over a subband and a slot. Subbands are narrow beside the coherence
  // bandwidth, and there is only one without delay spread.
  int subband_prbs() const { return subband_prbs_; }
  int SubbandOf(int prb) const { return prb / subband_prbs_; }

  // Element antenna * tx_ports + port. Valid until the next call.
  std::span<const std::complex<float>> MatrixAt(int64_t slot, int subband);
  const Gram& GramAt(int64_t slot, int subband);

 private:
  struct Ray {
    int tap;
    double cycles_per_slot;
  };

  void AddRay(int tap, double doppler_hz, std::span<const std::complex<float>> amplitudes);
  void MoveTo(int64_t slot);

  FadingParameters parameters_;
  int links_;
  int subband_prbs_;
  bool varies_ = false;
  std::vector<Ray> rays_;
  std::vector<std::complex<float>> ray_amplitudes_;  // By ray, then link.
  std::vector<std::complex<float>> tap_phases_;      // By subband, then tap.

  std::optional<int64_t> slot_;
  std::vector<std::complex<float>> tap_gains_;  // In slot_: by tap, then link.
  std::vector<std::complex<float>> matrix_;
  int gram_subband_ = -1;  // Of gram_, in slot_.
  Gram gram_;
};

}  // namespace nrsched::sim
