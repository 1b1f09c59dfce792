// The time-domain windows within which a UE keeps the phase of its PUSCH (TS 38.214 6.1.7), for a
// UE that can bundle only transmissions that follow each other without a gap.
#pragma once

#include "phy_procs/repetition/hopping.h"
#include "phy_procs/repetition/occasion.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

struct DmrsBundling {
  int window_slots = 0;  // pusch-TimeDomainWindowLength, from 2.
  // With Type A under availableSlotCounting, and with TBoMS, a window starts in a slot that the
  // PUSCH uses. Otherwise it starts after the one before, and the first where K2 points.
  bool available_slots = false;
  CyclicPrefix cp = CyclicPrefix::kNormal;
};

// The occasions that are the first of a nominal window.
constexpr OccasionMask NominalWindowStarts(const DmrsBundling& bundling,
                                           const OccasionList& occasions) {
  OccasionMask starts = 0;
  int window_end = 0;
  for (int i = 0; i < occasions.size(); ++i) {
    const int slot = occasions[i].slot_offset;
    if (slot < window_end) continue;
    starts |= 1U << i;
    window_end = slot + bundling.window_slots -
                 (bundling.available_slots ? 0 : slot % bundling.window_slots);
  }
  return starts;
}

// The occasions that are in one actual window with the occasion before: in its nominal window, on
// its hop, and without a gap. `second_hop` is from SecondHopOccasions(). Events that the grant does
// not show, such as a timing advance command, are the caller's.
constexpr OccasionMask PhaseContinuingOccasions(const DmrsBundling& bundling,
                                                const OccasionList& occasions, Hopping hopping,
                                                OccasionMask second_hop) {
  if (hopping == Hopping::kIntraSlot) return 0;
  OccasionMask adjacent = 0;
  for (int i = 1; i < occasions.size(); ++i) {
    const int slots = occasions[i].slot_offset - occasions[i - 1].slot_offset;
    if (slots * SymbolsPerSlot(bundling.cp) + occasions[i].symbols.start ==
        occasions[i - 1].symbols.end()) {
      adjacent |= 1U << i;
    }
  }
  return adjacent & ~NominalWindowStarts(bundling, occasions) & ~(second_hop ^ second_hop << 1);
}

}  // namespace nrsched::phy
