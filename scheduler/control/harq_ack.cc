#include "scheduler/control/harq_ack.h"

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "phy_procs/uci/pucch_selection.h"
#include "phy_procs/uci/type1_codebook.h"
#include "scheduler/control/pucch_multiplexing.h"

namespace nrsched::mac {
namespace {

// Own choice: the HARQ-ACK of a half-duplex UE waits this long, so that more PDSCHs can share it.
constexpr int kHalfDuplexK1 = 5;

ReadyFrom Later(ReadyFrom a, ReadyFrom b) {
  return {std::max(a.alone, b.alone), std::max(a.multiplexed, b.multiplexed)};
}

// What the UE would transmit its HARQ-ACK on, if it can; other UEs are not considered.
// `pusch` are the symbols of its configured grant.
PucchHold HoldFor(const Ue& ue, const UciDue& due, ReadyFrom ready, SymbolMask allowed,
                  SymbolMask pusch) {
  PucchUse use = {.ack_bits = due.ack_bits};
  if (!due.sr && due.csi == 0) {
    use.resource = AckResource(*ue.acks, due, due.ack_bits);
    if (use.resource == nullptr) return {};
  } else {
    Pucchs pucchs;
    if (!MultiplexUci(*ue.tables, due, pucchs)) return {};
    if (pucchs.merged && pucchs.first_symbol < ready.multiplexed) return {};
    use = pucchs.uses[0];
  }
  if ((use.resource->mask & ~allowed) != 0 || use.resource->start() < ready.alone) return {};
  if ((use.resource->mask & pusch) != 0 &&
      std::countr_zero<SymbolMask>(use.resource->mask | pusch) < ready.multiplexed) {
    return {};
  }
  return PucchHold::Of(*use.resource, use.ack_bits, use.sr);
}

// Whether the plan holds the codebook, whatever the DAIs of a PUSCH add.
bool IsWithinBounds(const UciDue& due, const SharedTables& shared) {
  return (due.dcis + 4) * shared.first_codebook_width + 1 +
             ((due.second_dcis + 3) & ~3) * shared.second_codebook_width <=
         UplinkPlan::kMaxAckBits;
}

// Fills in the size of the codebook with one more DCI, and that DCI's place.
void ExtendCodebook(const Ue& ue, const AckRequest& request, const UplinkPlan& plan,
                    const SlotState& slot, AckChoice& choice) {
  choice.due = plan.uci;
  if (request.kind >= AckBit::kSecond) {
    choice.position = choice.due.second_dcis++ * ue.shared->second_codebook_width;
    choice.due.ack_bits += ue.shared->second_codebook_width;
    return;
  }
  choice.position = choice.due.dcis++ * ue.shared->first_codebook_width;
  choice.due.ack_bits += ue.shared->first_codebook_width;
  if (ue.shared->type1_occasions.empty()) return;
  // The slots before a change of BWP have no bit.
  const Time since_change = std::min<Time>(slot.time - ue.connection.bwp.changed, 30);
  const uint32_t occasions = ue.shared->type1_occasions[slot.phase] & ((2U << since_change) - 1);
  choice.position = phy::Type1Position(occasions, choice.timing.slots);
  choice.due.lone_ack = plan.answers == 0 && request.route->fallback;
  choice.due.ack_bits = choice.due.lone_ack ? 1 : phy::Type1Size(occasions);
}

bool MayAnswerIn(const CellTables& cell, const Ue& ue, const AckRequest& request, int k1,
                 const SlotRing& ring) {
  const Time slot = request.pdsch_slot + k1;
  const int longest = request.timing->acks[request.timing->ack_count - 1].slots;
  if (ue.setup->half_duplex && slot != ue.last_ack && k1 < std::min(kHalfDuplexK1, longest)) {
    return false;
  }
  return MayTransmit(cell, ring, ue, slot, request.pdsch_slot);
}

uint8_t FirstSetIndex(const AckTables& acks, const AckRequest& request, int indicator) {
  return phy::PucchResourceIndex(static_cast<int>(acks.sets[0].size()), indicator,
                                 request.first_cce, request.route->space->cces);
}

// Tries every PUCCH resource indicator, beginning with that of the UE's last DCI for the slot, or
// only the one that is `named`.
bool FindResource(const Ue& ue, const AckRequest& request, const UplinkPlan& plan, SlotState& slot,
                  AckChoice& choice, const UciDue* named = nullptr) {
  const PucchHold held = plan.ack_hold;
  // N3 of 9.2.3, which is shorter than N1: the DCI must come in time to replace that resource.
  if (held.resource != nullptr && plan.ack_first_symbol < choice.timing.ready.alone) return false;

  const ReadyFrom ready = Later(plan.ack_ready, choice.timing.ready);
  const SymbolMask allowed = slot.format.uplink & ~plan.srs_symbols;
  const int first = held.resource != nullptr ? plan.uci.indicator : slot.plans.all().size();
  ExtendCodebook(ue, request, plan, slot, choice);
  if (plan.answers + request.timing->blocks > UplinkPlan::kMaxAnswers ||
      !IsWithinBounds(choice.due, *ue.shared)) {
    return false;
  }
  const int indicators = named != nullptr ? 1 : request.route->pucch_indicators;
  bool released = false;
  bool found = false;
  for (int i = 0; i < indicators && !found; ++i) {
    choice.due.indicator = named != nullptr ? named->indicator : (first + i) & (indicators - 1);
    choice.due.first_set_index = named != nullptr
                                     ? named->first_set_index
                                     : FirstSetIndex(*ue.acks, request, choice.due.indicator);
    choice.hold = HoldFor(ue, choice.due, ready, allowed, plan.configured_symbols);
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

UplinkPlan& EnterAck(const Ue& ue, const AckChoice& choice, SlotState& slot) {
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  if (choice.hold != plan.ack_hold) {
    if (plan.ack_hold.resource != nullptr) slot.pucch.Release(plan.ack_hold);
    slot.pucch.Take(choice.hold);
    slot.beams.Take(choice.hold.resource->mask, ue.beam);
    plan.ack_hold = choice.hold;
  }
  if (!plan.ack_awaited) ++slot.awaited;
  plan.ack_awaited = true;
  plan.uci = choice.due;
  plan.first_codebook_width = ue.shared->first_codebook_width;
  plan.second_codebook_width = ue.shared->second_codebook_width;
  plan.ack_ready = Later(plan.ack_ready, choice.timing.ready);
  plan.ack_first_symbol = choice.hold.resource->start();
  if (choice.due.sr || choice.due.csi != 0) {
    const int unmerged = AckResource(*ue.acks, choice.due, choice.due.ack_bits)->start();
    plan.ack_first_symbol = std::min<int>(plan.ack_first_symbol, unmerged);
  }
  return plan;
}

[[gnu::noinline]] bool FindAckResource(const Ue& ue, const AckRequest& request,
                                       const UplinkPlan& plan, SlotState& slot, AckChoice& choice,
                                       std::optional<int> indicator) {
  if (!indicator) return FindResource(ue, request, plan, slot, choice);
  // The last unicast DCI has the say, if there is any (TS 38.213 18).
  UciDue named = plan.uci;
  if (named.dcis == 0) {
    named.indicator = *indicator;
    named.first_set_index = FirstSetIndex(*ue.acks->multicast, request, *indicator);
  }
  return FindResource(ue, request, plan, slot, choice, &named);
}

bool IsFree(PucchHold hold, uint8_t beam, const SlotState& slot) {
  return slot.pucch.IsFree(hold) && slot.beams.Admits(hold.resource->mask, beam) &&
         (slot.grid.uplink.empty() ||
          !slot.grid.uplink.Taken(hold.resource->mask).Intersects(hold.resource->prbs));
}

[[gnu::flatten]] AckChoice FindAck(const CellTables& cell, const Ue& ue, const AckRequest& request,
                                   SlotRing& ring) {
  AckChoice choice;
  bool pusch_in_the_way = false;
  for (const AckTiming& timing : std::span(request.timing->acks).first(request.timing->ack_count)) {
    const Time time = request.pdsch_slot + timing.slots;
    if (time < std::max(ue.last_ack, request.window.earliest)) continue;
    if (time > request.window.latest) break;
    SlotState& slot = ring[time];
    if (!slot.plans.HasRoomFor(ue.index)) continue;
    if (!ue.plain && !MayAnswerIn(cell, ue, request, timing.slots, ring)) continue;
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

[[gnu::flatten]] UplinkPlan& TakeAck(Ue& ue, const AckChoice& choice, SlotState& slot) {
  ue.last_ack = slot.time;
  return EnterAck(ue, choice, slot);
}

AckChoice FindUnusedAck(const Ue& ue, const AckRequest& request, const SlotRing& ring) {
  for (const AckTiming& timing : std::span(request.timing->acks).first(request.timing->ack_count)) {
    const UplinkPlan* plan = ring[request.pdsch_slot + timing.slots].plans.Find(ue.index);
    const UciDue due = plan != nullptr ? plan->uci : UciDue();
    if (due.ack_bits == 0 ||
        (due.indicator < request.route->pucch_indicators &&
         FirstSetIndex(*ue.acks, request, due.indicator) == due.first_set_index)) {
      return {.outcome = AckChoice::Outcome::kFound, .timing = timing, .due = due};
    }
  }
  return {};
}

PucchHold SpsAckHold(const Ue& ue, int position, const AckTiming& timing, bool sr,
                     SymbolMask allowed) {
  const UciDue due = {.sr = sr, .ack_bits = 1, .sps = static_cast<uint8_t>(position + 1)};
  return HoldFor(ue, due, timing.ready, allowed, 0);
}

void TakeSpsAck(const Ue& ue, const StandingGrant& grant, SlotState& slot) {
  AckChoice choice = {.timing = grant.ack, .due = slot.plans.FindOrAdd(ue.index).uci};
  choice.due.ack_bits = 1;
  choice.due.sps = grant.config->position + 1;
  choice.hold = SpsAckHold(ue, grant.config->position, grant.ack, choice.due.sr, kAllSymbols);
  EnterAck(ue, choice, slot);
}

void DropSpsAck(const Ue& ue, SlotState& slot) {
  UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr || !plan->uci.only_sps()) return;
  slot.pucch.Release(std::exchange(plan->ack_hold, {}));
  --slot.awaited;
  plan->ack_awaited = false;
  plan->ack_ready = {};
  plan->uci.ack_bits = plan->uci.sps = 0;
}

}  // namespace nrsched::mac
