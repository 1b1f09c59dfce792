// Asks the scheduler's own compiler which on durations leave a UE something to be granted.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/config/ue_compiler.h"

namespace nrsched::config {

// One serves one cell.
class DrxProbe {
 public:
  // By drx-StartOffset, whether AddUe would take `ue` with an on duration of `on_ms` in each cycle.
  // All are true if it refuses the cell or the UE anyway.
  std::vector<bool> UsableOffsets(const v1::CellConfig& cell, const v1::UeConfig& ue, int cycle_ms,
                                  int on_ms);

 private:
  std::optional<absl::StatusOr<mac::CellTables>> tables_;
  mac::UeCompiler compiler_;
  // Keeps the tables that the next UE is likely to share.
  std::shared_ptr<const mac::UeSetup> last_;
};

}  // namespace nrsched::config
