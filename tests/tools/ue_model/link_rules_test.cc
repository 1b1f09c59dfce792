// The judge on the states and features of a connected UE: legal traces, and ways to break them.

#include <map>
#include <string>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/link_examples.h"

namespace nrsched::ue_model {
namespace link_rules {

using namespace examples;  // NOLINT(google-build-using-namespace)
using L = LinkTrace;

struct Example {
  L (*make)();
  // Of kLinkFeatures; the others are 0.
  std::map<std::string, int64_t> features;
};

constexpr const char* kLinkFeatures[] = {"pucch_format_3_4",
                                         "harq_ack_type_1",
                                         "power_control",
                                         "timing_advance",
                                         "drx",
                                         "bwp_switch",
                                         "minimum_scheduling_offset",
                                         "vrb_interleaving",
                                         "rate_match_pattern",
                                         "zp_csi_rs",
                                         "lte_crs",
                                         "extended_cp",
                                         "fr2",
                                         "redcap"};

TEST(LinkRules, ExamplesAreLegalAndCountOnlyWhatTheyUse) {
  const Example all[] = {
      {Plain, {}},
      {Fallback, {}},
      {Msg4, {}},
      {OutOfSync, {{"timing_advance", 1}}},
      {PowerControl, {{"power_control", 3}}},
      {Sleeping, {{"drx", 5}}},
      {SleepingWithCsi, {{"drx", 1}}},
      {MeasurementGaps, {}},
      {TwoBwps, {{"bwp_switch", 2}}},
      {MinimumOffsets, {{"minimum_scheduling_offset", 2}}},
      {Interleaved, {{"vrb_interleaving", 2}}},
      {Patterns, {{"rate_match_pattern", 3}}},
      {ZpCsiRs, {{"zp_csi_rs", 2}}},
      {LteCrs, {{"lte_crs", 1}}},
      {Type1, {{"harq_ack_type_1", 3}}},
      {Format3, {{"pucch_format_3_4", 1}}},
      {Format4, {{"pucch_format_3_4", 1}}},
      {HalfDuplexRedCap, {{"redcap", 1}}},
      {ExtendedCp, {{"extended_cp", 1}}},
      {Fr2, {{"fr2", 1}}},
  };
  for (const Example& example : all) {
    SCOPED_TRACE(&example - all);
    const L::Verdict verdict = example.make().Judged();
    EXPECT_EQ(verdict.text, "");
    for (const char* name : kLinkFeatures) {
      EXPECT_EQ(verdict.features.at(name),
                example.features.contains(name) ? example.features.at(name) : 0)
          << name;
    }
  }
}

v1::DrxConfig* DrxOf(L& t) { return t.ue.mutable_mac_cell_group_config()->mutable_drx_config(); }
v1::PdschPdu* PdschOf(L& t, int slot) { return t.at(slot).mutable_pdschs(0); }

// clang-format off
const LinkMutation kLinkMutations[] = {
    {Fallback, Rule::kFallbackState, 4, "2 PDSCHs", [](L& t) { t.Assign(2, {.k1 = 2, .harq_id = 1, .fallback = true}); }},
    {Fallback, Rule::kUnknownUe, 0, "scrambling RNTI", [](L& t) {
       t.ue.mutable_physical_cell_group_config()->set_mcs_c_rnti(40001);
       t.at(0).mutable_dl_pdcchs(0)->set_scrambling_rnti(40001); }},
    {Fallback, Rule::kPdcchCandidate, 2, "no candidate", [](L& t) { t.Assign(2, {.harq_id = 1}); }},
    {Fallback, Rule::kHarqProcess, 0, "process 8 of 8", [](L& t) {
       t.serving()->mutable_pdsch_serving_cell_config()->set_nrof_harq_processes_for_pdsch(16);
       Set(t.dl_dci(0), "harq_process_number: 8"); }},
    {Fallback, Rule::kLogicalChannels, 0, "LCID 4", [](L& t) { PdschOf(t, 0)->mutable_logical_channels(0)->set_lcid(4); }},
    {Fallback, Rule::kPucchPdus, 2, "no UE expects", [](L& t) { t.ListSr(2); }},
    {Fallback, Rule::kPucchPdus, 4, "second_hop_prb: 0 -> 51", [](L& t) { Set(t.dl_dci(0), "pucch_resource_indicator: 4"); }},
    {Fallback, Rule::kReconfiguration, 5, "1 grants", [](L& t) { t.at(6).clear_ue_events(); t.Event(5, "CONFIGURED"); }},
    {Fallback, Rule::kConfiguration, 0, "pucch_config_common", [](L& t) {
       t.common()->mutable_uplink_config_common()->mutable_initial_uplink_bwp()->clear_pucch_config_common(); }},

    {Msg4, Rule::kFallbackState, 5, "before Msg4 is acknowledged", [](L& t) { t.Grant(5, {.fallback = true}); }},
    {Msg4, Rule::kFallbackState, 4, "before Msg4 is acknowledged", [](L& t) { Set(t.dl_dci(4), "new_data_indicator: 1"); }},
    {Msg4, Rule::kReconfiguration, 9, "Msg4", [](L& t) { t.reports.erase(8); t.Event(9, "CONFIGURED"); }},
    {Msg4, Rule::kDciFields, 9, "TC-RNTI", [](L& t) { t.reports.erase(8); }},
    {Msg4, Rule::kDciContent, 0, "DAI is reserved", [](L& t) { Set(t.dl_dci(0), "downlink_assignment_index: 1"); }},
    {Msg4, Rule::kPdcchCandidate, 0, "need not monitor", [](L& t) {
       Set(t.common(), "downlink_config_common { initial_downlink_bwp { pdcch_config_common { ra_search_space: 3 } } }"); }},
    // 16 symbols do for N1 = 13, but not for 14 and 0.5 ms.
    {Msg4, Rule::kPdschProcessingTime, 2, "Msg4", [](L& t) { Set(t.dl_dci(0), "pdsch_to_harq_feedback_timing_indicator: 1"); }},
    {Msg4, Rule::kLogicalChannels, 0, "89 new bytes", [](L& t) { PdschOf(t, 0)->mutable_logical_channels(0)->set_bytes(80); }},
    {Msg4, Rule::kMacCe, 0, "wrong size", [](L& t) { PdschOf(t, 0)->mutable_mac_ces(0)->set_bytes(5); }},
    {Msg4, Rule::kMacCe, 0, "unknown", [](L& t) { PdschOf(t, 0)->mutable_mac_ces(0)->set_lcid(40); }},

    {OutOfSync, Rule::kTimeAlignment, 13, "expired", [](L& t) { PdschOf(t, 3)->clear_mac_ces(); }},
    {OutOfSync, Rule::kTimeAlignment, 18, "expired", [](L& t) { t.ListSr(18); }},
    {OutOfSync, Rule::kTimeAlignment, 16, "out of sync", [](L& t) { t.Assign(16, {.harq_id = 1}); }},
    {OutOfSync, Rule::kTimeAlignment, 23, "without random access", [](L& t) { t.crnti_slot.reset(); }},
    {OutOfSync, Rule::kPucchPdus, 23, "no UE expects", [](L& t) { t.ListSr(23); }},
    {OutOfSync, Rule::kMacCe, 3, "TAG", [](L& t) { PdschOf(t, 3)->mutable_mac_ces(0)->set_octets("\x40"); }},
    {OutOfSync, Rule::kDciContent, 15, "names a preamble", [](L& t) { Set(t.dl_dci(15), "random_access_preamble_index: 1"); }},
    {OutOfSync, Rule::kDciContent, 15, "reserved bit", [](L& t) { Set(t.dl_dci(15), "ss_pbch_index: 1"); }},
    // A PDCCH order in the Type1 search space, without its twin.
    {OutOfSync, Rule::kPdcchCandidate, 15, "need not monitor", [](L& t) {
       Downlink(t.ue)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list()->RemoveLast(); }},
    {Plain, Rule::kDciContent, 2, "without random access", [](L& t) { t.Order(2); }},

    {PowerControl, Rule::kPdschPdus, 0, "power_offset_db", [](L& t) { PdschOf(t, 0)->set_power_offset_db(-5); }},
    {PowerControl, Rule::kPdschPdus, 0, "dmrs_boost_db", [](L& t) { PdschOf(t, 0)->set_dmrs_boost_db(0); }},

    {Sleeping, Rule::kActiveTime, 1, "outside", [](L& t) { DrxOf(t)->set_drx_on_duration_timer(1); }},
    {Sleeping, Rule::kActiveTime, 3, "outside", [](L& t) { DrxOf(t)->set_drx_inactivity_timer(1); }},
    {Sleeping, Rule::kActiveTime, 8, "outside", [](L& t) { t.reports[5] = "harq_ack: HARQ_ACK_DTX"; }},
    {Sleeping, Rule::kActiveTime, 8, "outside", [](L& t) { DrxOf(t)->set_drx_retransmission_timer_dl(1); }},
    {Sleeping, Rule::kActiveTime, 6, "outside", [](L& t) { t.Assign(6, {.harq_id = 2}); }},
    // A retransmission does not start the inactivity timer.
    {Sleeping, Rule::kActiveTime, 9, "outside", [](L& t) { t.Assign(9, {.harq_id = 2}); }},
    {Sleeping, Rule::kActiveTime, 15, "outside", [](L& t) { t.reports.erase(13); }},
    {Sleeping, Rule::kActiveTime, 20, "outside", [](L& t) { t.Assign(20, {.harq_id = 2}); }},
    {Sleeping, Rule::kActiveTime, 22, "outside", [](L& t) { DrxOf(t)->set_drx_retransmission_timer_ul(1); }},
    {SleepingWithCsi, Rule::kPucchPdus, 4, "no UE expects", [](L& t) { t.ListCsi(4); }},
    {SleepingWithCsi, Rule::kPucchPdus, 11, "no UE expects", [](L& t) { t.ListCsi(11); }},
    {SleepingWithCsi, Rule::kPuschPdus, 6, "csi_part1_bits", [](L& t) { t.Grant(2); }},

    {MeasurementGaps, Rule::kMeasurementGap, 9, "PDCCH of slot 9", [](L& t) { t.Assign(9, {.harq_id = 2}); }},
    {MeasurementGaps, Rule::kMeasurementGap, 5, "PDSCH of slot 6", [](L& t) { t.Assign(5, {.offset = 1, .k1 = 5, .harq_id = 2}); }},
    {MeasurementGaps, Rule::kMeasurementGap, 2, "HARQ-ACK of slot 6", [](L& t) { t.Assign(2, {.harq_id = 2}); }},
    {MeasurementGaps, Rule::kMeasurementGap, 2, "directly follows", [](L& t) { t.Assign(2, {.k1 = 8, .harq_id = 2}); }},
    {MeasurementGaps, Rule::kMeasurementGap, 3, "PUSCH of slot 7", [](L& t) { t.Grant(3); }},
    {MeasurementGaps, Rule::kPucchPdus, 8, "no UE expects", [](L& t) { t.ListSr(8); }},

    {TwoBwps, Rule::kBwpSwitch, 0, "K0 is 2", [](L& t) { Set(t.dl_dci(0), "time_domain_resource_assignment: 2"); }},
    {TwoBwps, Rule::kBwpSwitch, 2, "until slot 3", [](L& t) { t.Assign(2, {.harq_id = 3}); }},
    {TwoBwps, Rule::kBwpSwitch, 11, "until slot 12", [](L& t) { t.Assign(11, {.harq_id = 3}); }},
    {TwoBwps, Rule::kBwpSwitch, 9, "cuts off 1 assignments", [](L& t) { Set(t.dl_dci(4), "pdsch_to_harq_feedback_timing_indicator: 4"); }},
    {TwoBwps, Rule::kBwpSwitch, 13, "cuts off 1 assignments", [](L& t) {
       t.Assign(13, {.offset = 3, .harq_id = 3, .dci = "bandwidth_part_indicator: 1"}); }},
    {TwoBwps, Rule::kBwpSwitch, 0, "first 3 symbols", [](L& t) {
       Downlink(t.ue)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0)->set_monitoring_symbols_within_slot("0001");
       t.at(0).mutable_dl_pdcchs(0)->mutable_symbols()->set_start(3); }},
    {TwoBwps, Rule::kDciContent, 0, "BWP indicator", [](L& t) {
       t.serving()->clear_bwp_inactivity_timer();
       t.ue.mutable_capability()->clear_bwp_switching_delay(); }},

