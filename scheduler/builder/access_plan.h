// Configures four-step and two-step random access, and the common PUCCH.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// All but the first resource blocks of PRACH and MsgA PUSCH, which follow from those of the PUCCH.
void PlanAccess(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

}  // namespace nrsched::config
