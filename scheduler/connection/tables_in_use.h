// Points a UE at the tables that it is scheduled by.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Ue::tables and all that follows from them, without regard to what the UE has been granted.
void PointAt(Ue& ue, const UeTables& tables, bool hurried = false);

// Gives each transport block under way the route that is most like the one it had.
void MoveProcesses(Ue& ue, bool same_bwp);

// A change of BWP or configuration in the present slot, which no grant of the UE reaches.
void ChangeTables(CellState& cell, Ue& ue, const UeTables& tables);

// The part of that which follows PointAt. The UE starts with its long scheduling offsets, and its
// semi-persistent resources are activated anew.
void StartOnTables(CellState& cell, Ue& ue, const UeTables& before);

// The last slot that a PDSCH, PUSCH or HARQ-ACK of the UE is in.
inline Time LastGrantedSlot(const Ue& ue) {
  return std::max({ue.last_ack, ue.links.downlink.last_occasion, ue.links.uplink.last_occasion,
                   ue.sounding.last_triggered, ue.leg.last_granted});
}

// Narrows UeLink::routes while the UE's configuration is in doubt, and widens them again.
void ChooseRoutes(Ue& ue);

// Gives the UE the bearers of its latest configuration, with what those that remain hold.
void UseFlows(CellState& cell, Ue& ue);

// Takes a UE that is going away out of the cell's queues and plans. What it was granted stays
// taken.
void Forget(CellState& cell, Ue& ue);

}  // namespace nrsched::mac
