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

std::vector<std::shared_ptr<const Admission::Enrolment>> Admission::Member::Enrolments() const {
  std::vector<std::shared_ptr<const Enrolment>> enrolments = {applied, waiting};
  std::erase(enrolments, nullptr);
  return enrolments;
}

std::vector<std::shared_ptr<const UeSetup>> Admission::Member::Setups() const {
  std::vector<std::shared_ptr<const UeSetup>> setups;
  for (const auto& enrolment : Enrolments()) setups.push_back(enrolment->setup);
  return setups;
}

void Admission::LeaveGroups(const Enrolment& enrolment) {
  for (const auto& group : enrolment.groups) {
    const auto members = groups_.find(group->setup->rnti);
    members->second.erase(enrolment.setup->rnti);
    if (members->second.empty()) groups_.erase(members);
  }
}

void Admission::NoteLatest(Member& member) {
  const Enrolment& latest = member.latest();
  for (const auto& group : latest.groups) groups_[group->setup->rnti][latest.setup->rnti] = group;
  for (const Part& leg : latest.legs) {
    if (leg.books.get() != member.books) member.other_cells.insert(leg.books);
  }
}

void Admission::Dismiss(Rnti rnti) {
  const Member& member = members_[rnti];
  LeaveGroups(member.latest());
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
  if (free_indices_.empty()) return NoPlace();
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
absl::Status Admission::CheckUe(const v1::UeConfig& ue, const Member* member) const {
  if (absl::Status status = config::ValidateUe(ue, CellConfigs()); !status.ok()) return status;
  const uint32_t cell_id = ue.serving_cells(0).cell_id();
  const CellBooks& books = *cells_.at(static_cast<CellId>(cell_id));
  if (!books.active || (member != nullptr && member->books != &books)) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "serving_cells[0].cell_id is %d; allowed: %s", cell_id,
        member != nullptr ? "the cell that the UE is in" : "a cell that is active"));
  }
  if (absl::Status status = rntis_.Check(ClaimsOf(ue), member != nullptr); !status.ok())
    return status;
  if (member != nullptr) return absl::OkStatus();
  if (ue.starts_in_fallback() && books.cell()->tables().common->fallback.shared == nullptr) {
    return absl::InvalidArgumentError(
        "starts_in_fallback is true; allowed: false, in a cell whose common search spaces and "
        "time-domain lists reach no PUSCH, or no PDSCH with a K1 of up to 8 (TS 38.213 9.2.3)");
  }
  return CheckRoom(books);
}

absl::Status Admission::Add(const v1::UeConfig& ue) {
  const std::lock_guard lock(mutex_);
  Reap();
  if (absl::Status status = CheckUe(ue, nullptr); !status.ok()) return status;
  const absl::StatusOr<std::shared_ptr<const Enrolment>> enrolment = Compile(ue, nullptr);
  if (!enrolment.ok()) return enrolment.status();
  const UeSetup& setup = *(*enrolment)->setup;
  CellBooks& books = *cells_[setup.cell];
  Member member = {&books, *free_indices_.begin(), changes_dropped_ + changes_.size()};
  (ue.starts_in_fallback() ? member.waiting : member.applied) = *enrolment;

  Enter(books, **enrolment);
  absl::Status status =
      Send(books, {.kind = Change::Kind::kAddUe, .index = member.index, .setup = &setup});
  if (!status.ok()) {
    Strike(books, **enrolment);
    return status;
  }
  ++books.changes;
  ++books.ues;
  free_indices_.erase(member.index);
  NoteLatest(members_[setup.rnti] = std::move(member));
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
  if (absl::Status status = CheckUe(ue, &member); !status.ok()) return status;
  const absl::StatusOr<std::shared_ptr<const Enrolment>> enrolment = Compile(ue, &member);
  if (!enrolment.ok()) return enrolment.status();

  CellBooks& books = *member.books;
  Enter(books, **enrolment);
  absl::Status status = Send(books, {.kind = Change::Kind::kReconfigureUe,
                                     .index = member.index,
                                     .setup = (*enrolment)->setup.get(),
                                     .retired = member.Setups()});
  if (!status.ok()) {
    Strike(books, **enrolment);
    return status;
  }
  LeaveGroups(member.latest());
  if (member.waiting != nullptr) Strike(books, *member.waiting);
  member.waiting = *enrolment;
  NoteLatest(member);
  return absl::OkStatus();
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
  for (const auto& enrolment : member.Enrolments()) Strike(books, *enrolment);
  absl::Status status = Send(
      books, {.kind = Change::Kind::kRemoveUe, .index = member.index, .retired = member.Setups()});
  if (status.ok()) {
    Dismiss(rnti);
  } else {
    for (const auto& enrolment : member.Enrolments()) Enter(books, *enrolment);
  }
  return status;
}

absl::StatusOr<TrafficCounters> Admission::CountersOfUe(Rnti rnti) const {
  const std::lock_guard lock(mutex_);
  TrafficCounters counters;
  const auto add = [&](const CellBooks& books, UeIndex index) {
    const ByDirection<CellLink>& links = books.cell()->state().links;
    links.downlink.tallies.AddUe(index, counters.downlink);
    links.uplink.tallies.AddUe(index, counters.uplink);
  };
  if (const auto member = members_.find(rnti); member != members_.end()) {
    const Member& ue = member->second;
    // Until then the place has the numbers of an earlier UE.
    if (slot_path_.added(ue.index) <= ue.change) return counters;
    add(*ue.books, ue.index);
    for (const auto& books : ue.other_cells) add(*books, ue.index);
    return counters;
  }
  if (const auto members = groups_.find(rnti); members != groups_.end()) {
    const Group& group = *members->second.begin()->second;
    if (slot_path_.changes_applied() > group.change) add(*group.books, group.index);
    return counters;
  }
  for (const auto& [id, books] : cells_) {
    const CellState& cell = books->cell()->state();
    for (size_t i = 0; cell.common.mbs_broadcast && i < cell.common.mbs_broadcast->sessions.size();
         ++i) {
      if (cell.common.mbs_broadcast->sessions[i].rnti != rnti) continue;
      add(*books, cell.SessionAccount(i));
      return counters;
    }
  }
  return UnknownUe(rnti);
}

}  // namespace nrsched::mac
