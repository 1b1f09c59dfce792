// What each DCI means for the ways in which a UE saves power: its DRX, its BWP and its minimum
// scheduling offsets. The changes themselves are made in scheduler/connection.
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// For a UE with a dedicated configuration, after the grant has been taken off its buffers.
void SavePower(Target target, const Grant& grant, DciFields& fields);

// The UE has shown that it got the latest DCI of a process, or seems to have missed it.
void NoteAnswer(CellState& cell, Ue& ue, const HarqProcess& process, bool answered);

}  // namespace nrsched::mac
