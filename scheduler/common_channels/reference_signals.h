// SS/PBCH blocks and CSI-RS: putting them into a slot, and what they leave of it for a PDSCH
// (TS 38.214 5.1.4).
#pragma once

#include <cstdint>

#include "scheduler/grid/slot_ring.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

void AddReferenceSignals(const CellTables& cell, SlotState& slot);

// The resource blocks that CSI-RS close to a PDSCH: those of resources that the UE does not know,
// and of resources on its DM-RS symbols. `known` is UeTables::known_csi_rs.
PrbSet ClosedByCsiRs(const CellTables& cell, const SlotState& slot, uint32_t known,
                     const Timing& timing);

struct RateMatching {
  int res = 0;        // That the PDSCH leaves out.
  uint32_t pdus = 0;  // PdschPdu::rate_matched_csi_rs.
};

// For resource blocks that are not closed.
RateMatching RateMatchCsiRs(const CellTables& cell, const SlotState& slot, SymbolMask symbols,
                            const PrbSet& prbs);

}  // namespace nrsched::mac
