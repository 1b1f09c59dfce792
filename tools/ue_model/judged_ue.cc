#include "tools/ue_model/judged_ue.h"

#include <algorithm>
#include <utility>

#include "tools/ue_model/mac_pdu.h"
#include "tools/ue_model/ue_rules.h"

namespace nrsched::ue_model {
namespace {

// Whether the CSI is on a PUCCH without HARQ-ACK.
bool HasLoneCsi(const UplinkSlot& uplink) {
  return std::any_of(uplink.pucchs.begin(), uplink.pucchs.end(), [](const Pucch& pucch) {
    return pucch.csi_bits > 0 && pucch.harq_ack_bits == 0;
  });
}

}  // namespace

JudgedUe::JudgedUe(std::shared_ptr<const UeProfile> profile, const Arrival& arrival,
                   FeatureCounts& features)
    : terminal_(std::move(profile), arrival),
      features_(&features),
      lcids_(terminal_.profile().lcids) {}

void JudgedUe::Configure(std::shared_ptr<const UeProfile> profile, int64_t slot,
                         Findings& findings) {
  terminal_.Configure(std::move(profile), slot, findings);
  lcids_ = terminal_.profile().lcids;
}

void JudgedUe::LoseSync(int64_t slot) { terminal_.LoseSync(slot); }

void JudgedUe::RegainSync(int64_t slot) {
  if (terminal_.time_aligned()) return;
  found_early_.push_back({Rule::kTimeAlignment, absl::StrCat("the UE is to be in sync from slot ",
                                                             slot, " without random access")});
}

void JudgedUe::Announce(const UeProfile& profile) {
  for (const uint32_t lcid : profile.lcids) {
    if (std::find(lcids_.begin(), lcids_.end(), lcid) == lcids_.end()) lcids_.push_back(lcid);
  }
}

void JudgedUe::ObserveUci(int64_t slot, const v1::UciIndication& uci) {
  if (uci.scheduling_request() && slot >= new_pusch_slot_) terminal_.drx().StartRequest(slot);
  for (int harq_id = 0; harq_id < std::ssize(blocks_); ++harq_id) {
    Block& block = blocks_[harq_id];
    if (!block.feedback || block.feedback->slot != slot ||
        block.feedback->codebook_size != uci.harq_ack_size())
      continue;
    const Block::Feedback feedback = *std::exchange(block.feedback, std::nullopt);
    const v1::HarqAck answer = uci.harq_ack(feedback.place);
    if (answer == v1::HARQ_ACK_NACK)
      terminal_.drx().Nack(harq_id, feedback.dci_slot, slot, feedback.end_symbol);
    if (answer != v1::HARQ_ACK_ACK) continue;
    if (terminal_.contending()) terminal_.ResolveContention(true);
    for (const SemiPersistentZp::Command& command : block.zp_commands) {
      terminal_.activated_zp.Apply(*terminal_.setup->cell, command, slot);
    }
  }
}

void JudgedUe::ObserveCrnti(int64_t slot, const AccessResult& access) {
  terminal_.CompleteAccess(slot, access);
}

void JudgedUe::BeginSlot(int64_t slot) {
  if (terminal_.AdvanceTo(slot, found_early_)) features_->Count("bwp_switch");
}

void JudgedUe::ObservePdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink,
                            Findings& findings) {
  const std::optional<DetectedDci> dci = terminal_.Hear(pdcch, findings);
  if (!dci) return;
  switching_.Receive(dci->slot, dci->symbols);
  ComparePdcch(terminal_, *dci, pdcch, listed_as_downlink, findings);
  const UeSetup* before = terminal_.setup;
  const Terminal::Accepted accepted = terminal_.Accept(*dci, findings);
  if (accepted == Terminal::Accepted::kAssignment) {
    blocks_[dci->values.harq_id].feedback.reset();
    CheckLastAssignment(terminal_, findings);
    features_->CountLastAssignment(terminal_);
    features_->Count("bwp_switch", terminal_.setup != before);
  } else if (accepted == Terminal::Accepted::kGrant) {
    CheckLastGrant(terminal_, findings);
    features_->CountLastGrant(terminal_);
  }
}

