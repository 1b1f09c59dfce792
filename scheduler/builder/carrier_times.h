// Slot offsets between a UE's SpCell and an SCell, whatever their numerologies and frame offsets.
#pragma once

#include <vector>

#include "scheduler/builder/placement.h"

namespace nrsched::config {

// By how much the cell's frames start later than its group's clock, in T_c.
int64_t FrameOffsetTc(const CellPlan& plan);

// Rows that the SpCell's DCIs can name, one DCI for each slot as far as they go round. They keep
// to TS 38.214 5.5 and 6.4; a list is empty if nothing does.
std::vector<TimeRow> CrossCarrierPdschRows(const CellPlan& primary, const CellPlan& cell);
std::vector<TimeRow> CrossCarrierPuschRows(const CellPlan& primary, const CellPlan& cell);

// Values of K1 for the PDSCHs of all the UE's cells (TS 38.213 9.2.3).
K1Values K1OfCarriers(const CellPlan& primary, const std::vector<Carrier>& carriers);

// The most HARQ-ACK bits of a PUCCH if every slot of the SpCell and of `carriers` has a PDSCH, and
// each takes the soonest of `k1s`.
int AckBitsAtFullLoad(const CellPlan& primary, const std::vector<Carrier>& carriers,
                      const std::vector<int>& k1s);

}  // namespace nrsched::config
