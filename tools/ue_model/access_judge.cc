#include "tools/ue_model/access_judge.h"

#include <algorithm>

#include "phy_procs/tables/common_channels/random_access.h"
#include "tools/ue_model/compare.h"

namespace nrsched::ue_model {

void AccessJudge::Observe(int64_t slot, const v1::RachIndication& indication) {
  tc_rntis_.insert(indication.tc_rnti());
  const PrachOccasion occasion = {slot, static_cast<int>(indication.prach_slot()),
                                  static_cast<int>(indication.first_symbol()),
                                  static_cast<int>(indication.frequency_index())};
  if (std::optional<Attempt> attempt = MakeAttempt(setup_, occasion, indication.preamble())) {
    detections_.push_back({*std::move(attempt), indication});
  }
}

std::optional<AccessResult> AccessJudge::Arrive(uint32_t rnti) {
  if (const auto access = accesses_.find(rnti); access != accesses_.end()) {
    return access->second.result;
  }
  // The RNTI may have had an earlier holder within the window.
  for (auto latest = detections_.rbegin(); latest != detections_.rend(); ++latest) {
    const Detection& detection = *latest;
    if (detection.indication.tc_rnti() != rnti || !detection.indication.msg_a_decoded()) continue;
    unanswered_.insert(rnti);
    // Its timing advance command comes no later than this.
    return AccessResult{detection.attempt.ssb, detection.attempt.last_window_slot};
  }
  return std::nullopt;
}

std::optional<AccessResult> AccessJudge::Identify(uint32_t tc_rnti) {
  const auto access = accesses_.find(tc_rnti);
  if (access == accesses_.end()) return std::nullopt;
  AccessResult result = access->second.result;
  result.awaits_msg4 = false;
  End(tc_rnti);
  return result;
}

bool AccessJudge::Fail(uint32_t tc_rnti) {
  End(tc_rnti);
  std::erase_if(detections_, [&](const Detection& given_up) {
    return given_up.indication.tc_rnti() == tc_rnti;
  });
  return tc_rntis_.erase(tc_rnti) > 0;
}

void AccessJudge::End(uint32_t rnti) {
  accesses_.erase(rnti);
  unanswered_.erase(rnti);
  for (auto& [slot, due] : msg3s_) due.optional |= due.pdu.rnti() == rnti;
  for (auto& [slot, due] : acks_) due.optional |= due.pdu.rnti() == rnti;
}

void AccessJudge::Stop() {
  detections_.clear();
  accesses_.clear();
  unanswered_.clear();
  msg3s_.clear();
  acks_.clear();
}

bool AccessJudge::IsAwaited(const CommonAssignment& assignment, Findings& findings) const {
  const uint32_t ssb = assignment.reception.pdu.ssb_index();
  Finding miss = {
      Rule::kResponseWindow,
      "no indicated preamble has this RNTI, SFN bits and a window that holds the PDSCH"};
  for (const Detection& detection : detections_) {
    if (!Answers(setup_, assignment, detection.attempt)) continue;
    if (std::cmp_equal(detection.attempt.ssb, ssb)) return true;
    miss = {Rule::kResponsePreamble, absl::StrCat("no preamble of the occasion came on SSB ", ssb)};
  }
  findings.push_back(miss);
  return false;
}

void AccessJudge::ObservePdu(const CommonAssignment& assignment, const v1::BroadcastPdu& pdu) {
  const CommonReception& reception = assignment.reception;
  // TS 38.321 6.1.5, 6.1.5a, 6.2.3 and 6.2.3a, with subheaders.
  uint32_t bytes = pdu.has_backoff_indicator() ? 1 : 0;
  for (const v1::RandomAccessResponse& response : pdu.responses()) {
    bytes += response.success() ? 12 : 8;
    const auto detection = std::ranges::find_if(detections_, [&](const Detection& candidate) {
      const v1::RachIndication& seen = candidate.indication;
      return seen.tc_rnti() == response.rnti() && seen.preamble() == response.preamble() &&
             seen.timing_advance() == response.timing_advance() &&
             std::cmp_equal(candidate.attempt.ssb, reception.pdu.ssb_index()) &&
             Answers(setup_, assignment, candidate.attempt);
    });
    Findings findings;
    if (detection == detections_.end()) {
      findings.push_back({Rule::kResponsePreamble,
                          absl::StrCat("preamble ", response.preamble(), " with timing advance ",
                                       response.timing_advance(),
                                       " was not indicated for this RNTI, occasion and beam")});
    } else {
      Follow(*detection, reception, response, findings);
    }
    log_.Report(response.rnti(), findings);
  }
  const uint32_t room = reception.pdu.codewords(0).tbs_bits() / 8;
  if (bytes > room) {
    log_.Report(assignment.dci.rnti, Rule::kBroadcastContents,
                absl::StrCat("responses of ", bytes, " bytes do not fit ", room));
  }
  if (pdu.backoff_indicator() >= phy::kBackoffMs.size()) {
    log_.Report(assignment.dci.rnti, Rule::kBroadcastContents,
                absl::StrCat("back-off indicator ", pdu.backoff_indicator(), " is reserved"));
  }
}

void AccessJudge::Follow(const Detection& detection, const CommonReception& reception,
                         const v1::RandomAccessResponse& response, Findings& findings) {
  const Attempt& attempt = detection.attempt;
  Access access = {.result = {attempt.ssb, reception.slot, !response.success()}};
  if (response.success()) {
    if (!attempt.msg_a || !detection.indication.msg_a_decoded()) {
      findings.push_back({Rule::kResponsePreamble, "a successRAR needs a MsgA that was decoded"});
      return;
    }
    const auto ack = FollowSuccessRar(setup_, attempt, reception, response, findings);
    if (!ack) return;
    acks_.insert({ack->slot, {ack->pdu}});
    unanswered_.erase(response.rnti());
  } else {
    access.msg3 = FollowRar(setup_, attempt, reception, response, findings);
    if (!access.msg3) return;
    Await(*access.msg3);
    const uint32_t option = setup_.cell->config.scheduling_options().msg3_bytes();
    const uint32_t least = option == 0 ? 11 : option;
    const uint32_t bytes = access.msg3->pdu.codewords(0).tbs_bits() / 8;
    if (!attempt.msg_a && bytes < least) {
      findings.push_back({Rule::kMsg3Size,
                          absl::StrCat("the RAR grants ", bytes, " bytes; msg3_bytes is ", least)});
    }
  }
  accesses_[response.rnti()] = std::move(access);
  log_.verdicts.features.Count(attempt.two_step ? "rach_2_step" : "rach_4_step");
}

void AccessJudge::Await(const Msg3& msg3) {
  msg3s_.insert({msg3.slot, {msg3.pdu}});
  for (const Msg3::Repetition& repetition : msg3.repetitions)
    msg3s_.insert({repetition.slot, {repetition.pdu}});
  log_.verdicts.features.Count("msg3_repetition", !msg3.repetitions.empty());
}

void AccessJudge::ObserveRetransmission(const CommonDci& dci, const v1::PdcchPdu& told,
                                        Findings& findings) {
  const auto access = accesses_.find(dci.rnti);
  std::optional<Msg3>* latest = access == accesses_.end() ? nullptr : &access->second.msg3;
  if (latest == nullptr || !latest->has_value()) {
    findings.push_back({Rule::kUnknownUe, "no Msg3 has this TC-RNTI"});
    return;
  }
  if (told.ssb_index() != (*latest)->pdu.ssb_index()) {
    findings.push_back({Rule::kResponsePreamble,
                        absl::StrCat("the preamble did not come on SSB ", told.ssb_index())});
  }
  if (std::optional<Msg3> msg3 = FollowRetransmission(setup_, **latest, dci, findings)) {
    Await(*msg3);
    *latest = std::move(msg3);
  }
}

void AccessJudge::ObserveUePdcch(const v1::PdcchPdu& pdcch, Findings& findings) {
  if (unanswered_.contains(pdcch.scrambling_rnti())) {
    findings.push_back(
        {Rule::kContentionResolution, "the UE has had no successRAR with this RNTI"});
  }
  if (pdcch.rnti_type() != v1::RNTI_TYPE_TC) return;
  const auto found = accesses_.find(pdcch.scrambling_rnti());
  if (found == accesses_.end()) return;
  Access& access = found->second;
  const int64_t start = PdcchStart(log_.slot, pdcch);
  if (access.msg3 && !std::exchange(access.msg4_sent, true) &&
      !InContentionTimer(*access.msg3, start, start + pdcch.symbols().length())) {
    findings.push_back(
        {Rule::kContentionResolution,
         absl::StrCat("Msg4 is outside the timer of the Msg3 of slot ", access.msg3->slot)});
  }
}

std::vector<const v1::PucchPdu*> AccessJudge::ObserveSlot(const v1::SlotDecision& decision) {
  while (!detections_.empty() && detections_.front().attempt.last_window_slot < log_.slot) {
    detections_.pop_front();
  }
  for (const v1::PdschPdu& pdu : decision.pdschs()) {
    if (pdu.rnti_type() != v1::RNTI_TYPE_TC || pdu.codewords().empty() ||
        !pdu.codewords(0).new_data()) {
      continue;
    }
    // TS 38.321 6.1.3.3.
    if (pdu.mac_ces().empty() || pdu.mac_ces(0).lcid() != 62 || pdu.mac_ces(0).bytes() != 6) {
      log_.Report(pdu.rnti(), Rule::kContentionResolution,
                  "Msg4 does not start with the contention resolution identity");
    }
  }
  CompareMsg3s(decision);
  return CompareAcks(decision);
}

void AccessJudge::CompareMsg3s(const v1::SlotDecision& decision) {
  std::map<uint32_t, std::vector<v1::PuschPdu>> told;
  for (const v1::PuschPdu& pdu : decision.puschs()) {
    if (pdu.rnti_type() != v1::RNTI_TYPE_TC) continue;
    told[pdu.rnti()].emplace_back(WithJoinedPrbs(pdu)).mutable_uci();
  }
  std::map<uint32_t, Messages> derived;
  const auto end = msg3s_.upper_bound(log_.slot);
  for (auto due = msg3s_.lower_bound(log_.slot); due != end; ++due) {
    const v1::PuschPdu& pdu = due->second.pdu;
    if (!told[pdu.rnti()].empty() || !due->second.optional) derived[pdu.rnti()].push_back(&pdu);
  }
  for (const auto& [rnti, pdus] : told) {
    Findings findings;
    CompareLists(Rule::kPuschPdus, derived[rnti], Pointers(pdus), findings);
    log_.Report(rnti, findings);
  }
  msg3s_.erase(msg3s_.begin(), end);
}

std::vector<const v1::PucchPdu*> AccessJudge::CompareAcks(const v1::SlotDecision& decision) {
  std::vector<const v1::PucchPdu*> taken;
  const auto end = acks_.upper_bound(log_.slot);
  for (auto due = acks_.lower_bound(log_.slot); due != end; ++due) {
    const v1::PucchPdu& ack = due->second.pdu;
    // Until it is configured, a UE has one PUCCH in a slot and no UCI on a PUSCH.
    Messages told;
    for (const v1::PucchPdu& pdu : decision.pucchs()) {
      if (pdu.rnti() != ack.rnti()) continue;
      told.push_back(&pdu);
      taken.push_back(&pdu);
    }
    if (told.empty() && due->second.optional) continue;
    Findings findings;
    CompareLists(Rule::kPucchPdus, {&ack}, told, findings);
    for (const v1::PuschPdu& pdu : decision.puschs()) {
      if (pdu.rnti() == ack.rnti() && (ToSymbols(pdu.symbols()) & ToSymbols(ack.symbols())) != 0) {
        findings.push_back({Rule::kPucchPdus, "the ACK of MsgB meets the UE's own PUSCH"});
      }
    }
    log_.Report(ack.rnti(), findings);
  }
  acks_.erase(acks_.begin(), end);
  return taken;
}

}  // namespace nrsched::ue_model
