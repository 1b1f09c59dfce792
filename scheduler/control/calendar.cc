#include "scheduler/control/calendar.h"

#include <utility>

#include "scheduler/control/availability.h"
#include "scheduler/control/srs_slots.h"

namespace nrsched::mac {
namespace {

constexpr int kSrEvent = 0;
constexpr int kFirstCsiEvent = 1;
constexpr int kFirstSrsEvent = kFirstCsiEvent + kMaxPucchReports;

Periodic OccasionsOf(const UeTables& ue, int kind) {
  if (kind == kSrEvent) return ue.sr_occasions;
  if (kind < kFirstSrsEvent) return ue.csi.on_pucch[kind - kFirstCsiEvent].occasions;
  const size_t srs = kind - kFirstSrsEvent;
  return srs < ue.srs.size() ? ue.srs[srs].occasions : Periodic{};
}

void Plan(const Ue& ue, int kind, Time slot, UplinkPlan& plan) {
  const UeTables& tables = *ue.tables;
  if (kind == kSrEvent) {
    plan.uci.sr = true;
  } else if (kind < kFirstSrsEvent) {
    const int place = kind - kFirstCsiEvent;
    if (!tables.csi.on_pucch[place].semi_persistent || ue.csi.on_pucch.ActiveIn(slot)) {
      plan.uci.csi = place + 1;
    }
  } else {
    plan.srs_resources |= 1 << (kind - kFirstSrsEvent);
    plan.srs_symbols |= tables.srs[kind - kFirstSrsEvent].symbols;
  }
}

// Admission has made sure that no other UE has the resources, and that the slot has room.
void Enter(const CellTables& cell, const Ue& ue, const UeTables& tables, int kind,
           SlotState& slot) {
  if (kind < kFirstSrsEvent) {
    const PucchTables& resource =
        kind == kSrEvent ? tables.sr_resource : tables.csi.on_pucch[kind - kFirstCsiEvent].resource;
    slot.pucch.Keep(PucchHold::Of(resource, 0, kind == kSrEvent));
    slot.beams.Take(resource.mask, tables.beam);
  } else {
    TakeSrs(cell.numerology, tables.srs[kind - kFirstSrsEvent], tables.beam, slot);
  }
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  if (&tables == ue.tables && (ue.plain || HasPeriodicUplink(ue, slot.time))) {
    Plan(ue, kind, slot.time, plan);
  }
}

}  // namespace

Calendar::Calendar(std::span<const Ue> ues, SlotRing& ring)
    : ues_(ues),
      ring_(ring),
      standing_(ues, ring),
      setups_(ues.size() * kBanks),
      events_(ues.size() * kEventsPerUe),
      lists_(kWheelSize, kNone) {}

void Calendar::Link(int event, Time due) {
  events_[event].list = due % kWheelSize;
  events_[event].next = std::exchange(lists_[due % kWheelSize], event);
}

void Calendar::Fill(SlotState& slot) {
  for (int event = std::exchange(lists_[slot.time % kWheelSize], kNone); event != kNone;) {
    const int next = events_[event].next;
    Enter(ring_.cell(), ues_[event / kEventsPerUe], *events_[event].tables, event % kKinds, slot);
    Link(event, slot.time + events_[event].period);
    event = next;
  }
  standing_.Fill(slot);
}

void Calendar::Add(const Ue& ue, const UeSetup& setup, int bank, Time from) {
  int event = ue.index * kEventsPerUe + bank * kEventsPerBank;
  for (const UeTables& tables : setup.bwps) {
    for (int kind = 0; kind < kKinds; ++kind, ++event) {
      const Periodic occasions = OccasionsOf(tables, kind);
      if (!occasions.configured()) continue;
      Time due = occasions.FirstFrom(from);
      for (; due <= ring_.last(); due += occasions.period) {
        Enter(ring_.cell(), ue, tables, kind, ring_[due]);
      }
      events_[event] = {.tables = &tables, .period = static_cast<uint16_t>(occasions.period)};
      Link(event, due);
    }
    for (const Type1Tables& type1 : tables.type1_grants) standing_.Add(ue, type1.grant, from);
  }
  setups_[ue.index * kBanks + bank] = &setup;
}

void Calendar::Remove(const Ue& ue, int bank, Time from) {
  const UeSetup* setup = std::exchange(setups_[ue.index * kBanks + bank], nullptr);
  if (setup == nullptr) return;
  for (const UeTables& tables : setup->bwps) {
    for (const Type1Tables& type1 : tables.type1_grants) standing_.Remove(ue, type1.grant, from);
  }
  const int first = ue.index * kEventsPerUe + bank * kEventsPerBank;
  for (int event = first; event < first + kEventsPerBank; ++event) {
    if (events_[event].tables == nullptr) continue;
    int32_t* link = &lists_[events_[event].list];
    while (*link != event) link = &events_[*link].next;
    *link = events_[event].next;
    events_[event] = {};
  }
}

void Calendar::Replan(const Ue& ue, Time from) {
  for (Time time = from; time <= ring_.last(); ++time) {
    UplinkPlan* plan = ring_[time].plans.Find(ue.index);
    if (plan == nullptr) continue;
    *plan = {.ue = ue.index};
    if (!HasPeriodicUplink(ue, time)) continue;
    for (int kind = 0; kind < kKinds; ++kind) {
      if (OccasionsOf(*ue.tables, kind).OccursIn(time)) Plan(ue, kind, time, *plan);
    }
  }
  standing_.Replan(ue, from);
}

}  // namespace nrsched::mac
