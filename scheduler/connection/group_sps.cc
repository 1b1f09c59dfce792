#include "scheduler/connection/group_sps.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <span>

#include "phy_procs/dci/field_values.h"
#include "phy_procs/tables/resource_allocation.h"
#include "scheduler/allocation/loads.h"
#include "scheduler/allocation/multicast.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/offer.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/ranked_offers.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

constexpr int kRegularArrivals = 3;
constexpr int kPeriodsBetweenActivations = 16;

// Whether its occasions from this slot on would ever meet those of another group of a member.
bool MeetsOtherSps(const Ue& group, Time slot, int slots) {
  const int period = group.setup->ties.sps->period;
  return !AllMembers(group, [&](const Ue& member, const MemberState::Place&) {
    return std::ranges::none_of(member.member.places, [&](const MemberState::Place& place) {
      if (place.group == nullptr || place.group == &group || !place.group->group.sps.active()) {
        return false;
      }
      const GroupSpsState& other = place.group->group.sps;
      const int common = std::gcd(period, place.group->setup->ties.sps->period);
      const Time into = (slot - other.origin) % common;
      return into < other.timing->repetitions || into + slots > common;
    });
  });
}

bool HasRoom(Target target, const Ue& group, const Route* dci, const Timing& timing) {
  return HasRoomForPdus(target, timing) && !MeetsBroadcast(target, group.beam, timing, true) &&
         ListenersTake(group, LoadOf(target, dci, timing, false), true);
}

// The grant of an activation, as for one packet.
bool ShapeActivation(Target target, Ue& group, Grant& grant) {
  const Route& route = group.setup->ties.sps->route;
  const uint32_t bytes = group.group.sps.packet_bytes;
  Offer offer = {.ue = &group, .payload_bytes = bytes + SubheaderBytes(bytes), .whole = true};
  const Reach& reach = target.ReachOf(route);
  if (reach.lead != 0 || target.link().pdcchs.size() == CellLink::kMaxDcis) return false;
  offer.route = &route;
  offer.link = ChooseLink(group.links.downlink.state, route, 1, false);
  offer.link.sinr_db -= kBlindMarginDb;
  offer.timings = std::span(reach.timings).first(1);
  offer.block_bytes = offer.payload_bytes;
  offer.mcs = ShiftedMcs(route.table, offer.link.sinr_db + reach.timings.front().gain_db, 0);
  SizeOffer(offer);
  const Timing& timing = offer.timings.front();
  if (!HasRoom(target, group, &route, timing) ||
      MeetsOtherSps(group, target.slot.time, timing.repetitions) ||
      ShapeNewData(target, offer, FreePrbs(target, group, timing), {offer.needed_prbs}, grant) !=
          Refusal::kNone) {
    return false;
  }
  SettleMcs(target, std::span(&grant, 1));
  return grant.tbs_bits >= 8 * offer.payload_bytes && ReservePdcch(target, grant);
}

void ListActivation(Target target, const Grant& grant) {
  const GroupSpsTables& tables = *grant.ue->setup->ties.sps;
  PdcchPdu& pdu = AddPdcch(target, grant, grant.ue->rnti, tables.rnti);
  FillPrecodingFields(target, grant, pdu.fields);
  phy::SetActivationFields(tables.configurations, tables.index, pdu.fields);
  pdu.payload = phy::Pack(tables.route.layout, pdu.fields);
}

void SendOccasion(Target target, const Grant& grant, bool configured) {
  CellState& cell = target.cell;
  Ue& group = *grant.ue;
  const GroupSpsTables& tables = *group.setup->ties.sps;
  const Timing& timing = *grant.timing;
  const Load load = LoadOf(target, configured ? nullptr : grant.route, timing, false);
  TakePrbs(target, grant);
  NoteInListeners(target, group, timing, load);
  group.links.downlink.last_occasion = load.last;
  for (const Occasion& occasion : timing.occasions) {
    SlotState& slot = target.SlotOf(occasion);
    ++slot.grants.downlink;
    PdschPdu& pdu = slot.pdschs.emplace_back(grant.route->pdsch);
    DciFields unsent;
    FillSharedChannel(grant, occasion, grant.tbs_bits, pdu);
    FillPdsch(target, grant, occasion, unsent, pdu);
    pdu.rnti = group.rnti;
    pdu.scrambling_rnti = tables.rnti;
    pdu.rnti_type = RntiType::kMulticast;
    pdu.configured = configured;
    pdu.harq_id = phy::SemiPersistentHarqProcess(
        {tables.period, 0, tables.processes, tables.first_process}, cell.slot.count());
    pdu.codewords[0].redundancy_version = phy::kRepetitionRvCycle[0][occasion.rv_step];
    if (&occasion != &timing.first()) continue;
    const size_t first = slot.logical_channels.size();
    group.meters.downlink.Hold(0, 0);
    group.dl_buffers.Serve(grant.tbs_bits / 8, 1, &group.meters.downlink, slot.logical_channels);
    pdu.logical_channels = std::span(slot.logical_channels).subspan(first);
  }
  const Tallies::Account account = target.link().tallies.Of(group.account, group.slice);
  account.Add(Tally::kFirstTransmissions);
  account.Add(Tally::kMcsSum, grant.mcs);
  account.Add(Tally::kLayersSum);
  account.Add(Tally::kPrbs, grant.prbs_in_all_slots());
  account.Add(Tally::kAcknowledgedBytes, grant.tbs_bits / 8);
}

