// Where the one analogue beam of a cell points in each symbol of a slot. Two TRPs point their beams
// at the same place in their lists.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "phy_procs/types/symbols.h"

namespace nrsched::mac {

class BeamPlan {
 public:
  // In a cell that is not `analogue`, every symbol admits every beam.
  // `places` are CellTables::beam_places; null with one TRP.
  explicit BeamPlan(bool analogue, const uint8_t* places = nullptr)
      : kept_(analogue ? kAllSymbols : 0), places_(places) {}

  void Clear() { used_ = 0; }

  bool Admits(SymbolMask symbols, uint8_t beam) const {
    for (unsigned rest = symbols & used_; rest != 0; rest &= rest - 1) {
      if (beams_[std::countr_zero(rest)] != PlaceOf(beam)) return false;
    }
    return true;
  }

  void Take(SymbolMask symbols, uint8_t beam) {
    for (unsigned rest = symbols & kept_; rest != 0; rest &= rest - 1) {
      beams_[std::countr_zero(rest)] = PlaceOf(beam);
    }
    used_ |= symbols & kept_;
  }

  // For a signal of the cell. Where those of two TRPs have different places, nothing joins them.
  void Fix(SymbolMask symbols, uint8_t beam) {
    for (unsigned rest = symbols & kept_; rest != 0; rest &= rest - 1) {
      const bool shared = places_ != nullptr && !Admits(rest & -rest, beam);
      beams_[std::countr_zero(rest)] = shared ? UINT8_MAX : PlaceOf(beam);
    }
    used_ |= symbols & kept_;
  }

 private:
  uint8_t PlaceOf(uint8_t beam) const { return places_ != nullptr ? places_[beam] : beam; }

  SymbolMask kept_;
  SymbolMask used_ = 0;
  std::array<uint8_t, kSymbolsPerSlot> beams_{};
  const uint8_t* places_;
};

}  // namespace nrsched::mac
