// The direction of each symbol under tdd-UL-DL-ConfigurationCommon (TS 38.213 11.1). The reference
// numerology is the carrier's.
#pragma once

#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

struct TddPattern {
  int slots = 0;  // The period; 0 for an absent pattern2.
  int downlink_slots = 0;
  int downlink_symbols = 0;
  int uplink_slots = 0;
  int uplink_symbols = 0;
};

// A symbol in neither mask is flexible.
struct SlotFormat {
  SymbolMask downlink = 0;
  SymbolMask uplink = 0;

  friend constexpr bool operator==(SlotFormat, SlotFormat) = default;
};

// The slots of a dl-UL-TransmissionPeriodicity; 0 if TS 38.331 has no such value, or if this
// numerology may not have it.
int TddPeriodSlots(int numerology, double period_ms);

// Whether the counts are in range, and the downlink and uplink parts fit the period side by side.
bool IsValidTddPattern(const TddPattern& pattern);

// Whether the two periods together divide 20 ms.
bool IsValidTddPeriod(int numerology, const TddPattern& pattern1, const TddPattern& pattern2);

// For valid patterns. `slot` counts from slot 0 of an even frame.
SlotFormat TddSlotFormat(const TddPattern& pattern1, const TddPattern& pattern2, int slot);

}  // namespace nrsched::phy
