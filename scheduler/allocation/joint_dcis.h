// The DCIs of a UE with legs: those that the SpCell sends for other cells, and the fields that
// depend on all the DCIs of an instant.
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// The DCI of format x_3 of this slot that a grant with this timing can join, or null.
OpenDci* FindJoinable(Target target, const Ue& ue, const Timing& timing);

// Whether it can join one or begin one.
bool HasJointRow(Target target, const Ue& ue, const Timing& timing);

// For a route that is `joint`: the PDCCH on the SpCell, or that of the DCI which the grant joins.
PdcchChoice FindJointPdcch(Target target, const Grant& grant);
void TakeJointPdcch(Target target, const Grant& grant);

// Enters the grant in the DCI that it joins, or else in a new one.
OpenDci& EnterInDci(Target target, const Grant& grant, OpenDci* joined);

// Takes the PDU that Issue has just listed to where it is sent.
void HandOverDci(Target target, const Grant& grant);

// Once every cell of the instant has been served: gives the DCIs of the cell's heads their DAIs and
// their last PUCCH resource indicator, packs them, and puts their answers in that order.
void CloseDcis(CellState& cell);

}  // namespace nrsched::mac
