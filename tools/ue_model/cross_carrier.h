// From a DCI on the SpCell to what it says of each cell that it schedules (TS 38.212 7.3.1;
// TS 38.214 5.1.2.1, 5.5 and 6.1.2.1).
#pragma once

#include <vector>

#include "tools/ue_model/pdcch.h"
#include "tools/ue_model/time_rows.h"

namespace nrsched::ue_model {

struct CellDci {
  // Among the serving cells.
  int place = 0;
  DetectedDci dci;
};

// Whether it is of format 0_3 or 1_3, or has another cell's carrier indicator.
inline bool NeedsSplitting(const DetectedDci& dci) {
  return dci.layout->multi_cell || dci.space->scheduled_place > 0;
}

// For such a DCI, in order of place. None if the UE discards it.
std::vector<CellDci> SplitByCell(const UeSetup& primary, const DetectedDci& dci,
                                 Findings& findings);

// The DCI in the slots and symbols of another cell.
DetectedDci OnCell(const Cell& cell, DetectedDci dci);

// Whether a PDSCH of another numerology than its PDCCH's leaves N_pdsch. `start` counts symbols
// from slot 0.
bool LeavesPreparationTime(const Cell& cell, const DetectedDci& dci, int64_t start);

// T_SRS_CS of TS 38.214 6.2.1.3 in units of T_c; 0 for a cell without carrier switching.
inline int64_t RetuningTime(const UeSetup& ue) {
  return ue.carrier_switching
             ? ue.capability.carrier_aggregation().srs_switching_time_us() * kMillisecond / 1000
             : 0;
}

}  // namespace nrsched::ue_model
