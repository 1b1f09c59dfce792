// The DFT beams of the downlink codebooks (TS 38.214 5.2.2.2.1 and 5.2.2.2.3), and which of them a
// PMI names.
#pragma once

#include <array>
#include <cstdint>
#include <numbers>

#include "phy_procs/codebook/dl_codebook.h"
#include "phy_procs/tables/dl_codebooks.h"

namespace nrsched::phy {

// Every phase of the codebooks is a whole number of these parts of a turn.
inline constexpr int kDlPhaseSteps = 192;

struct UnitRoot {
  float re;
  float im;
};

// By phase step. The series of the first quadrant is summed at compile time.
inline constexpr std::array<UnitRoot, kDlPhaseSteps> kDlRoots = [] {
  constexpr int kQuarter = kDlPhaseSteps / 4;
  const auto sine = [](int step) {
    const double x = 2 * std::numbers::pi * step / kDlPhaseSteps;
    double term = x;
    double sum = 0;
    for (int n = 2; n < 26; n += 2) {
      sum += term;
      term *= -x * x / (n * (n + 1));
    }
    return static_cast<float>(sum);
  };
  std::array<UnitRoot, kDlPhaseSteps> roots{};
  for (int step = 0; step < kDlPhaseSteps; ++step) {
    if (step < kQuarter) {
      roots[step] = {sine(kQuarter - step), sine(step)};
    } else {
      roots[step] = {0 - roots[step - kQuarter].im, roots[step - kQuarter].re};
    }
  }
  return roots;
}();

// O1 or O2 of a dimension with `n` elements.
constexpr int OversamplingOf(int n) { return n > 1 ? kBeamOversampling : 1; }

// N1 O1 or N2 O2.
constexpr int BeamsAlong(int n) { return n * OversamplingOf(n); }

// v_l,m
struct DftBeam {
  int l = 0;
  int m = 0;
};

// Whether the rank's precoders are made of v~, on each half of the panel.
constexpr bool UsesHalfPanels(const DlCodebook& codebook, int rank) {
  return codebook.type == DlCodebookType::kSinglePanel && codebook.ports >= 16 &&
         (rank == 3 || rank == 4);
}

// Whether i_1 names a group of four beams, of which i_2 picks one.
constexpr bool UsesBeamGroups(const DlCodebook& codebook, int rank) {
  return codebook.type == DlCodebookType::kSinglePanel && codebook.ports > 2 &&
         codebook.mode == 2 && rank <= 2;
}

// The values of n in phi_n.
constexpr int CophasesOf(int rank) { return rank == 1 ? 4 : 2; }

// The beams that kType1Columns counts.
constexpr int Type1BeamCount(int rank) { return rank == 1 ? 1 : rank == 2 ? 2 : (rank + 1) / 2; }

// Where those lie from the first, without half panels.
constexpr std::array<BeamOffset, 4> Type1BeamOffsets(const DlCodebook& codebook, int rank,
                                                     int i13) {
  if (rank == 1 || codebook.ports == 2) return {};
  if (rank > 4) return HighRankBeamOffsets(rank, codebook.n2);
  const BeamOffsets table = rank == 2 ? TwoLayerBeamOffsets(codebook.n1, codebook.n2)
                                      : FourLayerBeamOffsets(codebook.n1, codebook.n2);
  return {{{}, table.offsets[i13]}};
}

// The beams of indices that the codebook has. With half panels all are v_2l,m, whose first half is
// v~_l,m.
std::array<DftBeam, 4> Type1Beams(const DlCodebook& codebook, const WidebandPmi& pmi, int i2);

// The L beams of Type II.
std::array<DftBeam, 4> Type2Beams(const DlCodebook& codebook, const WidebandPmi& pmi);

// Whether the subset restriction of Type I bars the beam, or with half panels its first half.
bool IsBarredBeam(const DlCodebook& codebook, DftBeam beam, bool half_panels);

}  // namespace nrsched::phy