bool Activate(Target target, Ue& group) {
  GroupSpsState& state = group.group.sps;
  Grant grant;
  if (!ShapeActivation(target, group, grant)) return false;
  state.origin = target.slot.time;
  state.renewal = state.origin + Time{kPeriodsBetweenActivations} * group.setup->ties.sps->period;
  state.timing = grant.timing;
  state.prbs = grant.placement.prbs;
  state.tbs_bits = grant.tbs_bits;
  state.mcs = grant.mcs;
  ListActivation(target, grant);
  SendOccasion(target, grant, false);
  return true;
}

bool SendBySps(Target target, Ue& group) {
  const GroupSpsState& state = group.group.sps;
  const Route& route = group.setup->ties.sps->route;
  if (!state.prbs.Without(FreePrbs(target, group, *state.timing)).empty() ||
      !HasRoom(target, group, nullptr, *state.timing)) {
    return false;
  }
  SendOccasion(
      target,
      {.ue = &group,
       .route = &route,
       .timing = state.timing,
       .link = {.precoding = group.links.downlink.state.best, .table = route.table},
       .placement = {.prbs = state.prbs, .count = static_cast<uint16_t>(state.prbs.size())},
       .mcs = state.mcs,
       .tbs_bits = state.tbs_bits},
      true);
  return true;
}

}  // namespace

void NoteGroupData(CellState& cell, Ue& group, uint32_t bytes) {
  cell.Wake(group);
  const uint32_t before = group.dl_buffers.queues().front().bytes;
  if (group.setup->ties.sps == nullptr || bytes <= before) return;
  GroupSpsState& state = group.group.sps;
  const int period = group.setup->ties.sps->period;
  const Time interval = cell.now - std::exchange(state.last_arrival, cell.now);
  const bool regular = 4 * std::abs(interval - period) <= period;
  state.regular = regular ? std::min(state.regular + 1, kRegularArrivals) : 0;
  state.packet_bytes = std::min(bytes - before, kMaxPayloadBytes);
  // Until it has been activated, a packet waits for that, for up to a period of the pattern.
  if (state.regular == kRegularArrivals && !state.active()) group.meters.downlink.Hold(0, bytes);
}

Time ReviewGroupSps(CellState& cell, Ue& group) {
  GroupSpsState& state = group.group.sps;
  FlowMeters& meters = group.meters.downlink;
  const int period = group.setup->ties.sps->period;
  const Target target = {cell, Direction::kDownlink, 0, cell.ring[cell.now]};
  const bool wanted = group.dl_buffers.queues().front().bytes > 0 && group.group.has_listeners &&
                      !group.group.by_unicast;
  if (!state.active()) {
    const bool waits = wanted && state.regular == kRegularArrivals &&
                       cell.now <= state.last_arrival + cell.tables.period();
    if (waits && !Activate(target, group)) return cell.now + 1;
    meters.Hold(0, 0);
    if (!waits) return kFarAhead;
  } else if (const Time into = (cell.now - state.origin) % period; into != 0) {
    return cell.now + period - into;
  } else if (wanted && !(cell.now >= state.renewal && Activate(target, group)) &&
             !(state.renewal != kLongAgo && SendBySps(target, group))) {
    meters.Hold(0, 0);
    return cell.now + period;
  }
  meters.Hold(0, SduBytesWithin(UINT32_MAX, state.tbs_bits / 8));
  return cell.now + period;
}

}  // namespace nrsched::mac
