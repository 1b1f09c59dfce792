// How a Terminal finds a DCI and acts on it.

#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {
namespace {

// Own choice: the indicator counts even if the rest of the DCI is discarded, so that a UE which has
// missed a change catches up.
void TakeMinimumOffset(ActiveBwp& bwp, const DetectedDci& dci, Findings& findings) {
  if (bwp.IndicateMinimumOffset(dci)) return;
  findings.push_back(
      {Rule::kMinimumOffset, "the indicator changes again within the application delay"});
}

// The values of format 1_1 as the indicated BWP reads them (TS 38.213 12).
DciValues RefitTo(const UeSetup& target, const DciValues& values) {
  const DciPair& formats = target.dcis.ue_non_fallback;
  const DciValues single = formats.downlink.Refit(values);
  const TimeRows& rows = target.dl.full.rows;
  const bool multi = single.time < std::ssize(rows) && !rows[single.time].further.empty();
  return multi ? formats.multi_downlink.Refit(values) : single;
}

}  // namespace

std::optional<DetectedDci> Terminal::Hear(const v1::PdcchPdu& pdcch, Findings& findings,
                                          const v1::PdcchPdu* twin) const {
  if (bwp_.Switching(slot_)) {
    return Discard(
        findings, Rule::kBwpSwitch,
        absl::StrCat("a PDCCH comes during the switch that lasts until slot ", *bwp_.change()));
  }
  if (!ClearOfGaps(slot_, "PDCCH", false, findings)) return std::nullopt;
  std::optional<DetectedDci> dci = Detect(*setup, slot_, pdcch, findings, twin);
  if (!dci) return std::nullopt;
  if (!tci.Monitors(*setup, *dci))
    return Discard(findings, Rule::kPdcchCandidate,
                   "the UE monitors a CORESET on another beam in these symbols");
  if (dci->space->for_groups()) return dci;
  if (!drx_.Active(slot_, dci->symbols)) {
    return Discard(findings, Rule::kActiveTime, "a PDCCH comes outside Active Time");
  }
  const bool assigns = dci->layout->downlink && !dci->layout->order;
  const bool repeats_msg4 = assigns && msg4_process_ == dci->values.harq_id &&
                            dl_harq[*msg4_process_][0].ndi == dci->values.ndi;
  if (contending_ && !(msg4_process_ ? repeats_msg4 : assigns)) {
    return Discard(findings, Rule::kFallbackState,
                   "a DCI other than Msg4's comes before Msg4 is acknowledged");
  }
  dci->temporary = contending_ || repeats_msg4;
  return dci;
}

bool Terminal::Repeats(const DetectedDci& dci, const v1::PdcchPdu& pdcch) {
  if (dci.linked.empty()) return false;
  if (std::exchange(linked_slot_, slot_) != slot_) linked_payloads_.clear();
  if (std::erase(linked_payloads_, pdcch.dci().payload()) > 0) return true;
  linked_payloads_.push_back(pdcch.dci().payload());
  return false;
}

// TS 38.213 18.
Terminal::Accepted Terminal::AcceptForGroup(const DetectedDci& dci, Findings& findings) {
  const UeSetup& group = *setup->GroupOf(dci.scrambling_rnti);
  if (dci.scrambling_rnti != group.cs_rnti) return AcceptAssignments(dci, nullptr, findings);
  const std::optional<CsCommand> command = ReadCsCommand(group, dci, findings);
  if (!command) return {};
  if (command->kind == CsCommand::Kind::kActivation)
    return AcceptAssignments(dci, command->sps, findings);
  findings.push_back(
      {Rule::kCsRnti,
       "the SPS of a group has no feedback, so it is neither retransmitted nor released"});
  return {};
}

