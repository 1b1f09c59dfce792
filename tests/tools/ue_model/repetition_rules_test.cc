// The judge on repetition, SPS and configured grants: legal traces, and ways to break them.

#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/repetition_examples.h"

namespace nrsched::ue_model {
namespace repetition_rules {

using namespace examples;  // NOLINT(google-build-using-namespace)
using L = LinkTrace;

TEST(RepetitionRules, ExamplesAreLegalAndCountOnlyWhatTheyUse) {
  const std::vector<std::string> names = absl::StrSplit(
      "pusch_repetition_a available_slot_counting pusch_repetition_b tboms msg3_repetition "
      "frequency_hopping "
      "dynamic_waveform pdsch_aggregation pdsch_repetition_number multi_pdsch multi_pusch fr2 "
      "fr2_2 "
      "configured_grant_1 configured_grant_2 sps cbg dci_x_2 processing_capability_2 harq_32 ntn",
      ' ');
  for (const RepetitionExample& example : RepetitionExamples()) {
    SCOPED_TRACE(example.name);
    const L::Verdict verdict = example.make().Judged();
    EXPECT_EQ(verdict.text, "");
    for (const std::string& name : names) {
      EXPECT_EQ(verdict.features.at(name),
                example.features.contains(name) ? example.features.at(name) : 0)
          << name;
    }
  }
}

v1::PuschPdu* PuschIn(L& t, int slot, int n = 0) { return t.at(slot).mutable_puschs(n); }
v1::PuschTimeDomainResourceAllocation* RowOf(L& t) {
  return PuschConfigOf(t)->mutable_pusch_time_domain_allocation_list_dci_0_1(0);
}
v1::SpsConfig* SpsOf(L& t, int n = 0) {
  return Downlink(t.ue)->mutable_sps_config_to_add_mod_list(n);
}
v1::ConfiguredGrantConfig* GrantOf(L& t) {
  return Uplink(t.ue)->mutable_configured_grant_config_to_add_mod_list(0);
}

// Value 2 of the precoding information has two layers.
void GrantTwoLayers(L& t) {
  Uplink(t.ue)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0)->set_nrof_srs_ports(
      2);
  t.ue.mutable_capability()->set_max_number_mimo_layers_cb_pusch(2);
  PuschConfigOf(t)->set_max_rank(2);
  t.widths["precoding_information_and_number_of_layers"] = 2;
  t.at(0).clear_ul_pdcchs();
  UplinkDci(t, 0, "precoding_information_and_number_of_layers: 2 antenna_ports: 1");
}

void ReleaseSps(L& t, int slot, int k1, const std::string& more = "") {
  v1::PdcchPdu* pdcch = DownlinkDci(
      t, slot,
      "frequency_domain_resource_assignment: 2047 tb1_modulation_and_coding_scheme: 31 " + more);
  pdcch->mutable_dci()->mutable_format_1_1()->set_pdsch_to_harq_feedback_timing_indicator(k1 - 1);
  UseCsRnti(pdcch);
}

// The on duration is slots 0 to 44, and a retransmission timer runs for 4 slots from a PUSCH on.
L SleepingWithConfiguredGrant() {
  L t = ConfiguredType1();
  Set(&t.ue,
      "mac_cell_group_config { drx_config { drx_long_cycle: 50 drx_on_duration_timer: 45 "
      "drx_retransmission_timer_ul: 4 } }");
  return t;
}

// clang-format off
const LinkMutation kMutations[] = {
    {SlotCounting, Rule::kPuschPdus, 7, "no UE expects", [](L& t) { PuschConfigOf(t)->set_available_slot_counting(false); }},
    {SlotCounting, Rule::kPuschPdus, 7, "redundancy_version", [](L& t) { PuschIn(t, 7)->mutable_codewords(0)->set_redundancy_version(0); }},
    {SlotCounting, Rule::kOutOfOrder, 1, "overtakes", [](L& t) { UplinkDci(t, 1, "harq_process_number: 1"); }},
    {SlotCounting, Rule::kHarqReuse, 6, "same process", [](L& t) { UplinkDci(t, 6, "new_data_indicator: 1"); }},

    {Tboms, Rule::kTbomsSize, 0, "N = 2 and K = 20", [](L& t) { RowOf(t)->set_number_of_repetitions(20); }},
    {Tboms, Rule::kTbomsSize, 0, "more than one code block", [](L& t) { Set(t.ul_dci(0), "frequency_domain_resource_assignment: 103"); }},
    {Tboms, Rule::kRepetitionLayers, 0, "K = 1, N = 2", [](L& t) { RowOf(t)->set_number_of_repetitions(1); GrantTwoLayers(t); }},
    {Tboms, Rule::kPuschPdus, 4, "uci", [](L& t) { PuschIn(t, 4)->mutable_uci()->Swap(PuschIn(t, 8)->mutable_uci()); }},

    {TypeB, Rule::kPuschPdus, 5, "symbols", [](L& t) { PuschConfigOf(t)->clear_invalid_symbol_pattern(); }},
    {TypeB, Rule::kPuschPdus, 5, "uci", [](L& t) { PuschIn(t, 5, 0)->mutable_uci()->Swap(PuschIn(t, 5, 2)->mutable_uci()); }},
    {TypeB, Rule::kSlotDirection, 0, "invalid ones", [](L& t) { PuschConfigOf(t)->mutable_invalid_symbol_pattern()->set_symbols("10101010101010"); }},
    {TypeB, Rule::kRepetitionLayers, 0, "DM-RS bundling", [](L& t) {
       Set(PuschConfigOf(t), "dmrs_bundling_pusch_config { pusch_time_domain_window_length: 2 }"); GrantTwoLayers(t); }},
    {TypeB, Rule::kUciRepetition, 5, "one symbol", [](L& t) {
       Set(RowOf(t), "k2: 5 length: 1"); Set(t.ul_dci(0), "antenna_ports: 0"); }},
    // 6 x 948 / 1024 x 52 x 12 x 2 x 0.92.
    {TypeB, Rule::kDataRate, 0, "in 2 symbols; the UE handles 6377", [](L& t) {
       Set(t.ul_dci(0), "frequency_hopping_flag: 0 frequency_domain_resource_assignment: 103 modulation_and_coding_scheme: 22"); }},

    {IntraSlotHopping, Rule::kFrequencyHopping, 0, "PRB 45 leaves", [](L& t) { Set(t.ul_dci(0), "frequency_domain_resource_assignment: 2004"); }},
    {IntraSlotHopping, Rule::kFrequencyHopping, 0, "no offset 3", [](L& t) {
       PuschConfigOf(t)->mutable_frequency_hopping_offset_lists()->RemoveLast(); Set(t.ul_dci(0), "frequency_domain_resource_assignment: 2004"); }},
    {IntraSlotHopping, Rule::kFrequencyHopping, 1, "one slot", [](L& t) { PuschConfigOf(t)->set_frequency_hopping(v1::FREQUENCY_HOPPING_INTER_SLOT); }},
    {IntraSlotHopping, Rule::kDmrsPosition, 0, "no DM-RS", [](L& t) {
       for (int n = 0; n < 2; ++n) Set(PuschConfigOf(t)->add_pusch_time_domain_allocation_list(), "k2: 4 length: 7"); }},
    {IntraSlotHopping, Rule::kUplinkCollision, 4, "PUSCH meets the PUSCH", [](L& t) { ListPusch(t, 4, {.first_prb = 25, .pdu = "rnti: 7"}); }},
    {BundledHopping, Rule::kPuschPdus, 8, "continues_phase", [](L& t) { PuschIn(t, 8)->set_continues_phase(true); }},
    {BundledHopping, Rule::kPuschPdus, 5, "continues_phase", [](L& t) { RowOf(t)->set_length(13); }},
    {DynamicWaveform, Rule::kTransformPrecoding, 0, "7 PRBs", [](L& t) { Set(t.ul_dci(0), "frequency_domain_resource_assignment: 312"); }},
    {DynamicWaveform, Rule::kDciContent, 0, "antenna ports", [](L& t) { Set(t.ul_dci(0), "antenna_ports: 4"); }},

    {PdschAggregation, Rule::kRepetitionLayers, 0, "aggregation factor of 8", [](L& t) { Set(t.dl_dci(0), "antenna_ports: 7"); }},
    {PdschAggregation, Rule::kLogicalChannels, 5, "room for 0", [](L& t) { Set(t.at(5).mutable_pdschs(0), "logical_channels { lcid: 4 bytes: 1 }"); }},
    {PdschAggregation, Rule::kChannelsPerSlot, 6, "shares its slot", [](L& t) { t.Assign(6, {.k1 = 3, .harq_id = 1, .fallback = true}); }},
    // Ports 0 and 2 are in two CDM groups.
    {RepetitionNumber, Rule::kPdschPdus, 1, "no UE expects", [](L& t) { Set(t.dl_dci(0), "antenna_ports: 11"); }},

    {MultiPdsch, Rule::kPdschPdus, 5, "harq_id", [](L& t) { t.at(5).mutable_pdschs(0)->set_harq_id(2); }},
    {MultiPdsch, Rule::kCounterDai, 8, "second sub-codebook", [](L& t) { Set(t.dl_dci(0), "downlink_assignment_index: 1"); }},
    {MultiPdsch, Rule::kCounterDai, 8, "slot 6 is number 1", [](L& t) { Set(t.dl_dci(6), "downlink_assignment_index: 1"); }},
    {MultiPdsch, Rule::kHarqReuse, 0, "slot 5 reuses", [](L& t) {
       Set(t.serving(), "pdsch_serving_cell_config { nrof_harq_processes_for_pdsch: 2 }"); Set(t.dl_dci(0), "harq_process_number: 1"); }},
    {MultiPdsch, Rule::kConfiguration, 0, "semi-static", [](L& t) {
       t.ue.mutable_physical_cell_group_config()->set_pdsch_harq_ack_codebook(v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC); }},
    {MultiPusch, Rule::kSlotDirection, 0, "every channel", [](L& t) {
       Set(t.common(), "tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 10 nrof_downlink_slots: 8 nrof_uplink_slots: 2 } }"); }},
    {MultiPusch, Rule::kOutOfOrder, 0, "span", [](L& t) { SetCce(UplinkDci(t, 0, "harq_process_number: 4 ul_sch_indicator: 0"), 0); }},
    {MultiPusch, Rule::kPuschPdus, 14, "new_data", [](L& t) { Set(t.ul_dci(10), "new_data_indicator: 13"); }},

    {Fr2Part2, Rule::kPdcchCandidate, 8, "no candidate", [](L& t) { t.Assign(8, {.harq_id = 2}); }},
    {Fr2Part2, Rule::kPdschProcessingTime, 7, "needed: 96", [](L& t) { Set(t.dl_dci(1), "pdsch_to_harq_feedback_timing_indicator: 5"); }},
    // Six symbols with two candidates of two sizes are 24 decodes in the group.
    {Fr2Part2, Rule::kPdcchOverbooking, 1, "search space 2", [](L& t) {
       Downlink(t.ue)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0)->set_monitoring_symbols_within_slot("111111"); }},

