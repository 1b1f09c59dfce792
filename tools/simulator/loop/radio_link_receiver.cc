// The part of RadioLink that is the base station's receiver: what its PHY makes of the uplink.

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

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
    if (codeword.new_data()) {
      process.link.Flush(device_.radio.DrawLuck());
      process.groups = 0;
    }
    process.window.clear();
    process.capacity_sum = 0;
    process.detected_occasions = 0;
    process.grant_slot = slot_;
  }
  if (!pusch.continues_phase()) CloseWindow(process);
  for (const ue_model::PuschTransmission& tx : sent.puschs) {
    if (!SameSignal(pusch, tx.pdu) || !device_.radio.Hears(pusch.ssb_index())) continue;
    if (process.link.has_data()) last_data_slot_ = slot_;
    // The precoder is the UE's own reading of the DCI, and so is whether it keeps its phase.
    std::vector<SinrSample> sinrs = device_.radio.PuschSinrs(slot_, tx.pdu, tx.closed_loop_db);
    if (!tx.pdu.continues_phase()) CloseWindow(process);
    process.capacity_sum += MeanCapacity(sinrs);
    ++process.detected_occasions;
    if (!SameDataPlacement(pusch.uci(), tx.pdu.uci())) continue;
    ReceiveUciOnPusch(pusch, tx, sinrs);
    if (!SameCoding(codeword, tx.pdu.codewords(0))) continue;
    process.groups = tx.parts.groups;
    process.window.push_back({slot_, pusch, tx.data_res, std::move(sinrs)});
  }
  device_.statistics.ul.CountOccasion(CountPrbs(pusch.prbs()), pusch.symbols().length());
  if (pusch.occasion() + 1 >= pusch.nrof_occasions()) FinishGrant(pusch, process);
}

void RadioLink::CloseWindow(UplinkProcess& process) {
  for (const BundledOccasion& occasion : process.window) {
    Reception reception = device_.radio.demodulator().Demodulate(
        occasion.slot, occasion.pdu, occasion.data_res, occasion.sinrs,
        static_cast<int>(process.window.size()));
    reception.groups = process.groups;
    process.link.Receive(reception);
  }
  process.window.clear();
}

void RadioLink::ReceiveUciOnPusch(const v1::PuschPdu& pusch,
                                  const ue_model::PuschTransmission& sent,
                                  std::span<const SinrSample> sinrs) {
  // After TS 38.212 6.3.2.4.1: UCI has the data's code rate over its beta offset, in whole REs.
  const v1::Codeword& codeword = pusch.codewords(0);
  const double per_re = 1.0 * codeword.modulation_order() * pusch.nrof_layers();
  const double per_symbol = per_re * (kSubcarriersPerPrb * CountPrbs(pusch.prbs()));
  const int dmrs_symbols = std::popcount(pusch.dmrs().symbol_mask());
  const double all = per_symbol * (pusch.symbols().length() - dmrs_symbols);
  const double of_block =
      per_symbol * std::max(pusch.tboms_slots(), 1U) *
      (std::max(pusch.symbols().length(), pusch.nominal_symbols()) - dmrs_symbols);
  const auto arrives = [&](uint32_t size, std::span<const uint32_t> betas_x1000, uint32_t index) {
    if (size == 0 || index >= betas_x1000.size()) return false;
    const int bits = static_cast<int>(size);
    const double wanted = (bits + UciCrcBits(bits)) * (betas_x1000[index] / 1000.0) * of_block /
                          (codeword.tbs_bits() + 24);
    const double coded = std::min(wanted, all * pusch.uci().scaling_percent() / 100);
    return device_.radio.ReceivesUci(
        bits, per_re * std::ceil(coded / per_re),
        MeanInformation(static_cast<int>(codeword.modulation_order()), sinrs));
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
  LinkStatistics& statistics = device_.statistics.ul;
  if (pusch.configured() && process.sent_slot < process.grant_slot) {
    ++statistics.skipped_grants;
    return;
  }
  CloseWindow(process);
  const bool passed = !dropped_ && process.link.Decodes();
  statistics.CountGrant(pusch.codewords(0), pusch.nrof_layers(), pusch.configured(),
                        settings_.ul.max_code_block_groups, passed);
  if (dropped_) return;
  v1::CrcIndication& crc = Report(&v1::Indication::mutable_crc);
  crc.set_harq_id(pusch.harq_id());
  crc.set_passed(passed);
  if (process.detected_occasions > 0) {
    crc.set_sinr_db(FlatSinrDb(process.capacity_sum / process.detected_occasions));
    AddTimingOffset(crc);
  }
  if (!passed && process.groups > 0) crc.set_failed_cbgs(process.link.FailedGroups(process.groups));
  if (passed && process.link.Deliver(DeliveryAfter(pusch.symbols(), settings_.ul), statistics)) {
    ReportContents(process, crc);
  }
}

void RadioLink::ReportContents(const UplinkProcess& process, v1::CrcIndication& crc) {
  std::map<int, int64_t> bytes;  // By logical channel.
  for (const Segment& segment : process.link.payload().signalling) bytes[1] += segment.bytes;
  for (const Segment& segment : process.link.payload().segments)
    bytes[segment.lcid] += segment.bytes;
  for (const auto& [lcid, size] : bytes) {
    v1::ReceivedSdu& sdu = *crc.add_sdus();
    sdu.set_lcid(lcid);
    sdu.set_bytes(size);
  }
  crc.set_configured_grant_confirmation(process.confirms_configured_grant);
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