Terminal::Accepted Terminal::Accept(const DetectedDci& dci, Findings& findings) {
  if (dci.layout->order) return AcceptOrder(dci, findings);
  if (lost_) {
    findings.push_back({Rule::kInactiveCell, "a DCI schedules an SCell that has been deactivated"});
    return {};
  }
  if (!primary().time_aligned_) {
    findings.push_back({Rule::kTimeAlignment, "a UE that is out of sync is scheduled"});
    return {};
  }
  if (dci.layout->multicast) return AcceptForGroup(dci, findings);
  if (dci.scrambling_rnti == setup->sp_csi_rnti) return AcceptCsiCommand(dci, findings);
  CsCommand command;
  if (dci.scrambling_rnti == setup->cs_rnti) {
    const std::optional<CsCommand> read = ReadCsCommand(*setup, dci, findings);
    if (!read) return {};
    command = *read;
  }
  if (command.kind == CsCommand::Kind::kRelease) {
    TakeMinimumOffset(bwp_, dci, findings);
    return dci.layout->downlink ? ReleaseSps(dci, *command.sps, findings)
                                : ReleaseGrant(dci, *command.grant);
  }
  return dci.layout->downlink ? AcceptAssignments(dci, command.sps, findings)
                              : AcceptGrants(dci, command.grant, findings);
}

// TS 38.212 7.3.1.2.1.
Terminal::Accepted Terminal::AcceptOrder(const DetectedDci& dci, Findings& findings) const {
  const DciValues& values = dci.values;
  const char* complaint = nullptr;
  if (!setup->cell->common()
           .uplink_config_common()
           .initial_uplink_bwp()
           .rach_config_common()
           .has_rach_config_generic()) {
    complaint = "a PDCCH order comes in a cell without random access";
  } else if (values.preamble != 0) {
    complaint = "a PDCCH order names a preamble, but access is contention-based";
  } else if (values.padding_set || values.supplementary_uplink != 0 || values.ssb_index != 0 ||
             values.prach_mask != 0) {
    complaint = "a reserved bit of the PDCCH order is 1";
  }
  if (complaint == nullptr) return {Accepted::Kind::kOrder};
  findings.push_back({Rule::kDciContent, complaint});
  return {};
}

Terminal::Accepted Terminal::AcceptAssignments(DetectedDci dci, const SpsSetup* sps,
                                               Findings& findings) {
  const bool may_switch =
      !dci.layout->fallback && !dci.layout->compact && sps == nullptr && !dci.layout->multicast;
  const UeSetup* target = may_switch ? profile_->FindBwp(dci.values.bwp) : nullptr;
  const bool switches = target != nullptr && target != setup;
  if (switches) {
    dci.values = RefitTo(*target, dci.values);
  } else {
    TakeMinimumOffset(bwp_, dci, findings);
  }
  // A DCI that is discarded leaves its processes as they were.
  HarqProcesses processes = dl_harq;
  const UeSetup* ue = dci.layout->multicast ? setup->GroupOf(dci.scrambling_rnti)
                      : switches            ? target
                                            : setup;
  std::vector<Assignment> blocks =
      DeriveAssignments(*ue, activated_zp, tci, dci, sps, processes, findings);
  if (blocks.empty()) return {};
  const Assignment& first = blocks.front();
  if (!KeepsMinimumOffset(dci, first.allocation.row, findings)) return {};
  for (const Assignment& block : blocks) {
    for (const Reception& reception : block.occasions) {
      if (!ClearOfGaps(reception.slot, "PDSCH", false, findings)) return {};
    }
    if (block.feedback && !ClearOfGaps(block.ack_slot, "HARQ-ACK", true, findings)) return {};
  }
  if (!first.dynamic() && std::cmp_greater(first.repetitions, sps->config.periodicity())) {
    findings.push_back({Rule::kConfiguredPeriod,
                        absl::StrCat("the repetitions take ", first.repetitions,
                                     " slots of a period of ", sps->config.periodicity())});
    return {};
  }
  if (switches) {
    if (!CanSwitch(first, findings)) return {};
    bwp_.SwitchTo(*target, first.allocation.slot, dci.values.minimum_offset);
    LeaveBwp(findings);
  }
  dl_harq = processes;
  msg4_process_.reset();
  if (dci.temporary) msg4_process_ = dci.values.harq_id;
  bwp_.RestartTimer(slot_);
  for (Assignment& block : blocks) {
    drx_.Schedule(block);

    Add(std::move(block), findings);
  }
  TriggerSrs(dci, findings);
  return {Accepted::Kind::kAssignments, blocks.size()};
}