void JudgedUe::ObserveSlot(const v1::SlotDecision& decision, const UePdus& told,
                           Findings& findings) {
  findings.insert(findings.end(), found_early_.begin(), found_early_.end());
  found_early_.clear();
  const bool told_uplink = !told.puschs.empty() || !told.pucchs.empty() || !told.srs.empty();
  if (!terminal_.assignments.empty() || !told.pdschs.empty())
    ObserveDownlink(decision, told, findings);
  if (told_uplink && (!terminal_.time_aligned() || terminal_.alignment_expired())) {
    findings.push_back(
        {Rule::kTimeAlignment, "uplink is expected after the time alignment timer has expired"});
  }
  if (told_uplink || !terminal_.idle() || terminal_.HasPeriodicUplink())
    ObserveUplink(told, findings);
}

void JudgedUe::ObserveDownlink(const v1::SlotDecision& decision, const UePdus& told,
                               Findings& findings) {
  const int64_t slot = terminal_.slot();
  ComparePdschs(terminal_, slot, decision, told, findings);
  for (const v1::PdschPdu* pdu : told.pdschs) CheckMacPdu(terminal_, lcids_, *pdu, findings);
  for (const Assignment& assignment : terminal_.assignments) {
    if (assignment.allocation.slot != slot) continue;
    switching_.Receive(slot, assignment.allocation.symbols());
    buffer_.Receive(*terminal_.setup, assignment, findings);

    Block& block = blocks_[assignment.pdu.harq_id()];
    if (assignment.pdu.codewords(0).new_data()) block = {};
    for (const v1::PdschPdu* pdu : told.pdschs) {
      if (pdu->harq_id() != assignment.pdu.harq_id()) continue;
      for (const v1::MacCe& ce : pdu->mac_ces()) {
        block.timing_advance |= ce.lcid() == kTimingAdvanceLcid;
        features_->Count("timing_advance", ce.lcid() == kTimingAdvanceLcid);
        if (ce.lcid() == kSpZpCsiRsLcid) block.zp_commands.emplace_back(ce.value());
      }
    }
    // Any transmission of the command may be the one that the UE decodes.
    if (block.timing_advance) terminal_.Align(slot);
  }
}

void JudgedUe::ObserveUplink(const UePdus& told, Findings& findings) {
  const int64_t slot = terminal_.slot();
  const auto derive = [&](UplinkCase which) {
    UplinkSlot uplink = DeriveUplink(terminal_, which, findings);
    CheckUplink(terminal_, slot, uplink, findings);
    switching_.Check(*terminal_.setup, slot, uplink, findings);
    return uplink;
  };
  UplinkSlot negative = derive({});
  // The network need not listen for a lone report where it is unsure of Active Time.
  const bool unheard =
      terminal_.drx().configured() && HasLoneCsi(negative) &&
      std::none_of(told.pucchs.begin(), told.pucchs.end(),
                   [](const v1::PucchPdu* pdu) { return pdu->csi_part1_bits() > 0; });
  if (unheard) negative = derive({.without_csi = true});
  std::optional<UplinkSlot> positive;
  if (terminal_.setup->pucch.sr_slots.Occurs(slot))
    positive = derive({.positive_sr = true, .without_csi = unheard});
  CompareUplink(terminal_, negative, positive ? *positive : negative, told, findings);
  features_->CountUplink(negative);
  AwaitFeedback(negative);
  for (const PuschOccasion& pusch : negative.puschs) {
    if (pusch.pdu.occasion() > 0 || !pusch.pdu.codewords(0).new_data()) continue;
    new_pusch_slot_ = slot;
    terminal_.drx().EndRequest(slot + 1);
  }
}

void JudgedUe::AwaitFeedback(const UplinkSlot& uplink) {
  for (size_t n = 0; n < uplink.due.assignments.size(); ++n) {
    const Assignment& assignment = *uplink.due.assignments[n];
    if (uplink.harq_ack.places[n] < 0) continue;
    blocks_[assignment.pdu.harq_id()].feedback = {assignment.dci.slot, uplink.due.slot,
                                                  uplink.HarqAckEnd(), uplink.harq_ack.places[n],
                                                  uplink.harq_ack.size()};
  }
}

}  // namespace nrsched::ue_model
