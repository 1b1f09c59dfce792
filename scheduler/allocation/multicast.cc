#include "scheduler/allocation/multicast.h"

#include <algorithm>
#include <bit>
#include <span>

#include "phy_procs/uci/dai.h"
#include "scheduler/allocation/loads.h"
#include "scheduler/allocation/processes.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/control/availability.h"

namespace nrsched::mac {
namespace {

// The multicast formats name 16 processes. Own choice: the lowest two stay with unicast.
constexpr uint32_t kProcessesForGroups = 0xfffc;

bool SharesSlot(const Ue& member, const Load& own, const Load& other) {
  return member.setup->ties.shares_slot_with_group && own.dci != kLongAgo &&
         MayShareSlot(own, other, false) && (own.symbols.mask() & other.symbols.mask()) != 0;
}

uint32_t ProcessesToLend(const Ue& member, const MemberState::Place& place) {
  const UeLink& link = member.links.downlink;
  return (link.harq.idle & (link.harq.usable | link.tables->group_processes)) | place.lent;
}

// Own choice: one that is kept for groups, or else the highest, which unicast takes last.
int ProcessForGroup(const Ue& group) {
  uint32_t free = kProcessesForGroups & ~group.group.lent;
  uint32_t kept = 0;
  AllListeners(group, [&](const Ue& member, const MemberState::Place& place) {
    free &= ProcessesToLend(member, place);
    kept |= member.links.downlink.tables->group_processes;
    return true;
  });
  return std::bit_width((free & kept) != 0 ? free & kept : free) - 1;
}

// The resource with one more bit of the group. A unicast DCI has the say in it, if there is any.
bool FindMemberAck(const Ue& member, const AckRequest& request, int indicator, SlotState& slot,
                   AckChoice& choice) {
  const UplinkPlan* plan = slot.plans.Find(member.index);
  return FindAckResource(member, request, plan != nullptr ? *plan : UplinkPlan(), slot, choice,
                         indicator);
}

// Holds a resource for each listener in turn, so that no two get the same, and lets go again.
bool ListenersFindAcks(CellState& cell, const Ue& group, const AckRequest& request,
                       const AckTiming& timing, int indicator, SlotState& slot) {
  std::vector<std::pair<PucchHold, PucchHold>>& changes = cell.hold_changes;
  const auto change = [&](PucchHold from, PucchHold to) {
    if (from.resource != nullptr) slot.pucch.Release(from);
    if (to.resource != nullptr) slot.pucch.Take(to);
  };
  size_t plans = slot.plans.all().size();
  const bool found = AllListeners(group, [&](const Ue& member, const MemberState::Place&) {
    const UplinkPlan* plan = slot.plans.Find(member.index);
    AckChoice choice = {.timing = timing};
    if ((plan == nullptr && ++plans > slot.plans.capacity()) ||
        !FindMemberAck(member, request, indicator, slot, choice)) {
      return false;
    }
    const PucchHold held = plan != nullptr ? plan->ack_hold : PucchHold();
    if (held == choice.hold) return true;
    change(held, choice.hold);
    changes.emplace_back(held, choice.hold);
    return true;
  });
  for (; !changes.empty(); changes.pop_back()) change(changes.back().second, changes.back().first);
  return found;
}

// Whether the slot can have a HARQ-ACK of every listener, each with the group's `dcis` so far.
bool ListenersMayAnswer(Target target, const Ue& group, const SlotState& slot, int dcis) {
  return AllListeners(group, [&](Ue& member, const MemberState::Place&) {
    const UplinkPlan* plan = slot.plans.Find(member.index);
    if (plan != nullptr && plan->pusch_symbols != 0) {
      if (IsStarved(target, group)) {
        member.links.uplink.paused_until = target.cell.now + target.cell.tables.period() + 1;
      }
      return false;
    }
    return (plan != nullptr ? plan->uci.second_dcis : 0) == dcis && slot.time >= member.last_ack &&
           MayTransmit(target.cell.tables, target.cell.ring, member, slot.time, target.slot.time);
  });
}

// Retransmissions go before all that is ranked, so one member's could take every slot.
void PauseRetransmissions(const Target& target, const Ue& group) {
  AllListeners(group, [&](Ue& member, const MemberState::Place&) {
    UeLink& link = member.links.downlink;
    if (link.harq.failed != 0) link.paused_until = std::max(link.paused_until, target.cell.now + 2);
    return true;
  });
}

}  // namespace

bool MeetsGroupSps(const Ue& member, Time first, Time last, const Ue* but) {
  return std::ranges::any_of(member.member.places, [&](const MemberState::Place& place) {
    if (place.group == nullptr || place.group == but || !place.group->group.sps.active())
      return false;
    const GroupSpsState& sps = place.group->group.sps;
    const int period = place.group->setup->ties.sps->period;
    const Time into = (first - sps.origin) % period;
    return into < sps.timing->repetitions || into + last - first >= period;
  });
}

bool MeetsBroadcast(Target target, uint8_t beam, const Timing& timing, bool g_rnti) {
  return std::ranges::any_of(timing.occasions, [&](const Occasion& occasion) {
    const SlotState& slot = target.SlotOf(occasion);
    const auto meets = [&](const auto& pdu) {
      return pdu.ssb_index == beam && (pdu.symbols.mask() & occasion.mask) != 0;
    };
    const int lead = target.lead + occasion.slot_offset;
    return (g_rnti && std::ranges::any_of(slot.ssbs, meets)) ||
           std::ranges::any_of(
               slot.broadcasts,
               [&](const BroadcastPdu& pdu) { return IsForAll(pdu.rnti_type) && meets(pdu); }) ||
           (slot.broadcast_symbols & occasion.mask) != 0 ||
           (lead > 0 && lead <= kMaxLead && (target.cell.band_wanted >> lead & 1) != 0);
  });
}

bool ListenersTake(const Ue& group, const Load& load, bool by_sps) {
  return AllListeners(group, [&](const Ue& member, const MemberState::Place&) {
    const Load& unicast = member.leg.loads.downlink;
    return !IsHeld(member, member.leg.cell->now) && Follows(load, member.member.load) &&
           (Follows(load, unicast) || SharesSlot(member, load, unicast)) &&
           !MeetsGroupSps(member, load.first, load.last, by_sps ? &group : nullptr);
  });
}

void NoteInListeners(Target target, const Ue& group, const Timing& timing, const Load& load) {
  for (const Occasion& occasion : timing.occasions) {
    target.SlotOf(occasion).multicast_symbols |= occasion.mask;
  }
  AllListeners(group, [&](Ue& member, const MemberState::Place&) {
    member.member.load = load;
    member.leg.last_granted = std::max(member.leg.last_granted, load.last);
    return true;
  });
}

bool GroupAdmits(Target target, const Ue& group) {
  const Time time = target.slot.time;
  bool any = false;
  const bool free = AllListeners(group, [&](const Ue& member, const MemberState::Place&) {
    any = true;
    const bool shares = member.setup->ties.shares_slot_with_group;
    return member.member.load.last < time &&
           member.leg.loads.downlink.last < time + (shares ? 1 : 0) &&
           !MeetsGroupSps(member, time, time);
  });
  if (!free && IsStarved(target, group)) PauseRetransmissions(target, group);
  return free && any;
}

bool MemberAdmits(Target target, const Ue& member) {
  const Time time = target.slot.time;
  return member.member.load.last < time + (member.setup->ties.shares_slot_with_group ? 1 : 0) &&
         !MeetsGroupSps(member, time, time);
}

Refusal AcceptForGroup(Target target, Grant& grant) {
  const Ue& group = *grant.ue;
  const int symbols = group.group.shares_slots ? grant.timing->length : kSymbolsPerSlot;
  if (!ListenersTake(group, LoadOf(target, grant), false) ||
      (!grant.new_data && grant.tbs_bits > group.group.peak_bits * symbols)) {
    return Refusal::kPrbs;
  }
  if (grant.new_data) {
    const int id = ProcessForGroup(group);
    if (id == kNoFreeProcess) return Refusal::kHarq;
    grant.harq_id = id;
    return Refusal::kNone;
  }
  // One that has joined since hears the retransmission too.
  return AllListeners(group,
                      [&](const Ue& member, const MemberState::Place& place) {
                        return (ProcessesToLend(member, place) >> grant.harq_id & 1) != 0;
                      })
             ? Refusal::kNone
             : Refusal::kHarq;
}

bool FitsBesideGroups(Target target, const Grant& grant) {
  const Ue& member = *grant.ue;
  const Load own = LoadOf(target, grant);
  if (member.setup->ties.shares_slot_with_group && !grant.new_data &&
      grant.tbs_bits > member.links.downlink.tables->peak_bits_per_symbol * grant.timing->length) {
    return false;
  }
  return (Follows(own, member.member.load) || SharesSlot(member, own, member.member.load)) &&
         !MeetsGroupSps(member, own.first, own.last);
}

std::optional<int> TakeGroupAcks(Target target, const AckRequest& first, Grant& grant) {
  CellState& cell = target.cell;
  Ue& group = *grant.ue;
  grant.dai = grant.pucch_resource_indicator = grant.feedback_timing_indicator = 0;
  if (!HasFeedback(group.links.downlink, grant.harq_id)) return 0;
  AckRequest request = first;
  request.kind = AckBit::kSecond;
  for (const AckTiming& timing : std::span(grant.timing->acks).first(grant.timing->ack_count)) {
    SlotState& slot = cell.ring[target.slot.time + timing.slots];
    const int earlier = slot.time == group.last_ack ? group.group.dcis_in_last_ack : 0;
    if (slot.time < group.last_ack || !ListenersMayAnswer(target, group, slot, earlier)) continue;
    for (int indicator = 0; indicator < grant.route->pucch_indicators; ++indicator) {
      if (!ListenersFindAcks(cell, group, request, timing, indicator, slot)) continue;
      AllListeners(group, [&](Ue& member, MemberState::Place& place) {
        AckChoice choice = {.timing = timing};
        FindMemberAck(member, request, indicator, slot, choice);
        UplinkPlan& plan = TakeAck(member, choice, slot);
        plan.acks[plan.answers++] = {.process = grant.harq_id,
                                     .kind = AckBit::kSecond,
                                     .foreign = true,
                                     .position = choice.position};
        place.owed |= 1U << grant.harq_id;
        return true;
      });
      group.last_ack = slot.time;
      group.group.dcis_in_last_ack = earlier + 1;
      cell.uplink_frontier = std::max(cell.uplink_frontier, slot.time);
      grant.dai = phy::DownlinkDai(earlier + 1);
      grant.pucch_resource_indicator = indicator;
      grant.feedback_timing_indicator = timing.field;
      return timing.slots;
    }
  }
  return {};
}

void NoteGroupGrant(Target target, const Grant& grant, const Load& load) {
  Ue& group = *grant.ue;
  const uint32_t bit = 1U << grant.harq_id;
  NoteInListeners(target, group, *grant.timing, load);
  group.group.lent |= bit;
  AllListeners(group, [&](Ue& member, MemberState::Place& place) {
    UeLink& link = member.links.downlink;
    if ((place.lent & bit) == 0) {
      place.received &= ~bit;
      place.refused &= ~bit;
    }
    place.lent |= bit;
    link.harq.idle &= ~bit;
    return true;
  });
}

void FinishGroupGrant(Target target, const Grant& grant) {
  const Ue& group = *grant.ue;
  const HarqProcess& sent = group.links.downlink.harq.processes[grant.harq_id];
  AllListeners(group, [&](Ue& member, const MemberState::Place&) {
    // The next unicast block toggles this NDI (TS 38.321 5.3.1).
    UeLink& link = member.links.downlink;
    HarqProcess& own = link.harq.processes[grant.harq_id];
    own = {.route = link.tables->routes.data(),
           .dci = sent.dci,
           .new_data_indicator = sent.new_data_indicator,
           .second_new_data_indicator = own.second_new_data_indicator,
           .lead = sent.lead,
           .span = sent.span};
    return true;
  });
  target.cell.Wake(group);
}

}  // namespace nrsched::mac
