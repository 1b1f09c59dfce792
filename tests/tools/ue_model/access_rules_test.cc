// Breaks the trace of the common channels in each way that the judge has a rule for.

#include <set>
#include <string>
#include <vector>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/access_trace.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/judge.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {
namespace {

using A = AccessTrace;

constexpr int kSi = 0xffff;
constexpr int kPage = 0xfffe;

struct AccessMutation {
  // The rule must fire in this slot, for this RNTI, with this in its detail.
  Rule rule;
  int slot;
  int rnti;
  const char* detail;
  void (*apply)(A&);
};

void Silence(A& t, int slot) {
  t.slots[slot].clear_dl_pdcchs();
  t.slots[slot].clear_broadcasts();
}

// SSB 0 has the symbols 4 to 7 of slot 0, and SSB 1 the next four.
void MakeFr2(A& t, const std::string& decision) {
  t.cell.Clear();
  Set(t.common(), R"pb(
    ssb_positions_in_burst: "11"
    ssb_periodicity_serving_cell: 20
    dmrs_type_a_position: 2
    downlink_config_common {
      frequency_info_dl {
        scs_specific_carrier { subcarrier_spacing: 120 carrier_bandwidth: 66 }
        ssb_pattern: SSB_PATTERN_CASE_D
      }
    }
    uplink_config_common {
      frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 120 carrier_bandwidth: 66 } }
    }
  )pb");
  t.slots.assign(1, {});
  Set(&t.slots[0], decision);
}

// Resource block 7 and the given symbols of every odd slot.
void Reserve(A& t, const char* symbols) {
  Set(t.cell.add_rate_match_patterns(),
      absl::Substitute("bitmaps { resource_blocks: '00000001' symbols_in_resource_block: '$0' "
                       "periodicity_and_pattern: '01' }",
                       symbols));
}

void AddFormat4(A& t, int length_a, int index_a, int length_b, int index_b) {
  constexpr char kPucch[] =
      "rnti: $0 format: 4 symbols { length: 14 } prbs { length: 1 } occ_length: $1 occ_index: $2";
  Set(t.slots[9].add_pucchs(), absl::Substitute(kPucch, 1, length_a, index_a));
  Set(t.slots[9].add_pucchs(), absl::Substitute(kPucch, 2, length_b, index_b));
}

void AddEarly(A& t, int slot, int rnti) {
  v1::TraceRecord add = t.inputs[36][0];
  add.mutable_add_ue()->set_rnti(rnti);
  t.inputs[slot].push_back(add);
  Set(&t.slots[slot], absl::Substitute("ue_events { rnti: $0 kind: UE_EVENT_KIND_ADDED }", rnti));
}

// The UE of the successRAR is added on its MsgA, and gets a DCI.
void AssignEarly(A& t, int slot) {
  AddEarly(t, 25, kSuccess);
  *t.slots[slot].add_dl_pdcchs() = *t.dl(36);
  Set(t.dl(slot),
      absl::Substitute("rnti: $0 scrambling_rnti: $0 rnti_type: RNTI_TYPE_UNSPECIFIED", kSuccess));
}

// With K2 = 0, a Msg3 follows its RAR by three slots.
void GrantSoon(A& t, int start_symbol) {
  Set(t.uplink(),
      absl::Substitute("pusch_config_common { pusch_time_domain_allocation_list { "
                       "k2: 0 mapping_type: MAPPING_TYPE_B start_symbol: $0 length: 3 } }",
                       start_symbol));
  t.MoveDownlink(22, 26);
  t.response(26)->set_ul_grant(RarGrant(5, 20, 0, 0));
}

