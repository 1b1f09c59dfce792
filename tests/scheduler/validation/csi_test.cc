// The rules of CSI-RS, their sets and settings, and of downlink codebooks.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "gtest/gtest.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kArrayFaults[] = {
    {"cells[0].nrof_dl_ports=48", kIllegal, "must be 1, 2, 4, 8, 12, 16, 24, 32 or 64"},
    {"cells[0].nrof_dl_ports=16", kIllegal, "nrof_ports is 32, but must be 1 to 16 (up to nrof_dl"},
    {"$MAP.nrof_ports=6", kIllegal, "must be 1, 2, 4, 8, 12, 16, 24 or 32"},
    {"$MAP.nrof_ports=4", kIllegal, "must be CDM_TYPE_FD_CDM2 (with its nrof_ports"},
    {"$MAP.nrof_ports=16; $MAP.cdm_type=CDM_TYPE_CDM8_FD2_TD4", kIllegal,
     "must be CDM_TYPE_FD_CDM2 or CDM_TYPE_CDM4_FD2_TD2"},
    {"$MAP.nrof_ports=12; $MAP.density=CSI_RS_DENSITY_DOT5_ODD_PRBS", kIllegal,
     "must be CSI_RS_DENSITY_ONE"},
    {"$MAP.nrof_ports=24", kIllegal, "must be 6 bits, of which exactly 3 are 1"},
    {"$MAP.first_ofdm_symbol_in_time_domain=13", kIllegal, "is 13, but must be 0 to 12"},
    {"$MAP.first_ofdm_symbol_in_time_domain2=1", kIllegal, "is 1, but must be 2 to 12"},
    {"$MAP.first_ofdm_symbol_in_time_domain2=6", kIllegal,
     "at least 2 away from first_ofdm_symbol"},
    {"$MAP.cdm_type=CDM_TYPE_CDM8_FD2_TD4", kIllegal,
     "domain2 is present, but must be absent in row 18"},
    {"$OPTIONS.downlink.max_mu_mimo_layers=17", kIllegal, "0 to 16"},
    {"$OPTIONS.uplink.max_mu_mimo_layers=9", kIllegal, "0 to 8"},
    {"$OPTIONS.max_channel_age_ms=1001", kIllegal, "0 to 1000"},
    {"cells[0].nrof_dl_ports=1", kIllegal,
     "max_mu_mimo_layers is present, but must be absent with an"},
    {"$OPTIONS.precoding_codebook={n1: 8 n2: 2}", kIllegal,
     "absent with downlink.max_mu_mimo_layers"},
    {"$OPTIONS={precoding_codebook {n1: 8 n2: 1}}", kIllegal,
     "(8, 1), but must be (4, 4) or (8, 2) or (16, 1) with nrof_dl_ports 32"},
    {"$OPTIONS={precoding_codebook {n1: 8 n2: 4}}; cells[0].nrof_dl_ports=64", kIllegal,
     "absent with an nrof_dl_ports of 64"},
    {"$OPTIONS={precoding_codebook {n1: 8 n2: 2}}; $TDD=", kIllegal, "absent without tdd_ul_dl"},
};

TEST(ValidateCsiTest, NamesWhatIsWrongWithAnArray) {
  ExpectRefusals(CsiReportsCell(), kArrayFaults);
}

