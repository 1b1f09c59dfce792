#include "phy_procs/csi/lte_crs.h"

#include <algorithm>
#include <cstdint>

namespace nrsched::phy {

std::vector<RePattern> LteCrsPatterns(int centre_subcarrier, int bandwidth_rbs, int ports,
                                      int v_shift, PrbInterval carrier) {
  const int half = bandwidth_rbs * kSubcarriersPerPrb / 2;
  std::vector<RePattern> patterns;
  // Adds LTE's subcarriers k with k mod spacing = shift mod spacing.
  const auto add_comb = [&](SymbolMask symbols, int spacing, int shift) {
    for (int prb = carrier.start; prb < carrier.end(); ++prb) {
      uint16_t subcarriers = 0;
      for (int n = 0; n < kSubcarriersPerPrb; ++n) {
        const int64_t distance = int64_t{prb} * kSubcarriersPerPrb + n - centre_subcarrier;
        if (distance == 0 || distance < -half || distance > half) continue;
        const int64_t k = half + distance - (distance > 0 ? 1 : 0);
        if (k % spacing == shift % spacing) subcarriers |= 1 << n;
      }
      if (subcarriers == 0) continue;
      auto same = std::ranges::find_if(patterns, [&](const RePattern& pattern) {
        return pattern.symbols == symbols && pattern.subcarriers == subcarriers;
      });
      if (same == patterns.end()) same = patterns.insert(same, {{}, symbols, subcarriers});
      same->prbs.Add(prb);
    }
  };
  if (ports == 1) {
    add_comb(1 << 0 | 1 << 7, 6, v_shift);
    add_comb(1 << 4 | 1 << 11, 6, v_shift + 3);
  } else {
    // The second port of a pair lies halfway between the elements of the first.
    add_comb(LteCrsSymbols(ports), 3, v_shift);
  }
  return patterns;
}

}  // namespace nrsched::phy