// clang-format off
constexpr AccessMutation kAccessMutations[] = {
    {Rule::kInactiveCell, 9, 0, "more than", [](A& t) { t.Before(10, "change_cell { kind: KIND_DEACTIVATE }"); }},
    {Rule::kInactiveCell, 34, kFourStep, "added", [](A& t) { t.Before(35, "change_cell { kind: KIND_DEACTIVATE }"); }},
    {Rule::kTraceOrder, 0, 0, "active cell", [](A& t) { t.Before(5, "change_cell { kind: KIND_REMOVE }"); }},
    {Rule::kConfiguration, 0, 0, "pdcch_config_sib1 gives", [](A& t) { Set(t.common(), "pdcch_config_sib1 { control_resource_set_zero: 10 }"); }},
    {Rule::kUnknownUe, 30, 9, "event", [](A& t) { Set(&t.slots[30], "ue_events { rnti: 9 kind: UE_EVENT_KIND_ACCESS_FAILED }"); }},
    {Rule::kUnknownUe, 31, kFourStep, "no Msg3", [](A& t) { Set(&t.slots[30], "ue_events { rnti: 40001 kind: UE_EVENT_KIND_ACCESS_FAILED }"); }},
    {Rule::kPdcchCandidate, 10, kSi, "CCE 2", [](A& t) { t.dl(10)->set_cce_index(2); }},
    {Rule::kPdcchCandidate, 22, kRaRnti, "symbol 1", [](A& t) { t.dl(22)->mutable_symbols()->set_start(1); }},
    {Rule::kPdcchResources, 10, kSi, "", [](A& t) { t.dl(10)->set_cce_index(4); }},
    {Rule::kDciSize, 20, kPage, "expects 39", [](A& t) { t.dl(20)->mutable_dci()->set_payload_bits(40); }},
    {Rule::kDciFields, 20, kPage, "tb_scaling", [](A& t) { t.dl(20)->mutable_dci()->mutable_format_1_0_paging()->set_tb_scaling(2); }},
    {Rule::kDciContent, 20, kPage, "TB scaling", [](A& t) { SetCommonDci(t.dl(20), "tb_scaling: 3"); }},
    {Rule::kDciContent, 20, kPage, "indicator 0", [](A& t) { SetCommonDci(t.dl(20), "short_messages_indicator: 0"); }},
    {Rule::kDciContent, 22, kRaRnti, "reserved", [](A& t) { SetCommonDci(t.dl(22), "lsbs_of_sfn: 1"); }},
    {Rule::kDciContent, 22, kFourStep, "hop", [](A& t) { t.response(22)->set_ul_grant(RarGrant(5, 3, 14, 0) | 1 << 26); }},
    {Rule::kFrequencyAllocation, 10, kSi, "1176", [](A& t) { SetCommonDci(t.dl(10), "frequency_domain_resource_assignment: 1176"); }},
    {Rule::kReservedMcs, 10, kSi, "29", [](A& t) { SetCommonDci(t.dl(10), "modulation_and_coding_scheme: 29"); }},
    {Rule::kSlotDirection, 23, kRaRnti, "PDSCH", [](A& t) { t.MoveDownlink(22, 23); }},
    {Rule::kSlotDirection, 22, kFourStep, "slot 26", [](A& t) { t.response(22)->set_ul_grant(RarGrant(5, 3, 0, 0)); }},
    {Rule::kSlotDirection, 27, kSuccess, "slot 33", [](A& t) { t.response(27)->set_harq_feedback_timing_indicator(2); }},
    {Rule::kDmrsPosition, 0, kSi, "SSB", [](A& t) { t.MoveDownlink(2, 0); SetCommonDci(t.dl(0), "frequency_domain_resource_assignment: 343"); }},
    {Rule::kTransformPrecoding, 22, kFourStep, "7 PRBs", [](A& t) {
       Set(t.uplink(), "rach_config_common { msg3_transform_precoder: true }");
       t.response(22)->set_ul_grant(RarGrant(5, 7, 14, 0)); }},
    {Rule::kPuschPdus, 29, kFourStep, "transform_precoding", [](A& t) { Set(t.uplink(), "rach_config_common { msg3_transform_precoder: true }"); }},
    {Rule::kPuschPdus, 34, kFourStep, "not told", [](A& t) { t.slots[34].clear_puschs(); }},
    {Rule::kPucchPdus, 34, kSuccess, "initial_cyclic_shift", [](A& t) { t.response(27)->set_pucch_resource_indicator(8); }},
    {Rule::kRetransmissionTbs, 31, kFourStep, "88 bits", [](A& t) { SetCommonDci(t.slots[31].mutable_ul_pdcchs(0), "modulation_and_coding_scheme: 1"); }},
    {Rule::kPuschPreparationTime, 31, kFourStep, "41 symbols", [](A& t) { t.cell.set_max_timing_advance_us(1100); }},
    {Rule::kPdschPrecoder, 10, kSi, "power 4", [](A& t) { t.broadcast(10)->mutable_pdsch()->set_precoder(0, 2); }},
    {Rule::kBroadcastPdus, 10, kSi, "not told", [](A& t) { t.slots[10].clear_broadcasts(); }},
    {Rule::kBroadcastPdus, 10, kSi, "no UE expects", [](A& t) { t.slots[10].clear_dl_pdcchs(); }},
    {Rule::kBroadcastPdus, 20, kPage, "tbs_bits: 208 -> 96", [](A& t) { SetCommonDci(t.dl(20), "tb_scaling: 0"); }},
    {Rule::kBroadcastPdus, 1, kSi, "si_message", [](A& t) { t.broadcast(1)->set_si_message(2); }},
    // The bundles 0 to 3 of 24 go to 0, 12, 1 and 13.
    {Rule::kBroadcastPdus, 10, kSi, "start: 24 length: 4", [](A& t) { SetCommonDci(t.dl(10), "vrb_to_prb_mapping: 1"); }},
    {Rule::kPrachPdus, 19, 0, "not told", [](A& t) { t.slots[19].clear_prachs(); }},
    {Rule::kPrachPdus, 9, 0, "no UE expects", [](A& t) { *t.slots[9].add_prachs() = t.slots[19].prachs(0); }},
    {Rule::kMsgAPdus, 24, 0, "not told", [](A& t) { t.slots[24].mutable_msg_a_puschs()->RemoveLast(); }},
    {Rule::kMsgAPdus, 4, 0, "prbs", [](A& t) { t.slots[4].mutable_msg_a_puschs()->SwapElements(0, 1); }},
    {Rule::kBroadcastLimits, 22, kRaRnti, "QPSK", [](A& t) { SetCommonDci(t.dl(22), "modulation_and_coding_scheme: 10"); }},
    // MCS 9 gives an N_info of 3,151 on 22 PRBs, and of 3,007.8 on 21.
    {Rule::kBroadcastLimits, 10, kSi, "3240 bits", [](A& t) { SetCommonDci(t.dl(10), "modulation_and_coding_scheme: 9 frequency_domain_resource_assignment: 1008"); }},
    {Rule::kBroadcastContents, 10, kSi, "26 bytes", [](A& t) { t.cell.mutable_system_information()->set_sib1_bytes(27); }},
    {Rule::kBroadcastContents, 20, kPage, "2 paging records", [](A& t) { Set(t.broadcast(20), "paging_records { identity: 1025 }"); }},
    {Rule::kBroadcastContents, 27, kMsgBRnti, "28 bytes", [](A& t) { t.broadcast(27)->add_responses(); }},
    {Rule::kBroadcastContents, 22, kRaRnti, "back-off", [](A& t) { t.broadcast(22)->set_backoff_indicator(14); }},
    {Rule::kSib1Occasion, 12, kSi, "SSB 0", [](A& t) { t.MoveDownlink(10, 12); }},
    {Rule::kSib1Occasion, 10, kSi, "SSB 1", [](A& t) { t.dl(10)->set_ssb_index(1); }},
    // Slot 4 has no monitoring occasion, so that of slot 6 is the sixth.
    {Rule::kSiWindow, 6, kSi, "SSB 0", [](A& t) { t.MoveDownlink(2, 6); }},
    {Rule::kSiWindow, 12, kSi, "SSB 0", [](A& t) { t.MoveDownlink(2, 12); }},
    {Rule::kSiMissing, 10, kSi, "SSB 1 had no SI message 1", [](A& t) { Silence(t, 1); }},
    {Rule::kSiMissing, 960, kSi, "SSB 1 had no SIB1", [](A& t) { t.ExtendTo(961); for (int n = 51; n < 960; n += 40) Silence(t, n); }},
    {Rule::kSiChange, 10, kSi, "never indicated", [](A& t) { t.broadcast(10)->set_si_version(7); }},
    {Rule::kSiChange, 1251, kSi, "within", [](A& t) { t.ChangeSystemInformation(); t.broadcast(1251)->set_si_version(7); }},
    {Rule::kSiChange, 1290, kSi, "within", [](A& t) { t.ChangeSystemInformation(); t.broadcast(1290)->set_si_version(0); }},
    {Rule::kSiChange, 1281, kSi, "31 of 32", [](A& t) { t.ChangeSystemInformation(); Silence(t, 743); }},
    {Rule::kShortMessage, 20, kPage, "128", [](A& t) { SetCommonDci(t.dl(20), "short_messages_indicator: 3 short_messages: 0x80"); }},
    {Rule::kShortMessage, 660, kPage, "64", [](A& t) { t.ChangeSystemInformation(); SetCommonDci(t.dl(660), "short_messages: 0x40"); }},
    {Rule::kPagingOccasion, 25, kPage, "no paging occasion", [](A& t) { t.MoveDownlink(20, 25); }},
    {Rule::kPagingOccasion, 20, kPage, "SSB 1", [](A& t) { t.dl(20)->set_ssb_index(1); }},
    {Rule::kPagingOccasion, 20, kPage, "another", [](A& t) { t.indication(15)->mutable_paging()->set_ue_id(9); }},
    {Rule::kPagingOccasion, 20, kPage, "another", [](A& t) { t.indication(15)->mutable_paging()->set_ue_id(2); }},
    {Rule::kPagingOccasion, 20, kPage, "never", [](A& t) { t.inputs.erase(15); }},
    {Rule::kPagingBeams, 22, kPage, "1 of 2", [](A& t) { Silence(t, 20); }},
    {Rule::kRntiClash, 27, kMsgBRnti, "", [](A& t) { AddEarly(t, 5, kMsgBRnti); }},
    {Rule::kResponseWindow, 30, kRaRnti, "", [](A& t) { t.MoveDownlink(22, 30); }},
    {Rule::kResponseWindow, 25, kMsgBRnti, "", [](A& t) { t.MoveDownlink(27, 25); }},
    {Rule::kResponseWindow, 27, kMsgBRnti, "", [](A& t) { SetCommonDci(t.dl(27), "lsbs_of_sfn: 1"); }},
    {Rule::kResponseWindow, 22, kRaRnti, "", [](A& t) { t.indication(20)->mutable_rach()->set_frequency_index(1); }},
    {Rule::kResponsePreamble, 22, kFourStep, "preamble 6", [](A& t) { t.response(22)->set_preamble(6); }},
    {Rule::kResponsePreamble, 22, kFourStep, "advance 0", [](A& t) { t.response(22)->set_timing_advance(0); }},
    {Rule::kResponsePreamble, 22, kRaRnti, "SSB 1", [](A& t) { t.dl(22)->set_ssb_index(1); }},
    {Rule::kResponsePreamble, 31, kFourStep, "SSB 1", [](A& t) { t.slots[31].mutable_ul_pdcchs(0)->set_ssb_index(1); }},
    {Rule::kResponsePreamble, 27, kSuccess, "decoded", [](A& t) { t.indication(25)->mutable_rach()->set_msg_a_decoded(false); }},
    // 13 and 12 symbols and 0.5 ms make 39 symbols.
    {Rule::kMsg3Time, 26, kFourStep, "38 symbols", [](A& t) { GrantSoon(t, 10); }},
    {Rule::kMsg3Size, 22, kFourStep, "11 bytes", [](A& t) { t.cell.mutable_scheduling_options()->set_msg3_bytes(12); }},
    {Rule::kMsg3Size, 27, kFallback, "88 bits", [](A& t) { t.response(27, 1)->set_ul_grant(RarGrant(10, 3, 14, 0)); }},
    {Rule::kContentionResolution, 28, kFourStep, "grant", [](A& t) { t.slots[31].mutable_ul_pdcchs()->Swap(t.slots[28].mutable_ul_pdcchs()); }},
    {Rule::kContentionResolution, 51, kFourStep, "Msg4", [](A& t) { t.ExtendTo(52); t.MoveDownlink(36, 51); }},
    {Rule::kContentionResolution, 36, kFourStep, "identity", [](A& t) { t.slots[36].mutable_pdschs(0)->clear_mac_ces(); }},
    {Rule::kContentionResolution, 26, kSuccess, "successRAR", [](A& t) { AssignEarly(t, 26); }},
    {Rule::kOneBeam, 0, 9, "symbol 8", [](A& t) { MakeFr2(t, "pdschs { rnti: 9 symbols { start: 2 length: 7 } }"); }},
    {Rule::kOneBeam, 0, 8, "symbol 0", [](A& t) { MakeFr2(t, "dl_pdcchs { rnti: 9 symbols { length: 1 } } ul_pdcchs { rnti: 8 ssb_index: 1 symbols { length: 1 } }"); }},
    {Rule::kDownlinkCollision, 11, kSi, "PDSCH meets the reserved pattern", [](A& t) { Reserve(t, "00000000000001"); }},
    {Rule::kDownlinkCollision, 11, kSi, "PDCCH meets the reserved pattern", [](A& t) { Reserve(t, "10000000000000"); }},
    {Rule::kDownlinkCollision, 10, kSi, "PDSCH meets the LTE CRS", [](A& t) { Set(t.common(), "lte_crs_to_match_around { carrier_freq_dl: 36 carrier_bandwidth_dl: 6 nrof_crs_ports: 1 }"); }},
    // SIB1 is not rate-matched around an SSB.
    {Rule::kDownlinkCollision, 0, kSi, "PDSCH meets the SSB", [](A& t) {
       Set(t.common(), "pdcch_config_sib1 { search_space_zero: 0 }");
       t.MoveDownlink(10, 0);
       SetCommonDci(t.dl(0), "frequency_domain_resource_assignment: 343"); }},
    {Rule::kUplinkCollision, 39, kFourStep, "PUCCH meets the PRACH", [](A& t) { t.slots[39].mutable_pucchs(0)->set_second_hop_prb(26); }},
    {Rule::kUplinkCollision, 24, 9, "meets the MsgA", [](A& t) { Set(t.slots[24].add_puschs(), "rnti: 9 symbols { length: 14 } prbs { start: 34 length: 1 }"); }},
    {Rule::kUplinkCollision, 9, 2, "PUCCH", [](A& t) { AddFormat4(t, 4, 1, 4, 1); }},
    {Rule::kUplinkCollision, 9, 2, "PUCCH", [](A& t) { AddFormat4(t, 2, 1, 4, 3); }},
    {Rule::kDuplexCollision, 19, 9, "PRACH occasion", [](A& t) { Set(t.slots[19].add_dl_pdcchs(), "rnti: 9 symbols { length: 1 }"); }},
};

