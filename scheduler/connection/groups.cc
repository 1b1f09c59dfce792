#include "scheduler/connection/groups.h"

#include <algorithm>
#include <limits>

#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/multicast.h"
#include "scheduler/allocation/multicast_results.h"
#include "scheduler/allocation/processes.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/connection/group_sps.h"
#include "scheduler/connection/tables_in_use.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// Own choices. While a group has data, its link is taken from its members' this often.
constexpr int kMeasureMs = 2;
// Unicast must be this much cheaper to take over, and multicast to take over again.
constexpr float kChangeMerit = 1.2F;
// Bytes are copied for unicast until a member has so many slots of its own rate waiting.
constexpr float kCopiedSlots = 4;
// A member that has taken no copy for so long holds up the others, so multicast takes over.
constexpr int kStallMs = 20;

void StartGroup(CellState& cell, Ue& group, const GroupMembership& membership) {
  const UeSetup& setup = *membership.group;
  const UeTables& tables = setup.bwps.front();
  group = {.index = membership.index,
           .account = membership.index,
           .rnti = setup.rnti,
           .cell = setup.cell,
           .active = true,
           .tied = true,
           .role = Role::kGroup,
           .beam = tables.beam,
           .setup = &setup,
           .start = cell.now,
           .ul_buffers = UplinkBuffers(setup.flows.uplink),
           .leg = {.cell = &cell}};
  group.connection.applied = &setup;
  group.links.downlink.state =
      UnmeasuredDownlink(cell.tables.dl_ports, cell.tables.coverage_sinr_db);
  group.links.downlink.resting.since = cell.links.downlink.candidates.now();
  cell.StartTallies(group.index);
  cell.ue_by_rnti[static_cast<size_t>(group.rnti)] = group.index;
  PointAt(group, tables);
  UseFlows(cell, group);
  // Its data may have to wait for SPS.
  group.metered.downlink |= setup.ties.sps != nullptr;
}

void EndGroup(CellState& cell, Ue& group) {
  for (Time time = cell.now + 1; time <= group.links.downlink.last_occasion; ++time) {
    std::erase_if(cell.ring[time].pdschs,
                  [&](const PdschPdu& pdu) { return pdu.rnti == group.rnti; });
  }
  Forget(cell, group);
  cell.ue_by_rnti[static_cast<size_t>(group.rnti)] = kNoUe;
  group.tables = nullptr;
  group.role = Role::kUe;
}

void Leave(CellState& cell, Ue& member, MemberState::Place& place) {
  Ue& group = *place.group;
  Ue** link = &group.group.members;
  while (*link != &member) link = &(*link)->member.In(group).next;
  *link = place.next;
  place = {};
  if (group.group.members == nullptr) EndGroup(cell, group);
}

// The UE still takes the PDSCHs that it has been told of, and answers them.
void StopListening(CellState& cell, Ue& member) {
  UeLink& link = member.links.downlink;
  for (MemberState::Place& place : member.member.places) {
    if (place.group == nullptr) continue;
    if (place.lent != 0) {
      link.paused_until = std::max(member.last_ack, member.member.load.last + kBlindPauseSlots) + 1;
    }
    ExcuseMember(cell, member, place);
    cell.Wake(*place.group);
  }
  link.last_occasion = std::max(link.last_occasion, member.member.load.last);
  member.member.listens = false;
}

// In bytes. The slowest member sets the pace, so that no buffer grows without bound.
float RoomForCopies(const Ue& group) {
  float bytes = std::numeric_limits<float>::max();
  AllListeners(group, [&](const Ue& member, const MemberState::Place& place) {
    const UeLink& link = member.links.downlink;
    const Route& route = link.tables->routes.front();
    const float bits = BitsPerRe(ChooseLink(link.state, route, route.max_layers, false)) *
                       static_cast<float>(route.res_per_slot);
    const Queue& own = *std::ranges::find(member.dl_buffers.queues(), place.ptp_lcid, &Queue::id);
    bytes = std::min(bytes, kCopiedSlots * bits / 8 - static_cast<float>(own.bytes));
    return true;
  });
  return bytes;
}

