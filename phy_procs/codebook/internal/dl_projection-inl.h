// The channel of one subband through every beam of a panel: a DFT along each of its dimensions.
#if defined(NRSCHED_CODEBOOK_DL_PROJECTION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_DL_PROJECTION_INL_H_
#undef NRSCHED_CODEBOOK_DL_PROJECTION_INL_H_
#else
#define NRSCHED_CODEBOOK_DL_PROJECTION_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <span>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/dl_grid.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

inline constexpr int kSecondHalfAt = kMaxBeamPositions / 2;

HWY_INLINE int BeamLanes() { return static_cast<int>(hn::Lanes(LaneTag())); }

// What H is multiplied with, so that the noise is 1 and a column of W needs no scale but that of
// the rank. 0 if the subband is unusable or too weak to matter.
inline float ChannelScale(std::span<const std::complex<float>> h, int ports, float noise_variance) {
  std::array<double, 8> sums{};
  const auto* reals = reinterpret_cast<const float*>(h.data());
  const auto square = [&](size_t i) { return static_cast<double>(reals[i]) * reals[i]; };
  size_t i = 0;
  for (; i + sums.size() <= 2 * h.size(); i += sums.size()) {
    HWY_UNROLL(8)
    for (size_t j = 0; j < sums.size(); ++j) sums[j] += square(i + j);
  }
  double power = 0;
  for (; i < 2 * h.size(); ++i) power += square(i);
  for (const double sum : sums) power += sum;
  const double noise = noise_variance;
  if (!(noise > 0 && power > 1e-9 * noise && power <= std::numeric_limits<double>::max())) return 0;
  return static_cast<float>(1 / std::sqrt(ports * std::max(noise, power / kMaxDlChannelPower)));
}

// (re, im) += (x_re, x_im) (y_re, y_im)
HWY_INLINE void AddProduct(Lanes32 x_re, Lanes32 x_im, Lanes32 y_re, Lanes32 y_im, Lanes32& re,
                           Lanes32& im) {
  re = hn::NegMulAdd(x_im, y_im, hn::MulAdd(x_re, y_re, re));
  im = hn::MulAdd(x_im, y_re, hn::MulAdd(x_re, y_im, im));
}

// The same with the conjugate of x.
HWY_INLINE void AddInnerProduct(Lanes32 x_re, Lanes32 x_im, Lanes32 y_re, Lanes32 y_im, Lanes32& re,
                                Lanes32& im) {
  re = hn::MulAdd(x_im, y_im, hn::MulAdd(x_re, y_re, re));
  im = hn::NegMulAdd(x_im, y_re, hn::MulAdd(x_re, y_im, im));
}

// Fills the first rows of a vector of beams from those of the antennas.
template <int kRow>
HWY_INLINE void FillBeamGram(int rx_ports, float* beam) {
  const LaneTag d;
  auto aa = hn::Zero(d), bb = aa, ab_re = aa, ab_im = aa;
  const float* antenna = beam + kBeamGramRows * kRow;
  for (int rx = 0; rx < rx_ports; ++rx, antenna += 4 * kRow) {
    const auto a_re = hn::Load(d, antenna), a_im = hn::Load(d, antenna + kRow);
    const auto b_re = hn::Load(d, antenna + 2 * kRow), b_im = hn::Load(d, antenna + 3 * kRow);
    aa = hn::MulAdd(a_im, a_im, hn::MulAdd(a_re, a_re, aa));
    bb = hn::MulAdd(b_im, b_im, hn::MulAdd(b_re, b_re, bb));
    AddInnerProduct(a_re, a_im, b_re, b_im, ab_re, ab_im);
  }
  hn::Store(aa, d, beam);
  hn::Store(bb, d, beam + kRow);
  hn::Store(ab_re, d, beam + 2 * kRow);
  hn::Store(ab_im, d, beam + 3 * kRow);
}

// A column x1 of the panel through the second dimension's part of a line's beams: a and b.
inline constexpr int kColumnWidth = std::max<int>(kMaxLanes, kBeamOversampling);
using PanelColumn = float[4][kColumnWidth];

