// Finds slots for paging and SI messages. A broadcast PDSCH is rate-matched around nothing, so each
// gets a slot without CSI-RS or another broadcast.
#pragma once

#include <array>
#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// The bytes that the best of `rows` carries in a slot with QPSK, in the resource blocks of CORESET
// 0. 0 if the slot is set aside for something else.
int BroadcastRoom(const CellPlan& plan, const std::vector<TimeRow>& rows, int slot);

// The fewest monitoring occasions with that room that a beam has in a window of `length` slots.
int ChancesOfEachBeam(const CellPlan& plan, int first, int length, int bytes);

// The room to look for: first most of what the cell's best slot has, then only what is needed.
std::array<int, 2> AmpleThenNeeded(const CellPlan& plan, const std::vector<TimeRow>& rows,
                                   int bytes);

void PlanPaging(const Check& check, const v1::CellProfile& profile, CellPlan& plan);
void PlanSiMessages(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

}  // namespace nrsched::config
