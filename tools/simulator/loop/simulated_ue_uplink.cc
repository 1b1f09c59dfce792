// The uplink half of SimulatedUe: what the UE sends, and what the PHY makes of it.

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "phy_procs/tables/uci_rates.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"
#include "tools/simulator/loop/agreement.h"
#include "tools/simulator/loop/simulated_ue.h"
#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

// The mean of log2(1 + SINR).
double MeanCapacity(std::span<const SinrSample> samples) {
  double sum = 0;
  int prbs = 0;
  for (const SinrSample& sample : samples) {
    sum += std::log2(1 + sample.sinr) * sample.prbs;
    prbs += sample.prbs;
  }
  return prbs == 0 ? 0 : sum / prbs;
}

}  // namespace

template <typename Message>
Message& SimulatedUe::Report(Message* (v1::Indication::*kind)()) {
  feedback_.push_back({.due_slot = slot_ + plan_.feedback_delay_slots});
  Message& message = *(feedback_.back().indication.*kind)();
  const Slot slot = Slot::FromCount(plan_.numerology, plan_.first_slot + slot_);
  message.set_cell_id(plan_.cell().cell_id());
  message.mutable_slot()->set_sfn(slot.sfn());
  message.mutable_slot()->set_index(slot.index());
  message.set_rnti(rnti_);
  return message;
}

void SimulatedUe::RunUplink() {
  mac_.Advance(slot_, [&](const FlowQueue& flow, const FlowQueue::Arrivals& arrivals) {
    statistics_.ul.CountArrivals(slot_, flow, arrivals);
  });
  phone_->SetSchedulingRequest(mac_.scheduling_request_pending());
  if (const auto csi = radio_.MeasureCsi(slot_)) phone_->SetCsi(*csi);
  ue_model::Transmissions sent = phone_->Transmit(plan_.first_slot + slot_);
  if (std::ranges::any_of(sent.pucchs, [](const auto& tx) { return tx.uci.scheduling_request; })) {
    statistics_.most_sr_transmissions =
        std::max(statistics_.most_sr_transmissions, mac_.CountSchedulingRequest());
  }
  for (const ue_model::PuschTransmission& pusch : sent.puschs) {
    const v1::Codeword& codeword = pusch.pdu.codewords(0);
    if (!codeword.new_data() || pusch.pdu.occasion() != 0) continue;
    UplinkPdu pdu = mac_.BuildPdu(slot_, static_cast<int>(codeword.tbs_bits() / 8));
    UplinkProcess& process = ul_processes_[pusch.pdu.harq_id()];
    process.link.Load(std::move(pdu.payload), statistics_.ul);
    process.bsr = pdu.bsr;
  }
  statistics_.pucchs += static_cast<int64_t>(sent.pucchs.size());
  statistics_.ul.CountWait(schedule_.puschs.empty() && mac_.has_data());

  if (dropped_) sent = {};
  harq_ack_reported_ = false;
  uint32_t harq_ack_bits = 0;
  for (const v1::PuschPdu* pusch : schedule_.puschs) {
    ReceivePusch(*pusch, sent);
    harq_ack_bits = std::max(harq_ack_bits, pusch->uci().harq_ack_bits());
  }
  for (const v1::PucchPdu* pucch : schedule_.pucchs) {
    ReceivePucch(*pucch, sent);
    harq_ack_bits = std::max(harq_ack_bits, pucch->harq_ack_bits());
  }
  if (harq_ack_bits > 0 && !harq_ack_reported_ && !dropped_) {
    Report(&v1::Indication::mutable_uci)
        .mutable_harq_ack()
        ->Resize(static_cast<int>(harq_ack_bits), v1::HARQ_ACK_DTX);
  }
  for (const v1::SrsPdu* srs : schedule_.srs) {
    if (std::ranges::any_of(sent.srs, [&](const v1::SrsPdu& s) { return SameSignal(*srs, s); })) {
      radio_.Sound(slot_, *srs, Report(&v1::Indication::mutable_srs));
    }
  }
}

void SimulatedUe::ReceivePusch(const v1::PuschPdu& pusch, const ue_model::Transmissions& sent) {
  if (pusch.codewords().empty()) return;
  const v1::Codeword& codeword = pusch.codewords(0);
  UplinkProcess& process = ul_processes_[pusch.harq_id()];
  if (pusch.occasion() == 0) {
    if (codeword.new_data()) process.link.Flush(radio_.DrawLuck());
    process.capacity_sum = 0;
    process.detected_occasions = 0;
  }
  for (const ue_model::PuschTransmission& tx : sent.puschs) {
    if (!SameSignal(pusch, tx.pdu)) continue;
    // The precoder is the UE's own reading of the DCI.
    const std::vector<SinrSample> sinrs = radio_.PuschSinrs(slot_, tx.pdu);
    process.capacity_sum += MeanCapacity(sinrs);
    ++process.detected_occasions;
    const HarqLink::Reception reception =
        ReceptionOf(codeword, tx.data_res, pusch.nrof_layers(), sinrs);
    if (!SameDataPlacement(pusch.uci(), tx.pdu.uci())) continue;
    if (SameCoding(codeword, tx.pdu.codewords(0))) process.link.Receive(reception);
    ReceiveUciOnPusch(pusch, tx, reception);
  }
  statistics_.ul.CountOccasion(CountPrbs(pusch.prbs()), pusch.symbols().length());
  if (pusch.occasion() + 1 >= pusch.nrof_occasions()) FinishGrant(pusch, process);
}

