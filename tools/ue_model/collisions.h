// Finds transmissions of one slot that share resource elements without a code to part them.
#pragma once

#include <cstdint>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/cell.h"
#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {

struct Collision {
  uint32_t rnti = 0;
  Finding finding;
};

// `pdschs` are those that the UEs receive in the slot, since only they tell which REs carry data.
std::vector<Collision> FindCollisions(const Cell& cell, int64_t slot,
                                      const v1::SlotDecision& decision,
                                      const std::vector<const Assignment*>& pdschs);

}  // namespace nrsched::ue_model
