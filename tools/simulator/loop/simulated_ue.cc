#include "tools/simulator/loop/simulated_ue.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "tools/simulator/loop/agreement.h"

namespace nrsched::sim {
namespace {

// Traffic starts when the UE is in the cell.
std::vector<FlowQueue> StartFlows(const Plan& plan, const PlannedUe& ue, Stream stream,
                                  int64_t slot, LinkStatistics& statistics) {
  const Random random = RandomOf(plan, ue, stream);
  int64_t end_slot = plan.slots;
  if (ue.group->has_leave_slot()) end_slot = std::min<int64_t>(end_slot, ue.group->leave_slot());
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

}  // namespace

SimulatedUe::SimulatedUe(const Plan& plan, const PlannedUe& ue,
                         std::unique_ptr<ue_model::Phone> phone, int64_t slot,
                         UeStatistics& statistics)
    : plan_(plan),
      rnti_(ue.config.rnti()),
      phone_(std::move(phone)),
      radio_(plan, ue),
      statistics_(statistics),
      dl_flows_(StartFlows(plan, ue, Stream::kDlTraffic, slot, statistics.dl)),
      mac_(StartFlows(plan, ue, Stream::kUlTraffic, slot, statistics.ul), plan.numerology) {}

void SimulatedUe::Indicate(int64_t slot, absl::FunctionRef<void(const v1::Indication&)> push) {
  for (; !feedback_.empty() && feedback_.front().due_slot <= slot; feedback_.pop_front()) {
    push(feedback_.front().indication);
  }
  for (FlowQueue& flow : dl_flows_) {
    const FlowQueue::Arrivals arrivals = flow.Advance(slot);
    statistics_.dl.CountArrivals(slot, flow, arrivals);
    if (!arrivals.changed) continue;
    v1::Indication indication;
    v1::DlBufferIndication& buffer = *indication.mutable_dl_buffer();
    buffer.set_rnti(rnti_);
    buffer.set_lcid(flow.parameters().lcid);
    buffer.set_bytes(Saturated(static_cast<double>(flow.bytes())));
    buffer.set_head_of_line_delay_us(
        Saturated(static_cast<double>(flow.HeadOfLineSlots(slot)) * plan_.slot_ms() * 1000));
    push(indication);
  }
}

void SimulatedUe::RunSlot(int64_t slot, bool dropped) {
  slot_ = slot;
  dropped_ = dropped;
  ++statistics_.slots_in_cell;
  RunDownlink();
  RunUplink();
  for (LinkStatistics* link : {&statistics_.dl, &statistics_.ul}) {
    for (auto& [lcid, meter] : link->flows) meter.EndSlot(slot);
  }
  schedule_ = {};
}

void SimulatedUe::RunDownlink() {
  std::vector<const v1::PdcchPdu*> decoded;
  const auto listen = [&](const std::vector<const v1::PdcchPdu*>& pdcchs, LinkStatistics& link) {
    for (const v1::PdcchPdu* pdcch : pdcchs) {
      ++link.pdcchs;
      if (!dropped_ && radio_.ReceivesPdcch(slot_, *pdcch)) {
        decoded.push_back(pdcch);
      } else {
        ++link.lost_pdcchs;
      }
    }
  };
  listen(schedule_.dl_pdcchs, statistics_.dl);
  listen(schedule_.ul_pdcchs, statistics_.ul);

  std::vector<ue_model::PdschReception> expected;
  if (!decoded.empty() || !phone_->idle()) {
    expected = phone_->Receive(plan_.first_slot + slot_, decoded);
  }
  for (const ue_model::PdschReception& reception : expected) {
    if (reception.pdu.codewords(0).new_data()) {
      dl_processes_[reception.pdu.harq_id()].Flush(radio_.DrawLuck());
    }
  }
  for (const v1::PdschPdu* pdsch : schedule_.pdschs) SendPdsch(*pdsch, expected);
  statistics_.dl.CountWait(
      schedule_.pdschs.empty() &&
      std::ranges::any_of(dl_flows_, [](const FlowQueue& flow) { return flow.bytes() > 0; }));
}

void SimulatedUe::SendPdsch(const v1::PdschPdu& pdsch,
                            const std::vector<ue_model::PdschReception>& expected) {
  if (pdsch.codewords().empty()) return;
  const v1::Codeword& codeword = pdsch.codewords(0);
  HarqLink& link = dl_processes_[pdsch.harq_id()];
  if (codeword.new_data()) {
    Payload payload;
    for (const v1::LogicalChannelGrant& grant : pdsch.logical_channels()) {
      for (FlowQueue& flow : dl_flows_) {
        if (flow.parameters().lcid == static_cast<int>(grant.lcid())) {
          flow.Take(grant.bytes(), payload);
        }
      }
    }
    link.Load(std::move(payload), statistics_.dl);
  }

  bool decoded = false;
  for (const ue_model::PdschReception& reception : expected) {
    if (dropped_ || reception.already_decoded || !SameSignal(pdsch, reception.pdu) ||
        !SameCoding(codeword, reception.pdu.codewords(0))) {
      continue;
    }
    link.Receive(ReceptionOf(codeword, reception.data_res, pdsch.nrof_layers(),
                             radio_.PdschSinrs(slot_, pdsch)));
    decoded = link.Decodes();
    phone_->SetDecoded(static_cast<int>(pdsch.harq_id()), decoded);
    if (decoded) link.Deliver(slot_, statistics_.dl);
  }
  statistics_.dl.CountOccasion(CountPrbs(pdsch.prbs()), pdsch.symbols().length());
  statistics_.dl.CountGrant(codeword.new_data(), static_cast<int>(codeword.mcs_index()),
                            static_cast<int>(pdsch.nrof_layers()), decoded);
}

HarqLink::Reception SimulatedUe::ReceptionOf(const v1::Codeword& codeword, int data_res,
                                             uint32_t layers, std::span<const SinrSample> sinrs) {
  const int qm = static_cast<int>(codeword.modulation_order());
  return {.tbs_bits = static_cast<int>(codeword.tbs_bits()),
          .base_graph = static_cast<int>(codeword.ldpc_base_graph()),
          .redundancy_version = static_cast<int>(codeword.redundancy_version()),
          .coded_bits = 1.0 * data_res * layers * qm,
          .information = MeanInformation(qm, sinrs)};
}

}  // namespace nrsched::sim
