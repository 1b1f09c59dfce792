// Chooses a cell's SS/PBCH blocks, and a search space 0 that gives each a slot for its SIB1.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// One burst every 20 ms, low in the initial BWP. None at 60 kHz, in fewer than 20 resource blocks,
// or under an LTE carrier.
void PlaceBeams(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// Whether the profile asks for something that needs an SSB.
bool NeedsSsb(const v1::CellProfile& profile);

// The resource block after the SSB and CORESET 0, below which broadcast PDSCHs have their room.
int EndOfCommonBand(const CellPlan& plan);

}  // namespace nrsched::config
