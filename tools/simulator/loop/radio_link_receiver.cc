// The part of RadioLink that is the base station's receiver: what its PHY makes of the uplink.

#include <algorithm>
#include <map>
#include <utility>

#include "tools/simulator/loop/agreement.h"
#include "tools/simulator/loop/radio_link.h"
#include "tools/simulator/loop/uci_on_pusch.h"

namespace nrsched::sim {

template <typename Message>
Message& RadioLink::Report(Message* (v1::Indication::*kind)()) {
  feedback_.push_back({.due_slot = slot_ + plan_.feedback_delay_slots});
  Message& message = plan_.Stamp(*(feedback_.back().indication.*kind)(), slot_);
  message.set_rnti(rnti_);
  return message;
}

template <typename Message>
void RadioLink::AddTimingOffset(Message& message) const {
  if (!device_.planned.group->has_timing()) return;
  message.set_timing_offset_ns(static_cast<float>(radio_.timing_offset_ns()));
}

bool RadioLink::Matches(const v1::PuschPdu& listed, const ue_model::PuschTransmission& sent) const {
  return SameSignal(listed, sent.pdu) && radio_.Meets(listed, sent.pdu);
}

void RadioLink::ReceiveUplink(const SharedAir& air) {
  harq_ack_reported_ = false;
  uint32_t harq_ack_bits = 0;
  for (const v1::PuschPdu* pusch : schedule_.puschs) {
    if (HasBlock(*pusch)) {
      ReceivePusch(*pusch, air);
    } else {
      ReceiveCsiAlone(*pusch, air);
    }
    device_.statistics.ul.CountOccasion(CountPrbs(pusch->prbs()), pusch->symbols().length(),
                                        plan_.index);
    harq_ack_bits = std::max(harq_ack_bits, pusch->uci().harq_ack_bits());
  }
  for (const v1::PucchPdu* pucch : schedule_.pucchs) {
    ReceivePucch(*pucch);
    harq_ack_bits = std::max(harq_ack_bits, pucch->harq_ack_bits());
  }
  if (harq_ack_bits > 0 && !harq_ack_reported_ && !dropped_) {
    Report(&v1::Indication::mutable_uci)
        .mutable_harq_ack()
        ->Resize(static_cast<int>(harq_ack_bits), v1::HARQ_ACK_DTX);
  }
  for (const v1::SrsPdu* srs : schedule_.srs) ReceiveSrs(*srs);
}

void RadioLink::ReceiveSrs(const v1::SrsPdu& srs) {
  const auto sent =
      std::ranges::find_if(sent_.srs, [&](const auto& tx) { return SameSignal(srs, tx.pdu); });
  if (sent == sent_.srs.end() || !radio_.Meets(srs, sent->pdu)) return;
  v1::SrsIndication& indication = Report(&v1::Indication::mutable_srs);
  radio_.Sound(slot_, {srs, sent->first_antenna}, sent_.srs_closed_loop_db, indication);
  AddTimingOffset(indication);
  ++device_.statistics.csi.soundings;
}

void RadioLink::ReceiveCsiAlone(const v1::PuschPdu& pusch, const SharedAir& air) {
  for (const ue_model::PuschTransmission& tx : sent_.puschs) {
    if (!Matches(pusch, tx) || HasBlock(tx.pdu)) continue;
    ReceiveUci(pusch, tx, PuschSinrsAmong(slot_, tx.pdu, air.puschs, &radio_.neighbours()));
  }
}

bool RadioLink::ReceiveUci(const v1::PuschPdu& pusch, const ue_model::PuschTransmission& sent,
                           std::span<const SinrSample> sinrs) {
  if (!SameDataPlacement(pusch.uci(), sent.pdu.uci())) return false;
  ReceivedUci received = ReceiveUciOnPusch(pusch, sent, sinrs, radio_);
  if (!received.uci.csi_part1.empty() && received.uci.csi_part2 != sent.uci.csi_part2) {
    ++device_.statistics.csi.lost_part_2;
  }
  ReportUci(std::move(received.uci), std::nullopt);
  return received.finds_data;
}

void RadioLink::StartGrant(const v1::PuschPdu& pusch, UplinkProcess& process) {
  for (const v1::Codeword& codeword : pusch.codewords()) {
    if (!codeword.new_data()) continue;
    process.BlockOf(codeword).link.Flush(radio_.DrawLuck());
    process.BlockOf(codeword).groups = 0;
  }
  process.window.clear();
  process.capacity_sum = 0;
  process.detected_occasions = 0;
  process.grant_slot = slot_;
}

void RadioLink::ReceivePusch(const v1::PuschPdu& pusch, const SharedAir& air) {
  UplinkProcess& process = ul_processes_[pusch.harq_id()];
  if (pusch.occasion() == 0) StartGrant(pusch, process);
  if (!pusch.continues_phase()) CloseWindow(process);
  for (const ue_model::PuschTransmission& tx : sent_.puschs) {
    if (!Matches(pusch, tx)) continue;
    for (const v1::Codeword& codeword : pusch.codewords()) {
      if (process.BlockOf(codeword).link.has_data()) NoteData();
    }
    // The precoder is the UE's own reading of the DCI, and so is whether it keeps its phase.
    const std::vector<SinrSample> sinrs =
        PuschSinrsAmong(slot_, tx.pdu, air.puschs, &radio_.neighbours());
    if (!tx.pdu.continues_phase()) CloseWindow(process);
    process.capacity_sum += MeanCapacity(sinrs);
    ++process.detected_occasions;
    if (!ReceiveUci(pusch, tx, sinrs)) continue;
    for (int n = 0; n < pusch.codewords_size(); ++n) {
      if (!SameCoding(pusch.codewords(n), tx.pdu.codewords(n))) continue;
      process.BlockOf(pusch.codewords(n)).groups = tx.parts[n].groups;
      process.window.push_back({slot_, pusch, n, tx.data_res[n], sinrs});
    }
  }
  if (pusch.occasion() + 1 >= pusch.nrof_occasions()) FinishGrant(pusch, process);
}

void RadioLink::CloseWindow(UplinkProcess& process) {
  for (const BundledOccasion& occasion : process.window) {
    const auto bundled =
        std::ranges::count(process.window, occasion.codeword, &BundledOccasion::codeword);
    Reception reception = radio_.demodulator().Demodulate(
        occasion.slot, occasion.pdu, occasion.data_res, occasion.sinrs, static_cast<int>(bundled),
        occasion.codeword);
    UplinkBlock& block = process.BlockOf(occasion.pdu.codewords(occasion.codeword));
    reception.groups = block.groups;
    block.link.Receive(reception);
  }
  process.window.clear();
}

void RadioLink::FinishGrant(const v1::PuschPdu& pusch, UplinkProcess& process) {
  LinkStatistics& statistics = device_.statistics.ul;
  if (pusch.configured() && process.sent_slot < process.grant_slot) {
    ++statistics.skipped_grants;
    return;
  }
  CloseWindow(process);
  std::vector<bool> passed;
  std::vector<const UplinkBlock*> delivered;
  for (const v1::Codeword& codeword : pusch.codewords()) {
    UplinkBlock& block = process.BlockOf(codeword);
    passed.push_back(!dropped_ && block.link.Decodes());
    statistics.CountGrant(codeword, pusch.nrof_layers(), pusch.configured(),
                          settings_.ul.max_code_block_groups, passed.back());
    if (passed.back() &&
        block.link.Deliver(DeliveryAfter(pusch.symbols(), settings_.ul), statistics)) {
      delivered.push_back(&block);
    }
  }
  if (dropped_) return;
  v1::CrcIndication& crc = Report(&v1::Indication::mutable_crc);
  crc.set_harq_id(pusch.harq_id());
  crc.set_passed(passed.front());
  crc.set_second_passed(passed.size() > 1 && passed.back());
  if (process.detected_occasions > 0) {
    crc.set_sinr_db(FlatSinrDb(process.capacity_sum / process.detected_occasions));
    AddTimingOffset(crc);
  }
  UplinkBlock& first = process.BlockOf(pusch.codewords(0));
  if (!crc.passed() && first.groups > 0) crc.set_failed_cbgs(first.link.FailedGroups(first.groups));
  ReportContents(delivered, crc);
}

void RadioLink::ReportContents(std::span<const UplinkBlock* const> blocks, v1::CrcIndication& crc) {
  std::map<int, int64_t> bytes;  // By logical channel.
  for (const UplinkBlock* block : blocks) {
    const Payload& payload = block->link.payload();
    for (const Segment& segment : payload.signalling) bytes[1] += segment.bytes;
    for (const Segment& segment : payload.segments) bytes[segment.lcid] += segment.bytes;
    if (block->confirms_configured_grant) crc.set_configured_grant_confirmation(true);
    if (block->bsr) {
      v1::BsrIndication& bsr = Report(&v1::Indication::mutable_bsr);
      bsr.set_reported_groups(0xff);
      bsr.mutable_bytes()->Add(block->bsr->begin(), block->bsr->end());
    }
    if (block->headroom_db)
      Report(&v1::Indication::mutable_phr).set_headroom_db(*block->headroom_db);
  }
  for (const auto& [lcid, size] : bytes) {
    v1::ReceivedSdu& sdu = *crc.add_sdus();
    sdu.set_lcid(lcid);
    sdu.set_bytes(size);
  }
}

void RadioLink::ReceivePucch(const v1::PucchPdu& pucch) {
  for (const ue_model::PucchTransmission& tx : sent_.pucchs) {
    if (!SameSignal(pucch, tx.pdu)) continue;
    const std::optional<float> sinr_db = radio_.ReceivePucch(slot_, pucch, tx.closed_loop_db);
    if (!sinr_db || !radio_.Meets(pucch, tx.pdu)) continue;
    ++device_.statistics.received_pucchs;
    ReportUci(tx.uci, sinr_db);
  }
}

void RadioLink::ReportUci(ue_model::Uci uci, std::optional<float> pucch_sinr_db) {
  if (uci.harq_ack.empty() && uci.csi_part1.empty() && !uci.scheduling_request) return;
  if (!uci.csi_part1.empty()) {
    --device_.statistics.csi.lost;
    if (device_.faults.SpoilCsi(uci.csi_part1, uci.csi_part2)) ++device_.statistics.csi.malformed;
  }
  v1::UciIndication& indication = Report(&v1::Indication::mutable_uci);
  indication.set_scheduling_request(uci.scheduling_request);
  indication.set_csi_part1(uci.csi_part1);
  indication.set_csi_part2(uci.csi_part2);
  for (const bool ack : uci.harq_ack) {
    indication.add_harq_ack(ack ? v1::HARQ_ACK_ACK : v1::HARQ_ACK_NACK);
    harq_ack_reported_ = true;
  }
  if (!pucch_sinr_db) return;
  AddTimingOffset(indication);
  if (plan_.config.scheduling_options().has_pucch_target_sinr_db())
    indication.set_sinr_db(*pucch_sinr_db);
}

}  // namespace nrsched::sim
