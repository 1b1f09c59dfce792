// The resource blocks and symbols of one slot and direction that are taken.
#pragma once

#include <array>

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::mac {

// A slot's channels use few different symbol ranges, so the grid keeps a set of resource blocks for
// each range and not for each symbol.
class SlotGrid {
 public:
  void Clear() { count_ = 0; }
  bool empty() const { return count_ == 0; }

  // The resource blocks that are taken in any of the symbols.
  PrbSet Taken(SymbolMask symbols) const {
    PrbSet taken;
    for (int i = 0; i < count_; ++i) {
      if ((symbols_[i] & symbols) != 0) taken |= prbs_[i];
    }
    return taken;
  }

  // Past kLayers different ranges, more is marked than was asked for.
  void Take(SymbolMask symbols, const PrbSet& prbs) {
    int i = 0;
    while (i < count_ && symbols_[i] != symbols) ++i;
    if (i == count_ && count_ < kLayers) {
      symbols_[count_] = symbols;
      prbs_[count_++] = prbs;
      return;
    }
    if (i == kLayers) symbols_[--i] |= symbols;
    prbs_[i] |= prbs;
  }

 private:
  static constexpr int kLayers = 14;

  int count_ = 0;
  std::array<SymbolMask, kLayers> symbols_{};
  std::array<PrbSet, kLayers> prbs_;
};

}  // namespace nrsched::mac