    {Cbgs, Rule::kCodeBlockGroups, 1, "without all of its 3", [](L& t) { Set(t.ul_dci(1), "cbg_transmission_information: 13"); }},
    {Cbgs, Rule::kCodeBlockGroups, 6, "none of the 3", [](L& t) { Set(t.dl_dci(6), "cbg_transmission_information: 1"); }},
    {Cbgs, Rule::kPdschPdus, 6, "omitted_cbgs", [](L& t) { Set(t.dl_dci(6), "cbg_transmission_information: 8"); }},
    {Cbgs, Rule::kUplinkDai, 5, "the second DAI 1 gives 8 bits for 1", [](L& t) {
       Set(t.dl_dci(0), "pdsch_to_harq_feedback_timing_indicator: 4"); Set(t.ul_dci(1), "second_downlink_assignment_index: 1"); }},

    {Compact, Rule::kDciSize, 3, "36 bits; search space 2 expects 43", [](L& t) { t.widths = {}; t.Grant(3, {.harq_id = 2}); }},
    {Compact, Rule::kDciAmbiguity, 3, "43 bits", [](L& t) {
       Set(t.pdsch_config(), "resource_allocation_type1_granularity_dci_1_2: 0 number_of_bits_for_rv_dci_1_2: 2 "
                             "harq_process_number_size_dci_1_2: 5 antenna_ports_field_presence_dci_1_2: true");
       for (int n = 0; n < 16; ++n) Set(t.pdsch_config()->add_pdsch_time_domain_allocation_list_dci_1_2(), "start_symbol: 1 length: 11");
       Set(t.pucch_config(), "number_of_bits_for_pucch_resource_indicator_dci_1_2: 3 dl_data_to_ul_ack_dci_1_2: [ 4, 5, 6, 7 ]");
       t.widths = {}; t.Assign(3); }},
    {Compact, Rule::kPucchPdus, 5, "no UE expects", [](L& t) { t.ListCsi(5); }},
    {Compact, Rule::kPuschPdus, 5, "csi_part1_bits", [](L& t) { Set(t.ul_dci(1), "priority_indicator: 0"); }},

