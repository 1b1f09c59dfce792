#include "scheduler/csi/recurring.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "phy_procs/dci/field_values.h"
#include "phy_procs/pdcch/monitoring.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/csi/report_pusch.h"

namespace nrsched::mac {
namespace {

using PuschPhase = PuschActivation::Phase;

// Own choices. Nothing answers a release, so it is sent so many times, this far apart, before its
// resource blocks are free again.
constexpr int kCsiReleases = 3;
constexpr int kReleaseGapSlots = 4;
// So many missing reports in a row show that the activation was lost, or that the link has changed.
constexpr int kMostUnheard = 3;

bool Coincide(Periodic a, Periodic b, int span_of_b = 0) {
  const int common = std::gcd(a.period, b.period);
  return b.configured() && ((a.offset - b.offset) % common + common) % common <= span_of_b;
}

PrbSet PeriodicPrbsOn(const CellState& cell, Periodic slots, SymbolInterval symbols) {
  const int step = std::gcd(slots.period, cell.tables.period());
  PrbSet prbs;
  for (int phase = slots.offset % step; phase < cell.tables.period(); phase += step) {
    for (int symbol = symbols.start; symbol < symbols.end(); ++symbol) {
      prbs |= cell.summary.periodic_prbs_by_phase[phase][symbol];
    }
  }
  return prbs;
}

// A report on the PUCCH that a PUSCH overlaps would never be sent. That is borne only where the
// periods leave no other slot.
bool SuitsOwnUplink(const CellTables& cell, const UeTables& ue, Periodic slots,
                    SymbolInterval symbols) {
  const auto suits = [&](const PucchReport& report) {
    return !Coincide(slots, report.occasions) ||
           (std::gcd(slots.period, report.occasions.period) <= 2 * cell.period() &&
            (report.resource.mask & symbols.mask()) != 0);
  };
  const auto follows = [&](const SrsTables& srs) {
    return !Coincide(slots, srs.occasions) || symbols.end() <= std::countr_zero(srs.symbols);
  };
  return std::ranges::all_of(ue.csi.on_pucch, suits) && std::ranges::all_of(ue.srs, follows);
}

// With a short inactivity timer, a report is certain only in an on duration (TS 38.321 5.7).
bool SuitsDrx(const CellTables& cell, const DrxTables& drx, Periodic slots) {
  constexpr int kShortInactivityMs = 5;
  const Windows& on = drx.on_durations;
  return !on.configured() || drx.inactivity > cell.SlotsIn(kShortInactivityMs) ||
         Coincide(slots, on.starts, on.length - 1);
}

void EnterReport(const CellTables& cell, const Ue& ue, SlotState& slot) {
  const PuschActivation& state = ue.csi.on_pusch;
  slot.grid.uplink.Take(state.pdu.symbols.mask(), state.pdu.prbs);
  if (!state.reporting()) return;
  ++slot.grants.uplink;
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  plan.configured_symbols = state.pdu.symbols.mask();
  // Data would drop the report (TS 38.214 5.2.5), so it keeps out of the slot; but where that would
  // leave it few, it may have every other one.
  const int period = state.occasions.period;
  plan.starts_bundle = cell.tdd && period <= cell.period() && slot.time / period % 2 != 0;
}

// What they have taken of the grid stays taken.
void UnplanReports(CellState& cell, const Ue& ue) {
  const PuschActivation& state = ue.csi.on_pusch;
  if (!state.reporting()) return;
  for (Time time = state.occasions.FirstFrom(std::max(cell.now, state.first + 1));
       time <= cell.ring.last(); time += state.occasions.period) {
    UplinkPlan* plan = cell.ring[time].plans.Find(ue.index);
    if (plan == nullptr) continue;
    plan->configured_symbols = 0;
    plan->starts_bundle = false;
  }
}

}  // namespace

PrbSet RecurringReportPrbs(const CellState& cell, Periodic slots, int span) {
  PrbSet prbs;
  for (const RecurringReport& entry : cell.recurring_reports) {
    if (Coincide(entry.occasions, slots, span)) prbs |= cell.ues[entry.ue].csi.on_pusch.pdu.prbs;
  }
  return prbs;
}

PrbSet FreeToRecur(Target target, const Ue& ue, const Timing& timing) {
  CellState& cell = target.cell;
  const int period = ue.tables->csi.pusch_period;
  const Periodic slots = {period, static_cast<int>(target.slot.time % period)};
  const SymbolInterval symbols = timing.first().symbols;
  const auto others = std::ranges::count_if(
      cell.recurring_reports, [&](const auto& entry) { return Coincide(entry.occasions, slots); });
  // Other grants keep half of each slot.
  if (others >= std::clamp(cell.tables.options.uplink.max_grants / 2, 1, kMaxStandingPerSlot) ||
      std::max(ue.last_ack, ue.sounding.last_triggered) >= target.slot.time + period ||
      !SuitsDrx(cell.tables, ue.setup->drx, slots) ||
      !SuitsOwnUplink(cell.tables, *ue.tables, slots, symbols)) {
    return {};
  }
  PrbSet taken = RecurringReportPrbs(cell, slots, 0);
  if (2 * taken.size() >= timing.usable.size()) return {};
  taken |= PeriodicPrbsOn(cell, slots, symbols);
  if ((cell.summary.ack_symbols & symbols.mask()) != 0) taken |= cell.summary.ack_prbs;
  for (const StandingCalendar::Entry& entry : cell.calendar.standing().entries()) {
    const StandingGrant& grant = *entry.grant;
    const Periodic bundles = {grant.period(), static_cast<int>(grant.origin % grant.period())};
    if (grant.direction == Direction::kUplink) {
      if (Coincide(slots, bundles, grant.span())) taken |= grant.AllPrbs();
    } else if (entry.ue == ue.index &&
               Coincide(slots, {bundles.period, bundles.offset + grant.ack.slots})) {
      return {};
    }
  }
  PrbSet free = timing.usable.Without(taken);
  for (Time time = target.slot.time + period; time <= cell.ring.last(); time += period) {
    const Target later = {cell, Direction::kUplink, static_cast<int>(time - cell.now),
                          cell.ring[time]};
    if (!HasRoomForPdus(later, timing) || !later.slot.plans.HasRoomFor(ue.index)) return {};
    free = free.Without(later.slot.grid.uplink.Taken(symbols.mask()) |
                        later.slot.pucch.EverTaken(symbols.mask()));
  }
  return free;
}

void StartRecurring(Target target, const Grant& grant, const PuschPdu& first) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  const int period = ue.tables->csi.pusch_period;
  ue.csi.on_pusch = {.phase = PuschPhase::kActive,
                     .first = target.slot.time,
                     .occasions = {period, static_cast<int>(target.slot.time % period)},
                     .row = grant.timing->row,
                     .pdu = first};
  Time due = target.slot.time + period;
  for (; due <= cell.ring.last(); due += period) EnterReport(cell.tables, ue, cell.ring[due]);
  cell.recurring_reports.push_back({due, ue.csi.on_pusch.occasions, ue.index});
}

