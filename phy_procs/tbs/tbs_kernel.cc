// The batch forms of tbs.h and inverse.h. 2048 * N_info fits 32 bits, and every later quantity is
// an integer below 2^24, which a float holds exactly; so the results are exact on every target.
#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/tbs/inverse.h"
#include "phy_procs/tbs/tbs.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/tbs/tbs_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/simd/batch-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

namespace spec = tbs_internal;

// A float has 23 bits of fraction, of which step 4 keeps 5. Adding this to its bits moves to the
// next value of N'_info, also across a power of two.
constexpr int32_t kLargeStepBits = 1 << 18;

// By table and index: the index in the top byte, then rate_x2048, and Qm in the low byte. Reserved
// rows repeat the highest other one.
constexpr auto kPackedMcs = [] {
  std::array<int32_t, size_t{kNumMcsTables} * kNumMcsIndices> packed{};
  for (int i = 0; i < kNumMcsTables * kNumMcsIndices; ++i) {
    const auto table = static_cast<McsTable>(i / kNumMcsIndices);
    const int index = std::min(i % kNumMcsIndices, MaxMcs(table));
    const Mcs mcs = LookUpMcs(table, index);
    packed[i] = index << 24 | mcs.rate_x2048 << 8 | mcs.qm;
  }
  return packed;
}();

