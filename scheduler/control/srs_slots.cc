#include "scheduler/control/srs_slots.h"

#include <algorithm>
#include <bit>

#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {
namespace {

template <class Visit>
void ForEachSrs(const Ue& ue, unsigned resources, Visit visit) {
  for (; resources != 0; resources &= resources - 1) {
    visit(ue.tables->srs[std::countr_zero(resources)]);
  }
}

// A UE sends one thing at a time, and its SRS after its PUSCH.
SrsRoom RoomInPlan(const Ue& ue, const UplinkPlan& plan, const SrsTriggerTables::Set& set) {
  const SymbolMask symbols = set.symbols;
  const int first = std::countr_zero(symbols);
  SymbolMask barred = 0;
  ForEachSrs(ue, plan.srs_resources, [&](const SrsTables& srs) {
    barred |= srs.occasions.configured() ? srs.symbols & ~set.displaces : srs.symbols;
    // A UE switches antennas for one set in a slot (6.2.1.2).
    if (srs.serves() == set.serves) barred = kAllSymbols;
  });
  if ((barred & symbols) != 0 || plan.switched_away || plan.configured_symbols >> first != 0)
    return SrsRoom::kNone;
  SymbolMask pucch = plan.ack_hold.resource != nullptr ? plan.ack_hold.resource->mask : 0;
  // It may miss the DCIs of its HARQ-ACK, and then sends the rest on their own resources.
  UciDue periodic = plan.uci;
  periodic.ack_bits = periodic.dcis = periodic.second_dcis = periodic.sps = 0;
  for (const UciDue& due : {plan.uci, periodic}) {
    Pucchs pucchs;
    MultiplexUci(*ue.tables, due, pucchs);
    for (const PucchUse& use : pucchs) pucch |= use.resource->mask;
  }
  if ((pucch & symbols) != 0) return SrsRoom::kNone;
  if (plan.pusch_symbols >> first != 0) return SrsRoom::kGranted;
  return (plan.srs_symbols & symbols) != 0 ? SrsRoom::kDisplaces : SrsRoom::kFree;
}

}  // namespace

SrsRoom RoomForSrs(const CellTables& cell, const Ue& ue, const SrsTriggerTables::Set& set,
                   const SlotState& slot) {
  if ((set.timing.symbols & ~slot.format.uplink) != 0 || !slot.plans.HasRoomFor(ue.index)) {
    return SrsRoom::kNone;
  }
  const UplinkPlan* plan = slot.plans.Find(ue.index);
  SrsRoom room = plan != nullptr ? RoomInPlan(ue, *plan, set) : SrsRoom::kFree;
  if (!slot.beams.Admits(set.timing.symbols, ue.beam)) room = std::max(room, SrsRoom::kGranted);
  ForEachSrs(ue, set.resources, [&](const SrsTables& srs) {
    if (room == SrsRoom::kNone) return;
    srs.ForEachRun(cell.numerology, slot.time, [&](const phy::SrsRun& run) {
      const SymbolMask symbols = run.symbols.mask();
      const PrbSet granted =
          slot.grid.uplink.TakenButForSrs(symbols) | slot.pucch.EverTaken(symbols);
      if (granted.Intersects(PrbSet(run.prbs))) room = std::max(room, SrsRoom::kGranted);
      if (!slot.srs.IsFree(run)) room = SrsRoom::kNone;
    });
  });
  return room;
}

void EnterSrs(const CellTables& cell, const Ue& ue, const SrsTriggerTables::Set& set,
              SlotState& slot) {
  ForEachSrs(ue, set.resources,
             [&](const SrsTables& srs) { TakeSrs(cell.numerology, srs, ue.beam, slot); });
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  plan.srs_resources |= set.resources;
  plan.srs_symbols |= set.symbols;
}

void KeepRoomForSrs(const Ue& ue, const SrsTriggerTables::Set& set, SlotState& slot) {
  ForEachSrs(ue, set.resources, [&](const SrsTables& srs) {
    slot.grid.uplink.TakeForSrs(srs.pdu.symbols.mask(), PrbSet(srs.pdu.prbs));
  });
  slot.beams.Take(set.timing.symbols, ue.beam);
}

}  // namespace nrsched::mac
