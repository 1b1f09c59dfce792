// The uplink half of RadioLink: what the UE sends, and what the PHY makes of it.

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "phy_procs/tables/uci_rates.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"
#include "tools/simulator/loop/agreement.h"
#include "tools/simulator/loop/radio_link.h"

namespace nrsched::sim {

template <typename Message>
Message& RadioLink::Report(Message* (v1::Indication::*kind)()) {
  feedback_.push_back({.due_slot = slot_ + plan_.feedback_delay_slots});
  Message& message = *(feedback_.back().indication.*kind)();
  const Slot slot = Slot::FromCount(plan_.numerology, plan_.first_slot + slot_);
  message.set_cell_id(plan_.cell().cell_id());
  message.mutable_slot()->set_sfn(slot.sfn());
  message.mutable_slot()->set_index(slot.index());
  message.set_rnti(rnti_);
  return message;
}

template <typename Message>
void RadioLink::AddTimingOffset(Message& message) const {
  if (!device_.planned.group->has_timing()) return;
  message.set_timing_offset_ns(static_cast<float>(device_.radio.timing_offset_ns()));
}

ue_model::Transmissions RadioLink::Transmit() {
  UplinkMac& mac = device_.traffic.mac();
  UeStatistics& statistics = device_.statistics;
  const v1::UeGroup& group = *device_.planned.group;
  // TS 38.321 5.4.4.
  const bool requests = sr_allowed_ && mac.scheduling_request_pending();
  const bool exhausted =
      group.connection().has_sr_trans_max() &&
      std::cmp_greater_equal(mac.sr_counter(), group.connection().sr_trans_max());
  news_.sr_failed = requests && exhausted &&
                    std::ranges::any_of(schedule_.pucchs, [](auto* p) { return p->sr_bits() > 0; });
  phone_->SetSchedulingRequest(requests && !exhausted);
  if (const auto csi = device_.radio.MeasureCsi(slot_)) phone_->SetCsi(*csi);

  ue_model::Transmissions sent = phone_->Transmit(plan_.first_slot + slot_);
  if (std::ranges::any_of(sent.pucchs, [](const auto& tx) { return tx.uci.scheduling_request; })) {
    statistics.most_sr_transmissions =
        std::max(statistics.most_sr_transmissions, mac.CountSchedulingRequest());
  }

  const LinkBudget& budget = device_.radio.budget();
  for (const ue_model::PuschTransmission& tx : sent.puschs) {
    if (tx.pdu.codewords(0).new_data() && tx.pdu.occasion() == 0) LoadBlock(tx);
    pusch_at_maximum_ = budget.HeadroomDb(CountPrbs(tx.pdu.prbs()), tx.closed_loop_db) <= 0;
  }
  for (const ue_model::PucchTransmission& tx : sent.pucchs) {
    const int prbs = static_cast<int>(tx.pdu.prbs().length());
    pucch_at_maximum_ = budget.HeadroomDb(prbs, tx.closed_loop_db) <= 0;
  }
  phone_->SetAtMaximumPower(pusch_at_maximum_, pucch_at_maximum_);

  if (group.has_timing()) {
    const double seconds = static_cast<double>(slot_ - aligned_slot_) * plan_.slot_ms() / 1000;
    device_.radio.set_timing_offset_ns(
        aligned_offset_ns_ + seconds * group.timing().ns_per_second() - sent.timing_adjustment_ns);
  }
  return sent;
}

void RadioLink::LoadBlock(const ue_model::PuschTransmission& pusch) {
  const int tbs_bytes = static_cast<int>(pusch.pdu.codewords(0).tbs_bits() / 8);
  UplinkPdu pdu = device_.traffic.mac().BuildPdu(slot_, tbs_bytes);
  UplinkProcess& process = ul_processes_[pusch.pdu.harq_id()];
  process.link.Load(std::move(pdu.payload), device_.statistics.ul);
  process.bsr = pdu.bsr;
  process.headroom_db.reset();
  if (!pdu.has_phr) return;
  const double headroom_db =
      device_.radio.budget().HeadroomDb(CountPrbs(pusch.pdu.prbs()), pusch.closed_loop_db);
  process.headroom_db = static_cast<float>(std::clamp(std::floor(headroom_db), -32.0, 38.0));
}

void RadioLink::ReceiveUplink(const ue_model::Transmissions& sent) {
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
    if (device_.radio.Hears(srs->ssb_index()) &&
        std::ranges::any_of(sent.srs, [&](const v1::SrsPdu& s) { return SameSignal(*srs, s); })) {
      v1::SrsIndication& indication = Report(&v1::Indication::mutable_srs);
      device_.radio.Sound(slot_, *srs, sent.srs_closed_loop_db, indication);
      AddTimingOffset(indication);
    }
  }
}

