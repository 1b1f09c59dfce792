// Adds the features of a whole cell to profiles, each by chance and only if it goes with those
// before.
#pragma once

#include "absl/functional/function_ref.h"
#include "nrsched/v1/profile.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// `accepted` tells whether the profile, as it is at the time, can be used.
void DrawCellFeatures(sim::Random& random, v1::CellProfile& cell,
                      absl::FunctionRef<bool()> accepted);

// Not RedCap and half duplex, which a UE keeps for life: see MakeRedCap().
void DrawUeFeatures(sim::Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                    absl::FunctionRef<bool()> accepted);

// Cuts a profile down to what such a UE has.
void MakeRedCap(v1::RedCap red_cap, bool half_duplex, v1::UeProfile& ue);

}  // namespace nrsched::soak
