#include "scheduler/allocation/joint_acks.h"

#include <algorithm>
#include <span>

#include "scheduler/allocation/joint_dcis.h"
#include "scheduler/allocation/pools.h"
#include "scheduler/allocation/reservation.h"

namespace nrsched::mac {
namespace {

// HARQ-ACKs go in the order of their PDSCHs on each cell, and in each pool (TS 38.214 5.1).
Time EarliestAck(const Ue& ue) {
  Time earliest = ue.is_leg() ? ue.leg.last_ack : ue.last_ack;
  if (const Ue* other = OtherPool(ue);
      other != nullptr && !ue.leg.head->connection.applied->ties.pools.out_of_order.downlink) {
    earliest = std::max(earliest, other->leg.last_ack);
  }
  return earliest;
}

// The CCEs that pick the resource are those of the last DCI in the UE's order, and not in ours.
AckRequest AsLastDci(CellState& sp_cell, const OpenDci& own, AckRequest request) {
  int order = own.order();
  for (const OpenDci& other : sp_cell.open_dcis()) {
    if (other.head != own.head || other.ack_slot != own.ack_slot || other.order() <= order ||
        (other.places & own.places) != 0) {
      continue;
    }
    order = other.order();
    request.route = other.route;
    request.first_cce = other.pdcch.first_cce;
  }
  return request;
}

// The plan as it would be without a DCI that is about to schedule one more cell.
void Withdraw(const OpenDci& dci, UplinkPlan& plan) {
  --(dci.several() ? plan.uci.second_dcis : plan.uci.dcis);
  plan.uci.ack_bits -= dci.several() ? plan.second_codebook_width : 1;
}

void PauseUplinksIfStarved(Target target, const Ue& ue) {
  if (!IsStarved(target, ue)) return;
  for (Ue* leg : ue.leg.head->leg.in_use) {
    if (leg == nullptr) continue;
    leg->links.uplink.paused_until = leg->leg.cell->now + leg->leg.cell->tables.period() + 1;
  }
}

// In ticks times symbols of a slot.
Tick DciStart(Target target, const Route& route, const Ue& head) {
  const CellState& sender = route.joint ? *head.leg.cell : target.cell;
  return sender.TickOf(sender.now) * kSymbolsPerSlot +
         Tick{route.space->symbols.start} * TicksPerSlot(sender.tables.numerology);
}

}  // namespace

bool FollowsAssignments(Target target, const Ue& head, const Route& route, const Timing& timing) {
  if (head.leg.last_assignment <= DciStart(target, route, head)) return true;
  return std::ranges::none_of(timing.occasions, [&](const Occasion& occasion) {
    const UplinkPlan* plan = target.SlotOf(occasion).plans.Find(head.index);
    return plan != nullptr && plan->answers > 0;
  });
}

std::optional<int> TakeJointAck(Target target, const AckRequest& first, Grant& grant) {
  Ue& ue = *grant.ue;
  Ue& head = *ue.leg.head;
  CellState& sp_cell = *head.leg.cell;
  if (!sp_cell.HasRoomForDci()) return {};
  OpenDci* joined = grant.route->multi_cell ? FindJoinable(target, ue, *grant.timing) : nullptr;
  const CellTables& sender = grant.route->joint ? sp_cell.tables : target.cell.tables;
  OpenDci own = {
      .head = &head,
      .places = static_cast<uint8_t>(1 << ue.leg.place | (joined != nullptr ? joined->places : 0)),
      .occasion = static_cast<uint8_t>(grant.route->space->symbols.start *
                                       TicksPerSlot(sender.numerology))};
  const Time base = sp_cell.SlotAt(target.cell.TickOf(target.slot.time));
  const Time earliest = std::max(EarliestAck(ue), sp_cell.now + 1);
  bool pusch_in_the_way = false;
  for (const AckTiming& timing : std::span(grant.timing->acks).first(grant.timing->ack_count)) {
    own.ack_slot = base + timing.slots;
    if (own.ack_slot < earliest || own.ack_slot > sp_cell.ring.last() ||
        (joined != nullptr && own.ack_slot != joined->ack_slot)) {
      continue;
    }
    SlotState& slot = sp_cell.ring[own.ack_slot];
    if (!slot.plans.HasRoomFor(head.index) ||
        !MayTransmit(sp_cell.tables, sp_cell.ring, head, slot.time, base)) {
      continue;
    }
    const UplinkPlan* existing = slot.plans.Find(head.index);
    UplinkPlan plan = existing != nullptr ? *existing : UplinkPlan();
    if (plan.pusch_symbols != 0 || plan.pusch_on_leg) {
      pusch_in_the_way = true;
      continue;
    }
    plan.srs_symbols |= SrsSymbolsOfOtherPool(head, slot);
    AckRequest request = AsLastDci(sp_cell, own, first);
    if (joined != nullptr) {
      Withdraw(*joined, plan);
      request.kind = AckBit::kSecond;
    }
    AckChoice choice = {.timing = timing};
    if (!FindAckResource(head, request, plan, slot, choice)) continue;

    UplinkPlan& taken = EnterAck(head, choice, slot);
    taken.acks[taken.answers++] = {
        .process = grant.harq_id, .foreign = ue.is_leg(), .leg = ue.leg.place};
    OpenDci& dci = EnterInDci(target, grant, joined);
    dci.occasion = own.occasion;
    head.leg.last_assignment =
        std::max(head.leg.last_assignment, DciStart(target, *grant.route, head));
    dci.ack_slot = ue.leg.last_ack = slot.time;
    if (!ue.is_leg()) ue.last_ack = slot.time;
    head.leg.last_granted = std::max(head.leg.last_granted, slot.time);
    sp_cell.uplink_frontier = std::max(sp_cell.uplink_frontier, slot.time);
    grant.dai = grant.pucch_resource_indicator = 0;
    grant.feedback_timing_indicator = timing.field;
    return static_cast<int>(target.cell.SlotAt(sp_cell.TickOf(slot.time)) - target.slot.time);
  }
  if (pusch_in_the_way) PauseUplinksIfStarved(target, ue);
  return {};
}

}  // namespace nrsched::mac
