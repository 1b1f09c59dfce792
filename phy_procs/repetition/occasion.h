// The transmission occasions into which a grant expands.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// It has the resource blocks of its grant.
struct Occasion {
  uint8_t slot_offset = 0;  // From the slot that K0 or K2 points to.
  uint8_t rv = 0;
  SymbolInterval symbols;

  friend constexpr bool operator==(Occasion, Occasion) = default;
};

// In order of time.
class OccasionList {
 public:
  // The largest numberOfRepetitions of TS 38.331.
  static constexpr int kCapacity = 32;

  // The list must not be full.
  constexpr void push_back(Occasion occasion) { occasions_[size_++] = occasion; }

  constexpr int size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr const Occasion& operator[](int i) const { return occasions_[i]; }
  constexpr const Occasion& back() const { return occasions_[size_ - 1]; }
  constexpr const Occasion* begin() const { return occasions_.data(); }
  constexpr const Occasion* end() const { return occasions_.data() + size_; }

 private:
  int size_ = 0;
  std::array<Occasion, kCapacity> occasions_;
};

}  // namespace nrsched::phy
