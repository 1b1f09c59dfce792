// Compiles search spaces (TS 38.213 10.1).
#pragma once

#include <span>

#include "scheduler/tables/route.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

SearchSpaceTables CompileSearchSpace(const config::SearchSpace& space, int dci_sizes);

// Whether the search spaces, if all were monitored in one slot, could exceed a UE's limits.
bool CanOverbook(std::span<const SearchSpaceTables> spaces, int numerology);

// Fills in the route's pdcch_sinr_db and shadowed, from its space and layout. `common_size` is that
// of the DCIs in common search spaces.
void CompileRoutePdcch(std::span<const SearchSpaceTables> spaces, int common_size, Route& route);

}  // namespace nrsched::mac
