// How long part 2 of a CSI report is, given its part 1 (TS 38.212 6.3.1.1.2 and 6.3.2.1.2), and the
// priority levels by which it is omitted (TS 38.214 Table 5.2.3-1).
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phy_procs/csi/bits.h"

namespace nrsched::phy {

// The bits of one report's part 2, in the order in which they are sent.
struct CsiPart2Sizes {
  uint16_t wideband = 0;
  uint16_t even_subbands = 0;
  uint16_t odd_subbands = 0;

  constexpr int total() const { return wideband + even_subbands + odd_subbands; }

  friend constexpr bool operator==(CsiPart2Sizes, CsiPart2Sizes) = default;
};

// All that a PHY needs to size part 2 once it has decoded part 1. As in FAPI's map, fields of
// part 1 index tables. Offsets count from the first bit of this report's part 1.
struct CsiPart2Map {
  struct ByRi {
    uint8_t rank = 0;  // 0 if this value of the RI is reserved.
    uint8_t wideband_bits = 0;
    uint8_t subband_bits = 0;  // In each subband.

    friend constexpr bool operator==(ByRi, ByRi) = default;
  };

  uint8_t part1_bits = 0;
  uint8_t subbands = 0;
  uint8_t ri_offset = 0;
  uint8_t ri_bits = 0;  // Up to 3.
  std::array<ByRi, 8> by_ri{};

  // Type II alone has `count_bits`, up to 3: a field for each layer, side by side, that holds
  // M_l - 1. Values from `count_values` on are reserved. Each of the rank's layers adds
  // bits_by_count[field] to every subband or, with a wideband PMI, to the wideband bits.
  uint8_t count_offset = 0;
  uint8_t count_bits = 0;
  uint8_t count_values = 0;
  bool counts_by_subband = false;
  std::array<uint8_t, 8> bits_by_count{};

  // `added` is the sum of those entries.
  constexpr CsiPart2Sizes Sizes(ByRi ri, int added) const {
    const int each = ri.subband_bits + (counts_by_subband ? added : 0);
    return {static_cast<uint16_t>(ri.wideband_bits + (counts_by_subband ? 0 : added)),
            static_cast<uint16_t>((subbands + 1) / 2 * each),
            static_cast<uint16_t>(subbands / 2 * each)};
  }

  friend constexpr bool operator==(const CsiPart2Map&, const CsiPart2Map&) = default;
};

// Empty if part 1 has the wrong length, or one of the map's fields has a reserved value.
std::optional<CsiPart2Sizes> CsiPart2SizesOf(const CsiPart2Map& map, BitSpan part1);

// A map written out as one table, as the scheduler hands it to the PHY.
struct CsiPart2Table {
  struct Field {
    uint16_t offset = 0;
    uint8_t bits = 0;
  };

  // The RI, and the count of each layer of Type II. Side by side, the first the most significant,
  // they index `sizes`.
  std::array<Field, 3> fields;
  // Up to 128 of wideband, even and odd bits; all 0 where a field has a reserved value.
  std::vector<std::array<uint16_t, 3>> sizes;
};

// For configuration time.
CsiPart2Table TabulateCsiPart2(const CsiPart2Map& map);

// Of reports in the order of their priority, level 0 is the wideband bits of all. Levels 2n + 1
// and 2n + 2 are the even and the odd subbands of report n, from 0.
constexpr int CsiPart2Levels(int reports) { return 1 + 2 * reports; }

// The bits of the first `levels` levels.
constexpr int CsiPart2Bits(std::span<const CsiPart2Sizes> reports, int levels) {
  int bits = 0;
  int level = 1;
  for (const CsiPart2Sizes& report : reports) {
    if (levels > 0) bits += report.wideband;
    if (levels > level++) bits += report.even_subbands;
    if (levels > level++) bits += report.odd_subbands;
  }
  return bits;
}

// On PUCCH, zeros fill a part 2 up to 3 bits (TS 38.212 6.3.1.1.2). An empty one is not sent.
constexpr int PaddedPucchPart2Bits(int bits) { return bits == 1 || bits == 2 ? 3 : bits; }

}  // namespace nrsched::phy
