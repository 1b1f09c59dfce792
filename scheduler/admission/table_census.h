// Counts the tables that a cell's UEs use, and sums them up for the slot path.
#pragma once

#include <map>
#include <memory>

#include "scheduler/admission/uplink_footprint.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_setup.h"

namespace nrsched::mac {

class TableCensus {
 public:
  // The cell must outlive it, and a configuration must stay in place until Remove.
  explicit TableCensus(const CellTables& cell) : cell_(cell), footprint_(cell) {}

  void Add(const UeSetup& setup) { Count(setup, 1); }
  void Remove(const UeSetup& setup) { Count(setup, -1); }

  // Null if nothing has changed since the last call of Sent.
  std::shared_ptr<const CellSummary> Summary() const;
  void Sent() { changed_ = false; }
  const UplinkFootprint& footprint() const { return footprint_; }

 private:
  void Count(const UeSetup& setup, int change);

  const CellTables& cell_;
  UplinkFootprint footprint_;
  bool changed_ = true;
  std::map<const SharedTables*, int> shared_;
  std::map<const AckTables*, int> acks_;
  std::map<const Route*, int> switches_;
  std::map<int, int> lookaheads_;  // Of heads, for their legs.
};

}  // namespace nrsched::mac
