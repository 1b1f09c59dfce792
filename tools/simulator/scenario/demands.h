// Checks that the configurations have what the rest of a scenario asks of them.
#pragma once

#include "absl/status/status.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// An error starts with the path of the field that asks too much.
absl::Status CheckDemands(const Plan& plan);

// 0 for none.
int SliceOf(const v1::UeConfig& ue);

}  // namespace nrsched::sim
