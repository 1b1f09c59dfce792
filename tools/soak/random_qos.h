// Random QoS, slices and dropped slots.
#pragma once

#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// Gives each of them, or none, to a scenario whose cell and UEs are profiles.
void DrawQos(sim::Random random, v1::Scenario& scenario);

}  // namespace nrsched::soak
