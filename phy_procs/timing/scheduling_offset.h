// What adds to or bounds K0, K1 and K2, with one numerology.
#pragma once

#include <algorithm>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::phy {

// What cellSpecificKoffset adds to K1 and K2 in FR1 (TS 38.213 4.2).
constexpr int KoffsetSlots(int numerology, int cell_specific_koffset) {
  return cell_specific_koffset << numerology;
}

// X of TS 38.214 5.3.1: a DCI in slot n changes K0min and K2min from slot n + X on. `old_k0_min` is
// 0 without minimumSchedulingOffsetK0; a PDCCH is late if it is not within the first three symbols.
constexpr int MinimumOffsetDelaySlots(int numerology, int old_k0_min, bool late_pdcch = false) {
  return std::max(old_k0_min, kMinimumOffsetZ[numerology] + (late_pdcch ? 1 : 0));
}

}  // namespace nrsched::phy