    {MinimumOffsets, Rule::kMinimumOffset, 1, "K0 is 1", [](L& t) { Set(t.dl_dci(1), "time_domain_resource_assignment: 1"); }},
    {MinimumOffsets, Rule::kMinimumOffset, 2, "K2 is 2", [](L& t) {
       t.Grant(2, {.offset = 2, .harq_id = 1, .dci = "minimum_applicable_scheduling_offset_indicator: 1"}); }},
    {MinimumOffsets, Rule::kMinimumOffset, 2, "application delay", [](L& t) { t.Grant(2, {.harq_id = 1}); }},

    {Interleaved, Rule::kPrbBundling, 0, "contiguous", [](L& t) { Set(t.dl_dci(0), "prb_bundling_size_indicator: 0"); }},
    {Interleaved, Rule::kPrbBundling, 0, "groups of 4", [](L& t) { t.pdsch_config()->set_vrb_to_prb_interleaver(2); }},
    // 27 PRBs are more than half of the BWP.
    {Interleaved, Rule::kPdschPdus, 0, "prb_bundle_size: 4", [](L& t) {
       Set(t.dl_dci(0), "vrb_to_prb_mapping: 0 frequency_domain_resource_assignment: 1352"); }},

    {Patterns, Rule::kPdschPdus, 0, "rate_matched_patterns", [](L& t) { Set(t.dl_dci(0), "rate_matching_indicator: 1"); }},
    {Patterns, Rule::kPdschPdus, 3, "rate_matched_coresets", [](L& t) { Set(t.dl_dci(2), "rate_matching_indicator: 2"); }},
    // Format 1_0 has a DM-RS on symbol 6.
    {Patterns, Rule::kDmrsPosition, 1, "reserved REs", [](L& t) {
       for (auto* pattern : {t.cell.mutable_rate_match_patterns(0), t.serving()->mutable_rate_match_pattern_to_add_mod_list(0)}) {
         pattern->mutable_bitmaps()->set_symbols_in_resource_block("00000010000000");
       } }},
    {Patterns, Rule::kConfiguration, 0, "none of the cell's", [](L& t) { t.cell.clear_rate_match_patterns(); }},
    {ZpCsiRs, Rule::kZpCsiRsTrigger, 2, "resource 1", [](L& t) { t.Assign(2, {.harq_id = 2, .dci = "zp_csi_rs_trigger: 1"}); }},
    {ZpCsiRs, Rule::kDownlinkCollision, 1, "CSI-RS", [](L& t) { Set(t.dl_dci(1), "zp_csi_rs_trigger: 0"); }},
    {ZpCsiRs, Rule::kDownlinkCollision, 9, "CSI-RS", [](L& t) { t.reports[5] = "harq_ack: HARQ_ACK_NACK"; }},
    // The ACK is one slot too late.
    {ZpCsiRs, Rule::kDownlinkCollision, 9, "CSI-RS", [](L& t) {
       Set(t.dl_dci(1), "pdsch_to_harq_feedback_timing_indicator: 4");
       t.reports[6] = t.reports[5]; }},
    {ZpCsiRs, Rule::kMacCe, 1, "names no set", [](L& t) { PdschOf(t, 1)->mutable_mac_ces(0)->set_octets("\x80\x03"); }},
    {LteCrs, Rule::kPdschPdus, 0, "rate_matched_lte_crs", [](L& t) { t.serving()->clear_lte_crs_to_match_around(); }},