    {Capability2, Rule::kPdschProcessingTime, 1, "needed: 4.5", [](L& t) { t.SetSpacing(30); }},
    {Capability2, Rule::kPuschPreparationTime, 2, "needed: 5.5", [](L& t) { t.SetSpacing(30); }},
    {Capability2, Rule::kPdschProcessingTime, 1, "needed: 8", [](L& t) { t.serving()->clear_pdsch_serving_cell_config(); }},
    {Capability2, Rule::kConfiguration, 0, "needs the capability", [](L& t) { t.ue.mutable_capability()->set_pusch_processing_type2(false); }},
    // One CDM group leaves 126 of 132 REs, of which DataRateCC counts on 86%.
    {Capability2, Rule::kDataRate, 0, "with capability 2", [](L& t) {
       Set(t.dl_dci(0), "frequency_domain_resource_assignment: 103 tb1_modulation_and_coding_scheme: 28 antenna_ports: 0"); }},

    {Satellite, Rule::kPuschPreparationTime, 3, "slot 485", [](L& t) { t.cell.set_max_timing_advance_us(481500); }},
    {Satellite, Rule::kPdschProcessingTime, 482, "slot 1", [](L& t) { t.cell.set_max_timing_advance_us(480500); }},
    {Satellite, Rule::kCounterDai, 482, "is number 1", [](L& t) { Set(t.dl_dci(1), "downlink_assignment_index: 1"); }},
    {Satellite, Rule::kHarqReuse, 3, "no feedback", [](L& t) { t.Assign(3, {.harq_id = 17}); }},
    {Satellite, Rule::kHarqReuse, 400, "before the HARQ-ACK", [](L& t) { t.Assign(400, {.harq_id = 20}); }},
    // A DCI without feedback is still the last one for its slot.
    {Satellite, Rule::kPucchResource, 482, "indicator 1", [](L& t) {
       Set(t.dl_dci(2), "pdsch_to_harq_feedback_timing_indicator: 1 pucch_resource_indicator: 1"); }},
    {Satellite, Rule::kHarqProcess, 3, "uplink process 31 of 16", [](L& t) { t.serving()->mutable_uplink_config()->clear_pusch_serving_cell_config(); }},
    // With a short round trip, the UE keeps each grant for Koffset slots.
    {Satellite, Rule::kPendingDcis, 19, "17 DCIs", [](L& t) {
       t.cell.set_max_timing_advance_us(1000);
       for (int n = 0; n < 16; ++n) t.Grant(4 + n, {.harq_id = n}); }},

