// Where the one analogue beam of a cell points in each symbol of a slot.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "phy_procs/types/symbols.h"

namespace nrsched::mac {

class BeamPlan {
 public:
  // In a cell that is not `analogue`, every symbol admits every beam.
  explicit BeamPlan(bool analogue) : kept_(analogue ? kAllSymbols : 0) {}

  void Clear() { used_ = 0; }

  bool Admits(SymbolMask symbols, uint8_t beam) const {
    for (unsigned rest = symbols & used_; rest != 0; rest &= rest - 1) {
      if (beams_[std::countr_zero(rest)] != beam) return false;
    }
    return true;
  }

  void Take(SymbolMask symbols, uint8_t beam) {
    for (unsigned rest = symbols & kept_; rest != 0; rest &= rest - 1) {
      beams_[std::countr_zero(rest)] = beam;
    }
    used_ |= symbols & kept_;
  }

 private:
  SymbolMask kept_;
  SymbolMask used_ = 0;
  std::array<uint8_t, kSymbolsPerSlot> beams_{};
};

}  // namespace nrsched::mac
