// Finds transmissions of one slot that share resource elements without a code to part them.
#pragma once

#include <cstdint>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/common_setup.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {

struct Collision {
  uint32_t rnti = 0;
  Finding finding;
};

struct ReceivedPdsch {
  uint32_t rnti = 0;
  Res res;
  // What it is rate-matched around, its DM-RS first, and the REs that are left.
  const std::vector<Res>* unavailable = nullptr;
  int data_res = 0;
};

// `pdschs` are those that the UEs receive in the slot, since only they tell which REs carry data.
std::vector<Collision> FindCollisions(const CommonSetup& setup, int64_t slot,
                                      const v1::SlotDecision& decision,
                                      const std::vector<ReceivedPdsch>& pdschs);

}  // namespace nrsched::ue_model