Terminal::Accepted Terminal::AcceptGrants(const DetectedDci& dci,
                                          const v1::ConfiguredGrantConfig* config,
                                          Findings& findings) {
  TakeMinimumOffset(bwp_, dci, findings);
  HarqProcesses processes = ul_harq;
  std::vector<Grant> blocks = DeriveGrants(*setup, dci, config, processes, findings);
  if (blocks.empty() || !KeepsMinimumOffset(dci, blocks.front().allocation.row, findings))
    return {};
  for (const Grant& block : blocks) {
    for (const Occasion& occasion : block.occasions) {
      if (!ClearOfGaps(occasion.slot, "PUSCH", true, findings)) return {};
    }
  }
  if (const Grant& first = blocks.front();
      first.pdu.has_second_beam() && !tci.Indicated(first.occasions.front().slot).beams.two()) {
    findings.push_back({Rule::kSrsResourceSets, "two panels need two indicated TCI states"});
    return {};
  }
  ul_harq = processes;
  bwp_.RestartTimer(slot_);
  for (Grant& block : blocks) {
    if (block.ul_sch) drx_.Schedule(block);
    if (!block.reports.empty()) block.cost = CostOfReports(*this, block);

    Add(std::move(block), findings);
  }
  TriggerSrs(dci, findings);
  return {Accepted::Kind::kGrants, blocks.size()};
}

// TS 38.214 5.1.2.1 and 6.1.2.1.
bool Terminal::KeepsMinimumOffset(const DetectedDci& dci, const TimeRow& row,
                                  Findings& findings) const {
  const bool downlink = dci.layout->downlink;
  const int minimum = bwp_.MinimumOffset(downlink, slot_);
  const bool exempt = downlink && dci.space->common() && dci.space->coreset.id == 0 &&
                      setup->default_coreset_0_rows;
  if (exempt || row.slot_offset >= minimum) return true;
  findings.push_back(
      {Rule::kMinimumOffset, absl::StrCat(downlink ? "K0" : "K2", " is ", row.slot_offset,
                                          "; the minimum that applies is ", minimum)});
  return false;
}

// Whether a UE transmits in the slot after a gap is up to it (TS 38.133 9.1.2), so no DCI may rely
// on that.
bool Terminal::ClearOfGaps(int64_t slot, const char* channel, bool uplink,
                           Findings& findings) const {
  if (!InGap(slot) && !(uplink && slot > 0 && InGap(slot - 1))) return true;
  findings.push_back({Rule::kMeasurementGap,
                      absl::StrCat("the ", channel, " of slot ", slot,
                                   InGap(slot) ? " is in" : " directly follows", " a gap")});
  return false;
}

// TS 38.213 12.
bool Terminal::CanSwitch(const Assignment& assignment, Findings& findings) const {
  const int k0 = assignment.allocation.row.slot_offset;
  if (k0 < profile_->bwp_switch_delay) {
    findings.push_back({Rule::kBwpSwitch, absl::StrCat("K0 is ", k0, "; the switch takes ",
                                                       profile_->bwp_switch_delay, " slots")});
    return false;
  }
  if (EndSymbol(assignment.dci.symbols) > 3) {
    findings.push_back(
        {Rule::kBwpSwitch, "the DCI that switches is not within the first 3 symbols"});
    return false;
  }
  return true;
}

}  // namespace nrsched::ue_model
