// Sets of symbols, common resource blocks and resource elements within one slot.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <cstdint>
#include <utility>
#include <vector>

namespace nrsched::ue_model {

inline constexpr int kSymbols = 14;
inline constexpr int kMaxRbs = 275;
inline constexpr int kMaxHarqProcesses = 32;
inline constexpr uint16_t kAllSubcarriers = 0xfff;

using Prbs = std::bitset<kMaxRbs>;
// Bit l is symbol l.
using Symbols = uint32_t;

inline int CeilDiv(int64_t a, int64_t b) { return static_cast<int>((a + b - 1) / b); }
inline int CeilLog2(int n) { return n <= 1 ? 0 : std::bit_width(static_cast<unsigned>(n - 1)); }

// Both leave out what lies past the grid, so any numbers of a trace are safe.
inline Prbs PrbRange(int64_t start, int64_t length) {
  if (start >= kMaxRbs || length <= 0) return {};
  return (~Prbs() >> (kMaxRbs - std::min<int64_t>(length, kMaxRbs))) << start;
}
inline Symbols SymbolRange(int64_t start, int64_t length) {
  if (start >= kSymbols || length <= 0) return 0;
  return ((1u << std::min<int64_t>(length, kSymbols - start)) - 1) << start;
}

// kMaxRbs if there is none.
inline int FirstPrb(const Prbs& prbs) {
  int prb = 0;
  while (prb < kMaxRbs && !prbs[prb]) ++prb;
  return prb;
}
inline int FirstSymbol(Symbols symbols) { return std::countr_zero(symbols); }
// One past the last.
inline int EndSymbol(Symbols symbols) { return std::bit_width(symbols); }
inline bool Has(Symbols symbols, int symbol) { return ((symbols >> symbol) & 1) != 0; }

// For SymbolInterval and PrbInterval messages.
template <typename Interval>
Symbols ToSymbols(const Interval& interval) {
  return SymbolRange(interval.start(), interval.length());
}
template <typename Intervals>
Prbs ToPrbs(const Intervals& intervals) {
  Prbs prbs;
  for (const auto& interval : intervals) prbs |= PrbRange(interval.start(), interval.length());
  return prbs;
}
template <typename Interval>
void SetInterval(Interval* interval, int start, int length) {
  interval->set_start(start);
  interval->set_length(length);
}
template <typename Intervals>
void SetIntervals(Intervals* intervals, const Prbs& prbs) {
  size_t left = prbs.count();
  for (int start = 0; left > 0; ++start) {
    if (!prbs[start]) continue;
    int end = start;
    while (end < kMaxRbs && prbs[end]) ++end;
    left -= end - start;
    SetInterval(intervals->Add(), start, end - start);
    start = end;
  }
}

// The same pattern of REs in each of some resource blocks.
struct Res {
  Res() = default;
  Res(const Prbs& blocks, Symbols symbols, uint16_t mask = kAllSubcarriers) : prbs(blocks) {
    for (int l = 0; l < kSymbols; ++l) subcarriers[l] = Has(symbols, l) ? mask : 0;
  }

  Symbols symbols() const {
    Symbols used = 0;
    for (int l = 0; l < kSymbols; ++l) used |= subcarriers[l] != 0 ? 1u << l : 0;
    return used;
  }

  bool Meets(const Res& other) const {
    if ((prbs & other.prbs).none()) return false;
    for (int l = 0; l < kSymbols; ++l) {
      if ((subcarriers[l] & other.subcarriers[l]) != 0) return true;
    }
    return false;
  }

  // How many of the REs are in none of `others`.
  int CountWithout(const std::vector<Res>& others) const {
    int count = 0;
    // Most resource blocks are like the one before.
    Prbs changes = prbs ^ (prbs << 1);
    for (const Res& other : others) changes |= other.prbs ^ (other.prbs << 1);
    int per_prb = 0;
    for (size_t prb = 0, left_prbs = prbs.count(); left_prbs > 0; ++prb) {
      if (!prbs[prb]) continue;
      if (changes[prb]) {
        std::array<uint16_t, kSymbols> left = subcarriers;
        for (const Res& other : others) {
          if (!other.prbs[prb]) continue;
          for (int l = 0; l < kSymbols; ++l) left[l] &= ~other.subcarriers[l];
        }
        per_prb = 0;
        for (const uint16_t mask : left) per_prb += std::popcount(mask);
      }
      count += per_prb;
      --left_prbs;
    }
    return count;
  }

  friend bool operator==(const Res&, const Res&) = default;

  Prbs prbs;
  // By symbol; bit k is subcarrier k.
  std::array<uint16_t, kSymbols> subcarriers{};
};

// A bandwidth part, in common resource blocks.
struct Band {
  int start = 0;
  int size = 0;

  Prbs prbs() const { return PrbRange(start, size); }
};

// The slots n with n mod period = offset; none if the period is 0.
struct Periodic {
  int period = 0;
  int offset = 0;

  bool Occurs(int64_t slot) const { return period > 0 && slot % period == offset; }
  friend bool operator==(const Periodic&, const Periodic&) = default;
};

}  // namespace nrsched::ue_model