// Each stops just short of its rule.
constexpr std::pair<Rule, void (*)(A&)> kAccessNearMisses[] = {
    {Rule::kSib1Occasion, [](A& t) { t.MoveDownlink(11, 12); }},
    {Rule::kSiWindow, [](A& t) { t.MoveDownlink(2, 5); }},
    {Rule::kSiMissing, [](A& t) { t.ExtendTo(961); for (int n = 371; n < 960; n += 40) Silence(t, n); }},
    {Rule::kSiChange, [](A& t) {
       t.Before(5, "indication { system_information { version: 7 sib1_bytes: 1 warning: true } }");
       t.broadcast(11)->set_si_version(7); }},
    {Rule::kBroadcastLimits, [](A& t) { SetCommonDci(t.dl(10), "modulation_and_coding_scheme: 9 frequency_domain_resource_assignment: 960"); }},
    {Rule::kBroadcastLimits, [](A& t) { SetCommonDci(t.dl(27), "modulation_and_coding_scheme: 10"); }},
    {Rule::kResponseWindow, [](A& t) { t.MoveDownlink(22, 20); t.MoveDownlink(27, 26); }},
    {Rule::kMsg3Time, [](A& t) { GrantSoon(t, 11); }},
    {Rule::kRetransmissionTbs, [](A& t) { SetCommonDci(t.slots[31].mutable_ul_pdcchs(0), "modulation_and_coding_scheme: 29 frequency_domain_resource_assignment: 209"); }},
    {Rule::kContentionResolution, [](A& t) { t.ExtendTo(52); t.MoveDownlink(36, 50); }},
    {Rule::kContentionResolution, [](A& t) { AssignEarly(t, 35); }},
    {Rule::kPuschPdus, [](A& t) {
       Set(&t.slots[30], "ue_events { rnti: 40003 kind: UE_EVENT_KIND_ACCESS_FAILED }");
       t.slots[34].mutable_puschs()->RemoveLast(); }},
    {Rule::kOneBeam, [](A& t) { MakeFr2(t, "pdschs { rnti: 9 symbols { start: 2 length: 6 } }"); }},
    {Rule::kUplinkCollision, [](A& t) { AddFormat4(t, 4, 1, 4, 3); }},
    {Rule::kUplinkCollision, [](A& t) { AddFormat4(t, 2, 1, 4, 2); }},
    {Rule::kUplinkCollision, [](A& t) { t.slots[39].mutable_pucchs(0)->set_second_hop_prb(27); }},
};
// clang-format on

