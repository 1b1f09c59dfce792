// A UE's CORESETs and search spaces, with as many candidates as it can monitor in every slot
// (TS 38.213 10.1). Each function takes a profile with its defaults.
#pragma once

#include <string>
#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// The symbols of the UE's PDCCH occasions after the first of a slot. They are fewer than it asks
// for if the CSI-RS are in the way.
std::vector<SymbolInterval> LaterOccasions(const v1::UeProfile& ue, const CellPlan& plan);

// frequencyDomainResources of their CORESET, clear of the SSB and all that the cell keeps empty.
std::string LaterCoresetGroups(const v1::UeProfile& ue, const CellPlan& plan, bool dedicated_bwp);

// For a profile that has passed. Its first search space is UE-specific if any is, and its last is
// the twin of the common one.
v1::PdcchConfig PdcchOfUe(const v1::UeProfile& ue, const CellPlan& plan, bool dedicated_bwp);

}  // namespace nrsched::config
