// Resource allocation type 1 (TS 38.214 5.1.2.2.2 and 6.1.2.2.2). Runs count from the start of the
// range that the field addresses, which is usually the BWP.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// For a run of at least one resource block within `size` of them.
constexpr uint32_t Riv(int size, PrbInterval run) {
  return run.length - 1 <= size >> 1 ? size * (run.length - 1) + run.start
                                     : size * (size - run.length + 1) + (size - 1 - run.start);
}

// TS 38.212 7.3.1.1.1.
constexpr int RivBits(int size) { return BitsFor(size * (size + 1) / 2); }

// K, for a fallback DCI in a UE-specific search space whose size comes from `initial_size`.
constexpr int RivScale(int active_size, int initial_size) {
  int k = 1;
  while (k < 8 && 2 * k * initial_size <= active_size) k *= 2;
  return k;
}

// The start and length of `run` are multiples of `scale`, and it ends within scale * initial_size.
constexpr uint32_t ScaledRiv(int initial_size, int scale, PrbInterval run) {
  const int shift = std::countr_zero(static_cast<unsigned>(scale));
  return Riv(initial_size, PrbInterval::Of(run.start >> shift, run.length >> shift));
}

// The greatest length up to which every run, wherever it starts, has a RIV that fits `bits` bits.
// It is below `size` only if size alignment truncated the field.
constexpr int LongestRunForRivBits(int size, int bits) {
  if (bits >= RivBits(size)) return size;
  // Up to half the range, the largest RIV of length L is L * (size - 1).
  return std::min(((1 << bits) - 1) / (size - 1), size / 2 + 1);
}

}  // namespace nrsched::phy
