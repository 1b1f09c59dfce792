#include "scheduler/control/harq_ack.h"

#include <algorithm>
#include <span>

#include "phy_procs/uci/pucch_selection.h"
#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {
namespace {

constexpr int kNumIndicators = 8;
constexpr UplinkPlan kEmptyPlan;

ReadyFrom Later(ReadyFrom a, ReadyFrom b) {
  return {std::max(a.alone, b.alone), std::max(a.multiplexed, b.multiplexed)};
}

// What the UE would transmit its HARQ-ACK on, if it can; other UEs are not considered.
PucchHold HoldFor(const Ue& ue, const UciDue& due, ReadyFrom ready, SymbolMask allowed) {
  PucchUse use = {.ack_bits = due.ack_bits};
  if (!due.sr && !due.csi) {
    use.resource = AckResource(*ue.acks, due, due.ack_bits);
    if (use.resource == nullptr) return {};
  } else {
    Pucchs pucchs;
    if (!MultiplexUci(*ue.tables, due, pucchs)) return {};
    if (pucchs.merged && pucchs.first_symbol < ready.multiplexed) return {};
    use = pucchs.uses[0];
  }
  if ((use.resource->mask & ~allowed) != 0 || use.resource->start() < ready.alone) return {};
  return PucchHold::Of(*use.resource, use.ack_bits, use.sr);
}

bool IsFree(PucchHold hold, const SlotState& slot) {
  return slot.pucch.IsFree(hold) &&
         (slot.grid.uplink.empty() ||
          !slot.grid.uplink.Taken(hold.resource->mask).Intersects(hold.resource->prbs));
}

// Tries every PUCCH resource indicator, beginning with that of the UE's last DCI for the slot.
bool FindResource(const Ue& ue, const AckRequest& request, const UplinkPlan& plan, SlotState& slot,
                  AckChoice& choice) {
  const PucchHold held = plan.ack_hold;
  // N3 of 9.2.3, which is shorter than N1: the DCI must come in time to replace that resource.
  if (held.resource != nullptr && plan.ack_first_symbol < choice.timing.ready.alone) return false;

  const ReadyFrom ready = Later(plan.ack_ready, choice.timing.ready);
  const SymbolMask allowed = slot.format.uplink & ~plan.srs_symbols;
  const int first_set_size = static_cast<int>(ue.acks->sets[0].size());
  const int first = held.resource != nullptr ? plan.uci.indicator : slot.plans.all().size();
  choice.due = plan.uci;
  ++choice.due.ack_bits;
  bool released = false;
  bool found = false;
  for (int i = 0; i < kNumIndicators && !found; ++i) {
    choice.due.indicator = (first + i) % kNumIndicators;
    choice.due.first_set_index = phy::PucchResourceIndex(first_set_size, choice.due.indicator,
                                                         request.first_cce, request.coreset_cces);
    choice.hold = HoldFor(ue, choice.due, ready, allowed);
    if (choice.hold.resource == nullptr) continue;
    found = choice.hold == held || IsFree(choice.hold, slot);
    if (found || released || held.resource == nullptr) continue;
    if (!held.resource->prbs.Intersects(choice.hold.resource->prbs)) continue;
    slot.pucch.Release(held);
    released = true;
    found = IsFree(choice.hold, slot);
  }
  if (released) slot.pucch.Take(held);
  return found;
}

}  // namespace

AckChoice FindAck(const Ue& ue, const AckRequest& request, SlotRing& ring) {
  AckChoice choice;
  bool pusch_in_the_way = false;
  for (const AckTiming& timing : std::span(request.timing->acks).first(request.timing->ack_count)) {
    if (request.pdsch_slot + timing.k1 < ue.last_ack) continue;
    SlotState& slot = ring[request.pdsch_slot + timing.k1];
    if (!slot.plans.HasRoomFor(ue.index)) continue;
    const UplinkPlan* plan = slot.plans.Find(ue.index);
    // TS 38.213 9: no HARQ-ACK joins a PUSCH that is already granted.
    if (plan != nullptr && plan->pusch_symbols != 0) {
      pusch_in_the_way = true;
      continue;
    }
    choice.timing = timing;
    if (FindResource(ue, request, plan != nullptr ? *plan : kEmptyPlan, slot, choice)) {
      choice.outcome = AckChoice::Outcome::kFound;
      return choice;
    }
  }
  if (pusch_in_the_way) choice.outcome = AckChoice::Outcome::kOnlyPuschSlots;
  return choice;
}

UplinkPlan& TakeAck(Ue& ue, const AckChoice& choice, int harq_id, SlotState& slot) {
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  if (choice.hold != plan.ack_hold) {
    if (plan.ack_hold.resource != nullptr) slot.pucch.Release(plan.ack_hold);
    slot.pucch.Take(choice.hold);
    plan.ack_hold = choice.hold;
  }
  if (!plan.ack_awaited) ++slot.awaited;
  plan.ack_awaited = true;
  plan.ack_processes[plan.uci.ack_bits] = harq_id;
  plan.uci = choice.due;
  plan.ack_ready = Later(plan.ack_ready, choice.timing.ready);
  plan.ack_first_symbol = choice.hold.resource->start();
  if (choice.due.sr || choice.due.csi) {
    const int unmerged = AckResource(*ue.acks, choice.due, choice.due.ack_bits)->start();
    plan.ack_first_symbol = std::min<int>(plan.ack_first_symbol, unmerged);
  }
  ue.last_ack = slot.time;
  return plan;
}

}  // namespace nrsched::mac
