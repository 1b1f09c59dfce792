// The part of LinkTrace that has it judged.
#include <memory>
#include <string>
#include <string_view>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/link_trace.h"
#include "tools/ue_model/judge.h"
#include "tools/ue_model/judged_ue.h"

namespace nrsched::ue_model {

LinkTrace::Verdict LinkTrace::Judged() const {
  Verdict verdict;
  if (cell.serving_cell_config_common()
          .uplink_config_common()
          .initial_uplink_bwp()
          .has_rach_config_common()) {
    verdict = JudgedAlone();
  } else {
    Judge judge;
    for (const v1::TraceRecord& record : Records()) judge.Observe(record);
    verdict = {judge.violations(), "", judge.features()};
  }
  for (const Violation& violation : verdict.violations) verdict.text += ToString(violation) + "\n";
  return verdict;
}

LinkTrace::Verdict LinkTrace::JudgedAlone() const {
  const Cell made = Cell::Create(cell).value();
  const std::shared_ptr<const UeProfile> profile = UeProfile::Create(made, ue).value();
  FeatureCounts features;
  JudgedUe judged(profile, {0, access}, features);
  Verdict verdict;
  int slot = 0;
  for (const v1::SlotDecision& decision : Decisions()) {
    Findings findings;
    for (const v1::UeEvent& event : decision.ue_events()) {
      if (event.kind() == v1::UE_EVENT_KIND_CONFIGURED) judged.Configure(profile, slot, findings);
      if (event.kind() == v1::UE_EVENT_KIND_OUT_OF_SYNC) judged.LoseSync(slot);
      if (event.kind() == v1::UE_EVENT_KIND_IN_SYNC) judged.RegainSync(slot);
    }
    judged.BeginSlot(slot);
    for (const auto& pdcch : decision.dl_pdcchs())
      judged.ObservePdcch(pdcch, nullptr, true, findings);
    for (const auto& pdcch : decision.ul_pdcchs())
      judged.ObservePdcch(pdcch, nullptr, false, findings);
    UePdus told;
    for (const auto& pdu : decision.pdschs()) told.pdschs.push_back(&pdu);
    for (const auto& pdu : decision.puschs()) told.puschs.push_back(&pdu);
    for (const auto& pdu : decision.pucchs()) told.pucchs.push_back(&pdu);
    judged.ObserveSlot(decision, told, findings);
    if (const auto report = reports.find(slot); report != reports.end()) {
      v1::UciIndication uci;
      Set(&uci, report->second);
      judged.ObserveUci(slot, uci);
    }
    if (slot == crnti_slot) judged.ObserveCrnti(slot, {.response_slot = slot - 4});
    for (const Finding& finding : findings) {
      const RuleText text = Describe(finding.rule);
      verdict.violations.push_back(
          {slot, 0, kRnti, std::string(text.name), std::string(text.clause), finding.detail});
    }
    ++slot;
  }
  verdict.features = features.counts();
  return verdict;
}

void ExpectToFire(const LinkMutation& mutation) {
  LinkTrace trace = mutation.make();
  mutation.apply(trace);
  const LinkTrace::Verdict verdict = trace.Judged();
  const std::string_view name = Describe(mutation.rule).name;
  bool fired = false;
  for (const Violation& violation : verdict.violations) {
    fired |= violation.rule == name && violation.slot == mutation.slot &&
             violation.detail.find(mutation.detail) != std::string::npos;
  }
  EXPECT_TRUE(fired) << name << " in slot " << mutation.slot << " with '" << mutation.detail
                     << "' is not among:\n"
                     << verdict.text;
}

}  // namespace nrsched::ue_model
