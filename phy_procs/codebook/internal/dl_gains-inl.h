// The gain of a Type I precoder, one i_1 a lane: the product of 1 + SINR over its layers. The Gram
// matrix of its beams on both polarisations is formed once. Each entry of W^H H^H H W is then a sum
// of four of those entries, each turned by a multiple of 90 degrees, for either co-phasing.
#if defined(NRSCHED_CODEBOOK_DL_GAINS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_DL_GAINS_INL_H_
#undef NRSCHED_CODEBOOK_DL_GAINS_INL_H_
#else
#define NRSCHED_CODEBOOK_DL_GAINS_INL_H_
#endif

#include <hwy/highway.h>

#include <array>
#include <utility>

#include "phy_procs/codebook/internal/dl_grid.h"
#include "phy_procs/codebook/internal/dl_projection-inl.h"
#include "phy_procs/codebook/internal/mmse-inl.h"
#include "phy_procs/tables/dl_codebooks.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// The rows of up to four vectors of beams.
using BeamVectors = std::array<const float*, 4>;

// Writes a packed Hermitian matrix whose rows are a and b of each beam in turn.
template <int kBeams, int kRow>
HWY_INLINE void GramOfBeams(const BeamVectors& beams, int rx_ports, Row* HWY_RESTRICT gram) {
  const LaneTag d;
  const auto put = [&](int i, int j, Lanes32 re, Lanes32 im) HWY_ATTR {
    hn::Store(re, d, gram[i * 2 * kBeams + j]);
    hn::Store(im, d, gram[j * 2 * kBeams + i]);
  };
  const auto row = [&](int beam, int i) HWY_ATTR { return hn::LoadU(d, beams[beam] + i * kRow); };
  HWY_UNROLL(4)
  for (int u = 0; u < kBeams; ++u) {
    put(2 * u, 2 * u, row(u, 0), row(u, 0));
    put(2 * u + 1, 2 * u + 1, row(u, 1), row(u, 1));
    put(2 * u, 2 * u + 1, row(u, 2), row(u, 3));
    for (int v = u + 1; v < kBeams; ++v) {
      auto aa_re = hn::Zero(d), aa_im = aa_re, ab_re = aa_re, ab_im = aa_re;
      auto ba_re = aa_re, ba_im = aa_re, bb_re = aa_re, bb_im = aa_re;
      for (int i = kBeamGramRows; i < kBeamGramRows + 4 * rx_ports; i += 4) {
        AddInnerProduct(row(u, i), row(u, i + 1), row(v, i), row(v, i + 1), aa_re, aa_im);
        AddInnerProduct(row(u, i), row(u, i + 1), row(v, i + 2), row(v, i + 3), ab_re, ab_im);
        AddInnerProduct(row(u, i + 2), row(u, i + 3), row(v, i), row(v, i + 1), ba_re, ba_im);
        AddInnerProduct(row(u, i + 2), row(u, i + 3), row(v, i + 2), row(v, i + 3), bb_re, bb_im);
      }
      put(2 * u, 2 * v, aa_re, aa_im);
      put(2 * u, 2 * v + 1, ab_re, ab_im);
      put(2 * u + 1, 2 * v, ba_re, ba_im);
      put(2 * u + 1, 2 * v + 1, bb_re, bb_im);
    }
  }
}

// Adds the real part of j^kTurns times entry (kI, kJ) of a packed Hermitian matrix.
template <int kSize, int kI, int kJ, int kTurns>
HWY_INLINE Lanes32 AddTurned(Lanes32 sum, const Row* gram) {
  constexpr int kLow = kI < kJ ? kI : kJ;
  constexpr int kHigh = kI < kJ ? kJ : kI;
  constexpr bool kReal = (kTurns & 1) == 0;
  if constexpr (!kReal && kI == kJ) return sum;
  const auto part = hn::Load(LaneTag(), gram[kReal ? kLow * kSize + kHigh : kHigh * kSize + kLow]);
  constexpr bool kPositive = kReal ? (kTurns & 3) == 0 : ((kTurns & 3) == 3) == (kI < kJ);
  return kPositive ? hn::Add(sum, part) : hn::Sub(sum, part);
}

