#include "phy_procs/timing/tdd.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace nrsched::phy {
namespace {

SymbolMask FirstSymbols(int count) { return (1 << std::clamp(count, 0, kSymbolsPerSlot)) - 1; }

SlotFormat FormatInPattern(const TddPattern& pattern, int slot) {
  const int downlink_end =
      (pattern.downlink_slots - slot) * kSymbolsPerSlot + pattern.downlink_symbols;
  const int uplink_start =
      (pattern.slots - pattern.uplink_slots - slot) * kSymbolsPerSlot - pattern.uplink_symbols;
  return {FirstSymbols(downlink_end),
          static_cast<SymbolMask>(kAllSymbols & ~FirstSymbols(uplink_start))};
}

}  // namespace

int TddPeriodSlots(int numerology, double period_ms) {
  if (numerology == 6 && period_ms == 10.0) return 0;
  for (const double allowed : {0.5, 0.625, 1.0, 1.25, 2.0, 2.5, 3.0, 4.0, 5.0, 10.0}) {
    const double slots = std::ldexp(allowed, numerology);
    if (period_ms == allowed && slots == std::floor(slots)) return static_cast<int>(slots);
  }
  return 0;
}

bool IsValidTddPattern(const TddPattern& pattern) {
  if (pattern.slots < 1 || pattern.downlink_slots < 0 || pattern.uplink_slots < 0) return false;
  for (const int symbols : {pattern.downlink_symbols, pattern.uplink_symbols}) {
    if (symbols < 0 || symbols >= kSymbolsPerSlot) return false;
  }
  const int64_t mixed = int64_t{pattern.slots} - pattern.downlink_slots - pattern.uplink_slots;
  return pattern.downlink_symbols + pattern.uplink_symbols <= mixed * kSymbolsPerSlot;
}

bool IsValidTddPeriod(int numerology, const TddPattern& pattern1, const TddPattern& pattern2) {
  const int slots = pattern1.slots + pattern2.slots;
  return slots > 0 && (20 << numerology) % slots == 0;
}

SlotFormat TddSlotFormat(const TddPattern& pattern1, const TddPattern& pattern2, int slot) {
  const int index = slot % (pattern1.slots + pattern2.slots);
  return index < pattern1.slots ? FormatInPattern(pattern1, index)
                                : FormatInPattern(pattern2, index - pattern1.slots);
}

}  // namespace nrsched::phy
