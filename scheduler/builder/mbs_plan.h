// A cell's broadcast sessions and multicast groups.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// Of their search spaces, and that of format 2_3. No UE has these for another.
inline constexpr int kBroadcastSearchSpaceId = 7;
inline constexpr int kMulticastSearchSpaceId = 8;
inline constexpr int kSwitchingSearchSpaceId = 9;

// Before the PDCCH.
void PlanMulticast(const Check& check, const v1::CellProfile& profile, CellPlan& plan);
// After all else.
void PlanMbsBroadcast(const Check& check, const v1::CellProfile& profile, CellPlan& plan);
void CheckGroupFeedback(const Check& check, const v1::CellProfile& profile, CellPlan& plan);
void CheckGroupRntis(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// The G-RNTIs and G-CS-RNTIs, each with the path of its field.
std::vector<std::pair<std::string, uint32_t>> GroupRntisOf(const v1::CellProfile& profile);

}  // namespace nrsched::config
