// Random profiles of cells and UEs. Each field is in its range; the builder may still refuse a
// combination.
#pragma once

#include "nrsched/v1/profile.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

v1::CellProfile RandomCellProfile(sim::Random& random);

// Without RNTIs.
v1::UeProfile RandomUeProfile(sim::Random& random);

}  // namespace nrsched::soak
