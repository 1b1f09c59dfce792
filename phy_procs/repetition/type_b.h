// PUSCH repetition Type B, with the normal cyclic prefix (TS 38.214 6.1.2.1). The block's size
// comes from the nominal length, and each actual repetition has the DM-RS of mapping type B for its
// own.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include "phy_procs/repetition/occasion.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// The invalid symbols of a slot that numberOfInvalidSymbolsForDL-UL-Switching, 0 to 4, adds after
// each run of downlink symbols, given those of the slot before and its own.
constexpr SymbolMask SwitchingSymbols(SymbolMask previous_downlink, SymbolMask downlink,
                                      int count) {
  const uint32_t both = uint32_t{downlink} << kSymbolsPerSlot | previous_downlink;
  uint32_t after = 0;
  for (int n = 1; n <= count; ++n) after |= both << n;
  return (after & ~both) >> kSymbolsPerSlot & kAllSymbols;
}

struct InvalidSymbolPattern {
  std::array<SymbolMask, 2> symbols{};  // Of each slot of a unit.
  int unit_slots = 1;                   // 1 or 2.
  // periodicityAndPattern: bit n is set if unit n has the symbols.
  uint64_t pattern = 1;
  int units = 1;
};

// `slot` counts from slot 0 of SFN 0. The pattern's duration divides 40 ms.
constexpr SymbolMask InvalidSymbols(const InvalidSymbolPattern& pattern, int slot) {
  const int unit = slot / pattern.unit_slots % pattern.units;
  return (pattern.pattern >> unit & 1) != 0 ? pattern.symbols[slot % pattern.unit_slots] : 0;
}

// The actual repetitions that are transmitted. `first` is the first nominal repetition, which may
// pass the end of its slot. `invalid(slot_offset)` gives the invalid symbols of a slot: those of
// the pattern, and in unpaired spectrum the downlink, switching, SSB and Type0-PDCCH CORESET
// symbols. Nothing if there are more than OccasionList::kCapacity. Bit n of `second_set` is set if
// nominal repetition n is on the second SRS resource set, which counts its versions apart.
template <typename Invalid>
constexpr std::optional<OccasionList> ExpandRepetitionTypeB(SymbolInterval first, int repetitions,
                                                            int rv, const Invalid& invalid,
                                                            uint32_t second_set = 0) {
  OccasionList occasions;
  std::array<int, 2> counts{};
  for (int nominal = 0; nominal < repetitions; ++nominal) {
    int& actual = counts[second_set >> nominal & 1];
    const int begin = first.start + nominal * first.length;
    uint32_t rest = ((1U << first.length) - 1) << begin % kSymbolsPerSlot;
    for (int slot = begin / kSymbolsPerSlot; rest != 0; ++slot, rest >>= kSymbolsPerSlot) {
      for (uint32_t valid = rest & kAllSymbols & ~static_cast<uint32_t>(invalid(slot)); valid != 0;
           ++actual) {
        const int start = std::countr_zero(valid);
        const SymbolInterval symbols = {static_cast<uint8_t>(start),
                                        static_cast<uint8_t>(std::countr_one(valid >> start))};
        valid &= ~uint32_t{symbols.mask()};
        if (symbols.length == 1 && first.length > 1) continue;
        if (occasions.size() == OccasionList::kCapacity) return std::nullopt;
        occasions.push_back({.slot_offset = static_cast<uint8_t>(slot),
                             .rv = kRepetitionRvCycle[rv][actual & 3],
                             .symbols = symbols,
                             .rv_index = static_cast<uint8_t>(actual & 3),
                             .repetition = static_cast<uint8_t>(nominal)});
      }
    }
  }
  return occasions;
}

}  // namespace nrsched::phy
