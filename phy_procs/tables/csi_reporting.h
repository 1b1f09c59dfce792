// Subband sizes, subband CQIs and computation delays of CSI reports (TS 38.214 5.2 and 5.4).

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

struct CsiSubbandSizeEntry {
  uint16_t min_bwp_size;
  uint16_t max_bwp_size;
  std::array<uint8_t, 2> prbs;  // By subbandSize.
};

// Table 5.2.1.4-2.
inline constexpr std::array<CsiSubbandSizeEntry, 3> kCsiSubbandSizes = {
    {{24, 72, {4, 8}}, {73, 144, {8, 16}}, {145, 275, {16, 32}}}};

// Table 5.2.2.1-1, by differential CQI. The last two are the bounds of open ranges.
inline constexpr std::array<int8_t, 4> kSubbandCqiOffsets = {0, 1, 2, -1};

// In symbols.
struct CsiDelay {
  int z = 0;        // From the end of the PDCCH.
  int z_prime = 0;  // From the end of the last aperiodic CSI-RS or CSI-IM.

  friend constexpr bool operator==(CsiDelay, CsiDelay) = default;
};

// Table 5.4-1, by numerology.
inline constexpr std::array<CsiDelay, 4> kCsiDelaysRequirement1 = {
    {{10, 8}, {13, 11}, {25, 21}, {43, 36}}};

struct CsiDelayEntry {
  CsiDelay z1;
  CsiDelay z2;
  int z3;  // From numerology 2 on, its upper bound.
};

// Table 5.4-2, by numerology; it has no row for 4.
inline constexpr std::array<CsiDelayEntry, 7> kCsiDelaysRequirement2 = {{
    {{22, 16}, {40, 37}, 22},
    {{33, 30}, {72, 69}, 33},
    {{44, 42}, {141, 140}, 44},
    {{97, 85}, {152, 140}, 97},
    {},
    {{388, 340}, {608, 560}, 388},
    {{776, 680}, {1216, 1120}, 776},
}};

}  // namespace nrsched::phy
