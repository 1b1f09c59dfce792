// What happens to a cell and its UEs beyond traffic: access, release, paging, drifting timing,
// outages, floods of preambles and new system information.
#pragma once

#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// For a cell that is given by its profile: enough for its UEs to attach, for several round trips,
// and in some cells for pages, time alignment timers and modification periods.
int DrawSlots(sim::Random& random, const v1::SimulatedCell& simulated);

// For a scenario of profiles whose groups have their traffic.
void DrawLives(sim::Random random, v1::Scenario& scenario);

}  // namespace nrsched::soak