    {Type1, Rule::kHarqAckOccasion, 5, "no bit", [](L& t) { Set(t.dl_dci(5), "pdsch_to_harq_feedback_timing_indicator: 4"); }},
    {Type1, Rule::kPucchPdus, 9, "harq_ack_bits: 3 -> 1", [](L& t) { Set(t.dl_dci(5), "downlink_assignment_index: 1"); }},
    {Type1, Rule::kUplinkDai, 11, "0 bits", [](L& t) { Set(t.ul_dci(7), "first_downlink_assignment_index: 0"); }},
    {Format3, Rule::kPucchPdus, 6, "length: 1 -> 2", [](L& t) { t.pucch_config()->mutable_format3()->set_pi2_bpsk(false); }},
    {Format4, Rule::kPucchPdus, 6, "occ_index", [](L& t) { t.at(6).mutable_pucchs(0)->set_occ_index(1); }},

    {HalfDuplexRedCap, Rule::kReducedCapability, 0, "PDSCH of 26 PRBs", [](L& t) { Set(t.dl_dci(0), "frequency_domain_resource_assignment: 1300"); }},
    {HalfDuplexRedCap, Rule::kReducedCapability, 1, "PUSCH of 26 PRBs", [](L& t) { t.Grant(1, {.dci = "frequency_domain_resource_assignment: 1300"}); }},
    {HalfDuplexRedCap, Rule::kReducedCapability, 0, "BWP of 52 PRBs; the UE handles 51", [](L& t) { t.SetSpacing(30); }},
    // 3.2 x 948 / 1024 x 25 x 12 x 14 x 0.86.
    {HalfDuplexRedCap, Rule::kDataRate, 0, "the UE handles 10700", [](L& t) {
       Set(t.dl_dci(0), "frequency_domain_resource_assignment: 1248 tb1_modulation_and_coding_scheme: 27"); }},
    {HalfDuplexRedCap, Rule::kHalfDuplex, 7, "symbol 10 of its PUCCH", [](L& t) { t.Assign(7, {.harq_id = 1}); }},
    {HalfDuplexRedCap, Rule::kHalfDuplex, 8, "symbol 10 of its PUCCH", [](L& t) { t.Assign(8, {.harq_id = 1}); }},
    {HalfDuplexRedCap, Rule::kRxTxSwitching, 4, "PUSCH", [](L& t) { t.Grant(0); t.cell.set_max_timing_advance_us(140); }},
    {HalfDuplexRedCap, Rule::kPucchPdus, 3, "no UE expects", [](L& t) { t.ListSr(3); }},