// TS 38.211 Table 7.4.1.5.3-1, from row 3 on.
TEST(ValidateCsiTest, AcceptsEveryRowUpToTheEndOfTheSlot) {
  struct Row {
    int ports, cdm;
    const char* bitmap;
    int symbols;
    bool two_places = false;
  };
  const BuiltCell good = Edited(CsiReportsCell(), "cells[0].zp_csi_rs_resources=");
  for (const Row& row : std::initializer_list<Row>{{2, 2, "000100", 1},
                                                   {4, 2, "010", 1},
                                                   {4, 2, "000100", 2},
                                                   {8, 2, "011110", 1},
                                                   {8, 2, "000110", 2},
                                                   {8, 3, "000110", 2},
                                                   {12, 2, "111111", 1},
                                                   {12, 3, "000111", 2},
                                                   {16, 2, "001111", 2},
                                                   {16, 3, "001111", 2},
                                                   {24, 2, "000111", 2, true},
                                                   {24, 3, "000111", 2, true},
                                                   {24, 4, "000111", 4},
                                                   {32, 2, "001111", 2, true},
                                                   {32, 3, "001111", 2, true},
                                                   {32, 4, "001111", 4}}) {
    const auto from = [&](int symbol) {
      return config::ValidateScheduler(
          Edited(good,
                 absl::StrCat("$MAP.nrof_ports=", row.ports, "; $MAP.cdm_type=", row.cdm,
                              "; $MAP.frequency_domain_allocation='", row.bitmap,
                              "'; $MAP.first_ofdm_symbol_in_time_domain=", symbol,
                              "; $MAP.first_ofdm_symbol_in_time_domain2=", row.two_places ? 4 : 0))
              .scheduler);
    };
    EXPECT_EQ(from(14 - row.symbols), absl::OkStatus());
    EXPECT_TRUE(Refused(from(15 - row.symbols), kIllegal, "first_ofdm_symbol_in_time_domain is"));
  }
}

// An edit of the cell's CSI-RS from `first` to `last`, and of the UE's copies of them.
std::string OfCsiRs(int first, int last, const char* edit) {
  std::string edits;
  for (int i = first; i <= last; ++i) {
    absl::StrAppend(&edits, i > first ? "; " : "", "cells[0].nzp_csi_rs_resources[", i, "].", edit,
                    "; ",
                    i == 7 ? "$SERVING.csi_rs_resource_list_mobility[0]."
                           : absl::StrCat("$CSI.nzp_csi_rs_resource_to_add_mod_list[", i, "]."),
                    edit);
  }
  return edits;
}

TEST(ValidateCsiTest, NamesWhatIsWrongWithSetsTrsAndMobility) {
  struct Fault {
    int first, last;
    const char* edit;
    const char* message;
    absl::StatusCode code = kIllegal;
  };
  const BuiltCell good = CsiReportsCell();
  for (const Fault& fault : std::initializer_list<Fault>{
           {6, 6, "periodicity_and_offset.periodicity=80", "5 and 6 differ in periodicity"},
           {6, 6, "resource_mapping.freq_band.nrof_rbs=48", "differ in freq_band"},
           {6, 6, "resource_mapping={@ROW2}", "differ in density"},
           {6, 6, "resource_mapping={@ROW3}", "differ in nrof_ports"},
           {6, 6, "ssb_index=", "L1-RSRP of CSI-RS with an nrof_ports of 1 and an ssb_index",
            kNotDone},
           {4, 4, "resource_mapping.frequency_domain_allocation='0010'",
            "differ in frequency_domain"},
           {4, 4, "power_control_offset=1", "differ in power_control_offset,"},
           {4, 4, "power_control_offset_ss=3", "differ in power_control_offset_ss"},
           {4, 4, "ssb_index=1", "differ in ssb_index"},
           {2, 2, "resource_mapping.first_ofdm_symbol_in_time_domain=9",
            "l and l + 4 in each slot"},
           {4, 4, "resource_mapping.first_ofdm_symbol_in_time_domain=9", "4 in symbol 9 of slot 6"},
           {3, 4, "periodicity_and_offset.offset=10", "in slots that follow each other"},
           {1, 4, "resource_mapping.freq_band.nrof_rbs=48", "has 48 RBs of BWP 0"},
           {1, 4, "periodicity_and_offset.periodicity=320", "a periodicity of 320 slots"},
           {7, 7, "resource_mapping={@ROW3}",
            "nrof_ports is 2, but must be 1 (TS 38.214 5.1.6.1.3)"},
           {7, 7, "resource_mapping.density=CSI_RS_DENSITY_DOT5_ODD_PRBS", "DENSITY_ONE or CSI_RS"},
           {7, 7, "resource_mapping.freq_band.nrof_rbs=28", "24, 48, 96, 192 or 264"},
           {7, 7, "resource_mapping.freq_band.starting_rb=4", "within the carrier_bandwidth of 51"},
           {7, 7, "periodicity_and_offset.periodicity=160", "must be 8, 10, 20, 40 or 80"},
           {0, 0, "resource_mapping.freq_band.nrof_rbs=48",
            "absent, with a subband on RBs 48 to 50, but must be within the freq_band of the "
            "CSI-RS"}}) {
    const char* common =
        "density: CSI_RS_DENSITY_ONE first_ofdm_symbol_in_time_domain: 13 freq_band { nrof_rbs: 52 "
        "}";
    ExpectRefused(
        good,
        absl::StrReplaceAll(
            OfCsiRs(fault.first, fault.last, fault.edit),
            {{"@ROW2",
              absl::StrCat(
                  common,
                  " nrof_ports: 1 cdm_type: 1 frequency_domain_allocation: '000000000001'")},
             {"@ROW3",
              absl::StrCat(common,
                           " nrof_ports: 2 cdm_type: 2 frequency_domain_allocation: '000001'")}}),
        fault.code, fault.message);
  }
  // The burst passes the end of its period, beside the SSBs.
  const std::string wrapped = absl::StrCat(
      "$TDD=; $COMMON.ssb_positions_in_burst='0011'; ",
      OfCsiRs(0, 0, "periodicity_and_offset.offset=10"), "; ", OfCsiRs(1, 5, "ssb_index=2"), "; ",
      OfCsiRs(6, 6, "ssb_index=3"), "; ", OfCsiRs(1, 2, "periodicity_and_offset.offset=39"), "; ",
      OfCsiRs(3, 4, "periodicity_and_offset.offset=0"));
  ExpectAccepted(good, {wrapped.c_str()});
}