    {Sps, Rule::kCsRnti, 1, "redundancy version 2", [](L& t) { Set(t.dl_dci(1), "tb1_redundancy_version: 2"); }},
    {Sps, Rule::kCsRnti, 1, "number 2 stands for no", [](L& t) { Set(t.dl_dci(1), "harq_process_number: 2"); }},
    {Sps, Rule::kCsRnti, 16, "number 0 stands for no", [](L& t) { Set(t.dl_dci(16), "harq_process_number: 0"); }},
    {Sps, Rule::kCsRnti, 16, "no configured block", [](L& t) { t.Assign(6, {.harq_id = 2}); Set(t.dl_dci(16), "harq_process_number: 2"); }},
    {Sps, Rule::kSpsOverride, 31, "ends 0 symbols", [](L& t) { t.at(29).clear_dl_pdcchs(); DownlinkDci(t, 31); }},
    {Sps, Rule::kChannelsPerSlot, 31, "SPS PDSCH of slot 31", [](L& t) {
       Set(t.common()->mutable_downlink_config_common()->mutable_initial_downlink_bwp()->mutable_pdsch_config_common()->mutable_pdsch_time_domain_allocation_list(2),
           "mapping_type: MAPPING_TYPE_B start_symbol: 12 length: 2"); }},
    {Sps, Rule::kOutOfOrder, 21, "acknowledged out of order", [](L& t) { t.Assign(19, {.k1 = 8, .harq_id = 4}); }},
    {Sps, Rule::kHarqReuse, 21, "SPS PDSCH of slot 21", [](L& t) { t.Assign(19, {.harq_id = 2}); }},
    {Sps, Rule::kSpsRelease, 21, "another slot", [](L& t) { ReleaseSps(t, 21, 5); }},
    {Sps, Rule::kPucchPdus, 25, "not told", [](L& t) { t.at(25).clear_pucchs(); }},
    {Sps, Rule::kPdschPdus, 41, "no UE expects", [](L& t) { ListPdsch(t, 41, {.harq_id = 2, .pdu = "scrambling_rnti: 50000 configured: true"}); }},
    {Sps, Rule::kPdschPdus, 11, "no UE expects", [](L& t) { t.Event(8, "CONFIGURED"); }},
    {Sps, Rule::kPdschPdus, 11, "mcs_table", [](L& t) { SpsOf(t)->set_mcs_table(v1::MCS_TABLE_QAM64_LOW_SE); }},
    {Sps, Rule::kPdschProcessingTime, 38, "after the release", [](L& t) {
       Set(t.dl_dci(37), "pdsch_to_harq_feedback_timing_indicator: 0"); t.cell.set_max_timing_advance_us(1000); }},
    {TwoSps, Rule::kConfiguredPeriod, 7, "8 slots of a period of 5", [](L& t) { SpsOf(t, 1)->set_pdsch_aggregation_factor(8); }},
    {TwoSps, Rule::kSpsRelease, 8, "a repetition", [](L& t) { ReleaseSps(t, 8, 2, "harq_process_number: 3"); }},
    {TwoSps, Rule::kPdschPdus, 13, "no UE expects", [](L& t) { ListPdsch(t, 13, {.harq_id = 4, .pdu = "configured: true"}); }},

