// Puts a scenario's cells on one clock.
#pragma once

#include "absl/status/status.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// For a plan that has its configurations. Fills in the carriers and their slots, and turns the UEs'
// slots into those of their SpCells. An error starts with the path of the field at fault.
absl::Status PlanTiming(const v1::Scenario& scenario, Plan& plan);

}  // namespace nrsched::sim
