// Draws repetition, SPS, configured grants and short delays: first the settings of profiles, and
// then links and traffic that make the scheduler use them.
#pragma once

#include "absl/functional/function_ref.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// `accepted` tells whether the profile, as it is at the time, can be used.
void DrawCellRepetition(sim::Random& random, v1::CellProfile& cell,
                        absl::FunctionRef<bool()> accepted);
void DrawUeRepetition(sim::Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                      absl::FunctionRef<bool()> accepted);

// For a scenario of profiles whose groups have their links, traffic and QoS. It replaces some.
void DrawNeedsOfRepetition(sim::Random random, v1::Scenario& scenario);

// Of a satellite cell, given by its profile or its configuration; 0 for another.
float RoundTripMs(const v1::SimulatedCell& cell);

}  // namespace nrsched::soak
