// Random choices of the MIMO features, which the builder may refuse.
#pragma once

#include <random>

#include "nrsched/v1/profile.pb.h"

namespace nrsched::test {

// One of RandomRepetitionCell(), with more ports, mostly an SRS pool, and some further signals.
v1::CellProfile RandomMimoCell(std::mt19937& random);

// Sets one of the fields for MIMO, or a preset.
void DrawMimoSetting(std::mt19937& random, v1::UeProfile& ue);

}  // namespace nrsched::test
