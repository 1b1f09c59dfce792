// Applies what UEs have sent to their state. Each function
// checks all of a record before it changes anything.
#pragma once

#include <algorithm>
#include <cstdint>

#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/cell_state.h"
#include "scheduler/connection/group_sps.h"
#include "scheduler/csi/demand.h"
#include "scheduler/ingress/inbox.h"
#include "scheduler/ingress/records.h"

namespace nrsched::mac {

void ApplySrbBuffer(CellState& cell, Ue& ue, uint8_t lcid, uint32_t bytes);

// For a UE with SPS, before its queue gets the new state.
void WatchDlBuffer(CellState& cell, Ue& ue, uint8_t lcid, uint32_t bytes);

inline Fault ApplyDlBuffer(CellState& cell, Ue& ue, const DlBufferIndication& buffer) {
  const int64_t oldest_us = cell.links.downlink.candidates.next_us() - buffer.head_of_line_delay_us;
  uint32_t bytes = buffer.bytes;
  const bool tied = ue.tied;
  if (tied || (cell.summary.later_pdschs != 0 && ue.links.downlink.last_occasion > cell.now)) {
    bytes -= std::min(bytes, BytesGrantedAhead(cell, ue, buffer.lcid));
    if (ue.is_group()) {
      if (buffer.lcid != ue.dl_buffers.queues().front().id) return Fault::kMalformed;
      NoteGroupData(cell, ue, bytes);
    }
  }
  if (buffer.lcid < Signalling::kNumSrbs) {
    ApplySrbBuffer(cell, ue, buffer.lcid, bytes);
    return Fault::kNone;
  }
  if (ue.has_standing.downlink) WatchDlBuffer(cell, ue, buffer.lcid, bytes);
  if (!ue.dl_buffers.Set(buffer.lcid, bytes, oldest_us)) return Fault::kMalformed;
  if (ue.csi_on_demand && buffer.bytes > 0) NoteDownlinkData(cell, ue);
  tied ? RefreshBacklog(cell, ue, Direction::kDownlink)
       : RefreshOwnBacklog(cell, ue, Direction::kDownlink);
  return Fault::kNone;
}

// `slot` is the one in which the UE transmitted.
Fault ApplyBsr(CellState& cell, Ue& ue, SlotState& slot, const BsrRecord& bsr);
Fault ApplyPhr(CellState& cell, Ue& ue, SlotState& slot, const PhrRecord& phr);
Fault ApplyCrc(CellState& cell, Ue& ue, SlotState& slot, const CrcRecord& crc);
// `csi` is what follows the record. Malformed CSI does not spoil the rest of it.
Fault ApplyUci(CellState& cell, Ue& ue, SlotState& slot, const UciRecord& uci,
               const std::byte* csi);

}  // namespace nrsched::mac
