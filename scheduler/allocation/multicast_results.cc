#include "scheduler/allocation/multicast_results.h"

#include <algorithm>
#include <bit>
#include <span>

#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/multicast.h"
#include "scheduler/allocation/processes.h"

namespace nrsched::mac {
namespace {

void Return(Ue& member, MemberState::Place& place, uint32_t processes) {
  member.links.downlink.harq.idle |= place.lent & processes;
  place.lent &= ~processes;
}

void ReturnAll(Ue& group, uint32_t processes) {
  group.group.lent &= ~processes;
  AllMembers(group, [&](Ue& member, MemberState::Place& place) {
    Return(member, place, processes);
    return true;
  });
}

// The member goes on with the block as if it were one of its own, from another configuration.
void HandToMember(CellState& cell, Ue& group, Ue& member, int harq_id) {
  const uint32_t bit = 1U << harq_id;
  MemberState::Place& place = member.member.In(group);
  UeLink& link = member.links.downlink;
  HarqProcess& process = link.harq.processes[harq_id];
  const bool second_ndi = process.second_new_data_indicator;
  process = group.links.downlink.harq.processes[harq_id];
  process.second_new_data_indicator = second_ndi;
  process.route = link.tables->routes.data();
  process.moved = process.mcs_shifted = true;
  process.noticed = (place.refused & bit) != 0 ? 1 : 0;
  place.lent &= ~bit;
  QueueRetransmission(cell, member, Direction::kDownlink, harq_id);
  group.links.downlink.harq.idle |= bit;
  ReturnAll(group, bit);
}

// A member may take long over a block, so the members never hold all processes that are kept for
// groups.
bool LeavesGroupAProcess(const Ue& group, const Ue& member, uint32_t handed) {
  uint32_t kept = member.links.downlink.tables->group_processes;
  if ((kept & handed) == 0) return true;
  AllMembers(group, [&](const Ue& other, const MemberState::Place& place) {
    kept &= other.links.downlink.harq.idle | place.lent;
    return true;
  });
  return (kept & ~handed) != 0;
}

void CountFirstResult(CellState& cell, Ue& group, const HarqProcess& process, bool passed) {
  const Tallies::Account account = cell.links.downlink.tallies.Of(group.account, group.slice);
  account.Add(Tally::kFirstResults);
  if (!passed) account.Add(Tally::kFirstFailures);
  const bool can_matter = process.mcs != (passed ? phy::MaxMcs(process.table) : 0);
  group.links.downlink.state.outer_loop.Update({passed, process.outer_loop_offset_db, can_matter},
                                               group.setup->needs.downlink.bler_target);
}

void ConcludeIfAnswered(CellState& cell, Ue& group, int harq_id) {
  const uint32_t bit = 1U << harq_id;
  int lacking = 0;
  Ue* last = nullptr;
  const bool answered = AllMembers(group, [&](Ue& member, const MemberState::Place& place) {
    if ((place.lent & ~place.received & bit) != 0) {
      ++lacking;
      last = &member;
    }
    return (place.owed & bit) == 0;
  });
  if (!answered) return;
  HarqProcess& process = group.links.downlink.harq.processes[harq_id];
  if (process.transmissions == 1) CountFirstResult(cell, group, process, lacking == 0);
  if (lacking == 0 || process.withdrawn ||
      process.transmissions >= cell.tables.options.downlink.max_transmissions) {
    Finish(cell, group, Direction::kDownlink, harq_id, lacking == 0);
    return ReturnAll(group, bit);
  }
  if (lacking == 1 && Listens(*last) && last->setup->ties.takes_ptp_retransmissions &&
      LeavesGroupAProcess(group, *last, bit)) {
    return HandToMember(cell, group, *last, harq_id);
  }
  // Some member may not know the size, so the MCS index is never a reserved one.
  ++process.noticed;
  process.last_was_reserved = true;
  QueueRetransmission(cell, group, Direction::kDownlink, harq_id);
}

}  // namespace

void NoteMemberAnswer(CellState& cell, Ue& member, int harq_id, MemberAnswer answer) {
  const uint32_t bit = 1U << harq_id;
  for (MemberState::Place& place : member.member.places) {
    if ((place.owed & bit) == 0) continue;
    place.owed &= ~bit;
    if (answer == MemberAnswer::kAck) place.received |= bit;
    if (answer == MemberAnswer::kNack) place.refused |= bit;
    return ConcludeIfAnswered(cell, *place.group, harq_id);
  }
}

void ExcuseMember(CellState& cell, Ue& member, MemberState::Place& place) {
  const uint32_t owed = std::exchange(place.owed, 0);
  Return(member, place, HarqEntity::kAll);
  if (owed == 0) return;
  for (Time time = cell.ring.first(); time <= cell.ring.last(); ++time) {
    UplinkPlan* plan = cell.ring[time].plans.Find(member.index);
    if (plan == nullptr) continue;
    for (AckBit& bit : std::span(plan->acks).first(plan->answers)) {
      if (bit.of_group()) bit.Void();
    }
  }
  for (uint32_t rest = owed; rest != 0; rest &= rest - 1) {
    ConcludeIfAnswered(cell, *place.group, std::countr_zero(rest));
  }
}

Time ReturnProcesses(const CellState& cell, Ue& group) {
  const UeLink& link = group.links.downlink;
  Time next = kFarAhead;
  uint32_t ended = 0;
  for (uint32_t rest = group.group.lent; rest != 0; rest &= rest - 1) {
    const int id = std::countr_zero(rest);
    const HarqProcess& process = link.harq.processes[id];
    // One that waits may be given up in any slot.
    const Time due = (link.harq.idle >> id & 1) == 0
                         ? cell.now + cell.tables.period()
                         : process.dci + process.lead + process.span + kBlindPauseSlots;
    if (due <= cell.now) {
      ended |= 1U << id;
    } else {
      next = std::min(next, due);
    }
  }
  if (ended != 0) ReturnAll(group, ended);
  return next;
}

}  // namespace nrsched::mac
