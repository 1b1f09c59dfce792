// The real-time side of a scheduler: its cells and UEs, and the queue that feeds them.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "scheduler/allocation/pass.h"
#include "scheduler/cell/arrivals.h"
#include "scheduler/cell/carrier_group.h"
#include "scheduler/cell/cell.h"
#include "scheduler/cell/soundings.h"
#include "scheduler/ingress/inbox.h"
#include "scheduler/tables/change.h"

namespace nrsched::mac {

class SlotPath {
 public:
  // The policy must outlive it.
  SlotPath(int max_ues, size_t queue_bytes, Policy& policy);

  const SlotDecision& Schedule(CellId cell_id, Slot slot);
  // Schedule begins with this.
  void ApplyQueue();

  // The rest is for any thread.
  Inbox& inbox() { return inbox_; }
  const Inbox& inbox() const { return inbox_; }

  // It is scheduled once a Change has added it, and must stay in place until one has removed it.
  std::shared_ptr<Cell> MakeCell(CellTables tables);

  // Queues a change behind the indications so far; false if the queue is full. The change must stay
  // in place until changes_applied() counts it.
  [[nodiscard]] bool Push(const Change& change);
  // With a tap, what it is told of the changes that are pushed from now on.
  void DescribeChanges(const v1::TraceRecord* record) { description_ = record; }
  uint64_t changes_applied() const { return changes_applied_.load(std::memory_order_acquire); }
  // How many changes had been applied, with that one, when the UE at a place was added.
  uint64_t added(UeIndex ue) const { return arrivals_.taken_in(ue); }
  // The Change::serial of the UE's last confirmation that has taken effect.
  uint64_t confirmed(UeIndex ue) const {
    return confirmations_[ue].load(std::memory_order_acquire);
  }

 private:
  const SlotDecision& Decide(CellId cell_id, Slot slot);
  // For records of one kind that follow each other.
  void Apply(uint8_t kind, const std::byte* payload, size_t count);
  void ApplyBufferStates(const std::byte* payload, size_t count);
  void ApplyTappedQueue();
  void ApplyChange(const Change& change);
  void ApplyChangeRecord(const std::byte* payload);
  void NoteSummary(Cell& cell, const CellSummary& summary);
  void ApplySummaries();
  // The index of the UE with the RNTI, which no longer waits to be taken in; or kNoUe.
  UeIndex TakeIn(Rnti rnti);
  Fault ApplyRecord(RecordKind kind, const std::byte* payload);
  // Those that name a cell, and no UE that must have been added.
  Fault ApplyCellRecord(Cell& cell, RecordKind kind, const std::byte* payload);
  void RemoveUe(Cell& cell, Ue& ue);
  void Deactivate(Cell& cell);

  const SlotDecision& Refuse(CellId cell_id, Slot slot);
  Fault ApplySessionBuffer(const std::byte* payload);
  // Calls apply(CellState&, Ue&, SlotState&) if the origin is known and recent.
  template <class Function>
  Fault From(const Origin& origin, Function apply);

  Inbox inbox_;
  std::vector<Ue> ues_;
  std::vector<UeIndex> ue_by_rnti_;
  std::vector<std::atomic<uint64_t>> confirmations_;
  Pass pass_;
  Soundings soundings_;
  std::array<Cell*, 256> cells_{};       // By ID.
  std::array<CarrierGroup, 17> groups_;  // By ID, from 1.
  Arrivals arrivals_;
  SlotDecision refused_;
  const v1::TraceRecord* description_ = nullptr;
  // Of a row of additions, only the last summary of each cell is copied.
  std::vector<std::pair<Cell*, const CellSummary*>> summaries_;
  uint64_t changes_ = 0;
  std::atomic<uint64_t> changes_applied_{0};
};

}  // namespace nrsched::mac
