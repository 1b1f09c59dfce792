// Where the SS/PBCH blocks of a cell lie (TS 38.213 4.1, TS 38.211 7.4.3.1), on a carrier of
// their own numerology.
#pragma once

#include <cstdint>

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

inline constexpr int kSsbSubcarriers = 240;

enum class SsbCase : uint8_t { kA, kB, kC, kD, kF, kG };

constexpr int SsbNumerology(SsbCase pattern) {
  if (pattern >= SsbCase::kF) return pattern == SsbCase::kF ? 5 : 6;
  return pattern == SsbCase::kA ? 0 : pattern == SsbCase::kD ? 3 : 1;
}

struct SsbCandidate {
  int slot = 0;  // In the half frame.
  SymbolInterval symbols;
};

// For `index` 0 to 7, or to 63 in cases D, F and G.
SsbCandidate SsbCandidateOf(SsbCase pattern, int index);

struct SsbBurst {
  SsbCase pattern = SsbCase::kA;
  uint64_t transmitted = 0;  // Bit i: the block of index i.
  int period_ms = 20;        // A multiple of 5. The burst is in the first half frame of the period.
};

// Bit i: the block of index i is sent in this slot, counted from slot 0 of SFN 0. A slot has up to
// two.
uint64_t SsbsInSlot(const SsbBurst& burst, int slot);

// The symbols that they occupy.
SymbolMask SsbSymbols(const SsbBurst& burst, int slot);

// The 20 or 21 resource blocks that a block touches, given its lowest subcarrier on the carrier.
PrbInterval SsbPrbs(int first_subcarrier);

}  // namespace nrsched::phy
