// How a record that is being compiled stands to the other legs of its UE, and how slots of one cell
// of a carrier group fall in another.
#pragma once

#include <numeric>
#include <optional>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ties.h"

namespace nrsched::mac {

struct LegRole {
  // These three are for a UE with SCells: its SpCell, and the lowest numerology and the longest
  // timing advance of its cells, whose channels share their timelines.
  const CellTables* sp_cell = nullptr;
  int slowest = 0;
  int64_t timing_advance_tc = 0;
  // With two CORESET pools.
  std::optional<int> pool;
  bool has_uplink = true;
  bool both_pools_have_uplink = false;
};

// Slots count from slot 0 of SFN 0 of their cell, and must be well above 0.
inline Tick StartOf(const CellTables& cell, Time slot) {
  return (slot + cell.frame_offset) * TicksPerSlot(cell.numerology);
}

inline Time SlotAt(const CellTables& cell, Tick tick) {
  return tick / TicksPerSlot(cell.numerology) - cell.frame_offset;
}

// The slot of `to` in which one of `from` starts, and that in which it ends.
inline Time FirstSlotIn(const CellTables& to, const CellTables& from, Time slot) {
  return &to == &from ? slot : SlotAt(to, StartOf(from, slot));
}

inline Time LastSlotIn(const CellTables& to, const CellTables& from, Time slot) {
  return &to == &from ? slot : SlotAt(to, StartOf(from, slot + 1) - 1);
}

// The fewest slots of `to` that are a whole number of periods of `from`.
inline int PeriodIn(const CellTables& to, const CellTables& from, int period) {
  const int ticks = TicksPerSlot(to.numerology);
  return std::lcm(period * TicksPerSlot(from.numerology), ticks) / ticks;
}

}  // namespace nrsched::mac
