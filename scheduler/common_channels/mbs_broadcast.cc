#include "scheduler/common_channels/mbs_broadcast.h"

#include <algorithm>
#include <bit>
#include <span>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/multicast.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/ranked_offers.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// TS 38.321 Table 7.1-1.
constexpr Rnti kMcchRnti{0xfffd};
// Own choices. A block that some beam has found no room for in this time is given up.
constexpr int kBlockPatienceMs = 100;
// A smaller block is not worth a DCI, unless it holds all the data.
constexpr uint32_t kLeastMtchBytes = 16;

// One MCS and timing. Fills in the placement and the size.
bool FitBroadcast(Target target, const PrbSet& free, uint32_t bytes, int max_prbs, Grant& grant) {
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, grant.mcs);
  const phy::TbsParams params = {mcs, 1, grant.timing->tbs_res};
  const int prbs = phy::PrbsForPayload(params, bytes, max_prbs);
  grant.placement = Place(grant.route->frequency, free, {prbs, prbs, kMaxPrbs});
  if (grant.placement.count == 0) return false;
  grant.tbs_bits = phy::TransportBlockSize(params, grant.placement.count);
  const int res = DataRes(target, grant, grant.tbs_bits, mcs.rate_x2048);
  return 3 * res >= 2 * grant.timing->data_res * grant.placement.count &&
         phy::WithinCodeRateLimit(
             grant.tbs_bits, phy::SelectBaseGraph(grant.tbs_bits, mcs.rate_x2048), res * mcs.qm);
}

}  // namespace

MbsBroadcast::MbsBroadcast(CellState& cell)
    : cell_(cell),
      tables_(*cell.common.mbs_broadcast),
      stand_in_{.stage = Stage::kBroadcast},
      bytes_(tables_.sessions.size()) {
  stand_in_.links.downlink.state =
      UnmeasuredDownlink(cell.tables.dl_ports, cell.tables.coverage_sinr_db);
}

bool MbsBroadcast::Apply(const DlBufferIndication& buffer, bool& taken) {
  const auto session =
      std::ranges::find(tables_.sessions, buffer.rnti, &MbsBroadcastTables::Session::rnti);
  if (session == tables_.sessions.end()) return false;
  taken = buffer.lcid == session->lcid;
  if (!taken) return true;
  const uint32_t ahead =
      BytesGrantedAhead(cell_, buffer.rnti, cell_.now + tables_.mtch.route.lead, buffer.lcid);
  bytes_[session - tables_.sessions.begin()] = buffer.bytes - std::min(buffer.bytes, ahead);
  return true;
}

Target MbsBroadcast::TargetOf(const MbsBroadcastTables::Channel& channel) const {
  const int lead = channel.route.lead;
  return {cell_, Direction::kDownlink, lead, cell_.ring[cell_.now + lead]};
}

// The occasions of a window stand for the beams in turn (TS 38.331 5.9.1.2 and 5.9.3.3).
int MbsBroadcast::BeamNow(const MbsBroadcastTables::Channel& channel, Time window_start) const {
  const Time before = channel.occasions.Before(cell_.now);
  if (channel.occasions.Before(cell_.now + 1) == before ||
      !cell_.tables.CanReceive(cell_.now, channel.route.route.space->symbols)) {
    return -1;
  }
  return static_cast<int>((before - channel.occasions.Before(window_start)) %
                          std::ssize(cell_.tables.ssbs));
}

