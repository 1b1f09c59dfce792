// When a UE with aperiodic or semi-persistent reports should send them: while it has downlink data.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// For a UE that is on new tables, or is going away: nothing is active or wanted any more.
void StopCsi(CellState& cell, Ue& ue);

// The rest is for a UE with CsiTables::on_demand.
void NoteDownlinkData(CellState& cell, Ue& ue);

// The DCI that the UE waits for at present.
struct CsiNeed {
  TriggerKind trigger = TriggerKind::kNone;
  bool release = false;
};

CsiNeed NeedOf(const CellState& cell, const Ue& ue);

// The last part of a review. Queues the UE if it needs a DCI, sends its MAC CE, and returns the
// slot of its next alarm.
Time ReviewCsi(CellState& cell, Ue& ue);

// After an aperiodic trigger for that slot, and once its reports have come.
void NoteTriggered(CellState& cell, Ue& ue, Time slot);
void NoteReported(const CellState& cell, Ue& ue, bool channel, bool beams, Time slot);

}  // namespace nrsched::mac
