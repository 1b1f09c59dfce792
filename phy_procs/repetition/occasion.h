// The transmission occasions into which a grant expands.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// It has the resource blocks of its grant, or those of the second hop; see hopping.h.
struct Occasion {
  uint8_t slot_offset = 0;  // From the slot that K0 or K2 points to.
  uint8_t rv = 0;
  SymbolInterval symbols;
  // The column, 0 to 3, of TS 38.214 Tables 5.1.2.1-2 and 6.1.2.1-2. Omitted occasions count.
  uint8_t rv_index = 0;
  uint8_t repetition = 0;  // Below K; with Type B, the nominal repetition.
  uint8_t tboms_slot = 0;  // Below N.

  friend constexpr bool operator==(Occasion, Occasion) = default;
};

// The version of an occasion when the DCI says `dci_rv`. It is 0 for SPS and in a RAR UL grant.
constexpr uint8_t RedundancyVersion(Occasion occasion, int dci_rv) {
  return kRepetitionRvCycle[dci_rv][occasion.rv_index];
}

// Bit i stands for element i of an OccasionList.
using OccasionMask = uint32_t;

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
