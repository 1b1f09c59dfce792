// The real-time side of a scheduler: its cells and UEs, and the queue that feeds them.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "scheduler/allocation/pass.h"
#include "scheduler/cell/cell.h"
#include "scheduler/cell/soundings.h"
#include "scheduler/ingress/inbox.h"
#include "scheduler/tables/change.h"

namespace nrsched::mac {

class SlotPath {
 public:
  // The cells and the policy must outlive it.
  SlotPath(std::span<const CellTables> cells, int max_ues, size_t queue_bytes, Policy& policy);

  const SlotDecision& Schedule(CellId cell_id, Slot slot);

  // The rest is for any thread.
  Inbox& inbox() { return inbox_; }
  const Inbox& inbox() const { return inbox_; }

  // Queues a change behind the indications so far; false if the queue is full. The change must stay
  // in place until changes_applied() counts it.
  [[nodiscard]] bool Push(const Change& change);
  uint64_t changes_applied() const { return changes_applied_.load(std::memory_order_acquire); }
  uint64_t changes_announced(CellId cell_id) const {
    return cells_[static_cast<size_t>(cell_id)]->membership().announced();
  }

  // Of a cell that exists.
  const Tallies& tallies(CellId cell_id, Direction direction) const {
    return cells_[static_cast<size_t>(cell_id)]->state().links[direction].tallies;
  }

 private:
  void ApplyQueue();
  void ApplyChange(const Change& change);
  Fault ApplyRecord(RecordKind kind, const std::byte* payload);
  // Calls apply(CellState&, Ue&, SlotState&) if the origin is known and recent.
  template <class Apply>
  Fault From(const Origin& origin, Apply apply);

  Inbox inbox_;
  std::vector<Ue> ues_;
  std::vector<UeIndex> ue_by_rnti_;
  Pass pass_;
  Soundings soundings_;
  std::array<std::unique_ptr<Cell>, 256> cells_;  // By ID.
  SlotDecision refused_;
  std::atomic<uint64_t> changes_applied_{0};
};

}  // namespace nrsched::mac