    {ExtendedCp, Rule::kConfiguration, 0, "length is 12; allowed: 1 to 11", [](L& t) {
       Set(t.pdsch_config()->add_pdsch_time_domain_allocation_list(), "start_symbol: 1 length: 12"); }},
    {ExtendedCp, Rule::kTimeAllocation, 0, "L = 7", [](L& t) {
       for (int n = 0; n < 4; ++n) Set(t.pdsch_config()->add_pdsch_time_domain_allocation_list(), "mapping_type: MAPPING_TYPE_B start_symbol: 1 length: 7"); }},
    {Fr2, Rule::kPdschProcessingTime, 4, "needed: 24", [](L& t) { t.cell.set_max_timing_advance_us(19); }},
    {Fr2, Rule::kPdcchResources, 2, "beam 0", [](L& t) { t.at(2).mutable_dl_pdcchs(0)->set_ssb_index(0); }},
    {Fr2, Rule::kPdschPdus, 2, "ssb_index", [](L& t) { PdschOf(t, 2)->set_ssb_index(0); }},
    {Fr2, Rule::kPucchPdus, 4, "ssb_index", [](L& t) { t.at(4).mutable_pucchs(0)->set_ssb_index(0); }},
};
// clang-format on

TEST(LinkRules, EachMutationBreaksItsRule) {
  for (const LinkMutation& mutation : kLinkMutations) ExpectToFire(mutation);
}

// TS 38.213 9.2.5 counts from the first of the overlapping PUCCHs, before any is dropped. The
// HARQ-ACK starts 26 symbols after the PDSCH and the report 25; the timing advance is 11.5.
TEST(LinkRules, AReportThatIsDroppedStillStartsTheMultiplexingTime) {
  L t;
  t.cell.set_max_timing_advance_us(820);
  t.Assign(1, {.k1 = 2});
  t.Ack(3);
  EXPECT_EQ(t.Judged().text, "");
  t.AddCsi(20, 3);
  for (v1::PucchResource& resource : *t.pucch_config()->mutable_resource_to_add_mod_list()) {
    if (resource.starting_prb() == 46) resource.mutable_format2()->set_starting_symbol_index(9);
  }
  const L::Verdict verdict = t.Judged();
  ASSERT_EQ(verdict.violations.size(), 1) << verdict.text;
  EXPECT_EQ(verdict.violations[0].rule, Describe(Rule::kMultiplexingTime).name);
  EXPECT_NE(verdict.text.find("25 symbols after the PDSCH"), std::string::npos) << verdict.text;
}

}  // namespace link_rules

std::set<Rule> RulesBrokenInLinkTraces() {
  std::set<Rule> rules;
  for (const LinkMutation& mutation : link_rules::kLinkMutations) rules.insert(mutation.rule);
  return rules;
}

}  // namespace nrsched::ue_model
