#include "scheduler/allocation/room.h"

#include <algorithm>

#include "phy_procs/tbs/ldpc.h"
#include "scheduler/allocation/rate_matching.h"
#include "scheduler/control/availability.h"

namespace nrsched::mac {
namespace {

// A PUSCH stays clear of every HARQ-ACK resource while a DCI can still claim one in its slot.
bool AcksMayFollow(const CellState& cell, const SlotState& slot) {
  const Time next_downlink = cell.downlink_pending ? cell.now : cell.now + 1;
  return slot.time - next_downlink >= cell.summary.phases[slot.phase].shortest_ack_lead;
}

PrbSet FreeDownlinkPrbs(const Target& target, const Ue& ue, const Timing& timing) {
  const CellState& cell = target.cell;
  const SlotState& slot = target.slot;
  if (!slot.beams.Admits(timing.mask, ue.beam) ||
      (!ue.plain && !MayReceive(cell.tables, cell.ring, ue, slot.time, timing.symbols.end()))) {
    return {};
  }
  PrbSet taken = slot.grid.downlink.Taken(timing.mask);
  if (const CoresetHole* hole = timing.hole; hole != nullptr) {
    taken = taken.Without(hole->prbs) | slot.grid.downlink.Taken(timing.mask & ~hole->symbols);
  }
  if (slot.reserved != 0) taken |= ClosedByReservedRes(target, ue, timing);
  if ((cell.band_wanted >> target.lead & 1) != 0 && ue.connection.applied != nullptr) {
    if (cell.tables.analogue_beams) return {};
    taken |= cell.common.band;
  }
  return timing.usable.Without(taken);
}

}  // namespace

PrbSet FreePrbs(const Target& target, const Ue& ue, const Timing& timing) {
  if (target.downlink()) return FreeDownlinkPrbs(target, ue, timing);
  const CellState& cell = target.cell;
  PrbSet taken;
  for (const phy::Occasion& occasion : timing.occasions) {
    const SlotState& slot = cell.ring[target.slot.time + occasion.slot_offset];
    if (!slot.beams.Admits(timing.mask, ue.beam) ||
        (!ue.plain &&
         !MayTransmit(cell.tables, cell.ring, ue, slot.time, ue.links.downlink.last_occasion))) {
      return {};
    }
    taken |= slot.grid.uplink.Taken(timing.mask) | slot.pucch.EverTaken(timing.mask);
    if ((cell.summary.ack_symbols & timing.mask) != 0 && AcksMayFollow(cell, slot)) {
      taken |= cell.summary.ack_prbs;
    }
  }
  return timing.usable.Without(taken);
}

int DataRes(const Target& target, const Grant& grant, uint32_t tbs_bits, int rate_x2048) {
  const Timing& timing = *grant.timing;
  const int all = timing.data_res * grant.placement.count;
  if (!LosesRes(target, grant)) return all;
  if (target.downlink()) return std::max(0, all - RateMatchedRes(target, grant));
  const phy::Segmentation blocks =
      phy::Segment(tbs_bits, phy::SelectBaseGraph(tbs_bits, rate_x2048));
  const phy::UciRes uci =
      phy::UciResOnPusch(grant.ue->shared->uci_on_pusch, timing.uci_symbols, grant.placement.count,
                         blocks.code_blocks * blocks.block_bits, grant.uci.most);
  return std::max(0, all - uci.harq_ack - uci.csi_part1);
}

std::span<const Timing> TimingsFor(const Route& route, const Reach& reach, float deficit_db) {
  const std::span<const Timing> all = reach.timings;
  if (all.back().repetitions == 1 && deficit_db == 0) return all;
  const float gain_db = std::min(deficit_db, all.back().gain_db);
  if (std::min(deficit_db, route.best_gain_db) > gain_db + 1) return {};
  const auto first = std::find_if(all.begin(), all.end(),
                                  [&](const Timing& timing) { return timing.gain_db >= gain_db; });
  return {first, std::find_if(first, all.end(), [&](const Timing& timing) {
            return timing.gain_db != first->gain_db ||
                   (timing.repetitions > 1) != (first->repetitions > 1);
          })};
}

}  // namespace nrsched::mac
