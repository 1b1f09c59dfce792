// The MCCH and an MTCH, in the cell of the access trace.

#include "gtest/gtest.h"
#include "tests/tools/ue_model/access_trace.h"
#include "tests/tools/ue_model/link_trace.h"
#include "tools/ue_model/access_phone.h"
#include "tools/ue_model/judge.h"

namespace nrsched::ue_model {
namespace broadcast {

constexpr int kSession = 50002;
using A = AccessTrace;

// On the resources of SIB1, with format 4_0.
void Send(A& t, int slot, int ssb, bool mcch) {
  v1::PdcchPdu* pdcch = &(*t.slots[slot].add_dl_pdcchs() = *t.dl(10));
  v1::PdschPdu* pdsch =
      mcch ? t.slots[slot].add_broadcasts()->mutable_pdsch() : t.slots[slot].add_pdschs();
  *pdsch = t.broadcast(10)->pdsch();
  const auto address = [&](auto* pdu) {
    pdu->set_rnti(mcch ? 0xfffd : kSession);
    pdu->set_scrambling_rnti(pdu->rnti());
    pdu->set_rnti_type(mcch ? v1::RNTI_TYPE_MCCH : v1::RNTI_TYPE_BROADCAST);
    pdu->set_ssb_index(ssb);
  };
  address(pdcch);
  address(pdsch);
  Set(pdcch, "search_space_id: 2 dci { format_4_0 {} }");
  SetCommonDci(pdcch, "frequency_domain_resource_assignment: 336");
  if (!mcch && ssb == 0) Set(pdsch, "logical_channels { lcid: 1 bytes: 24 }");
}

// The MCCH's window is slots 5 and 6. Slot 15 has the 13th monitoring occasion of the MTCH's
// window, which is thus the first beam's.
A Broadcast() {
  A t;
  v1::PdcchConfigCommon& pdcch = *t.common()
                                      ->mutable_downlink_config_common()
                                      ->mutable_initial_downlink_bwp()
                                      ->mutable_pdcch_config_common();
  const v1::SearchSpace first = pdcch.common_search_space_list(0);
  Set(&(*pdcch.add_common_search_space_list() = first),
      "search_space_id: 2 search_space_type: SEARCH_SPACE_TYPE_BROADCAST");
  pdcch.set_search_space_mcch(2);
  Set(t.cell.mutable_mbs_broadcast_config(), R"pb(
    mcch_config { mcch_repetition_period: 2 mcch_window_start_slot: 5 mcch_window_duration: 2 }
    mcch_bytes: 26
    mbs_session_info_list { g_rnti: 50002 logical_channel_identity: 1 }
    mtch_ssb_mapping_window { periodicity: 10 })pb");
  for (const int ssb : {0, 1}) {
    Send(t, 5 + ssb, ssb, true);
    Send(t, 15 + ssb, ssb, false);
  }
  return t;
}

struct Mutation {
  Rule rule;
  int slot;
  void (*apply)(A&);
};

// clang-format off
const Mutation kMutations[] = {
    {Rule::kMcchOccasion, 7, [](A& t) { t.MoveDownlink(5, 7); }},
    {Rule::kMcchOccasion, 7, [](A& t) { t.slots[6].clear_dl_pdcchs(); }},
    {Rule::kMcchOccasion, 6, [](A& t) { t.dl(6)->clear_ssb_index(); }},
    {Rule::kMtchBeams, 17, [](A& t) { t.MoveDownlink(16, 17); }},
    {Rule::kMtchBeams, 16, [](A& t) { t.slots[15].clear_dl_pdcchs(); }},
    {Rule::kMbsOverlap, 10, [](A& t) { Send(t, 10, 0, false); }},
    {Rule::kMbsOverlap, 0, [](A& t) { Send(t, 0, 0, false); }},
    {Rule::kBroadcastContents, 5, [](A& t) { t.cell.mutable_mbs_broadcast_config()->set_mcch_bytes(27); }},
    {Rule::kLogicalChannels, 15, [](A& t) { t.slots[15].mutable_pdschs(0)->mutable_logical_channels(0)->set_lcid(2); }},
    {Rule::kBroadcastPdus, 15, [](A& t) { t.slots[15].mutable_pdschs(0)->set_rate_matched_patterns(1); }},
};
// clang-format on

std::unique_ptr<Judge> Judged(const A& trace) {
  auto judge = std::make_unique<Judge>();
  for (const v1::TraceRecord& record : trace.Records()) judge->Observe(record);
  return judge;
}

TEST(Broadcast, TheTraceIsLegal) {
  const auto judge = Judged(Broadcast());
  for (const Violation& violation : judge->violations()) ADD_FAILURE() << ToString(violation);
  EXPECT_EQ(judge->features().at("mbs_broadcast"), 4);
}

TEST(Broadcast, EachMutationBreaksItsRule) {
  for (const Mutation& mutation : kMutations) {
    A trace = Broadcast();
    mutation.apply(trace);
    const auto judge = Judged(trace);
    std::string all;
    bool fired = false;
    for (const Violation& violation : judge->violations()) {
      all += ToString(violation) + "\n";
      fired |= violation.rule == Describe(mutation.rule).name && violation.slot == mutation.slot;
    }
    EXPECT_TRUE(fired) << "mutation " << &mutation - kMutations << ":\n" << all;
  }
}

TEST(Broadcast, AnIdlePhoneFindsItsBeamsCopy) {
  A t = Broadcast();
  const auto phone = AccessPhone::Create(t.cell).value();
  EXPECT_EQ(phone->FindMcch(1, 6, *t.dl(6)).value().data_res, 864);
  EXPECT_FALSE(phone->FindMcch(0, 6, *t.dl(6)));
  EXPECT_FALSE(phone->FindMcch(0, 15, *t.dl(15)));
  EXPECT_TRUE(phone->FindMtch(kSession, 0, 15, *t.dl(15)));
  EXPECT_FALSE(phone->FindMtch(kSession + 1, 0, 15, *t.dl(15)));
}

}  // namespace broadcast

std::set<Rule> RulesBrokenInBroadcastTraces() {
  std::set<Rule> rules;
  for (const broadcast::Mutation& mutation : broadcast::kMutations) rules.insert(mutation.rule);
  return rules;
}

}  // namespace nrsched::ue_model
