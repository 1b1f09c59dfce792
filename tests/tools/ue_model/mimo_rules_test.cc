// The judge on the MIMO features: legal traces, and ways to break them.

#include <cmath>

#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/mimo_examples.h"
#include "tools/ue_model/srs_ports.h"

namespace nrsched::ue_model {
namespace mimo_rules {

using namespace examples;  // NOLINT(google-build-using-namespace)
using L = LinkTrace;

TEST(MimoRules, ExamplesAreLegalAndCountOnlyWhatTheyUse) {
  const std::vector<std::string> names = absl::StrSplit(
      "csi_type_1_32_ports csi_multi_panel csi_type_2 csi_type_2_port_selection csi_subband "
      "csi_aperiodic csi_semi_persistent beam_report trs two_codewords dmrs_type_2 dmrs_enhanced "
      "ptrs mu_mimo_dl mu_mimo_ul srs_aperiodic srs_semi_persistent srs_hopping "
      "srs_antenna_switching ul_non_codebook ul_8tx ul_full_power",
      ' ');
  for (const RepetitionExample& example : MimoExamples()) {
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

v1::PdschPdu* Pdsch(L& t, int slot, int n = 0) { return t.at(slot).mutable_pdschs(n); }
v1::PuschPdu* Pusch(L& t, int slot, int n = 0) { return t.at(slot).mutable_puschs(n); }
v1::DciFormat11* Dci11(L& t, int n = 0) {
  return t.at(0).mutable_dl_pdcchs(n)->mutable_dci()->mutable_format_1_1();
}
v1::CsiPart2Sizes* Part2(L& t) { return Pusch(t, 4)->mutable_uci()->mutable_csi_part2(0); }
v1::CsiReportConfig* ReportOf(L& t) {
  return CsiOf(t)->mutable_csi_report_config_to_add_mod_list(0);
}
v1::SrsResourceSet* SetOf(L& t, int n) {
  return SrsOf(t)->mutable_srs_resource_set_to_add_mod_list(n);
}

// Its antenna ports field keeps its 5 bits.
void WithoutEnhancedDmrs(v1::UeConfig& ue) {
  DownlinkDmrs(ue)->set_dmrs_type_enh(false);
  DownlinkDmrs(ue)->set_max_length(2);
}

// 52 PRBs at MCS 28 in 11 symbols: about 62,000 and 94,000 bits, where 4 layers allow 131,000.
void FillBothCodewords(L& t) {
  Set(&t.ue, "capability { max_number_mimo_layers_pdsch: 4 pdsch_processing_type2: true }");
  t.serving()->mutable_pdsch_serving_cell_config()->set_processing_type2_enabled(true);
  Set(Dci11(t),
      "frequency_domain_resource_assignment: 103 tb1_modulation_and_coding_scheme: 28 "
      "tb2_modulation_and_coding_scheme: 28");
}

// A report of one port, whose CSI-RS was 10 slots before slot 0.
void AddPeriodicReport(L& t, int offset) {
  Set(CsiOf(t)->add_csi_report_config_to_add_mod_list(),
      "resources_for_channel_measurement: 2 periodic { pucch_resource: 3 report_slot_config { "
      "periodicity: 40 offset: " +
          std::to_string(offset) + " } }");
}

// A lone report of one port without data, 13 symbols after its PDCCH (TS 38.214 Table 5.4-1).
L QuickReport() {
  L t;
  t.AddCsi(40, 39);
  Set(ReportOf(t), "aperiodic { report_slot_offset_list: [ 4, 1 ] }");
  Set(CsiOf(t),
      "report_trigger_size: 1 aperiodic_trigger_state_list { associated_report_config_info_list: 0 "
      "}");
  t.widths["csi_request"] = 1;
  UplinkDci(t, 0, "csi_request: 1 time_domain_resource_assignment: 1")
      ->mutable_dci()
      ->mutable_format_0_1()
      ->set_ul_sch_indicator(0);
  ListPusch(t, 1,
            {.pdu = "uci { csi_part1_bits: 4 beta_offset_harq_ack: 11 beta_offset_csi_part1: 13 "
                    "scaling_percent: 100 }"})
      ->mutable_codewords(0)
      ->set_tbs_bits(0);
  return t;
}

// Without a row or a grant.
L TypeBWithCsi() {
  L t = QuickReport();
  t.at(0).clear_ul_pdcchs();
  t.at(1).clear_puschs();
  PuschConfigOf(t)->set_pusch_rep_type_indicator_dci_0_1(v1::PUSCH_REP_TYPE_B);
  return t;
}

// The periodic report of slot 3 is on symbols 10 and 11, and the aperiodic SRS takes its place.
L SwitchingOverCsi() {
  L t = AntennaSwitching();
  t.AddCsi(20, 3);
  t.pucch_config()
      ->mutable_resource_to_add_mod_list(3)
      ->mutable_format2()
      ->set_starting_symbol_index(10);
  return t;
}

// Two UEs of 4 ports on comb 0 of 2, with the cyclic shifts 0, 2, 4, 6 and 1, 3, 5, 7.
L SharedSrs() {
  L t = SharedPuschs();
  t.at(0).clear_ul_pdcchs();
  t.at(4).clear_puschs();
  for (v1::UeConfig* ue : {&t.ue, &*t.other}) {
    const std::string shift = ue == &t.ue ? "cyclic_shift: 0" : "cyclic_shift: 1";
    Set(Uplink(*ue)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0),
        "nrof_srs_ports: 4 periodic { periodicity: 10 offset: 2 } transmission_comb { " + shift +
            " }");
    Set(t.at(2).add_srs(),
        "nrof_ports: 4 symbols { start: 13 length: 1 } prbs { length: 4 } comb_size: 2 rnti: " +
            std::to_string(ue->rnti()) + " " + shift);
  }
  return t;
}

// clang-format off
const LinkMutation kMutations[] = {
    {TwoCodewords, Rule::kTransportBlocks, 5, "both", [](L& t) { Set(t.dl_dci(5), "tb2_modulation_and_coding_scheme: 26 tb2_redundancy_version: 1"); }},
    {TwoCodewords, Rule::kDciContent, 0, "antenna ports", [](L& t) { Dci11(t)->set_antenna_ports(2); }},
    {TwoCodewords, Rule::kReservedMcs, 5, "MCS 29", [](L& t) { Set(t.dl_dci(5), "tb2_new_data_indicator: 1"); }},
    {TwoCodewords, Rule::kRetransmissionTbs, 5, "had 2856", [](L& t) { Set(t.dl_dci(5), "tb2_modulation_and_coding_scheme: 6"); }},
    {TwoCodewords, Rule::kPucchPdus, 9, "harq_ack_bits", [](L& t) { t.at(9).mutable_pucchs(0)->set_harq_ack_bits(1); }},
    {TwoCodewords, Rule::kLogicalChannels, 0, "room for 357", [](L& t) { Pdsch(t, 0)->mutable_logical_channels(1)->set_bytes(355); }},
    {TwoCodewords, Rule::kDataRate, 0, "capability 2", FillBothCodewords},
    {TwoCodewords, Rule::kCapability, 0, "5 PDSCH layers", FillBothCodewords},
    {DoubleSymbolDmrs, Rule::kPtrsPorts, 0, "cover code", [](L& t) { Set(DownlinkDmrs(t.ue), "phase_tracking_rs { time_density: [ 0, 0, 0 ] }"); }},
    {DoubleSymbolDmrs, Rule::kDmrsPosition, 0, "no DM-RS", [](L& t) { DownlinkDmrs(t.ue)->set_dmrs_additional_position(2); }},
    {Ptrs, Rule::kPdschPdus, 0, "ptrs", [](L& t) { DownlinkDmrs(t.ue)->mutable_phase_tracking_rs()->set_frequency_density(1, 11); }},
    {Ptrs, Rule::kPdschPdus, 0, "added: ptrs", [](L& t) { DownlinkDmrs(t.ue)->mutable_phase_tracking_rs()->Clear(); }},
    {Ptrs, Rule::kDciContent, 1, "association", [](L& t) { Set(t.ul_dci(1), "ptrs_dmrs_association: 1"); }},
    {Ptrs, Rule::kPuschPdus, 5, "477 -> 300", [](L& t) { UplinkDmrs(t.ue)->mutable_phase_tracking_rs()->set_ptrs_power(1); }},

    {SharedPdschs, Rule::kOrphanRes, 0, "10 PRBs from 1", [](L& t) { Dci11(t)->set_frequency_domain_resource_assignment(469); }},
    {SharedPdschs, Rule::kDownlinkCollision, 0, "PDSCH of RNTI 40000", [](L& t) { Dci11(t, 1)->set_antenna_ports(3); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "takes for unused", [](L& t) { Dci11(t)->set_antenna_ports(9); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "takes for unused", [](L& t) { WithoutEnhancedDmrs(t.ue); Dci11(t)->set_antenna_ports(2); Dci11(t, 1)->set_antenna_ports(5); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "carries data", [](L& t) { Dci11(t)->set_antenna_ports(0); Dci11(t, 1)->set_antenna_ports(17); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "other DM-RS symbols", [](L& t) { DownlinkDmrs(*t.other)->set_dmrs_additional_position(0); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "another DM-RS type", [](L& t) { DownlinkDmrs(t.ue)->set_dmrs_type_enh(false); DownlinkDmrs(t.ue)->set_dmrs_type(2); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "without dmrs-TypeEnh", [](L& t) { WithoutEnhancedDmrs(t.ue); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "ends within a PRG", [](L& t) { t.pdsch_config()->mutable_static_bundling()->set_bundle_size(v1::PRB_BUNDLE_SIZE_N4); Dci11(t, 1)->set_frequency_domain_resource_assignment(470); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "precoder within a PRG", [](L& t) { t.pdsch_config()->mutable_static_bundling()->set_bundle_size(v1::PRB_BUNDLE_SIZE_N4); Pdsch(t, 0, 1)->set_precoder_subband_size(2); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "UE with PT-RS", [](L& t) {
       WithoutEnhancedDmrs(t.ue);
       WithoutEnhancedDmrs(*t.other);
       Set(DownlinkDmrs(t.ue), "phase_tracking_rs { time_density: [ 0, 0, 0 ] }");
       Dci11(t)->set_antenna_ports(12);
       Dci11(t, 1)->set_antenna_ports(16); }},
    {SharedPdschs, Rule::kDownlinkCoScheduling, 0, "number of ports", [](L& t) { SetWeights(Pdsch(t, 0), 2, 1, 0.5); }},
    {SharedPdschs, Rule::kPdschPrecoder, 0, "PDSCHs of PRB 8", [](L& t) { Pdsch(t, 0, 1)->set_precoder(23, 0.3f); }},
    {SharedPuschs, Rule::kUplinkCollision, 4, "PUSCH of RNTI 40000", [](L& t) { Pusch(t, 4, 1)->mutable_dmrs()->set_port_mask(1); }},
    {SharedPuschs, Rule::kUplinkCoScheduling, 4, "other DM-RS symbols", [](L& t) { Pusch(t, 4, 1)->mutable_dmrs()->set_symbol_mask(4); }},
    {SharedPuschs, Rule::kUplinkCoScheduling, 4, "another DM-RS sequence", [](L& t) { for (const int n : {0, 1}) Pusch(t, 4, n)->set_transform_precoding(true); }},
    {SharedSrs, Rule::kUplinkCollision, 2, "SRS of RNTI 40000", [](L& t) { t.at(2).mutable_srs(1)->set_cyclic_shift(2); }},

    {EightPorts, Rule::kTransportBlocks, 1, "5 layers with 1", [](L& t) { Set(t.ul_dci(1), "tb2_modulation_and_coding_scheme: 26 tb2_redundancy_version: 1"); }},
    {EightPorts, Rule::kDciContent, 1, "precoding information", [](L& t) { Set(t.ul_dci(1), "precoding_information_and_number_of_layers: 255"); }},
    {EightPorts, Rule::kCapability, 1, "TPMI 162", [](L& t) { t.ue.mutable_capability()->clear_codebook_types_ul(); }},
    {NonCodebook, Rule::kDciContent, 0, "SRI", [](L& t) { Set(t.ul_dci(0), "srs_resource_indicator: 15"); }},
    {FullPowerMode1, Rule::kCapability, 0, "TPMI 13", [](L& t) { t.ue.mutable_capability()->clear_ul_full_power_modes(); }},

    {WideCsiRs, Rule::kPdschPdus, 1, "rate_matched_csi_rs", [](L& t) { Pdsch(t, 1)->set_rate_matched_csi_rs(1); }},
    {WideCsiRs, Rule::kPdschPrecoder, 1, "3 subbands", [](L& t) { SetWeights(Pdsch(t, 1), 32, 2); }},
    {WideCsiRs, Rule::kPdschPrecoder, 1, "16 ports", [](L& t) { SetWeights(Pdsch(t, 1), 16, 3); }},
    {WideCsiRs, Rule::kPdschPrecoder, 1, "of a wideband PRG", [](L& t) { Pdsch(t, 1)->set_prb_bundle_size(0); }},
    {WideCsiRs, Rule::kPdschPrecoder, 1, "PRB 4 have a power of nan", [](L& t) { Pdsch(t, 1)->set_precoder(64, NAN); }},
    {WideCsiRs, Rule::kConfiguration, 0, "not transmit CSI-RS 3", [](L& t) { t.cell.mutable_nzp_csi_rs_resources()->RemoveLast(); }},
    {WideCsiRs, Rule::kDownlinkCollision, 1, "CSI-RS", [](L& t) {
       for (auto* resource : {t.cell.mutable_nzp_csi_rs_resources(3), t.serving()->mutable_csi_rs_resource_list_mobility(0)})
         resource->mutable_resource_mapping()->set_first_ofdm_symbol_in_time_domain(3); }},
    {AperiodicCsi, Rule::kDciContent, 0, "no trigger state", [](L& t) { Set(t.ul_dci(0), "csi_request: 2"); }},
    {AperiodicCsi, Rule::kCsiRequest, 6, "no entry for row 0", [](L& t) { ReportOf(t)->mutable_aperiodic()->Clear(); }},
    {AperiodicCsi, Rule::kCsiRequest, 0, "two DCIs", [](L& t) { SetCce(UplinkDci(t, 0, "csi_request: 1 harq_process_number: 1"), 0); }},
    {AperiodicCsi, Rule::kCsiComputationTime, 0, "27 symbols after its PDCCH; needed: Z = 40", [](L& t) { Set(t.ul_dci(0), "time_domain_resource_assignment: 1"); }},
    {AperiodicCsi, Rule::kCsiProcessingUnits, 0, "need 2 CPUs, and 0 of 1", [](L& t) { t.ue.mutable_capability()->set_simultaneous_csi_reports_per_cc(1); }},
    {AperiodicCsi, Rule::kCsiProcessingUnits, 0, "and 1 of 2", [](L& t) { AddPeriodicReport(t, 3); }},
    {AperiodicCsi, Rule::kCsiProcessingUnits, 1, "and 2 of 2", [](L& t) { t.Grant(1, {.harq_id = 1, .dci = "csi_request: 1"}); }},
    {AperiodicCsi, Rule::kMultiplexingTime, 4, "needed: 42", [](L& t) { AddPeriodicReport(t, 4); t.cell.set_max_timing_advance_us(1000); }},
    {AperiodicCsi, Rule::kCsiPart2Sizes, 4, "has 16 + 24 + 18 bits", [](L& t) { Part2(t)->set_sizes(11, 24); }},
    {AperiodicCsi, Rule::kCsiPart2Sizes, 4, "report 1", [](L& t) { Part2(t)->mutable_fields(0)->set_offset(4); }},
    {AperiodicCsi, Rule::kCsiPart2Sizes, 10, "0 tables", [](L& t) { Pusch(t, 10)->mutable_uci()->clear_csi_part2(); }},
    {AperiodicCsi, Rule::kPuschPdus, 4, "csi_part2_capacity", [](L& t) { Pusch(t, 4)->mutable_uci()->set_csi_part2_capacity(123); }},
    {AperiodicCsi, Rule::kPucchPdus, 10, "not told", [](L& t) { t.at(10).clear_pucchs(); }},
    {AperiodicCsi, Rule::kReservedMcs, 6, "CSI alone", [](L& t) { Set(t.ul_dci(6), "modulation_and_coding_scheme: 29"); }},
    {AperiodicCsi, Rule::kCapability, 0, "codebook of report 1", [](L& t) { t.ue.mutable_capability()->set_type2(false); }},
    {TypeBWithCsi, Rule::kCsiRequest, 0, "one symbol", [](L& t) { SetPuschRow(t, "k2: 4 start_symbol: 13 length: 4 number_of_repetitions: 2"); UplinkDci(t, 0, "csi_request: 1"); }},
    {QuickReport, Rule::kCsiComputationTime, 0, "Z = 22", [](L& t) { t.Assign(0, {.k1 = 1}); }},
    {CsiActivatedOnPucch, Rule::kPucchPdus, 12, "no UE expects", [](L& t) { t.reports[4] = "harq_ack: HARQ_ACK_NACK"; }},
    {CsiActivatedOnPucch, Rule::kPucchPdus, 17, "no UE expects", [](L& t) { t.Event(16, "CONFIGURED"); }},
    {CsiActivatedOnPucch, Rule::kMacCe, 0, "no report", [](L& t) { Pdsch(t, 0)->mutable_mac_ces(0)->set_octets("\x01\x01"); }},
    {CsiActivatedOnPusch, Rule::kSpCsiRnti, 0, "not 0", [](L& t) { Set(t.ul_dci(0), "harq_process_number: 1"); }},
    {CsiActivatedOnPusch, Rule::kSpCsiRnti, 2, "not of format 0_1", [](L& t) { DownlinkDci(t, 2)->set_scrambling_rnti(kSpCsiRnti); }},
    {CsiActivatedOnPusch, Rule::kSpCsiRnti, 15, "active already", [](L& t) { t.ul_dci(15)->CopyFrom(*t.ul_dci(0)); }},
    {CsiActivatedOnPusch, Rule::kPuschPdus, 19, "not told", [](L& t) { t.at(15).clear_ul_pdcchs(); }},
    {CsiActivatedOnPusch, Rule::kGrantOverride, 9, "semi-persistent CSI", [](L& t) { t.at(5).clear_ul_pdcchs(); t.Grant(7, {.offset = 2}); t.cell.set_max_timing_advance_us(1300); }},

    {AntennaSwitching, Rule::kDciContent, 0, "no aperiodic SRS set", [](L& t) { Dci11(t)->set_srs_request(2); }},
    {AntennaSwitching, Rule::kSrsPdus, 2, "not told", [](L& t) { Dci11(t)->set_srs_offset_indicator(0); }},
    {AntennaSwitching, Rule::kSrsPdus, 3, "no UE expects", [](L& t) { *t.at(3).add_srs() = t.at(8).srs(0); }},
    {AntennaSwitching, Rule::kSrsTriggerTime, 0, "38 symbols", [](L& t) { Dci11(t)->set_srs_offset_indicator(0); t.cell.set_max_timing_advance_us(2100); }},
    {AntennaSwitching, Rule::kSrsSwitching, 3, "after 0 symbols", [](L& t) { SrsResourceOf(t, 2)->mutable_resource_mapping()->set_start_position(1); }},
    {AntennaSwitching, Rule::kSrsSwitching, 3, "in one slot", [](L& t) { SetOf(t, 1)->mutable_srs_resource_id_list()->RemoveLast(); v1::SrsResourceSet* set = SrsOf(t)->add_srs_resource_set_to_add_mod_list(); *set = *SetOf(t, 1); set->set_srs_resource_id_list(0, 2); }},
    {AntennaSwitching, Rule::kSrsOverlap, 3, "guard period", [](L& t) { SrsResourceOf(t)->mutable_aperiodic(); Set(SetOf(t, 0), "aperiodic_srs_resource_trigger: 1 available_slot_offset_list: [ 0, 1 ]"); }},
    {AntennaSwitching, Rule::kReconfiguration, 2, "aperiodic SRS", [](L& t) { t.Event(2, "CONFIGURED"); }},
    {AntennaSwitching, Rule::kSlotDirection, 0, "SRS set 1", [](L& t) { SetOf(t, 1)->clear_available_slot_offset_list(); t.widths.clear(); t.at(0).clear_dl_pdcchs(); DownlinkDci(t, 0, "srs_request: 1"); }},
    {SwitchingOverCsi, Rule::kPucchPdus, 3, "no UE expects", [](L& t) { t.ListCsi(3); }},
    {SwitchingOverCsi, Rule::kSrsTriggerTime, 3, "cancel the CSI", [](L& t) { t.cell.set_max_timing_advance_us(2950); }},
    {HoppingSrs, Rule::kMacCe, 0, "wrong size", [](L& t) { Pdsch(t, 0)->mutable_mac_ces(0)->set_bytes(2); }},
    {HoppingSrs, Rule::kSrsPdus, 32, "not told", [](L& t) { t.reports.erase(27); }},
};
// clang-format on

TEST(MimoRules, EachMutationBreaksItsRule) {
  for (const LinkMutation& mutation : kMutations) ExpectToFire(mutation);
}

TEST(MimoRules, TheTracesOfSomeMutationsAreLegal) {
  for (const auto make : {QuickReport, SwitchingOverCsi, SharedSrs})
    EXPECT_EQ(make().Judged().text, "");
}

TEST(MimoRules, ATriggeredReportDropsThatOfThePucch) {
  L t = AperiodicCsi();
  t.ue.mutable_capability()->set_simultaneous_csi_reports_per_cc(3);
  AddPeriodicReport(t, 4);
  const L::Verdict verdict = t.Judged();
  EXPECT_EQ(verdict.text, "");
  EXPECT_EQ(verdict.features.at("csi_periodic"), 0);
}

// With data, the reports go on the first of two repetitions. CSI alone is not repeated.
TEST(MimoRules, OnlyTheFirstRepetitionHasTheReports) {
  L t = AperiodicCsi();
  PuschConfigOf(t)->set_pusch_aggregation_factor(2);
  Pusch(t, 4)->set_nrof_occasions(2);
  ListPusch(t, 5, {.rv = 2, .occasion = 1, .occasions = 2});
  EXPECT_EQ(t.Judged().text, "");
}

// The on duration ends with slot 1, so only what is aperiodic is sent.
TEST(MimoRules, OutsideActiveTimeOnlyTheAperiodicSrsIsSent) {
  L t = AntennaSwitching();
  Set(&t.ue,
      "mac_cell_group_config { drx_config { drx_long_cycle: 40 drx_on_duration_timer: 2 } }");
  t.at(8).clear_srs();
  EXPECT_EQ(t.Judged().text, "");
  t.at(3).clear_srs();
  EXPECT_NE(t.Judged().text.find("slot 3 cell 0 rnti 40000: srs_pdus"), std::string::npos);
}

// The on duration is slots 0 to 11. The grant of slot 5 starts no inactivity timer.
TEST(MimoRules, SemiPersistentCsiOnThePuschNeedsActiveTime) {
  L t = CsiActivatedOnPusch();
  Set(&t.ue,
      "mac_cell_group_config { drx_config { drx_long_cycle: 40 drx_on_duration_timer: 12 } }");
  t.at(15).clear_ul_pdcchs();
  EXPECT_NE(t.Judged().text.find("slot 14 cell 0 rnti 40000: pusch_pdus"), std::string::npos);
  t.at(14).clear_puschs();
  EXPECT_EQ(t.Judged().text, "");
}

TEST(SrsCombs, FollowTheNumberOfPortsAndTheConfiguredShift) {
  using Combs = std::vector<std::pair<int, int>>;
  const auto combs = [](const std::string& text, uint32_t configured_shift) {
    v1::SrsPdu pdu;
    Set(&pdu, text);
    Combs found;
    for (const SrsComb& comb : SrsCombs(pdu, configured_shift))
      found.emplace_back(comb.subcarriers, comb.cyclic_shifts);
    return found;
  };
  EXPECT_EQ(combs("comb_size: 2 nrof_ports: 4 cyclic_shift: 5", 1), (Combs{{0x555, 0xaa}}));
  EXPECT_EQ(combs("comb_size: 2 nrof_ports: 4 cyclic_shift: 5", 5),
            (Combs{{0x555, 0x22}, {0xaaa, 0x88}}));
  EXPECT_EQ(combs("comb_size: 4 nrof_ports: 8 comb_offset: 3", 0),
            (Combs{{0x888, 0x249}, {0x222, 0x249}}));
  EXPECT_EQ(combs("comb_size: 4 nrof_ports: 8 ports8_tdm: true", 0), (Combs{{0x111, 0x249}}));
  EXPECT_EQ(combs("comb_size: 8 nrof_ports: 8 cyclic_shift: 1", 1),
            (Combs{{0x101, 0x12}, {0x404, 0x12}, {0x10, 0x12}, {0x40, 0x12}}));
  // From an odd resource block, offset 0 is subcarrier 12.
  EXPECT_EQ(combs("comb_size: 8 nrof_ports: 1 prbs { start: 1 }", 0), (Combs{{0x10, 1}}));
}

}  // namespace mimo_rules

std::set<Rule> RulesBrokenInMimoTraces() {
  std::set<Rule> rules;
  for (const LinkMutation& mutation : mimo_rules::kMutations) rules.insert(mutation.rule);
  return rules;
}

}  // namespace nrsched::ue_model
