#include "tools/ue_model/common_judge.h"

#include <algorithm>
#include <cmath>
#include <list>

#include "tools/ue_model/compare.h"

namespace nrsched::ue_model {
namespace {

void CompareCommonPdcch(const CommonDci& dci, const v1::PdcchPdu& told, bool listed_as_downlink,
                        Findings& findings) {
  if (ToPrbs(told.prbs()) != dci.prbs || ToSymbols(told.symbols()) != dci.symbols) {
    findings.push_back({Rule::kPdcchResources, "the PRBs or symbols are not those of the CCEs"});
  }
  if (told.rnti() != dci.rnti || told.rnti_type() != dci.type ||
      std::cmp_not_equal(told.search_space_id(), dci.space->id)) {
    findings.push_back({Rule::kPdcchCandidate,
                        absl::StrCat("the PDU names RNTI ", told.rnti(), " of type ",
                                     told.rnti_type(), " and search space ", told.search_space_id(),
                                     ", but is found in ", dci.space->id)});
  }
  if (listed_as_downlink == dci.fields.has_format_0_0()) {
    findings.push_back({Rule::kDciFields, "the PDCCH is in the other direction's list"});
  }
  v1::Dci fields = told.dci();
  fields.clear_payload();
  fields.clear_payload_bits();
  CompareLists(Rule::kDciFields, {&dci.fields}, {&fields}, findings);
}

void CompareBroadcast(const Cell& cell, const CommonReception& reception,
                      const v1::BroadcastPdu& told, Findings& findings) {
  v1::BroadcastPdu derived;
  *derived.mutable_pdsch() = reception.pdu;
  derived.set_tb_scaling(reception.tb_scaling);
  derived.set_si_message(reception.si_message);
  // The contents of the PDU's own kind are judged elsewhere.
  v1::BroadcastPdu visible = told;
  *visible.mutable_pdsch() = WithJoinedPrbs(told.pdsch());
  visible.mutable_pdsch()->clear_precoder();
  if (told.pdsch().nrof_ports() == cell.config.nrof_dl_ports())
    visible.mutable_pdsch()->clear_nrof_ports();
  if (reception.pdu.rnti_type() == v1::RNTI_TYPE_SI) {
    visible.clear_si_version();
  } else if (reception.pdu.rnti_type() == v1::RNTI_TYPE_P) {
    visible.clear_paging_records();
  } else if (reception.pdu.rnti_type() == v1::RNTI_TYPE_BROADCAST) {
    visible.mutable_pdsch()->clear_logical_channels();
  } else if (reception.pdu.rnti_type() != v1::RNTI_TYPE_MCCH) {
    visible.clear_backoff_indicator();
    visible.clear_responses();
  }
  CompareLists(Rule::kBroadcastPdus, {&derived}, {&visible}, findings);

  double power = 0;
  for (const float part : told.pdsch().precoder()) power += double{part} * part;
  if (told.pdsch().precoder_size() != 2 * int64_t{cell.config.nrof_dl_ports()} ||
      !(std::abs(power - 1) < 1e-3)) {
    findings.push_back(
        {Rule::kPdschPrecoder, absl::StrCat(told.pdsch().precoder_size() / 2, " weights of power ",
                                            power, " for 1 layer")});
  }
}

void ComparePrachs(const CommonSetup& setup, int64_t slot, const v1::SlotDecision& decision,
                   Findings& findings) {
  std::vector<v1::PrachPdu> derived;
  if (const std::optional<Prach>& prach = setup.prach) {
    for (const int t : prach->StartingIn(slot)) {
      if (prach->times[t].mapped()) derived.push_back(prach->ToPdu(prach->times[t]));
    }
  }
  CompareLists(Rule::kPrachPdus, Pointers(derived), Pointers(decision.prachs()), findings);
}

// Own choice: the PHY may listen on occasions that no preamble stands for, but a slot's are listed
// all or none. Only in FR2 is the beam of any consequence.
void CompareMsgAs(const CommonSetup& setup, int64_t slot, const v1::SlotDecision& decision,
                  Findings& findings) {
  const std::vector<MsgA::Occasion> none;
  const std::vector<MsgA::Occasion>& occasions = setup.msg_a ? setup.msg_a->In(slot) : none;
  const auto& told = decision.msg_a_puschs();
  if (told.empty() && std::ranges::none_of(occasions, &MsgA::Occasion::used)) return;
  for (int n = 0; n < std::max<int>(occasions.size(), told.size()); ++n) {
    std::vector<v1::PuschPdu> derived;
    std::vector<v1::PuschPdu> visible;
    if (n < std::ssize(occasions)) derived.push_back(occasions[n].pdu);
    if (n < told.size()) {
      visible.emplace_back(WithJoinedPrbs(told[n])).mutable_uci();
      visible[0].clear_rnti_type();
      if (!derived.empty() && !(setup.cell->fr2() && occasions[n].used)) {
        derived[0].set_ssb_index(told[n].ssb_index());
      }
    }
    CompareLists(Rule::kMsgAPdus, Pointers(derived), Pointers(visible), findings);
  }
}

}  // namespace

bool IsCommonPdcch(const v1::PdcchPdu& pdcch) {
  const std::string& payload = pdcch.dci().payload();
  if (pdcch.rnti_type() == v1::RNTI_TYPE_TC) return !payload.empty() && (payload[0] & 0x80) == 0;
  return pdcch.scrambling_rnti() == kSiRnti || pdcch.scrambling_rnti() == kPagingRnti ||
         pdcch.rnti_type() == v1::RNTI_TYPE_RA || pdcch.rnti_type() == v1::RNTI_TYPE_MSG_B ||
         pdcch.scrambling_rnti() == kMcchRnti || pdcch.rnti_type() == v1::RNTI_TYPE_BROADCAST;
}

void CommonJudge::BeginSlot(bool first) {
  std::erase_if(assignments_,
                [&](const CommonAssignment& past) { return past.reception.slot < log_.slot; });
  if (first) si_.Start();
  si_.BeginSlot();
  paging_.BeginSlot();
  mbs_.BeginSlot(first);
}

void CommonJudge::Stop() {
  assignments_.clear();
  paging_.Stop();
  access_.Stop();
}

std::optional<CommonAssignment> CommonJudge::Receive(const v1::PdcchPdu& pdcch,
                                                     Findings& findings) {
  const uint32_t ssb = pdcch.ssb_index();
  std::optional<CommonAssignment> found;
  if (pdcch.scrambling_rnti() == kSiRnti) {
    found = ReceiveSystemInformation(setup_, ssb, log_.slot, pdcch, findings);
    if (found) si_.ObserveDci(*found);
  } else if (pdcch.scrambling_rnti() == kPagingRnti) {
    found = ReceivePaging(setup_, ssb, log_.slot, pdcch, findings);
    if (found) si_.ObserveShortMessage(*found, ssb);
    log_.verdicts.features.Count("paging", found.has_value());
  } else if (pdcch.scrambling_rnti() == kMcchRnti || pdcch.rnti_type() == v1::RNTI_TYPE_BROADCAST) {
    found = ReceiveMbs(setup_, ssb, log_.slot, pdcch, findings);
    if (found) mbs_.ObserveDci(*found);
  } else {
    found = ReceiveResponse(setup_, pdcch.rnti_type(), ssb, log_.slot, pdcch, findings);
    if (found && !access_.IsAwaited(*found, findings)) found.reset();
  }
  return found;
}

void CommonJudge::ObservePdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink) {
  Findings findings;
  if (pdcch.rnti_type() == v1::RNTI_TYPE_TC) {
    if (const std::optional<CommonDci> dci = DetectCommonDci(
            setup_, setup_.ra_space, v1::RNTI_TYPE_TC, log_.slot, pdcch, findings)) {
      CompareCommonPdcch(*dci, pdcch, listed_as_downlink, findings);
      access_.ObserveRetransmission(*dci, pdcch, findings);
    }
  } else if (std::optional<CommonAssignment> found = Receive(pdcch, findings)) {
    CompareCommonPdcch(found->dci, pdcch, listed_as_downlink, findings);
    if (found->reception.has_pdsch) assignments_.push_back(*std::move(found));
  }
  log_.Report(pdcch.scrambling_rnti(), findings);
}

