// Places what a cell leaves to others: an LTE carrier's CRS, and rate-match patterns. Both lie
// above the SSB and CORESET 0, where they are in the way of no broadcast.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// At the top of the carrier; or in its middle and in place of the SSB, if it is too wide for that.
void PlaceLteCarrier(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// 0 without an LTE carrier.
SymbolMask LteCrsSymbolsOf(const CellPlan& plan);

// Each has resource blocks of its own, on up to two symbols of every second downlink slot.
void PlaceRateMatchPatterns(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

}  // namespace nrsched::config
