// Draws two TRPs, carrier groups, broadcast and multicast: first the cells and the UEs' profiles,
// and then the links, sessions and steps that go with them.
#pragma once

#include "absl/functional/function_ref.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// What a scenario is to have.
struct MultiPoint {
  static MultiPoint Draw(sim::Random random);

  bool any() const { return trps || carriers || multicast || broadcast; }

  bool trps = false;
  bool carriers = false;
  bool multicast = false;
  bool broadcast = false;
};

// For a profile of RandomCellProfile(), before its other features. `accepted` tells whether the
// scenario, as it is at the time, can be used.
void DrawCellMultiPoint(sim::Random& random, MultiPoint kinds, v1::CellProfile& cell,
                        absl::FunctionRef<bool()> accepted);
// After them: the broadcast, and the other cells of the group.
void CompleteMultiPoint(sim::Random& random, MultiPoint kinds, v1::Scenario& scenario,
                        absl::FunctionRef<bool()> accepted);

// For a UE of the first cell, before its other features. It draws nothing in a cell without these.
void DrawUeMultiPoint(sim::Random& random, const v1::Scenario& scenario, v1::UeProfile& ue,
                      absl::FunctionRef<bool()> accepted);

// For a scenario of profiles that has its groups and their steps.
void DrawNeedsOfMultiPoint(sim::Random random, v1::Scenario& scenario);

}  // namespace nrsched::soak
