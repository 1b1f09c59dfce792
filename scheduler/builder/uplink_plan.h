// Lays out the uplink of a cell. The layout is our own choice. In frequency:
//
//   | common PUCCH | HARQ-ACK set 0 | SPS | multicast | SR | CSI | PRACH | PUSCH | set 1 | common
//   PUCCH |
//
// With a narrow BWP, set 1 follows set 0, so that a UE has the same PUCCH in both BWPs.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// With several analogue beams, a full slot ends with two symbols for the SR and CSI of one beam and
// four for HARQ-ACKs, less any SRS. The PUSCH has those before.
inline constexpr int kBeamPeriodicSymbols = 2;
inline constexpr int kBeamAckSymbols = 4;

// SRS, PUCCH, the resource blocks of random access, and the rows and offsets of the uplink.
void PlanUplink(const Check& check, const v1::CellProfile& profile, CellPlan& plan);

}  // namespace nrsched::config
