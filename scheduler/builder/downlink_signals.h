// Places a cell's CSI-RS, and the ZP CSI-RS that keep its CSI-IM and a neighbour's CSI-RS empty.
#pragma once

#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// Each on one symbol that no PDSCH row uses for DM-RS, if possible in a full slot without SSB or
// SIB1. There is an NZP CSI-RS for each analogue beam, in their order. ZP CSI-RS 0 lies over the
// CSI-IM, and 1 is the neighbour's.
void PlaceCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

// Of zero power or not.
std::vector<Recurring> CsiRsOccasions(const v1::CellConfig& cell);

// The CSI-IM that lies under the cell's ZP CSI-RS.
v1::CsiImResource CsiImOf(const v1::CellConfig& cell);

// Where those of `rows` that end within so many symbols have DM-RS, under any DCI format.
SymbolMask DmrsSymbolsOf(const CellPlan& plan, const std::vector<TimeRow>& rows,
                         int downlink_symbols);

}  // namespace nrsched::config
