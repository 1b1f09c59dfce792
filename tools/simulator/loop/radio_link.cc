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
  const auto listen = [&](const std::vector<const v1::PdcchPdu*>& pdcchs, LinkStatistics& link) {
    const size_t before = decoded.size();
    for (const v1::PdcchPdu* pdcch : pdcchs) {
      ++link.pdcchs;
      if (Decodes(*pdcch)) {
        decoded.push_back(pdcch);
      } else {
        ++link.lost_pdcchs;
      }
    }
    return decoded.size() > before;
  };
  listen(schedule_.dl_pdcchs, device_.statistics.dl);
  news_.granted = listen(schedule_.ul_pdcchs, device_.statistics.ul);

  std::vector<ue_model::PdschReception> expected;
  if (phone_ && (!decoded.empty() || !phone_->idle())) {
    expected = phone_->Receive(plan_.first_slot + slot_, decoded);
    news_.ordered_to_access = phone_->ordered_to_access();
  }
  for (const ue_model::PdschReception& reception : expected) {
    if (reception.pdu.codewords(0).new_data()) {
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
  auto& [link, mac_ces] = dl_processes_[pdsch.harq_id()];
  if (codeword.new_data()) {
    link.Load(device_.traffic.TakeDownlink(pdsch), statistics);
    mac_ces.assign(pdsch.mac_ces().begin(), pdsch.mac_ces().end());
  }
  if (link.has_data()) last_data_slot_ = slot_;

  bool decoded = false;
  for (const ue_model::PdschReception& reception : expected) {
    if (dropped_ || reception.already_decoded || !SameSignal(pdsch, reception.pdu) ||
        !SameCoding(codeword, reception.pdu.codewords(0)) ||
        !device_.radio.Hears(pdsch.ssb_index()) ||
        (pdsch.rnti_type() == v1::RNTI_TYPE_TC && device_.faults.LosesMsg4())) {
      continue;
    }
    link.Receive(HarqLink::ReceptionOf(codeword, reception.data_res, pdsch.nrof_layers(),
                                       device_.radio.PdschSinrs(slot_, pdsch)));
    decoded = link.Decodes();
    phone_->SetDecoded(static_cast<int>(pdsch.harq_id()), decoded);
    if (!decoded) continue;
    link.Deliver(slot_, statistics);
    for (const v1::MacCe& ce : mac_ces) {
      phone_->ApplyMacCe(ce);
      news_.contention_resolved |= ce.lcid() == kContentionResolutionLcid;
    }
  }
  statistics.CountOccasion(CountPrbs(pdsch.prbs()), pdsch.symbols().length());
  statistics.CountGrant(codeword.new_data(), static_cast<int>(codeword.mcs_index()),
                        static_cast<int>(pdsch.nrof_layers()), decoded);
}

}  // namespace nrsched::sim
