// A UE's PUCCH resources and values of K1.
#pragma once

#include "scheduler/builder/placement.h"

namespace nrsched::config {

// That of n1PUCCH-AN.
inline constexpr int kSpsResourceId = 2 * kResourcesPerSet + 2;

// The same in each of the UE's BWPs, which start at the same resource block.
v1::PucchConfig PucchOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& cell,
                          const Placement& placement);

// `report` is 0 for the UE's own seat, and counts on through Placement::reports.
v1::CsiReportConfig::Periodic CsiReportOfSeat(const PucchPlan& plan, Seat seat, int report = 0);

Recurring SrSlotsOfSeat(const PucchPlan& plan, Seat seat);
Recurring ReportSlotsOfSeat(const PucchPlan& plan, Seat seat);

}  // namespace nrsched::config