// Element kIndex of the packed matrix rank I + W^H H^H H W, with co-phasing kN.
template <int kRank, int kN, int kIndex>
HWY_INLINE Lanes32 LayerGramElement(const Row* gram) {
  constexpr int kSize = 2 * Type1BeamCount(kRank);
  constexpr int kRowIndex = kIndex / kRank;
  constexpr int kColumnIndex = kIndex % kRank;
  constexpr bool kImaginary = kRowIndex > kColumnIndex;
  constexpr Type1Column kLeft = kType1Columns[kRank - 1][kImaginary ? kColumnIndex : kRowIndex];
  constexpr Type1Column kRight = kType1Columns[kRank - 1][kImaginary ? kRowIndex : kColumnIndex];
  constexpr int kLeftTurns = (kLeft.cophased ? kN : 0) + (kLeft.negated ? 2 : 0);
  constexpr int kRightTurns = (kRight.cophased ? kN : 0) + (kRight.negated ? 2 : 0);
  constexpr int kU = 2 * kLeft.beam;
  constexpr int kV = 2 * kRight.beam;
  constexpr int kPart = kImaginary ? 3 : 0;  // The imaginary part of x is the real part of -j x.
  // Adding to -0 changes nothing, and so costs nothing.
  auto sum = hn::Set(LaneTag(), kRowIndex == kColumnIndex ? static_cast<float>(kRank) : -0.0F);
  sum = AddTurned<kSize, kU, kV, kPart>(sum, gram);
  sum = AddTurned<kSize, kU + 1, kV + 1, kPart + kRightTurns - kLeftTurns>(sum, gram);
  sum = AddTurned<kSize, kU, kV + 1, kPart + kRightTurns>(sum, gram);
  return AddTurned<kSize, kU + 1, kV, kPart - kLeftTurns>(sum, gram);
}

template <int kRank, int kN, int... kIndex>
HWY_INLINE void FormLayerGram(const Row* HWY_RESTRICT gram, Row* HWY_RESTRICT a,
                              std::integer_sequence<int, kIndex...> /*elements*/) {
  (hn::Store(LayerGramElement<kRank, kN, kIndex>(gram), LaneTag(), a[kIndex]), ...);
}

// Finite and at least 1. Overwrites `a`.
template <int kRank>
HWY_INLINE Lanes32 GainOfLayers(Row* a) {
  const LaneTag d;
  const auto one = hn::Set(d, 1);
  const auto rank = hn::Set(d, kRank);
  if constexpr (kRank == 1) {
    return hn::Max(hn::Load(d, a[0]), one);
  } else if constexpr (kRank == 2) {
    const auto product =
        hn::Mul(hn::Max(hn::Load(d, a[0]), rank), hn::Max(hn::Load(d, a[3]), rank));
    const auto re = hn::Load(d, a[1]), im = hn::Load(d, a[2]);
    const auto determinant = hn::NegMulAdd(im, im, hn::NegMulAdd(re, re, product));
    const auto half = hn::Mul(hn::Max(determinant, one), hn::Set(d, 0.5F));
    return hn::Max(hn::Div(hn::Mul(half, half), product), one);
  } else {
    Factor<kRank>(a, [&](int /*layer*/) HWY_ATTR { return rank; });
    // With kMaxDlChannelPower, this stays above 1e-34.
    auto errors = one;
    HWY_UNROLL(8)
    for (int layer = 0; layer < kRank; ++layer) {
      errors = hn::Mul(errors, AtMost(hn::Mul(rank, InverseDiagonal<kRank>(a, layer)), one));
    }
    return hn::Div(one, errors);
  }
}

// One copy of the long code of a high rank serves both co-phasings.
template <int kRank>
HWY_NOINLINE void StoreGainOfManyLayers(Row* a, float* gain) {
  hn::Store(GainOfLayers<kRank>(a), LaneTag(), gain);
}