// `h` is one antenna's scaled channel, with each polarisation in 16 elements.
HWY_INLINE void SumAcrossLines(const std::complex<float>* h, int n1, int n2, int line,
                               PanelColumn* HWY_RESTRICT columns) {
  const LaneTag d;
  for (int x1 = 0; x1 < n1; ++x1, h += n2) {
    for (int place = 0; place < std::max(BeamLanes(), kBeamOversampling); place += BeamLanes()) {
      const std::complex<float>* second = h + kMaxCsiRsPorts / 2;
      auto a_re = hn::Set(d, h->real()), a_im = hn::Set(d, h->imag());
      auto b_re = hn::Set(d, second->real()), b_im = hn::Set(d, second->imag());
      for (int x2 = 1; x2 < n2; ++x2) {
        const PlaceWeights& weights = kAcrossLineWeights[n2 - 2][line][x2];
        const auto re = hn::Load(d, &weights[0][place]), im = hn::Load(d, &weights[1][place]);
        AddProduct(hn::Set(d, h[x2].real()), hn::Set(d, h[x2].imag()), re, im, a_re, a_im);
        AddProduct(hn::Set(d, second[x2].real()), hn::Set(d, second[x2].imag()), re, im, b_re,
                   b_im);
      }
      hn::Store(a_re, d, columns[x1][0] + place);
      hn::Store(a_im, d, columns[x1][1] + place);
      hn::Store(b_re, d, columns[x1][2] + place);
      hn::Store(b_im, d, columns[x1][3] + place);
    }
  }
}

// Writes an antenna's four rows, for the first `places` of a line.
HWY_INLINE void SumAlongLine(const PanelColumn* columns, int n1, int o2, int places,
                             float* HWY_RESTRICT rows) {
  const LaneTag d;
  const int length = PaddedLineLength(n1, o2);
  const float* all_weights = kLineWeightsOfShape[o2 > 1 ? 1 : 0][n1];
  for (int place = 0; place < places; place += BeamLanes()) {
    const int phase = place % kBeamOversampling;  // 0 with four lanes or more.
    const auto part = [&](int x1, int i) HWY_ATTR { return hn::Load(d, columns[x1][i] + phase); };
    auto a_re = part(0, 0), a_im = part(0, 1), b_re = part(0, 2), b_im = part(0, 3);
    const float* weights = all_weights + place;
    for (int x1 = 1; x1 < n1; ++x1) {
      weights += 2 * length;
      const auto re = hn::Load(d, weights), im = hn::Load(d, weights + length);
      AddProduct(part(x1, 0), part(x1, 1), re, im, a_re, a_im);
      AddProduct(part(x1, 2), part(x1, 3), re, im, b_re, b_im);
    }
    hn::Store(a_re, d, rows + place);
    hn::Store(a_im, d, rows + kBeamRow + place);
    hn::Store(b_re, d, rows + 2 * kBeamRow + place);
    hn::Store(b_im, d, rows + 3 * kBeamRow + place);
  }
}

// The places of a line to fill, so that a vector may start at any of its beams' neighbours.
HWY_INLINE int PlacesToFill(const BeamGrid& grid) {
  return grid.length + (grid.length % BeamLanes() == 0 && BeamLanes() <= kBeamOversampling * grid.o2
                            ? 0
                            : BeamLanes() - 1);
}

// Fills `rows.beams` and, if asked, the antennas' rows of `rows.half_beams`.
inline HWY_NOINLINE void ProjectOntoBeams(const DlCodebook& codebook, int rx_ports,
                                          const std::complex<float>* h, float scale, bool halves,
                                          const DlSearchRows& rows) {
  const int n1 = codebook.n1;
  const BeamGrid grid(n1, codebook.n2);
  const int places = PlacesToFill(grid);
  const int elements = n1 * codebook.n2;
  std::array<std::complex<float>, kMaxCsiRsPorts> scaled{};
  HWY_ALIGN PanelColumn columns[kMaxCsiRsPorts / 2];
  for (int rx = 0; rx < rx_ports; ++rx, h += codebook.ports) {
    for (int i = 0; scale != 0 && i < elements; ++i) {
      scaled[i] = h[i] * scale;
      if (codebook.ports > 1) scaled[kMaxCsiRsPorts / 2 + i] = h[elements + i] * scale;
    }
    const int antenna = (kBeamGramRows + 4 * rx) * kBeamRow;
    for (int line = 0; line < grid.lines; ++line) {
      SumAcrossLines(scaled.data(), n1, codebook.n2, line, columns);
      SumAlongLine(columns, n1, grid.o2, places, rows.beams + antenna + line * grid.length);
      for (int half = 0; halves && half < 2; ++half) {
        SumAlongLine(columns + half * n1 / 2, n1 / 2, grid.o2, grid.length / 2,
                     rows.half_beams + antenna + half * kSecondHalfAt + line * grid.length / 2);
      }
    }
  }
  for (int at = 0; at < (grid.lines - 1) * grid.length + places; at += BeamLanes()) {
    FillBeamGram<kBeamRow>(rx_ports, rows.beams + at);
  }
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