void RadioLink::ReceivePusch(const v1::PuschPdu& pusch, const ue_model::Transmissions& sent) {
  if (pusch.codewords().empty()) return;
  const v1::Codeword& codeword = pusch.codewords(0);
  UplinkProcess& process = ul_processes_[pusch.harq_id()];
  if (pusch.occasion() == 0) {
    if (codeword.new_data()) process.link.Flush(device_.radio.DrawLuck());
    process.capacity_sum = 0;
    process.detected_occasions = 0;
  }
  for (const ue_model::PuschTransmission& tx : sent.puschs) {
    if (!SameSignal(pusch, tx.pdu) || !device_.radio.Hears(pusch.ssb_index())) continue;
    if (process.link.has_data()) last_data_slot_ = slot_;
    // The precoder is the UE's own reading of the DCI.
    const std::vector<SinrSample> sinrs =
        device_.radio.PuschSinrs(slot_, tx.pdu, tx.closed_loop_db);
    process.capacity_sum += MeanCapacity(sinrs);
    ++process.detected_occasions;
    const HarqLink::Reception reception =
        HarqLink::ReceptionOf(codeword, tx.data_res, pusch.nrof_layers(), sinrs);
    if (!SameDataPlacement(pusch.uci(), tx.pdu.uci())) continue;
    if (SameCoding(codeword, tx.pdu.codewords(0))) process.link.Receive(reception);
    ReceiveUciOnPusch(pusch, tx, reception);
  }
  device_.statistics.ul.CountOccasion(CountPrbs(pusch.prbs()), pusch.symbols().length());
  if (pusch.occasion() + 1 >= pusch.nrof_occasions()) FinishGrant(pusch, process);
}

void RadioLink::ReceiveUciOnPusch(const v1::PuschPdu& pusch,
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
    return device_.radio.ReceivesUci(bits, per_re * std::ceil(coded / per_re), data.information);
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
  ReportUci(uci, std::nullopt);
}

void RadioLink::FinishGrant(const v1::PuschPdu& pusch, UplinkProcess& process) {
  const bool passed = !dropped_ && process.link.Decodes();
  const v1::Codeword& codeword = pusch.codewords(0);
  device_.statistics.ul.CountGrant(codeword.new_data(), static_cast<int>(codeword.mcs_index()),
                                   static_cast<int>(pusch.nrof_layers()), passed);
  if (dropped_) return;
  v1::CrcIndication& crc = Report(&v1::Indication::mutable_crc);
  crc.set_harq_id(pusch.harq_id());
  crc.set_passed(passed);
  if (process.detected_occasions > 0) {
    crc.set_sinr_db(FlatSinrDb(process.capacity_sum / process.detected_occasions));
    AddTimingOffset(crc);
  }
  if (!passed || !process.link.Deliver(slot_, device_.statistics.ul)) return;
  if (process.bsr) {
    v1::BsrIndication& bsr = Report(&v1::Indication::mutable_bsr);
    bsr.set_reported_groups(0xff);
    bsr.mutable_bytes()->Add(process.bsr->begin(), process.bsr->end());
  }
  if (process.headroom_db)
    Report(&v1::Indication::mutable_phr).set_headroom_db(*process.headroom_db);
}

void RadioLink::ReceivePucch(const v1::PucchPdu& pucch, const ue_model::Transmissions& sent) {
  for (const ue_model::PucchTransmission& tx : sent.pucchs) {
    if (!SameSignal(pucch, tx.pdu)) continue;
    const std::optional<float> sinr_db =
        device_.radio.ReceivePucch(slot_, pucch, tx.closed_loop_db);
    if (!sinr_db) continue;
    ++device_.statistics.received_pucchs;
    ReportUci(tx.uci, sinr_db);
  }
}

void RadioLink::ReportUci(const ue_model::Uci& uci, std::optional<float> pucch_sinr_db) {
  if (uci.harq_ack.empty() && uci.csi_part1.empty() && !uci.scheduling_request) return;
  v1::UciIndication& indication = Report(&v1::Indication::mutable_uci);
  indication.set_scheduling_request(uci.scheduling_request);
  indication.set_csi_part1(uci.csi_part1);
  for (const bool ack : uci.harq_ack) {
    indication.add_harq_ack(ack ? v1::HARQ_ACK_ACK : v1::HARQ_ACK_NACK);
    harq_ack_reported_ = true;
  }
  if (!pucch_sinr_db) return;
  AddTimingOffset(indication);
  if (plan_.cell().scheduling_options().has_pucch_target_sinr_db())
    indication.set_sinr_db(*pucch_sinr_db);
}

}  // namespace nrsched::sim
