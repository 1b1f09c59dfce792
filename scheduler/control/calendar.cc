#include "scheduler/control/calendar.h"

#include <utility>

namespace nrsched::mac {
namespace {

constexpr int kSrEvent = 0;
constexpr int kCsiEvent = 1;
constexpr int kFirstSrsEvent = 2;

Periodic OccasionsOf(const UeTables& ue, int kind) {
  if (kind == kSrEvent) return ue.sr_occasions;
  if (kind == kCsiEvent) return ue.csi_occasions;
  const size_t sri = kind - kFirstSrsEvent;
  return sri < ue.srs.size() ? ue.srs[sri].occasions : Periodic{};
}

PucchHold SrHold(const UeTables& ue) { return PucchHold::Of(ue.sr_resource, 0, true); }
PucchHold CsiHold(const UeTables& ue) { return PucchHold::Of(ue.csi_resource, 0, false); }

// Admission has made sure that the resources are free and that the slot has room.
void Enter(const Ue& ue, int kind, SlotState& slot) {
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  if (kind == kSrEvent) {
    plan.uci.sr = true;
    slot.pucch.Take(SrHold(*ue.tables));
  } else if (kind == kCsiEvent) {
    plan.uci.csi = true;
    slot.pucch.Take(CsiHold(*ue.tables));
  } else {
    const SrsPdu& srs = ue.tables->srs[kind - kFirstSrsEvent].pdu;
    plan.srs_resources |= 1 << (kind - kFirstSrsEvent);
    plan.srs_symbols |= srs.symbols.mask();
    slot.grid.uplink.Take(srs.symbols.mask(), PrbSet(srs.prbs));
  }
}

}  // namespace

Calendar::Calendar(std::span<const Ue> ues)
    : ues_(ues), events_(ues.size() * kKinds), lists_(kWheelSize, kNone) {}

void Calendar::Link(int event, Time due) {
  events_[event].list = due % kWheelSize;
  events_[event].next = std::exchange(lists_[due % kWheelSize], event);
}

void Calendar::Fill(SlotState& slot) {
  for (int event = std::exchange(lists_[slot.time % kWheelSize], kNone); event != kNone;) {
    const int next = events_[event].next;
    Enter(ues_[event / kKinds], event % kKinds, slot);
    Link(event, slot.time + events_[event].period);
    event = next;
  }
}

void Calendar::Add(const Ue& ue, Time from, Time last_filled, SlotRing& ring) {
  for (int kind = 0; kind < kKinds; ++kind) {
    const Periodic occasions = OccasionsOf(*ue.tables, kind);
    if (!occasions.configured()) continue;
    Time due = occasions.FirstFrom(from);
    for (; due <= last_filled; due += occasions.period) Enter(ue, kind, ring[due]);
    events_[ue.index * kKinds + kind].period = occasions.period;
    Link(ue.index * kKinds + kind, due);
  }
}

void Calendar::Remove(const Ue& ue) {
  for (int event = ue.index * kKinds; event < (ue.index + 1) * kKinds; ++event) {
    if (events_[event].list == kNone) continue;
    uint16_t* link = &lists_[events_[event].list];
    while (*link != event) link = &events_[*link].next;
    *link = events_[event].next;
    events_[event] = {};
  }
}

void ReleasePucchs(const UeTables& ue, const UplinkPlan& plan, PucchOccupancy& occupancy) {
  if (plan.uci.sr) occupancy.Release(SrHold(ue));
  if (plan.uci.csi) occupancy.Release(CsiHold(ue));
  if (plan.ack_hold.resource != nullptr) occupancy.Release(plan.ack_hold);
}

}  // namespace nrsched::mac
