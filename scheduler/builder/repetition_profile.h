// Checks the fields of a UE's profile for repetition, SPS, configured grants and short delays.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// Of SPS or a configured grant, and not 0.
void CheckGrantPeriod(const Check& check, const char* field, uint32_t period, const Frame& frame);

// Each of the others takes a profile with its defaults, and expects those before it to have passed.

// Each field by itself.
void CheckRepetitionFields(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
// What a field needs of the cell and of the other fields, and what it rules out.
void CheckRepetitionCombinations(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
// That the frame has room for the rows and grants.
void CheckRepetitionRoom(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);

}  // namespace nrsched::config