constexpr BadField kSettingFaults[] = {
    {"$NZPSETS[1].nzp_csi_rs_resources=; $NZPSETS[1].nzp_csi_rs_resources=1; "
     "$NZPSETS[1].nzp_csi_rs_resources=2",
     kIllegal, "a list of 2, but must be a list of 4 with trs_info in FR1"},
    {"$NZPSETS[0].trs_info=true", kIllegal, "one with CSI_RS_DENSITY_THREE with trs_info"},
    {"$SETTINGS[2].nzp_csi_rs_resource_set_list[0]=2", kIllegal, "in a set that no entry of"},
    {"$SETTINGS[2].nzp_csi_rs_resource_set_list=2", kIllegal,
     "a list of 2, but must be a list of 1"},
    {"$SERVING.csi_rs_resource_list_mobility[0].power_control_offset=1", kIllegal,
     "equal to an entry of the cell's nzp_csi_rs_resources"},
    {"$SERVING.csi_rs_resource_list_mobility=+", kIllegal, "an ID that no other entry has"},
    {"$REPORT.resources_for_channel_measurement=2", kIllegal,
     "a resource setting without trs_info"},
    {"$REPORT.resources_for_channel_measurement=3", kNotDone, "with 2 CSI-RS, but only one CSI-RS"},
    {"$REPORTS[1].resources_for_channel_measurement=3", kIllegal,
     "one CSI-RS with a codebook_config of"},
    {"$NZPSETS[2].nzp_csi_rs_resources=; $NZPSETS[2].nzp_csi_rs_resources=5; "
     "$REPORTS[2].nrof_reported_rs=",
     kNotDone, "with a set of 1, but only L1-RSRP of 2 to 16 resources"},
    {"$CSI.csi_im_resource_to_add_mod_list[0].freq_band.starting_rb=4", kIllegal,
     "within the freq_band of the CSI-IM, RBs 4 to 50"},
};

