#include "scheduler/grid/slot_ring.h"

#include <algorithm>
#include <bit>

namespace nrsched::mac {

SlotState::SlotState(const CellTables& cell, int max_ues)
    : beams(cell.analogue_beams),
      ssbs(WithCapacity<SsbPdu>(cell.ssbs.size())),
      csi_rs(WithCapacity<CsiRsPdu>(cell.reserved.size())),
      pdschs(WithCapacity<PdschPdu>(cell.options.downlink.max_grants)),
      logical_channels(
          WithCapacity<LogicalChannelGrant>(pdschs.capacity() * kMaxLogicalChannelsPerPdsch)),
      mac_ces(WithCapacity<MacCe>(pdschs.capacity() * kMaxMacCesPerPdsch)),
      broadcasts(WithCapacity<BroadcastPdu>(cell.ssbs.empty() ? 0 : kMaxBroadcasts)),
      paging_records(WithCapacity<PagingRecord>(cell.ssbs.empty() ? 0 : kMaxPagingRecords)),
      responses(WithCapacity<RandomAccessResponse>(cell.ssbs.empty() ? 0 : kMaxResponses)),
      puschs(WithCapacity<PuschPdu>(cell.options.uplink.max_grants)),
      plans(max_ues) {}

void SlotState::Reset(const CellTables& cell, Time new_time) {
  time = new_time;
  phase = static_cast<int>(time % cell.period());
  format = cell.formats[phase];
  symbols = {std::countr_one(format.downlink),
             kSymbolsPerSlot - std::min(std::countr_zero(format.uplink), kSymbolsPerSlot)};
  grants = {};
  awaited = 0;
  reserved = 0;
  beams.Clear();
  msg3s = msg3_prbs = 0;
  ssbs.clear();
  csi_rs.clear();
  pdschs.clear();
  logical_channels.clear();
  mac_ces.clear();
  broadcasts.clear();
  paging_records.clear();
  responses.clear();
  puschs.clear();
  plans.Clear();
  grid.downlink.Clear();
  grid.uplink.Clear();
  pucch.Clear();
}

SlotRing::SlotRing(const CellTables& cell, int max_ues) {
  slots_.reserve(kSize);
  for (int i = 0; i < kSize; ++i) slots_.emplace_back(cell, max_ues);
}

}  // namespace nrsched::mac
