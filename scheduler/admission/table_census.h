// Counts the tables that a cell's UEs use, and sums them up for the slot path.
#pragma once

#include <map>
#include <memory>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

class TableCensus {
 public:
  explicit TableCensus(int period) : period_(period) {}

  // Each returns the new summary, or null if it is as before. The UE's tables must stay in place
  // until Remove.
  std::shared_ptr<const CellSummary> Add(const UeTables& ue) { return Count(ue, 1); }
  std::shared_ptr<const CellSummary> Remove(const UeTables& ue) { return Count(ue, -1); }

 private:
  std::shared_ptr<const CellSummary> Count(const UeTables& ue, int change);

  int period_;
  std::map<const SharedTables*, int> shared_;
  std::map<const AckTables*, int> acks_;
};

}  // namespace nrsched::mac
