// An addition or removal of a UE, prepared by the calling thread for the slot path.
#pragma once

#include <memory>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

struct UeChange {
  bool added = false;
  UeIndex index = kNoUe;
  // A removal keeps them alive until the slot path has let go of them.
  std::shared_ptr<const UeTables> tables;
  // Of the UE's cell after the change; null if it stays as it was.
  std::shared_ptr<const CellSummary> summary;
};

}  // namespace nrsched::mac