void SimulatedUe::ReceiveUciOnPusch(const v1::PuschPdu& pusch,
                                    const ue_model::PuschTransmission& sent,
                                    const HarqLink::Reception& data) {
  // After TS 38.212 6.3.2.4.1: UCI has the data's code rate over its beta offset, in whole REs.
  const double per_re = 1.0 * pusch.codewords(0).modulation_order() * pusch.nrof_layers();
  const double all = per_re * (kSubcarriersPerPrb * CountPrbs(pusch.prbs())) *
                     (pusch.symbols().length() - std::popcount(pusch.dmrs().symbol_mask()));
  const auto arrives = [&](uint32_t size, std::span<const uint32_t> betas_x1000, uint32_t index) {
    if (size == 0 || index >= betas_x1000.size()) return false;
    const int bits = static_cast<int>(size);
    const double wanted =
        (bits + UciCrcBits(bits)) * (betas_x1000[index] / 1000.0) * all / (data.tbs_bits + 24);
    const double coded = std::min(wanted, all * pusch.uci().scaling_percent() / 100);
    return radio_.ReceivesUci(bits, per_re * std::ceil(coded / per_re), data.information);
  };
  const v1::UciOnPuschPdu& layout = pusch.uci();
  ue_model::Uci uci;
  if (layout.harq_ack_bits() == sent.uci.harq_ack.size() &&
      arrives(layout.harq_ack_bits(), phy::kHarqAckBetaOffsetsX1000,
              layout.beta_offset_harq_ack())) {
    uci.harq_ack = sent.uci.harq_ack;
  }
  if (arrives(layout.csi_part1_bits(), phy::kCsiBetaOffsetsX1000, layout.beta_offset_csi_part1())) {
    uci.csi_part1 = sent.uci.csi_part1;
  }
  ReportUci(uci);
}

void SimulatedUe::FinishGrant(const v1::PuschPdu& pusch, UplinkProcess& process) {
  const bool passed = !dropped_ && process.link.Decodes();
  const v1::Codeword& codeword = pusch.codewords(0);
  statistics_.ul.CountGrant(codeword.new_data(), static_cast<int>(codeword.mcs_index()),
                            static_cast<int>(pusch.nrof_layers()), passed);
  if (dropped_) return;
  v1::CrcIndication& crc = Report(&v1::Indication::mutable_crc);
  crc.set_harq_id(pusch.harq_id());
  crc.set_passed(passed);
  if (process.detected_occasions > 0) {
    // Own choice: the PHY reports the flat SINR that has the same capacity.
    const double sinr = std::exp2(process.capacity_sum / process.detected_occasions) - 1;
    crc.set_sinr_db(static_cast<float>(std::max(ToDb(sinr), -40.0)));
  }
  if (passed && process.link.Deliver(slot_, statistics_.ul) && process.bsr) {
    v1::BsrIndication& bsr = Report(&v1::Indication::mutable_bsr);
    bsr.set_reported_groups(0xff);
    bsr.mutable_bytes()->Add(process.bsr->begin(), process.bsr->end());
  }
}

void SimulatedUe::ReceivePucch(const v1::PucchPdu& pucch, const ue_model::Transmissions& sent) {
  for (const ue_model::PucchTransmission& tx : sent.pucchs) {
    if (SameSignal(pucch, tx.pdu) && radio_.ReceivesPucch(slot_, pucch)) {
      ++statistics_.received_pucchs;
      ReportUci(tx.uci);
    }
  }
}

void SimulatedUe::ReportUci(const ue_model::Uci& uci) {
  if (uci.harq_ack.empty() && uci.csi_part1.empty() && !uci.scheduling_request) return;
  v1::UciIndication& indication = Report(&v1::Indication::mutable_uci);
  indication.set_scheduling_request(uci.scheduling_request);
  indication.set_csi_part1(uci.csi_part1);
  for (const bool ack : uci.harq_ack) {
    indication.add_harq_ack(ack ? v1::HARQ_ACK_ACK : v1::HARQ_ACK_NACK);
    harq_ack_reported_ = true;
  }
}

}  // namespace nrsched::sim
