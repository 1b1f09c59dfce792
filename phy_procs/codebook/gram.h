// The first step of the uplink codebook search: reduces an SRS channel matrix H, whatever its
// number of receive ports, to H^H H / noise variance, which is all that an MMSE receiver's SINR
// depends on.
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <array>
#include <complex>
#include <span>

namespace nrsched::phy {

inline constexpr int kMaxSrsRxPorts = 64;
inline constexpr int kMaxSrsPorts = 8;

// A Hermitian matrix G of up to 4 x 4 in 16 reals. For row <= column, values[4 * row + column] is
// the real part of G(row, column); for row < column, values[4 * column + row] is its imaginary
// part. Rows and columns of absent ports are zero. A matrix of 5 to 8 ports is packed likewise,
// with rows of 8, into the 64 reals of four Grams in a row.
struct Gram {
  std::array<float, 16> values;
};

constexpr int GramsPerMatrix(int srs_ports) { return srs_ports > 4 ? 4 : 1; }

// The trace of a Gram matrix, 90 dB, to which stronger channels are scaled down.
inline constexpr float kMaxGramTrace = 1e9F;

// Channel matrices of one shape: the subbands of one SRS resource, or the channels of many UEs.
struct SrsChannels {
  int rx_ports = 1;   // 1 to 64.
  int srs_ports = 1;  // 1 to 8. For non-codebook transmission, a port for each SRS resource.
  // By matrix, then receive port, then SRS port.
  std::span<const std::complex<float>> h;
  // Linear, per receive port: one value for each matrix, or one for all.
  std::span<const float> noise_variance;
};

// Reduces the first grams.size() / GramsPerMatrix(srs_ports) matrices. A matrix that is not finite,
// or whose noise variance is not positive and finite, gives a zero Gram matrix; so do all if the
// shape is not allowed, a span is too short or `grams` ends inside a matrix. Returns whether there
// was no such fault.
bool ComputeGrams(const SrsChannels& channels, std::span<Gram> grams);

}  // namespace nrsched::phy
