// The side of a scheduler that may lock and allocate: it checks and compiles UEs, owns their
// tables, and hands the slot path finished changes.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/admission/periodic_ledger.h"
#include "scheduler/admission/table_census.h"
#include "scheduler/cell/slot_path.h"
#include "scheduler/config/ue_compiler.h"

namespace nrsched::mac {

class Admission {
 public:
  // `cells` are in the order of config.cells(). All arguments must outlive it.
  Admission(const v1::SchedulerConfig& config, std::span<const CellTables> cells, int max_ues,
            SlotPath& slot_path);

  absl::Status Add(const v1::UeConfig& ue);
  absl::Status Remove(Rnti rnti);
  absl::Status SetSlices(CellId cell_id, const v1::SliceConfig& config);

  // Of the slices from `first` up to `end`.
  absl::StatusOr<TrafficCounters> CountersOfSlices(CellId cell_id, int first, int end) const;
  absl::StatusOr<TrafficCounters> CountersOfUe(Rnti rnti) const;

 private:
  struct CellBooks {
    PeriodicLedger ledger;
    TableCensus census;
    uint64_t changes = 0;
    size_t ues = 0;
  };

  struct Member {
    std::shared_ptr<const UeTables> tables;
    UeIndex index = kNoUe;
    size_t cell = 0;
    uint64_t change = 0;  // How many changes came before its addition.
  };

  absl::Status CheckRoom(const v1::UeConfig& ue, size_t cell) const;
  absl::Status CheckCell(CellId cell_id) const;
  absl::Status Send(Change change);
  // Updates the census and queues the change, or does neither.
  absl::Status SendUe(const Member& member, bool added);

  const v1::SchedulerConfig& config_;
  const std::span<const CellTables> cells_;
  const int max_ues_;
  SlotPath& slot_path_;

  mutable std::mutex mutex_;
  UeCompiler compiler_;
  std::vector<CellBooks> books_;
  absl::flat_hash_map<Rnti, Member> members_;
  // C-RNTIs and MCS-C-RNTIs.
  std::set<uint32_t> rntis_;
  std::set<UeIndex> free_indices_;
  // Those that the slot path may not have applied yet, after `changes_dropped_` that it has.
  std::deque<Change> changes_;
  uint64_t changes_dropped_ = 0;
};

}  // namespace nrsched::mac
