// Compiles a cell's common channels, and the tables of a UE that has no dedicated configuration.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "scheduler/tables/common_tables.h"

namespace nrsched::mac {

// `cell` is complete but for `common`.
absl::StatusOr<std::shared_ptr<const CommonTables>> CompileCommon(const CellTables& cell,
                                                                  const v1::CellConfig& config);

}  // namespace nrsched::mac
