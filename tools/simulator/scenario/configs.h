// Makes the configurations of a scenario's cells and UEs, before the run.
#pragma once

#include <set>
#include <span>

#include "absl/status/status.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// The beams of its beam_steps.
std::set<int> StepBeamsOf(const v1::UeGroup& group);

// Fills in the plan's cells and what they offer, and for each of its UEs the beam and the
// configurations. A UE keeps its SR, CSI and SRS resources until it leaves, even while it is idle.
// `most_ues` is by cell.
absl::Status MakeConfigs(const v1::Scenario& scenario, std::span<const int> most_ues, Plan& plan);

}  // namespace nrsched::sim
