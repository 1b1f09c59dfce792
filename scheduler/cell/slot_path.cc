#include "scheduler/cell/slot_path.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

#include "scheduler/cell/buffer_states.h"
#include "scheduler/cell/feedback.h"
#include "scheduler/cell/lost_feedback.h"
#include "scheduler/connection/legs.h"
#include "scheduler/ue/prefetch.h"
#include "scheduler/ue/ue_array.h"

namespace nrsched::mac {
namespace {

constexpr size_t kNumRntis = size_t{1} << 16;

struct ChangeRecord {
  // Null for an addition that the other two describe, as it has long left the cache.
  const Change* change = nullptr;
  Addition addition;
  const CellSummary* summary = nullptr;  // Of its cell, if that is new.
};

template <class Record>
Record Read(const std::byte* payload) {
  Record record;
  std::memcpy(&record, payload, sizeof record);
  return record;
}

Fault FaultOf(RandomAccess::Intake intake) {
  switch (intake) {
    case RandomAccess::Intake::kTaken:
      return Fault::kNone;
    case RandomAccess::Intake::kMalformed:
      return Fault::kMalformed;
    case RandomAccess::Intake::kStale:
      return Fault::kStaleSlot;
    case RandomAccess::Intake::kOverflow:
      break;
  }
  return Fault::kQueueFull;
}

}  // namespace

SlotPath::SlotPath(int max_ues, size_t queue_bytes, Policy& policy)
    : inbox_(queue_bytes),
      ues_(MakeUeArray(max_ues)),
      ue_by_rnti_(kNumRntis, kNoUe),
      confirmations_(max_ues),
      pass_(policy, max_ues),
      arrivals_(ues_, ue_by_rnti_, groups_, inbox_),
      summaries_(WithCapacity<std::pair<Cell*, const CellSummary*>>(cells_.size())) {}

std::shared_ptr<Cell> SlotPath::MakeCell(CellTables tables) {
  return std::make_shared<Cell>(std::move(tables),
                                Cell::Shared{ues_, ue_by_rnti_, confirmations_, pass_});
}

const SlotDecision& SlotPath::Schedule(CellId cell_id, Slot slot) {
  const SlotDecision& decision = Decide(cell_id, slot);
  if (Tap* tap = inbox_.tap()) tap->Decided(&decision != &refused_ ? &decision : nullptr);
  return decision;
}

const SlotDecision& SlotPath::Decide(CellId cell_id, Slot slot) {
  Cell* const& cell = cells_[static_cast<size_t>(cell_id)];
  // The queue waits until the whole instant has been handed out.
  if (cell != nullptr && cell->Holds(slot)) return cell->HandOut();
  ApplyQueue();
  if (cell == nullptr || !cell->Accepts(slot)) return Refuse(cell_id, slot);
  arrivals_.BeginSlot();
  if (const int group = cell->tables().carrier_group; group != 0 && cell->active()) {
    return groups_[group].Decide(*cell, slot, soundings_) ? cell->HandOut() : Refuse(cell_id, slot);
  }
  soundings_.Work(cell->state());
  return cell->Schedule(slot);
}

const SlotDecision& SlotPath::Refuse(CellId cell_id, Slot slot) {
  inbox_.Count(Fault::kRefusedSlot);
  refused_ = {.cell_id = cell_id, .slot = slot};
  return refused_;
}

// It reads the record for itself, so that the caller's copy can stay in registers.
[[gnu::noinline]] Fault SlotPath::ApplySessionBuffer(const std::byte* payload) {
  const auto buffer = Read<DlBufferIndication>(payload);
  for (Cell* cell : cells_) {
    MbsBroadcast* sessions = cell != nullptr ? cell->common_channels().mbs_broadcast() : nullptr;
    bool taken = false;
    if (sessions != nullptr && sessions->Apply(buffer, taken))
      return taken ? Fault::kNone : Fault::kMalformed;
  }
  return Fault::kUnknownUe;
}

bool SlotPath::Push(const Change& change) {
  ChangeRecord record = {&change};
  const auto is_own = [&](const auto& summary) { return summary.first == change.cell; };
  if (change.kind == Change::Kind::kAddUe && change.plan_stores.empty() &&
      std::ranges::all_of(change.summaries, is_own)) {
    record = {
        .addition = Addition::Of(change),
        .summary = change.summaries.empty() ? nullptr : change.summaries.front().second.get()};
  }
  return inbox_.queue().Push(static_cast<uint8_t>(RecordKind::kChange), sizeof record,
                             [&](std::byte* out) {
                               std::memcpy(out, &record, sizeof record);
                               if (Tap* tap = inbox_.tap()) tap->Queued(out, description_);
                             });
}

UeIndex SlotPath::TakeIn(Rnti rnti) {
  const UeIndex& index = ue_by_rnti_[static_cast<size_t>(rnti)];
  if (index >= kArriving && index != kNoUe) arrivals_.TakeIn(index & ~kArriving);
  return index;
}

void SlotPath::ApplyBufferStates(const std::byte* payload, size_t count) {
  static_assert(sizeof(DlBufferIndication) == RecordQueue::kCellPayloadBytes);
  // A few are of UEs that have been idle. With many, the processor sees the pattern for itself.
  for (size_t i = 0; i < std::min<size_t>(count, 48); ++i) {
    const Rnti rnti = Read<Rnti>(payload + i * sizeof(DlBufferIndication));
    const UeIndex index = ue_by_rnti_[static_cast<size_t>(rnti)];
    if (index >= kArriving) continue;
    Prefetch<1>(ues_[index]);
    Prefetch(ues_[index].links.downlink.last_occasion);
    Prefetch<1>(ues_[index].links.downlink.resting);
  }
  for (size_t i = 0; i < count; ++i) {
    const std::byte* record = payload + i * sizeof(DlBufferIndication);
    const auto& buffer = *std::launder(reinterpret_cast<const DlBufferIndication*>(record));
    const UeIndex index = ue_by_rnti_[static_cast<size_t>(buffer.rnti)];
    if (index == kNoUe) {
      inbox_.Count(ApplySessionBuffer(record));
    } else if (index < kArriving || !arrivals_.Hold(index & ~kArriving, buffer)) {
      Ue& ue = ues_[index & ~kArriving];
      CellState& cell = cells_[static_cast<size_t>(ue.cell)]->state();
      const bool was_candidate = ue.candidate_place.downlink != Ue::kNoPlace;
      inbox_.Count(ApplyDlBuffer(cell, ue, buffer));
      if (was_candidate) i += ApplyPlainDlBuffers(cell, record + sizeof buffer, count - i - 1);
    }
  }
}

void SlotPath::Apply(uint8_t kind, const std::byte* payload, size_t count) {
  if (kind == static_cast<uint8_t>(RecordKind::kDlBuffer)) return ApplyBufferStates(payload, count);
  for (size_t i = 0; i < count; ++i, payload += RecordQueue::kCellPayloadBytes)
    inbox_.Count(ApplyRecord(static_cast<RecordKind>(kind), payload));
}

[[gnu::noinline]] void SlotPath::ApplyTappedQueue() {
  inbox_.queue().Drain([&](uint8_t kind, const std::byte* payload, size_t /*bytes*/) {
    inbox_.tap()->Applied(payload);
    Apply(kind, payload, 1);
  });
}

void SlotPath::ApplyQueue() {
  if (inbox_.tap() != nullptr) {
    ApplyTappedQueue();
  } else {
    inbox_.queue().DrainRuns([&](uint8_t kind, const std::byte* payload, size_t /*bytes*/,
                                 size_t count) { Apply(kind, payload, count); });
  }
  soundings_.Flush();
  ApplySummaries();
  changes_applied_.store(changes_, std::memory_order_release);
}

template <class Function>
Fault SlotPath::From(const Origin& origin, Function apply) {
  Cell* cell = cells_[static_cast<size_t>(origin.cell_id)];
  if (cell == nullptr) return Fault::kUnknownUe;
  TakeIn(origin.rnti);
  Ue* ue = cell->state().FindUe(origin.rnti);
  if (ue == nullptr || ue->stage == Stage::kAwaitingAccess) {
    RandomAccess* access = cell->common_channels().random_access();
    ue = access != nullptr ? access->FindStandIn(origin.rnti) : nullptr;
  }
  if (ue == nullptr) return Fault::kUnknownUe;
  SlotState* slot = cell->RecentSlot(origin.slot);
  if (slot == nullptr || !ue->active) return Fault::kStaleSlot;
  // Before the UE's start it was an earlier holder of the RNTI that transmitted. A leg may also
  // have started over by a reconfiguration, which has given its blocks up.
  if (slot->time < ue->start) return ue->is_leg() ? Fault::kNone : Fault::kStaleSlot;
  return apply(cell->state(), *ue, *slot);
}

Fault SlotPath::ApplyCellRecord(Cell& cell, RecordKind kind, const std::byte* payload) {
  CommonChannels& common = cell.common_channels();
  if (kind == RecordKind::kPaging) {
    if (common.paging() == nullptr || !cell.active()) return Fault::kMalformed;
    common.paging()->Add(Read<PagingIndication>(payload));
    return Fault::kNone;
  }
  if (kind == RecordKind::kSystemInformation) {
    const auto record = Read<SystemInformationRecord>(payload);
    SystemInformation* information = common.system_information();
    const bool taken = information != nullptr && information->Update(record.sizes, record.warning);
    return taken ? Fault::kNone : Fault::kMalformed;
  }
  if (kind == RecordKind::kDroppedSlot) {
    SlotState* slot = cell.RecentSlot(Read<DroppedSlotIndication>(payload).slot);
    if (slot == nullptr) return Fault::kStaleSlot;
    ApplyDroppedSlot(cell.state(), *slot);
    return Fault::kNone;
  }
  RandomAccess* access = common.random_access();
  if (access == nullptr) return Fault::kMalformed;
  if (kind == RecordKind::kRach) {
    const auto rach = Read<RachIndication>(payload);
    return cell.active() ? FaultOf(access->Add(rach, cell.PastSlot(rach.slot))) : Fault::kStaleSlot;
  }
  const auto crnti = Read<CrntiIndication>(payload);
  Ue* ue = cell.state().FindUe(crnti.rnti);
  if (ue == nullptr || !ue->active || ue->is_leg()) return Fault::kUnknownUe;
  if (cell.RecentSlot(crnti.slot) == nullptr) return Fault::kStaleSlot;
  return access->Identify(crnti.tc_rnti, *ue) ? Fault::kNone : Fault::kMalformed;
}

Fault SlotPath::ApplyRecord(RecordKind kind, const std::byte* payload) {
  const auto apply =
      [&]<class Record>(Fault (*function)(CellState&, Ue&, SlotState&, const Record&)) {
        const auto record = Read<Record>(payload);
        return From(record.origin, [&](CellState& cell, Ue& ue, SlotState& slot) {
          return function(cell, ue, slot, record);
        });
      };
  if (kind == RecordKind::kUci) {
    const auto uci = Read<UciRecord>(payload);
    return From(uci.origin, [&](CellState& cell, Ue& ue, SlotState& slot) {
      return ApplyUci(cell, ue, slot, uci, payload + sizeof uci);
    });
  }
  if (kind == RecordKind::kCrc) return apply(ApplyCrc);
  if (kind == RecordKind::kBsr) return apply(ApplyBsr);
  if (kind == RecordKind::kPhr) return apply(ApplyPhr);
  if (kind == RecordKind::kSrs) {
    const auto srs = Read<SrsRecord>(payload);
    return From(srs.origin, [&](CellState& cell, Ue& ue, SlotState& slot) {
      return soundings_.Add(cell, ue, slot.time, srs, payload + sizeof srs);
    });
  }
  if (kind == RecordKind::kMacCe) {
    const auto record = Read<MacCeRecord>(payload);
    const UeIndex index = TakeIn(record.rnti);
    if (index == kNoUe || ues_[index].is_group()) return Fault::kUnknownUe;
    Ue& ue = ues_[index];
    // That of its own random access is sent in any case.
    const bool in_access = ue.stage == Stage::kAwaitingAccess || ue.stage == Stage::kContention;
    if (in_access && record.ce == Ce::kContentionResolution) return Fault::kNone;
    ue.signalling.Add(record.ce);
    cells_[static_cast<size_t>(ue.cell)]->state().QueueSignalling(ue);
    return Fault::kNone;
  }
  if (kind == RecordKind::kChange) {
    ApplyChangeRecord(payload);
    return Fault::kNone;
  }
  Cell* cell = cells_[static_cast<size_t>(Read<CellId>(payload))];
  return cell != nullptr ? ApplyCellRecord(*cell, kind, payload) : Fault::kMalformed;
}

void SlotPath::RemoveUe(Cell& cell, Ue& ue) {
  soundings_.Flush();
  cell.membership().Remove(ue);
  ue_by_rnti_[static_cast<size_t>(ue.rnti)] = kNoUe;
}

void SlotPath::Deactivate(Cell& cell) {
  arrivals_.TakeInAll();
  soundings_.Flush();
  const auto is_here = [&](const Ue& ue) { return ue.cell == cell.tables().id; };
  // Groups go with their members, and pools with their heads.
  for (Ue& ue : ues_) {
    if (ue.tables != nullptr && is_here(ue) && !ue.is_leg() && !ue.is_group()) RemoveUe(cell, ue);
  }
  for (Ue& ue : ues_) {
    if (ue.is_leg() && is_here(ue)) DropLeg(ue);
  }
  cell.Deactivate();
}

void SlotPath::NoteSummary(Cell& cell, const CellSummary& summary) {
  std::erase_if(summaries_, [&](const auto& older) { return older.first == &cell; });
  summaries_.emplace_back(&cell, &summary);
}

void SlotPath::ApplyChangeRecord(const std::byte* payload) {
  const auto record = Read<ChangeRecord>(payload);
  ++changes_;
  if (record.change != nullptr) return ApplyChange(*record.change);
  arrivals_.Add(record.addition, changes_);
  if (record.summary != nullptr) NoteSummary(*record.addition.cell, *record.summary);
}

void SlotPath::ApplySummaries() {
  // Each has as many phases as before, so nothing is allocated.
  for (const auto& [cell, summary] : summaries_) cell->state().summary = *summary;
  summaries_.clear();
}

void SlotPath::ApplyChange(const Change& change) {
  Cell& cell = *change.cell;
  for (const auto& [its_cell, store] : change.plan_stores) its_cell->state().ring.Use(*store);
  if (change.kind != Change::Kind::kAddUe) {
    ApplySummaries();
    if (change.index != kNoUe) arrivals_.TakeIn(change.index);
  }
  switch (change.kind) {
    case Change::Kind::kAddUe:
      arrivals_.Add(Addition::Of(change), changes_);
      break;
    case Change::Kind::kReconfigureUe:
      cell.membership().Reconfigure(ues_[change.index], *change.setup);
      break;
    case Change::Kind::kConfirmUe:
      cell.membership().Confirm(ues_[change.index], change.serial);
      break;
    case Change::Kind::kRemoveUe:
      RemoveUe(cell, ues_[change.index]);
      break;
    case Change::Kind::kSetSlices:
      for (const Direction direction : kDirections) {
        cell.state().links[direction].slices =
            SliceShares(change.slices, cell.tables().carrier_prbs[direction]);
      }
      break;
    case Change::Kind::kAddCell:
      cells_[static_cast<size_t>(cell.tables().id)] = &cell;
      if (cell.tables().carrier_group != 0) groups_[cell.tables().carrier_group].Add(cell);
      break;
    case Change::Kind::kDeactivateCell:
      Deactivate(cell);
      break;
    case Change::Kind::kActivateCell:
      cell.Activate();
      break;
    case Change::Kind::kRemoveCell:
      cells_[static_cast<size_t>(cell.tables().id)] = nullptr;
      groups_[cell.tables().carrier_group].Remove(cell);
      break;
  }
  for (const auto& [its_cell, summary] : change.summaries) NoteSummary(*its_cell, *summary);
  if (change.kind != Change::Kind::kAddUe) ApplySummaries();
}

}  // namespace nrsched::mac
