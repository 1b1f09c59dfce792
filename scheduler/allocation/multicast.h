// Grants to a multicast group (TS 38.213 18). The group is a candidate like a UE. Each of its
// blocks borrows one HARQ process from every member that listens.
#pragma once

#include <optional>

#include "scheduler/allocation/grant.h"
#include "scheduler/control/harq_ack.h"

namespace nrsched::mac {

inline bool Listens(const Ue& member) {
  return member.active && member.stage == Stage::kConnected && !member.connection.released &&
         member.connection.applied == member.setup;
}

// Calls `visit(Ue&, MemberState::Place&)` until it returns false; returns whether it never did.
template <class Visit>
bool AllMembers(const Ue& group, Visit visit) {
  for (Ue* member = group.group.members; member != nullptr;) {
    MemberState::Place& place = member->member.In(group);
    Ue* next = place.next;
    if (!visit(*member, place)) return false;
    member = next;
  }
  return true;
}

template <class Visit>
bool AllListeners(const Ue& group, Visit visit) {
  return AllMembers(group, [&](Ue& member, MemberState::Place& place) {
    return !Listens(member) || visit(member, place);
  });
}

// Whether the slots have an occasion of the SPS of one of the member's groups.
bool MeetsGroupSps(const Ue& member, Time first, Time last, const Ue* but = nullptr);

constexpr bool IsForAll(RntiType type) { return type != RntiType::kRa && type != RntiType::kMsgB; }

// TS 38.214 5.1: a PDSCH of broadcast or multicast shares no symbol with another one for all UEs on
// its beam, nor, if it has a G-RNTI, with the beam's SS/PBCH block.
bool MeetsBroadcast(Target target, uint8_t beam, const Timing& timing, bool g_rnti);

// Whether every listener can take a PDSCH of the group, beside its others.
bool ListenersTake(const Ue& group, const Load& load, bool by_sps);
void NoteInListeners(Target target, const Ue& group, const Timing& timing, const Load& load);

// The parts of ties.h.
bool GroupAdmits(Target target, const Ue& group);
bool MemberAdmits(Target target, const Ue& member);
Refusal AcceptForGroup(Target target, Grant& grant);
bool FitsBesideGroups(Target target, const Grant& grant);
std::optional<int> TakeGroupAcks(Target target, const AckRequest& request, Grant& grant);
void NoteGroupGrant(Target target, const Grant& grant, const Load& load);
void FinishGroupGrant(Target target, const Grant& grant);

}  // namespace nrsched::mac
