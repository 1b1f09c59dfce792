// Applies the presets of a UE's profile. The values are our own choice.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// The profile with what its presets fill in, and then with its defaults. It may still be one that
// CheckUeProfile() refuses.
v1::UeProfile Completed(v1::UeProfile ue, const CellPlan& plan);

}  // namespace nrsched::config
