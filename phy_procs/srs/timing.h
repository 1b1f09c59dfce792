// When an aperiodic SRS resource set is transmitted, and the guard period of antenna switching
// (TS 38.214 6.2.1 and 6.2.1.2), with one numerology and no K_offset.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include "phy_procs/tables/srs_bandwidths.h"
#include "phy_procs/timing/processing_time.h"
#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/types/slot.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// From the end of the PDCCH to the first symbol of the set: N2, and for non-codebook transmission
// 14 symbols more. The capability is that for the PUSCH.
inline ProcessingTime SrsPreparationTime(int numerology, Capability capability, bool non_codebook) {
  const ProcessingTime n2 = PuschPreparationTime(numerology, capability, true);
  return {n2.half_symbols + (non_codebook ? 2 * kSymbolsPerSlot : 0)};
}

struct AperiodicSrsSet {
  SymbolMask symbols = 0;  // Of all its resources.
  ProcessingTime preparation;
  int slot_offset = 0;
  // Some set of the UE in this cell, perhaps another, has an availableSlotOffsetList.
  bool counts_available_slots = false;
  // t by the SRS offset indicator; all 0 if this set has no list.
  std::array<uint8_t, 4> available_slot_offsets{};

  friend constexpr bool operator==(const AperiodicSrsSet&, const AperiodicSrsSet&) = default;
};

struct SrsTrigger {
  Slot slot;
  int last_pdcch_symbol = 0;
  int srs_offset_indicator = 0;
  int64_t timing_advance_tc = 0;  // The most that the UE can have.
};

// How many slots after the trigger's the set is transmitted. `non_downlink(n)` gives the uplink and
// flexible symbols of the slot n after it.
//
// Nothing if the trigger must not be sent: the set would meet a downlink symbol, lie more than
// `horizon` slots ahead or come too soon, or the timing advance decides whether a slot is
// available.
template <class NonDownlink>
std::optional<int> AperiodicSrsSlot(const AperiodicSrsSet& set, const SrsTrigger& trigger,
                                    int horizon, const NonDownlink& non_downlink) {
  const int64_t origin = int64_t{kSymbolsPerSlot} * trigger.slot.index();
  const auto earliest = [&](int64_t advance) {
    return EarliestUplinkSymbol(trigger.slot.numerology(), origin + trigger.last_pdcch_symbol,
                                set.preparation, advance) -
           origin;
  };
  const int64_t without_advance = earliest(0);
  const int64_t with_advance = earliest(trigger.timing_advance_tc);
  int to_pass = set.available_slot_offsets[trigger.srs_offset_indicator];
  for (int n = set.slot_offset; n <= horizon; ++n) {
    const int first_symbol = kSymbolsPerSlot * n + std::countr_zero(set.symbols);
    if (first_symbol >= without_advance && (set.symbols & ~non_downlink(n)) == 0) {
      if (first_symbol < with_advance) break;
      if (!set.counts_available_slots || to_pass-- == 0) return n;
    } else if (!set.counts_available_slots) {
      break;
    }
  }
  return std::nullopt;
}

// Whether two resources of a set for antenna switching, in one slot, are Y symbols apart or more.
constexpr bool KeepsSrsGuardPeriod(int numerology, SymbolInterval a, SymbolInterval b) {
  const int guard = kSrsGuardSymbols[numerology];
  return a.end() + guard <= b.start || b.end() + guard <= a.start;
}

// The symbols of such a set in one slot, with those between its resources. The UE sends nothing
// else on them: the clause does not say where the guard period lies in a longer gap.
constexpr SymbolMask WithSrsGuardPeriods(SymbolMask resources) {
  if (resources == 0) return 0;
  return (1 << std::bit_width(resources)) - (1 << std::countr_zero(resources));
}

}  // namespace nrsched::phy
