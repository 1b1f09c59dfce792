#include <utility>

#include "absl/strings/str_format.h"
#include "scheduler/admission/admission.h"
#include "scheduler/config/compile_cell.h"
#include "scheduler/validation/validate.h"

namespace nrsched::mac {

Admission::Admission(int max_ues, SlotPath& slot_path) : max_ues_(max_ues), slot_path_(slot_path) {
  for (int index = 0; index < max_ues; ++index) free_indices_.insert(index);
}

absl::StatusOr<CellBooks*> Admission::FindCell(CellId cell_id) const {
  if (const auto found = cells_.find(cell_id); found != cells_.end()) return found->second.get();
  return absl::NotFoundError(
      absl::StrFormat("cell_id is %d; allowed: one of SchedulerConfig.cells or AddCell",
                      static_cast<int>(cell_id)));
}

absl::Status Admission::Send(CellBooks& books, Change change) {
  for (; changes_dropped_ < slot_path_.changes_applied(); ++changes_dropped_) changes_.pop_front();
  change.cell = books.cell();
  // A UE's legs are in other cells than its own.
  std::set<CellBooks*> all = {&books};
  for (const auto& [id, other] : cells_) all.insert(other.get());
  for (const CellBooks* one : all) one->Describe(change);
  changes_.push_back(std::move(change));
  if (slot_path_.Push(changes_.back())) {
    for (CellBooks* one : all) one->Sent(changes_.back());
    return absl::OkStatus();
  }
  changes_.pop_back();
  return absl::UnavailableError(
      "the queue is full until the next Schedule; SchedulerConfig.indication_queue_bytes sets its "
      "size");
}

absl::Status Admission::AddCell(const v1::CellConfig& config) {
  absl::StatusOr<CellTables> tables = CompileCell(config);
  if (!tables.ok()) return tables.status();
  const CellId id = tables->id;
  auto books = std::make_shared<CellBooks>(config, slot_path_.MakeCell(*std::move(tables)));

  const std::lock_guard lock(mutex_);
  if (cells_.contains(id)) {
    return absl::AlreadyExistsError(
        absl::StrFormat("cell_id is %d; allowed: one that no other cell has", config.cell_id()));
  }
  absl::Status fits = config::ValidateCellAmong(config, CellConfigs());
  fits.Update(rntis_.Check(ClaimsOf(config), false));
  if (!fits.ok()) return fits;
  if (absl::Status status = Send(*books, {Change::Kind::kAddCell}); !status.ok()) return status;
  const CellTables& opened = books->cell()->tables();
  slot_path_.inbox().Open(
      id, opened.numerology,
      {static_cast<uint16_t>(opened.carrier_prbs.uplink), static_cast<uint8_t>(opened.dl_ports),
       opened.options.uplink.max_mu_layers > 0});
  rntis_.Add(ClaimsOf(config));
  cells_[id] = std::move(books);
  return absl::OkStatus();
}

absl::Status Admission::SetActive(CellId cell_id, bool active) {
  const std::lock_guard lock(mutex_);
  const absl::StatusOr<CellBooks*> found = FindCell(cell_id);
  if (!found.ok()) return found.status();
  CellBooks& books = **found;
  if (books.active == active) return absl::OkStatus();

  Change change = {active ? Change::Kind::kActivateCell : Change::Kind::kDeactivateCell};
  std::vector<Rnti> leaving;
  for (const auto& [rnti, member] : members_) {
    if (member.books != &books) continue;
    leaving.push_back(rnti);
    for (const auto& setup : member.Setups()) change.retired.push_back(setup);
  }

  if (absl::Status status = Send(books, std::move(change)); !status.ok()) return status;
  for (const Rnti rnti : leaving) {
    for (const auto& enrolment : members_[rnti].Enrolments()) Strike(books, *enrolment);
    Dismiss(rnti);
  }
  books.active = active;
  return absl::OkStatus();
}

absl::Status Admission::RemoveCell(CellId cell_id) {
  const std::lock_guard lock(mutex_);
  const absl::StatusOr<CellBooks*> books = FindCell(cell_id);
  if (!books.ok()) return books.status();
  if ((*books)->active) {
    return absl::FailedPreconditionError(
        absl::StrFormat("cell_id is %d, which is active; allowed: a cell after DeactivateCell",
                        static_cast<int>(cell_id)));
  }
  if (absl::Status status = Send(**books, {Change::Kind::kRemoveCell}); !status.ok()) return status;
  slot_path_.inbox().Close(cell_id);
  rntis_.Remove(ClaimsOf((*books)->config()));
  cells_.erase(cell_id);
  return absl::OkStatus();
}

absl::Status Admission::SetSlices(CellId cell_id, const v1::SliceConfig& config) {
  const std::lock_guard lock(mutex_);
  const absl::StatusOr<CellBooks*> books = FindCell(cell_id);
  if (!books.ok()) return books.status();
  if (absl::Status status = config::ValidateSlices(config); !status.ok()) return status;
  return Send(**books, {.kind = Change::Kind::kSetSlices, .slices = CompileSlices(config)});
}

absl::StatusOr<TrafficCounters> Admission::CountersOfSlices(CellId cell_id, int first,
                                                            int end) const {
  const std::lock_guard lock(mutex_);
  const absl::StatusOr<CellBooks*> books = FindCell(cell_id);
  if (!books.ok()) return books.status();
  const ByDirection<CellLink>& links = (*books)->cell()->state().links;
  return TrafficCounters{links.downlink.tallies.OfSlices(first, end),
                         links.uplink.tallies.OfSlices(first, end)};
}

absl::StatusOr<CommonChannelCounters> Admission::CommonCounters(CellId cell_id) const {
  const std::lock_guard lock(mutex_);
  const absl::StatusOr<CellBooks*> books = FindCell(cell_id);
  if (!books.ok()) return books.status();
  return CountersOf((*books)->cell()->state().common_tallies);
}

}  // namespace nrsched::mac
