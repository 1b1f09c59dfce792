// Sets aside the storage for a UE's beams and subbands.
#pragma once

#include <memory>

#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// Null where a LinkState holds all that the UE can tell.
ByDirection<std::shared_ptr<SpatialLink>> MakeSpatialLinks(const CellTables& cell,
                                                           const config::UeView& view);

}  // namespace nrsched::mac
