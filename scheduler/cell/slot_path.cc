#include "scheduler/cell/slot_path.h"

#include <cstring>

#include "scheduler/cell/feedback.h"

namespace nrsched::mac {
namespace {

constexpr size_t kNumRntis = size_t{1} << 16;

struct ChangeRecord {
  const Change* change = nullptr;
};

template <class Record>
Record Read(const std::byte* payload) {
  Record record;
  std::memcpy(&record, payload, sizeof record);
  return record;
}

}  // namespace

SlotPath::SlotPath(std::span<const CellTables> cells, int max_ues, size_t queue_bytes,
                   Policy& policy)
    : inbox_(queue_bytes, cells),
      ues_(max_ues),
      ue_by_rnti_(kNumRntis, kNoUe),
      pass_(policy, max_ues) {
  for (const CellTables& cell : cells) {
    cells_[static_cast<size_t>(cell.id)] = std::make_unique<Cell>(cell, ues_, ue_by_rnti_, pass_);
  }
}

const SlotDecision& SlotPath::Schedule(CellId cell_id, Slot slot) {
  Cell* cell = cells_[static_cast<size_t>(cell_id)].get();
  if (cell == nullptr || !cell->Accepts(slot)) {
    inbox_.Count(Fault::kRefusedSlot);
    refused_ = {.cell_id = cell_id, .slot = slot};
    return refused_;
  }
  cell->StartClock(slot);
  ApplyQueue();
  return cell->Schedule(slot);
}

bool SlotPath::Push(const Change& change) {
  const ChangeRecord record = {&change};
  return inbox_.queue().Push(static_cast<uint8_t>(RecordKind::kChange), sizeof record,
                             [&](std::byte* out) { std::memcpy(out, &record, sizeof record); });
}

void SlotPath::ApplyQueue() {
  inbox_.queue().Drain([&](uint8_t kind, const std::byte* payload, size_t /*bytes*/) {
    // Buffer states are by far the most frequent.
    if (kind != static_cast<uint8_t>(RecordKind::kDlBuffer)) {
      return inbox_.Count(ApplyRecord(static_cast<RecordKind>(kind), payload));
    }
    const auto buffer = Read<DlBufferIndication>(payload);
    const UeIndex index = ue_by_rnti_[static_cast<size_t>(buffer.rnti)];
    if (index == kNoUe) return inbox_.Count(Fault::kUnknownUe);
    Ue& ue = ues_[index];
    inbox_.Count(ApplyDlBuffer(cells_[static_cast<size_t>(ue.cell)]->state(), ue, buffer));
  });
  soundings_.Flush();
}

template <class Apply>
Fault SlotPath::From(const Origin& origin, Apply apply) {
  const UeIndex index = ue_by_rnti_[static_cast<size_t>(origin.rnti)];
  if (index == kNoUe || ues_[index].cell != origin.cell_id) return Fault::kUnknownUe;
  Cell& cell = *cells_[static_cast<size_t>(origin.cell_id)];
  SlotState* slot = cell.RecentSlot(origin.slot);
  Ue& ue = ues_[index];
  // Before the UE's start it was an earlier holder of the RNTI that transmitted.
  if (slot == nullptr || !ue.active || slot->time < ue.start) return Fault::kStaleSlot;
  return apply(cell.state(), ue, *slot);
}

Fault SlotPath::ApplyRecord(RecordKind kind, const std::byte* payload) {
  const auto apply =
      [&]<class Record>(Fault (*function)(CellState&, Ue&, SlotState&, const Record&)) {
        const auto record = Read<Record>(payload);
        return From(record.origin, [&](CellState& cell, Ue& ue, SlotState& slot) {
          return function(cell, ue, slot, record);
        });
      };
  if (kind == RecordKind::kUci) return apply(ApplyUci);
  if (kind == RecordKind::kCrc) return apply(ApplyCrc);
  if (kind == RecordKind::kBsr) return apply(ApplyBsr);
  if (kind == RecordKind::kSrs) {
    const auto srs = Read<SrsRecord>(payload);
    return From(srs.origin, [&](CellState& cell, Ue& ue, SlotState& /*slot*/) {
      return soundings_.Add(cell, ue, srs, payload + sizeof srs);
    });
  }
  if (kind == RecordKind::kDroppedSlot) {
    const auto origin = Read<Origin>(payload);
    Cell& cell = *cells_[static_cast<size_t>(origin.cell_id)];
    SlotState* slot = cell.RecentSlot(origin.slot);
    if (slot == nullptr) return Fault::kStaleSlot;
    ApplyDroppedSlot(cell.state(), *slot);
    return Fault::kNone;
  }
  ApplyChange(*Read<ChangeRecord>(payload).change);
  return Fault::kNone;
}

void SlotPath::ApplyChange(const Change& change) {
  Cell& cell = *cells_[static_cast<size_t>(change.cell)];
  switch (change.kind) {
    case Change::Kind::kAddUe:
      cell.membership().Add(ues_[change.index], *change.tables);
      ue_by_rnti_[static_cast<size_t>(change.tables->rnti)] = change.index;
      break;
    case Change::Kind::kRemoveUe:
      soundings_.Flush();
      cell.membership().Remove(ues_[change.index]);
      ue_by_rnti_[static_cast<size_t>(change.tables->rnti)] = kNoUe;
      break;
    case Change::Kind::kSetSlices:
      for (const Direction direction : kDirections) {
        cell.state().links[direction].slices =
            SliceShares(change.slices, cell.state().tables.carrier_prbs[direction]);
      }
      break;
  }
  // It has as many phases as before, so nothing is allocated.
  if (change.summary != nullptr) cell.state().summary = *change.summary;
  changes_applied_.fetch_add(1, std::memory_order_release);
}

}  // namespace nrsched::mac
