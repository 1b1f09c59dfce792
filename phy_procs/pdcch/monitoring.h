// When a UE monitors a search space set, and how much it can monitor (TS 38.213 10.1).
#pragma once

#include <cstdint>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::phy {

// `slot` counts from slot 0 of SFN 0; `offset` is below `period`, and `duration` at least 1.
constexpr bool IsMonitoringSlot(int period, int offset, int duration, int slot) {
  return (slot + period - offset) % period < duration;
}

// The limits of a slot, and for numerologies 5 and 6 those of a group of X_s slots; an X_s of 0
// stands for the default of TS 38.213 10. They are 0 if there is no such group.
constexpr SlotGroupLimits MonitoringLimits(int numerology, int group_slots = 0) {
  if (numerology <= 3) {
    return {static_cast<uint8_t>(numerology), 1, kMaxPdcchCandidatesPerSlot[numerology],
            kMaxNonOverlappedCcesPerSlot[numerology]};
  }
  const int slots = group_slots > 0 ? group_slots : numerology == 5 ? 4 : 8;
  for (const SlotGroupLimits& limits : kSlotGroupLimits) {
    if (limits.numerology == numerology && limits.slots == slots) return limits;
  }
  return {};
}

// A candidate counts once for each DCI size.
constexpr int MaxBlindDecodes(int numerology, int group_slots = 0) {
  return MonitoringLimits(numerology, group_slots).candidates;
}
constexpr int MaxMonitoredCces(int numerology, int group_slots = 0) {
  return MonitoringLimits(numerology, group_slots).cces;
}

}  // namespace nrsched::phy
