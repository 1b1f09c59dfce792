// The merits of precoders whose W^H G W and norms lie scattered in a pool of rows. The lanes may be
// subbands or precoders.
#if defined(NRSCHED_CODEBOOK_MERITS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_MERITS_INL_H_
#undef NRSCHED_CODEBOOK_MERITS_INL_H_
#else
#define NRSCHED_CODEBOOK_MERITS_INL_H_
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/codebook/internal/assess-inl.h"
#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/mmse-inl.h"
#include "phy_procs/codebook/internal/ul_plan.h"
#include "phy_procs/codebook/ul_search.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// The first rank / 2 layers of a rank above 4, and the others (TS 38.211 Table 7.3.1.3-1).
constexpr int LayersOfCodeword(int rank, int codeword) {
  if (rank <= 4) return codeword == 0 ? rank : 0;
  return codeword == 0 ? rank / 2 : rank - rank / 2;
}

struct Pool {
  const Row* rows;
  const float* identity;
  UlMetric metric;
};

template <int kLayers>
HWY_NOINLINE void ErrorsOfRank(const Pool& pool, const uint16_t* HWY_RESTRICT recipe,
                               Row* HWY_RESTRICT errors) {
  const LaneTag d;
  constexpr int kReals = kLayers * kLayers;
  const Row* HWY_RESTRICT rows = pool.rows;
  HWY_ALIGN Row a[kReals];
  HWY_UNROLL(64)
  for (int i = 0; i < kReals; ++i) hn::Store(hn::Load(d, rows[recipe[i]]), d, a[i]);
  const auto norm = [&](int layer) HWY_ATTR { return hn::Load(d, rows[recipe[kReals + layer]]); };
  LayerErrors<kLayers>(a, norm, hn::Load(d, pool.identity), errors);
}

// Writes 1 / gain of each layer. A recipe names the rows of W^H G W, packed, then those of the
// norms.
HWY_INLINE void Errors(const Pool& pool, int rank, const uint16_t* recipe, Row* errors) {
  static constexpr std::array kByRank = {&ErrorsOfRank<1>, &ErrorsOfRank<2>, &ErrorsOfRank<3>,
                                         &ErrorsOfRank<4>, &ErrorsOfRank<5>, &ErrorsOfRank<6>,
                                         &ErrorsOfRank<7>, &ErrorsOfRank<8>};
  kByRank[rank - 1](pool, recipe, errors);
}

// The merit of each codeword for the recipes that `chosen` numbers: its capacity in nats, or the
// sum of its gains. The loops are apart so that the long chains of the logarithms overlap.
inline HWY_NOINLINE void Merits(const Pool& pool, int rank, const uint16_t* recipes,
                                std::span<const uint16_t> chosen, Row (*merits)[2]) {
  const LaneTag d;
  const auto one = hn::Set(d, 1);
  const bool capacity = pool.metric == UlMetric::kCapacity;
  const int split = LayersOfCodeword(rank, 0);
  for (size_t i = 0; i < chosen.size(); ++i) {
    HWY_ALIGN Row errors[kMaxUlLayers];
    Errors(pool, rank, recipes + chosen[i] * UlPlan::RecipeSize(rank), errors);
    const auto combine = [&](int layer, int end) HWY_ATTR {
      auto all = capacity && layer < end ? one : hn::Zero(d);
      for (; layer < end; ++layer) {
        const auto error = hn::Load(d, errors[layer]);
        all = capacity ? hn::Mul(all, error) : hn::Add(all, hn::Div(one, error));
      }
      return all;
    };
    hn::Store(combine(0, split), d, merits[i][0]);
    hn::Store(combine(split, rank), d, merits[i][1]);
  }
  for (int codeword = 0; capacity && codeword < (rank > 4 ? 2 : 1); ++codeword) {
    for (size_t i = 0; i < chosen.size(); ++i) {
      float* merit = merits[i][codeword];
      hn::Store(hn::Sub(hn::Zero(d), hn::Log(d, hn::Load(d, merit))), d, merit);
    }
  }
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
