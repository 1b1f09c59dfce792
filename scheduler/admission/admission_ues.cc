#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "scheduler/admission/admission.h"
#include "scheduler/validation/validate.h"

namespace nrsched::mac {
namespace {

absl::Status UnknownUe(Rnti rnti) {
  return absl::NotFoundError(absl::StrFormat(
      "rnti is %d; allowed: that of a UE that has been added", static_cast<int>(rnti)));
}

}  // namespace

std::vector<std::shared_ptr<const UeSetup>> Admission::Member::Setups() const {
  std::vector<std::shared_ptr<const UeSetup>> setups = {applied, waiting};
  std::erase(setups, nullptr);
  return setups;
}

void Admission::Enter(CellBooks& books, const UeSetup& setup) {
  books.Enter(setup);
  for (const Rnti rnti : {setup.rnti, setup.mcs_c_rnti, setup.cs_rnti, setup.sp_csi_rnti}) {
    if (rnti != Rnti{}) rntis_.emplace(rnti, setup.rnti);
  }
}

void Admission::Strike(CellBooks& books, const UeSetup& setup) {
  books.Strike(setup);
  for (const Rnti rnti : {setup.rnti, setup.mcs_c_rnti, setup.cs_rnti, setup.sp_csi_rnti}) {
    if (rnti != Rnti{}) rntis_.erase(rntis_.find(rnti));
  }
}

void Admission::Dismiss(Rnti rnti) {
  const Member& member = members_[rnti];
  ++member.books->changes;
  --member.books->ues;
  free_indices_.insert(member.index);
  confirming_.erase(rnti);
  members_.erase(rnti);
}

void Admission::Reap() {
  std::erase_if(confirming_, [&](Rnti rnti) {
    Member& member = members_[rnti];
    if (slot_path_.confirmed(member.index) != member.confirmation) return false;
    if (member.applied != nullptr) Strike(*member.books, *member.applied);
    member.applied = std::exchange(member.waiting, nullptr);
    member.confirmation = 0;
    return true;
  });
}

absl::Status Admission::CheckRoom(const CellBooks& books) const {
  if (free_indices_.empty()) {
    return absl::ResourceExhaustedError(
        absl::StrFormat("the scheduler has %d UEs; allowed: SchedulerConfig.max_ues, which is %d",
                        max_ues_, max_ues_));
  }
  // Each UE must be able to announce its removal too.
  const uint64_t waiting = books.changes - books.cell()->membership().announced();
  if (waiting + books.ues + 2 > CellState::MaxMembershipEvents(max_ues_)) {
    return absl::UnavailableError(
        absl::StrFormat("%d additions and removals wait for a slot of cell %d; call Schedule first",
                        waiting, books.config().cell_id()));
  }
  return absl::OkStatus();
}

// `member` is the UE that is being reconfigured, or null.
absl::StatusOr<std::shared_ptr<const UeSetup>> Admission::Compile(const v1::UeConfig& ue,
                                                                  const Member* member) {
  std::vector<const v1::CellConfig*> configs;
  configs.reserve(cells_.size());
  for (const auto& [id, books] : cells_) configs.push_back(&books->config());
  if (absl::Status status = config::ValidateUe(ue, configs); !status.ok()) return status;
  const uint32_t cell_id = ue.serving_cells(0).cell_id();
  CellBooks& books = *cells_[static_cast<CellId>(cell_id)];
  if (!books.active || (member != nullptr && member->books != &books)) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "serving_cells[0].cell_id is %d; allowed: %s", cell_id,
        member != nullptr ? "the cell that the UE is in" : "a cell that is active"));
  }
  for (const auto& [field, rnti] :
       {std::pair("rnti", ue.rnti()),
        std::pair("physical_cell_group_config.mcs_c_rnti",
                  ue.physical_cell_group_config().mcs_c_rnti()),
        std::pair("physical_cell_group_config.cs_rnti", ue.physical_cell_group_config().cs_rnti()),
        std::pair("physical_cell_group_config.sp_csi_rnti",
                  ue.physical_cell_group_config().sp_csi_rnti())}) {
    const auto holder = rntis_.find(static_cast<Rnti>(rnti));
    if (holder == rntis_.end()) continue;
    if (member != nullptr && holder->second == static_cast<Rnti>(ue.rnti())) continue;
    return absl::AlreadyExistsError(
        absl::StrFormat("%s is %d; allowed: one that is no other UE's C-RNTI, MCS-C-RNTI, "
                        "CS-RNTI or SP-CSI-RNTI (TS 38.321 7.1)",
                        field, rnti));
  }
  if (member != nullptr) return books.Compile(ue);
  if (ue.starts_in_fallback() && books.cell()->tables().common->fallback.shared == nullptr) {
    return absl::InvalidArgumentError(
        "starts_in_fallback is true; allowed: false, in a cell whose common search spaces and "
        "time-domain lists reach no PUSCH, or no PDSCH with a K1 of up to 8 (TS 38.213 9.2.3)");
  }
  if (absl::Status status = CheckRoom(books); !status.ok()) return status;
  return books.Compile(ue);
}

