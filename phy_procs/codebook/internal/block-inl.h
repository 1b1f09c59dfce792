// The layout of the uplink search: one subband a lane, and a row of lanes for each real.
#if defined(NRSCHED_CODEBOOK_BLOCK_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_BLOCK_INL_H_
#undef NRSCHED_CODEBOOK_BLOCK_INL_H_
#else
#define NRSCHED_CODEBOOK_BLOCK_INL_H_
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/simd/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

using LaneTag = hn::CappedTag<float, 16>;
using Lanes32 = hn::Vec<LaneTag>;
inline constexpr size_t kMaxLanes = hn::MaxLanes(LaneTag());

// One real for each lane. A Hermitian n x n matrix is n * n rows, packed as Gram is.
using Row = float[kMaxLanes];

// Transposes every 4 x 4 square of four rows that are `stride` apart. That turns rows of one real
// for each lane into quads of four reals of one lane, and back.
HWY_INLINE void TransposeQuads([[maybe_unused]] float* rows, [[maybe_unused]] size_t stride) {
#if HWY_TARGET != HWY_SCALAR
  const LaneTag d;
  const auto row = [&](size_t i) HWY_ATTR { return hn::Load(d, rows + i * stride); };
  const auto even_low = hn::InterleaveLower(d, row(0), row(2));
  const auto odd_low = hn::InterleaveLower(d, row(1), row(3));
  const auto even_high = hn::InterleaveUpper(d, row(0), row(2));
  const auto odd_high = hn::InterleaveUpper(d, row(1), row(3));
  hn::Store(hn::InterleaveLower(d, even_low, odd_low), d, rows);
  hn::Store(hn::InterleaveUpper(d, even_low, odd_low), d, rows + stride);
  hn::Store(hn::InterleaveLower(d, even_high, odd_high), d, rows + 2 * stride);
  hn::Store(hn::InterleaveUpper(d, even_high, odd_high), d, rows + 3 * stride);
#endif
}

// Where the quad of a lane begins in four such rows.
constexpr size_t QuadOf(size_t lane, size_t stride) { return lane % 4 * stride + lane / 4 * 4; }

// Of the sum of a matrix's absolute reals, the share that bounds the rounding error of its pivots.
inline constexpr float kRoundingShare = 5e-7F;

// What stands for the 1 of I beside a matrix whose absolute reals add up to `size`. Above some 55
// dB the rounding error of G rivals the noise, and could pass for a layer of a singular channel.
// Taking a bound of it off the diagonal errs towards fewer layers.
HWY_INLINE Lanes32 GuardedIdentity(Lanes32 size) {
  const LaneTag d;
  const auto error = hn::Mul(size, hn::Set(d, kRoundingShare));
  return hn::Min(hn::Set(d, 1), hn::Sub(hn::Set(d, 1.25F), error));
}

// The Gram matrices of up to 4 ports of up to one vector of subbands.
struct Block {
  // The first reals of a Gram, which hold all of a matrix of that many ports.
  static constexpr size_t RealsOf(int ports) { return ports <= 2 ? 8 : 16; }

  HWY_INLINE void Put(size_t lane, const Gram& subband, size_t count) {
    auto* reals = reinterpret_cast<float*>(gram) + QuadOf(lane, kMaxLanes);
    HWY_UNROLL(4)
    for (size_t i = 0; i < 16; i += 4) {
      if (i == 8 && count == 8) break;
      hwy::CopyBytes<16>(&subband.values[i], reals + i * kMaxLanes);
    }
  }

  // Makes rows of what was put. Clears the lanes from `used` on and those that ComputeGrams cannot
  // have made.
  void Prepare(size_t used, size_t count) {
    const LaneTag d;
    auto size = hn::Zero(d);
    HWY_UNROLL(4)
    for (size_t i = 0; i < 16; i += 4) {
      if (i == 8 && count == 8) break;
      TransposeQuads(reinterpret_cast<float*>(gram) + i * kMaxLanes, kMaxLanes);
      const auto row = [&](size_t j) HWY_ATTR { return hn::Abs(hn::Load(d, gram[i + j])); };
      size = hn::Add(size, hn::Add(hn::Add(row(0), row(1)), hn::Add(row(2), row(3))));
    }
    const auto usable = hn::And(hn::FirstN(d, used), hn::Lt(size, hn::Set(d, 6 * kMaxGramTrace)));
    if (!hn::AllTrue(d, usable)) {
      for (Row& row : gram) hn::Store(hn::IfThenElseZero(usable, hn::Load(d, row)), d, row);
    }
    hn::Store(GuardedIdentity(hn::IfThenElseZero(usable, size)), d, identity);
  }

  HWY_ALIGN Row gram[16] = {};
  HWY_ALIGN Row identity;
};

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
