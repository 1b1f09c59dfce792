// Feedback that does not come, and slots that did not take place.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// For a slot that the PHY did not carry out.
void ApplyDroppedSlot(CellState& cell, SlotState& slot);

// For a slot that the DU did not ask for, so that it has not built its transport blocks either.
void ApplySkippedSlot(CellState& cell, SlotState& slot);

// Counts all that is still awaited of a slot as lost.
void ExpireFeedback(CellState& cell, SlotState& slot);

}  // namespace nrsched::mac
