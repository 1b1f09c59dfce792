// The SINR of each layer behind a linear MMSE receiver in white noise.
//
//   const LayerSinrs sinrs = MmseSinrs(channel.GramAt(slot, subband), precoder, snr);
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "tools/simulator/radio/matrix.h"

namespace nrsched::sim {

inline constexpr int kMaxLayers = 8;  // Of one UE.

using LayerSinrs = std::array<double, kMaxLayers>;

// Appends H W times the root of `snr`, by layer and then antenna. `h` has rows of `ports`.
void AddReceivedLayers(std::span<const Gain> h, int ports, const Weights& w, double snr,
                       std::vector<Gain>& layers);

// Of the first `wanted` of such layers, in noise of power 1. The others interfere.
LayerSinrs MmseSinrs(std::span<const Gain> layers, int antennas, int wanted);

// The rest is a short cut for one UE on a few ports.
inline constexpr int kMaxGramPorts = 4;

// H^H H of a channel H: all that the SINRs depend on, however many antennas receive.
struct Gram {
  int ports = 0;
  std::complex<double> at[kMaxGramPorts][kMaxGramPorts];
};

// Of the first kMaxGramPorts ports. `channel` holds element antenna * ports + port.
Gram GramOf(std::span<const Gain> channel, int ports);

// Maps layers onto the first `ports` ports of a channel.
struct Precoder {
  int ports = 1;
  int layers = 1;
  Gain at[kMaxGramPorts][kMaxGramPorts] = {{1}};  // By port, then layer.

  // `weights` holds element port * layers + layer.
  static Precoder Of(std::span<const Gain> weights, int layers);
};

// `snr` is the ratio of powers at one antenna for a channel gain and a precoder power of 1.
LayerSinrs MmseSinrs(const Gram& gram, const Precoder& precoder, double snr);

}  // namespace nrsched::sim
