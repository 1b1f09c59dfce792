// The kernels of inverse.h. Each returns false, and does nothing, if the batch fills no vector.
#if defined(NRSCHED_TBS_INVERSE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_TBS_INVERSE_INL_H_
#undef NRSCHED_TBS_INVERSE_INL_H_
#else
#define NRSCHED_TBS_INVERSE_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/simd/batch-inl.h"
#include "phy_procs/tbs/internal/quantization-inl.h"
#include "phy_procs/tbs/inverse.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// The batches are the grants of one slot, and seldom fill a wider vector.
inline constexpr size_t kGrantLanes = 8;

// By table and index: the index in the top byte, then rate_x2048, and Qm in the low byte. Reserved
// rows repeat the highest other one.
inline constexpr auto kPackedMcs = [] {
  std::array<int32_t, size_t{kNumMcsTables} * kNumMcsIndices> packed{};
  for (int i = 0; i < kNumMcsTables * kNumMcsIndices; ++i) {
    const auto table = static_cast<McsTable>(i / kNumMcsIndices);
    const int index = std::min(i % kNumMcsIndices, MaxMcs(table));
    const Mcs mcs = LookUpMcs(table, index);
    packed[i] = index << 24 | mcs.rate_x2048 << 8 | mcs.qm;
  }
  return packed;
}();

// Reads the MCS `index`, and lowers a reserved one.
template <class D, class V = hn::Vec<D>>
HWY_INLINE void LookUpMcsLanes(D d, const McsTable* table, V& index, V& qm, V& rate) {
  const V row = hn::Add(hn::ShiftLeft<5>(LoadWidened(d, reinterpret_cast<const uint8_t*>(table))),
                        hn::Min(index, hn::Set(d, kNumMcsIndices - 1)));
  const V packed = hn::GatherIndex(d, kPackedMcs.data(), row);
  index = hn::ShiftRight<24>(packed);
  rate = hn::And(hn::ShiftRight<8>(packed), hn::Set(d, 0xffff));
  qm = hn::And(packed, hn::Set(d, 0xff));
}

HWY_FLATTEN static bool PrbsBatch(const PayloadBatch& in, std::span<uint16_t> n_prb,
                                  std::span<uint32_t> tbs_bits) {
  return CoverWithVectors<int32_t, kGrantLanes>(n_prb.size(), [&](auto d, size_t i) HWY_ATTR {
    using V = hn::Vec<decltype(d)>;
    const hn::RebindToFloat<decltype(d)> df;
    const hn::RebindToUnsigned<decltype(d)> du;
    const V one = hn::Set(d, 1);
    V index = LoadWidened(d, &in.mcs[i]);
    V qm, rate, strict;
    LookUpMcsLanes(d, &in.table[i], index, qm, rate);
    const V per_prb =
        hn::Mul(hn::Mul(LoadRePerPrb(d, &in.re_per_prb[i]), LoadWidened(d, &in.layers[i])),
                hn::Mul(qm, rate));
    const V shift = LoadShift(d, in.tb_scaling, i);
    const V max_prbs = LoadWidened(d, &in.max_prbs[i]);
    const V bytes = hn::BitCast(
        d, hn::Min(hn::LoadU(du, &in.payload_bytes[i]), hn::Set(du, spec::kMaxPayloadBytes)));
    const auto prbs_per_bit =
        hn::Div(hn::ConvertTo(df, hn::Shl(one, shift)), hn::ConvertTo(df, hn::Max(per_prb, one)));
    const V least = LeastInfo(d, bytes, rate, strict);

    // The nearest integer to the quotient is its ceiling or one less; exact arithmetic says which.
    const auto nearest =
        hn::MulAdd(hn::ConvertTo(df, least), prbs_per_bit, hn::Set(df, kIntegerBias));
    const auto most = hn::Add(hn::ConvertTo(df, max_prbs), hn::Set(df, kIntegerBias));
    V prbs = hn::Max(Unbias(d, hn::Min(nearest, most)), one);
    const V info = ShiftRightUnsigned(d, Plus(d, Times(d, prbs, per_prb), strict), shift);
    prbs = hn::Sub(prbs, hn::VecFromMask(d, hn::Lt(info, least)));
    prbs = hn::IfThenElse(hn::Eq(per_prb, hn::Zero(d)), max_prbs, hn::Min(prbs, max_prbs));

    auto blocks = hn::Zero(df);
    StoreTbs(Quantize(d, Times(d, prbs, per_prb), shift, rate, blocks), d, &tbs_bits[i]);
    StoreNarrowed(prbs, d, &n_prb[i]);
  });
}

HWY_FLATTEN static bool FitBatchMcs(const FitBatch& in, std::span<uint8_t> mcs,
                                    std::span<uint32_t> tbs_bits) {
  return CoverWithVectors<int32_t, kGrantLanes>(mcs.size(), [&](auto d, size_t i) HWY_ATTR {
    using V = hn::Vec<decltype(d)>;
    const hn::RebindToFloat<decltype(d)> df;
    const hn::RebindToUnsigned<decltype(d)> du;
    const V layers = LoadWidened(d, &in.layers[i]);
    const V n_re = hn::Mul(LoadRePerPrb(d, &in.re_per_prb[i]), LoadWidened(d, &in.n_prb[i]));
    const V available = hn::BitCast(d, hn::LoadU(du, &in.available_re[i]));
    const V shift = LoadShift(d, in.tb_scaling, i);
    V index = LoadWidened(d, &in.mcs[i]);
    // The lanes that are over the limit step down together.
    while (true) {
      V qm, rate;
      LookUpMcsLanes(d, &in.table[i], index, qm, rate);
      const V bits_per_re = hn::Mul(qm, layers);
      auto blocks = hn::Zero(df);
      const V tbs = Quantize(d, Times(d, n_re, hn::Mul(bits_per_re, rate)), shift, rate, blocks);

      // Step 4's C is also that of the segmentation.
      const V c = Unbias(d, hn::Add(blocks, hn::Set(df, kIntegerBias)));
      const V crcs = hn::Add(hn::IfThenElseZero(hn::Gt(c, hn::Set(d, 1)), c), hn::Set(d, 1));
      const V crc_bits =
          hn::IfThenElse(hn::Gt(tbs, hn::Set(d, spec::kMaxSmallTbs)),
                         hn::Mul(crcs, hn::Set(d, kCodeBlockCrcBits)), hn::Set(d, 16));
      const auto over = hn::Gt(hn::Mul(hn::Add(tbs, crc_bits), hn::Set(d, 20)),
                               Times(d, available, hn::Mul(bits_per_re, hn::Set(d, 19))));
      index = hn::IfThenZeroElse(hn::Eq(tbs, hn::Zero(d)), index);
      const auto lower = hn::And(over, hn::Gt(index, hn::Zero(d)));
      if (hn::AllFalse(d, lower)) {
        StoreTbs(hn::IfThenZeroElse(over, tbs), d, &tbs_bits[i]);
        StoreNarrowed(index, d, &mcs[i]);
        return;
      }
      index = hn::Add(index, hn::VecFromMask(d, lower));
    }
  });
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
