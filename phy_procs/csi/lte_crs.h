// The cell-specific reference signal of an LTE carrier on an NR grid of 15 kHz (TS 38.214 5.1.4.2,
// TS 36.211 6.10.1.2), with the normal cyclic prefix and without MBSFN subframes.
#pragma once

#include <vector>

#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// For 1, 2 or 4 ports.
constexpr SymbolMask LteCrsSymbols(int ports) {
  const int first_half = ports == 4 ? 0b10011 : 0b10001;
  return static_cast<SymbolMask>(first_half | first_half << 7);
}

// The resource elements within `carrier`, each in one pattern. `centre_subcarrier`, which LTE
// leaves unused, counts from subcarrier 0 of common resource block 0. There are up to 5 patterns,
// or 10 for one port. For use at configuration, with 6 to 100 resource blocks and a shift of 0
// to 5.
std::vector<RePattern> LteCrsPatterns(int centre_subcarrier, int bandwidth_rbs, int ports,
                                      int v_shift, PrbInterval carrier);

}  // namespace nrsched::phy
