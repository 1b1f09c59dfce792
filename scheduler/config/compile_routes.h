// Compiles what UEs with equal settings share: their search spaces, and a route through each.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// The path in the UeConfig of the dedicated part of the active BWP.
std::string DedicatedPath(const config::UeView& view, Direction direction);

// Fails if the UE could never be given a PDSCH, or never a PUSCH. Of `acks`, only the symbols of
// resource set 0 count.
absl::StatusOr<std::shared_ptr<const SharedTables>> CompileShared(const CellTables& cell,
                                                                  const config::UeView& view,
                                                                  const AckTables& acks);

}  // namespace nrsched::mac
