// How long a UE takes to change its active BWP (TS 38.133 8.6.2).
#pragma once

#include <algorithm>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::phy {

// From the start of the slot of the DCI, or of the first slot after the timer has expired, to the
// first slot on the new BWP. `type` is bwp-SwitchingDelay, 1 or 2. Own choice: numerologies 5 and 6
// take as long as 3.
constexpr int BwpSwitchDelaySlots(int numerology, int type) {
  const int row = std::min(numerology, 3);
  return (type == 1 ? kBwpSwitchDelayType1 : kBwpSwitchDelayType2)[row] << (numerology - row);
}

}  // namespace nrsched::phy
