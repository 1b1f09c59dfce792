// The batch forms of tbs.h and inverse.h. 2048 * N_info fits 32 bits, and every later quantity is
// an integer below 2^23, which a float holds exactly; so the results are exact on every target.
#include <algorithm>
#include <array>
#include <bit>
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
#include "phy_procs/tbs/internal/inverse-inl.h"
#include "phy_procs/tbs/internal/quantization-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

constexpr size_t kWordBits = 64;
constexpr size_t kChunkWords = 4;
constexpr size_t kChunk = kChunkWords * kWordBits;

// From this floor(N_info) on, step 4 applies and its lower limit of 3840 changes nothing.
constexpr int32_t kLeastPlainInfo = spec::kMaxSmallTbs + 8;

// Step 3 by floor(N_info / 8), and 0 where the fraction of N_info matters.
constexpr auto kSmallTbsOrZero = [] {
  spec::SmallTable table = spec::kSmallTbsByInfo;
  table.front() = 0;
  table.back() = 0;
  return table;
}();

HWY_NOINLINE uint32_t SizeOne(const TbsBatch& in, size_t i) {
  return TransportBlockSize({.mcs = {in.qm[i], in.rate_x2048[i]},
                             .layers = in.layers[i],
                             .re_per_prb = in.re_per_prb[i],
                             .tb_scaling = in.tb_scaling.empty() ? 0 : in.tb_scaling[i]},
                            in.n_prb[i]);
}

// Steps 1 and 2: floor(N_info).
template <class D>
HWY_INLINE hn::Vec<D> LoadInfo(D d, const TbsBatch& in, size_t i, hn::Vec<D> shift) {
  const auto n_re = hn::Mul(LoadRePerPrb(d, &in.re_per_prb[i]), LoadWidened(d, &in.n_prb[i]));
  const auto bits_per_re = hn::Mul(LoadWidened(d, &in.qm[i]), LoadWidened(d, &in.layers[i]));
  const auto scaled = Times(d, n_re, hn::Mul(bits_per_re, LoadWidened(d, &in.rate_x2048[i])));
  return ShiftRightUnsigned(d, scaled, shift);
}

// Sizes the grants from `first` on, a whole number of vectors and at most kChunk. Every lane takes
// step 4, and the small sizes are then looked up one by one, which is cheaper than a gather in
// every vector. Three short loops keep more vectors in flight than one long one would.
template <class D>
HWY_INLINE void SizeChunk(D d, const TbsBatch& batch, size_t first, size_t size, uint32_t* out) {
  const TbsBatch in = batch;  // A copy, which the stores cannot alias.
  const size_t lanes = hn::Lanes(d);
  HWY_ALIGN int32_t info[kChunk];
  if (in.tb_scaling.empty()) {
    for (size_t i = 0; i < size; i += lanes) {
      hn::Store(LoadInfo(d, in, first + i, hn::Set(d, spec::kRateShift)), d, info + i);
    }
  } else {
    for (size_t i = 0; i < size; i += lanes) {
      hn::Store(LoadInfo(d, in, first + i, LoadShift(d, in.tb_scaling, first + i)), d, info + i);
    }
  }

  uint64_t small[kChunkWords] = {};
  for (size_t i = 0; i < size; i += lanes) {
    const auto own = hn::Load(d, info + i);
    const uint64_t bits = MaskBits(d, hn::Lt(own, hn::Set(d, kLeastPlainInfo)));
    if constexpr (hn::MaxLanes(d) >= 8 && !HWY_HAVE_SCALABLE) {
      hwy::CopyBytes<hn::MaxLanes(d) / 8>(&bits, reinterpret_cast<uint8_t*>(small) + i / 8);
    } else {
      small[i / kWordBits] |= bits << i % kWordBits;
    }
    const auto rate = LoadWidened(d, &in.rate_x2048[first + i]);
    auto blocks = hn::Zero(hn::RebindToFloat<D>());
    StoreTbs(LargeTbs(d, RoundLargeInfo(d, own), rate, blocks), d, out + first + i);
  }

  for (size_t word = 0; word * kWordBits < size; ++word) {
    for (uint64_t bits = small[word]; bits != 0; bits &= bits - 1) {
      const size_t i = word * kWordBits + std::countr_zero(bits);
      const uint32_t tbs = kSmallTbsOrZero[static_cast<uint32_t>(info[i]) / 8];
      out[first + i] = HWY_LIKELY(tbs != 0) ? tbs : SizeOne(batch, first + i);
    }
  }
}

HWY_FLATTEN void SizeBatch(const TbsBatch& grants, std::span<uint32_t> tbs_bits) {
  const hn::CappedTag<int32_t, 16> d;
  const size_t whole = tbs_bits.size() & ~(hn::Lanes(d) - 1);
  for (size_t first = 0; first < whole; first += kChunk) {
    SizeChunk(d, grants, first, std::min(kChunk, whole - first), tbs_bits.data());
  }
  for (size_t i = whole; i < tbs_bits.size(); ++i) tbs_bits[i] = SizeOne(grants, i);
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SizeBatch);
HWY_EXPORT(PrbsBatch);
HWY_EXPORT(FitBatchMcs);

void TransportBlockSizes(const TbsBatch& grants, std::span<uint32_t> tbs_bits) {
  HWY_DYNAMIC_DISPATCH(SizeBatch)(grants, tbs_bits);
}

void PrbsForPayloads(const PayloadBatch& payloads, std::span<uint16_t> n_prb,
                     std::span<uint32_t> tbs_bits) {
  if (n_prb.size() >= 4 && HWY_DYNAMIC_DISPATCH(PrbsBatch)(payloads, n_prb, tbs_bits)) return;
  for (size_t i = 0; i < n_prb.size(); ++i) {
    const McsTable table = payloads.table[i];
    const TbsParams params = {
        .mcs = LookUpMcs(table, std::min<int>(payloads.mcs[i], MaxMcs(table))),
        .layers = payloads.layers[i],
        .re_per_prb = payloads.re_per_prb[i],
        .tb_scaling = payloads.tb_scaling.empty() ? 0 : payloads.tb_scaling[i]};
    const int prbs = PrbsForPayload(params, payloads.payload_bytes[i], payloads.max_prbs[i]);
    n_prb[i] = static_cast<uint16_t>(prbs);
    tbs_bits[i] = TransportBlockSize(params, prbs);
  }
}

void FitMcs(const FitBatch& grants, std::span<uint8_t> mcs, std::span<uint32_t> tbs_bits) {
  if (mcs.size() >= 4 && HWY_DYNAMIC_DISPATCH(FitBatchMcs)(grants, mcs, tbs_bits)) return;
  for (size_t i = 0; i < mcs.size(); ++i) {
    const FittedMcs fitted =
        FitMcs({.table = grants.table[i],
                .mcs = grants.mcs[i],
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
