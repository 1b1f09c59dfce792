// Fills one target slot in one direction: retransmissions, then signalling or answers to
// scheduling requests, then new data in the policy's order, slice by slice.
#pragma once

#include <span>

#include "scheduler/allocation/grant_list.h"
#include "scheduler/allocation/group.h"
#include "scheduler/allocation/ranked_offers.h"
#include "scheduler/allocation/slice_shares.h"
#include "scheduler/policy.h"

namespace nrsched::mac {

class Pass {
 public:
  Pass(Policy& policy, int max_ues) : offers_(policy, max_ues) {}

  void Run(Target target);

 private:
  void ServeSlices(Target target);
  // `claims` are those of the slices not yet served, of which the offers are the first's. It is
  // empty in a cell without slices.
  void ServeRanked(Target target, std::span<const SliceShares::Claim> claims);
  // Tries a group that the offer at `position` leads, on what the UEs that cannot join it leave.
  bool ServeGroup(Target target, int position, int free_prbs, int equal_part);
  // For a target that would stay empty: tries the first offers again, on less efficient routes too.
  void ServeOnAnyRoute(Target target, int offers);

  RankedOffers offers_;
  GrantList grants_;
  Group group_;
  bool prbs_left_ = false;
  // The resource blocks that the slice being served was allotted.
  int allotted_ = 0;
};

}  // namespace nrsched::mac