    {ConfiguredType1, Rule::kPuschPdus, 44, "not told", [](L& t) { t.at(44).clear_puschs(); }},
    {ConfiguredType1, Rule::kPucchPdus, 55, "not told", [](L& t) { t.at(55).clear_pucchs(); }},
    {ConfiguredType1, Rule::kPuschPdus, 65, "no UE expects", [](L& t) { *t.at(65).add_puschs() = *PuschIn(t, 45); }},
    {ConfiguredType1, Rule::kPuschPdus, 54, "no UE expects", [](L& t) { t.Event(50, "OUT_OF_SYNC"); }},
    {ConfiguredType1, Rule::kGrantOverride, 64, "that it overlaps", [](L& t) { t.cell.set_max_timing_advance_us(3500); }},
    {ConfiguredType1, Rule::kGrantOverride, 54, "of its process", [](L& t) { t.Grant(53, {.harq_id = 7}); t.cell.set_max_timing_advance_us(500); }},
    {ConfiguredType1, Rule::kHarqReuse, 54, "takes uplink process 7", [](L& t) { t.Grant(52, {.harq_id = 7}); }},
    {ConfiguredType1, Rule::kCsRnti, 47, "no configured block", [](L& t) { Set(t.ul_dci(47), "harq_process_number: 7"); }},
    {ConfiguredType1, Rule::kConfiguration, 0, "12 slots of a period of 10", [](L& t) { GrantOf(t)->set_rep_k(12); }},
    {SleepingWithConfiguredGrant, Rule::kActiveTime, 47, "outside", [](L& t) { t.crcs.clear(); }},
    {ConfiguredType2, Rule::kConfiguredPeriod, 1, "12 slots of a period of 10", [](L& t) { GrantOf(t)->set_rep_k(12); }},
    {ConfiguredType2, Rule::kPuschPdus, 25, "not told", [](L& t) { t.at(25).clear_puschs(); }},
    {ConfiguredType2, Rule::kPuschPdus, 65, "no UE expects", [](L& t) { *t.at(65).add_puschs() = *PuschIn(t, 25); }},
    {ConfiguredType2, Rule::kDcisPerSlot, 18, "2 DCIs", [](L& t) { SetCce(UplinkDci(t, 18), 0); }},
};
// clang-format on

TEST(RepetitionRules, EachMutationBreaksItsRule) {
  for (const LinkMutation& mutation : kMutations) ExpectToFire(mutation);
}

TEST(RepetitionRules, AUsedConfiguredGrantKeepsTheUeAwakeForItsRetransmission) {
  EXPECT_EQ(SleepingWithConfiguredGrant().Judged().text, "");
}

// TS 38.213 9.1: only the release has a bit.
TEST(RepetitionRules, AReleaseMayTakeThePlaceOfAnOccasion) {
  L t = Sps();
  ReleaseSps(t, 21, 4);
  t.at(25).clear_pucchs();
  t.Ack(25);
  EXPECT_EQ(t.Judged().text, "");
}

// A grant that overlaps only the second repetition leaves the first.
TEST(RepetitionRules, ALaterRepetitionOfAConfiguredGrantYieldsAlone) {
  L t = ConfiguredType1();
  t.at(45).clear_puschs();
  t.Grant(41, {.harq_id = 1});
  PuschIn(t, 44)->set_nrof_occasions(1);
  EXPECT_EQ(t.Judged().text, "");
}

}  // namespace repetition_rules

std::set<Rule> RulesBrokenInRepetitionTraces() {
  std::set<Rule> rules;
  for (const LinkMutation& mutation : repetition_rules::kMutations) rules.insert(mutation.rule);
  return rules;
}

}  // namespace nrsched::ue_model