// The weakest listener sets the SINR. The group's precoder gives none of them any gain.
void MeasureGroup(CellState& cell, Ue& group) {
  GroupState& state = group.group;
  LinkState& link = group.links.downlink.state;
  const float beam_gain_db = CountDb(std::min(cell.tables.dl_ports, 4)) / 2;
  float sinr_db = std::numeric_limits<float>::max();
  float pdcch_db = sinr_db;
  float unicast_res = 0;
  bool has_ptp = true;
  state.peak_bits = UINT32_MAX;
  state.shares_slots = false;
  AllListeners(group, [&](const Ue& member, const MemberState::Place& place) {
    const UeLink& own = member.links.downlink;
    const Route& route = own.tables->routes.front();
    const float lost_db = own.state.measured ? own.state.beam_gain_db + beam_gain_db : 0;
    sinr_db = std::min(sinr_db, own.state.single_layer.sinr_db - lost_db);
    pdcch_db = std::min(pdcch_db, PdcchSinrDb(member));
    unicast_res += 1 / BitsPerRe(ChooseLink(own.state, route, route.max_layers, false));
    has_ptp &= place.ptp_lcid != 0;
    state.peak_bits = std::min(state.peak_bits, own.tables->peak_bits_per_symbol);
    state.shares_slots |= member.setup->ties.shares_slot_with_group;
    return true;
  });
  state.measured = cell.now;
  state.has_listeners = unicast_res > 0;
  if (!state.has_listeners) return;
  link.best.sinr_db = link.single_layer.sinr_db = sinr_db;
  group.pdcch_offset_db = pdcch_db - PdcchSinrDb(link);
  cell.links.downlink.candidates.RefreshRate(group);

  const float group_res =
      1 / BitsPerRe(ChooseLink(link, group.links.downlink.routes.front(), 1, false));
  if (has_ptp && RoomForCopies(group) >= 1) state.had_room = cell.now;
  const bool flows = has_ptp && cell.now < state.had_room + cell.tables.SlotsIn(kStallMs);
  state.by_unicast = flows && (state.by_unicast ? unicast_res < group_res * kChangeMerit
                                                : unicast_res * kChangeMerit < group_res);
}

void CopyForUnicast(CellState& cell, Ue& group) {
  const Queue queue = group.dl_buffers.queues().front();
  const float bytes = std::min(static_cast<float>(queue.bytes), RoomForCopies(group));
  if (bytes < 1 || cell.unicast_copies.size() == cell.unicast_copies.capacity()) return;
  const uint32_t copied = std::min(static_cast<uint32_t>(bytes), queue.bytes);
  cell.unicast_copies.push_back({group.rnti, copied});
  group.group.had_room = cell.now;
  group.dl_buffers.Set(queue.id, queue.bytes - copied, queue.oldest_us);
  AllMembers(group, [&](Ue& member, const MemberState::Place& place) {
    member.dl_buffers.Add(place.ptp_lcid, copied, queue.oldest_us);
    RefreshBacklog(cell, member, Direction::kDownlink);
    return true;
  });
}

}  // namespace

void JoinGroups(CellState& cell, Ue& ue) {
  const std::vector<GroupMembership>& groups = ue.setup->ties.groups;
  if (!ue.is_member() && groups.empty()) return;
  StopListening(cell, ue);
  for (MemberState::Place& place : ue.member.places) {
    if (place.group != nullptr &&
        std::ranges::count(groups, place.group->index, &GroupMembership::index) == 0) {
      Leave(cell, ue, place);
    }
  }
  for (const GroupMembership& membership : groups) {
    Ue& group = cell.ues[membership.index];
    if (!group.is_group()) StartGroup(cell, group, membership);
    auto* place = std::ranges::find(ue.member.places, &group, &MemberState::Place::group);
    if (place == ue.member.places.end()) {
      place = std::ranges::find(ue.member.places, nullptr, &MemberState::Place::group);
      *place = {.group = &group, .next = std::exchange(group.group.members, &ue)};
    }
    place->ptp_lcid = membership.ptp_lcid;
  }
  ue.role = groups.empty() ? Role::kUe : Role::kMember;
  ue.tied = ue.is_member() || ue.leg.head != nullptr;
}

void LeaveGroups(CellState& cell, Ue& ue) {
  StopListening(cell, ue);
  for (MemberState::Place& place : ue.member.places) {
    if (place.group != nullptr) Leave(cell, ue, place);
  }
}

void FollowMember(CellState& cell, Ue& member) {
  if (member.member.listens == Listens(member)) return;
  if (member.member.listens) return StopListening(cell, member);
  member.member.listens = true;
  for (const MemberState::Place& place : member.member.places) {
    if (place.group == nullptr) continue;
    place.group->group.sps.renewal = kLongAgo;
    MeasureGroup(cell, *place.group);
    cell.Wake(*place.group);
  }
}

Time ReviewGroup(CellState& cell, Ue& group) {
  GroupState& state = group.group;
  Time next = ReturnProcesses(cell, group);
  const auto has_data = [&] { return group.dl_buffers.queues().front().bytes > 0; };
  const int interval = cell.tables.SlotsIn(kMeasureMs);
  if (has_data() && cell.now >= state.measured + interval) MeasureGroup(cell, group);
  if (has_data() && state.has_listeners && state.by_unicast) CopyForUnicast(cell, group);
  if (group.setup->ties.sps != nullptr) next = std::min(next, ReviewGroupSps(cell, group));
  group.ranked = state.has_listeners && !state.by_unicast;
  RefreshBacklog(cell, group, Direction::kDownlink);
  if (!has_data()) return next;
  return std::min(next, state.by_unicast ? cell.now + 1 : state.measured + interval);
}

}  // namespace nrsched::mac
