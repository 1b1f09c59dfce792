// A tapped delay line of TR 38.901 7.7.2 with the Kronecker antenna correlation of TS 38.101-4
// B.2.3.1. Each Rayleigh tap is a sum of sinusoids with Gaussian amplitudes, whose Doppler shifts
// give the classical spectrum.
//
//   FadingChannel channel({.profile = DelayProfile::kTdlA, .rx_antennas = 4}, random);
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "tools/simulator/radio/channel.h"
#include "tools/simulator/radio/delay_profile.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

struct FadingParameters {
  DelayProfile profile = DelayProfile::kAwgn;
  double delay_spread_ns = 30;
  double max_doppler_hz = 0;
  int rx_antennas = 1;
  int tx_ports = 1;
  // Between the two outermost antennas of a uniform linear array: alpha or beta of B.2.3.1.1.
  double rx_correlation = 0;
  double tx_correlation = 0;
  int numerology = 0;
  int prbs = 1;
  // Without fading, it comes from other directions than a channel that lacks this.
  bool turned = false;
};

// The mean power gain from a port to an antenna is 1. Without delay spread there is one subband.
class FadingChannel final : public Channel {
 public:
  FadingChannel(const FadingParameters& parameters, Random random);

 private:
  struct Ray {
    int tap;
    double cycles_per_slot;
  };

  void Compute(int64_t slot, int subband, std::span<Gain> matrix) override;
  void AddRay(int tap, double doppler_hz, std::span<const Gain> amplitudes);
  void MoveTo(int64_t slot);

  FadingParameters parameters_;
  int links_;
  std::vector<Ray> rays_;
  std::vector<Gain> ray_amplitudes_;  // By ray, then link.
  std::vector<Gain> tap_phases_;      // By subband, then tap.

  std::optional<int64_t> slot_;
  std::vector<Gain> ray_phases_;  // In slot_.
  std::vector<Gain> tap_gains_;   // In slot_: by tap, then link.
};

}  // namespace nrsched::sim
