#include "scheduler/connection/carrier_switching.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <span>
#include <utility>

#include "phy_procs/dci/group_formats.h"
#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/control/availability.h"
#include "scheduler/control/pucch_multiplexing.h"
#include "scheduler/control/srs_slots.h"

namespace nrsched::mac {
namespace {

const SwitchingTables& SwitchingOf(const Ue& leg) {
  return *leg.connection.applied->ties.switching;
}

const SrsTriggerTables& TriggerOf(const Ue& leg) { return *leg.tables->sounding.downlink.trigger; }

// Calls `visit(SlotState&, SymbolMask)` for the slots of the source that the SRS and the switching
// take, until it returns false.
template <class Visit>
bool AllInterrupted(const Ue& leg, Time srs_slot, const Ue& source, Visit visit) {
  const CellState& cell = *leg.leg.cell;
  CellState& other = *source.leg.cell;
  const SymbolMask symbols = TriggerOf(leg).sets.front().symbols;
  const int64_t symbol_tc = phy::SymbolDurationTc(other.tables.numerology);
  const int64_t guard = (SwitchingOf(leg).switching_tc + symbol_tc - 1) / symbol_tc;
  // In symbols of 120 kHz.
  const auto at = [&](int symbol) {
    return (cell.TickOf(srs_slot) - other.TickOf(0)) * kSymbolsPerSlot +
           Tick{symbol} * TicksPerSlot(cell.tables.numerology);
  };
  const int ticks = TicksPerSlot(other.tables.numerology);
  const int64_t first = at(std::countr_zero(symbols)) / ticks - guard;
  const int64_t end = (at(std::bit_width(symbols)) + ticks - 1) / ticks + guard;
  for (Time time = first / kSymbolsPerSlot; time * kSymbolsPerSlot < end; ++time) {
    const int64_t from = std::max<int64_t>(first - time * kSymbolsPerSlot, 0);
    const int64_t to = std::min<int64_t>(end - time * kSymbolsPerSlot, kSymbolsPerSlot);
    const auto mask = static_cast<SymbolMask>((1 << to) - (1 << from));
    if (time <= other.now || time > other.ring.last() || !visit(other.ring[time], mask))
      return false;
  }
  return true;
}

bool IsSilent(const Ue& source, const SlotState& slot, SymbolMask symbols) {
  const UplinkPlan* plan = slot.plans.Find(source.index);
  if (plan == nullptr) return slot.plans.HasRoomFor(source.index);
  // It may miss the DCIs of its HARQ-ACK, and then sends the rest on their own resources.
  SymbolMask used = plan->pusch_symbols | plan->srs_symbols;
  for (const UciDue& due : {plan->uci, UciDue{.sr = plan->uci.sr, .csi = plan->uci.csi}}) {
    Pucchs pucchs;
    MultiplexUci(*source.tables, due, pucchs);
    for (const PucchUse& use : pucchs) used |= use.resource->mask;
  }
  return (used & symbols) == 0;
}

// The slot of the SRS that a DCI in this slot would set off, if there can be one.
std::optional<Time> SrsSlotAfter(const Ue& leg, Time dci) {
  const CellState& cell = *leg.leg.cell;
  const CellState& sp_cell = *leg.leg.head->leg.cell;
  const SwitchingTables& tables = SwitchingOf(leg);
  const SearchSpaceTables& space = tables.space;
  const Slot on_air = cell.slot + static_cast<int>(dci - cell.now);
  if (!phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                             on_air.count()) ||
      !sp_cell.tables.CanReceive(sp_cell.SlotAt(cell.TickOf(dci)), space.symbols)) {
    return std::nullopt;
  }
  const std::optional<int> after = phy::AperiodicSrsSlot(
      TriggerOf(leg).sets.front().timing,
      {on_air, space.symbols.end() - 1, 0,
       std::max(cell.tables.timing_advance_tc, sp_cell.tables.timing_advance_tc) +
           tables.switching_tc},
      static_cast<int>(cell.ring.last() - dci),
      [&](int n) { return cell.tables.NonDownlinkSymbols(dci + n); });
  return after ? std::optional(dci + *after) : std::nullopt;
}

bool HasRoomForSwitchedSrs(const Ue& leg, Time slot) {
  const CellState& cell = *leg.leg.cell;
  return RoomForSrs(cell.tables, leg, TriggerOf(leg).sets.front(), cell.ring[slot]) ==
         SrsRoom::kFree;
}

void PlanSwitching(CellState& cell, Ue& leg, Ue& source) {
  for (Time dci = cell.now; dci < cell.ring.last(); ++dci) {
    const std::optional<Time> srs = SrsSlotAfter(leg, dci);
    const auto silent = [&](const SlotState& slot, SymbolMask mask) {
      return IsSilent(source, slot, mask);
    };
    if (!srs || !HasRoomForSwitchedSrs(leg, *srs) || !AllInterrupted(leg, *srs, source, silent))
      continue;
    Ue& head = *leg.leg.head;
    AllInterrupted(leg, *srs, source, [&](SlotState& slot, SymbolMask mask) {
      UplinkPlan& plan = slot.plans.FindOrAdd(source.index);
      plan.srs_symbols |= mask;
      plan.switched_away = true;
      const Time last = head.leg.cell->SlotAt(source.leg.cell->TickOf(slot.time + 1) - 1);
      head.leg.last_granted = std::max(head.leg.last_granted, last);
      return true;
    });
    KeepRoomForSrs(leg, TriggerOf(leg).sets.front(), cell.ring[*srs]);
    leg.leg.switching_dci = dci;
    leg.leg.switching_srs = *srs;
    return;
  }
}

bool SendRequest(const Ue& leg) {
  const Ue& head = *leg.leg.head;
  CellState& sp_cell = *head.leg.cell;
  const SwitchingTables& tables = SwitchingOf(leg);
  const SlotState& now = sp_cell.ring[sp_cell.now];
  std::vector<PdcchPdu>& pdus = sp_cell.links.uplink.pdcchs;
  if (pdus.size() == CellLink::kMaxDcis ||
      !now.beams.Admits(tables.space.symbols.mask(), head.beam)) {
    return false;
  }
  const PdcchChoice choice =
      FindPdcch(tables.route,
                {sp_cell.slot, sp_cell.slot_in_frame, tables.route.pdcch.rnti, PdcchSinrDb(head),
                 tables.space.cces},
                now.grid.downlink);
  if (choice.prbs == nullptr) return false;
  TakeCces(sp_cell, Direction::kUplink, tables.space, choice, head.beam);
  PdcchPdu& pdu = pdus.emplace_back(tables.route.pdcch);
  pdu.ssb_index = head.beam;
  pdu.aggregation_level = choice.aggregation_level;
  pdu.cce_index = choice.first_cce;
  pdu.prbs = *choice.prbs;
  return true;
}

}  // namespace

