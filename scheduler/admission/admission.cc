#include "scheduler/admission/admission.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "scheduler/config/compile_cell.h"
#include "scheduler/config/compile_routes.h"
#include "scheduler/validation/validate.h"

namespace nrsched::mac {
namespace {

absl::Status UnknownUe(Rnti rnti) {
  return absl::NotFoundError(absl::StrFormat(
      "rnti is %d; allowed: that of a UE that has been added", static_cast<int>(rnti)));
}

}  // namespace

Admission::Admission(const v1::SchedulerConfig& config, std::span<const CellTables> cells,
                     int max_ues, SlotPath& slot_path)
    : config_(config), cells_(cells), max_ues_(max_ues), slot_path_(slot_path) {
  for (const CellTables& cell : cells) books_.push_back({.census = TableCensus(cell.period())});
  for (int index = 0; index < max_ues; ++index) free_indices_.insert(index);
}

absl::Status Admission::CheckRoom(const v1::UeConfig& ue, size_t cell) const {
  for (const auto& [field, rnti] :
       {std::pair("rnti", ue.rnti()), std::pair("physical_cell_group_config.mcs_c_rnti",
                                                ue.physical_cell_group_config().mcs_c_rnti())}) {
    if (!rntis_.contains(rnti)) continue;
    return absl::AlreadyExistsError(absl::StrFormat(
        "%s is %d; allowed: one that is no other UE's C-RNTI or MCS-C-RNTI (TS 38.321 7.1)", field,
        rnti));
  }
  if (free_indices_.empty()) {
    return absl::ResourceExhaustedError(
        absl::StrFormat("the scheduler has %d UEs; allowed: SchedulerConfig.max_ues, which is %d",
                        max_ues_, max_ues_));
  }
  // Each UE must be able to announce its removal too.
  const CellBooks& books = books_[cell];
  const uint64_t waiting = books.changes - slot_path_.changes_announced(cells_[cell].id);
  if (waiting + books.ues + 2 > Membership::MaxEvents(max_ues_)) {
    return absl::UnavailableError(
        absl::StrFormat("%d additions and removals wait for a slot of cell %d; call Schedule first",
                        waiting, static_cast<int>(cells_[cell].id)));
  }
  return absl::OkStatus();
}

absl::Status Admission::CheckCell(CellId cell_id) const {
  if (std::ranges::count(cells_, cell_id, &CellTables::id) > 0) return absl::OkStatus();
  return absl::NotFoundError(absl::StrFormat("cell_id is %d; allowed: one of SchedulerConfig.cells",
                                             static_cast<int>(cell_id)));
}

absl::Status Admission::Send(Change change) {
  for (; changes_dropped_ < slot_path_.changes_applied(); ++changes_dropped_) changes_.pop_front();
  changes_.push_back(std::move(change));
  if (slot_path_.Push(changes_.back())) return absl::OkStatus();
  changes_.pop_back();
  return absl::UnavailableError(
      "the queue is full until the next Schedule; SchedulerConfig.indication_queue_bytes sets its "
      "size");
}

absl::Status Admission::SendUe(const Member& member, bool added) {
  CellBooks& books = books_[member.cell];
  const auto count = [&](bool add) {
    return add ? books.census.Add(*member.tables) : books.census.Remove(*member.tables);
  };
  absl::Status status = Send({added ? Change::Kind::kAddUe : Change::Kind::kRemoveUe,
                              member.tables->cell, member.index, member.tables, count(added)});
  if (status.ok()) {
    ++books.changes;
  } else {
    count(!added);
  }
  return status;
}

absl::Status Admission::Add(const v1::UeConfig& ue) {
  if (absl::Status status = config::ValidateUe(ue, config_); !status.ok()) return status;
  const auto id = static_cast<CellId>(ue.serving_cells(0).cell_id());
  const size_t cell = std::find_if(cells_.begin(), cells_.end(),
                                   [&](const CellTables& tables) { return tables.id == id; }) -
                      cells_.begin();
  const config::UeView view(ue, config_.cells(static_cast<int>(cell)));

  const std::lock_guard lock(mutex_);
  if (absl::Status status = CheckRoom(ue, cell); !status.ok()) return status;
  absl::StatusOr<std::shared_ptr<const UeTables>> tables = compiler_.Compile(cells_[cell], view);
  if (!tables.ok()) return tables.status();
  const Member member = {*std::move(tables), *free_indices_.begin(), cell,
                         changes_dropped_ + changes_.size()};
  CellBooks& books = books_[cell];
  absl::Status status = books.ledger.Check(*member.tables, DedicatedPath(view, Direction::kUplink));
  if (status.ok()) status = SendUe(member, true);
  if (!status.ok()) return status;

  books.ledger.Add(*member.tables);
  ++books.ues;
  free_indices_.erase(member.index);
  rntis_.insert(ue.rnti());
  if (member.tables->shared->has_mcs_c_rnti) {
    rntis_.insert(static_cast<uint32_t>(member.tables->mcs_c_rnti));
  }
  members_[member.tables->rnti] = member;
  return absl::OkStatus();
}

absl::Status Admission::Remove(Rnti rnti) {
  const std::lock_guard lock(mutex_);
  const auto found = members_.find(rnti);
  if (found == members_.end()) return UnknownUe(rnti);
  const Member& member = found->second;
  if (absl::Status status = SendUe(member, false); !status.ok()) return status;

  books_[member.cell].ledger.Remove(*member.tables);
  --books_[member.cell].ues;
  free_indices_.insert(member.index);
  rntis_.erase(static_cast<uint32_t>(rnti));
  rntis_.erase(static_cast<uint32_t>(member.tables->mcs_c_rnti));
  members_.erase(found);
  return absl::OkStatus();
}

absl::Status Admission::SetSlices(CellId cell_id, const v1::SliceConfig& config) {
  absl::Status status = CheckCell(cell_id);
  status.Update(config::ValidateSlices(config));
  if (!status.ok()) return status;
  const std::lock_guard lock(mutex_);
  return Send({.kind = Change::Kind::kSetSlices, .cell = cell_id, .slices = CompileSlices(config)});
}

absl::StatusOr<TrafficCounters> Admission::CountersOfSlices(CellId cell_id, int first,
                                                            int end) const {
  if (absl::Status status = CheckCell(cell_id); !status.ok()) return status;
  return TrafficCounters{slot_path_.tallies(cell_id, Direction::kDownlink).OfSlices(first, end),
                         slot_path_.tallies(cell_id, Direction::kUplink).OfSlices(first, end)};
}

absl::StatusOr<TrafficCounters> Admission::CountersOfUe(Rnti rnti) const {
  const std::lock_guard lock(mutex_);
  const auto found = members_.find(rnti);
  if (found == members_.end()) return UnknownUe(rnti);
  const Member& member = found->second;
  // Until then the place has the numbers of an earlier UE.
  if (slot_path_.changes_applied() <= member.change) return TrafficCounters{};
  const CellId cell = member.tables->cell;
  return TrafficCounters{slot_path_.tallies(cell, Direction::kDownlink).OfUe(member.index),
                         slot_path_.tallies(cell, Direction::kUplink).OfUe(member.index)};
}

}  // namespace nrsched::mac
