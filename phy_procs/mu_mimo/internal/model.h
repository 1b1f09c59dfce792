// What pairing and the weights must agree on. All of it is the project's own choice.
#pragma once

#include <algorithm>

#include "phy_procs/mu_mimo/member.h"

namespace nrsched::phy::mu_internal {

struct alignas(64) Square {
  float re[kMaxMuLayers][kMaxMuLayers];
  float im[kMaxMuLayers][kMaxMuLayers];
};

// Gains count from -60 to 50 dB. Above that, rounding would pass for a difference between two equal
// columns.
inline constexpr float kMinCountedGain = 1e-6F;
inline constexpr float kMaxCountedGain = 1e5F;

// Of zero-forcing. The power of a weight has the square of the inverse in it, and so needs more
// room than the MMSE receiver does.
inline constexpr float kMinRegulariser = 1.0F / 512;
inline constexpr float kMaxRegulariser = 256;

// NaN gives `low`.
constexpr float Within(float value, float low, float high) {
  return value > low ? std::min(value, high) : low;
}

inline float InverseGain(const MuChannel& channel, int subband, int column) {
  const float gain = channel.beams.gain(subband, column) * channel.gain_scale;
  return 1 / Within(gain, kMinCountedGain, kMaxCountedGain);
}

// What a layer hears of each layer of another UE through the error of its channel, over its gain.
inline float Leakage(const MuChannel& channel) {
  const float leakage = channel.error / static_cast<float>(channel.beams.ports());
  return leakage < 1 ? std::max(leakage, 0.0F) : 1;
}

// Noise and leakage over the power that a layer would receive if it had its column to itself, when
// its UE has `rank` of the group's `layers`.
constexpr float DownlinkNoise(float inverse_gain, float leakage, int rank, int layers) {
  return inverse_gain * static_cast<float>(layers) + leakage * static_cast<float>(layers - rank);
}
constexpr float UplinkNoise(float inverse_gain, int rank) {
  return inverse_gain * static_cast<float>(rank);
}

constexpr float DownlinkRegulariser(float noise) {
  return std::clamp(noise, kMinRegulariser, kMaxRegulariser);
}

}  // namespace nrsched::phy::mu_internal
