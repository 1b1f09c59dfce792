// The arithmetic of pairing. With B = (A^H A + diag(r))^-1 for the columns A and regularisers r:
//
// - An MMSE receiver, for which r is the noise, gives layer i an SINR of (1 / B_ii - r_i) / r_i.
// - The weights A B reach the layers as A^H A B = I - diag(r) B, and weight j has the power
//   B_jj - sum over k of r_k |B_kj|^2. So the downlink's SINRs need no weights either.
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

#include "phy_procs/mu_mimo/internal/group.h"
#include "phy_procs/mu_mimo/internal/model.h"
#include "phy_procs/mu_mimo/member.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/mu_mimo/pairing_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
#include "phy_procs/mu_mimo/internal/columns-inl.h"
#include "phy_procs/mu_mimo/internal/inverse-inl.h"
#include "phy_procs/simd/batch-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {
namespace {

using phy::HWY_NAMESPACE::AtLeast;
using phy::HWY_NAMESPACE::AtMost;

void CorrelateColumns(Group& group, uint32_t advanced) {
  Products products(group.plane);
  float norms[kMaxMuSamples][kMaxMuCandidates];
  for (int s = 0; s < group.samples; ++s) {
    Sample& sample = group.sample[s];
    for (uint32_t rest = advanced; rest != 0; rest &= rest - 1) {
      const int c = std::countr_zero(rest);
      sample.next_column[c] = group.channel[c].beams.planes(sample.subband, group.rank[c]);
      sample.next_inverse_gain[c] = InverseGain(group.channel[c], sample.subband, group.rank[c]);
      products.AddSquaredNorm(sample.next_column[c], &norms[s][c]);
    }
  }
  products.Finish();
  // The advanced candidates come first.
  int candidates[kMaxMuCandidates];
  int open = 0;
  for (uint32_t rest : {advanced, group.open & ~advanced}) {
    for (; rest != 0; rest &= rest - 1) candidates[open++] = std::countr_zero(rest);
  }
  const int fresh = std::popcount(advanced);
  for (int s = 0; s < group.samples; ++s) {
    Sample& sample = group.sample[s];
    for (const int c : std::span(candidates, fresh)) {
      KeepIfUnit(norms[s][c], sample.next_column[c], sample.next_inverse_gain[c]);
    }
    const float* columns[kMaxMuCandidates];
    for (int k = 0; k < open; ++k) columns[k] = sample.next_column[candidates[k]];
    for (int i = 0; i < group.layers; ++i) {
      const int count = i == group.layers - 1 ? open : fresh;
      if (count == 0) continue;
      products.Add(columns, count, sample.column[i], [&](int k) {
        return Place{&sample.cross[i][candidates[k]],
                     &sample.cross[i][kMaxMuCandidates + candidates[k]]};
      });
    }
  }
  products.Finish();
}

// (1 + a)(1 + b) - 1. One logarithm of that serves the SINRs of all samples.
HWY_INLINE Vector Compound(Vector a, Vector b) { return hn::MulAdd(a, b, hn::Add(a, b)); }

HWY_NOINLINE void TakeLog1p(float* values, int count) {
  for (int i = 0; i < count; i += Step()) Put(hn::Log1p(Floats(), Get(values + i)), values + i);
}

// In both of these a lane is a layer.
HWY_INLINE void MmseSinrs(const Sample& sample, int layers, float* sinr) {
  for (int j = 0; j < layers; j += Step()) {
    Vector diagonal = All(1);
    for (int i = j; i < std::min(layers, j + Step()); ++i) {
      diagonal = hn::IfThenElse(hn::Eq(Indexes(j), All(i)), All(sample.inverse.re[i][i]), diagonal);
    }
    Put(hn::Sub(hn::Div(All(1), hn::Mul(diagonal, Get(sample.regulariser + j))), All(1)), sinr + j);
  }
}

HWY_INLINE void ZeroForcingSinrs(const Sample& sample, const float* noise, int layers,
                                 float* sinr) {
  const Square& b = sample.inverse;
  alignas(64) float coupling[kMaxMuLayers][kMaxMuLayers];  // |B|^2, but 0 on the diagonal.
  alignas(64) float inverse_power[kMaxMuLayers];
  for (int j = 0; j < layers; j += Step()) {
    Vector diagonal = All(0);
    Vector others = All(0);
    for (int k = 0; k < layers; ++k) {
      const auto own = hn::Eq(Indexes(j), All(k));
      const Vector re = Get(&b.re[k][j]);
      const Vector squared = hn::IfThenZeroElse(own, SquaredNorm(re, Get(&b.im[k][j])));
      Put(squared, &coupling[k][j]);
      diagonal = hn::IfThenElse(own, re, diagonal);
      others = hn::MulAdd(All(sample.regulariser[k]), squared, others);
    }
    const Vector amplitude = hn::NegMulAdd(Get(sample.regulariser + j), diagonal, All(1));
    const Vector signal = AtLeast(hn::Mul(amplitude, amplitude), All(1e-20F));
    // A unit column receives no more than is sent.
    const Vector inverse =
        hn::Div(All(1), AtLeast(hn::MulSub(diagonal, amplitude, others), signal));
    Put(inverse, inverse_power + j);
    Put(hn::Mul(signal, inverse), sinr + j);
  }
  for (int j = 0; j < layers; j += Step()) {
    Vector heard = All(0);
    for (int k = 0; k < layers; ++k) {
      heard = hn::MulAdd(All(inverse_power[k]), Get(&coupling[k][j]), heard);
    }
    const Vector r = Get(sample.regulariser + j);
    Put(hn::Div(Get(sinr + j), hn::MulAdd(hn::Mul(r, r), heard, Get(noise + j))), sinr + j);
  }
}

float AssessLayers(Group& group, int layers, float (&sinr)[kMaxMuLayers]) {
  int ranks[kMaxMuCandidates] = {};
  for (int i = 0; i < layers; ++i) ++ranks[group.owner[i]];
  alignas(64) float noise[kMaxMuSamples][kMaxMuLayers];
  for (int s = 0; s < group.samples; ++s) {
    Sample& sample = group.sample[s];
    std::fill_n(noise[s], kMaxMuLayers, 1);
    std::fill_n(sample.regulariser, kMaxMuLayers, 1);
    for (int i = 0; i < layers; ++i) {
      const int c = group.owner[i];
      noise[s][i] = group.uplink
                        ? UplinkNoise(sample.inverse_gain[i], ranks[c])
                        : DownlinkNoise(sample.inverse_gain[i], group.leakage[c], ranks[c], layers);
      sample.regulariser[i] = group.uplink ? noise[s][i] : DownlinkRegulariser(noise[s][i]);
    }
    BeginInverse(sample.gram, sample.regulariser, layers, sample.inverse);
  }
  alignas(64) float max_sinr[kMaxMuLayers] = {};
  for (int i = 0; i < layers; ++i) max_sinr[i] = group.max_sinr[group.owner[i]];
  for (int pivot = 0; pivot < layers; ++pivot) {
    for (int s = 0; s < group.samples; ++s) {
      Sweep(pivot, group.sample[s].regulariser, layers, group.sample[s].inverse);
    }
  }

  alignas(64) float whole[kMaxMuLayers] = {};
  alignas(64) float useful[kMaxMuLayers] = {};
  for (int s = 0; s < group.samples; ++s) {
    if (group.uplink) {
      MmseSinrs(group.sample[s], layers, sinr);
    } else {
      ZeroForcingSinrs(group.sample[s], noise[s], layers, sinr);
    }
    for (int j = 0; j < layers; j += Step()) {
      const Vector own = AtMost(AtLeast(Get(sinr + j), All(0)), All(kMaxCountedGain));
      Put(Compound(Get(whole + j), own), whole + j);
      Put(Compound(Get(useful + j), hn::Min(own, Get(max_sinr + j))), useful + j);
    }
  }
  TakeLog1p(whole, layers);
  TakeLog1p(useful, layers);
  const float share = 1 / static_cast<float>(group.samples);
  for (int j = 0; j < layers; j += Step()) {
    Put(hn::Expm1(Floats(), hn::Mul(Get(whole + j), All(share))), sinr + j);
  }
  float nats = 0;
  for (int i = 0; i < layers; ++i) nats += group.weight[group.owner[i]] * useful[i];
  return nats * share * std::numbers::log2e_v<float>;
}

// From here on a lane is a candidate, from `first` on.
struct Projection {
  // With x = f^H A for the candidate's column f, x B; laid out as Sample::cross.
  alignas(64) float moved[kMaxMuLayers][2 * kMaxMuCandidates];

