// The end of a transport block, and what follows from the MAC CEs that it carried.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// That of the configuration that the UE works by, in slots; 0 for infinity.
inline int AlignmentTimerOf(const CellState& cell, const Ue& ue) {
  const UeSetup* setup = ue.connection.applied;
  return setup != nullptr ? setup->alignment_timer : cell.common.alignment_timer;
}

// From the slot of its HARQ-ACK to the first in which a MAC CE applies (TS 38.214 5.2.1.5.2).
inline int ActivationSlots(const CellTables& cell) { return cell.SlotsIn(3) + 1; }

// Queues the MAC CE that activates or deactivates the UE's semi-persistent reports on the PUCCH.
void CommandPucchReports(CellState& cell, Ue& ue, bool active);

// Frees the process of a block that has been acknowledged, or that has not and will not be sent
// again.
void Finish(CellState& cell, Ue& ue, Direction direction, int harq_id, bool passed);

inline void QueueRetransmission(CellState& cell, Ue& ue, Direction direction, int harq_id) {
  UeLink& link = ue.links[direction];
  link.harq.processes[harq_id].failed_at = cell.now;
  link.harq.failed |= 1U << harq_id;
  if (!std::exchange(link.in_retransmission_queue, true))
    cell.links[direction].retransmissions.Push(ue.index);
}

// Gives up a block that waits to be sent again.
inline void Abandon(CellState& cell, Ue& ue, Direction direction, int harq_id) {
  Finish(cell, ue, direction, harq_id, false);
}

}  // namespace nrsched::mac
