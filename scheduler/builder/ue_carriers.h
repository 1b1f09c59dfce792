// A UE's SCells. Each function takes a profile that has passed, with its defaults.
#pragma once

#include "scheduler/builder/placement.h"
#include "scheduler/builder/ue_plan.h"

namespace nrsched::config {

// Checks `carriers`, which have their profiles and cells, and fills in their `ue`.
absl::Status CompleteCarriers(const v1::UeProfile& ue, const CellPlan& primary,
                              std::vector<Carrier>& carriers);

// Adds them to a configuration that has its SpCell.
void AddCarriers(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                 const Placement& placement, BuiltUe& built);

// For a configuration that has all its cells.
void AddMultiCellDci(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                     const std::vector<Carrier>& carriers, v1::UeConfig& config);

// The one set of an SCell without a PUSCH, at a place where the SpCell can do without the UE.
v1::SrsConfig SwitchedSrs(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                          const Carrier& carrier, v1::ServingCellConfig& source);

}  // namespace nrsched::config