void CommonJudge::ObservePdus(const v1::SlotDecision& decision) {
  ObserveBroadcasts(decision);
  Findings findings;
  ComparePrachs(setup_, log_.slot, decision, findings);
  CompareMsgAs(setup_, log_.slot, decision, findings);
  log_.Report(0, findings);
}

void CommonJudge::ObserveBroadcasts(const v1::SlotDecision& decision) {
  std::vector<const v1::BroadcastPdu*> left;
  for (const v1::BroadcastPdu& pdu : decision.broadcasts()) left.push_back(&pdu);
  // An MTCH is listed as a plain PDSCH.
  std::list<v1::BroadcastPdu> mtchs;
  for (const v1::PdschPdu& pdu : decision.pdschs()) {
    if (pdu.rnti_type() != v1::RNTI_TYPE_BROADCAST) continue;
    *mtchs.emplace_back().mutable_pdsch() = pdu;
    left.push_back(&mtchs.back());
  }
  for (const CommonAssignment& assignment : assignments_) {
    if (assignment.reception.slot != log_.slot) continue;
    const uint32_t rnti = assignment.dci.rnti;
    // Its PDU is the one in its place, or else the first with its RNTI.
    auto told = std::ranges::find_if(left, [&](const v1::BroadcastPdu* pdu) {
      return pdu->pdsch().rnti() == rnti &&
             assignment.res().Meets(
                 {ToPrbs(pdu->pdsch().prbs()), ToSymbols(pdu->pdsch().symbols())});
    });
    if (told == left.end()) {
      told = std::ranges::find_if(
          left, [&](const v1::BroadcastPdu* pdu) { return pdu->pdsch().rnti() == rnti; });
    }
    Findings findings;
    if (told == left.end()) {
      CompareLists(Rule::kBroadcastPdus, {&assignment.reception.pdu}, {}, findings);
      log_.Report(rnti, findings);
      continue;
    }
    CompareBroadcast(*setup_.cell, assignment.reception, **told, findings);
    log_.Report(rnti, findings);
    if (rnti == kSiRnti) {
      si_.ObservePdu(assignment, **told);
    } else if (rnti == kPagingRnti) {
      paging_.ObservePdu(assignment, **told);
    } else if (assignment.dci.fields.has_format_4_0()) {
      mbs_.ObservePdu(assignment, (*told)->pdsch());
    } else {
      access_.ObservePdu(assignment, **told);
    }
    left.erase(told);
  }
  for (const v1::BroadcastPdu* pdu : left) {
    Findings findings;
    CompareLists(Rule::kBroadcastPdus, {}, {pdu}, findings);
    log_.Report(pdu->pdsch().rnti(), findings);
  }
}

}  // namespace nrsched::ue_model
