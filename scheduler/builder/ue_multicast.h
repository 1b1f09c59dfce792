// What its multicast groups add to a UE.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// For a profile that has passed, with its defaults, and a configuration that has its SpCell.
// `member` is its place among the cell's members with feedback.
void AddMulticast(const v1::UeProfile& ue, const CellPlan& plan, int member, v1::UeConfig& config);

}  // namespace nrsched::config
