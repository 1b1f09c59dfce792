// Resource allocation type 1 (TS 38.214 5.1.2.2.2 and 6.1.2.2.2). Runs count from the start of the
// range that the field addresses, which is usually the BWP.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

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
// It is below `size` only if size alignment or hopping has taken bits of the field.
constexpr int LongestRunForRivBits(int size, int bits) {
  if (bits >= RivBits(size)) return size;
  // Up to half the range, the largest RIV of length L is L * (size - 1).
  return std::min(((1 << bits) - 1) / (size - 1), size / 2 + 1);
}

// N_UL,hop, which selects one of two or four offsets (TS 38.214 6.3.1, TS 38.213 Table 8.3-1).
constexpr int HoppingBits(int bwp_size) { return bwp_size < 50 ? 1 : 2; }

// The `riv_bits` bits of type 1 for a PUSCH that hops: the offset's place in its list, then the RIV
// (TS 38.212 7.3.1.1.2). Nothing if the rest is too short for the RIV; LongestRunForRivBits() gives
// the lengths that always fit.
constexpr std::optional<uint32_t> HoppingRiv(int riv_bits, int hopping_bits, int offset_index,
                                             uint32_t riv) {
  const int rest = riv_bits - hopping_bits;
  if (rest < 0 || riv >> rest != 0) return std::nullopt;
  return offset_index << rest | riv;
}

}  // namespace nrsched::phy
