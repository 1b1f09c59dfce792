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
  for (auto& [id, process] : dl_processes_) process.link.Drop(device_.statistics.dl);
  for (auto& [id, process] : ul_processes_) process.link.Drop(device_.statistics.ul);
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

LinkNews RadioLink::RunSlot(int64_t slot, bool dropped) {
  slot_ = slot;
  dropped_ = dropped;
  news_ = {};
  std::ranges::sort(schedule_.puschs, {}, [](auto* p) { return p->symbols().start(); });
  RunDownlink();
  ue_model::Transmissions sent = phone_ ? Transmit() : ue_model::Transmissions();
  if (success_ack_ && success_ack_->slot == plan_.first_slot + slot_) {
    sent.pucchs.push_back({.pdu = success_ack_->pdu, .uci = {.harq_ack = {true}}});
  }
  device_.statistics.pucchs += std::ssize(sent.pucchs);
  CountWaits();
  if (dropped) sent = {};
  ReceiveUplink(sent);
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
  count(device_.statistics.ul, schedule_.puschs.empty() && traffic.mac().has_data());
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

void RadioLink::RunDownlink() {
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
    if (listen(pdcch, device_.statistics.ul) && pdcch->scrambling_rnti() != settings_.cs_rnti) {
      news_.granted = true;
    }
  }

  std::vector<ue_model::PdschReception> expected;
  if (phone_ && (!decoded.empty() || !phone_->idle())) {
    expected = phone_->Receive(plan_.first_slot + slot_, decoded);
    news_.ordered_to_access = phone_->ordered_to_access();
  }
  for (const ue_model::PdschReception& reception : expected) {
    if (reception.pdu.codewords(0).new_data() && reception.pdu.occasion() == 0) {
      dl_processes_[reception.pdu.harq_id()].link.Flush(device_.radio.DrawLuck());
    }
  }
  for (const v1::PdschPdu* pdsch : schedule_.pdschs) SendPdsch(*pdsch, expected);
}

void RadioLink::SendPdsch(const v1::PdschPdu& pdsch,
                          const std::vector<ue_model::PdschReception>& expected) {
  if (pdsch.codewords().empty()) return;
  LinkStatistics& statistics = device_.statistics.dl;
  const v1::Codeword& codeword = pdsch.codewords(0);
  DownlinkProcess& process = dl_processes_[pdsch.harq_id()];
  if (pdsch.occasion() == 0) process.decoded = false;
  if (pdsch.occasion() == 0 && codeword.new_data()) {
    process.link.Load(device_.traffic.TakeDownlink(pdsch), statistics);
    process.mac_ces.assign(pdsch.mac_ces().begin(), pdsch.mac_ces().end());
  }
  if (process.link.has_data()) last_data_slot_ = slot_;

  for (const ue_model::PdschReception& reception : expected) {
    if (dropped_ || process.decoded || reception.already_decoded ||
        !SameSignal(pdsch, reception.pdu) || !SameCoding(codeword, reception.pdu.codewords(0)) ||
        !device_.radio.Hears(pdsch.ssb_index()) ||
        (pdsch.rnti_type() == v1::RNTI_TYPE_TC && device_.faults.LosesMsg4())) {
      continue;
    }
    ReceivePdsch(pdsch, reception, process);
  }
  statistics.CountOccasion(CountPrbs(pdsch.prbs()), pdsch.symbols().length());
  if (pdsch.occasion() + 1 >= pdsch.nrof_occasions()) {
    statistics.CountGrant(codeword, pdsch.nrof_layers(), pdsch.configured(),
                          settings_.dl.max_code_block_groups, process.decoded);
  }
}

// The UE tries to decode after each occasion.
void RadioLink::ReceivePdsch(const v1::PdschPdu& pdsch, const ue_model::PdschReception& expected,
                             DownlinkProcess& process) {
  UeRadio& radio = device_.radio;
  Reception reception = radio.demodulator().Demodulate(slot_, pdsch, expected.data_res,
                                                       radio.PdschSinrs(slot_, pdsch));
  reception.groups = expected.parts.groups;
  reception.flush = expected.flush && pdsch.occasion() == 0;
  process.link.Receive(reception);
  process.decoded = process.link.Decodes();

  const int harq_id = static_cast<int>(pdsch.harq_id());
  phone_->SetDecoded(harq_id, process.decoded);
  if (!process.decoded) {
    if (reception.groups == 0) return;
    const int all = (1 << reception.groups) - 1;
    phone_->SetDecodedCbgs(harq_id, all & ~process.link.FailedGroups(reception.groups));
    return;
  }
  process.link.Deliver(DeliveryAfter(pdsch.symbols(), settings_.dl), device_.statistics.dl);
  for (const v1::MacCe& ce : process.mac_ces) {
    phone_->ApplyMacCe(ce);
    news_.contention_resolved |= ce.lcid() == kContentionResolutionLcid;
  }
}

}  // namespace nrsched::sim
