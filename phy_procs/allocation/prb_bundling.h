// The precoding granularity of a PDSCH (TS 38.214 5.1.2.3).
#pragma once

#include <cstdint>

#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// bundleSize, bundleSizeSet1 or bundleSizeSet2.
enum class PrbBundle : uint8_t { kN2, kN4, kWideband, kN2Wideband, kN4Wideband };

// 2 or 4, or 0 for wideband. Under kWideband the caller keeps `prbs` contiguous.
constexpr int PrbBundleSize(PrbBundle bundle, const PrbSet& prbs, int bwp_size) {
  if (bundle == PrbBundle::kWideband) return 0;
  if (bundle == PrbBundle::kN2Wideband || bundle == PrbBundle::kN4Wideband) {
    const PrbInterval run = prbs.NextRun(0);
    if (2 * run.length > bwp_size && prbs == PrbSet(run)) return 0;
  }
  return bundle == PrbBundle::kN2 || bundle == PrbBundle::kN2Wideband ? 2 : 4;
}

}  // namespace nrsched::phy
