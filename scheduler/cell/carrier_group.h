// The cells that UEs can aggregate. Those whose slots start together are decided together, stage by
// stage, since a DCI of one can schedule another and the DAI counts over them all.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "scheduler/cell/cell.h"
#include "scheduler/cell/soundings.h"

namespace nrsched::mac {

class CarrierGroup {
 public:
  static constexpr size_t kMaxCells = 8;

  void Add(Cell& cell) { cells_[count_++] = &cell; }
  void Remove(const Cell& cell);
  std::span<Cell* const> cells() const { return std::span(cells_).first(count_); }

  // Decides the instant at which this slot of an active cell starts. Returns false, and does
  // nothing, if that is not after the last one.
  bool Decide(const Cell& cell, Slot slot, Soundings& soundings);

 private:
  std::optional<Tick> InstantOf(const Cell& cell, Slot slot) const;

  std::array<Cell*, kMaxCells> cells_{};
  size_t count_ = 0;
  Tick first_ = 0;
  Tick now_ = 0;
};

}  // namespace nrsched::mac
