// The judge on two TRPs, several carriers and multicast.

#include "gtest/gtest.h"
#include "tests/tools/ue_model/multi_point_examples.h"

namespace nrsched::ue_model {
namespace multi_point_rules {

using namespace examples;  // NOLINT(google-build-using-namespace)
using L = LinkTrace;

struct Example {
  L (*make)();
  std::map<std::string, int64_t> features;
};

const Example kExamples[] = {
    {ActivatedStates, {{"tci", 1}}},
    {UnifiedStates, {{"unified_tci", 2}}},
    {SeparateStates, {{"unified_tci", 1}}},
    {Sdm, {{"tci", 1}, {"mtrp_sdm", 1}}},
    {FdmA, {{"tci", 1}, {"mtrp_fdm", 1}}},
    {FdmB, {{"tci", 1}, {"mtrp_fdm", 1}}},
    {TdmA, {{"tci", 1}, {"mtrp_tdm", 1}}},
    {InterSlot, {{"tci", 1}, {"mtrp_tdm", 1}}},
    {Sfn, {{"tci", 1}, {"mtrp_sfn", 1}}},
    {TwoPools, {{"mtrp_multi_dci", 1}}},
    {LinkedPdcchs, {{"pdcch_repetition", 1}}},
    {TwoSrsSets, {{"mtrp_pusch", 1}}},
    {PanelsSdm, {{"unified_tci", 2}, {"stxmp", 1}}},
    {PanelsSfn, {{"unified_tci", 1}, {"stxmp", 1}}},
    {PanelsByPool, {{"mtrp_multi_dci", 1}, {"stxmp", 1}}},
    {TwoCarriers, {{"carrier_aggregation", 4}}},
    {UnalignedCarriers, {{"carrier_aggregation", 4}}},
    {CrossCarrier, {{"carrier_aggregation", 1}}},
    {MultiCellDci, {{"carrier_aggregation", 3}, {"dci_x_3", 2}}},
    {CarrierSwitching, {{"srs_carrier_switching", 1}}},
    {Multicast, {{"mbs_multicast", 2}}},
    {MulticastSps, {{"mbs_multicast", 2}}},
};

v1::PdschPdu* Pdsch(L& t, int slot, int n = 0) { return t.at(slot).mutable_pdschs(n); }
v1::MacCe* Ce(L& t) { return Pdsch(t, 1)->mutable_mac_ces(0); }
v1::DciFormat11* Second11(L& t, int slot) {
  return t.at(slot).mutable_dl_pdcchs(1)->mutable_dci()->mutable_format_1_1();
}
L& Scell(L& t) { return t.secondaries[0]; }

// The states are of Type D, and a PDSCH in the slot of its PDCCH is too early for their beams.
void NeedTimeForQcl(L& t) {
  for (v1::TciState& state : *t.pdsch_config()->mutable_tci_states_to_add_mod_list())
    state.set_qcl_type_d(true);
  TrpCapability(t)->set_time_duration_for_qcl(14);
}

// Pool 1's DCI of slot 2 is acknowledged before pool 0's of slot 1.
void Overtake(L& t) {
  const v1::PdcchPdu second = t.at(1).dl_pdcchs(1);
  t.at(1).mutable_dl_pdcchs()->RemoveLast();
  t.at(1).mutable_pdschs()->RemoveLast();
  Set(t.dl_dci(1), "downlink_assignment_index: 0");
  t.at(5).mutable_pucchs(0)->set_harq_ack_bits(1);
  t.Assign(2, {.k1 = 2, .harq_id = 1, .pdu = "ssb_index: 1 coreset_pool_index: 1"});
  const v1::Dci dci = t.at(2).dl_pdcchs(0).dci();
  *(*t.at(2).mutable_dl_pdcchs(0) = second).mutable_dci() = dci;
  t.Ack(4);
}

// MCS 5 has every second symbol. 10 PRBs have every fourth PRB, 6 every second, and 4 none.
void AddPtrs(L& t) {
  Set(DownlinkDmrs(t.ue),
      "phase_tracking_rs { time_density: [ 2, 4, 10 ] frequency_density: [ 5, 8 ] }");
  Set(Pdsch(t, 1), "ptrs { dmrs_port_mask: 1 time_density: 2 frequency_density: 4 }");
}

// Value 2 of Table 7.3.1.1.2-4 for non-coherent precoders has 2 layers.
void GrantTwoLayersAPanel(L& t) {
  for (const int n : {0, 1}) SrsResourceOf(t, n)->set_nrof_srs_ports(2);
  PuschConfigOf(t)->set_max_rank(2);
  t.ue.mutable_capability()->set_max_number_mimo_layers_cb_pusch(2);
  t.widths["precoding_information_and_number_of_layers"] = 2;
  t.widths["second_precoding_information"] = 1;
  UplinkDci(t, 10, "srs_resource_set_indicator: 2 precoding_information_and_number_of_layers: 2");
}

// clang-format off
const LinkMutation kMutations[] = {
    {ActivatedStates, Rule::kPdschPdus, 8, "ssb_index", [](L& t) { Pdsch(t, 8)->set_ssb_index(1); }},
    {ActivatedStates, Rule::kPdschPdus, 9, "ssb_index", [](L& t) { t.reports[5] = "harq_ack: HARQ_ACK_NACK"; }},
    {ActivatedStates, Rule::kPdschPdus, 9, "ssb_index", NeedTimeForQcl},
    {ActivatedStates, Rule::kTciState, 9, "codepoint 2", [](L& t) { Set(t.dl_dci(9), "transmission_configuration_indication: 2"); }},
    {ActivatedStates, Rule::kMacCe, 1, "another cell, BWP", [](L& t) { Ce(t)->set_octets("\x01\x03"); }},
    {UnifiedStates, Rule::kPdcchResources, 14, "on beam 1", [](L& t) { t.at(14).mutable_dl_pdcchs(0)->set_ssb_index(1); }},
    {UnifiedStates, Rule::kPdcchResources, 15, "on beam 1", [](L& t) { t.pdsch_config()->set_beam_app_time(28); }},
    {UnifiedStates, Rule::kPuschPdus, 17, "ssb_index", [](L& t) { t.reports[13] = "harq_ack: HARQ_ACK_NACK"; }},
    {UnifiedStates, Rule::kPucchPdus, 18, "ssb_index", [](L& t) { t.at(18).mutable_pucchs(0)->clear_ssb_index(); }},
    {UnifiedStates, Rule::kMacCe, 1, "kind of TCI state", [](L& t) { Ce(t)->set_elcid(250); }},
    {SeparateStates, Rule::kPucchPdus, 13, "ssb_index", [](L& t) { t.at(13).mutable_pucchs(0)->clear_ssb_index(); }},

    {Sdm, Rule::kTrpScheme, 9, "suit no configured scheme", [](L& t) { Set(t.dl_dci(9), "antenna_ports: 7"); }},
    {Sdm, Rule::kDciContent, 9, "reserved", [](L& t) { Set(t.dl_dci(9), "transmission_configuration_indication: 0"); }},
    {Sdm, Rule::kCapability, 9, "this scheme", [](L& t) { TrpCapability(t)->Clear(); }},
    {Sdm, Rule::kTciState, 9, "one default beam", NeedTimeForQcl},
    {FdmA, Rule::kTrpScheme, 9, "no PRB", [](L& t) { Set(t.dl_dci(9), "frequency_domain_resource_assignment: 52"); }},
    {FdmA, Rule::kPdschPdus, 9, "differ in PT-RS", AddPtrs},
    {FdmB, Rule::kPdschPdus, 9, "tbs_bits", [](L& t) { Pdsch(t, 9)->mutable_codewords(0)->set_tbs_bits(808); }},
    {FdmB, Rule::kTrpScheme, 9, "3 code blocks", [](L& t) { Set(t.dl_dci(9), "frequency_domain_resource_assignment: 103 antenna_ports: 0 tb1_modulation_and_coding_scheme: 28"); }},
    {TdmA, Rule::kTrpScheme, 9, "leaves the slot", [](L& t) { Set(t.pdsch_config(), "repetition_scheme_config { fdm_tdm { starting_symbol_offset_k: 6 } }"); }},
    {TdmA, Rule::kTrpScheme, 9, "mapping type B", [](L& t) { Set(t.dl_dci(9), "time_domain_resource_assignment: 0"); }},
    {InterSlot, Rule::kPdschPdus, 10, "redundancy_version", [](L& t) { Set(t.pdsch_config(), "repetition_scheme_config { slot_based { sequence_offset_for_rv: 2 } }"); }},
    {InterSlot, Rule::kPdschPdus, 10, "ssb_index", [](L& t) { Set(t.pdsch_config(), "repetition_scheme_config { slot_based { tci_mapping: BEAM_MAPPING_SEQUENTIAL } }"); }},
    {InterSlot, Rule::kTciState, 7, "change during", [](L& t) { DownlinkDci(t, 7, "time_domain_resource_assignment: 1"); }},
    {Sfn, Rule::kTrpScheme, 9, "a PDSCH of one", [](L& t) { Set(t.dl_dci(9), "transmission_configuration_indication: 0"); }},
    {Sfn, Rule::kPdcchResources, 9, "the UE on 0 and 1", [](L& t) { t.at(9).mutable_dl_pdcchs(0)->clear_second_ssb_index(); }},
    {Sfn, Rule::kMacCe, 1, "cannot switch", [](L& t) { TrpCapability(t)->clear_sfn_dynamic_switching(); }},
    {Sfn, Rule::kConfiguration, 0, "initial BWP", [](L& t) { t.serving()->clear_first_active_downlink_bwp_id(); }},

    {TwoPools, Rule::kCoresetPools, 1, "in part", [](L& t) { Second11(t, 1)->set_frequency_domain_resource_assignment(470); }},
    {TwoPools, Rule::kCoresetPools, 1, "one CDM group", [](L& t) { Second11(t, 1)->set_antenna_ports(4); }},
    {TwoPools, Rule::kCoresetPools, 1, "more layers", [](L& t) { Second11(t, 1)->set_antenna_ports(8); }},
    {TwoPools, Rule::kPdcchCandidate, 1, "another beam", NeedTimeForQcl},
    {TwoPools, Rule::kTotalDai, 5, "has 2", [](L& t) { Set(t.dl_dci(1), "downlink_assignment_index: 0"); }},
    {TwoPools, Rule::kOutOfOrder, 2, "out of order", Overtake},
    {LinkedPdcchs, Rule::kPdcchRepetition, 1, "CCE 2 of search space 3", [](L& t) { t.at(1).mutable_dl_pdcchs()->RemoveLast(); }},
    {LinkedPdcchs, Rule::kPdcchRepetition, 1, "the same DCI", [](L& t) { Second11(t, 1)->set_tpc_command_for_scheduled_pucch(2); }},
    {TwoSrsSets, Rule::kPuschPdus, 5, "srs_resource_set", [](L& t) { Set(t.ul_dci(1), "srs_resource_set_indicator: 2"); }},
    {TwoSrsSets, Rule::kPuschPdus, 7, "redundancy_version", [](L& t) { PuschConfigOf(t)->clear_sequence_offset_for_rv(); }},
    {TwoSrsSets, Rule::kCapability, 1, "two SRS sets", [](L& t) { TrpCapability(t)->Clear(); }},
    {PanelsSdm, Rule::kSrsResourceSets, 9, "two indicated", [](L& t) { t.reports.clear(); }},
    {PanelsSdm, Rule::kDciContent, 9, "indicator 3", [](L& t) { Set(t.ul_dci(9), "srs_resource_set_indicator: 3"); }},
    {PanelsSdm, Rule::kDciContent, 10, "selection 3", [](L& t) { Set(t.dl_dci(10), "tci_selection: 3"); }},
    {PanelsSdm, Rule::kSrsResourceSets, 10, "has 2 layers", GrantTwoLayersAPanel},
    {PanelsSfn, Rule::kSrsResourceSets, 10, "has 2 layers", GrantTwoLayersAPanel},
    {PanelsByPool, Rule::kCoresetPools, 5, "lacks the capability", [](L& t) { TrpCapability(t)->clear_stx2p_multi_dci(); }},

    {TwoCarriers, Rule::kCounterDai, 5, "number 2", [](L& t) { Set(Scell(t).dl_dci(2), "downlink_assignment_index: 1"); }},
    {TwoCarriers, Rule::kTotalDai, 5, "has 2", [](L& t) { Set(t.dl_dci(1), "downlink_assignment_index: 2"); }},
    {TwoCarriers, Rule::kPucchPdus, 6, "no UE expects", [](L& t) { t.Ack(6); }},
    {TwoCarriers, Rule::kConfiguration, 0, "ca_slot_offset", [](L& t) { Scell(t).serving()->set_ca_slot_offset(1); }},
    {TwoCarriers, Rule::kDataRate, 4, "all cells", [](L& t) {
       t.ue.mutable_capability()->set_scaling_factor(0.4f);
       Scell(t).Assign(4, {.k1 = 5, .harq_id = 2, .dci = "frequency_domain_resource_assignment: 103 tb1_modulation_and_coding_scheme: 28"}); }},
    {CrossCarrier, Rule::kCrossCarrierTime, 1, "slot 2", [](L& t) { Set(t.dl_dci(1), "time_domain_resource_assignment: 0"); }},
    // The scheduling cell is FDD, so the SCell's TDD allows no second grant.
    {CrossCarrier, Rule::kDcisPerSlot, 2, "processes 1", [](L& t) {
       UseTdd(Scell(t));
       for (const int n : {0, 1}) t.Grant(2, {.harq_id = n, .dci = "carrier_indicator: 3"});
       SetCce(t.at(2).mutable_ul_pdcchs(0), 0); }},
    {CrossCarrier, Rule::kPdschPdus, 3, "no UE expects", [](L& t) { Set(t.dl_dci(1), "carrier_indicator: 0"); }},
    {MultiCellDci, Rule::kFrequencyAllocation, 3, "no cell", [](L& t) {
       t.at(3).mutable_dl_pdcchs(0)->mutable_dci()->mutable_format_1_3()->mutable_blocks(1)->set_frequency_domain_resource_assignment(2047); }},
    {MultiCellDci, Rule::kCounterDai, 6, "number 1", [](L& t) { Set(t.dl_dci(3), "downlink_assignment_index: 5"); }},
    {CarrierSwitching, Rule::kCarrierSwitching, 4, "PUSCH", [](L& t) { Set(&t.ue, "capability { carrier_aggregation { srs_switching_time_us: 100 } }"); }},
    {CarrierSwitching, Rule::kCarrierSwitching, 5, "PUSCH", [](L& t) { t.Grant(3, {.offset = 2, .harq_id = 1}); }},
    {CarrierSwitching, Rule::kSrsPdus, 4, "no UE expects", [](L& t) { Set(Scell(t).serving(), "uplink_config { carrier_switching { starting_bit_of_format2_3: 1 } }"); }},

    {Multicast, Rule::kChannelsPerSlot, 6, "shares its slot", [](L& t) { t.ue.mutable_capability()->mutable_multicast()->clear_fdm_multicast_unicast(); }},
    {Multicast, Rule::kCapability, 6, "ptp_retx_multicast", [](L& t) { t.ue.mutable_capability()->mutable_multicast()->clear_ptp_retx_multicast(); }},
    {Multicast, Rule::kCounterDai, 5, "group's", [](L& t) { Set(t.dl_dci(1), "downlink_assignment_index: 1"); }},
    {Multicast, Rule::kPucchPdus, 5, "prbs", [](L& t) { t.at(5).mutable_pucchs(0)->mutable_prbs()->set_start(51); }},
    {Multicast, Rule::kHarqReuse, 3, "reuses the process", [](L& t) { t.Assign(3, {.harq_id = 3}); }},
    // 4 symbols would do under capability 2, which is for unicast alone.
    {Multicast, Rule::kHarqReuse, 13, "within T_proc,1", [](L& t) {
       t.ue.mutable_mac_cell_group_config()->mutable_g_rnti_config_to_add_mod_list(0)->set_harq_feedback_enabled(false);
       t.ue.mutable_capability()->set_pdsch_processing_type2(true);
       Set(t.serving(), "pdsch_serving_cell_config { processing_type2_enabled: true }");
       Set(t.pdsch_config(), "dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 0 }");
       Set(Downlink(t.ue), "cfr_config_multicast { pdsch_config_multicast { "
                           "dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 0 } } }");
       t.common()->mutable_downlink_config_common()->mutable_initial_downlink_bwp()->mutable_pdsch_config_common()
           ->mutable_pdsch_time_domain_allocation_list(0)->set_length(9);
       t.widths = {{"downlink_assignment_index", 0}, {"padding", 2}};
       GroupDci(t, 12, 0, "harq_process_number: 5");
       GroupDci(t, 13, 0, "harq_process_number: 5 tb1_new_data_indicator: 1"); }},
    {MulticastSps, Rule::kPdschPdus, 11, "harq_id", [](L& t) { Pdsch(t, 11)->set_harq_id(6); }},
    {MulticastSps, Rule::kPdschPdus, 12, "no UE expects", [](L& t) { const v1::PdschPdu pdu = *Pdsch(t, 11); *t.at(12).add_pdschs() = pdu; }},
};
// clang-format on

TEST(MultiPointRules, EachExampleIsLegalAndCountsItsFeaturesAlone) {
  std::set<std::string> names;
  for (const Example& example : kExamples) {
    for (const auto& [name, count] : example.features) names.insert(name);
  }
  for (const Example& example : kExamples) {
    SCOPED_TRACE(&example - kExamples);
    const L::Verdict verdict = example.make().Judged();
    EXPECT_EQ(verdict.text, "");
    std::map<std::string, int64_t> counted;
    for (const std::string& name : names) {
      if (verdict.features.at(name) > 0) counted[name] = verdict.features.at(name);
    }
    EXPECT_EQ(counted, example.features);
  }
}

TEST(MultiPointRules, EachMutationBreaksItsRule) {
  for (const LinkMutation& mutation : kMutations) ExpectToFire(mutation);
}

TEST(MultiPointRules, TwoPoolsMayOvertakeEachOtherWithTheCapability) {
  L t = TwoPools();
  Overtake(t);
  TrpCapability(t)->set_out_of_order_operation_dl(true);
  EXPECT_EQ(t.Judged().text, "");
}

TEST(MultiPointRules, EachStateOfSdmHasAPtrsPortBoostedByItsOwnLayers) {
  L t = Sdm();
  AddPtrs(t);
  TrpCapability(t)->set_support_two_port_dl_ptrs(true);
  Set(DownlinkDmrs(t.ue), "phase_tracking_rs { max_nrof_ports: 2 }");
  Set(Pdsch(t, 9),
      "ptrs { dmrs_port_mask: 5 time_density: 2 frequency_density: 4 second_boost_centi_db: 300 }");
  EXPECT_EQ(t.Judged().text, "");
}

TEST(MultiPointRules, ThePtrsOfFdmFollowsThePrbsOfEachState) {
  L t = FdmB();
  AddPtrs(t);
  Set(Pdsch(t, 9), "ptrs { dmrs_port_mask: 1 time_density: 2 frequency_density: 2 }");
  EXPECT_EQ(t.Judged().text, "");
}

TEST(MultiPointRules, TwoDefaultStatesNeedNoTimeForQcl) {
  L t = Sdm();
  NeedTimeForQcl(t);
  t.serving()->set_enable_two_default_tci_states(true);
  EXPECT_EQ(t.Judged().text, "");
}

TEST(MultiPointRules, EitherUnifiedStateMayFollowAnUnheardAck) {
  L t = UnifiedStates();
  t.reports[13] = "harq_ack: HARQ_ACK_DTX";
  EXPECT_EQ(t.Judged().text, "");
  t.at(17).mutable_puschs(0)->clear_ssb_index();
  t.at(15).mutable_ul_pdcchs(0)->clear_ssb_index();
  EXPECT_EQ(t.Judged().text, "");
  Pdsch(t, 14)->set_ssb_index(1);
  EXPECT_NE(t.Judged().text.find("slot 14 cell 0 rnti 40000: pdsch_pdus"), std::string::npos);
}

}  // namespace multi_point_rules

std::set<Rule> RulesBrokenInMultiPointTraces() {
  std::set<Rule> rules;
  for (const LinkMutation& mutation : multi_point_rules::kMutations) rules.insert(mutation.rule);
  return rules;
}

}  // namespace nrsched::ue_model