// Writes a row of `gains` for each co-phasing from kN on.
template <int kRank, int kN = 0>
HWY_INLINE void StoreGains(const Row* gram, float* gains) {
  HWY_ALIGN Row a[kRank * kRank];
  FormLayerGram<kRank, kN>(gram, a, std::make_integer_sequence<int, kRank * kRank>());
  if constexpr (kRank <= 4) {
    hn::Store(GainOfLayers<kRank>(a), LaneTag(), gains + kN * kBeamRow);
  } else {
    StoreGainOfManyLayers<kRank>(a, gains + kN * kBeamRow);
  }
  if constexpr (kN + 1 < CophasesOf(kRank)) StoreGains<kRank, kN + 1>(gram, gains);
}

// Ranks 3 and 4, 5 and 6, and 7 and 8 have the same beams, and are computed together. Their gains
// go to the rows of `lower` and `higher`; a null one is left out. Ranks 1 and 2 use `lower` alone.
struct GainRows {
  float* lower;
  float* higher;
};

template <int kLowerRank, int kRow>
HWY_INLINE void StoreGainsOfBeams(const BeamVectors& beams, int rx_ports, GainRows gains, int at) {
  constexpr int kBeams = Type1BeamCount(kLowerRank);
  HWY_ALIGN Row gram[4 * kBeams * kBeams];
  GramOfBeams<kBeams, kRow>(beams, rx_ports, gram);
  if (gains.lower != nullptr) StoreGains<kLowerRank>(gram, gains.lower + at);
  if constexpr (kLowerRank > 2) {
    if (gains.higher != nullptr) StoreGains<kLowerRank + 1>(gram, gains.higher + at);
  }
}

// At every position of the first `lines` lines.
template <int kLowerRank>
HWY_NOINLINE void GainsOfPanel(const BeamGrid& grid, int lines,
                               const std::array<BeamOffset, 4>& offsets, const float* beam_rows,
                               int rx_ports, GainRows gains) {
  constexpr int kBeams = Type1BeamCount(kLowerRank);
  for (int line = 0; line < lines; ++line) {
    for (int place = 0; place < grid.length; place += BeamLanes()) {
      BeamVectors beams{};
      HWY_UNROLL(4)
      for (int i = 0; i < kBeams; ++i) {
        beams[i] = beam_rows + grid.Position(line, place, offsets[i]);
      }
      StoreGainsOfBeams<kLowerRank, kBeamRow>(beams, rx_ports, gains, line * grid.length + place);
    }
  }
}

// Ranks 3 and 4 with 16 ports or more, whose two beams are the sum and the difference of the first
// half and theta times the second.
inline HWY_NOINLINE void GainsOfHalfPanels(int positions, int i13, const float* half_beams,
                                           int rx_ports, GainRows gains) {
  const LaneTag d;
  const UnitRoot theta = kDlRoots[i13 * kDlPhaseSteps / 8];
  const auto theta_re = hn::Set(d, theta.re), theta_im = hn::Set(d, theta.im);
  HWY_ALIGN float sum[kBeamRows * kMaxLanes];
  HWY_ALIGN float difference[kBeamRows * kMaxLanes];
  for (int at = 0; at < positions; at += BeamLanes()) {
    for (int i = kBeamGramRows; i < kBeamGramRows + 4 * rx_ports; i += 2) {
      const float* first = half_beams + i * kBeamRow + at;
      const float* second = first + kSecondHalfAt;
      const auto first_re = hn::Load(d, first), first_im = hn::Load(d, first + kBeamRow);
      auto re = first_re, im = first_im;
      AddProduct(theta_re, theta_im, hn::Load(d, second), hn::Load(d, second + kBeamRow), re, im);
      hn::Store(re, d, sum + i * kMaxLanes);
      hn::Store(im, d, sum + (i + 1) * kMaxLanes);
      hn::Store(hn::MulSub(hn::Set(d, 2), first_re, re), d, difference + i * kMaxLanes);
      hn::Store(hn::MulSub(hn::Set(d, 2), first_im, im), d, difference + (i + 1) * kMaxLanes);
    }
    FillBeamGram<kMaxLanes>(rx_ports, sum);
    FillBeamGram<kMaxLanes>(rx_ports, difference);
    StoreGainsOfBeams<3, kMaxLanes>({sum, difference}, rx_ports, gains, at);
  }
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