bool MbsBroadcast::Shape(const MbsBroadcastTables::Channel& channel, int beam, const Size& size,
                         Grant& grant) {
  const Target target = TargetOf(channel);
  const Route& route = channel.route.route;
  const bool g_rnti = &channel == &tables_.mtch;
  stand_in_.tables = &channel.tables;
  stand_in_.beam = cell_.tables.ssbs[beam].pdu.ssb_index;
  grant = {.ue = &stand_in_,
           .route = &route,
           .link = {.precoding = stand_in_.links.downlink.state.best, .table = route.table}};
  if (target.link().pdcchs.size() == CellLink::kMaxDcis || !HasPdcch(target, grant)) return false;
  const int first = phy::SelectMcs(route.table, cell_.tables.coverage_sinr_db);
  const int last = size.least == size.most ? channel.highest_mcs : first;
  for (const Timing& timing : target.ReachOf(route).timings) {
    if (MeetsBroadcast(target, stand_in_.beam, timing, g_rnti) ||
        (target.slot.multicast_symbols & timing.first().mask) != 0 ||
        (g_rnti ? !HasRoomForPdus(target, timing)
                : target.slot.broadcasts.size() == kMaxBroadcasts)) {
      continue;
    }
    grant.timing = &timing;
    const PrbSet free = FreePrbs(target, stand_in_, timing);
    // From the MCS of the coverage down, and then up.
    for (int step = 0; step <= last; ++step) {
      grant.mcs = step <= first ? first - step : step;
      if (FitBroadcast(target, free, size.most, size.max_prbs, grant) &&
          grant.tbs_bits >= 8 * size.least &&
          (size.tbs_bits == 0 || grant.tbs_bits == size.tbs_bits)) {
        return true;
      }
    }
  }
  return false;
}

void MbsBroadcast::Send(const MbsBroadcastTables::Channel& channel, Rnti rnti, Grant& grant,
                        PdschPdu& pdu) {
  const Target target = TargetOf(channel);
  Reserve(target, grant);
  PdcchPdu& pdcch = AddPdcch(target, grant, rnti, rnti);
  FillSharedChannel(grant, grant.timing->first(), grant.tbs_bits, pdu);
  FillPdsch(target, grant, grant.timing->first(), pdcch.fields, pdu);
  pdu.rnti = pdu.scrambling_rnti = rnti;
  pdu.rnti_type = pdcch.rnti_type;
  pdcch.payload = phy::Pack(channel.route.route.layout, pdcch.fields);
}

void MbsBroadcast::SendMcch(bool unless_later) {
  const Windows& windows = tables_.mcch_windows;
  if (mcch_owed_ != 0 && cell_.now >= mcch_window_ + windows.length) {
    cell_.common_tallies.Add(CommonTally::kMissedSystemInformation, std::popcount(mcch_owed_));
    mcch_owed_ = 0;
  }
  if (!windows.Contain(cell_.now)) return;
  const Time start = cell_.now - windows.SlotsInto(cell_.now);
  if (std::exchange(mcch_window_, start) != start) mcch_owed_ = AllBeams(cell_.tables);
  const OccasionCounts& occasions = tables_.mcch.occasions;
  const Time left = occasions.Before(start + windows.length) - occasions.Before(cell_.now);
  if (unless_later && left > std::ssize(cell_.tables.ssbs)) return;
  const int beam = BeamNow(tables_.mcch, start);
  Grant grant;
  if (beam < 0 || (mcch_owed_ >> beam & 1) == 0 ||
      !Shape(tables_.mcch, beam, {tables_.mcch_bytes, tables_.mcch_bytes}, grant)) {
    return;
  }
  mcch_owed_ &= ~(BeamMask{1} << beam);
  Send(tables_.mcch, kMcchRnti, grant,
       TargetOf(tables_.mcch).slot.broadcasts.emplace_back(BroadcastPdu{grant.route->pdsch}));
}

void MbsBroadcast::EndBlock(bool sent) {
  cell_.links.downlink.tallies.Of(cell_.SessionAccount(block_.session), 0)
      .Add(sent ? Tally::kAcknowledgedBytes : Tally::kAbandonedBytes, block_.tbs_bits / 8);
  block_ = {.session = (block_.session + 1) % bytes_.size()};
}

void MbsBroadcast::NoteStarvation(ByDirection<uint64_t> leads_with_work) {
  if (last_mtch_ != cell_.now) return;
  if (cell_.group_met_mtch == cell_.now) starved_in_.downlink = cell_.now;
  for (const Direction direction : kDirections) {
    const CellLink& link = cell_.links[direction];
    const bool shut_out =
        leads_with_work[direction] != 0 &&
        (link.pdcchs.empty() || link.pdcchs.back().rnti_type == RntiType::kBroadcast);
    if ((link.starved || shut_out) && !starved_in_[direction]) starved_in_[direction] = cell_.now;
  }
}

