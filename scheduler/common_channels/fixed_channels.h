// What a slot holds whatever the traffic: SS/PBCH blocks, CSI-RS and other reserved REs, and the
// occasions of random access.
#pragma once

#include "scheduler/grid/slot_ring.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

// For a slot that has just been reset.
void AddFixedChannels(const CellTables& cell, SlotState& slot);

}  // namespace nrsched::mac
