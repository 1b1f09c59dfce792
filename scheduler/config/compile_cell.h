// Compiles a validated cell.
#pragma once

#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

inline Periodic ToPeriodic(const v1::PeriodicityAndOffset& timing) {
  return {static_cast<int>(timing.periodicity()), static_cast<int>(timing.offset())};
}

SliceTables CompileSlices(const v1::SliceConfig& config);

// CellTables::reserved begins with the NZP CSI-RS and then the ZP ones, each in their order. Fails
// if a common channel, or a UE that comes from random access, could never be granted anything.
absl::StatusOr<CellTables> CompileCell(const v1::CellConfig& cell);

}  // namespace nrsched::mac
