// Applies what UEs have sent, and what they have failed to send, to their state. Each function
// checks all of a record before it changes anything.
#pragma once

#include "scheduler/allocation/cell_state.h"
#include "scheduler/ingress/inbox.h"
#include "scheduler/ingress/records.h"

namespace nrsched::mac {

inline Fault ApplyDlBuffer(CellState& cell, Ue& ue, const DlBufferIndication& buffer) {
  CandidateSet& candidates = cell.links.downlink.candidates;
  const int64_t oldest_us = candidates.now_us() - buffer.head_of_line_delay_us;
  if (!ue.dl_buffers.Set(buffer.lcid, buffer.bytes, oldest_us)) return Fault::kMalformed;
  candidates.SetBacklog(ue, ue.dl_buffers.backlog());
  return Fault::kNone;
}

// `slot` is the one in which the UE transmitted.
Fault ApplyBsr(CellState& cell, Ue& ue, SlotState& slot, const BsrRecord& bsr);
Fault ApplyCrc(CellState& cell, Ue& ue, SlotState& slot, const CrcRecord& crc);
Fault ApplyUci(CellState& cell, Ue& ue, SlotState& slot, const UciRecord& uci);

// Counts all that is still awaited of a slot as lost.
void ExpireFeedback(CellState& cell, SlotState& slot);

}  // namespace nrsched::mac
