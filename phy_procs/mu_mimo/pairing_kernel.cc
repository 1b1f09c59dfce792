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
  for (int s = 0; s < group.samples; ++s) {
    Sample& sample = group.sample[s];
    const auto multiply = [&](int i, int c) HWY_ATTR {
      products.Add(sample.column[i], sample.next_column[c], &sample.cross_re[i][c],
                   &sample.cross_im[i][c]);
    };
    for (uint32_t rest = advanced; rest != 0; rest &= rest - 1) {
      const int c = std::countr_zero(rest);
      KeepIfUnit(norms[s][c], sample.next_column[c], sample.next_inverse_gain[c]);
      for (int i = 0; i < group.layers; ++i) multiply(i, c);
    }
    for (uint32_t rest = group.open & ~advanced; rest != 0; rest &= rest - 1) {
      multiply(group.layers - 1, std::countr_zero(rest));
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

// From here on a lane is a candidate, from `first` on. With x = A^H times its column, writes
// |B x|^2 for each layer and returns x^H B x: the share of the column that the group has taken.
HWY_INLINE Vector Project(const Sample& sample, int layers, int first, float (*moved)[kBlock]) {
  Vector taken = All(0);
  for (int i = 0; i < layers; ++i) {
    Vector re_re = All(0), im_im = re_re, re_im = re_re, im_re = re_re;
    for (int k = 0; k < layers; ++k) {
      const Vector b_re = All(sample.inverse.re[i][k]);
      const Vector b_im = All(sample.inverse.im[i][k]);
      const Vector x_re = Get(&sample.cross_re[k][first]);
      const Vector x_im = Get(&sample.cross_im[k][first]);
      re_re = hn::MulAdd(b_re, x_re, re_re);
      im_im = hn::MulAdd(b_im, x_im, im_im);
      re_im = hn::MulAdd(b_re, x_im, re_im);
      im_re = hn::MulAdd(b_im, x_re, im_re);
    }
    const Vector re = hn::Sub(re_re, im_im);
    const Vector im = hn::Add(re_im, im_re);
    Put(SquaredNorm(re, im), moved[i]);
    taken = hn::MulAdd(Get(&sample.cross_re[i][first]), re, taken);
    taken = hn::MulAdd(Get(&sample.cross_im[i][first]), im, taken);
  }
  return taken;
}

// Borders B with the candidate's column, which gives each layer's 1 / B_ii - r_i: the share of its
// column that stays its own. Over the noise that it would then have, that is its SINR after an MMSE
// receiver, and by duality close to the one after zero-forcing. The regularisers stay as they are,
// though the powers change, which is what makes it an estimate.
HWY_INLINE void EstimateVector(Group& group, int first) {
  const int layers = group.layers;
  const Vector rank =
      hn::ConvertTo(Floats(), hn::LoadU(hn::RebindToSigned<Floats>(), group.rank + first));
  const Vector sharing = group.uplink ? hn::Add(rank, All(1)) : All(layers + 1);
  const Vector leakage = hn::Mul(Get(group.leakage + first), hn::Sub(All(layers), rank));
  // By layer, the candidate's last.
  alignas(64) float rates[kMaxMuLayers][kBlock];
  for (int i = 0; i <= layers; ++i) Put(All(0), rates[i]);
  const auto count = [&](int i, Vector sinr, Vector max_sinr) HWY_ATTR {
    Put(Compound(Get(rates[i]), hn::Min(AtLeast(sinr, All(0)), max_sinr)), rates[i]);
  };

  for (int s = 0; s < group.samples; ++s) {
    const Sample& sample = group.sample[s];
    alignas(64) float moved[kMaxMuLayers][kBlock];
    const Vector left = AtLeast(hn::Sub(All(1), Project(sample, layers, first, moved)), All(0));
    const Vector noise = hn::MulAdd(Get(sample.next_inverse_gain + first), sharing, leakage);
    count(layers, hn::Div(left, noise), Get(group.max_sinr + first));
    const Vector pivot = hn::Add(left, group.uplink ? noise : hn::Max(noise, All(kMinRegulariser)));
    const Vector inverse_pivot = hn::Div(All(1), pivot);
    for (int i = 0; i < layers; ++i) {
      const int owner = group.owner[i];
      const auto noise_at = [&](int owner_rank) {
        return group.uplink ? UplinkNoise(sample.inverse_gain[i], owner_rank)
                            : DownlinkNoise(sample.inverse_gain[i], group.leakage[owner],
                                            owner_rank, layers + 1);
      };
      const Vector its_noise =
          hn::IfThenElse(hn::Eq(Indexes(first), All(owner)), All(noise_at(group.rank[owner] + 1)),
                         All(noise_at(group.rank[owner])));
      const Vector diagonal =
          hn::MulAdd(Get(moved[i]), inverse_pivot, All(sample.inverse.re[i][i]));
      const Vector kept = hn::NegMulAdd(All(sample.regulariser[i]), diagonal, All(1));
      count(i, hn::Div(kept, hn::Mul(diagonal, its_noise)), All(group.max_sinr[owner]));
    }
  }
  Vector sum = hn::Mul(Get(group.weight + first), hn::Log1p(Floats(), Get(rates[layers])));
  // A layer that brings nothing may also harm nobody, but must not go before one that might do.
  const auto useful = hn::And(hn::Gt(sum, All(0)), hn::Gt(Get(rates[layers]), All(1e-4F)));
  for (int i = 0; i < layers; ++i) {
    sum = hn::MulAdd(All(group.weight[group.owner[i]]), hn::Log1p(Floats(), Get(rates[i])), sum);
  }
  Put(hn::IfThenElseZero(useful, sum), group.estimate + first);
}

void EstimateCandidates(Group& group) {
  for (int first = 0; first < kMaxMuCandidates; first += Step()) {
    if ((group.open >> first & ((1U << Step()) - 1)) != 0) EstimateVector(group, first);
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
