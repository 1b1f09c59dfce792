// The traffic of a scenario: its UEs' flows on their bearers, and its sessions.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// Null if the UE has no such bearer for the group.
const v1::RlcBearerConfig* FindMulticastBearer(const v1::UeConfig& ue, uint32_t g_rnti, bool ptm);

// For a plan that has its timing; logs are not read yet. An error starts with the path of the field
// at fault.
absl::Status PlanFlows(Plan& plan);

}  // namespace nrsched::sim
