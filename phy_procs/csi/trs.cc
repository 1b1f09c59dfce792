#include "phy_procs/csi/trs.h"

namespace nrsched::phy {

std::optional<RePattern> TrsPattern(int subcarrier, int first_symbol, PrbInterval band, bool fr2) {
  if (subcarrier < 0 || subcarrier > 3 || first_symbol >= kSymbolsPerSlot ||
      !AreTrsSymbols(first_symbol, first_symbol + kTrsSymbolDistance, fr2)) {
    return std::nullopt;
  }
  std::optional<RePattern> pattern = CsiRsPattern({.density = CsiRsDensity::kThree,
                                                   .bitmap_bits = 4,
                                                   .bitmap = 1U << subcarrier,
                                                   .first_symbol = first_symbol,
                                                   .band = band});
  if (pattern) pattern->symbols |= pattern->symbols << kTrsSymbolDistance;
  return pattern;
}

}  // namespace nrsched::phy
