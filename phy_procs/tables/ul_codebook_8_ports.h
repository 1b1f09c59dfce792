// The PUSCH precoding matrices for 8 antenna ports: TS 38.211 Tables 6.3.1.5-8 to -47.
//
//   const TpmiRange tpmis = EightPortTpmis(CodebookTypeUl::kCodebook2, /*layers=*/3);
//   const UlMatrix w = EightPortMatrix(CodebookTypeUl::kCodebook2, 3, tpmis.first);
//   // W(port, layer) = (w.re(port, layer) + j w.im(port, layer)) / sqrt(w.norm[layer])
//
// Transform precoding uses the same matrices of one layer.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/tables/ul_codebook.h"

namespace nrsched::phy {

inline constexpr int kMaxUlLayers = 8;

enum class CodebookTypeUl : uint8_t {
  kCodebook1N4N1,  // One coherent group of 8 ports: ng1n4n1.
  kCodebook1N2N2,  // The same: ng1n2n2.
  kCodebook2,      // Two groups of 4 ports.
  kCodebook3,      // Four groups of 2 ports.
  kCodebook4,      // No coherence.
};

// A precoding matrix of any size.
struct UlMatrix {
  uint8_t ports = 0;
  uint8_t layers = 0;                        // 0 if there is no such matrix.
  std::array<uint8_t, kMaxUlLayers> norm{};  // A layer is scaled by 1 / sqrt(norm).
  int8_t entries[8][kMaxUlLayers] = {};      // By port, then layer, as in UlPrecoder.

  constexpr int re(int port, int layer) const { return entries[port][layer] % UlPrecoder::kJ; }
  constexpr int im(int port, int layer) const { return entries[port][layer] / UlPrecoder::kJ; }

  // Bit p is set if port p transmits.
  constexpr uint8_t used_ports() const {
    unsigned used = 0;
    for (int port = 0; port < ports; ++port) {
      for (int layer = 0; layer < layers; ++layer)
        used |= entries[port][layer] != 0 ? 1 << port : 0;
    }
    return static_cast<uint8_t>(used);
  }
};

struct TpmiRange {
  int first = 0;
  int count = 0;
  int full_power_mode1 = -1;  // The one further TPMI of fullpowerMode1; -1 if there is none.
};

// The TPMIs of 1 to 8 layers; none for another number. The field "precoding information and number
// of layers" (TS 38.212 Tables 7.3.1.1.2-5B to -5S) counts through the ranges of 1 to maxRank
// layers, and with fullpowerMode1 then through the further TPMIs of those layers.
constexpr TpmiRange EightPortTpmis(CodebookTypeUl type, int layers) {
  constexpr int16_t kCounts[5][8] = {{16, 32, 24, 24, 8, 8, 4, 4},
                                     {16, 32, 24, 24, 8, 8, 8, 8},
                                     {32, 272, 264, 68, 32, 16, 8, 4},
                                     {16, 104, 304, 280, 160, 80, 32, 16},
                                     {8, 28, 56, 70, 56, 28, 8, 1}};
  constexpr int16_t kFirstOfCodebook4[8] = {0, 8, 36, 92, 162, 218, 246, 254};
  if (layers < 1 || layers > kMaxUlLayers || type > CodebookTypeUl::kCodebook4) return {};
  const int count = kCounts[static_cast<int>(type)][layers - 1];
  if (type == CodebookTypeUl::kCodebook4) {
    return {kFirstOfCodebook4[layers - 1], count, layers <= 4 ? 254 + layers : -1};
  }
  const bool further = (type == CodebookTypeUl::kCodebook2 && layers == 1) ||
                       (type == CodebookTypeUl::kCodebook3 && layers <= 3);
  return {0, count, further ? count : -1};
}

// The ports of the two groups of codebook2, as in UlMatrix::used_ports (Table 6.3.1.5-8).
inline constexpr std::array<uint8_t, 2> kCodebook2PortGroups = {0x33, 0xcc};

// W, with its rows mapped to the ports. It has no layers unless EightPortTpmis names the TPMI.
UlMatrix EightPortMatrix(CodebookTypeUl type, int layers, int tpmi);

}  // namespace nrsched::phy
