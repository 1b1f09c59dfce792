// Checks the fields of a cell's profile, and takes over those that need no planning.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// Sets the carrier, the frame and the BWPs of the plan.
void StartPlan(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// The resource blocks of 20 MHz in FR1 and of 100 MHz in FR2 (TS 38.306 4.2.21.1).
int RedCapRbs(int numerology);

}  // namespace nrsched::config
