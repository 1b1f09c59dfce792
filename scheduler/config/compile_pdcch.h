// Compiles search spaces (TS 38.213 10.1).
#pragma once

#include <span>

#include "scheduler/tables/route.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// With cross-carrier scheduling, `most_candidates` are those of any cell that it schedules.
SearchSpaceTables CompileSearchSpace(const config::SearchSpace& space, int dci_sizes,
                                     std::array<int, 5> most_candidates = {});

// Sets `always_dropped`, and `overbooked` where a UE's limits could run out, were all monitored in
// one slot.
void MarkOverbooked(std::span<SearchSpaceTables> spaces, int numerology);

// Fills in the route's pdcch_sinr_db and shadowed, from its space and layout. `common_size` is that
// of the DCIs in common search spaces.
void CompileRoutePdcch(std::span<const SearchSpaceTables> spaces, int common_size, Route& route);

}  // namespace nrsched::mac
