#include "scheduler/allocation/leg_uplink.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "phy_procs/uci/dai.h"
#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {
namespace {

// The first and last slot of the SpCell that the target overlaps.
std::pair<Time, Time> SpCellSlots(Target target, const CellState& sp_cell) {
  return {sp_cell.SlotAt(target.cell.TickOf(target.slot.time)),
          sp_cell.SlotAt(target.cell.TickOf(target.slot.time + 1) - 1)};
}

// For a slot of the leg's numerology. Returns false if the leg's PUSCH would get UCI, or come too
// soon for that of the head.
bool LeavesUciToHead(const Ue& head, const UplinkPlan& plan, const Timing& timing, PuschUci& uci) {
  const Occasion& own = timing.first();
  Pucchs pucchs;
  MultiplexUci(*head.tables, plan.uci, pucchs);
  const int head_start = std::countr_zero(plan.pusch_symbols);
  for (const PucchUse& use : pucchs) {
    if ((use.resource->mask & own.mask) == 0) continue;
    if ((use.resource->mask & plan.pusch_symbols) == 0 || own.symbols.start < head_start ||
        std::min<int>(head_start, pucchs.first_symbol) < timing.ready.multiplexed) {
      return false;
    }
    if (use.ack_bits == 0) continue;
    uci.dai = phy::UplinkDai(plan.uci.dcis);
    uci.second_dai = phy::UplinkDai(plan.uci.second_dcis);
  }
  return true;
}

}  // namespace

std::optional<PuschUci> LegUci(Target target, const Ue& leg, const Timing& timing) {
  const Ue& head = *leg.leg.head;
  const CellState& sp_cell = *head.leg.cell;
  PuschUci uci = {.dai = static_cast<uint8_t>(phy::UplinkDai(0)),
                  .second_dai = static_cast<uint8_t>(phy::UplinkDai(0))};
  const auto [first, last] = SpCellSlots(target, sp_cell);
  if (last > sp_cell.ring.last()) return std::nullopt;
  for (Time time = first; time <= last; ++time) {
    const UplinkPlans& plans = sp_cell.ring[time].plans;
    if (!plans.HasRoomFor(head.index)) return std::nullopt;
    const UplinkPlan* plan = plans.Find(head.index);
    if (plan == nullptr || (plan->uci.ack_bits == 0 && plan->uci.csi == 0 && !plan->uci.sr))
      continue;
    if (sp_cell.tables.numerology != target.cell.tables.numerology ||
        !LeavesUciToHead(head, *plan, timing, uci)) {
      return std::nullopt;
    }
  }
  return uci;
}

void KeepUciOffLeg(Target target, const Ue& leg) {
  const Ue& head = *leg.leg.head;
  CellState& sp_cell = *head.leg.cell;
  const auto [first, last] = SpCellSlots(target, sp_cell);
  for (Time time = first; time <= last; ++time) {
    sp_cell.ring[time].plans.FindOrAdd(head.index).pusch_on_leg = true;
  }
}

}  // namespace nrsched::mac