void ReleaseRecurring(CellState& cell, Ue& ue) {
  PuschActivation& state = ue.csi.on_pusch;
  if (state.phase != PuschPhase::kActive) return;
  state.phase = PuschPhase::kToRelease;
  state.due = std::max(cell.now, state.first + 1);
  cell.Wake(ue);
}

bool SendCsiRelease(CellState& cell, Ue& ue) {
  const Target target = {cell, Direction::kUplink, 0, cell.ring[cell.now]};
  const std::optional<CsiTrigger>& trigger = ue.tables->csi[TriggerKind::kSemiPersistent];
  if (!trigger || !HasDciLeft(target, ue.links.uplink)) return false;
  PuschActivation& state = ue.csi.on_pusch;
  for (const CsiRoute& csi : ue.shared->recurring_csi_routes) {
    const SearchSpaceTables& space = *csi.route.space;
    Grant grant = {.ue = &ue, .route = &csi.route};
    if (!phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                               cell.slot.count()) ||
        !cell.tables.CanReceive(cell.now, space.symbols) ||
        Reserve(target, grant) != Refusal::kNone) {
      continue;
    }
    PdcchPdu& pdu = AddCsiPdcch(target, grant, ue.connection.applied->sp_csi_rnti);
    pdu.fields.time_domain_resource_assignment = state.row;
    phy::SetSpCsiReleaseFields(csi.route.layout, csi.route.frequency.configured, trigger->request,
                               pdu.fields);
    pdu.payload = phy::Pack(csi.route.layout, pdu.fields);
    UnplanReports(cell, ue);
    state.phase = PuschPhase::kReleasing;
    if (++state.releases == kCsiReleases) StopRecurring(cell, ue);
    state.due = cell.now + kReleaseGapSlots;
    return true;
  }
  return false;
}