Time ReviewSwitching(CellState& cell, Ue& leg) {
  const Ue& head = *leg.leg.head;
  Ue* source = head.leg.in_use[SwitchingOf(leg).source];
  Time& stale_from = leg.sounding.demands.downlink.stale_from;
  Time& dci = leg.leg.switching_dci;
  if (source == nullptr || !leg.ranked || IsHeld(head, head.leg.cell->now)) {
    dci = kLongAgo;
    return kFarAhead;
  }
  if (dci < cell.now) {
    // Its next grant wakes it again.
    if (cell.now < stale_from || leg.candidate_place.downlink == Ue::kNoPlace) return kFarAhead;
    PlanSwitching(cell, leg, *source);
    stale_from = cell.now + cell.tables.period();
  }
  if (dci != cell.now) return dci > cell.now ? dci : kFarAhead;
  const Time srs = leg.leg.switching_srs;
  if (!HasRoomForSwitchedSrs(leg, srs) || !SendRequest(leg)) return kFarAhead;
  EnterSrs(cell.tables, leg, TriggerOf(leg).sets.front(), cell.ring[srs]);
  leg.sounding.last_triggered = srs;
  cell.uplink_frontier = std::max(cell.uplink_frontier, srs);
  stale_from = srs + std::min(cell.tables.max_channel_age, cell.tables.feedback_timeout);
  return kFarAhead;
}

}  // namespace nrsched::mac
