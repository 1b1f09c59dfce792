// In FR2 a TRP has one analogue beam, so all of its channels of a symbol must be on the same.
#pragma once

#include <cstdint>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/collisions.h"

namespace nrsched::ue_model {

// Each channel that needs another beam than an earlier one. None in FR1.
std::vector<Collision> FindBeamConflicts(const CommonSetup& setup, int64_t slot,
                                         const v1::SlotDecision& decision);

}  // namespace nrsched::ue_model
