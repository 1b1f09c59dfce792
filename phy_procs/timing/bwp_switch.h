// How long a UE takes to change its active BWP (TS 38.133 8.6.2).
#pragma once

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::phy {

// From the start of the slot of the DCI, or of the first slot after the timer has expired, to the
// first slot on the new BWP. For numerologies 0 to 3; `type` is bwp-SwitchingDelay, 1 or 2.
constexpr int BwpSwitchDelaySlots(int numerology, int type) {
  return (type == 1 ? kBwpSwitchDelayType1 : kBwpSwitchDelayType2)[numerology];
}

}  // namespace nrsched::phy
