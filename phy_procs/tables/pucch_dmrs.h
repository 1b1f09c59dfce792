// The DM-RS of PUCCH formats 3 and 4 (TS 38.211 6.4.1.3.3).
#pragma once

namespace nrsched::phy {

// How many positions Table 6.4.1.3.3.2-1 lists for a PUCCH of 4 to 14 symbols.
constexpr int PucchDmrsSymbolCount(int symbols, bool hopping, bool additional_dmrs) {
  if (symbols == 4) return hopping ? 2 : 1;
  return symbols >= 10 && additional_dmrs ? 4 : 2;
}

}  // namespace nrsched::phy
