// Asks UEs that have data for their aperiodic and semi-persistent SRS (TS 38.214 6.2.1).
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// For the DCI of each grant to a UE that has such an SRS, before its backlog is refreshed.
void RequestSrs(Target target, const Grant& grant, DciFields& fields);

// Queues the MAC CE that is due, if any. Returns when to look again.
Time ReviewSrsActivation(CellState& cell, Ue& ue);

// For the block that carried it.
void FinishSrsActivation(CellState& cell, Ue& ue, const HarqProcess& process, bool passed);

}  // namespace nrsched::mac
