// When a UE monitors a search space set, and how much it can monitor (TS 38.213 10.1).
#pragma once

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::phy {

// `slot` counts from slot 0 of SFN 0; `offset` is below `period`, and `duration` at least 1.
constexpr bool IsMonitoringSlot(int period, int offset, int duration, int slot) {
  return (slot + period - offset) % period < duration;
}

// The limits of a slot, for numerologies 0 to 3. A candidate counts once for each DCI size.
constexpr int MaxBlindDecodes(int numerology) { return kMaxPdcchCandidatesPerSlot[numerology]; }
constexpr int MaxMonitoredCces(int numerology) { return kMaxNonOverlappedCcesPerSlot[numerology]; }

}  // namespace nrsched::phy
