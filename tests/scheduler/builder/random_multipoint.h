// Random choices of two TRPs, carrier groups, broadcast and multicast, which the builder may
// refuse.
#pragma once

#include <random>
#include <vector>

#include "nrsched/v1/profile.pb.h"

namespace nrsched::test {

// One to four cells with the IDs 0, 1 ..., mostly of one carrier group.
std::vector<v1::CellProfile> RandomMultipointCells(std::mt19937& random);

// Sets or clears the fields of one of those features, mostly one that the UE's own cell has.
void DrawMultipointSetting(std::mt19937& random, const std::vector<v1::CellProfile>& cells,
                           v1::UeProfile& ue);

}  // namespace nrsched::test
