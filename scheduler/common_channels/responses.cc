#include "scheduler/common_channels/responses.h"

#include <algorithm>
#include <array>

#include "phy_procs/prach/rar_grant.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

// With their subheaders (TS 38.321 6.1.5, 6.1.5a, 6.2.3 and 6.2.3a).
constexpr uint32_t kBackoffBytes = 1;
constexpr uint32_t kRarBytes = 8;
constexpr uint32_t kSuccessRarBytes = 12;
// 0 dB in Tables 8.2-2 and 7.2.1-1 of TS 38.213.
constexpr uint8_t kRarTpc = 3;
constexpr uint8_t kSuccessRarTpc = 1;
// Own choices.
constexpr size_t kMaxPerPdsch = 8;
constexpr float kMsg3MarginDb = 2;

uint32_t BytesOf(const Access& access) { return access.success ? kSuccessRarBytes : kRarBytes; }

// Own choice: new Msg3s take at most half of a slot's grants and resource blocks, so that no flood
// of preambles can starve connected UEs.
bool IsWithinShare(const CellState& cell, const SlotState& slot, const Timing& timing, int prbs) {
  return slot.msg3s == 0 || (2 * (slot.msg3s + 1) <= cell.tables.options.uplink.max_grants &&
                             2 * (slot.msg3_prbs + prbs) <= timing.usable.size());
}

// From the first with enough repetitions on; if none has, those with the most.
std::span<const RandomAccessTables::Msg3> RepeatedMsg3s(const RandomAccessTables& tables, Time slot,
                                                        std::optional<float> sinr_db) {
  const std::span<const RandomAccessTables::Msg3> all = tables.repeated_msg3s[slot];
  return {std::ranges::find_if(all,
                               [&](const RandomAccessTables::Msg3& msg3) {
                                 const auto [mcs, prbs] = msg3.sizes[0];
                                 if (msg3.timing.gain_db == all.back().timing.gain_db) return true;
                                 return sinr_db && prbs > 0 &&
                                        *sinr_db - CountDb(prbs) + msg3.timing.gain_db >=
                                            phy::RequiredSinrDb(tables.msg3_route.table, mcs) +
                                                kMsg3MarginDb;
                               }),
          all.end()};
}

uint8_t RarMcsField(const Route& route, const Timing& timing, uint8_t mcs) {
  if (route.listed_mcs.empty()) return mcs;
  const auto place = std::ranges::find(route.listed_mcs, mcs) - route.listed_mcs.begin();
  return phy::RepeatedMsg3RarMcs(timing.msg3_codepoint, static_cast<int>(place));
}

bool GrantMsg3(Target response, const Access& access, RandomAccessResponse& entry) {
  CellState& cell = response.cell;
  const RandomAccessTables& tables = *cell.common.random_access;
  const Route& route = access.repeats ? tables.repeated_msg3_route : tables.msg3_route;
  Ue& ue = *access.ue;
  for (const RandomAccessTables::Msg3& msg3 :
       access.repeats ? RepeatedMsg3s(tables, response.slot.time, access.sinr_db)
                      : tables.msg3s[response.slot.time]) {
    const int lead = response.lead + msg3.lead;
    const Target target = {cell, Direction::kUplink, lead, cell.ring[cell.now + lead]};
    const auto [mcs, prbs] = msg3.sizes[access.two_step ? 1 : 0];
    if (prbs == 0 || !IsWithinShare(cell, target.slot, msg3.timing, prbs)) continue;
    Grant grant = {
        .ue = &ue,
        .route = &route,
        .timing = &msg3.timing,
        .link = {.precoding = ue.links.uplink.state.best, .table = route.table},
        .placement = PlaceExactly(route.frequency, FreePrbs(target, ue, msg3.timing), prbs),
        .mcs = mcs,
        .tbs_bits = phy::TransportBlockSize(
            {phy::LookUpMcs(route.table, mcs), 1, msg3.timing.tbs_res}, prbs),
        .data_res = static_cast<uint32_t>(msg3.timing.data_res * prbs)};
    if (grant.placement.count == 0 || Reserve(target, grant) != Refusal::kNone) continue;
    Issue(target, grant);
    ue.links.uplink.harq.processes[0].route =
        access.repeats ? &tables.repeated_msg3_retransmission : tables.msg3_retransmission;
    ++target.slot.msg3s;
    target.slot.msg3_prbs += prbs;
    entry.ul_grant = phy::PackRarGrant({.frequency_resource_allocation =
                                            static_cast<uint16_t>(grant.placement.field),
                                        .time_resource_allocation = msg3.timing.row,
                                        .mcs = RarMcsField(route, msg3.timing, mcs),
                                        .tpc_command = kRarTpc})
                         .value_or(0);
    return true;
  }
  return false;
}

