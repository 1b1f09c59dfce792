// The gain, 1 + SINR, of each layer behind an MMSE receiver, one subband a lane. With the
// precoder's scale 1 / sqrt(norm) left out of P = W^H G W, it is 1 / (norm * [(norm I +
// P)^-1](layer, layer)).
#if defined(NRSCHED_CODEBOOK_MMSE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_MMSE_INL_H_
#undef NRSCHED_CODEBOOK_MMSE_INL_H_
#else
#define NRSCHED_CODEBOOK_MMSE_INL_H_
#endif

#include <hwy/highway.h>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/simd/batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// Factors a packed Hermitian matrix as U^H D U, in place: U above the diagonal, 1 / D on it. In
// exact arithmetic pivot k is not below least(k).
template <int kN, typename Least>
HWY_INLINE void Factor(Row* a, const Least& least) {
  const LaneTag d;
  const auto at = [a](int row, int column) { return a[row * kN + column]; };
  HWY_UNROLL(8)
  for (int k = 0; k < kN; ++k) {
    const auto inverse = hn::Div(hn::Set(d, 1), AtLeast(hn::Load(d, at(k, k)), least(k)));
    hn::Store(inverse, d, at(k, k));
    // From the right, so that entries (k, i) to the left are still those of the matrix.
    HWY_UNROLL(8)
    for (int j = kN - 1; j > k; --j) {
      const auto u_re = hn::Mul(hn::Load(d, at(k, j)), inverse);
      const auto u_im = hn::Mul(hn::Load(d, at(j, k)), inverse);
      HWY_UNROLL(8)
      for (int i = k + 1; i <= j; ++i) {
        const auto re = hn::Load(d, at(k, i));
        const auto im = hn::Load(d, at(i, k));
        hn::Store(hn::NegMulAdd(im, u_im, hn::NegMulAdd(re, u_re, hn::Load(d, at(i, j)))), d,
                  at(i, j));
        if (i == j) continue;
        hn::Store(hn::MulAdd(im, u_re, hn::NegMulAdd(re, u_im, hn::Load(d, at(j, i)))), d,
                  at(j, i));
      }
      hn::Store(u_re, d, at(k, j));
      hn::Store(u_im, d, at(j, k));
    }
  }
}

// Element (i, i) of the inverse of a factored matrix. Turns row i of U into that of -U^-1, so the
// rows have to be taken in rising order.
template <int kN>
HWY_INLINE Lanes32 InverseDiagonal(Row* a, int i) {
  const LaneTag d;
  const auto at = [a](int row, int column) { return a[row * kN + column]; };
  auto sum = hn::Load(d, at(i, i));
  HWY_UNROLL(8)
  for (int j = i + 1; j < kN; ++j) {
    auto re = hn::Load(d, at(i, j));
    auto im = hn::Load(d, at(j, i));
    HWY_UNROLL(8)
    for (int k = i + 1; k < j; ++k) {
      const auto v_re = hn::Load(d, at(i, k));
      const auto v_im = hn::Load(d, at(k, i));
      const auto u_re = hn::Load(d, at(k, j));
      const auto u_im = hn::Load(d, at(j, k));
      re = hn::MulAdd(v_im, u_im, hn::NegMulAdd(v_re, u_re, re));
      im = hn::NegMulAdd(v_im, u_re, hn::NegMulAdd(v_re, u_im, im));
    }
    hn::Store(re, d, at(i, j));
    hn::Store(im, d, at(j, i));
    sum = hn::MulAdd(hn::MulAdd(re, re, hn::Mul(im, im)), hn::Load(d, at(j, j)), sum);
  }
  return sum;
}

// Writes kLayers rows of gains, each finite and at least 1. `identity` stands for the 1 of I.
template <int kLayers>
HWY_INLINE void LayerGains(const Row* HWY_RESTRICT p, Lanes32 norm, Lanes32 identity,
                           Row* HWY_RESTRICT gains) {
  const LaneTag d;
  const auto one = hn::Set(d, 1);
  const auto diagonal = [&](int layer) HWY_ATTR {
    return hn::MulAdd(norm, identity, hn::Load(d, p[layer * (kLayers + 1)]));
  };
  if constexpr (kLayers == 1) {
    const auto gain = hn::MulAdd(hn::Load(d, p[0]), hn::Div(one, norm), one);
    hn::Store(hn::Max(gain, one), d, gains[0]);
  } else if constexpr (kLayers == 2) {
    const auto first = hn::Max(diagonal(0), norm);
    const auto second = hn::Max(diagonal(1), norm);
    const auto re = hn::Load(d, p[1]);
    const auto im = hn::Load(d, p[2]);
    const auto product = hn::Mul(first, second);
    const auto determinant = hn::NegMulAdd(im, im, hn::NegMulAdd(re, re, product));
    const auto share = hn::Div(determinant, hn::Mul(product, norm));
    hn::Store(hn::Max(hn::Mul(first, share), one), d, gains[0]);
    hn::Store(hn::Max(hn::Mul(second, share), one), d, gains[1]);
  } else {
    HWY_ALIGN Row a[kLayers * kLayers];
    HWY_UNROLL(16)
    for (int i = 0; i < kLayers * kLayers; ++i) {
      hn::Store(i % (kLayers + 1) == 0 ? diagonal(i / kLayers) : hn::Load(d, p[i]), d, a[i]);
    }
    Factor<kLayers>(a, [&](int /*layer*/) HWY_ATTR { return norm; });
    HWY_UNROLL(4)
    for (int layer = 0; layer < kLayers; ++layer) {
      const auto error = hn::Mul(norm, InverseDiagonal<kLayers>(a, layer));
      hn::Store(hn::Div(one, AtMost(error, one)), d, gains[layer]);
    }
  }
}

// The share of a layer's power that is left as error, 1 / gain, for layers of different norms. It
// is at most 1, and the product of four does not underflow. `a` holds P and is overwritten.
template <int kLayers, typename Norm>
HWY_INLINE void LayerErrors(Row* HWY_RESTRICT a, const Norm& norm, Lanes32 identity,
                            Row* HWY_RESTRICT errors) {
  const LaneTag d;
  HWY_UNROLL(8)
  for (int layer = 0; layer < kLayers; ++layer) {
    float* diagonal = a[layer * (kLayers + 1)];
    hn::Store(hn::MulAdd(norm(layer), identity, hn::Load(d, diagonal)), d, diagonal);
  }
  Factor<kLayers>(a, norm);
  HWY_UNROLL(8)
  for (int layer = 0; layer < kLayers; ++layer) {
    const auto error = hn::Mul(norm(layer), InverseDiagonal<kLayers>(a, layer));
    hn::Store(hn::Max(AtMost(error, hn::Set(d, 1)), hn::Set(d, 5e-10F)), d, errors[layer]);
  }
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
