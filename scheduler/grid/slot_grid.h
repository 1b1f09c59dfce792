// The resource blocks and symbols of one slot and direction that are taken.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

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

  // SRS shares its resource blocks with other SRS, so it has ranges of its own.
  void TakeForSrs(SymbolMask symbols, const PrbSet& prbs) { Take(symbols | kSrs, prbs); }
  PrbSet TakenButForSrs(SymbolMask symbols) const {
    PrbSet taken;
    for (int i = 0; i < count_; ++i) {
      if ((symbols_[i] & symbols) != 0 && (symbols_[i] & kSrs) == 0) taken |= prbs_[i];
    }
    return taken;
  }
  // Whether some SRS starts on this symbol or earlier.
  bool HasSrsBy(int symbol) const {
    return std::any_of(symbols_.begin(), symbols_.begin() + count_, [&](SymbolMask symbols) {
      return (symbols & kSrs) != 0 && std::countr_zero(symbols) <= symbol;
    });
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
    if (i == kLayers) {
      --i;
      symbols_[i] = (symbols_[i] | symbols) & (~kSrs | (symbols_[i] & symbols));
    }
    prbs_[i] |= prbs;
  }

 private:
  static constexpr int kLayers = 24;
  static constexpr SymbolMask kSrs = 1 << 15;

  int count_ = 0;
  std::array<SymbolMask, kLayers> symbols_{};
  std::array<PrbSet, kLayers> prbs_;
};

}  // namespace nrsched::mac
