// PUSCH repetition Type A without available-slot counting (TS 38.214 6.1.2.1).
//
//   const OccasionList occasions = ExpandRepetitionTypeA(
//       symbols, /*repetitions=*/4, rv, [&](int offset) { return DownlinkOrSsb(slot + offset); });
#pragma once

#include <cstdint>

#include "phy_procs/repetition/occasion.h"
#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// `blocked(slot_offset)` gives the downlink and SSB symbols of a slot; none in paired spectrum. A
// slot in which the PUSCH meets one is omitted (TS 38.213 11.1), but still counts towards K and
// takes its turn of the redundancy versions. `repetitions` is 1 to OccasionList::kCapacity.
template <typename BlockedSymbols>
constexpr OccasionList ExpandRepetitionTypeA(SymbolInterval symbols, int repetitions, int rv,
                                             const BlockedSymbols& blocked) {
  OccasionList occasions;
  for (int n = 0; n < repetitions; ++n) {
    if ((blocked(n) & symbols.mask()) != 0) continue;
    occasions.push_back({static_cast<uint8_t>(n), kRepetitionRvCycle[rv][n & 3], symbols});
  }
  return occasions;
}

}  // namespace nrsched::phy
