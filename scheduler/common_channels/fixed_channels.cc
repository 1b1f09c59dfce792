#include "scheduler/common_channels/fixed_channels.h"

#include "scheduler/tables/common_tables.h"

namespace nrsched::mac {
namespace {

void AddDownlinkSignals(const CellTables& cell, SlotState& slot) {
  for (const SsbTables& ssb : cell.ssbs) {
    if (!ssb.occasions.OccursIn(slot.time)) continue;
    slot.ssbs.push_back(ssb.pdu);
    slot.grid.downlink.Take(ssb.pdu.symbols.mask(), PrbSet(ssb.pdu.prbs));
    slot.beams.Fix(ssb.pdu.symbols.mask(), ssb.pdu.ssb_index);
  }
  for (size_t i = 0; i < cell.reserved.size(); ++i) {
    const ReservedRes& reserved = cell.reserved[i];
    if (!reserved.OccursIn(slot.time)) continue;
    slot.reserved |= ReservedMask{1} << i;
    if (reserved.kind != ReservedRes::Kind::kCsiRs) continue;
    slot.csi_rs.push_back(reserved.pdu);
    if (!reserved.pdu.zero_power) slot.beams.Fix(reserved.pattern.symbols, reserved.beam);
  }
}

}  // namespace

void AddFixedChannels(const CellTables& cell, SlotState& slot) {
  AddDownlinkSignals(cell, slot);
  if (!cell.common->random_access) return;
  for (const RandomAccessTables::Block& block : cell.common->random_access->blocks[slot.time]) {
    slot.grid.uplink.Take(block.symbols, block.prbs);
    slot.beams.Fix(block.symbols, block.beam);
    if ((block.no_downlink & slot.format.downlink) == 0) continue;
    slot.grid.downlink.Take(block.no_downlink, PrbSet(PrbInterval::Of(0, kMaxPrbs)));
  }
}

}  // namespace nrsched::mac
