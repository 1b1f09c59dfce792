#include "tools/simulator/connection/session_sender.h"

#include <algorithm>
#include <utility>

namespace nrsched::sim {
namespace {

// No group of UEs has this index, so the stream is the sessions' alone.
constexpr uint64_t kSessionStream = ~uint64_t{4};

// A beam that lags by more blocks has lost the oldest.
constexpr size_t kMostCopies = 1000;

}  // namespace

SessionSender::SessionSender(const CellPlan& plan, const PlannedSession& session)
    : plan_(plan),
      session_(session),
      statistics_{.cell = plan.index,
                  .summary = {.g_rnti = static_cast<int>(session.g_rnti),
                              .cell_id = static_cast<int>(plan.cell_id()),
                              .broadcast = session.broadcast,
                              .delay_budget_ms = session.delay_budget_ms}} {
  if (session.flow)
    queue_.emplace(*session.flow, Random(plan.seed).Fork(kSessionStream).Fork(session.g_rnti));
}

void SessionSender::Join(int64_t slot, Device& device, RadioLink* link, int ptp_lcid) {
  const auto meter = device.statistics.dl.sessions.try_emplace(
      session_.g_rnti, session_.delay_budget_ms / plan_.slot_ms(),
      std::max(slot, plan_.warm_up_slots), plan_.slots);
  receivers_.insert_or_assign(device.index,
                              Receiver{&device, link, ptp_lcid, &meter.first->second});
  changed_ |= !session_.broadcast;
}

void SessionSender::Leave(int64_t slot, int ue) {
  if (const auto left = receivers_.extract(ue)) left.mapped().meter->Pause(slot);
}

void SessionSender::CountDeparture(int64_t slot, int64_t bytes, int64_t SessionSummary::* count) {
  if (slot >= plan_.warm_up_slots && !receivers_.empty()) statistics_.summary.*count += bytes;
  for (const auto& [ue, receiver] : receivers_) receiver.meter->CountDeparture(slot, bytes);
}

void SessionSender::Advance(int64_t slot, IndicationSink push) {
  if (!queue_) return;
  const auto now = static_cast<double>(slot);
  const FlowQueue::Arrivals arrivals = queue_->Advance(now);
  if (arrivals.dropped_bytes > 0)
    CountDeparture(slot, arrivals.dropped_bytes, &SessionSummary::discarded_bytes);
  for (const double time : arrivals.times) {
    for (const auto& [ue, receiver] : receivers_) {
      receiver.meter->CountArrival(time, session_.flow->packet_bytes);
    }
  }
  changed_ |= arrivals.changed;
  if (!session_.broadcast && receivers_.empty()) {
    Take(slot, queue_->bytes(), &SessionSummary::discarded_bytes);
  } else if (std::exchange(changed_, false)) {
    push(BufferIndication(session_.g_rnti, session_.lcid, queue_->bytes(),
                          queue_->HeadOfLineSlots(now) * plan_.slot_ms()));
  }
}

std::vector<SessionPart> SessionSender::Take(int64_t slot, int64_t most_bytes,
                                             int64_t SessionSummary::* count) {
  Payload payload;
  if (queue_) queue_->Take(most_bytes, payload);
  CountDeparture(slot, payload.bytes, count);
  std::vector<SessionPart> parts(payload.segments.size());
  std::ranges::transform(payload.segments, parts.begin(), [&](const Segment& segment) {
    return SessionPart{session_.g_rnti, segment.bytes, segment.arrival, slot};
  });
  return parts;
}

SessionSender::Block SessionSender::Fill(int64_t slot, const v1::PdschPdu& pdsch) {
  int64_t room = 0;
  for (const v1::LogicalChannelGrant& grant : pdsch.logical_channels()) {
    if (std::cmp_equal(grant.lcid(), session_.lcid)) room += grant.bytes();
  }
  if (slot >= plan_.warm_up_slots) {
    ++statistics_.summary.first_transmissions;
    if (pdsch.configured()) ++statistics_.summary.configured_transmissions;
  }
  return {++blocks_, pdsch.codewords(0).tbs_bits(),
          std::make_shared<Payload>(
              Payload{.session_parts = Take(slot, room, &SessionSummary::sent_bytes)})};
}

// The PDSCH that has logical channels is the first of a block's copies, one on each beam.
SessionSender::Block SessionSender::BroadcastBlock(int64_t slot, const v1::PdschPdu& pdsch) {
  if (!pdsch.logical_channels().empty()) {
    Block block = Fill(slot, pdsch);
    for (const int beam : plan_.beams) {
      if (std::cmp_equal(beam, pdsch.ssb_index())) continue;
      std::deque<Block>& copies = copies_[beam];
      copies.push_back(block);
      if (copies.size() > kMostCopies) copies.pop_front();
    }
    return block;
  }
  std::deque<Block>& copies = copies_[pdsch.ssb_index()];
  const auto found = std::ranges::find(copies, pdsch.codewords(0).tbs_bits(), &Block::tbs_bits);
  if (found == copies.end()) return {};
  Block block = *found;
  copies.erase(copies.begin(), found + 1);
  return block;
}

SessionSender::Block SessionSender::GroupBlock(int64_t slot, const v1::PdschPdu& pdsch) {
  Block& block = processes_[pdsch.harq_id()];
  if (pdsch.occasion() > 0) return block;
  if (pdsch.codewords(0).new_data()) {
    block = Fill(slot, pdsch);
  } else if (slot >= plan_.warm_up_slots) {
    ++statistics_.summary.retransmissions;
  }
  return block;
}

void SessionSender::Serve(AirSlot& air) {
  const bool measured = air.slot >= plan_.warm_up_slots;
  bool served = false;
  for (const v1::UnicastCopy& copy : air.decision.unicast_copies()) {
    if (copy.g_rnti() != session_.g_rnti) continue;
    served = true;
    const std::vector<SessionPart> parts =
        Take(air.slot, copy.bytes(), &SessionSummary::copied_bytes);
    for (const auto& [ue, receiver] : receivers_) {
      if (receiver.ptp_lcid != 0) receiver.device->traffic.AddCopies(receiver.ptp_lcid, parts);
    }
  }
  for (const v1::PdschPdu& pdsch : air.decision.pdschs()) {
    if (pdsch.rnti() != session_.g_rnti || pdsch.codewords().empty()) continue;
    served = true;
    if (measured) statistics_.link.CountOccasion(CountPrbs(pdsch.prbs()), pdsch.symbols().length());
    const Block block =
        session_.broadcast ? BroadcastBlock(air.slot, pdsch) : GroupBlock(air.slot, pdsch);
    const SessionPdsch sent{&pdsch, block.number, block.payload};
    if (session_.broadcast) {
      air.mtchs.push_back(sent);
      continue;
    }
    for (const auto& [ue, member] : receivers_)
      member.link->schedule().group_pdschs.push_back(sent);
  }
  if (measured)
    statistics_.link.CountWait(!served && !receivers_.empty() && queue_ && queue_->bytes() > 0);
}

SessionStatistics SessionSender::statistics() const {
  SessionStatistics statistics = statistics_;
  if (queue_) statistics.summary.waiting_bytes = queue_->bytes();
  return statistics;
}

SessionSender* FindSession(std::span<SessionSender> sessions, uint32_t g_rnti) {
  for (SessionSender& session : sessions) {
    if (session.planned().g_rnti == g_rnti) return &session;
  }
  return nullptr;
}

}  // namespace nrsched::sim