// Own choice: a block that has shut unicast or a group out makes up for it with one turn. With one
// beam that is one slot, which for the uplink must have the same place in the TDD pattern.
bool MbsBroadcast::YieldsToUnicast() {
  std::optional<Time>& uplink = starved_in_.uplink;
  const bool for_uplink = uplink && (cell_.tables.ssbs.size() > 1 ||
                                     (cell_.now - *uplink) % cell_.tables.period() == 0);
  if (for_uplink) uplink.reset();
  return std::exchange(starved_in_.downlink, std::nullopt) || for_uplink;
}

// Own choices: sessions take turns. A block leaves half of the band to unicast that waits, and to
// the copies that may find less room than the first.
void MbsBroadcast::SendMtch() {
  if (bytes_.empty()) return;
  if (block_.next_beam > 0 && cell_.now >= block_.give_up) EndBlock(false);
  for (size_t tried = 0; block_.next_beam == 0 && bytes_[block_.session] == 0; ++tried) {
    if (tried == bytes_.size()) return;
    block_.session = (block_.session + 1) % bytes_.size();
  }
  const MbsBroadcastTables::Channel& mtch = tables_.mtch;
  const int beam = BeamNow(mtch, cell_.now - tables_.mtch_windows.SlotsInto(cell_.now));
  if (beam != static_cast<int>(block_.next_beam)) return;

  uint32_t& bytes = bytes_[block_.session];
  const size_t beams = cell_.tables.ssbs.size();
  Size size = {block_.tbs_bits / 8, block_.tbs_bits / 8, block_.tbs_bits};
  if (beam == 0) {
    const uint32_t payload = std::min(bytes, kMaxPayloadBytes) + SubheaderBytes(bytes);
    const int parts = beams > 1 ? 3 : (cell_.links.downlink.candidates.empty() ? 1 : 2);
    size = {std::min(payload - 1, kLeastMtchBytes), payload, 0, std::max(mtch.prbs / parts, 1)};
  }
  Grant grant;
  if (!Shape(mtch, beam, size, grant) || (beam == 0 && YieldsToUnicast())) return;
  last_mtch_ = cell_.now;
  SlotState& slot = TargetOf(mtch).slot;
  const MbsBroadcastTables::Session& session = tables_.sessions[block_.session];
  PdschPdu& pdu = slot.pdschs.emplace_back(grant.route->pdsch);
  Send(mtch, session.rnti, grant, pdu);
  ++slot.grants.downlink;
  slot.broadcast_symbols |= grant.timing->first().mask;
  const Tallies::Account account =
      cell_.links.downlink.tallies.Of(cell_.SessionAccount(block_.session), 0);
  account.Add(Tally::kPrbs, grant.placement.count);
  if (beam == 0) {
    const uint32_t served = SduBytesWithin(bytes, grant.tbs_bits / 8);
    bytes -= served;
    pdu.logical_channels = {&slot.logical_channels.emplace_back(session.lcid, served), 1};
    block_.tbs_bits = grant.tbs_bits;
    block_.give_up = cell_.now + cell_.tables.SlotsIn(kBlockPatienceMs);
    account.Add(Tally::kFirstTransmissions);
    account.Add(Tally::kMcsSum, grant.mcs);
    account.Add(Tally::kLayersSum);
  }
  if (++block_.next_beam == beams) EndBlock(true);
}

bool MbsBroadcast::Wants(Time slot) const {
  const Windows& windows = tables_.mcch_windows;
  const bool mcch =
      windows.Contain(slot) && (slot - windows.SlotsInto(slot) != mcch_window_ || mcch_owed_ != 0);
  const OccasionCounts& occasions = tables_.mtch.occasions;
  return mcch || (occasions.Before(slot + 1) > occasions.Before(slot) &&
                  (block_.next_beam > 0 || std::ranges::count(bytes_, 0) < std::ssize(bytes_)));
}

void MbsBroadcast::Restart() {
  mcch_owed_ = 0;
  if (block_.next_beam > 0) EndBlock(false);
  std::ranges::fill(bytes_, 0);
}

}  // namespace nrsched::mac
