// From the merit of a precoder, which is its capacity in nats or the sum of its layers' gains, to
// what the uplink search reports.
#if defined(NRSCHED_CODEBOOK_ASSESS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_ASSESS_INL_H_
#undef NRSCHED_CODEBOOK_ASSESS_INL_H_
#else
#define NRSCHED_CODEBOOK_ASSESS_INL_H_
#endif

// clang-format off
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

#include <cstddef>
#include <numbers>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/ul_search.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// Turns `size` merits, a whole number of vectors, into capacities in place, and writes the SINRs.
// The loops are apart so that the long chains of their logarithms overlap.
inline HWY_NOINLINE void Assess(UlMetric metric, const float* layers, size_t size, float* merit,
                                float* sinr_db) {
  const LaneTag d;
  const auto bits_per_nat = hn::Set(d, std::numbers::log2e_v<float>);
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    const auto rank = hn::Load(d, layers + i);
    auto nats = hn::Load(d, merit + i);
    const auto per_layer = hn::Div(nats, rank);
    if (metric == UlMetric::kCapacity) {
      hn::Store(hn::Expm1(d, per_layer), d, sinr_db + i);
    } else {
      hn::Store(hn::Sub(per_layer, hn::Set(d, 1)), d, sinr_db + i);
      nats = hn::Mul(rank, hn::Log(d, per_layer));
    }
    hn::Store(hn::Mul(nats, bits_per_nat), d, merit + i);
  }
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    const auto db = hn::Mul(hn::Log(d, hn::Max(hn::Load(d, sinr_db + i), hn::Set(d, 1e-10F))),
                            hn::Set(d, 10 * std::numbers::log10e_v<float>));
    hn::Store(hn::Max(db, hn::Set(d, kMinUlSinrDb)), d, sinr_db + i);
  }
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
