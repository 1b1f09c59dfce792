#include "tools/simulator/loop/ue_traffic.h"

#include <algorithm>
#include <limits>

#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/scenario/flows.h"

namespace nrsched::sim {
namespace {

std::vector<FlowQueue> StartFlows(const CellPlan& plan, const PlannedUe& ue, Stream stream,
                                  int64_t slot, LinkStatistics& statistics) {
  const Random random = RandomOf(plan, ue, stream);
  int64_t end_slot = plan.slots;
  if (ue.group->has_leave_slot())
    end_slot = std::min(end_slot, plan.SlotOfStep(ue.group->leave_slot()));
  std::vector<FlowQueue> queues;
  for (FlowParameters flow : stream == Stream::kDlTraffic ? ue.downlink : ue.uplink) {
    flow.start_slot = std::max(flow.start_slot, slot + 1);
    queues.emplace_back(flow, random.Fork(flow.lcid));
    statistics.flows.try_emplace(flow.lcid, flow, plan.slot_ms(), plan.warm_up_slots, end_slot);
  }
  return queues;
}

uint32_t Saturated(double value) {
  return static_cast<uint32_t>(std::min<double>(value, std::numeric_limits<int32_t>::max()));
}

constexpr uint64_t ChannelBit(int lcid) { return uint64_t{1} << lcid; }

}  // namespace

v1::Indication BufferIndication(uint32_t rnti, int lcid, int64_t bytes, double age_ms) {
  v1::Indication indication;
  v1::DlBufferIndication& buffer = *indication.mutable_dl_buffer();
  buffer.set_rnti(rnti);
  buffer.set_lcid(lcid);
  buffer.set_bytes(Saturated(static_cast<double>(bytes)));
  buffer.set_head_of_line_delay_us(Saturated(age_ms * 1000));
  return indication;
}

UeTraffic::UeTraffic(const CellPlan& plan, const PlannedUe& ue, UeStatistics& statistics)
    : plan_(plan),
      ue_(ue),
      statistics_(statistics),
      srbs_{MessageQueue(), MessageQueue(UplinkMac::ResendSlots(plan.numerology, plan.koffset))},
      mac_({}, plan.numerology, static_cast<int>(ue.group->phr_period_ms()), plan.koffset) {}

void UeTraffic::ResumeBearers(int64_t slot) {
  if (!std::exchange(started_, true)) {
    dl_flows_ = StartFlows(plan_, ue_, Stream::kDlTraffic, slot, statistics_.dl);
    mac_.SetFlows(StartFlows(plan_, ue_, Stream::kUlTraffic, slot, statistics_.ul));
  }
  active_ = true;
  mac_.ResumeBearers();
  for (const FlowQueue& flow : dl_flows_) {
    if (flow.bytes() > 0) changed_ |= ChannelBit(flow.parameters().lcid);
  }
}

void UeTraffic::SuspendBearers() {
  active_ = false;
  changed_ = 0;
  for (MessageQueue& srb : srbs_) srb.Clear();
  copies_.clear();
  mac_.Reset();
  statistics_.dl.CountWait(false);
  statistics_.ul.CountWait(false);
}

void UeTraffic::SendDownlink(RrcMessage message) {
  const int lcid = message == RrcMessage::kSetup ? 0 : 1;
  srbs_[lcid].Send(message);
  changed_ |= ChannelBit(lcid);
}

std::optional<RrcMessage> UeTraffic::ReceiveDownlink() {
  const std::optional<RrcMessage> setup = srbs_[0].Receive();
  return setup ? setup : srbs_[1].Receive();
}

void UeTraffic::AdvanceDownlink(int64_t slot) {
  const int64_t before = srbs_[1].bytes();
  srbs_[1].Advance(slot);
  if (srbs_[1].bytes() != before) changed_ |= ChannelBit(1);
  for (FlowQueue& flow : dl_flows_) {
    const FlowQueue::Arrivals arrivals = flow.Advance(static_cast<double>(slot));
    statistics_.dl.CountArrivals(flow, arrivals);
    if (arrivals.changed && active_) changed_ |= ChannelBit(flow.parameters().lcid);
  }
}

void UeTraffic::AdvanceUplink(int64_t slot) {
  mac_.Advance(slot, [&](const FlowQueue& flow, const FlowQueue::Arrivals& arrivals) {
    statistics_.ul.CountArrivals(flow, arrivals);
  });
}

void UeTraffic::AdvanceUplinkTo(double time) {
  mac_.TakeIn(time, [&](const FlowQueue& flow, const auto& arrivals) {
    statistics_.ul.CountArrivals(flow, arrivals);
  });
}

void UeTraffic::EndSlot(int64_t slot) {
  for (LinkStatistics* link : {&statistics_.dl, &statistics_.ul}) {
    for (auto& [lcid, meter] : link->flows) meter.EndSlot(slot);
  }
}

void UeTraffic::ReportBuffers(int64_t slot, uint32_t rnti, IndicationSink push) {
  if (changed_ == 0) return;
  for (const int lcid : {0, 1}) ReportBuffer(slot, rnti, lcid, push);
  for (const FlowQueue& flow : dl_flows_) ReportBuffer(slot, rnti, flow.parameters().lcid, push);
}

// A flow may share logical channel 1 with SRB1.
void UeTraffic::ReportBuffer(int64_t slot, uint32_t rnti, int lcid, IndicationSink push) {
  if ((changed_ & ChannelBit(lcid)) == 0) return;
  changed_ &= ~ChannelBit(lcid);
  int64_t bytes = lcid < std::ssize(srbs_) ? srbs_[lcid].bytes() : 0;
  double age = 0;
  for (const FlowQueue& flow : dl_flows_) {
    if (!active_ || flow.parameters().lcid != lcid) continue;
    bytes += flow.bytes();
    age = flow.HeadOfLineSlots(static_cast<double>(slot));
  }
  push(BufferIndication(rnti, lcid, bytes, age * plan_.slot_ms()));
}

void UeTraffic::AddCopies(int lcid, std::span<const SessionPart> parts) {
  for (const SessionPart& part : parts) copies_[lcid].push_back(part);
}

void UeTraffic::KeepCopiesOf(const v1::UeConfig& config) {
  std::erase_if(copies_, [&](const auto& queue) {
    const auto* bearer = FindMulticastBearer(config, queue.second.front().g_rnti, false);
    return bearer == nullptr || std::cmp_not_equal(bearer->logical_channel_identity(), queue.first);
  });
}

void UeTraffic::TakeCopies(int lcid, int64_t room, Payload& payload) {
  const auto found = copies_.find(lcid);
  if (found == copies_.end()) return;
  std::deque<SessionPart>& queue = found->second;
  while (room > 0 && !queue.empty()) {
    SessionPart& part = payload.session_parts.emplace_back(queue.front());
    part.bytes = std::min(part.bytes, room);
    room -= part.bytes;
    queue.front().bytes -= part.bytes;
    if (queue.front().bytes == 0) queue.pop_front();
  }
  if (queue.empty()) copies_.erase(found);
}

Payload UeTraffic::TakeDownlink(const v1::PdschPdu& pdsch, int codeword) {
  Payload payload;
  for (const v1::LogicalChannelGrant& grant : pdsch.logical_channels()) {
    if (std::cmp_not_equal(grant.codeword(), codeword)) continue;
    int64_t room = grant.bytes();
    if (grant.lcid() < srbs_.size()) room -= srbs_[grant.lcid()].Take(room, payload);
    for (FlowQueue& flow : dl_flows_) {
      if (active_ && std::cmp_equal(flow.parameters().lcid, grant.lcid())) flow.Take(room, payload);
    }
    TakeCopies(static_cast<int>(grant.lcid()), room, payload);
  }
  return payload;
}

bool UeTraffic::has_downlink_data() const {
  return !copies_.empty() ||
         std::ranges::any_of(dl_flows_, [](const FlowQueue& flow) { return flow.bytes() > 0; });
}

}  // namespace nrsched::sim
