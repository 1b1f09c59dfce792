// Finds transmissions of one slot that share resource elements without a code to part them.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/co_scheduling.h"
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
  // What it is rate-matched around, its DM-RS first, and the REs that are left, with those of
  // PT-RS.
  const std::vector<Res>* unavailable = nullptr;
  int data_res = 0;
  // Empty for a broadcast or a group.
  ScheduledPdsch unicast;
};

struct SharedRes {
  std::vector<Collision> collisions;
  // How many share an RE with another UE's, on other DM-RS ports.
  int pdschs = 0;
  int puschs = 0;
};

// `pdschs` are those that the UEs receive in the slot, since only they tell which REs carry data.
// `configured_shift` gives the cyclic shift that an SRS has before hopping.
SharedRes FindCollisions(const CommonSetup& setup, int64_t slot, const v1::SlotDecision& decision,
                         const std::vector<ReceivedPdsch>& pdschs,
                         absl::FunctionRef<uint32_t(const v1::SrsPdu&)> configured_shift);

}  // namespace nrsched::ue_model
