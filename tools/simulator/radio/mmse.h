// The SINR of each layer behind a linear MMSE receiver in white noise.
//
//   const LayerSinrs sinrs = MmseSinrs(channel.GramAt(slot, subband), precoder, snr);
#pragma once

#include <array>
#include <complex>
#include <span>

namespace nrsched::sim {

inline constexpr int kMaxPorts = 4;

// H^H H of a channel H: all that the SINRs depend on, however many antennas receive.
struct Gram {
  int ports = 0;
  std::complex<double> at[kMaxPorts][kMaxPorts];

  // The power that all antennas receive from one port, averaged over the ports.
  double MeanPortGain() const;
};

// `channel` holds element antenna * ports + port.
Gram GramOf(std::span<const std::complex<float>> channel, int ports);

// Maps layers onto the first `ports` ports of a channel.
struct Precoder {
  int ports = 1;
  int layers = 1;
  std::complex<float> at[kMaxPorts][kMaxPorts] = {{1}};  // By port, then layer.

  // `weights` holds element port * layers + layer. Without weights, layer n goes to port n.
  static Precoder Of(std::span<const std::complex<float>> weights, int layers);
};

using LayerSinrs = std::array<double, kMaxPorts>;

// `snr` is the ratio of powers at one antenna for a channel gain and a precoder power of 1.
LayerSinrs MmseSinrs(const Gram& gram, const Precoder& precoder, double snr);

}  // namespace nrsched::sim
