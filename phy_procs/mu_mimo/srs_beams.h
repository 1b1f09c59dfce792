// Beams from a sounded channel.
//
//   ComputeEigenBeams({.ports = 64, .antennas = 4, .h = srs.channel, .noise_variance = noise},
//                     /*rank=*/2, {.first = 0, .count = 18}, beams);
#pragma once

#include <complex>
#include <cstdint>
#include <span>

#include "phy_procs/mu_mimo/beams.h"

namespace nrsched::phy {

inline constexpr int kMaxSoundedAntennas = 8;

struct SoundedChannel {
  int ports = 0;     // The gNB's: those of the beams.
  int antennas = 0;  // The UE's, or its SRS ports: 1 to 8.
  // Matrices H by subband, then port, then antenna, as in SrsIndication.
  std::span<const std::complex<float>> h;
  // Gains are powers over this. If it is not positive and finite, all columns become safe ones.
  float noise_variance = 1;
  // For each subband of the range that is written, which matrix of `h` it takes. If empty, the
  // first subband takes the first matrix, and so on.
  std::span<const uint8_t> matrix_of_subband;
};

// Both functions write the subbands of `range` and leave the others, so a hop may fill its own.
// Columns beyond those asked for become safe ones with gain 0 (see WriteBeam), as do all those of a
// matrix that is zero or not finite. They return false, and write nothing, if the shapes do not
// agree, a span is too short or the beams do not store each subband of the range.

// The downlink's channel is the transpose of H. Writes its `rank` strongest right singular vectors,
// strongest first, with the squared singular values over the noise as gains. A column more than
// 60 dB below the first becomes a safe one, so `rank` may exceed the channel's, or the antennas.
bool ComputeEigenBeams(const SoundedChannel& channel, int rank, SubbandRange range,
                       const Beams& beams);

// Writes the columns of H W, where `w` is by antenna, then layer, and scaled as it is sent. A gain
// is `layers` times the column's power over the noise, as the layers share the UE's power.
bool ComputeUplinkBeams(const SoundedChannel& channel, std::span<const std::complex<float>> w,
                        int layers, SubbandRange range, const Beams& beams);

}  // namespace nrsched::phy
