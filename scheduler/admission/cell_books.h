// What admission keeps of one cell: its configuration, and the tables and resources of its UEs.
#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "scheduler/admission/periodic_ledger.h"
#include "scheduler/admission/table_census.h"
#include "scheduler/cell/cell.h"
#include "scheduler/config/ue_compiler.h"
#include "scheduler/tables/change.h"

namespace nrsched::mac {

class CellBooks {
 public:
  CellBooks(v1::CellConfig config, std::shared_ptr<Cell> cell);

  const v1::CellConfig& config() const { return config_; }
  const std::shared_ptr<Cell>& cell() const { return cell_; }

  UeCompiler& compiler() { return compiler_; }

  // Fails if the resources of a record that has been compiled for this cell are not free.
  absl::Status Check(const LegSource& source, config::CellList cells, const UeSetup& setup) const;

  // The configuration must stay in place from the first to the second.
  void Enter(const UeSetup& setup);
  void Strike(const UeSetup& setup);

  // Adds to a change what the cell needs to know of the UEs' tables, if that is new. Sent follows
  // once the change has been queued.
  void Describe(Change& change) const;
  void Sent(const Change& change);

  bool active = true;
  // Additions and removals so far.
  uint64_t changes = 0;
  size_t ues = 0;

 private:
  struct PlanRoom {
    int slots = 0;
    int plans = 0;
    int lookahead = 0;
  };

  // No less than the present.
  PlanRoom RoomFor(const CellSummary* summary) const;

  const v1::CellConfig config_;
  const std::shared_ptr<Cell> cell_;
  UeCompiler compiler_;
  PeriodicLedger ledger_;
  TableCensus census_;
  int group_members_ = 0;
  // The store that the slot path has, or will have once it has applied the changes so far.
  std::shared_ptr<PlanStore> plan_store_;
  PlanRoom plan_room_;
};

}  // namespace nrsched::mac
