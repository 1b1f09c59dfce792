#include "scheduler/allocation/ties.h"

#include <algorithm>

#include "scheduler/allocation/joint_acks.h"
#include "scheduler/allocation/joint_dcis.h"
#include "scheduler/allocation/leg_uplink.h"
#include "scheduler/allocation/loads.h"
#include "scheduler/allocation/multicast.h"
#include "scheduler/allocation/pools.h"
#include "scheduler/control/availability.h"

namespace nrsched::mac {
namespace {

// A leg stands and falls with its head, and has no new data while the configuration is in doubt.
bool HeadAdmits(const Ue& head, bool new_data) {
  return head.stage == Stage::kConnected && !IsHeld(head, head.leg.cell->now) &&
         !head.connection.released && (!new_data || head.connection.applied == head.setup);
}

void NoteInHead(Target target, const Ue& ue, Time last) {
  Ue& head = *ue.leg.head;
  const Time in_head = head.leg.cell->SlotAt(target.cell.TickOf(last + 1) - 1);
  head.leg.last_granted = std::max(head.leg.last_granted, in_head);
}

// The policy then weighs what the UE gets on all its legs together.
void ShareAverage(Target target, const Grant& grant) {
  for (Ue* other : grant.ue->leg.head->leg.in_use) {
    if (other == nullptr || other == grant.ue) continue;
    other->leg.cell->links[target.direction].candidates.AddToAverage(*other, grant.tbs_bits);
  }
}

}  // namespace

[[gnu::noinline]] bool TiesAdmit(Target target, const Ue& ue, const HarqProcess* process) {
  if (ue.is_group()) return GroupAdmits(target, ue);
  if (target.downlink() && ue.is_member() && !MemberAdmits(target, ue)) return false;
  if (!ue.is_leg()) return true;
  if (!HeadAdmits(*ue.leg.head, process == nullptr)) return false;
  // Its PDSCHs then come with those of the head.
  return process != nullptr || !target.downlink() || !IsSecondPool(ue) ||
         !PoolsOverlap(*ue.leg.head);
}

[[gnu::noinline]] std::optional<PuschUci> TiedUci(Target target, const Ue& ue, const Route& route,
                                                  const Timing& timing) {
  if (route.multi_cell && !HasJointRow(target, ue, timing)) return std::nullopt;
  if (target.downlink()) {
    if (!ue.is_group() || !MeetsBroadcast(target, ue.beam, timing, true)) return PuschUci();
    if ((target.slot.broadcast_symbols & timing.first().mask) != 0)
      target.cell.group_met_mtch = target.cell.now;
    return std::nullopt;
  }
  if (const Ue* other = OtherPool(ue); other != nullptr && !EndsBeforeSrs(target, *other, timing)) {
    return std::nullopt;
  }
  if (ue.leg.head == &ue && !timing.standing && !FollowsAssignments(target, ue, route, timing))
    return std::nullopt;
  const std::optional<PuschUci> own =
      UciOnPusch(ue, route, timing, target.slot.time, target.cell.ring);
  return own && ue.is_leg() ? LegUci(target, ue, timing) : own;
}

[[gnu::noinline]] Refusal AcceptTied(Target target, Grant& grant) {
  const Ue& ue = *grant.ue;
  if (ue.is_group()) return AcceptForGroup(target, grant);
  if (target.downlink() && ue.is_member() && !FitsBesideGroups(target, grant))
    return Refusal::kPrbs;
  const Ue* other = OtherPool(ue);
  return other == nullptr || FitsBesidePool(target, grant, *other) ? Refusal::kNone
                                                                   : Refusal::kPrbs;
}

[[gnu::noinline]] std::optional<int> TakeTiedAck(Target target, const AckRequest& request,
                                                 Grant& grant) {
  return grant.ue->is_group() ? TakeGroupAcks(target, request, grant)
                              : TakeJointAck(target, request, grant);
}

[[gnu::noinline]] void NoteTiedGrant(Target target, const Grant& grant) {
  Ue& ue = *grant.ue;
  const Load load = ue.leg.loads[target.direction] = LoadOf(target, grant);
  if (ue.is_group()) return NoteGroupGrant(target, grant, load);
  if (!ue.is_leg()) return;
  NoteInHead(target, ue, load.last);
  if (target.downlink()) {
    ue.leg.spoiled &= ~(1U << grant.harq_id);
  } else {
    KeepUciOffLeg(target, ue);
  }
}

[[gnu::noinline]] uint32_t TiedMaxTbsBits(Target target, const Grant& grant) {
  const Ue& ue = *grant.ue;
  const LinkTables& link = *ue.links[target.direction].tables;
  const uint32_t most = MaxTbsBits(link, *grant.timing);
  // Blocks that can share a slot each keep to their part of the carrier, and of the layers.
  const auto part = [&](uint64_t bits, int layers, int all_layers) {
    return static_cast<uint32_t>(bits * grant.placement.count * layers /
                                 target.cell.tables.carrier_prbs[target.direction] / all_layers);
  };
  const int length = grant.timing->length;
  if (ue.is_group()) {
    return ue.group.shares_slots ? part(ue.group.peak_bits * length, 1, 1)
                                 : ue.group.peak_bits * kSymbolsPerSlot;
  }
  if (target.downlink() && ue.is_member() && ue.setup->ties.shares_slot_with_group) {
    return part(link.peak_bits_per_symbol * length, 1, 1);
  }
  if (OtherPool(ue) == nullptr) return most;
  const int all_layers = target.downlink() ? link.routes.front().max_layers : 1;
  return part(most, target.downlink() ? grant.link.precoding.layers : 1, all_layers);
}

[[gnu::noinline]] void FinishTiedGrant(Target target, const Grant& grant) {
  Ue& ue = *grant.ue;
  if (ue.is_group()) return FinishGroupGrant(target, grant);
  if (ue.leg.head == nullptr) return;
  if (grant.pdcch.prbs != nullptr) HandOverDci(target, grant);
  if (grant.new_data) ShareAverage(target, grant);
  // It may be time to sound the cell.
  if (ue.setup->ties.switching != nullptr) target.cell.Wake(ue);
}

}  // namespace nrsched::mac