absl::Status Admission::Add(const v1::UeConfig& ue) {
  const std::lock_guard lock(mutex_);
  Reap();
  const absl::StatusOr<std::shared_ptr<const UeSetup>> setup = Compile(ue, nullptr);
  if (!setup.ok()) return setup.status();
  CellBooks& books = *cells_[(*setup)->cell];
  Member member = {&books, *free_indices_.begin(), changes_dropped_ + changes_.size()};
  (ue.starts_in_fallback() ? member.waiting : member.applied) = *setup;

  Enter(books, **setup);
  absl::Status status =
      Send(books, {.kind = Change::Kind::kAddUe, .index = member.index, .setup = setup->get()});
  if (!status.ok()) {
    Strike(books, **setup);
    return status;
  }
  ++books.changes;
  ++books.ues;
  free_indices_.erase(member.index);
  members_[(*setup)->rnti] = std::move(member);
  return absl::OkStatus();
}

absl::Status Admission::Reconfigure(const v1::UeConfig& ue) {
  const std::lock_guard lock(mutex_);
  Reap();
  const auto found =
      ue.rnti() <= UINT16_MAX ? members_.find(static_cast<Rnti>(ue.rnti())) : members_.end();
  if (found == members_.end()) {
    return absl::NotFoundError(
        absl::StrFormat("rnti is %d; allowed: that of a UE that has been added", ue.rnti()));
  }
  Member& member = found->second;
  if (member.confirmation != 0) {
    return absl::UnavailableError(absl::StrFormat(
        "rnti is %d, whose confirmed configuration has not taken effect; allowed: a call after its "
        "UeEvent::kConfigured",
        ue.rnti()));
  }
  const absl::StatusOr<std::shared_ptr<const UeSetup>> setup = Compile(ue, &member);
  if (!setup.ok()) return setup.status();

  CellBooks& books = *member.books;
  Enter(books, **setup);
  absl::Status status = Send(books, {.kind = Change::Kind::kReconfigureUe,
                                     .index = member.index,
                                     .setup = setup->get(),
                                     .retired = {member.waiting}});
  const std::shared_ptr<const UeSetup> unused =
      status.ok() ? std::exchange(member.waiting, *setup) : *setup;
  if (unused != nullptr) Strike(books, *unused);
  return status;
}

absl::Status Admission::Confirm(Rnti rnti) {
  const std::lock_guard lock(mutex_);
  Reap();
  const auto found = members_.find(rnti);
  if (found == members_.end()) return UnknownUe(rnti);
  Member& member = found->second;
  if (member.waiting == nullptr || member.confirmation != 0) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "rnti is %d, which has no configuration to confirm; allowed: a UE after ReconfigureUe, or "
        "after AddUe with starts_in_fallback",
        static_cast<int>(rnti)));
  }
  const uint64_t serial = changes_dropped_ + changes_.size() + 1;
  absl::Status status = Send(
      *member.books, {.kind = Change::Kind::kConfirmUe, .index = member.index, .serial = serial});
  if (!status.ok()) return status;
  member.confirmation = serial;
  confirming_.insert(rnti);
  return absl::OkStatus();
}

absl::Status Admission::Remove(Rnti rnti) {
  const std::lock_guard lock(mutex_);
  const auto found = members_.find(rnti);
  if (found == members_.end()) return UnknownUe(rnti);
  const Member& member = found->second;
  CellBooks& books = *member.books;
  for (const auto& setup : member.Setups()) Strike(books, *setup);
  absl::Status status = Send(
      books, {.kind = Change::Kind::kRemoveUe, .index = member.index, .retired = member.Setups()});
  if (status.ok()) {
    Dismiss(rnti);
  } else {
    for (const auto& setup : member.Setups()) Enter(books, *setup);
  }
  return status;
}

absl::StatusOr<TrafficCounters> Admission::CountersOfUe(Rnti rnti) const {
  const std::lock_guard lock(mutex_);
  const auto found = members_.find(rnti);
  if (found == members_.end()) return UnknownUe(rnti);
  const Member& member = found->second;
  // Until then the place has the numbers of an earlier UE.
  if (slot_path_.changes_applied() <= member.change) return TrafficCounters{};
  const ByDirection<CellLink>& links = member.books->cell()->state().links;
  return TrafficCounters{links.downlink.tallies.OfUe(member.index),
                         links.uplink.tallies.OfUe(member.index)};
}

}  // namespace nrsched::mac
