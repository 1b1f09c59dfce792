#include "tools/ue_model/judged_ue.h"

#include <algorithm>
#include <span>
#include <utility>

#include "tools/ue_model/mac_pdu.h"
#include "tools/ue_model/pdcch_rules.h"
#include "tools/ue_model/timeline.h"
#include "tools/ue_model/ue_rules.h"

namespace nrsched::ue_model {
namespace {

// Whether the CSI is on a PUCCH without HARQ-ACK.
bool HasLoneCsi(const UplinkSlot& uplink) {
  return std::any_of(uplink.pucchs.begin(), uplink.pucchs.end(), [](const Pucch& pucch) {
    return pucch.report != nullptr && pucch.harq_ack_bits == 0;
  });
}

template <typename Pdu>
bool ListsConfigured(const std::vector<const Pdu*>& pdus, int harq_id) {
  return std::ranges::any_of(pdus, [&](const Pdu* pdu) {
    return pdu->configured() && std::cmp_equal(pdu->harq_id(), harq_id);
  });
}

bool ListsLoneCsi(const std::vector<const v1::PuschPdu*>& pdus) {
  return std::ranges::any_of(pdus, [](const v1::PuschPdu* pdu) {
    return pdu->codewords_size() == 1 && pdu->codewords(0).tbs_bits() == 0;
  });
}

}  // namespace

JudgedUe::JudgedUe(std::shared_ptr<const UeProfile> profile, const Arrival& arrival,
                   FeatureCounts& features, JudgedUe* primary)
    : primary_(primary != nullptr ? primary : this),
      terminal_(std::move(profile), arrival, primary != nullptr ? &primary->terminal_ : nullptr),
      features_(&features),
      lcids_(terminal_.profile().lcids) {
  SetUpSecondaries(arrival.slot, found_early_);
}

void JudgedUe::Configure(std::shared_ptr<const UeProfile> profile, int64_t slot,
                         Findings& findings) {
  terminal_.Configure(std::move(profile), slot, findings);
  SetUpSecondaries(slot, findings);
  lcids_ = terminal_.profile().lcids;
  part2_sizes_ = {};
  // A command that has been acknowledged, though no indication says so yet, was for the old one.
  for (auto& process : blocks_) {
    for (Block& block : process) {
      if (!block.feedback) continue;
      block.activations.clear();
      block.tci_commands.clear();
      block.feedback->tci.reset();
    }
  }
}

void JudgedUe::LoseSync(int64_t slot) { terminal_.LoseSync(slot); }

void JudgedUe::RegainSync(int64_t slot) {
  if (terminal_.time_aligned()) return;
  found_early_.push_back({Rule::kTimeAlignment, absl::StrCat("the UE is to be in sync from slot ",
                                                             slot, " without random access")});
}

void JudgedUe::Announce(const UeProfile& profile) {
  terminal_.LeaveGroups();
  for (const uint32_t lcid : profile.lcids) {
    if (std::find(lcids_.begin(), lcids_.end(), lcid) == lcids_.end()) lcids_.push_back(lcid);
  }
}

void JudgedUe::ObserveCrc(int64_t slot, const v1::CrcIndication& crc) {
  if (crc.passed() && crc.configured_grant_confirmation()) {
    terminal_.EndCleared(slot, terminal_.slot() + SettlingSlots(*terminal_.setup->cell));
  }
  const auto found = configured_blocks_.find(crc.harq_id());
  if (found == configured_blocks_.end() || found->second.last_slot != slot) return;
  // Only this tells that the UE has not skipped it.
  if (crc.passed() || crc.has_sinr_db()) {
    terminal_.drx().Transmit(static_cast<int>(crc.harq_id()), found->second.first_end);
    features_->Count(found->second.type_1 ? "configured_grant_1" : "configured_grant_2");
  }
  configured_blocks_.erase(found);
}

void JudgedUe::ObserveCrnti(int64_t slot, const AccessResult& access) {
  terminal_.CompleteAccess(slot, access);
}

void JudgedUe::BeginSlot(int64_t slot) {
  if (terminal_.AdvanceTo(slot, found_early_)) features_->Count("bwp_switch");
}

bool JudgedUe::ObservePdcch(const v1::PdcchPdu& pdcch, const v1::PdcchPdu* twin,
                            bool listed_as_downlink, Findings& findings) {
  const std::optional<DetectedDci> dci = terminal_.Hear(pdcch, findings, twin);
  if (!dci) return false;
  const UeSetup& ue = *terminal_.setup;
  // A DCI of format 2_3 need not reach a UE that it asks nothing of.
  if (!dci->layout->srs_switching || ObserveSwitching(*dci, findings)) {
    switching_.Receive(dci->slot, dci->symbols);
    ComparePdcchBeams(terminal_, *dci, pdcch, findings);
  }
  ComparePdcch(ue, *dci, pdcch, listed_as_downlink, findings);
  CheckLinking(ue, *dci, pdcch, twin, findings);
  if (dci->layout->srs_switching || terminal_.Repeats(*dci, pdcch)) return true;
  if (!NeedsSplitting(*dci)) {
    ObserveDci(*dci, findings);
    return true;
  }
  const v1::CarrierAggregationCapability& capability = ue.capability.carrier_aggregation();
  if (!(!dci->layout->multi_cell ? capability.cross_carrier_scheduling()
        : dci->layout->downlink  ? capability.multi_cell_pdsch_dci_1_3()
                                 : capability.multi_cell_pusch_dci_0_3()))
    findings.push_back(
        {Rule::kCapability, "the UE cannot be scheduled on another cell by this format"});
  for (const CellDci& part : SplitByCell(ue, *dci, findings))
    OnCell(part.place).ObserveDci(part.dci, findings);
  return true;
}

void JudgedUe::ObserveDci(const DetectedDci& dci, Findings& findings) {
  const UeSetup* before = terminal_.setup;
  const size_t soundings = terminal_.soundings.size();
  const Terminal::Accepted accepted = terminal_.Accept(dci, findings);
  Interrupt(soundings, findings);
  using Kind = Terminal::Accepted::Kind;
  if (accepted.kind == Kind::kNothing || accepted.kind == Kind::kOrder) return;
  if (!dci.layout->multicast) CountDci(dci, findings);
  CheckPendingDcis(terminal_, dci, findings);
  if (accepted.kind == Kind::kAssignments) ObserveAssignments(accepted.blocks, findings);
  if (accepted.kind == Kind::kGrants) ObserveGrants(accepted.blocks, findings);
  features_->Count(dci.layout->downlink ? "multi_pdsch" : "multi_pusch", accepted.blocks > 1);
  features_->Count("bwp_switch", terminal_.setup != before);
}

// The limits are those of a UE that reports no optional capability for more.
void JudgedUe::CountDci(const DetectedDci& dci, Findings& findings) {
  // Across numerologies they hold for the longer slot, and the scheduling cell's duplex counts
  // (TS 38.306 4.2.7.4).
  const Cell& own = *terminal_.setup->cell;
  const int64_t slot = dci.cell->mu > own.mu ? dci.slot : dci.air_slot;
  if (std::exchange(dci_slot_, slot) != slot) dcis_ = {};
  const int count = ++dcis_[dci.space->pool][dci.layout->downlink ? 1 : 0];
  const int limit =
      !dci.layout->downlink && (dci.cell->tdd() || (own.tdd() && own.mu == dci.cell->mu)) ? 2 : 1;
  if (count <= limit) return;
  findings.push_back({Rule::kDcisPerSlot,
                      absl::StrCat(count, " DCIs of one direction; the UE processes ", limit)});
}

void JudgedUe::ObserveAssignments(size_t count, Findings& findings) {
  const UeSetup& ue = *terminal_.setup;
  for (size_t n = terminal_.assignments.size() - count; n < terminal_.assignments.size(); ++n) {
    const Assignment& assignment = terminal_.assignments[n];
    const int harq_id = assignment.allocation.harq_id;
    for (Block& block : blocks_[harq_id]) block.feedback.reset();
    CheckAssignment(terminal_, n, findings);
    if (const auto last = decoding_ends_.find(harq_id);
        last != decoding_ends_.end() &&
        ue.cell->Time(assignment.recurring ? assignment.start() : assignment.dci.start()) <
            last->second) {
      findings.push_back(
          {Rule::kHarqReuse,
           absl::StrCat("downlink process ", harq_id,
                        ", which has no feedback, is reused within T_proc,1 of its PDSCH")});
    }
    if (!assignment.feedback) decoding_ends_[harq_id] = DecodingEnd(ue, assignment);
    if (assignment.recurring) continue;
    CheckDemands(ue, assignment, findings);
    // The cell counts a group's once for all members.
    if (!assignment.ue->multicast) features_->Count(terminal_, assignment);
  }
}

void JudgedUe::ObserveGrants(size_t count, Findings& findings) {
  for (size_t n = terminal_.grants.size() - count; n < terminal_.grants.size(); ++n) {
    CheckGrant(terminal_, n, findings);
    CheckDemands(*terminal_.setup, terminal_.grants[n], findings);
    features_->Count(terminal_, terminal_.grants[n]);
  }
}

void JudgedUe::StartConfigured(const UePdus& told, Findings& findings) {
  const UeSetup& ue = *terminal_.setup;
  Recur(findings);
  terminal_.StartGrants(
      [&](const Grant& grant) {
        if (!grant.ul_sch)
          return grant.optional && !ListsLoneCsi(told.puschs) ? Terminal::Use::kIgnore
                                                              : Terminal::Use::kSend;
        if (grant.optional && !ListsConfigured(told.puschs, grant.allocation.harq_id))
          return Terminal::Use::kIgnore;
        CheckDemands(ue, grant, findings);
        configured_blocks_[grant.allocation.harq_id] = {
            grant.occasions.back().slot, grant.occasions.front().end(),
            grant.configured->has_rrc_configured_uplink_grant()};
        return Terminal::Use::kSend;
      },
      findings);
}

void JudgedUe::ObserveSlot(const v1::SlotDecision& decision, const UePdus& told,
                           Findings& findings) {
  findings.insert(findings.end(), found_early_.begin(), found_early_.end());
  found_early_.clear();
  const bool told_uplink = !told.puschs.empty() || !told.pucchs.empty() || !told.srs.empty();
  if (terminal_.recurs() || !terminal_.grants.empty()) StartConfigured(told, findings);
  for (const CsiRs& trs : terminal_.setup->csi.trs) {
    if (!terminal_.setup->cell->Occurs(trs, terminal_.slot())) continue;
    features_->Count("trs");
    break;
  }

  if (!terminal_.assignments.empty() || !told.pdschs.empty())
    ObserveDownlink(decision, told, findings);
  if (told_uplink && (!terminal_.time_aligned() || terminal_.alignment_expired())) {
    findings.push_back(
        {Rule::kTimeAlignment, "uplink is expected after the time alignment timer has expired"});
  }
  if (told_uplink && !primary_->interruptions_.empty()) CheckInterruptions(told, findings);
  if (told_uplink || !terminal_.idle() || terminal_.HasPeriodicUplink() ||
      terminal_.AwaitsSecondaries())
    ObserveUplink(told, findings);
}

void JudgedUe::ObserveDownlink(const v1::SlotDecision& decision, const UePdus& told,
                               Findings& findings) {
  const int64_t slot = terminal_.slot();
  for (Assignment& assignment : terminal_.assignments) {
    if (!assignment.recurring || assignment.occasions.front().slot != slot) continue;
    assignment.empty = !ListsConfigured(told.pdschs, assignment.allocation.harq_id);
    blocks_[assignment.allocation.harq_id] = {};
    if (assignment.empty) continue;
    for (const Reception& reception : assignment.occasions) CheckDmrs(reception, findings);
    CheckDemands(*terminal_.setup, assignment, findings);
    features_->Count("sps", !assignment.ue->multicast);
  }
  ComparePdschs(terminal_, slot, decision, told, findings);
  for (const v1::PdschPdu* pdu : told.pdschs)
    CheckMacPdu(primary_->terminal_, primary_->lcids_, *pdu, findings);
  int64_t bits = 0;
  Symbols symbols = 0;
  for (const Assignment& assignment : terminal_.assignments) {
    for (const Reception& reception : assignment.occasions) {
      if (reception.slot != slot || assignment.empty) continue;
      switching_.Receive(slot, reception.symbols);
      buffer_.Receive(*terminal_.setup, assignment, reception, findings);
      if (&reception == assignment.In(slot)) TakeMacCes(reception, told);
      bits += ScheduledBits(reception.pdu.codewords(), assignment.groups);
      symbols |= reception.symbols;
    }
  }
  CheckLoad(true, bits, findings);
  if (terminal_.setup->capability.multicast().fdm_multicast_unicast())
    CheckFdmDataRate(*terminal_.setup, bits, symbols, findings);
}

void JudgedUe::ObserveUplink(const UePdus& told, Findings& findings) {
  const int64_t slot = terminal_.slot();
  const auto derive = [&](UplinkCase which) {
    UplinkSlot uplink = DeriveUplink(terminal_, which, findings);
    CheckUplink(terminal_, slot, uplink, findings);
    switching_.Check(*terminal_.setup, slot, uplink, findings);
    return uplink;
  };
  const auto derive_cases = [&](bool skipping) {
    std::vector<UplinkSlot> cases;
    cases.push_back(derive({.skipping = skipping}));
    // The network need not listen for a lone report where it is unsure of Active Time.
    const bool unheard =
        terminal_.drx().configured() && HasLoneCsi(cases.front()) &&
        std::none_of(told.pucchs.begin(), told.pucchs.end(),
                     [](const v1::PucchPdu* pdu) { return pdu->csi_part1_bits() > 0; });
    if (unheard) cases.front() = derive({.without_csi = true, .skipping = skipping});
    if (terminal_.setup->pucch.sr_slots.Occurs(slot)) {
      cases.push_back(derive({.positive_sr = true, .without_csi = unheard, .skipping = skipping}));
    }
    return cases;
  };
  const std::vector<UplinkSlot> sending = derive_cases(false);
  const UplinkSlot& negative = sending.front();
  const bool may_skip = std::ranges::any_of(negative.puschs, [](const PuschOccasion& pusch) {
    return pusch.grant->recurring && pusch.grant->ul_sch;
  });
  CompareUplink(terminal_, sending, may_skip ? derive_cases(true) : std::vector<UplinkSlot>(), told,
                findings);
  features_->CountUplink(*terminal_.setup, negative);
  if (primary_ == this) AwaitFeedback(negative);
  int64_t bits = 0;
  for (const PuschOccasion& pusch : negative.puschs)
    bits += ScheduledBits(pusch.pdu.codewords(), pusch.grant->groups);
  CheckLoad(false, bits, findings);
  for (const PuschOccasion& pusch : negative.puschs) {
    for (const v1::PuschPdu* pdu : told.puschs) {
      if (ToSymbols(pdu->symbols()) == pusch.symbols &&
          pdu->coreset_pool_index() == pusch.pdu.coreset_pool_index())
        part2_sizes_.Check(pusch.reports, pdu->uci(), findings);
    }
    if (pusch.grant->recurring || pusch.pdu.occasion() > 0 || !HasNewData(pusch.pdu.codewords()))
      continue;
    new_pusch_slot_ = slot;
    terminal_.drx().EndRequest(slot + 1);
  }
}

}  // namespace nrsched::ue_model
