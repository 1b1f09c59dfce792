// The side of a scheduler that may lock and allocate: it checks and compiles cells and UEs, owns
// their tables, and hands the slot path finished changes. A call that fails changes nothing.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/admission/cell_books.h"
#include "scheduler/admission/rnti_register.h"
#include "scheduler/cell/slot_path.h"
#include "scheduler/config/compile_multicast.h"

namespace nrsched::mac {

class Admission {
 public:
  // The slot path must outlive it.
  Admission(int max_ues, SlotPath& slot_path);

  // admission_cells.cc. A cell must have passed validation.
  absl::Status AddCell(const v1::CellConfig& config);
  absl::Status SetActive(CellId cell_id, bool active);
  absl::Status RemoveCell(CellId cell_id);
  absl::Status SetSlices(CellId cell_id, const v1::SliceConfig& config);
  // Of the slices from `first` up to `end`.
  absl::StatusOr<TrafficCounters> CountersOfSlices(CellId cell_id, int first, int end) const;
  absl::StatusOr<CommonChannelCounters> CommonCounters(CellId cell_id) const;

  // admission_ues.cc.
  absl::Status Add(const v1::UeConfig& ue);
  absl::Status Reconfigure(const v1::UeConfig& ue);
  absl::Status Confirm(Rnti rnti);
  absl::Status Remove(Rnti rnti);
  absl::StatusOr<TrafficCounters> CountersOfUe(Rnti rnti) const;

 private:
  // A record of the slot path that a configuration needs beside the UE's own: a leg or a group.
  struct Part {
    std::shared_ptr<CellBooks> books;
    std::shared_ptr<const UeSetup> setup;
    UeIndex index = kNoUe;
  };

  struct Group : Part {
    GroupTerms terms;
    uint64_t change = 0;  // How many changes came before its first member.
  };

  // One configuration of a UE, with all that it takes.
  struct Enrolment {
    std::shared_ptr<const UeSetup> setup;
    std::vector<RntiClaim> claims;
    std::vector<Part> legs;  // But for those on cells that were not active.
    std::vector<std::shared_ptr<const Group>> groups;
  };

  struct Member {
    CellBooks* books = nullptr;
    UeIndex index = kNoUe;
    uint64_t change = 0;  // How many changes came before its addition.
    // The configuration that it works by, and one that waits. One of the two can be null.
    std::shared_ptr<const Enrolment> applied;
    std::shared_ptr<const Enrolment> waiting;
    uint64_t confirmation = 0;  // Until it is known to have taken effect.
    // All that it has had SCells on.
    std::set<std::shared_ptr<CellBooks>> other_cells;

    std::vector<std::shared_ptr<const Enrolment>> Enrolments() const;
    std::vector<std::shared_ptr<const UeSetup>> Setups() const;
    const Enrolment& latest() const { return waiting != nullptr ? *waiting : *applied; }
  };

  // The free places that a configuration takes one after the other.
  struct Places {
    std::set<UeIndex>::const_iterator next;
    std::set<UeIndex>::const_iterator end;

    UeIndex Take() { return next == end ? kNoUe : *next++; }
  };

  // The rest needs the lock.
  absl::StatusOr<CellBooks*> FindCell(CellId cell_id) const;
  // Queues the change with the cell's summary.
  absl::Status Send(CellBooks& books, Change change);

  absl::Status CheckUe(const v1::UeConfig& ue, const Member* member) const;
  absl::Status CheckRoom(const CellBooks& books) const;
  // Makes the configuration the UE's latest, as far as its groups and counters go.
  void NoteLatest(Member& member);
  void LeaveGroups(const Enrolment& enrolment);

  // admission_records.cc. `member` is the UE that is being reconfigured, or null.
  std::vector<const v1::CellConfig*> CellConfigs() const;
  absl::StatusOr<std::shared_ptr<const Enrolment>> Compile(const v1::UeConfig& ue,
                                                           const Member* member);
  absl::Status PlaceLegs(const Member* member, Places& places, UeSetup& head,
                         Enrolment& enrolment) const;
  absl::Status FindGroups(const config::UeView& view, Places& places, UeSetup& setup,
                          Enrolment& enrolment) const;
  absl::Status NoPlace() const;
  UeAnnex* AnnexAt(UeIndex index);
  void Enter(CellBooks& books, const Enrolment& enrolment);
  void Strike(CellBooks& books, const Enrolment& enrolment);

  // For a member that has been struck, and whose removal has been queued.
  void Dismiss(Rnti rnti);
  // Lets go of the configurations that confirmations have replaced.
  void Reap();

  const int max_ues_;
  SlotPath& slot_path_;

  mutable std::mutex mutex_;
  std::map<CellId, std::shared_ptr<CellBooks>> cells_;
  absl::flat_hash_map<Rnti, Member> members_;
  std::set<Rnti> confirming_;
  RntiRegister rntis_;
  // By G-RNTI and C-RNTI: the groups of the UEs' latest configurations.
  std::map<Rnti, std::map<Rnti, std::shared_ptr<const Group>>> groups_;
  // By the place of a Part: how many configurations have it.
  std::map<UeIndex, int> part_uses_;
  std::set<UeIndex> free_indices_;
  std::map<UeIndex, UeAnnex> annexes_;
  // Those that the slot path may not have applied yet, after `changes_dropped_` that it has.
  std::deque<Change> changes_;
  uint64_t changes_dropped_ = 0;
};

}  // namespace nrsched::mac
