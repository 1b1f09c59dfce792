// Takes a UE's configuration apart into its head and its legs, and ties them together again once
// each has been compiled.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "scheduler/config/leg_role.h"
#include "scheduler/tables/ue_setup.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// What one record is compiled from.
struct LegSource {
  // The UE's, or for a CORESET pool a copy with only what is on that pool's beam.
  std::shared_ptr<const v1::UeConfig> ue;
  int place = 0;  // In serving_cells.
  const CellTables* cell = nullptr;
  LegRole role;
};

// The head comes first. `tables` are those of the serving cells, and `ue` must outlive the result.
std::vector<LegSource> LegSourcesOf(const v1::UeConfig& ue, config::CellList cells,
                                    std::span<const CellTables* const> tables);

// `setups` are those of the sources. The head takes over the legs and their CSI reports.
void TieLegs(config::CellList cells, std::span<const LegSource> sources,
             std::span<const std::shared_ptr<UeSetup>> setups);

}  // namespace nrsched::mac
