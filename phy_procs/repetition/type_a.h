// Repetition slot by slot: PUSCH repetition Type A, TB processing over multiple slots, and PDSCH
// repetition (TS 38.214 5.1.2.1, 6.1.2.1 and 6.1.2.3).
//
//   const OccasionList occasions = ExpandRepetitionTypeA(
//       symbols, /*repetitions=*/4, rv, [&](int offset) { return DownlinkOrSsb(slot + offset); });
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/repetition/occasion.h"
#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// In consecutive slots. `blocked(slot_offset)` gives a slot's downlink and SSB symbols for a PUSCH,
// and its uplink symbols for a PDSCH with pdsch-AggregationFactor or repetitionNumber; none in
// paired spectrum. A slot in which the channel meets one is omitted (TS 38.213 11.1), but still
// counts towards K and takes its turn of the redundancy versions. `repetitions` is 1 to
// OccasionList::kCapacity.
template <typename BlockedSymbols>
constexpr OccasionList ExpandRepetitionTypeA(SymbolInterval symbols, int repetitions, int rv,
                                             const BlockedSymbols& blocked) {
  OccasionList occasions;
  for (int n = 0; n < repetitions; ++n) {
    if ((blocked(n) & symbols.mask()) != 0) continue;
    const auto slot = static_cast<uint8_t>(n);
    occasions.push_back(
        {slot, kRepetitionRvCycle[rv][n & 3], symbols, static_cast<uint8_t>(n & 3), slot});
  }
  return occasions;
}

// Whether a PUSCH of format 0_1 or 0_2, or of a configured grant, passes over the slots that it
// cannot use. A Msg3 for which repetition was asked always does (TS 38.213 8.3).
constexpr bool CountsAvailableSlots(bool available_slot_counting, int repetitions,
                                    int tboms_slots) {
  return tboms_slots > 1 || (available_slot_counting && repetitions > 1);
}

// In the first N * K slots in which the PUSCH meets no blocked symbol. N is `tboms_slots`, and the
// product at most OccasionList::kCapacity. Nothing if the first 256 slots do not have so many.
template <typename BlockedSymbols>
constexpr std::optional<OccasionList> ExpandOverAvailableSlots(SymbolInterval symbols,
                                                               int repetitions, int tboms_slots,
                                                               int rv,
                                                               const BlockedSymbols& blocked) {
  OccasionList occasions;
  for (int slot = 0; slot <= UINT8_MAX; ++slot) {
    if ((blocked(slot) & symbols.mask()) != 0) continue;
    const int repetition = occasions.size() / tboms_slots;
    occasions.push_back({.slot_offset = static_cast<uint8_t>(slot),
                         .rv = kRepetitionRvCycle[rv][repetition & 3],
                         .symbols = symbols,
                         .rv_index = static_cast<uint8_t>(repetition & 3),
                         .repetition = static_cast<uint8_t>(repetition),
                         .tboms_slot = static_cast<uint8_t>(occasions.size() % tboms_slots)});
    if (occasions.size() == repetitions * tboms_slots) return occasions;
  }
  return std::nullopt;
}

}  // namespace nrsched::phy
