// The Type I single-panel precoders of TS 38.214 5.2.2.2.1 for 1, 2 and 4 CSI-RS ports.
#pragma once

#include <complex>
#include <cstdint>
#include <span>

namespace nrsched::phy {

// With 4 ports N2 is 1, so there is no i_1,2.
struct Type1Pmi {
  uint8_t ports = 1;
  uint8_t codebook_mode = 1;  // 1 or 2.
  uint8_t layers = 1;
  uint8_t i11 = 0;
  uint8_t i13 = 0;
  uint8_t i2 = 0;  // With 2 ports, the codebook index.
};

// The matrix in constant storage: element port * layers + layer, with a total power of 1. Empty if
// the codebook has no such entry; an index that the codebook does not use must be 0.
std::span<const std::complex<float>> Type1Precoder(const Type1Pmi& pmi);

}  // namespace nrsched::phy
