// The resource elements of CSI-RS (TS 38.211 7.4.1.5.3) and of CSI-IM (TS 38.214 5.2.2.4).
// Resource blocks are common resource blocks.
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
  bool fd_cdm2 = false;  // Any cdm-Type but noCDM.
  // frequencyDomainAllocation: its length, and its value with the leftmost bit most significant.
  int bitmap_bits = 12;
  uint32_t bitmap = 1;
  int first_symbol = 0;
  PrbInterval band;       // freqBand, already cut to the BWP.
  int cdm_symbols = 1;    // 2 for cdm4-FD2-TD2, and 4 for cdm8-FD2-TD4.
  int second_symbol = 0;  // firstOFDMSymbolInTimeDomain2, of rows 13, 14, 16 and 17.
};

// The row of Table 7.4.1.5.3-1, from 1 to 18, that has these ports, density and CDM type, and a
// bitmap of this length with this many ones; 0 if none has.
int CsiRsRow(const CsiRsMapping& mapping);

// Empty if there is no row, a symbol is past the slot, or those from `second_symbol` on are outside
// its range or meet the others.
std::optional<RePattern> CsiRsPattern(const CsiRsMapping& mapping);

// `pattern` is csi-IM-ResourceElementPattern, 0 or 1. Empty if it does not allow the location.
std::optional<RePattern> CsiImPattern(int pattern, int subcarrier, int symbol, PrbInterval band);

}  // namespace nrsched::phy
