// The vector forms of quantization.h. In all of them D is a tag of int32_t, and products of fields
// may use the sign bit.
#if defined(NRSCHED_TBS_QUANTIZATION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_TBS_QUANTIZATION_INL_H_
#undef NRSCHED_TBS_QUANTIZATION_INL_H_
#else
#define NRSCHED_TBS_QUANTIZATION_INL_H_
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/simd/batch-inl.h"
#include "phy_procs/tbs/internal/quantization.h"
#include "phy_procs/tbs/tbs.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

namespace spec = tbs_internal;

template <class D>
using Floats = hn::Vec<hn::RebindToFloat<D>>;

// A float has 23 bits of fraction, of which step 4 keeps 5. Adding this to its bits moves to the
// next value of N'_info, also across a power of two.
inline constexpr int32_t kLargeStepBits = 1 << 18;

// Adding this to a smaller float that is not negative rounds it and leaves it in the fraction.
inline constexpr float kIntegerBias = 1 << 23;

template <class D>
HWY_INLINE hn::Vec<D> Unbias(D d, Floats<D> biased) {
  return hn::And(hn::BitCast(d, biased), hn::Set(d, (1 << 23) - 1));
}

template <class D, class V = hn::Vec<D>>
HWY_INLINE V ShiftRightUnsigned(D d, V v, V bits) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(d, hn::Shr(hn::BitCast(du, v), hn::BitCast(du, bits)));
}

template <class D, class V = hn::Vec<D>>
HWY_INLINE V Times(D d, V a, V b) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(d, hn::Mul(hn::BitCast(du, a), hn::BitCast(du, b)));
}

template <class D, class V = hn::Vec<D>>
HWY_INLINE V Plus(D d, V a, V b) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(d, hn::Add(hn::BitCast(du, a), hn::BitCast(du, b)));
}

template <class D>
HWY_INLINE hn::Vec<D> LoadRePerPrb(D d, const uint8_t* re_per_prb) {
  return hn::Min(LoadWidened(d, re_per_prb), hn::Set(d, kMaxTbsRePerPrb));
}

// The shift from the product of the fields to N_info.
template <class D>
HWY_INLINE hn::Vec<D> LoadShift(D d, std::span<const uint8_t> tb_scaling, size_t i) {
  const auto shift = hn::Set(d, spec::kRateShift);
  return tb_scaling.empty() ? shift : hn::Add(shift, LoadWidened(d, &tb_scaling[i]));
}

template <class D>
HWY_INLINE void StoreTbs(hn::Vec<D> tbs, D /*d*/, uint32_t* out) {
  const hn::RebindToUnsigned<D> du;
  hn::StoreU(hn::BitCast(du, tbs), du, out);
}

// N'_info of step 4 from floor(N_info), but for its lower limit.
template <class D>
HWY_INLINE Floats<D> RoundLargeInfo(D d, hn::Vec<D> info) {
  const hn::RebindToFloat<D> df;
  const auto bits = hn::BitCast(d, hn::ConvertTo(df, hn::Sub(info, hn::Set(d, 24))));
  const auto raised = hn::Add(bits, hn::Set(d, kLargeStepBits / 2));
  return hn::BitCast(df, hn::And(raised, hn::Set(d, -kLargeStepBits)));
}

// C of step 4, and N'_info + 24 in bytes.
template <class D>
HWY_INLINE Floats<D> CodeBlocks(D d, Floats<D> quantized, hn::Vec<D> rate, Floats<D>& bytes) {
  // Reciprocals a little too low: by more than the rounding errors, so that an exact multiple stays
  // at or below its integer, and by less than one byte in 2^20, so that nothing else reaches it.
  constexpr double kLow = 8 * (1 - 1.0 / (1 << 21));
  const hn::RebindToFloat<D> df;
  const auto per_byte =
      hn::IfThenElse(hn::RebindMask(df, hn::Gt(rate, hn::Set(d, spec::kQuarterRate))),
                     hn::Set(df, static_cast<float>(kLow / spec::kHighRateBlockBits)),
                     hn::Set(df, static_cast<float>(kLow / spec::kLowRateBlockBits)));
  bytes = hn::MulAdd(quantized, hn::Set(df, 0.125F), hn::Set(df, 3));
  return hn::Ceil(hn::Mul(bytes, per_byte));
}