bool GrantAck(Target response, const Access& access, RandomAccessResponse& entry) {
  CellState& cell = response.cell;
  Ue& ue = *access.ue;
  const std::vector<PucchTables>& resources = ue.acks->sets[0];
  for (const RandomAccessTables::MsgBAck& ack :
       cell.common.random_access->msg_b_acks[response.slot.time]) {
    SlotState& slot = cell.ring[response.slot.time + ack.lead];
    if (!slot.plans.HasRoomFor(ue.index) || slot.plans.Find(ue.index) != nullptr) continue;
    const auto free = std::ranges::find_if(resources, [&](const PucchTables& resource) {
      return IsFree(PucchHold::Of(resource, 1, false), ue.beam, slot);
    });
    if (free == resources.end()) continue;
    HarqEntity& harq = ue.links.downlink.harq;
    harq.idle &= ~1U;
    // It has no retransmission by HARQ.
    harq.processes[0] = {.transmissions = UINT8_MAX};
    TakeAck(ue, {.due = {.ack_bits = 1, .dcis = 1}, .hold = PucchHold::Of(*free, 1, false)}, slot)
        .answers = 1;
    cell.uplink_frontier = std::max(cell.uplink_frontier, slot.time);
    entry.tpc_command = kSuccessRarTpc;
    entry.harq_feedback_timing_indicator = ack.indicator;
    entry.pucch_resource_indicator = free - resources.begin();
    return true;
  }
  return false;
}

}  // namespace

bool Respond(CellState& cell, Broadcaster& broadcaster, std::span<Access> accesses,
             std::optional<uint8_t> backoff_indicator) {
  const RandomAccessTables& tables = *cell.common.random_access;
  const Access& first = accesses.front();
  const BroadcastRoute& route = tables.responses[first.two_step ? 1 : 0];
  const Target target = broadcaster.TargetOf(route);
  std::vector<RandomAccessResponse>& entries = target.slot.responses;

  std::array<Access*, kMaxPerPdsch> group{};
  size_t count = 0;
  const size_t most = std::min(kMaxPerPdsch, kMaxResponses - entries.size());
  for (Access& access : accesses) {
    if (count < most && access.waiting && access.SharesResponseWith(first))
      group[count++] = &access;
  }
  Broadcaster::Request request = {first.ue->beam};
  Grant grant;
  for (; count > 0; count /= 2) {
    request.bytes = backoff_indicator ? kBackoffBytes : 0;
    for (const Access* access : std::span(group).first(count)) request.bytes += BytesOf(*access);
    request.last_chance =
        count == 1 && 2 * (first.window_end - cell.now) <= first.window_end - first.window_start;
    if (broadcaster.Shape(route, request, grant)) break;
  }

  // The uplink is reserved first, as the PDSCH that has been shaped can no longer fail.
  const size_t before = entries.size();
  uint32_t unused_bytes = 0;
  for (Access* access : std::span(group).first(count)) {
    RandomAccessResponse entry = {access->preamble, access->ue->rnti, access->timing_advance,
                                  access->success};
    if (!(access->success ? GrantAck : GrantMsg3)(target, *access, entry)) {
      unused_bytes += BytesOf(*access);
      continue;
    }
    entries.push_back(entry);
    access->waiting = false;
    if (access->responded == kLongAgo) access->responded = target.slot.time;
  }
  if (entries.size() == before) return false;
  if (unused_bytes > 0) {
    const uint32_t shaped_bytes = std::exchange(request.bytes, request.bytes - unused_bytes);
    if (!broadcaster.Shape(route, request, grant)) {
      request.bytes = shaped_bytes;
      broadcaster.Shape(route, request, grant);
    }
  }

  const Broadcaster::Pdus pdus = broadcaster.Send(route, grant, first.response_rnti);
  if (first.two_step && tables.has_sfn_bits) pdus.pdcch.fields.lsbs_of_sfn = first.sfn_bits;
  Broadcaster::Pack(route, pdus.pdcch);
  pdus.pdsch->backoff_indicator = backoff_indicator;
  pdus.pdsch->responses = std::span(entries).subspan(before);
  return true;
}

}  // namespace nrsched::mac
