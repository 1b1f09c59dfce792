// The rules of CSI reports, their triggers, and the time and processing units that they need.

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kReportFaults[] = {
    {"$REPORTS=+", kNotDone, "a list of 5, but only a list of up to 4"},
    {"$REPORTS[1].report_config_id=0", kIllegal, "an ID that no other entry has"},
    {"$REPORT.periodic=", kIllegal, "periodic is absent, but must be present (or another type"},
    {"$REPORT.nrof_reported_rs=1", kIllegal, "absent without a report_quantity of L1-RSRP"},
    {"$REPORT.subband_size=2", kIllegal, "absent without a field in report_freq_configuration"},
    {"$REPORT.report_freq_configuration.subband_cqi=true", kIllegal,
     "periodic is present, but must be absent with subbands in report_freq_configuration"},
    {"$REPORTS[1].report_freq_configuration=; $REPORTS[1].periodic={report_slot_config "
     "{periodicity: 20 offset: 9} pucch_resource: 3}",
     kIllegal, "absent with a codebook_config of Type II (TS 38.214 5.2.4)"},
    {"$REPORTS[3].subband_size=1", kIllegal, "13 bits, each 0 or 1 (the subbands of the BWP"},
    {"$REPORTS[3].report_freq_configuration.csi_reporting_band='0000000'", kIllegal,
     "one with a subband"},
    {"$REPORTS[2].csi_im_resources_for_interference=1", kIllegal,
     "absent with a report_quantity of L1"},
    {"$REPORTS[2].cqi_table=1", kIllegal, "cqi_table is present"},
    {"$REPORTS[2].codebook_config={}", kIllegal, "codebook_config is present"},
    {"$REPORTS[2].subband_size=1", kIllegal, "subband_size is present"},
    {"$REPORTS[2].report_freq_configuration.subband_cqi=true", kIllegal,
     "configuration is present"},
    {"$REPORTS[2].nrof_reported_rs=3", kIllegal, "0 to 2 (the resources of resources_for_channel"},
    {"$REPORTS[2].report_quantity=REPORT_QUANTITY_SSB_INDEX_RSRP", kIllegal,
     "a resource setting with SSBs"},
    {"capability.beam_report_timing=", kIllegal, "without capability.beam_report_timing"},
    {"capability.beam_report_timing=2", kIllegal, "must be 4, 8, 14 or 28"},
    {"$REPORTS[1].semi_persistent_on_pusch={report_slot_config: 20}", kNotDone,
     "as in report 1, but only one"},
    {"$NZPSETS[2].nzp_csi_rs_resources=; $NZPSETS[2].nzp_csi_rs_resources=5; "
     "$REPORTS[2].nrof_reported_rs=; "
     "$REPORTS[2].report_quantity=1; $REPORTS[2].cqi_table=1",
     kNotDone, "only a report on the CSI-RS of report 0"},

    {"$CSI.report_trigger_size=0", kIllegal, "1 to 6 (with aperiodic_trigger_state_list"},
    {"$CSI.report_trigger_size=1", kNotDone, "that report_trigger_size can name, of up to 1"},
    {"$STATES[0].associated_report_config_info_list=", kIllegal,
     "a list of 0, but must be a list of 1 to 4"},
    {"capability.simultaneous_csi_reports_per_cc=1", kIllegal,
     "a list of 2, but must be a list of 1 (capability.simultaneous_csi_reports_per_cc"},
    {"$STATES[0].associated_report_config_info_list=3", kIllegal, "that is aperiodic"},
    {"$STATES[0].associated_report_config_info_list=1", kIllegal, "listed only once"},
    {"$REPORT.aperiodic={}; $REPORTS[3].aperiodic={}; "
     "$STATES[1].associated_report_config_info_list=0; "
     "$STATES[1].associated_report_config_info_list=3",
     kNotDone, "only a state of up to 3 reports"},
    {"$STATES[1]={associated_report_config_info_list: 1}", kIllegal,
     "$REPORTS[2].aperiodic is present, but must be absent in a report that no entry of "
     "aperiodic_trigger"},
    {"$CSI.semi_persistent_on_pusch_trigger_state_list=", kIllegal,
     "no entry of semi_persistent_on_pusch"},
    {"$CSI.semi_persistent_on_pusch_trigger_state_list=1", kIllegal,
     "that is semi_persistent_on_pusch"},
    {"$REPORTS[3].semi_persistent_on_pusch.report_slot_config=32", kIllegal,
     "4, 5, 8, 10, 16, 20, 40"},
    {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK", kIllegal,
     "aperiodic is present, but must be absent without a search_space_type for DCI format 0_1"},
    {"$PUSCH.tx_config=; $PUSCH.max_rank=; $PUSCH.codebook_subset=", kIllegal,
     "aperiodic is present, but must be absent without pusch_config.tx_config"},
    {"$GROUP.sp_csi_rnti=", kIllegal, "present (with a report that is semi_persistent_on_pusch"},
    {"$GROUP.sp_csi_rnti=40000", kIllegal, "other than rnti, mcs_c_rnti and cs_rnti"},

    {"$REPORTS[1].aperiodic.report_slot_offset_list=7", kIllegal,
     "a list of 4, but must be a list of 3"},
    {"$REPORTS[1].aperiodic.report_slot_offset_list[0]=33", kIllegal, "0 to 32"},
    {"$REPORTS[1].aperiodic.report_slot_offset_list[0]=4", kNotDone, "only the k2 of that row, 2"},
    {"$REPORTS[3].semi_persistent_on_pusch.report_slot_config=16", kNotDone,
     "in uplink symbols in every period of report_slot_config"},
    {"$PUSCH.pusch_aggregation_factor=2", kNotDone, "with one occasion in uplink symbols"},
    // The periodic report is computed from slot 1 to slot 14 of 20. A request in slot 17 is
    // answered in slot 24.
    {"capability.simultaneous_csi_reports_per_cc=2", kIllegal,
     "$STATES[1] is never free of the reports on the PUCCH, but must be within the 2 of "
     "capability."},
};