// One violation a line.
std::string VerdictOn(const std::vector<v1::TraceRecord>& records, Judge& judge) {
  for (const v1::TraceRecord& record : records) judge.Observe(record);
  std::string text;
  for (const Violation& violation : judge.violations()) text += ToString(violation) + "\n";
  return text;
}

TEST(AccessRules, TheTraceIsLegalAndItsFeaturesAreCounted) {
  Judge judge;
  EXPECT_EQ(VerdictOn(AccessTrace().Records(), judge), "");
  std::map<std::string, int64_t> features = judge.features();
  EXPECT_EQ(features["system_information"], 4);
  EXPECT_EQ(features["paging"], 2);
  EXPECT_EQ(features["rach_4_step"], 1);
  EXPECT_EQ(features["rach_2_step"], 2);
}

TEST(AccessRules, AnAnnouncedChangeIsLegal) {
  AccessTrace trace;
  trace.ChangeSystemInformation();
  Judge judge;
  EXPECT_EQ(VerdictOn(trace.Records(), judge), "");
  EXPECT_EQ(judge.features()["paging"], 2 + 32);
}

TEST(AccessRules, ACellComesAndGoes) {
  const AccessTrace trace;
  const std::vector<v1::TraceRecord> life = trace.Records();
  std::vector<v1::TraceRecord> records;
  const auto add = [&](const char* text) { Set(&records.emplace_back(), text); };
  add("header {}");
  for (int round = 0; round < 2; ++round) {
    *records.emplace_back().mutable_add_cell() = trace.cell;
    // It stops with a Msg3 outstanding, and starts again in an earlier slot.
    records.insert(records.end(), life.begin() + 1, life.begin() + 29);
    add("change_cell { kind: KIND_DEACTIVATE }");
    add("change_cell { kind: KIND_ACTIVATE }");
    records.insert(records.end(), life.begin() + 1, life.end());
    add("change_cell { kind: KIND_DEACTIVATE }");
    add("decision { slot { sfn: 2 } ue_events { rnti: 40001 kind: UE_EVENT_KIND_REMOVED } }");
    add("decision { slot { sfn: 9 } }");
    add("change_cell { kind: KIND_REMOVE }");
  }
  Judge judge;
  EXPECT_EQ(VerdictOn(records, judge), "");
  EXPECT_EQ(judge.features()["rach_4_step"], 4);
  EXPECT_NE(VerdictOn({life.back()}, judge).find("no such cell"), std::string::npos);
}

