// A UE's SRS in a cell with a pool, before they have their places. Each function takes a profile
// with its defaults.
#pragma once

#include <optional>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// For a profile that has passed: the sets and their resources in one BWP, without comb offsets,
// cyclic shifts, symbols and slots.
v1::SrsConfig SrsShapesOf(const v1::UeProfile& ue, const CellPlan& plan, bool dedicated_bwp);
// Only those for antenna switching, in the BWP that the UE works in.
v1::SrsConfig SwitchingShapesOf(const v1::UeProfile& ue, const CellPlan& plan);

// Those of one resource.
int SrsSymbolsOf(const v1::SrsProfile& srs);

// The widest within `rbs` that has the profile's hops and partial sounding.
std::optional<v1::SrsResource::FreqHopping> SrsBandOf(const v1::SrsProfile& srs, int rbs);

// The sets, each in a slot of its own, that aperiodic antenna switching needs in the cell's pool.
int AperiodicSwitchingSets(const v1::AntennaSwitchingProfile& switching, const CellPlan& plan);

// The least slotOffset at which any symbol of the pool leaves the time of TS 38.214 6.2.1.
int LeastSrsSlotOffset(v1::SrsUsage usage, const CellPlan& plan);

}  // namespace nrsched::config
