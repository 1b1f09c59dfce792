// Compiles a validated cell.
#pragma once

#include "nrsched/v1/cell_config.pb.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

inline Periodic ToPeriodic(const v1::PeriodicityAndOffset& timing) {
  return {static_cast<int>(timing.periodicity()), static_cast<int>(timing.offset())};
}

SliceTables CompileSlices(const v1::SliceConfig& config);

// CellTables::csi_rs has the NZP resources and then the ZP ones, each in their order.
CellTables CompileCell(const v1::CellConfig& cell);

}  // namespace nrsched::mac
