#include "tools/simulator/loop/radio_link.h"

#include <algorithm>
#include <utility>

#include "tools/simulator/loop/agreement.h"

namespace nrsched::sim {
namespace {

constexpr uint32_t kContentionResolutionLcid = 62;  // TS 38.321 Table 6.2.1-1

bool HasReport(const v1::Indication& indication) {
  return indication.has_crc() || !indication.uci().harq_ack().empty();
}

}  // namespace

void RadioLink::Configure(int64_t slot, const v1::UeConfig& config) {
  settings_ = LinkSettingsOf(plan_, device_.planned, config);
  configured_slot_ = slot;
}

void RadioLink::Detach() {
  phone_.reset();
  success_ack_.reset();
  for (auto& [id, block] : dl_blocks_) block.link.Drop(device_.statistics.dl);
  for (auto& [id, process] : ul_processes_) {
    for (UplinkBlock& block : process.blocks) block.link.Drop(device_.statistics.ul);
  }
  ul_processes_.clear();
}

void RadioLink::AlignTime(int64_t slot, double offset_ns) {
  aligned_slot_ = slot;
  aligned_offset_ns_ = offset_ns;
}

void RadioLink::Indicate(int64_t slot, IndicationSink push) {
  for (; !feedback_.empty() && feedback_.front().due_slot <= slot; feedback_.pop_front()) {
    const Feedback& feedback = feedback_.front();
    const int64_t received = feedback.due_slot - plan_.feedback_delay_slots;
    if (!HasReport(feedback.indication) || !device_.faults.LosesReport(received)) {
      push(feedback.indication);
    }
  }
}

void RadioLink::StartSlot(int64_t slot, bool dropped, SharedAir& air) {
  slot_ = slot;
  dropped_ = dropped;
  news_ = {};
  std::ranges::sort(schedule_.puschs, {}, [](auto* p) { return p->symbols().start(); });
  RunDownlink(air);
  sent_ = {};
  if (phone_) Transmit();
  if (success_ack_ && success_ack_->slot == plan_.first_slot + slot_) {
    sent_.pucchs.push_back({.pdu = success_ack_->pdu, .uci = {.harq_ack = {true}}});
  }
  device_.statistics.pucchs += std::ssize(sent_.pucchs);
  CountWaits();
  if (dropped) sent_ = {};
  for (const ue_model::PuschTransmission& tx : sent_.puschs) {
    if (std::ranges::any_of(schedule_.puschs, [&](auto* p) { return Matches(*p, tx); })) {
      device_.radio.Emit(slot, tx, air.puschs);
    }
  }
}

LinkNews RadioLink::FinishSlot(const SharedAir& air) {
  ReceiveUplink(air);
  schedule_ = {};
  return news_;
}

Delivery RadioLink::DeliveryAfter(const v1::SymbolInterval& symbols,
                                  const LinkSettings::Direction& direction) const {
  return {slot_, plan_.TimeOf(slot_, symbols.start() + symbols.length()) + direction.transit_slots};
}

// A wait rests while the UE cannot be reached.
void RadioLink::CountWaits() {
  UeTraffic& traffic = device_.traffic;
  if (!phone_ || !traffic.bearers_active()) return;
  const bool reachable = phone_->awake() && phone_->time_aligned();
  const auto count = [reachable](LinkStatistics& link, bool waiting) {
    if (reachable || !waiting) link.CountWait(waiting);
  };
  count(device_.statistics.dl, schedule_.pdschs.empty() && traffic.has_downlink_data());
  const bool granted = std::ranges::any_of(schedule_.puschs, [](auto* p) { return HasBlock(*p); });
  count(device_.statistics.ul, !granted && traffic.mac().has_data());
}

bool RadioLink::SwitchesBwp(const v1::PdcchPdu& pdcch) const {
  return pdcch.dci().has_format_1_1() &&
         std::cmp_not_equal(pdcch.dci().format_1_1().bandwidth_part_indicator(),
                            phone_->bwp_indicator());
}

bool RadioLink::Decodes(const v1::PdcchPdu& pdcch) {
  if (dropped_ || !phone_ || !device_.radio.ReceivesPdcch(slot_, pdcch)) return false;
  return !SwitchesBwp(pdcch) || !device_.faults.LosesBwpSwitch();
}

void RadioLink::RunDownlink(const SharedAir& air) {
  std::vector<const v1::PdcchPdu*> decoded;
  const auto listen = [&](const v1::PdcchPdu* pdcch, LinkStatistics& link) {
    const bool decodes = Decodes(*pdcch);
    ++link.pdcchs;
    if (decodes) {
      decoded.push_back(pdcch);
    } else {
      ++link.lost_pdcchs;
    }
    return decodes;
  };
  for (const v1::PdcchPdu* pdcch : schedule_.dl_pdcchs) listen(pdcch, device_.statistics.dl);
  for (const v1::PdcchPdu* pdcch : schedule_.ul_pdcchs) {
    if (listen(pdcch, device_.statistics.ul) && pdcch->scrambling_rnti() != settings_.cs_rnti &&
        pdcch->scrambling_rnti() != settings_.sp_csi_rnti) {
      news_.granted = true;
    }
  }

  std::vector<ue_model::PdschReception> expected;
  if (phone_ && (!decoded.empty() || !phone_->idle())) {
    expected = phone_->Receive(plan_.first_slot + slot_, decoded);
    news_.ordered_to_access = phone_->ordered_to_access();
  }
  for (const ue_model::PdschReception& reception : expected) {
    for (int n = 0; n < reception.pdu.codewords_size() && reception.pdu.occasion() == 0; ++n) {
      if (!reception.pdu.codewords(n).new_data()) continue;
      BlockOf(reception.pdu, n).link.Flush(device_.radio.DrawLuck());
    }
  }
  for (const v1::PdschPdu* pdsch : schedule_.pdschs) {
    SendPdsch(*std::ranges::find(air.pdschs, pdsch, &PdschSignal::pdu), air, expected);
  }
}

RadioLink::DownlinkBlock& RadioLink::BlockOf(const v1::PdschPdu& pdsch, int codeword) {
  return dl_blocks_[{pdsch.harq_id(), pdsch.codewords(codeword).transport_block()}];
}

// The MAC CEs go into the first new block.
void RadioLink::LoadBlocks(const v1::PdschPdu& pdsch) {
  bool first = true;
  for (int n = 0; n < pdsch.codewords_size(); ++n) {
    DownlinkBlock& block = BlockOf(pdsch, n);
    block.decoded = false;
    if (!pdsch.codewords(n).new_data()) continue;
    block.link.Load(device_.traffic.TakeDownlink(pdsch, n), device_.statistics.dl);
    block.mac_ces.clear();
    if (std::exchange(first, false))
      block.mac_ces.assign(pdsch.mac_ces().begin(), pdsch.mac_ces().end());
  }
}

void RadioLink::SendPdsch(const PdschSignal& sent, const SharedAir& air,
                          const std::vector<ue_model::PdschReception>& expected) {
  const v1::PdschPdu& pdsch = *sent.pdu;
  LinkStatistics& statistics = device_.statistics.dl;
  if (pdsch.occasion() == 0) LoadBlocks(pdsch);
  statistics.CountOccasion(CountPrbs(pdsch.prbs()), pdsch.symbols().length());
  std::vector<SinrSample> sinrs;
  for (int n = 0; n < pdsch.codewords_size(); ++n) {
    const DownlinkBlock& block = BlockOf(pdsch, n);
    if (block.link.has_data()) last_data_slot_ = slot_;
    for (const ue_model::PdschReception& reception : expected) {
      if (dropped_ || block.decoded || !SameSignal(pdsch, reception.pdu) ||
          reception.already_decoded[n] ||
          !SameCoding(pdsch.codewords(n), reception.pdu.codewords(n)) ||
          !device_.radio.Hears(pdsch.ssb_index()) ||
          (pdsch.rnti_type() == v1::RNTI_TYPE_TC && device_.faults.LosesMsg4())) {
        continue;
      }
      if (sinrs.empty()) sinrs = device_.radio.PdschSinrs(slot_, sent, air.pdschs);
      ReceiveCodeword(pdsch, reception, n, sinrs);
    }
    if (pdsch.occasion() + 1 >= pdsch.nrof_occasions()) {
      statistics.CountGrant(pdsch.codewords(n), pdsch.nrof_layers(), pdsch.configured(),
                            settings_.dl.max_code_block_groups, block.decoded);
    }
  }
}

// The UE tries to decode after each occasion.
void RadioLink::ReceiveCodeword(const v1::PdschPdu& pdsch, const ue_model::PdschReception& expected,
                                int codeword, std::span<const SinrSample> sinrs) {
  DownlinkBlock& block = BlockOf(pdsch, codeword);
  Reception reception =
      device_.radio.demodulator().Demodulate(slot_, pdsch, expected.data_res, sinrs, codeword);
  reception.groups = expected.parts[codeword].groups;
  reception.flush = expected.flush && pdsch.occasion() == 0;
  block.link.Receive(reception);
  block.decoded = block.link.Decodes();

  const int harq_id = static_cast<int>(pdsch.harq_id());
  phone_->SetDecoded(harq_id, block.decoded, codeword);
  if (!block.decoded) {
    if (reception.groups == 0) return;
    const int all = (1 << reception.groups) - 1;
    phone_->SetDecodedCbgs(harq_id, all & ~block.link.FailedGroups(reception.groups));
    return;
  }
  block.link.Deliver(DeliveryAfter(pdsch.symbols(), settings_.dl), device_.statistics.dl);
  for (const v1::MacCe& ce : block.mac_ces) {
    phone_->ApplyMacCe(ce);
    news_.contention_resolved |= ce.lcid() == kContentionResolutionLcid;
  }
}

}  // namespace nrsched::sim
