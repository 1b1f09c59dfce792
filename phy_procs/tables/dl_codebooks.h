// Data of the downlink codebooks of TS 38.214 5.2.2.2.1 to 5.2.2.2.4.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// O1, and O2 where N2 is above 1.
inline constexpr int kBeamOversampling = 4;

struct PanelShape {
  uint8_t panels;  // N_g
  uint8_t n1;
  uint8_t n2;
};

// Table 5.2.2.2.1-2, and then Table 5.2.2.2.2-1.
inline constexpr std::array<PanelShape, 21> kPanelShapes = {{
    {1, 2, 1}, {1, 2, 2}, {1, 4, 1},  {1, 3, 2}, {1, 6, 1}, {1, 4, 2},  {1, 8, 1},
    {1, 4, 3}, {1, 6, 2}, {1, 12, 1}, {1, 4, 4}, {1, 8, 2}, {1, 16, 1}, {2, 2, 1},
    {2, 4, 1}, {4, 2, 1}, {2, 2, 2},  {2, 8, 1}, {4, 4, 1}, {2, 4, 2},  {4, 2, 2},
}};

// k1 / O1 and k2 / O2.
struct BeamOffset {
  uint8_t k1 = 0;
  uint8_t k2 = 0;
};

struct BeamOffsets {
  uint8_t count;
  std::array<BeamOffset, 4> offsets;
};

// Table 5.2.2.2.1-3, by i_1,3.
constexpr BeamOffsets TwoLayerBeamOffsets(int n1, int n2) {
  if (n2 == 1 && n1 == 2) return {2, {{{0, 0}, {1, 0}}}};
  if (n2 == 1) return {4, {{{0, 0}, {1, 0}, {2, 0}, {3, 0}}}};
  if (n1 == n2) return {4, {{{0, 0}, {1, 0}, {0, 1}, {1, 1}}}};
  return {4, {{{0, 0}, {1, 0}, {0, 1}, {2, 0}}}};
}

// Tables 5.2.2.2.1-4 and 5.2.2.2.2-2, by i_1,3.
constexpr BeamOffsets FourLayerBeamOffsets(int n1, int n2) {
  if (n2 > 1) return {static_cast<uint8_t>(n1 == 2 ? 3 : 4), {{{1, 0}, {0, 1}, {1, 1}, {2, 0}}}};
  return {static_cast<uint8_t>(n1 > 4 ? 4 : n1 - 1), {{{1, 0}, {2, 0}, {3, 0}, {4, 0}}}};
}

// The beams of Tables 5.2.2.2.1-9 to -12, in order; ranks 5 and 6 have the first three.
constexpr std::array<BeamOffset, 4> HighRankBeamOffsets(int rank, int n2) {
  if (n2 == 1) return {{{0, 0}, {1, 0}, {2, 0}, {3, 0}}};
  if (rank <= 6) return {{{0, 0}, {1, 0}, {1, 1}}};
  return {{{0, 0}, {1, 0}, {0, 1}, {1, 1}}};
}

// A column of W: one beam on both polarisations, the second with a factor.
struct Type1Column {
  uint8_t beam;
  bool cophased;  // The factor includes phi_n.
  bool negated;   // The factor includes -1.
};

// Tables 5.2.2.2.1-5 to -12, by rank - 1 and layer. Ranks 3 and 4 with 16 ports or more have these
// columns too, with the two halves (v~, theta v~) as beam 0 and (v~, -theta v~) as beam 1.
// clang-format off
inline constexpr std::array<std::array<Type1Column, 8>, 8> kType1Columns = {{
    {{{0, true, false}}},
    {{{0, true, false}, {1, true, true}}},
    {{{0, true, false}, {1, true, false}, {0, true, true}}},
    {{{0, true, false}, {1, true, false}, {0, true, true}, {1, true, true}}},
    {{{0, true, false}, {0, true, true}, {1, false, false}, {1, false, true}, {2, false, false}}},
    {{{0, true, false}, {0, true, true}, {1, true, false}, {1, true, true},
      {2, false, false}, {2, false, true}}},
    {{{0, true, false}, {0, true, true}, {1, true, false},
      {2, false, false}, {2, false, true}, {3, false, false}, {3, false, true}}},
    {{{0, true, false}, {0, true, true}, {1, true, false}, {1, true, true},
      {2, false, false}, {2, false, true}, {3, false, false}, {3, false, true}}},
}};
// clang-format on

// Table 5.2.2.2.3-2: the square of p^(1) times 64, by k^(1).
inline constexpr std::array<uint8_t, 8> kType2PowersX64 = {0, 1, 2, 4, 8, 16, 32, 64};

// Table 5.2.2.2.3-4: K^(2), by L - 2.
inline constexpr std::array<uint8_t, 3> kType2FullResolutionCoefficients = {4, 4, 6};

// Table 5.2.2.2.3-6: the highest k^(1), by the two bits of the restriction.
inline constexpr std::array<uint8_t, 4> kType2MaxAmplitudes = {0, 5, 6, 7};

}  // namespace nrsched::phy
