// Fills in and checks the fields of a UE's profile.
#pragma once

#include "absl/status/status.h"
#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// All but ssb_index, and the fields whose absence has a meaning of its own.
v1::UeProfile WithDefaults(v1::UeProfile ue, const CellPlan& plan);

// These take a profile with its defaults.
absl::Status CheckUeProfile(const v1::UeProfile& ue, const CellPlan& plan);
// Whether it monitors formats 0_1 and 1_1, and 0_2 and 1_2.
bool HasFormat11(const v1::UeProfile& ue);
bool HasFormat12(const v1::UeProfile& ue);
// Whether the UE is ever active on the initial BWP. On BWP 1 it is if it has dedicated_bwp.
bool UsesInitialBwp(const v1::UeProfile& ue);
// Whether TS 38.214 5.1.2.3 allows it PRB bundles of 4 in that BWP.
bool AllowsBundlesOfFour(const v1::UeProfile& ue, PrbInterval bwp);

}  // namespace nrsched::config
