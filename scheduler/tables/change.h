// A change of a scheduler's cells, UEs or slices, prepared by the calling thread for the slot path.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_setup.h"

namespace nrsched::mac {

class Cell;
struct PlanStore;

struct Change {
  enum class Kind : uint8_t {
    kAddUe,
    kReconfigureUe,
    kConfirmUe,
    kRemoveUe,
    kSetSlices,
    kAddCell,
    kDeactivateCell,
    kActivateCell,
    kRemoveCell,
  };

  Kind kind = Kind::kAddUe;
  std::shared_ptr<Cell> cell;

  UeIndex index = kNoUe;
  const UeSetup* setup = nullptr;
  // Of a confirmation: what the slot path publishes once it has taken effect.
  uint64_t serial = 0;
  // Kept alive until the slot path has let go of them.
  std::vector<std::shared_ptr<const UeSetup>> retired;
  // After the change, of the cells whose summary is not as it was.
  std::vector<std::pair<std::shared_ptr<Cell>, std::shared_ptr<const CellSummary>>> summaries;
  // Before the change, of the cells that need a larger one; and those that they replace.
  std::vector<std::pair<std::shared_ptr<Cell>, std::shared_ptr<PlanStore>>> plan_stores;
  std::vector<std::shared_ptr<PlanStore>> retired_plan_stores;

  SliceTables slices;
};

}  // namespace nrsched::mac
