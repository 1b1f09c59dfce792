#include "tools/ue_model/group_judge.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/ue_model/compare.h"

namespace nrsched::ue_model {
namespace {

// The longest K0 and aggregation.
constexpr int kSlotsInFlight = 32 + 8;

bool HasGRnti(const v1::PdschPdu& pdu) {
  return pdu.rnti_type() == v1::RNTI_TYPE_BROADCAST || pdu.rnti_type() == v1::RNTI_TYPE_MULTICAST;
}

// What a UE does not receive in the same symbols as a PDSCH of broadcast or multicast, or null. The
// members of two groups judge their two by themselves.
const char* NameIfExclusive(const v1::PdschPdu& own, const v1::PdschPdu& other) {
  if (&own == &other || own.ssb_index() != other.ssb_index() ||
      (ToSymbols(own.symbols()) & ToSymbols(other.symbols())) == 0)
    return nullptr;
  switch (other.rnti_type()) {
    case v1::RNTI_TYPE_SI:
      return "system information";
    case v1::RNTI_TYPE_P:
      return "a page";
    case v1::RNTI_TYPE_MCCH:
      return "the MCCH";
    case v1::RNTI_TYPE_BROADCAST:
      return "an MTCH";
    default:
      return nullptr;
  }
}

void CheckOverlaps(const Cell& cell, int64_t slot, const v1::PdschPdu& own,
                   const v1::SlotDecision& decision, Findings& findings) {
  const auto report = [&](const char* what) {
    if (what != nullptr)
      findings.push_back({Rule::kMbsOverlap,
                          absl::StrCat("the PDSCH shares a symbol with ", what, " on its beam")});
  };
  for (const v1::BroadcastPdu& other : decision.broadcasts())
    report(NameIfExclusive(own, other.pdsch()));
  for (const v1::PdschPdu& other : decision.pdschs()) report(NameIfExclusive(own, other));
  for (const Ssb& ssb : cell.Ssbs(slot)) {
    if (HasGRnti(own) && std::cmp_equal(ssb.index, own.ssb_index()) &&
        (ssb.res().symbols() & ToSymbols(own.symbols())) != 0)
      report("the PBCH");
  }
}

}  // namespace

void GroupJudge::Leave(const Terminal& terminal) {
  if (!terminal.in_groups()) return;
  for (const std::unique_ptr<const UeSetup>& group : terminal.setup->groups)
    left_[group->rnti] = log_.slot;
}

bool GroupJudge::HasLostMember(uint32_t g_rnti) const {
  const auto found = left_.find(g_rnti);
  return found != left_.end() && log_.slot - found->second <= kSlotsInFlight;
}

void GroupJudge::AddPdschs(const Terminal& terminal, const v1::SlotDecision& decision,
                           std::vector<const v1::PdschPdu*>& pdschs) {
  for (const v1::PdschPdu& pdu : decision.pdschs()) {
    const UeSetup* group =
        pdu.rnti_type() == v1::RNTI_TYPE_MULTICAST ? terminal.setup->GroupOf(pdu.rnti()) : nullptr;
    if (group != nullptr && std::ranges::any_of(terminal.assignments, [&](const Assignment& one) {
          return one.ue == group && one.In(terminal.slot()) != nullptr;
        }))
      pdschs.push_back(&pdu);
  }
}

bool GroupJudge::Receive(const Assignment& assignment, const Reception& reception) {
  if (std::ranges::count(received_, reception.pdu.rnti()) > 0) return false;
  received_.push_back(reception.pdu.rnti());
  log_.verdicts.features.Count("mbs_multicast", &reception == &assignment.occasions.front());
  return true;
}

void GroupJudge::EndSlot(const Cell& cell, const v1::SlotDecision& decision) {
  for (const v1::PdschPdu& pdu : decision.pdschs()) {
    if (!HasGRnti(pdu)) continue;
    Findings findings;
    CheckOverlaps(cell, log_.slot, pdu, decision, findings);
    if (pdu.rnti_type() == v1::RNTI_TYPE_MULTICAST &&
        std::ranges::count(received_, pdu.rnti()) == 0 && !HasLostMember(pdu.rnti()))
      CompareLists(Rule::kPdschPdus, {}, {&pdu}, findings);
    log_.Report(pdu.rnti(), findings);
  }
  for (const v1::BroadcastPdu& pdu : decision.broadcasts()) {
    if (pdu.pdsch().rnti_type() != v1::RNTI_TYPE_MCCH) continue;
    Findings findings;
    CheckOverlaps(cell, log_.slot, pdu.pdsch(), decision, findings);
    log_.Report(pdu.pdsch().rnti(), findings);
  }
  received_.clear();
}

}  // namespace nrsched::ue_model
