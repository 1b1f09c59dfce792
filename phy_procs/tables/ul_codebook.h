// The PUSCH precoding matrices for 1, 2 and 4 antenna ports: TS 38.211 Tables 6.3.1.5-1 to -7.
//
//   const UlPrecoder& w = UlPrecoders(/*ports=*/4, /*layers=*/2,
//   /*transform_precoding=*/false)[tpmi];
//   // W(port, layer) = (w.re(port, layer) + j w.im(port, layer)) / sqrt(w.norm)
#pragma once

#include <cstdint>
#include <span>

namespace nrsched::phy {

// The values of codebookSubset. Each includes those before it.
enum class CodebookSubset : uint8_t {
  kNonCoherent,
  kPartialAndNonCoherent,
  kFullyAndPartialAndNonCoherent,
};

struct UlPrecoder {
  // Stands for the imaginary unit in `entries`.
  static constexpr int8_t kJ = 2;

  uint8_t norm;          // The matrix is scaled by 1 / sqrt(norm).
  int8_t entries[4][4];  // By port, then layer: 0, 1, -1, kJ or -kJ.

  constexpr int re(int port, int layer) const { return entries[port][layer] % kJ; }
  constexpr int im(int port, int layer) const { return entries[port][layer] / kJ; }
};

namespace ul_codebook_internal {

inline constexpr int8_t kJ = UlPrecoder::kJ;

// clang-format off
inline constexpr UlPrecoder k1Layer1Port[] = {{1, {{1}}}};
// Table 6.3.1.5-1
inline constexpr UlPrecoder k1Layer2Ports[] = {
    {2, {{1}, {0}}}, {2, {{0}, {1}}}, {2, {{1}, {1}}},
    {2, {{1}, {-1}}}, {2, {{1}, {kJ}}}, {2, {{1}, {-kJ}}},
};
// Table 6.3.1.5-2
inline constexpr UlPrecoder k1Layer4PortsTransformPrecoding[] = {
    {4, {{1}, {0}, {0}, {0}}}, {4, {{0}, {1}, {0}, {0}}},
    {4, {{0}, {0}, {1}, {0}}}, {4, {{0}, {0}, {0}, {1}}},
    {4, {{1}, {0}, {1}, {0}}}, {4, {{1}, {0}, {-1}, {0}}},
    {4, {{1}, {0}, {kJ}, {0}}}, {4, {{1}, {0}, {-kJ}, {0}}},
    {4, {{0}, {1}, {0}, {1}}}, {4, {{0}, {1}, {0}, {-1}}},
    {4, {{0}, {1}, {0}, {kJ}}}, {4, {{0}, {1}, {0}, {-kJ}}},
    {4, {{1}, {1}, {1}, {-1}}}, {4, {{1}, {1}, {kJ}, {kJ}}},
    {4, {{1}, {1}, {-1}, {1}}}, {4, {{1}, {1}, {-kJ}, {-kJ}}},
    {4, {{1}, {kJ}, {1}, {kJ}}}, {4, {{1}, {kJ}, {kJ}, {1}}},
    {4, {{1}, {kJ}, {-1}, {-kJ}}}, {4, {{1}, {kJ}, {-kJ}, {-1}}},
    {4, {{1}, {-1}, {1}, {1}}}, {4, {{1}, {-1}, {kJ}, {-kJ}}},
    {4, {{1}, {-1}, {-1}, {-1}}}, {4, {{1}, {-1}, {-kJ}, {kJ}}},
    {4, {{1}, {-kJ}, {1}, {-kJ}}}, {4, {{1}, {-kJ}, {kJ}, {-1}}},
    {4, {{1}, {-kJ}, {-1}, {kJ}}}, {4, {{1}, {-kJ}, {-kJ}, {1}}},
};
// Table 6.3.1.5-3
inline constexpr UlPrecoder k1Layer4Ports[] = {
    {4, {{1}, {0}, {0}, {0}}}, {4, {{0}, {1}, {0}, {0}}},
    {4, {{0}, {0}, {1}, {0}}}, {4, {{0}, {0}, {0}, {1}}},
    {4, {{1}, {0}, {1}, {0}}}, {4, {{1}, {0}, {-1}, {0}}},
    {4, {{1}, {0}, {kJ}, {0}}}, {4, {{1}, {0}, {-kJ}, {0}}},
    {4, {{0}, {1}, {0}, {1}}}, {4, {{0}, {1}, {0}, {-1}}},
    {4, {{0}, {1}, {0}, {kJ}}}, {4, {{0}, {1}, {0}, {-kJ}}},
    {4, {{1}, {1}, {1}, {1}}}, {4, {{1}, {1}, {kJ}, {kJ}}},
    {4, {{1}, {1}, {-1}, {-1}}}, {4, {{1}, {1}, {-kJ}, {-kJ}}},
    {4, {{1}, {kJ}, {1}, {kJ}}}, {4, {{1}, {kJ}, {kJ}, {-1}}},
    {4, {{1}, {kJ}, {-1}, {-kJ}}}, {4, {{1}, {kJ}, {-kJ}, {1}}},
    {4, {{1}, {-1}, {1}, {-1}}}, {4, {{1}, {-1}, {kJ}, {-kJ}}},
    {4, {{1}, {-1}, {-1}, {1}}}, {4, {{1}, {-1}, {-kJ}, {kJ}}},
    {4, {{1}, {-kJ}, {1}, {-kJ}}}, {4, {{1}, {-kJ}, {kJ}, {1}}},
    {4, {{1}, {-kJ}, {-1}, {kJ}}}, {4, {{1}, {-kJ}, {-kJ}, {-1}}},
};
// Table 6.3.1.5-4
inline constexpr UlPrecoder k2Layers2Ports[] = {
    {2, {{1, 0}, {0, 1}}}, {4, {{1, 1}, {1, -1}}}, {4, {{1, 1}, {kJ, -kJ}}},
};
// Table 6.3.1.5-5
inline constexpr UlPrecoder k2Layers4Ports[] = {
    {4, {{1, 0}, {0, 1}, {0, 0}, {0, 0}}}, {4, {{1, 0}, {0, 0}, {0, 1}, {0, 0}}},
    {4, {{1, 0}, {0, 0}, {0, 0}, {0, 1}}}, {4, {{0, 0}, {1, 0}, {0, 1}, {0, 0}}},
    {4, {{0, 0}, {1, 0}, {0, 0}, {0, 1}}}, {4, {{0, 0}, {0, 0}, {1, 0}, {0, 1}}},
    {4, {{1, 0}, {0, 1}, {1, 0}, {0, -kJ}}}, {4, {{1, 0}, {0, 1}, {1, 0}, {0, kJ}}},
    {4, {{1, 0}, {0, 1}, {-kJ, 0}, {0, 1}}}, {4, {{1, 0}, {0, 1}, {-kJ, 0}, {0, -1}}},
    {4, {{1, 0}, {0, 1}, {-1, 0}, {0, -kJ}}}, {4, {{1, 0}, {0, 1}, {-1, 0}, {0, kJ}}},
    {4, {{1, 0}, {0, 1}, {kJ, 0}, {0, 1}}}, {4, {{1, 0}, {0, 1}, {kJ, 0}, {0, -1}}},
    {8, {{1, 1}, {1, 1}, {1, -1}, {1, -1}}}, {8, {{1, 1}, {1, 1}, {kJ, -kJ}, {kJ, -kJ}}},
    {8, {{1, 1}, {kJ, kJ}, {1, -1}, {kJ, -kJ}}}, {8, {{1, 1}, {kJ, kJ}, {kJ, -kJ}, {-1, 1}}},
    {8, {{1, 1}, {-1, -1}, {1, -1}, {-1, 1}}}, {8, {{1, 1}, {-1, -1}, {kJ, -kJ}, {-kJ, kJ}}},
    {8, {{1, 1}, {-kJ, -kJ}, {1, -1}, {-kJ, kJ}}}, {8, {{1, 1}, {-kJ, -kJ}, {kJ, -kJ}, {1, -1}}},
};
// Table 6.3.1.5-6
inline constexpr UlPrecoder k3Layers4Ports[] = {
    {4, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}},
    {4, {{1, 0, 0}, {0, 1, 0}, {1, 0, 0}, {0, 0, 1}}},
    {4, {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, 0, 1}}},
    {12, {{1, 1, 1}, {1, -1, 1}, {1, 1, -1}, {1, -1, -1}}},
    {12, {{1, 1, 1}, {1, -1, 1}, {kJ, kJ, -kJ}, {kJ, -kJ, -kJ}}},
    {12, {{1, 1, 1}, {-1, 1, -1}, {1, 1, -1}, {-1, 1, 1}}},
    {12, {{1, 1, 1}, {-1, 1, -1}, {kJ, kJ, -kJ}, {-kJ, kJ, kJ}}},
};
// Table 6.3.1.5-7
inline constexpr UlPrecoder k4Layers4Ports[] = {
    {4, {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}},
    {8, {{1, 1, 0, 0}, {0, 0, 1, 1}, {1, -1, 0, 0}, {0, 0, 1, -1}}},
    {8, {{1, 1, 0, 0}, {0, 0, 1, 1}, {kJ, -kJ, 0, 0}, {0, 0, kJ, -kJ}}},
    {16, {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, -1, -1}, {1, -1, -1, 1}}},
    {16, {{1, 1, 1, 1}, {1, -1, 1, -1}, {kJ, kJ, -kJ, -kJ}, {kJ, -kJ, -kJ, kJ}}},
};
// clang-format on

}  // namespace ul_codebook_internal