constexpr BadField kPucchReportFaults[] = {
    {"$SSBSET.csi_ssb_resource_list=2", kIllegal, "an entry of ssb_positions_in_burst that is 1"},
    {"$SSBSET.csi_ssb_resource_list=", kIllegal, "a list of 1 to 64"},
    {"$SETTINGS[2].nzp_csi_rs_resource_set_list=0", kNotDone, "with nzp_csi_rs_resource_set_list"},
    {"$SETTINGS[2].csi_im_resource_set_list=0", kIllegal,
     "csi_ssb_resource_set_list is a list of 1"},
    {"$REPORTS[1].report_quantity=REPORT_QUANTITY_CRI_RSRP", kIllegal,
     "a resource setting with NZP"},
    {"$REPORT.report_freq_configuration.subband_pmi=true", kNotDone,
     "only a wideband report of Type I"},
    {"$REPORT.report_freq_configuration.subband_pmi=true; $PUCCH.format2.max_code_rate=0.35; "
     "$PUCCH.resource_to_add_mod_list[3].format2={nrof_symbols: 2 nrof_prbs: 4}",
     kIllegal, "one of format 3 or 4 with subbands"},
    // 32 coded bits at 0.25, against an SSBRI of 1 bit and 7 of L1-RSRP; then 1 and 4 more.
    {"$REPORTS[1].nrof_reported_rs=2; $PUCCH.format2.max_code_rate=0.25; "
     "$REPORT.semi_persistent_on_pucch.pucch_resource=2; "
     "$PUCCH.resource_to_add_mod_list[3].format2={nrof_symbols: 2 nrof_prbs: 1}",
     kIllegal,
     "$REPORTS[1].periodic.pucch_resource is 3, which holds 8 bits at its max_code_rate, but must "
     "be one that holds the report's 13"},
    {"$REPORT.semi_persistent_on_pucch.report_slot_config.offset=0", kNotDone, "in uplink symbols"},
    {"$REPORTS[1].periodic.report_slot_config.offset=34", kNotDone, "in a slot of report 0"},
    {"$REPORTS=+; $REPORTS[2].report_config_id=2", kNotDone,
     "one report of CSI and one of L1-RSRP"},
    {"capability.simultaneous_csi_reports_per_cc=1", kIllegal,
     "one of 2 reports that are computed at once"},
    {"$GROUP.sp_csi_rnti=9", kIllegal, "absent without a report that is semi_persistent_on_pusch"},
};

TEST(ValidateCsiTest, NamesWhatIsWrongWithAReport) {
  ExpectRefusals(CsiReportsCell(), kReportFaults);
  ExpectRefusals(EightPortCell(), kPucchReportFaults);
  ExpectRefused(
      SharedSpectrumCell(), "$CSI.report_trigger_size=1", kIllegal,
      "report_trigger_size is present, but must be absent without pusch_config.tx_config");
}

// The report of CSI has its unit from slot 1 to slot 14 of 40. The SSBs are in slots 0 and 20, and
// their report is of the latest that is 10 slots or more before it.
TEST(ValidateCsiTest, LetsReportsShareAProcessingUnitInTurn) {
  const BuiltCell good = Edited(
      EightPortCell(),
      "capability.simultaneous_csi_reports_per_cc=1; $COMMON.ssb_periodicity_serving_cell=10; "
      "$REPORT.semi_persistent_on_pucch.report_slot_config.periodicity=40; "
      "$REPORTS[1].periodic.report_slot_config.offset=34");
  ExpectRefused(good, "$REPORTS[1].periodic.report_slot_config.offset=29", kIllegal,
                "computed at once");
}

