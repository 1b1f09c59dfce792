#include "scheduler/allocation/room.h"

#include <algorithm>

#include "phy_procs/tbs/ldpc.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/rate_matching.h"
#include "scheduler/control/availability.h"

namespace nrsched::mac {
namespace {

// A PUSCH stays clear of every HARQ-ACK resource while a DCI can still claim one in its slot.
bool AcksMayFollow(const CellState& cell, const SlotState& slot) {
  const Time next_downlink = cell.downlink_pending ? cell.now : cell.now + 1;
  return slot.time - next_downlink >= cell.summary.phases[slot.phase].shortest_ack_lead;
}

constexpr PrbSet kAllPrbs(PrbInterval::Of(0, kMaxPrbs));

PrbSet TakenFromPdsch(Target target, const Ue& ue, const Timing& timing, const Occasion& occasion) {
  const CellState& cell = target.cell;
  const SlotState& slot = target.SlotOf(occasion);
  if (!slot.beams.Admits(occasion.mask, ue.beam) ||
      (!ue.plain && !MayReceive(cell.tables, cell.ring, ue, slot.time, occasion.symbols.end()))) {
    return kAllPrbs;
  }
  PrbSet taken = slot.grid.downlink.Taken(occasion.mask);
  if (const CoresetHole* hole = timing.hole; hole != nullptr) {
    taken = taken.Without(hole->prbs) | slot.grid.downlink.Taken(occasion.mask & ~hole->symbols);
  }
  if (slot.reserved != 0) taken |= ClosedByReservedRes(target, ue, timing, occasion);
  const int lead = target.lead + occasion.slot_offset;
  if (lead == 0) return taken;
  if (!timing.standing) taken |= slot.sps_prbs;
  if (lead <= kMaxLead && (cell.band_wanted >> lead & 1) != 0 && ue.connection.applied != nullptr) {
    taken |= cell.tables.analogue_beams ? kAllPrbs : cell.common.band;
  }
  return taken;
}

PrbSet TakenFromPusch(const CellState& cell, const SlotState& slot, SymbolMask symbols) {
  PrbSet taken = slot.grid.uplink.Taken(symbols) | slot.pucch.EverTaken(symbols);
  if ((cell.summary.ack_symbols & symbols) != 0 && AcksMayFollow(cell, slot)) {
    taken |= cell.summary.ack_prbs;
  }
  return taken;
}

[[gnu::noinline]] PrbSet FreeUplinkPrbs(Target target, const Ue& ue, const Timing& timing) {
  const CellState& cell = target.cell;
  PrbSet taken;
  PrbSet second_hop;
  for (const Occasion& occasion : timing.occasions) {
    const SlotState& slot = target.SlotOf(occasion);
    const Time time = target.slot.time + occasion.slot_offset;
    if (!slot.beams.Admits(occasion.mask, ue.beam) ||
        (!ue.plain &&
         !MayTransmit(cell.tables, cell.ring, ue, time, ue.links.downlink.last_occasion))) {
      return {};
    }
    taken |= TakenFromPusch(cell, slot, occasion.mask & ~occasion.hopped);
    if (occasion.hopped != 0) second_hop |= TakenFromPusch(cell, slot, occasion.hopped);
  }
  if (timing.hop.offset != 0) taken |= timing.hop.Before(second_hop);
  return timing.usable.Without(taken);
}

[[gnu::noinline]] PrbSet FreeDownlinkPrbs(Target target, const Ue& ue, const Timing& timing) {
  const Time first = target.slot.time;
  if (ue.has_standing.downlink && !timing.standing &&
      !AckWindowBesideSps(ue, first, first + std::max<int>(timing.span, timing.repetitions - 1))) {
    return {};
  }
  PrbSet free = timing.usable;
  for (const Occasion& occasion : timing.occasions) {
    free = free.Without(TakenFromPdsch(target, ue, timing, occasion));
  }
  return free;
}

}  // namespace

PrbSet FreePrbs(Target target, const Ue& ue, const Timing& timing) {
  if (!target.downlink()) return FreeUplinkPrbs(target, ue, timing);
  const SlotState& slot = target.slot;
  const SymbolMask symbols = timing.first().mask;
  // Most PDSCHs have only what is taken in their way.
  if (timing.simple && timing.hole == nullptr && target.lead == 0 && slot.reserved == 0 &&
      ue.plain && !ue.has_standing.downlink && slot.beams.Admits(symbols, ue.beam)) {
    return timing.usable.Without(slot.grid.downlink.Taken(symbols));
  }
  return FreeDownlinkPrbs(target, ue, timing);
}

int LostRes(Target target, const Grant& grant, const Occasion& occasion, uint32_t tbs_bits,
            int rate_x2048) {
  const int ptrs = grant.route->has_ptrs ? PtrsResOf(grant, occasion) : 0;
  if (target.downlink()) return RateMatchedRes(target, grant, occasion) + ptrs;
  if (!grant.uci.any()) return ptrs;
  const Timing& timing = *grant.timing;
  const phy::Segmentation blocks =
      phy::Segment(tbs_bits, phy::SelectBaseGraph(tbs_bits, rate_x2048));
  const phy::UciRes uci = phy::UciResOnPusch(
      grant.ue->shared->uci_on_pusch,
      timing.type_b ? timing.nominal_uci_symbols : occasion.uci_symbols, grant.placement.count,
      blocks.code_blocks * blocks.block_bits, grant.uci.most, timing.tboms_slots);
  return uci.harq_ack + uci.csi_part1 + uci.csi_part2 + ptrs;
}

[[gnu::noinline]] int DataRes(Target target, const Grant& grant, uint32_t tbs_bits,
                              int rate_x2048) {
  const Timing& timing = *grant.timing;
  const int all = timing.data_res * grant.placement.count;
  if (!LosesRes(target, grant)) return all;
  int lost = 0;
  if (target.downlink()) {
    for (const Occasion& occasion : timing.occasions) {
      lost = std::max(lost, LostRes(target, grant, occasion, tbs_bits, rate_x2048));
    }
  } else {
    lost = LostRes(target, grant, timing.first(), tbs_bits, rate_x2048);
    if (timing.blocks == 1 && timing.span > 0 && !grant.route->has_ptrs) {
      lost = lost * grant.uci.occasions / static_cast<int>(timing.occasions.size());
    }
  }
  return std::max(0, all - lost);
}

}  // namespace nrsched::mac
