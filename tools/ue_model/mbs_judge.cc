#include "tools/ue_model/mbs_judge.h"

#include <bit>

#include "absl/strings/str_cat.h"

namespace nrsched::ue_model {
namespace {

// Own choice: by how many blocks a beam may be behind the first.
constexpr size_t kMostOwed = 16;

}  // namespace

void MbsJudge::BeginSlot(bool first) {
  if (!setup_.mbs) return;
  if (first) {
    awaiting_ = 0;
    owed_.clear();
  }
  const int64_t into = SlotsIntoWindow(setup_.mbs->mcch_windows, log_.slot);
  if (awaiting_ != 0 && (into == 0 || into >= McchWindowSlots(setup_))) {
    log_.Report(kMcchRnti, Rule::kMcchOccasion,
                absl::StrCat("SSB ", setup_.cell->beams[std::countr_zero(awaiting_)],
                             " has had no MCCH in a whole window"));
    awaiting_ = 0;
  }
  if (into == 0) awaiting_ = ~uint64_t{0} >> (64 - setup_.cell->beams.size());
}

void MbsJudge::ObserveDci(const CommonAssignment& assignment) {
  log_.verdicts.features.Count("mbs_broadcast");
  if (assignment.dci.rnti == kMcchRnti)
    awaiting_ &= ~(uint64_t{1} << setup_.Rank(assignment.reception.pdu.ssb_index()).value_or(0));
}

void MbsJudge::ObservePdu(const CommonAssignment& assignment, const v1::PdschPdu& told) {
  const v1::PdschPdu& own = assignment.reception.pdu;
  const uint32_t size = own.codewords(0).tbs_bits();
  const v1::BroadcastSession* session = setup_.SessionOf(own.rnti());
  const int rank = setup_.Rank(own.ssb_index()).value_or(0);
  Findings findings;
  int64_t bytes = session == nullptr ? setup_.cell->config.mbs_broadcast_config().mcch_bytes() : 0;
  for (const v1::LogicalChannelGrant& channel : told.logical_channels()) {
    bytes += int64_t{channel.bytes()} + (channel.bytes() > 255 ? 3 : 2);
    if (session == nullptr || rank > 0 || channel.lcid() != session->logical_channel_identity())
      findings.push_back({Rule::kLogicalChannels,
                          absl::StrCat("LCID ", channel.lcid(),
                                       " is not the session's, or is in a later beam's copy")});
  }
  if (bytes > size / 8)
    findings.push_back(
        {Rule::kBroadcastContents, absl::StrCat(bytes, " bytes, and room for ", size / 8)});
  if (session != nullptr) ObserveMtch(own, findings);
  log_.Report(own.rnti(), findings);
}

void MbsJudge::ObserveMtch(const v1::PdschPdu& pdu, Findings& findings) {
  const uint32_t size = pdu.codewords(0).tbs_bits();
  std::vector<std::deque<uint32_t>>& owed = owed_[pdu.rnti()];
  owed.resize(setup_.cell->beams.size());
  if (const int rank = setup_.Rank(pdu.ssb_index()).value_or(0); rank > 0) {
    if (owed[rank].empty() || owed[rank].front() != size)
      findings.push_back(
          {Rule::kMtchBeams, absl::StrCat("the ", size, " bits on SSB ", pdu.ssb_index(),
                                          " are no copy of the first beam's next block")});
    if (!owed[rank].empty()) owed[rank].pop_front();
    return;
  }
  for (size_t rank = 1; rank < owed.size(); ++rank) {
    owed[rank].push_back(size);
    if (owed[rank].size() <= kMostOwed) continue;
    findings.push_back(
        {Rule::kMtchBeams, absl::StrCat("SSB ", setup_.cell->beams[rank], " has gone without ",
                                        owed[rank].size(), " blocks")});
    owed[rank].clear();
  }
}

}  // namespace nrsched::ue_model
