// How the downlink search lays the beams of a panel out in lanes, and its workspace in rows.
//
// A position is one beam v_l,m: (m / O2 * N1 O1 + l) * O2 + m % O2. The other beams of a precoder
// are whole multiples of O1 and O2 away, so for a vector of positions they are a vector too.
#pragma once

#include <array>
#include <cstddef>
#include <tuple>
#include <utility>

#include "phy_procs/codebook/dl_search.h"
#include "phy_procs/codebook/internal/dl_beams.h"

namespace nrsched::phy {

inline constexpr int kWidestBeamVector = 16;
inline constexpr int kMaxBeamPositions = 256;

struct BeamGrid {
  // The positions with one m / O2 are a line. With N2 above 1 it is a whole number of vectors.
  // Otherwise there is one line, and its first beams are repeated after its end.
  int lines;   // N2
  int length;  // N1 O1 O2
  int o2;

  constexpr BeamGrid(int n1, int n2)
      : lines(n2), length(BeamsAlong(n1) * OversamplingOf(n2)), o2(OversamplingOf(n2)) {}

  constexpr int positions() const { return lines * length; }

  constexpr DftBeam BeamAt(int line, int place) const {
    return o2 == 1 ? DftBeam{place, 0}
                   : DftBeam{place / kBeamOversampling,
                             line * kBeamOversampling + place % kBeamOversampling};
  }

  constexpr int Position(int line, int place, BeamOffset offset) const {
    line += offset.k2;
    place += offset.k1 * kBeamOversampling * o2;
    return (line < lines ? line : line - lines) * length +
           (place < length ? place : place - length);
  }
};

// The places of a line that a vector of any width may touch.
constexpr int PaddedLineLength(int n1, int o2) {
  const int vectors = (BeamsAlong(n1) * o2 + kWidestBeamVector - 1) / kWidestBeamVector;
  return (vectors + (o2 == 1 ? 1 : 0)) * kWidestBeamVector;
}

// For each element x1 of the first dimension, a row of real and a row of imaginary parts: its
// weight in the beam at each place of a line.
template <int kN1, int kO2>
alignas(64) inline constexpr auto kLineWeights = [] {
  constexpr int kLength = PaddedLineLength(kN1, kO2);
  std::array<float, size_t{2} * kN1 * kLength> weights{};
  for (int x1 = 0; x1 < kN1; ++x1) {
    for (int place = 0; place < kLength; ++place) {
      const int step = x1 * (place / kO2) * (kDlPhaseSteps / BeamsAlong(kN1));
      weights[2 * x1 * kLength + place] = kDlRoots[step % kDlPhaseSteps].re;
      weights[(2 * x1 + 1) * kLength + place] = kDlRoots[step % kDlPhaseSteps].im;
    }
  }
  return weights;
}();

// Those of a panel or of its half, by whether N2 is above 1 and by N1.
inline constexpr auto kLineWeightsOfShape = [] {
  std::array<std::array<const float*, 17>, 2> table{};
  const auto add = [&]<int kO2, int... kN1>(std::integer_sequence<int, kO2, kN1...>) {
    ((table[kO2 > 1 ? 1 : 0][kN1] = kLineWeights<kN1, kO2>.data()), ...);
  };
  add(std::integer_sequence<int, /*O2=*/1, 1, 2, 4, 6, 8, 12, 16>());
  add(std::integer_sequence<int, /*O2=*/4, 2, 3, 4, 6, 8>());
  return table;
}();

// The weight of element x2 in the beams of a line, which repeats every O2 places. By N2 - 2, line,
// x2, then real or imaginary part.
using PlaceWeights = std::array<std::array<float, kWidestBeamVector>, 2>;
alignas(64) inline constexpr auto kAcrossLineWeights = [] {
  std::array<std::array<std::array<PlaceWeights, 4>, 4>, 3> weights{};
  for (int n2 = 2; n2 <= 4; ++n2) {
    for (int i = 0; i < n2 * n2 * kWidestBeamVector; ++i) {
      const int place = i % kWidestBeamVector;
      const int x2 = i / kWidestBeamVector % n2;
      const int line = i / kWidestBeamVector / n2;
      const int m = line * kBeamOversampling + place % kBeamOversampling;
      const UnitRoot root = kDlRoots[x2 * m * (kDlPhaseSteps / BeamsAlong(n2)) % kDlPhaseSteps];
      weights[n2 - 2][line][x2][0][place] = root.re;
      weights[n2 - 2][line][x2][1][place] = root.im;
    }
  }
  return weights;
}();

// The workspace is rows of one float for each position. Their length is an odd number of cache
// lines, and leaves room for a vector that starts at the last position.
inline constexpr int kBeamRow = kMaxBeamPositions + kWidestBeamVector;

// With a and b the channel through a beam on each polarisation, a beam's rows are |a|^2, |b|^2 and
// a^H b; then, for each antenna of the UE, a and b. A complex number takes two rows.
inline constexpr int kBeamGramRows = 4;
inline constexpr int kBeamRows = kBeamGramRows + 4 * kMaxDlRxPorts;

// A variant is a rank with one value of i_1,3.
inline constexpr int kMaxDlVariants = 17;
inline constexpr int kVariantRows = 5;

struct DlSearchRows {
  static constexpr int kGainRows = 4;

  explicit DlSearchRows(DlSearchWorkspace& workspace) : beams(workspace.floats.data()) {}

  float* beams;
  // The same of v~: on the first half of the panel from position 0 on, on the second from 128 on.
  float* half_beams = beams + kBeamRows * kBeamRow;
  float* gains = half_beams + kBeamRows * kBeamRow;
  float* allowed = gains + kGainRows * kBeamRow;
  float* variants = allowed + kBeamRow;

  static_assert((2 * kBeamRows + kGainRows + 1 + kMaxDlVariants * kVariantRows) * kBeamRow <=
                std::tuple_size_v<decltype(DlSearchWorkspace::floats)>);
};

}  // namespace nrsched::phy
