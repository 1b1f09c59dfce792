#include "scheduler/grid/slot_ring.h"

#include <algorithm>
#include <bit>

namespace nrsched::mac {

SlotState::SlotState(const CellTables& cell, int max_ues)
    : ssbs(WithCapacity<SsbPdu>(cell.ssbs.size())),
      csi_rs(WithCapacity<CsiRsPdu>(cell.csi_rs.size())),
      pdschs(WithCapacity<PdschPdu>(cell.options.downlink.max_grants)),
      logical_channels(
          WithCapacity<LogicalChannelGrant>(pdschs.capacity() * kMaxLogicalChannelsPerPdsch)),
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
  csi_rs_mask = 0;
  ssbs.clear();
  csi_rs.clear();
  pdschs.clear();
  logical_channels.clear();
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
