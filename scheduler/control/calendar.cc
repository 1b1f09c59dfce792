#include "scheduler/control/calendar.h"

#include <array>
#include <utility>

#include "scheduler/control/availability.h"
#include "scheduler/control/srs_slots.h"
#include "scheduler/ue/prefetch.h"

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

// What Enter reads, and what UplinkPdus::List will.
void PrefetchResource(const UeTables& tables, int kind) {
  Prefetch<1>(tables);
  if (kind == kSrEvent) return Prefetch(tables.sr_resource);
  if (kind >= kFirstSrsEvent) {
    Prefetch<1>(tables.srs);
    Prefetch<1>(tables.sounding.uplink.codebooks);
    return Prefetch<1>(tables.sounded.uplink);
  }
  Prefetch(tables.csi.on_pucch[kind - kFirstCsiEvent]);
  Prefetch(tables.csi.pucch_reports);
  Prefetch(tables.csi.reports);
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
      tables_(ues.size() * kBanks * kMaxBwps),
      next_(tables_.size() * kKinds),
      list_(next_.size()),
      lists_(kWheelSize) {}

void Calendar::Link(Event event, Time due) {
  const auto list = static_cast<uint16_t>(due & (kWheelSize - 1));
  list_[PlaceOf(event)] = list;
  next_[PlaceOf(event)] = std::exchange(lists_[list], event);
}

void Calendar::Fill(SlotState& slot) {
  for (Event next = std::exchange(lists_[slot.time & (kWheelSize - 1)], {}); next.ue != kNoUe;) {
    std::array<Event, 32> batch;
    size_t size = 0;
    for (; size < batch.size() && next.ue != kNoUe; next = next_[PlaceOf(next)]) {
      batch[size++] = next;
      Prefetch(ues_[next.ue].tables);
      PrefetchResource(*tables_[PlaceOfTables(next)], next.kind);
    }
    for (const Event event : std::span(batch).first(size)) {
      if (event.kind >= kFirstSrsEvent)
        Prefetch(tables_[PlaceOfTables(event)]->srs[event.kind - kFirstSrsEvent]);
    }
    for (const Event event : std::span(batch).first(size)) {
      const UeTables& tables = *tables_[PlaceOfTables(event)];
      Enter(ring_.cell(), ues_[event.ue], tables, event.kind, slot);
      Link(event, slot.time + OccasionsOf(tables, event.kind).period);
    }
  }
  standing_.Fill(slot);
}

void Calendar::Add(const Ue& ue, const UeSetup& setup, int bank, Time from) {
  Event event = {ue.index, static_cast<uint8_t>(bank * kMaxBwps)};
  for (const UeTables& tables : setup.bwps) {
    tables_[PlaceOfTables(event)] = &tables;
    for (event.kind = 0; event.kind < kKinds; ++event.kind) {
      const Periodic occasions = OccasionsOf(tables, event.kind);
      if (!occasions.configured()) continue;
      Time due = occasions.FirstFrom(from);
      for (; due <= ring_.last(); due += occasions.period) {
        Enter(ring_.cell(), ue, tables, event.kind, ring_[due]);
      }
      Link(event, due);
    }
    for (const Type1Tables& type1 : tables.type1_grants) standing_.Add(ue, type1.grant, from);
    ++event.shelf;
  }
}

void Calendar::Remove(const Ue& ue, int bank, Time from) {
  for (int bwp = 0; bwp < kMaxBwps; ++bwp) {
    Event event = {ue.index, static_cast<uint8_t>(bank * kMaxBwps + bwp)};
    const UeTables* tables = std::exchange(tables_[PlaceOfTables(event)], nullptr);
    if (tables == nullptr) continue;
    for (const Type1Tables& type1 : tables->type1_grants) standing_.Remove(ue, type1.grant, from);
    for (; event.kind < kKinds; ++event.kind) {
      if (!OccasionsOf(*tables, event.kind).configured()) continue;
      Event* link = &lists_[list_[PlaceOf(event)]];
      while (*link != event) link = &next_[PlaceOf(*link)];
      *link = next_[PlaceOf(event)];
    }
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
