// What becomes of the block of a second codeword.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// After the transmission that had both: ends the second if it has passed, and leaves the process
// as if it had sent the first alone.
void PartBlocks(CellState& cell, Ue& ue, Direction direction, bool answered, HarqProcess& process);

// Ends the first, and makes the second the block that the process has to send again.
void TurnToSecondBlock(CellState& cell, Ue& ue, Direction direction, int harq_id,
                       bool first_passed);

}  // namespace nrsched::mac
