// Random profiles of cells and UEs, and flows. Each field is in its range; the builder may still
// refuse a combination.
#pragma once

#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

v1::CellProfile RandomCellProfile(sim::Random& random);

// To 24 to 52 resource blocks, at up to 120 kHz.
void NarrowCarrier(sim::Random& random, v1::CellProfile& cell);

// Without RNTIs.
v1::UeProfile RandomUeProfile(sim::Random& random);

// For a run of so many slots.
void DrawFlow(sim::Random& random, int slots, v1::Flow& flow);

}  // namespace nrsched::soak
