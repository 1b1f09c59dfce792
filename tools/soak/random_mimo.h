// Adds MIMO to profiles, each feature by chance and only if it goes with those before, and gives
// the UEs what makes the scheduler use it.
#pragma once

#include "absl/functional/function_ref.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// The antennas, for a profile of RandomCellProfile(). A large array gets a narrow carrier.
void DrawArray(sim::Random& random, v1::SimulatedCell& cell);

// Whether it is so costly to simulate that its run should be short, and its UEs few.
bool HasLargeArray(const v1::CellProfile& cell);

// `accepted` tells whether the profile, as it is at the time, can be used.
void DrawCellMimo(sim::Random& random, v1::CellProfile& cell, absl::FunctionRef<bool()> accepted);
void DrawUeMimo(sim::Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                absl::FunctionRef<bool()> accepted);

// For a group that has its profile and its placement.
void DrawSpatialChannel(sim::Random& random, const v1::CellProfile& cell, v1::UeGroup& group);

// Links, traffic and moves between beams.
void DrawNeedsOfMimo(sim::Random random, v1::Scenario& scenario);

}  // namespace nrsched::soak
