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

namespace nrsched::mac {

class CellBooks {
 public:
  CellBooks(v1::CellConfig config, std::shared_ptr<Cell> cell);

  const v1::CellConfig& config() const { return config_; }
  const std::shared_ptr<Cell>& cell() const { return cell_; }
  TableCensus& census() { return census_; }

  UeCompiler& compiler() { return compiler_; }

  // Fails if the resources of a record that has been compiled for this cell are not free.
  absl::Status Check(const LegSource& source, config::CellList cells, const UeSetup& setup) const;

  // The configuration must stay in place from the first to the second.
  void Enter(const UeSetup& setup);
  void Strike(const UeSetup& setup);

  bool active = true;
  // Additions and removals so far.
  uint64_t changes = 0;
  size_t ues = 0;

 private:
  const v1::CellConfig config_;
  const std::shared_ptr<Cell> cell_;
  UeCompiler compiler_;
  PeriodicLedger ledger_;
  TableCensus census_;
};

}  // namespace nrsched::mac
