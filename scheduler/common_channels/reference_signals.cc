#include "scheduler/common_channels/reference_signals.h"

#include <bit>

namespace nrsched::mac {

void AddReferenceSignals(const CellTables& cell, SlotState& slot) {
  if (slot.format.downlink == 0) return;
  const auto occurs = [&](Periodic occasions) {
    return slot.time % occasions.period == occasions.offset;
  };
  for (const SsbTables& ssb : cell.ssbs) {
    if (!occurs(ssb.occasions)) continue;
    slot.ssbs.push_back(ssb.pdu);
    slot.grid.downlink.Take(ssb.pdu.symbols.mask(), PrbSet(ssb.pdu.prbs));
  }
  for (size_t i = 0; i < cell.csi_rs.size(); ++i) {
    if (!occurs(cell.csi_rs[i].occasions)) continue;
    slot.csi_rs.push_back(cell.csi_rs[i].pdu);
    slot.csi_rs_mask |= 1U << i;
  }
}

PrbSet ClosedByCsiRs(const CellTables& cell, const SlotState& slot, uint32_t known,
                     const Timing& timing) {
  PrbSet closed;
  for (uint32_t rest = slot.csi_rs_mask; rest != 0; rest &= rest - 1) {
    const int index = std::countr_zero(rest);
    const phy::RePattern& pattern = cell.csi_rs[index].pattern;
    const SymbolMask forbidden = (known >> index & 1) != 0 ? timing.dmrs_symbols : timing.mask;
    if ((pattern.symbols & forbidden) != 0) closed |= pattern.prbs;
  }
  return closed;
}

RateMatching RateMatchCsiRs(const CellTables& cell, const SlotState& slot, SymbolMask symbols,
                            const PrbSet& prbs) {
  RateMatching result;
  uint32_t pdu = 1;
  for (uint32_t rest = slot.csi_rs_mask; rest != 0; rest &= rest - 1, pdu <<= 1) {
    const phy::RePattern& pattern = cell.csi_rs[std::countr_zero(rest)].pattern;
    if ((pattern.symbols & symbols) == 0) continue;
    const int res = phy::ResPerPrb(pattern, symbols) * (pattern.prbs & prbs).size();
    result.res += res;
    if (res > 0) result.pdus |= pdu;
  }
  return result;
}

}  // namespace nrsched::mac