  // x B x^H: the share of the column that the group has taken.
  HWY_INLINE Vector Taken(const Sample& sample, int layers, int first) const {
    Vector re = All(0);
    Vector im = All(0);
    for (int i = 0, at = kMaxMuCandidates + first; i < layers; ++i) {
      re = hn::MulAdd(Get(&sample.cross[i][first]), Get(&moved[i][first]), re);
      im = hn::MulAdd(Get(&sample.cross[i][at]), Get(&moved[i][at]), im);
    }
    return hn::Add(re, im);
  }

  HWY_INLINE Vector Power(int layer, int first) const {
    return SquaredNorm(Get(&moved[layer][first]), Get(&moved[layer][kMaxMuCandidates + first]));
  }
};

// Borders B with the candidate's column, which gives each layer's 1 / B_ii - r_i: the share of its
// column that stays its own. Over the noise that it would then have, that is its SINR after an MMSE
// receiver, and by duality close to the one after zero-forcing. The regularisers stay as they are,
// though the powers change, which is what makes it an estimate.
HWY_INLINE void EstimateVector(Group& group, const Projection* projections, int first) {
  const int layers = group.layers;
  const Vector rank =
      hn::ConvertTo(Floats(), hn::LoadU(hn::RebindToSigned<Floats>(), group.rank + first));
  // DownlinkNoise and UplinkNoise are the inverse gain times `sharing`, plus `leakage`.
  const Vector sharing = group.uplink ? hn::Add(rank, All(1)) : All(layers + 1);
  const Vector leakage = hn::Mul(Get(group.leakage + first), hn::Sub(All(layers), rank));
  const auto counted = [](Vector sinr, Vector max_sinr)
                           HWY_ATTR { return hn::Min(AtLeast(sinr, All(0)), max_sinr); };

  Vector own = All(0);
  alignas(64) float inverse_pivots[kMaxMuSamples][kBlock];
  for (int s = 0; s < group.samples; ++s) {
    const Sample& sample = group.sample[s];
    const Vector left =
        AtLeast(hn::Sub(All(1), projections[s].Taken(sample, layers, first)), All(0));
    const Vector noise = hn::MulAdd(Get(sample.next_inverse_gain + first), sharing, leakage);
    own = Compound(own, counted(hn::Div(left, noise), Get(group.max_sinr + first)));
    const Vector pivot = hn::Add(left, group.uplink ? noise : hn::Max(noise, All(kMinRegulariser)));
    Put(hn::Div(All(1), pivot), inverse_pivots[s]);
  }
  Vector sum = hn::Mul(Get(group.weight + first), hn::Log1p(Floats(), own));
  // A layer that brings nothing may also harm nobody, but must not go before one that might do.
  const auto useful = hn::And(hn::Gt(sum, All(0)), hn::Gt(own, All(1e-4F)));

  alignas(64) float products[kMaxMuLayers][kBlock];
  for (int i = 0; i < layers; ++i) {
    const int owner = group.owner[i];
    const auto is_owner = hn::Eq(Indexes(first), All(owner));
    const Vector its_rank =
        hn::IfThenElse(is_owner, All(group.rank[owner] + 1), All(group.rank[owner]));
    const Vector its_sharing = group.uplink ? its_rank : sharing;
    const Vector its_leakage =
        hn::Mul(All(group.leakage[owner]), hn::Sub(All(layers + 1), its_rank));
    Vector product = All(1);
    for (int s = 0; s < group.samples; ++s) {
      const Sample& sample = group.sample[s];
      const Vector noise = hn::MulAdd(All(sample.inverse_gain[i]), its_sharing, its_leakage);
      const Vector diagonal = hn::MulAdd(projections[s].Power(i, first), Get(inverse_pivots[s]),
                                         All(sample.inverse.re[i][i]));
      const Vector kept = hn::NegMulAdd(All(sample.regulariser[i]), diagonal, All(1));
      const Vector sinr = hn::Div(kept, hn::Mul(diagonal, noise));
      product = hn::MulAdd(product, counted(sinr, All(group.max_sinr[owner])), product);
    }
    Put(product, products[i]);
  }
  for (int i = 0; i < layers; ++i) {
    sum = hn::MulAdd(All(group.weight[group.owner[i]]), hn::Log(Floats(), Get(products[i])), sum);
  }
  Put(hn::IfThenElseZero(useful, sum), group.estimate + first);
}

void EstimateCandidates(Group& group) {
  Projection projections[kMaxMuSamples];
  for (int s = 0; s < group.samples; ++s) {
    const float* cross[kMaxMuLayers];
    for (int i = 0; i < group.layers; ++i) cross[i] = group.sample[s].cross[i];
    Combine(cross, group.layers, group.sample[s].inverse, group.layers, kMaxMuCandidates,
            reinterpret_cast<float*>(projections[s].moved));
  }
  for (int first = 0; first < kMaxMuCandidates; first += Step()) {
    if ((group.open >> first & ((1U << Step()) - 1)) != 0)
      EstimateVector(group, projections, first);
  }
}

}  // namespace
}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy::mu_internal {

HWY_EXPORT(CorrelateColumns);
HWY_EXPORT(AssessLayers);
HWY_EXPORT(EstimateCandidates);

void Correlate(Group& group, uint32_t advanced) {
  HWY_DYNAMIC_DISPATCH(CorrelateColumns)(group, advanced);
}

float Assess(Group& group, int layers, float (&sinr)[kMaxMuLayers]) {
  return HWY_DYNAMIC_DISPATCH(AssessLayers)(group, layers, sinr);
}

void Estimate(Group& group) { HWY_DYNAMIC_DISPATCH(EstimateCandidates)(group); }

}  // namespace nrsched::phy::mu_internal
#endif