// Z2 is 72 symbols. The PDCCH ends with symbol 1, so a K2 of 6 leaves 82 and one of 5 leaves 68; 10
// symbols are 357 microseconds.
TEST(ValidateCsiTest, NeedsARowThatLeavesTheComputationTime) {
  const BuiltCell good =
      Edited(NonCodebookCell(),
             "$PUSCH.pusch_time_domain_allocation_list[2].k2=6; "
             "$REPORT.aperiodic.report_slot_offset_list[2]=6; cells[0].max_timing_advance_us=350");
  ExpectRefused(good, "cells[0].max_timing_advance_us=365", kNotDone,
                "$STATES[0] is one that needs a Z of 72 symbols");
  ExpectRefused(good,
                "$PUSCH.pusch_time_domain_allocation_list[2].k2=5; "
                "$REPORT.aperiodic.report_slot_offset_list[2]=5",
                kNotDone, "a Z of 72 symbols");
}

TEST(ValidateCsiTest, NeedsThatRowAmongTheFirstSixteen) {
  const auto after_rows = [](int rows) {
    std::string edits = "$PUSCH.pusch_time_domain_allocation_list=; $REPORT.aperiodic={}";
    for (int row = 0; row <= rows; ++row) {
      const int k2 = row < rows ? 2 : 7;
      absl::StrAppend(&edits,
                      "; $LIST01={mapping_type: 1 length: 14 number_of_repetitions: 1 k2: ", k2,
                      "}; $REPORT.aperiodic.report_slot_offset_list=", k2);
    }
    return edits;
  };
  ExpectAccepted(NonCodebookCell(), {after_rows(15).c_str()});
  ExpectRefused(NonCodebookCell(), after_rows(16), kNotDone, "one of the first 16 rows");
}

// Both are computed from the same CSI-RS on, in each period.
TEST(ValidateCsiTest, GivesASemiPersistentReportOnThePuschAUnit) {
  const BuiltCell good =
      Edited(NonCodebookCell(),
             "$STATES=; $GROUP.sp_csi_rnti=9; $CSI.semi_persistent_on_pusch_trigger_state_list=0; "
             "$REPORT.semi_persistent_on_pusch={report_slot_config: 20 report_slot_offset_list: "
             "[2, 3, 7]}; "
             "$REPORTS={report_config_id: 1 report_quantity: 1 cqi_table: 1 codebook_config "
             "{type_i_single_panel {n1: 16}} "
             "periodic {report_slot_config {periodicity: 20 offset: 9} pucch_resource: 3}}");
  ExpectRefused(good, "capability.simultaneous_csi_reports_per_cc=1", kIllegal,
                "semi_persistent_on_pusch is never free of the reports on the PUCCH");
}

TEST(ValidateCsiTest, LimitsTheBeamsOfAReport) {
  const auto report_of = [](int beams) {
    std::string edits =
        "$CSI.csi_ssb_resource_set_to_add_mod_list={}; $SETTINGS={csi_resource_config_id: 9 "
        "csi_ssb_resource_set_list: 0}; "
        "$REPORT.report_quantity=REPORT_QUANTITY_SSB_INDEX_RSRP; "
        "$REPORT.resources_for_channel_measurement=9; "
        "$REPORT.cqi_table=; $REPORT.codebook_config=; $REPORT.csi_im_resources_for_interference=";
    for (int ssb = 0; ssb < beams; ++ssb)
      absl::StrAppend(&edits, "; $SSBSET.csi_ssb_resource_list=", ssb);
    return edits;
  };
  const BuiltCell built = Edited(
      Fr2Cell(),
      absl::StrCat(
          "$BWP.pdcch_config_common.paging_search_space=; "
          "$BWP.pdcch_config_common.ra_search_space=; "
          "$BWP.pdcch_config_common.search_space_other_system_information=; $SIB1=; "
          "$COMMON.si_scheduling_info=; $PCCH=; $RACH=; $MSGA=; "
          "cells[0].system_information=; "
          "cells[0].nzp_csi_rs_resources=; $CSI.nzp_csi_rs_resource_to_add_mod_list=; $NZPSETS=; "
          "$SETTINGS=; "
          "$TDD.pattern1={dl_ul_transmission_periodicity: 2.5 nrof_downlink_slots: 14 "
          "nrof_uplink_slots: 5}; "
          "$SR.periodicity_and_offset.offset=16; $REPORT.periodic.report_slot_config.offset=17; "
          "$PUCCH.format4.max_code_rate=0.8; $INFO.ssb_first_subcarrier=400; "
          "$COMMON.ssb_positions_in_burst='",
          std::string(17, '1'), std::string(47, '0'), "'"));
  EXPECT_EQ(Validate(Edited(built, report_of(16))), absl::OkStatus());
  EXPECT_TRUE(Refused(Validate(Edited(built, report_of(17))), kNotDone, "with a set of 17"));
}

}  // namespace
}  // namespace nrsched::test