// The end of step 4. Writes its C.
template <class D>
HWY_INLINE hn::Vec<D> LargeTbs(D d, Floats<D> quantized, hn::Vec<D> rate, Floats<D>& blocks) {
  const hn::RebindToFloat<D> df;
  auto bytes = hn::Zero(df);
  blocks = CodeBlocks(d, quantized, rate, bytes);
  return Unbias(d, hn::MulAdd(hn::Mul(blocks, hn::Set(df, 8)), hn::Ceil(hn::Div(bytes, blocks)),
                              hn::Set(df, kIntegerBias - 24)));
}

// Steps 3 and 4 for N_info = scaled / 2^shift. `blocks` is meaningful for sizes above 3824.
template <class D, class V = hn::Vec<D>>
HWY_INLINE V Quantize(D d, V scaled, V shift, V rate, Floats<D>& blocks) {
  const hn::RebindToFloat<D> df;
  const V limit = hn::Set(d, spec::kMaxSmallTbs);
  const V info = ShiftRightUnsigned(d, scaled, shift);
  const auto quantized = hn::Max(RoundLargeInfo(d, info), hn::Set(df, spec::kMinLargeInfo));
  const V large = LargeTbs(d, quantized, rate, blocks);
  if (hn::AllTrue(d, hn::Gt(info, limit))) return large;

  const V small =
      hn::GatherIndex(d, spec::kSmallTbsByInfo.data(), hn::ShiftRight<3>(hn::Min(info, limit)));
  const V just_below = ShiftRightUnsigned(d, Plus(d, scaled, hn::Set(d, -1)), shift);
  return hn::IfThenZeroElse(hn::Eq(scaled, hn::Zero(d)),
                            hn::IfThenElse(hn::Lt(just_below, limit), small, large));
}

// The vector form of LeastScaledInfo: N_info must reach the result, or pass it where `strict` is
// -1.
template <class D, class V = hn::Vec<D>>
HWY_INLINE V LeastInfo(D d, V bytes, V rate, V& strict) {
  const hn::RebindToFloat<D> df;
  const V bits = hn::ShiftLeft<3>(bytes);
  const V lowest = hn::BitCast(d, hn::Set(df, spec::kMinLargeInfo));
  const V below = hn::Max(
      hn::And(hn::BitCast(d, hn::ConvertTo(df, bits)), hn::Set(d, -kLargeStepBits)), lowest);
  auto blocks = hn::Zero(df);
  const auto too_few = hn::Lt(LargeTbs(d, hn::BitCast(df, below), rate, blocks), bits);
  const V quantized = hn::Add(below, hn::IfThenElseZero(too_few, hn::Set(d, kLargeStepBits)));
  const auto tie = hn::BitCast(df, hn::Sub(quantized, hn::Set(d, kLargeStepBits / 2)));
  const auto is_lowest = hn::Eq(quantized, lowest);
  const V large = hn::IfThenElse(is_lowest, hn::Set(d, spec::kMaxSmallTbs),
                                 Unbias(d, hn::Add(tie, hn::Set(df, kIntegerBias + 24))));

  const V small_bytes = hn::Set(d, spec::kMaxSmallTbs / 8);
  const auto is_large = hn::Gt(bytes, small_bytes);
  strict = hn::VecFromMask(d, hn::And(is_large, is_lowest));
  if (hn::AllTrue(d, is_large)) return large;
  return hn::IfThenElse(
      is_large, large,
      hn::GatherIndex(d, spec::kSmallInfoByBytes.data(), hn::Min(bytes, small_bytes)));
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
