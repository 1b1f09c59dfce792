// Random choices of the features of a whole cell, which the builder may refuse.
#pragma once

#include <random>

#include "nrsched/v1/profile.pb.h"

namespace nrsched::test {

v1::CellProfile RandomFeatureCell(std::mt19937& random);

// Mostly with features that the cell has.
v1::UeProfile RandomFeatureUe(std::mt19937& random, const v1::CellProfile& cell, int rnti);

// The same, with satellites, 480 and 960 kHz, and Msg3 repetition.
v1::CellProfile RandomRepetitionCell(std::mt19937& random);

// Sets one of the fields for repetition, SPS, configured grants and short delays, or a preset.
void DrawRepetitionSetting(std::mt19937& random, v1::UeProfile& ue);

}  // namespace nrsched::test
