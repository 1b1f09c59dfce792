// The bandwidths that transform precoding allows: 2^a * 3^b * 5^c resource blocks (TS 38.211
// 6.3.1.4).
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

constexpr bool IsTransformPrecodingSize(int prbs) {
  if (prbs < 1) return false;
  for (const int factor : {2, 3, 5}) {
    while (prbs % factor == 0) prbs /= factor;
  }
  return prbs == 1;
}

namespace internal {

constexpr std::array<uint16_t, kMaxPrbs + 1> NearestTransformPrecodingSizes(int step) {
  std::array<uint16_t, kMaxPrbs + 1> sizes{};
  for (int prbs = 0; prbs <= kMaxPrbs; ++prbs) {
    int size = prbs;
    while (size + step >= 0 && !IsTransformPrecodingSize(size)) size += step;
    sizes[prbs] = size;
  }
  return sizes;
}

inline constexpr auto kTransformPrecodingSizeBelow = NearestTransformPrecodingSizes(-1);
inline constexpr auto kTransformPrecodingSizeAbove = NearestTransformPrecodingSizes(1);

}  // namespace internal

// For 0 to kMaxPrbs; 0 for 0.
constexpr int TransformPrecodingSizeAtMost(int prbs) {
  return internal::kTransformPrecodingSizeBelow[prbs];
}

// For 0 to kMaxPrbs. Above 270 it is 288, which no carrier holds.
constexpr int TransformPrecodingSizeAtLeast(int prbs) {
  return internal::kTransformPrecodingSizeAbove[prbs];
}

}  // namespace nrsched::phy
