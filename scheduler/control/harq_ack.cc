#include "scheduler/control/harq_ack.h"

#include <algorithm>
#include <span>

#include "phy_procs/uci/pucch_selection.h"
#include "phy_procs/uci/type1_codebook.h"
#include "scheduler/control/availability.h"
#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {
namespace {

constexpr int kNumIndicators = 8;
constexpr UplinkPlan kEmptyPlan;
// Own choice: the HARQ-ACK of a half-duplex UE waits this long, so that more PDSCHs can share it.
constexpr int kHalfDuplexK1 = 5;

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

// Fills in the size of the codebook with one more PDSCH, and that PDSCH's place.
void ExtendCodebook(const Ue& ue, const AckRequest& request, const UplinkPlan& plan,
                    const SlotState& slot, AckChoice& choice) {
  choice.due = plan.uci;
  if (ue.shared->type1_occasions.empty()) {
    choice.position = choice.due.ack_bits++;
    return;
  }
  // The slots before a change of BWP have no bit.
  const Time since_change = std::min<Time>(slot.time - ue.connection.bwp.changed, 30);
  const uint32_t occasions = ue.shared->type1_occasions[slot.phase] & ((2U << since_change) - 1);
  choice.position = phy::Type1Position(occasions, choice.timing.k1);
  choice.due.lone_ack = plan.pdschs == 0 && request.fallback;
  choice.due.ack_bits = choice.due.lone_ack ? 1 : phy::Type1Size(occasions);
}

bool MayAnswerIn(const CellTables& cell, const Ue& ue, const AckRequest& request, int k1,
                 const SlotRing& ring) {
  const Time slot = request.pdsch_slot + k1;
  const int longest = request.timing->acks[request.timing->ack_count - 1].k1;
  if (ue.setup->half_duplex && slot != ue.last_ack && k1 < std::min(kHalfDuplexK1, longest)) {
    return false;
  }
  return MayTransmit(cell, ring, ue, slot, request.pdsch_slot);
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
  ExtendCodebook(ue, request, plan, slot, choice);
  bool released = false;
  bool found = false;
  for (int i = 0; i < kNumIndicators && !found; ++i) {
    choice.due.indicator = (first + i) % kNumIndicators;
    choice.due.first_set_index = phy::PucchResourceIndex(first_set_size, choice.due.indicator,
                                                         request.first_cce, request.coreset_cces);
    choice.hold = HoldFor(ue, choice.due, ready, allowed);
    if (choice.hold.resource == nullptr) continue;
    found = choice.hold == held || IsFree(choice.hold, ue.beam, slot);
    if (found || released || held.resource == nullptr) continue;
    if (!held.resource->prbs.Intersects(choice.hold.resource->prbs)) continue;
    slot.pucch.Release(held);
    released = true;
    found = IsFree(choice.hold, ue.beam, slot);
  }
  if (released) slot.pucch.Take(held);
  return found;
}

}  // namespace

bool IsFree(PucchHold hold, uint8_t beam, const SlotState& slot) {
  return slot.pucch.IsFree(hold) && slot.beams.Admits(hold.resource->mask, beam) &&
         (slot.grid.uplink.empty() ||
          !slot.grid.uplink.Taken(hold.resource->mask).Intersects(hold.resource->prbs));
}

AckChoice FindAck(const CellTables& cell, const Ue& ue, const AckRequest& request, SlotRing& ring) {
  AckChoice choice;
  bool pusch_in_the_way = false;
  for (const AckTiming& timing : std::span(request.timing->acks).first(request.timing->ack_count)) {
    if (request.pdsch_slot + timing.k1 < ue.last_ack) continue;
    SlotState& slot = ring[request.pdsch_slot + timing.k1];
    if (!slot.plans.HasRoomFor(ue.index)) continue;
    if (!ue.plain && !MayAnswerIn(cell, ue, request, timing.k1, ring)) continue;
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
    slot.beams.Take(choice.hold.resource->mask, ue.beam);
    plan.ack_hold = choice.hold;
  }
  if (!plan.ack_awaited) ++slot.awaited;
  plan.ack_awaited = true;
  plan.acks[plan.pdschs++] = {static_cast<uint8_t>(harq_id), choice.position};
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
