// The occasions of the Type-1 HARQ-ACK codebook (TS 38.213 9.1.2.1), for a UE that receives one
// PDSCH in a slot.
#pragma once

#include <cstdint>
#include <vector>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

bool HasType1Codebook(const config::UeView& view);

// The set K1, with bit k for the value k.
uint32_t Type1K1s(const config::UeView& view);

// SharedTables::type1_occasions.
std::vector<uint32_t> CompileType1Occasions(const CellTables& cell, const config::UeView& view);

}  // namespace nrsched::mac
