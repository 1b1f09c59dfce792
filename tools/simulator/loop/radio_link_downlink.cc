// The part of RadioLink that is the downlink: the base station's blocks, and the UE's receiver.

#include <algorithm>
#include <utility>

#include "tools/simulator/loop/agreement.h"
#include "tools/simulator/loop/radio_link.h"

namespace nrsched::sim {
namespace {

constexpr uint32_t kContentionResolutionLcid = 62;  // TS 38.321 Table 6.2.1-1

// The other PDCCH that has the same DCI, or null.
const v1::PdcchPdu* LinkedTo(const v1::PdcchPdu& pdcch, std::span<const v1::PdcchPdu* const> all) {
  if (!pdcch.linked()) return nullptr;
  for (const v1::PdcchPdu* other : all) {
    if (other != &pdcch && other->linked() && other->dci().payload() == pdcch.dci().payload())
      return other;
  }
  return nullptr;
}

}  // namespace

bool RadioLink::SwitchesBwp(const v1::PdcchPdu& pdcch) const {
  return pdcch.dci().has_format_1_1() && pdcch.dci().format_1_1().carrier_indicator() == 0 &&
         std::cmp_not_equal(pdcch.dci().format_1_1().bandwidth_part_indicator(),
                            phone_->bwp_indicator());
}

bool RadioLink::Decodes(const v1::PdcchPdu& pdcch, const v1::PdcchPdu* linked) {
  if (dropped_ || !phone_ || !radio_.ReceivesPdcch(slot_, pdcch, linked)) return false;
  return !SwitchesBwp(pdcch) || !device_.faults.LosesBwpSwitch();
}

std::vector<const v1::PdcchPdu*> RadioLink::DecodePdcchs(const SharedAir& air) {
  std::vector<const v1::PdcchPdu*> decoded;
  for (const bool downlink : {true, false}) {
    const std::vector<const v1::PdcchPdu*>& pdcchs =
        downlink ? schedule_.dl_pdcchs : schedule_.ul_pdcchs;
    LinkStatistics& statistics = downlink ? device_.statistics.dl : device_.statistics.ul;
    for (size_t i = 0; i < pdcchs.size(); ++i) {
      const v1::PdcchPdu& pdcch = *pdcchs[i];
      if (LinkedTo(pdcch, std::span(pdcchs).first(i)) != nullptr) continue;
      const v1::PdcchPdu* linked = LinkedTo(pdcch, pdcchs);
      ++statistics.pdcchs;
      if (!Decodes(pdcch, linked)) {
        ++statistics.lost_pdcchs;
        continue;
      }
      decoded.push_back(&pdcch);
      if (linked != nullptr) decoded.push_back(linked);
      news_.granted |= !downlink && pdcch.scrambling_rnti() != settings_.cs_rnti &&
                       pdcch.scrambling_rnti() != settings_.sp_csi_rnti;
    }
  }
  if (air.group_pdcchs.empty() || phone_ == nullptr || !is_primary()) return decoded;
  const std::vector<uint32_t> rntis = phone_->shared_rntis();
  for (const v1::PdcchPdu* pdcch : air.group_pdcchs) {
    if (std::ranges::count(rntis, pdcch->scrambling_rnti()) > 0 && Decodes(*pdcch))
      decoded.push_back(pdcch);
  }
  return decoded;
}

void RadioLink::RunDownlink(const SharedAir& air) {
  const std::vector<const v1::PdcchPdu*> decoded = DecodePdcchs(air);
  std::vector<ue_model::PdschReception> expected;
  // The DCIs of an SCell may be in the SpCell.
  if (phone_ && (!decoded.empty() || !is_primary() || !phone_->idle())) {
    expected = phone_->Receive(plan_.first_slot + slot_, decoded);
    news_.ordered_to_access = phone_->ordered_to_access();
  }
  for (const ue_model::PdschReception& reception : expected) {
    for (int n = 0; n < reception.pdu.codewords_size() && reception.pdu.occasion() == 0; ++n) {
      if (!reception.pdu.codewords(n).new_data()) continue;
      BlockOf(reception.pdu, n).link.Flush(radio_.DrawLuck());
    }
  }
  const auto send = [&](const v1::PdschPdu* pdsch) {
    SendPdsch(*std::ranges::find(air.pdschs, pdsch, &PdschSignal::pdu), air, expected);
  };
  // Two TRPs may each have an occasion of a block in the slot.
  if (plan_.trps() == 2) std::ranges::stable_sort(schedule_.pdschs, {}, &v1::PdschPdu::occasion);
  for (const v1::PdschPdu* pdsch : schedule_.pdschs) {
    if (pdsch->occasion() == 0) LoadBlocks(*pdsch);
    send(pdsch);
  }
  for (const SessionPdsch& pdsch : schedule_.group_pdschs) {
    LoadBlock(pdsch);
    send(pdsch.pdu);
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
    block.of_group = {};
    block.mac_ces.clear();
    if (std::exchange(first, false))
      block.mac_ces.assign(pdsch.mac_ces().begin(), pdsch.mac_ces().end());
  }
}

// A UE that has joined since the block was first sent is owed nothing of it.
void RadioLink::LoadBlock(const SessionPdsch& pdsch) {
  const v1::PdschPdu& pdu = *pdsch.pdu;
  DownlinkBlock& block = BlockOf(pdu, 0);
  const std::pair name(pdu.rnti(), pdsch.block);
  const bool known = std::exchange(block.of_group, name) == name;
  if (pdu.occasion() == 0 || !known) block.decoded = false;
  if (known) return;
  const bool owed = pdu.occasion() == 0 && pdu.codewords(0).new_data();
  block.link.Load(owed ? *pdsch.payload : Payload(), device_.statistics.dl);
  block.mac_ces.clear();
}

void RadioLink::SendPdsch(const PdschSignal& sent, const SharedAir& air,
                          const std::vector<ue_model::PdschReception>& expected) {
  const v1::PdschPdu& pdsch = *sent.pdu;
  LinkStatistics& statistics = device_.statistics.dl;
  const bool own = pdsch.rnti_type() != v1::RNTI_TYPE_MULTICAST;
  if (own) statistics.CountOccasion(CountPrbs(pdsch.prbs()), pdsch.symbols().length(), plan_.index);
  std::vector<SinrSample> sinrs;
  for (int n = 0; n < pdsch.codewords_size(); ++n) {
    const DownlinkBlock& block = BlockOf(pdsch, n);
    if (block.link.has_data()) NoteData();
    for (const ue_model::PdschReception& reception : expected) {
      if (dropped_ || block.decoded || !SameSignal(pdsch, reception.pdu) ||
          reception.already_decoded[n] ||
          !SameCoding(pdsch.codewords(n), reception.pdu.codewords(n)) ||
          !radio_.Meets(pdsch, reception.pdu) ||
          (pdsch.rnti_type() == v1::RNTI_TYPE_TC && device_.faults.LosesMsg4())) {
        continue;
      }
      if (sinrs.empty()) sinrs = radio_.PdschSinrs(slot_, sent, air.pdschs);
      ReceiveCodeword(pdsch, reception, n, sinrs);
    }
    if (own && pdsch.occasion() + 1 >= pdsch.nrof_occasions()) {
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
      radio_.demodulator().Demodulate(slot_, pdsch, expected.data_res, sinrs, codeword);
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
