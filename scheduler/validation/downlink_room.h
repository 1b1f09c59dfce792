// Where a cell's frame leaves room for a PDCCH and its PDSCH on one beam. Slots count from slot 0
// of SFN 0. For a cell whose TDD pattern, signals and initial BWPs have passed.
#pragma once

#include <vector>

#include "scheduler/validation/signals.h"

namespace nrsched::config {

class DownlinkRoom {
 public:
  explicit DownlinkRoom(const v1::CellConfig& cell);

  // Whether a UE can receive the symbols, and no signal needs another beam in them.
  bool CanSend(int slot, SymbolInterval symbols, int beam) const;
  // The same for a PDCCH, and for a PDSCH that comes after it.
  bool CanGrant(int slot, SymbolInterval pdcch, const TimeRow& row, int beam) const;
  bool CanGrantAny(int slot, SymbolInterval pdcch, const std::vector<TimeRow>& rows,
                   int beam) const;

  // Whether the slot has one of the search space's occasions. Those with an uplink symbol do not
  // count.
  bool HasOccasion(const SearchSpace& space, int slot) const;
  bool IsUplink(int slot, SymbolInterval symbols) const;
  // The first block that has no usable occasion in the window from `start`, whose occasions go to
  // the blocks in turn; -1 if there is none.
  int FirstSsbLeftOut(const SearchSpace& space, const std::vector<TimeRow>& rows,
                      const std::vector<int>& ssbs, int start, int length) const;

  // All of this, and the PRACH, repeat after so many slots.
  int period() const { return period_; }

 private:
  std::vector<phy::SlotFormat> formats_;
  std::vector<int> receivable_;
  std::vector<Signal> beams_;
  int period_;
};

// What a PDSCH of the common channels selects from in this search space.
std::vector<TimeRow> CommonPdschRows(const v1::CellConfig& cell, const SearchSpace& space);

}  // namespace nrsched::config
