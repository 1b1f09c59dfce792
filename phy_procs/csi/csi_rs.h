// The resource elements of CSI-RS with up to 4 ports (TS 38.211 7.4.1.5.3) and of CSI-IM (TS 38.214
// 5.2.2.4). Resource blocks are common resource blocks.
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// The same subcarriers in each of some symbols and resource blocks.
struct RePattern {
  PrbSet prbs;
  SymbolMask symbols = 0;
  uint16_t subcarriers = 0;  // Bit k: subcarrier k of a resource block.

  friend constexpr bool operator==(const RePattern&, const RePattern&) = default;
};

// In a resource block of the pattern, within `symbols`.
int ResPerPrb(const RePattern& pattern, SymbolMask symbols = kAllSymbols);

bool Overlap(const RePattern& a, const RePattern& b);

enum class CsiRsDensity : uint8_t { kHalfEvenPrbs, kHalfOddPrbs, kOne, kThree };

struct CsiRsMapping {
  int ports = 1;
  CsiRsDensity density = CsiRsDensity::kOne;
  bool fd_cdm2 = false;  // Else noCDM.
  // frequencyDomainAllocation: its length, and its value with the leftmost bit most significant.
  int bitmap_bits = 12;
  uint32_t bitmap = 1;
  int first_symbol = 0;
  PrbInterval band;  // freqBand, already cut to the BWP.
};

// The row of Table 7.4.1.5.3-1, from 1 to 5, that has these ports, density, CDM type and bitmap
// length; 0 if none has.
int CsiRsRow(const CsiRsMapping& mapping);

// Empty if there is no row, the bitmap has not exactly one bit set, or a symbol is past the slot.
std::optional<RePattern> CsiRsPattern(const CsiRsMapping& mapping);

// `pattern` is csi-IM-ResourceElementPattern, 0 or 1. Empty if it does not allow the location.
std::optional<RePattern> CsiImPattern(int pattern, int subcarrier, int symbol, PrbInterval band);

}  // namespace nrsched::phy
