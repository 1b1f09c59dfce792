// Frequency hopping of a PUSCH (TS 38.214 6.3). riv.h has its bits in the DCI.
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/repetition/occasion.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// Inter-slot hopping is for a PUSCH of several slots or of repetition Type B; inter-repetition
// hopping only for the latter, and intra-slot hopping never.
enum class Hopping : uint8_t { kNone, kIntraSlot, kInterSlot, kInterRepetition };

// The second hop of a run of the BWP, in common resource blocks. Nothing if it would pass the end.
constexpr std::optional<PrbInterval> SecondHop(PrbInterval bwp, PrbInterval run, int offset) {
  const int start = (run.start - bwp.start + offset) % bwp.length;
  if (start + run.length > bwp.length) return std::nullopt;
  return PrbInterval::Of(bwp.start + start, run.length);
}

// The symbols of hop 0 or 1 with intra-slot hopping.
constexpr SymbolInterval IntraSlotHop(SymbolInterval symbols, int hop) {
  const auto half = static_cast<uint8_t>(symbols.length / 2);
  if (hop == 0) return {symbols.start, half};
  return {static_cast<uint8_t>(symbols.start + half), static_cast<uint8_t>(symbols.length - half)};
}

// Whether the whole occasion lies on the second hop. `slot` is the one that K2 points to.
// `interval` is N_FH with DM-RS bundling, and else 1, as it always is for Msg3.
constexpr bool IsOnSecondHop(Hopping hopping, Slot slot, Occasion occasion, int interval = 1) {
  if (hopping == Hopping::kInterRepetition) return occasion.repetition % 2 == 1;
  return hopping == Hopping::kInterSlot &&
         (slot + occasion.slot_offset).index() / interval % 2 == 1;
}

constexpr OccasionMask SecondHopOccasions(Hopping hopping, Slot slot, const OccasionList& occasions,
                                          int interval = 1) {
  OccasionMask mask = 0;
  for (int i = 0; i < occasions.size(); ++i) {
    if (IsOnSecondHop(hopping, slot, occasions[i], interval)) mask |= 1U << i;
  }
  return mask;
}

}  // namespace nrsched::phy