constexpr BadField kCodebookFaults[] = {
    {"$SINGLE.n1=", kIllegal, "(0, 2), but must be (4, 4) or (8, 2) or (16, 1) with a CSI-RS of"},
    {"$SINGLE.ri_restriction='1111'", kIllegal, "8 bits"},
    {"$SINGLE.codebook_subset_restriction='1111'", kIllegal, "must be 256 bits"},
    {"$SINGLE.ri_restriction='11000000'", kIllegal, "one that allows a rank up to 6"},
    {"capability.type1_multi_panel=false", kIllegal, "absent without capability.type1_multi_panel"},
    {"$MULTI.ng=3", kIllegal, "ng is 3, but must be 2 or 4"},
    {"$MULTI.ng=4; $MULTI.n1=2", kIllegal, "codebook_mode is 2, but must be 1 with an ng of 4"},
    {"$MULTI.n2=1", kIllegal,
     "(2, 4, 1), but must be (2, 8, 1) or (4, 4, 1) or (2, 4, 2) or (4, 2, 2)"},
    {"$MULTI.ri_restriction='0000'", kIllegal, "one that allows a rank up to 4"},
    {"$MULTI.codebook_subset_restriction='1'", kIllegal, "must be 128 bits"},
    {"capability.type2=false", kIllegal, "absent without capability.type2"},
    {"$TYPE2.number_of_beams=5", kIllegal, "2 to 4"},
    {"$TYPE2.phase_alphabet_size=", kIllegal, "4 or 8"},
    {"$TYPE2.port_selection_sampling_size=1", kIllegal, "absent outside type_ii_port_selection"},
    {"$TYPE2.n2=1", kIllegal, "type_ii is (n1, n2) = (8, 1)"},
    {"$TYPE2.ri_restriction='0011'", kIllegal, "2 bits"},
    {"$TYPE2.codebook_subset_restriction='1'", kIllegal, "must be 139 bits"},
};

constexpr BadField kPortSelectionFaults[] = {
    {"capability.type2_port_selection=false", kIllegal, "without capability.type2_port_selection"},
    {"$SELECTION.port_selection_sampling_size=3", kIllegal, "1 to 2 (up to number_of_beams"},
    {"$SELECTION.n1=4", kIllegal, "n1 is present, but must be absent in type_ii_port_selection"},
    {"$SELECTION.n2=4", kIllegal, "n2 is present"},
    {"$SELECTION.codebook_subset_restriction='1'", kIllegal, "absent in type_ii_port_selection"},
};

TEST(ValidateCsiTest, NamesWhatIsWrongWithSettingsAndCodebooks) {
  const BuiltCell good = CsiReportsCell();
  ExpectRefusals(good, kSettingFaults);
  ExpectRefusals(good, kCodebookFaults);
  ExpectRefusals(NonCodebookCell(), kPortSelectionFaults);

  const std::string single = "$SINGLE.codebook_subset_restriction='";
  ExpectRefused(good, single + std::string(256, '0') + "'", kIllegal, "one that leaves a precoder");
  // One beam serves ranks 1 and 2, and no higher one.
  const std::string one_beam = single + "1" + std::string(255, '0') + "'";
  ExpectAccepted(good, {one_beam.c_str()});
  ExpectRefused(good, one_beam + "; $SINGLE.ri_restriction='00010000'", kIllegal,
                "leaves a precoder");
  // B1 is 1,820 and then 1,819. With N2 = 1, the four groups hold every beam.
  const std::string type2 = "$TYPE2.codebook_subset_restriction='";
  ExpectRefused(good, type2 + "11100011100" + std::string(128, '1') + "'", kIllegal, "below 1,820");
  ExpectAccepted(good, {(type2 + "11100011011" + std::string(128, '0') + "'").c_str()});
  ExpectRefused(good, "$TYPE2.n1=16; $TYPE2.n2=1; " + type2 + std::string(128, '0') + "'", kIllegal,
                "one that leaves a precoder");
}