// The matrices by TPMI. Empty if there is no such table.
constexpr std::span<const UlPrecoder> UlPrecoders(int ports, int layers, bool transform_precoding) {
  namespace tables = ul_codebook_internal;
  if (transform_precoding && layers != 1) return {};
  if (ports == 1 && layers == 1) return tables::k1Layer1Port;
  if (ports == 2 && layers == 1) return tables::k1Layer2Ports;
  if (ports == 2 && layers == 2) return tables::k2Layers2Ports;
  if (ports != 4) return {};
  if (transform_precoding) return tables::k1Layer4PortsTransformPrecoding;
  if (layers == 1) return tables::k1Layer4Ports;
  if (layers == 2) return tables::k2Layers4Ports;
  if (layers == 3) return tables::k3Layers4Ports;
  if (layers == 4) return tables::k4Layers4Ports;
  return {};
}

// How many TPMIs, counted from 0, a subset allows (TS 38.212 Tables 7.3.1.1.2-2 to -5). Two ports
// have no partially coherent subset; it reads as the whole codebook.
constexpr int NumUlPrecoders(int ports, int layers, CodebookSubset subset) {
  constexpr uint8_t kTwoPorts[2][3] = {{2, 6, 6}, {1, 3, 3}};
  constexpr uint8_t kFourPorts[4][3] = {{4, 12, 28}, {6, 14, 22}, {1, 3, 7}, {1, 3, 5}};
  if (layers < 1 || layers > ports) return 0;
  if (ports == 2) return kTwoPorts[layers - 1][static_cast<int>(subset)];
  if (ports == 4) return kFourPorts[layers - 1][static_cast<int>(subset)];
  return ports == 1 ? 1 : 0;
}

}  // namespace nrsched::phy
