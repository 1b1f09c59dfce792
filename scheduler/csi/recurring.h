// Semi-persistent reports on the PUSCH (TS 38.214 5.2.1.5.2). After the first, which is granted
// like an aperiodic one, each takes its resource blocks as the ring opens its slot. HARQ-ACK may
// join it, as it may a configured grant.
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// The resource blocks that the timing could have in every period after the target's slot.
PrbSet FreeToRecur(Target target, const Ue& ue, const Timing& timing);

// Those that reports take in any of the slots that recur, `span` more after each.
PrbSet RecurringReportPrbs(const CellState& cell, Periodic slots, int span);

// After its activation.
void StartRecurring(Target target, const Grant& grant, const PuschPdu& first);

// Asks for its release, if it is active.
void ReleaseRecurring(CellState& cell, Ue& ue);

// Returns whether the DCI has been sent.
bool SendCsiRelease(CellState& cell, Ue& ue);

// Ends it at once, without a DCI.
void StopRecurring(CellState& cell, Ue& ue);

// Releases those of other UEs that lie on periodic resources. Returns whether any is left there.
bool ClearRecurringReports(CellState& cell, const Ue& newcomer);

// For a slot that has just been opened, after its periodic resources.
void EnterRecurringReports(CellState& cell, SlotState& slot);

// Lists the PUSCHs of the present slot, once no grant can change it.
void ListRecurringReports(CellState& cell);

}  // namespace nrsched::mac
