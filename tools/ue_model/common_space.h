// A common search space, whose monitoring occasions are numbered from slot 0 on. Those that meet
// uplink symbols have no number.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

#include "tools/ue_model/cell.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// Symbols count from slot 0 throughout, and may be negative.
class CommonSpace {
 public:
  CommonSpace(const Cell& cell, const SearchSpace& space) : space_(space) {
    const int slots = std::lcm<int>(space.slots.period, std::max<int>(1, cell.formats.size()));
    period_ = int64_t{slots} * kSymbols;
    for (int slot = 0; slot < slots; ++slot) {
      for (int l = 0; l < kSymbols && space.MonitoredIn(slot); ++l) {
        if (Has(space.first_symbols, l) &&
            (SymbolRange(l, space.coreset.duration) & cell.NoReception(slot)) == 0) {
          starts_.push_back(slot * kSymbols + l);
        }
      }
    }
  }

  const SearchSpace& space() const { return space_; }
  // What follows needs an occasion.
  bool empty() const { return starts_.empty(); }

  // The number of the first occasion that starts on the symbol or later.
  int64_t Next(int64_t symbol) const {
    const int64_t periods = FloorDiv(symbol, period_);
    const auto next = std::lower_bound(starts_.begin(), starts_.end(), symbol - periods * period_);
    return periods * std::ssize(starts_) + (next - starts_.begin());
  }

  int64_t Start(int64_t occasion) const {
    const int64_t periods = FloorDiv(occasion, std::ssize(starts_));
    return periods * period_ + starts_[occasion - periods * std::ssize(starts_)];
  }

  bool StartsOn(int64_t symbol) const { return Start(Next(symbol)) == symbol; }

 private:
  static int64_t FloorDiv(int64_t a, int64_t b) { return a / b - (a % b < 0 ? 1 : 0); }

  SearchSpace space_;
  int64_t period_ = 1;
  std::vector<int> starts_;
};

}  // namespace nrsched::ue_model
