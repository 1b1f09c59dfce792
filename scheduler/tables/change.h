// A change of a cell's UEs or slices, prepared by the calling thread for the slot path.
#pragma once

#include <cstdint>
#include <memory>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

struct Change {
  enum class Kind : uint8_t { kAddUe, kRemoveUe, kSetSlices };

  Kind kind = Kind::kAddUe;
  CellId cell{};

  UeIndex index = kNoUe;
  // A removal keeps them alive until the slot path has let go of them.
  std::shared_ptr<const UeTables> tables;
  // Of the cell after the change; null if it stays as it was.
  std::shared_ptr<const CellSummary> summary;

  SliceTables slices;
};

}  // namespace nrsched::mac
