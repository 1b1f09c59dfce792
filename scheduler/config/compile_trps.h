// Compiles a UE's TCI states, the MAC CEs that activate them, and its two SRS resource sets.
#pragma once

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// For tables that are otherwise complete. Does nothing for a UE that is all on one beam.
void CompileTrps(const CellTables& cell, const config::UeView& view, UeTables& tables);

}  // namespace nrsched::mac
