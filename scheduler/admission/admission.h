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
#include "scheduler/cell/slot_path.h"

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
  struct Member {
    CellBooks* books = nullptr;
    UeIndex index = kNoUe;
    uint64_t change = 0;  // How many changes came before its addition.
    // The configuration that it works by, and one that waits. One of the two can be null.
    std::shared_ptr<const UeSetup> applied;
    std::shared_ptr<const UeSetup> waiting;
    uint64_t confirmation = 0;  // Until it is known to have taken effect.

    std::vector<std::shared_ptr<const UeSetup>> Setups() const;
  };

  // The rest needs the lock.
  absl::StatusOr<CellBooks*> FindCell(CellId cell_id) const;
  // Queues the change with the cell's summary.
  absl::Status Send(CellBooks& books, Change change);

  absl::StatusOr<std::shared_ptr<const UeSetup>> Compile(const v1::UeConfig& ue,
                                                         const Member* member);
  absl::Status CheckRoom(const CellBooks& books) const;
  void Enter(CellBooks& books, const UeSetup& setup);
  void Strike(CellBooks& books, const UeSetup& setup);
  // For a member that has been struck, and whose removal has been queued.
  void Dismiss(Rnti rnti);
  // Lets go of the configurations that confirmations have replaced.
  void Reap();

  const int max_ues_;
  SlotPath& slot_path_;

  mutable std::mutex mutex_;
  std::map<CellId, std::unique_ptr<CellBooks>> cells_;
  absl::flat_hash_map<Rnti, Member> members_;
  std::set<Rnti> confirming_;
  // For each C-RNTI and MCS-C-RNTI of a configuration, the UE's C-RNTI.
  std::multimap<Rnti, Rnti> rntis_;
  std::set<UeIndex> free_indices_;
  // Those that the slot path may not have applied yet, after `changes_dropped_` that it has.
  std::deque<Change> changes_;
  uint64_t changes_dropped_ = 0;
};

}  // namespace nrsched::mac
