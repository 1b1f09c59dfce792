// Makes the configurations of a scenario's cell and UEs, before the run.
#pragma once

#include <set>

#include "absl/status/status.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// The beams of its beam_steps.
std::set<int> StepBeamsOf(const v1::UeGroup& group);

// Fills in the plan's cell and what it offers, and for each of its UEs the beam and the
// configurations. A UE keeps its SR, CSI and SRS resources until it leaves, even while it is idle.
absl::Status MakeConfigs(const v1::Scenario& scenario, int most_ues, Plan& plan);

}  // namespace nrsched::sim