void StopRecurring(CellState& cell, Ue& ue) {
  if (ue.csi.on_pusch.phase == PuschPhase::kIdle) return;
  std::erase_if(cell.recurring_reports, [&](const auto& entry) { return entry.ue == ue.index; });
  ue.csi.on_pusch = {};
}

bool ClearRecurringReports(CellState& cell, const Ue& newcomer) {
  bool any = false;
  for (const RecurringReport& entry : cell.recurring_reports) {
    Ue& ue = cell.ues[entry.ue];
    const PuschPdu& pdu = ue.csi.on_pusch.pdu;
    if (&ue == &newcomer ||
        !PeriodicPrbsOn(cell, entry.occasions, pdu.symbols).Intersects(pdu.prbs))
      continue;
    ReleaseRecurring(cell, ue);
    any = true;
  }
  return any;
}

void EnterRecurringReports(CellState& cell, SlotState& slot) {
  for (RecurringReport& entry : cell.recurring_reports) {
    if (entry.due != slot.time) continue;
    EnterReport(cell.tables, cell.ues[entry.ue], slot);
    entry.due += entry.occasions.period;
  }
}

void ListRecurringReports(CellState& cell) {
  SlotState& slot = cell.ring[cell.now];
  for (UplinkPlan& plan : slot.plans.all()) {
    if (plan.configured_symbols == 0 || (plan.configured_symbols & plan.pusch_symbols) != 0)
      continue;
    Ue& ue = cell.ues[plan.ue];
    PuschActivation& state = ue.csi.on_pusch;
    const std::optional<CsiTrigger>& trigger = ue.tables->csi[TriggerKind::kSemiPersistent];
    if (!trigger || !state.reporting() ||
        (plan.uci.ack_bits == 0 && !ue.plain && !IsSurelyActive(cell.tables, ue, cell.now))) {
      continue;
    }
    const int harq_ack_bits = AckBitsMeeting(ue, plan.uci, plan.configured_symbols);
    FillReportUci(*ue.shared, *trigger, harq_ack_bits, slot.puschs.emplace_back(state.pdu));
    if (plan.pusch_symbols == 0) {
      plan.buffer_mark = ue.ul_buffers.mark();
      plan.csi_alone = true;
    }
    plan.pusch_symbols |= plan.configured_symbols;
    plan.trigger = TriggerKind::kSemiPersistent;
    cell.links.uplink.tallies.Of(ue.account, ue.slice).Add(Tally::kPrbs, state.pdu.prbs.size());
    const int under_way = cell.tables.feedback_timeout / state.occasions.period;
    state.unheard += state.unheard < UINT8_MAX ? 1 : 0;
    if (state.unheard > kMostUnheard + under_way) ReleaseRecurring(cell, ue);
  }
}

}  // namespace nrsched::mac