TEST(AccessRules, EachMutationBreaksItsRule) {
  const AccessTrace legal;
  for (const AccessMutation& mutation : kAccessMutations) {
    AccessTrace trace = legal;
    mutation.apply(trace);
    Judge judge;
    const std::string all = VerdictOn(trace.Records(), judge);
    const RuleText text = Describe(mutation.rule);
    bool fired = false;
    for (const Violation& violation : judge.violations()) {
      fired |= violation.rule == text.name && violation.slot == mutation.slot &&
               violation.rnti == mutation.rnti &&
               violation.detail.find(mutation.detail) != std::string::npos;
    }
    EXPECT_TRUE(fired) << text.name << " with '" << mutation.detail << "' is not among:\n" << all;
  }
}

TEST(AccessRules, NearMissesBreakNone) {
  const AccessTrace legal;
  for (const auto& [rule, apply] : kAccessNearMisses) {
    AccessTrace trace = legal;
    apply(trace);
    Judge judge;
    VerdictOn(trace.Records(), judge);
    for (const Violation& violation : judge.violations()) {
      EXPECT_NE(violation.rule, Describe(rule).name) << ToString(violation);
      EXPECT_NE(violation.rule, "configuration") << ToString(violation);
    }
  }
}

TEST(AccessRules, EveryRuleOfTheCommonChannelsHasAMutation) {
  std::set<Rule> broken;
  for (const AccessMutation& mutation : kAccessMutations) broken.insert(mutation.rule);
  for (int n = static_cast<int>(Rule::kInactiveCell); n < kNumRules; ++n) {
    EXPECT_TRUE(broken.contains(static_cast<Rule>(n))) << Describe(static_cast<Rule>(n)).name;
  }
}

}  // namespace
}  // namespace nrsched::ue_model