// In all below, D is a tag of int32_t; products of fields may use the sign bit.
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
HWY_INLINE V MinusOne(D d, V v) {
  const hn::RebindToUnsigned<D> du;
  return hn::BitCast(d, hn::Sub(hn::BitCast(du, v), hn::Set(du, 1)));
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

template <class D, class V = hn::Vec<D>>
HWY_INLINE void LoadMcs(D d, const McsTable* table, const uint8_t* wanted, V& index, V& qm,
                        V& rate) {
  const V row = hn::Add(hn::ShiftLeft<5>(LoadWidened(d, reinterpret_cast<const uint8_t*>(table))),
                        hn::Min(LoadWidened(d, wanted), hn::Set(d, kNumMcsIndices - 1)));
  const V packed = hn::GatherIndex(d, kPackedMcs.data(), row);
  index = hn::ShiftRight<24>(packed);
  rate = hn::And(hn::ShiftRight<8>(packed), hn::Set(d, 0xffff));
  qm = hn::And(packed, hn::Set(d, 0xff));
}

// The end of step 4, and its C.
template <class D, class F>
HWY_INLINE F LargeTbs(D d, F quantized, hn::Vec<D> rate, F& blocks) {
  const hn::RebindToFloat<D> df;
  const auto high_rate = hn::RebindMask(df, hn::Gt(rate, hn::Set(d, spec::kQuarterRate)));
  const F per_bit = hn::IfThenElse(high_rate, hn::Set(df, 1.0F / spec::kHighRateBlockBits),
                                   hn::Set(df, 1.0F / spec::kLowRateBlockBits));
  // Both sides of this quotient are multiples of 8, so taking 4 off keeps its ceiling and moves it
  // away from every integer by far more than the rounding error.
  blocks = hn::Ceil(hn::Mul(hn::Add(quantized, hn::Set(df, 24 - 4)), per_bit));
  const F bytes = hn::MulAdd(quantized, hn::Set(df, 0.125F), hn::Set(df, 3));
  return hn::MulAdd(hn::Mul(blocks, hn::Set(df, 8)), hn::Ceil(hn::Div(bytes, blocks)),
                    hn::Set(df, -24));
}

// Steps 3 and 4 for N_info = scaled / 2^shift. `blocks` is meaningful for sizes above 3824.
template <class D, class V = hn::Vec<D>, class F>
HWY_INLINE V Quantize(D d, V scaled, V shift, V rate, F& blocks) {
  const hn::RebindToFloat<D> df;
  const V limit = hn::Set(d, spec::kMaxSmallTbs);
  const V info = ShiftRightUnsigned(d, scaled, shift);
  const V small =
      hn::GatherIndex(d, spec::kSmallTbsByInfo.data(), hn::ShiftRight<3>(hn::Min(info, limit)));

  const V bits = hn::BitCast(d, hn::ConvertTo(df, hn::Sub(info, hn::Set(d, 24))));
  const V rounded =
      hn::And(hn::Add(bits, hn::Set(d, kLargeStepBits / 2)), hn::Set(d, -kLargeStepBits));
  const F quantized = hn::Max(hn::BitCast(df, rounded), hn::Set(df, spec::kMinLargeInfo));
  const V large = hn::ConvertTo(d, LargeTbs(d, quantized, rate, blocks));

  const auto is_small = hn::Lt(ShiftRightUnsigned(d, MinusOne(d, scaled), shift), limit);
  return hn::IfThenZeroElse(hn::Eq(scaled, hn::Zero(d)), hn::IfThenElse(is_small, small, large));
}

template <class D>
HWY_INLINE void StoreTbs(hn::Vec<D> tbs, D /*d*/, uint32_t* out) {
  const hn::RebindToUnsigned<D> du;
  hn::StoreU(hn::BitCast(du, tbs), du, out);
}

HWY_FLATTEN void SizeBatch(const TbsBatch& batch, std::span<uint32_t> tbs_bits) {
  const TbsBatch in = batch;  // A copy, which the stores cannot alias.
  CoverWithVectors<int32_t>(tbs_bits.size(), [&](auto d, size_t i) HWY_ATTR {
    const auto rate = LoadWidened(d, &in.rate_x2048[i]);
    const auto n_re = hn::Mul(LoadRePerPrb(d, &in.re_per_prb[i]), LoadWidened(d, &in.n_prb[i]));
    const auto bits_per_re = hn::Mul(LoadWidened(d, &in.qm[i]), LoadWidened(d, &in.layers[i]));
    const auto scaled = Times(d, n_re, hn::Mul(bits_per_re, rate));
    auto blocks = hn::Zero(hn::RebindToFloat<decltype(d)>());
    StoreTbs(Quantize(d, scaled, LoadShift(d, in.tb_scaling, i), rate, blocks), d, &tbs_bits[i]);
  });
}

// The vector form of LeastScaledInfo: N_info must reach the result, or pass it where `strict` is 1.
template <class D, class V = hn::Vec<D>>
HWY_INLINE V LeastInfo(D d, V bytes, V rate, V& strict) {
  const hn::RebindToFloat<D> df;
  const V small_bytes = hn::Set(d, spec::kMaxSmallTbs / 8);
  const V small = hn::GatherIndex(d, spec::kSmallInfoByBytes.data(), hn::Min(bytes, small_bytes));

  const auto bits = hn::ConvertTo(df, hn::ShiftLeft<3>(bytes));
  const V lowest = hn::BitCast(d, hn::Set(df, spec::kMinLargeInfo));
  const V below = hn::Max(hn::And(hn::BitCast(d, bits), hn::Set(d, -kLargeStepBits)), lowest);
  auto blocks = hn::Zero(df);
  const auto too_few = hn::Lt(LargeTbs(d, hn::BitCast(df, below), rate, blocks), bits);
  const V quantized =
      hn::Add(below, hn::IfThenElseZero(hn::RebindMask(d, too_few), hn::Set(d, kLargeStepBits)));
  const auto tie = hn::BitCast(df, hn::Sub(quantized, hn::Set(d, kLargeStepBits / 2)));
  const V large = hn::Add(hn::ConvertTo(d, tie), hn::Set(d, 24));

  const auto is_large = hn::Gt(bytes, small_bytes);
  const auto is_lowest = hn::And(is_large, hn::Eq(quantized, lowest));
  strict = hn::IfThenElseZero(is_lowest, hn::Set(d, 1));
  return hn::IfThenElse(is_lowest, hn::Set(d, spec::kMaxSmallTbs),
                        hn::IfThenElse(is_large, large, small));
}

HWY_FLATTEN void PrbsBatch(const PayloadBatch& batch, std::span<uint16_t> n_prb,
                           std::span<uint32_t> tbs_bits) {
  const PayloadBatch in = batch;
  CoverWithVectors<int32_t>(n_prb.size(), [&](auto d, size_t i) HWY_ATTR {
    using V = hn::Vec<decltype(d)>;
    const hn::RebindToFloat<decltype(d)> df;
    const hn::RebindToUnsigned<decltype(d)> du;
    const V one = hn::Set(d, 1);
    V index, qm, rate, strict;
    LoadMcs(d, &in.table[i], &in.mcs[i], index, qm, rate);
    const V per_prb =
        hn::Mul(hn::Mul(LoadRePerPrb(d, &in.re_per_prb[i]), LoadWidened(d, &in.layers[i])),
                hn::Mul(qm, rate));
    const V shift = LoadShift(d, in.tb_scaling, i);
    const V max_prbs = LoadWidened(d, &in.max_prbs[i]);
    const V bytes = hn::BitCast(
        d, hn::Min(hn::LoadU(du, &in.payload_bytes[i]), hn::Set(du, spec::kMaxPayloadBytes)));
    const V least = LeastInfo(d, bytes, rate, strict);

    // The nearest integer to the quotient is its ceiling or one less; exact arithmetic says which.
    const auto needed = hn::Mul(hn::ConvertTo(df, least), hn::ConvertTo(df, hn::Shl(one, shift)));
    const auto quotient = hn::Div(needed, hn::ConvertTo(df, hn::Max(per_prb, one)));
    V prbs = hn::Max(hn::NearestInt(hn::Min(quotient, hn::ConvertTo(df, max_prbs))), one);
    const V reached = Times(d, prbs, per_prb);
    const V info = ShiftRightUnsigned(
        d, hn::IfThenElse(hn::Eq(strict, one), MinusOne(d, reached), reached), shift);
    prbs = hn::Add(prbs, hn::IfThenElseZero(hn::Lt(info, least), one));
    prbs = hn::IfThenElse(hn::Eq(per_prb, hn::Zero(d)), max_prbs, hn::Min(prbs, max_prbs));

    auto blocks = hn::Zero(df);
    StoreNarrowed(prbs, d, &n_prb[i]);
    StoreTbs(Quantize(d, Times(d, prbs, per_prb), shift, rate, blocks), d, &tbs_bits[i]);
  });
}

// Tries the wanted MCS of each grant. Returns whether all fit; the others get the size 0.
HWY_FLATTEN bool FitWantedBatch(const FitBatch& batch, std::span<uint8_t> mcs,
                                std::span<uint32_t> tbs_bits) {
  const FitBatch in = batch;
  bool all_fit = true;
  CoverWithVectors<int32_t>(mcs.size(), [&](auto d, size_t i) HWY_ATTR {
    using V = hn::Vec<decltype(d)>;
    const hn::RebindToUnsigned<decltype(d)> du;
    V index, qm, rate;
    LoadMcs(d, &in.table[i], &in.mcs[i], index, qm, rate);
    const V bits_per_re = hn::Mul(qm, LoadWidened(d, &in.layers[i]));
    const V n_re = hn::Mul(LoadRePerPrb(d, &in.re_per_prb[i]), LoadWidened(d, &in.n_prb[i]));
    auto blocks = hn::Zero(hn::RebindToFloat<decltype(d)>());
    const V tbs = Quantize(d, Times(d, n_re, hn::Mul(bits_per_re, rate)),
                           LoadShift(d, in.tb_scaling, i), rate, blocks);

    // Step 4's C is also that of the segmentation.
    const V c = hn::ConvertTo(d, blocks);
    const V crcs = hn::Add(hn::IfThenElseZero(hn::Gt(c, hn::Set(d, 1)), c), hn::Set(d, 1));
    const V crc_bits = hn::IfThenElse(hn::Gt(tbs, hn::Set(d, spec::kMaxSmallTbs)),
                                      hn::Mul(crcs, hn::Set(d, kCodeBlockCrcBits)), hn::Set(d, 16));
    const V available = hn::BitCast(d, hn::LoadU(du, &in.available_re[i]));
    const auto fails = hn::Or(hn::Gt(hn::Mul(hn::Add(tbs, crc_bits), hn::Set(d, 20)),
                                     Times(d, available, hn::Mul(bits_per_re, hn::Set(d, 19)))),
                              hn::Eq(tbs, hn::Zero(d)));
    all_fit &= hn::AllFalse(d, fails);
    StoreNarrowed(index, d, &mcs[i]);
    StoreTbs(hn::IfThenZeroElse(fails, tbs), d, &tbs_bits[i]);
  });
  return all_fit;
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SizeBatch);
HWY_EXPORT(PrbsBatch);
HWY_EXPORT(FitWantedBatch);

void TransportBlockSizes(const TbsBatch& grants, std::span<uint32_t> tbs_bits) {
  HWY_DYNAMIC_DISPATCH(SizeBatch)(grants, tbs_bits);
}

void PrbsForPayloads(const PayloadBatch& payloads, std::span<uint16_t> n_prb,
                     std::span<uint32_t> tbs_bits) {
  HWY_DYNAMIC_DISPATCH(PrbsBatch)(payloads, n_prb, tbs_bits);
}

void FitMcs(const FitBatch& grants, std::span<uint8_t> mcs, std::span<uint32_t> tbs_bits) {
  if (HWY_DYNAMIC_DISPATCH(FitWantedBatch)(grants, mcs, tbs_bits)) return;
  for (size_t i = 0; i < mcs.size(); ++i) {
    if (tbs_bits[i] != 0) continue;
    const FittedMcs fitted =
        FitMcs({.table = grants.table[i],
                .mcs = mcs[i] - 1,
                .layers = grants.layers[i],
                .n_prb = grants.n_prb[i],
                .re_per_prb = grants.re_per_prb[i],
                .available_re = grants.available_re[i],
                .tb_scaling = grants.tb_scaling.empty() ? 0 : grants.tb_scaling[i]});
    mcs[i] = static_cast<uint8_t>(fitted.mcs);
    tbs_bits[i] = fitted.tbs_bits;
  }
}

}  // namespace nrsched::phy
#endif