TEST(ValidateCsiTest, FitsTheCodebookToThePortsAndTheBwp) {
  const BuiltCell four = Build("pattern: 'DDDSU'");
  const BuiltCell two = Build("pattern: 'DDDSU' dl_ports: 2");
  const std::string type2 =
      "capability.type2=true; $REPORT.codebook_config={type_ii {n1: 2 phase_alphabet_size: 4 "
      "number_of_beams: 3}}";
  ExpectRefused(four, type2, kIllegal, "must be 2 with a CSI-RS of nrof_ports 4");
  ExpectRefused(two, type2, kIllegal, "absent with a CSI-RS of nrof_ports 2");
  ExpectRefused(
      four, "capability.type1_multi_panel=true; $REPORT.codebook_config={type_i_multi_panel {}}",
      kIllegal, "absent with a CSI-RS of nrof_ports 4");
  ExpectRefused(two, "$SINGLE.n1=2", kIllegal, "must be (1, 1)");
  ExpectRefused(Build("pattern: 'DDDSU' dl_ports: 1"),
                "$REPORT.report_freq_configuration.subband_pmi=true", kIllegal,
                "absent with a CSI-RS of one port");
  ExpectAccepted(four,
                 {"$SINGLE.n1=2; $SINGLE.n2=1; $SINGLE.codebook_subset_restriction='00010000'",
                  "cells[0].nrof_dl_ports=64"});

  const BuiltCell narrow = Edited(
      NonCodebookCell(),
      "$BWP.generic_parameters.nrof_rbs=18; $ACCESS.generic_parameters.nrof_rbs=18; "
      "$UL.srs_config=; "
      "$BWP.pdcch_config_common={common_control_resource_set {control_resource_set_id: 2 duration: "
      "2 "
      "frequency_domain_resources: '111'}}; $DL.pdcch_config={search_spaces_to_add_mod_list "
      "{search_space_id: 1 "
      "control_resource_set_id: 2 search_space_type: SEARCH_SPACE_TYPE_COMMON "
      "monitoring_symbols_within_slot: '1' "
      "monitoring_slot_periodicity_and_offset {periodicity: 1} nrof_candidates "
      "{aggregation_level4: 1}}}; "
      "$PUSCH=; $HARQUL=; $CSI.aperiodic_trigger_state_list=; $CSI.report_trigger_size=; "
      "$REPORT.periodic={report_slot_config {periodicity: 20 offset: 14} pucch_resource: 3}; "
      "$REPORT.codebook_config={type_i_single_panel {n1: 4 n2: 4}}");
  ExpectRefused(narrow, "$REPORT.codebook_config={type_ii_port_selection {}}", kIllegal,
                "absent in BWP 0, whose nrof_rbs is below 24");
  ExpectRefused(narrow, "$REPORT.report_freq_configuration.subband_cqi=true", kIllegal,
                "report_freq_configuration is present, but must be absent in BWP 0");
}

TEST(ValidateCsiTest, FitsTrsAndMobilityToTheFrame) {
  // Only slot 0 of each 5 is wholly downlink.
  const std::string lone = absl::StrCat(
      "$TDD={pattern1 {dl_ul_transmission_periodicity: 2.5 nrof_downlink_slots: 1 "
      "nrof_downlink_symbols: 13 "
      "nrof_uplink_slots: 2}}; ",
      OfCsiRs(5, 7, "periodicity_and_offset.offset=10"), "; ",
      OfCsiRs(7, 7, "periodicity_and_offset.offset=15"));
  ExpectRefused(CsiReportsCell(), lone, kIllegal,
                "a list of 2 with trs_info in FR1 without two downlink slots in a row");

  const auto mobility = [](int id, const char* rest) {
    const std::string resource =
        absl::StrCat("{nzp_csi_rs_resource_id: ", id,
                     " resource_mapping {nrof_ports: 1 cdm_type: 1 density: 4 "
                     "frequency_domain_allocation: '0001' freq_band {nrof_rbs: 24} "
                     "first_ofdm_symbol_in_time_domain: ",
                     id, "} periodicity_and_offset {periodicity: 40 offset: 7} ", rest, "}");
    return absl::StrCat("cells[0].nzp_csi_rs_resources=", resource,
                        "; $SERVING.csi_rs_resource_list_mobility=", resource);
  };
  ExpectRefused(
      Edited(Fr2Cell(), mobility(5, "ssb_index: 1")), mobility(6, ""), kIllegal,
      "[1].ssb_index is absent, but must be present in all resources of the list or in none");
  // The SRS is in slot 7 of 10.
  ExpectRefused(SharedSpectrumCell(), mobility(12, ""), kIllegal,
                "too close to a CSI-RS of csi_rs_resource_list_mobility");
}

}  // namespace
}  // namespace nrsched::test
