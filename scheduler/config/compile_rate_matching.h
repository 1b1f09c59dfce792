// Which of the cell's reserved REs, and which CORESET, a UE's PDSCH can be rate-matched around
// (TS 38.214 5.1.4).
#pragma once

#include <span>

#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

RateMatchTables CompileRateMatching(const CellTables& cell, const config::UeView& view);

// Own choice: the first such pattern whose search spaces are all monitored in every slot. A PDSCH
// avoids the other CORESETs.
CoresetHole CompileHole(const config::UeView& view, std::span<const SearchSpaceTables> spaces);

// The cell's reserved REs that a pattern with bitmaps stands for. Its bits count from `first_prb`.
ReservedMask PatternMask(const CellTables& cell, const v1::CellConfig& config,
                         const v1::RateMatchPattern& pattern, int first_prb);

}  // namespace nrsched::mac
