// A UE's SRS, and the storage for what it shows.
#pragma once

#include <string>

#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// How many slots after its DCI an aperiodic SRS can be; 0 without one.
int SrsLookahead(const CellTables& cell, const config::UeView& view);

// All that SharedTables have of the SRS configuration.
std::string SharedSrsKey(const CellTables& cell, const config::UeView& view);

// For tables that have their SharedTables and SpatialLinks.
void CompileSrs(const CellTables& cell, const config::UeView& view, UeTables& tables);

}  // namespace nrsched::mac
