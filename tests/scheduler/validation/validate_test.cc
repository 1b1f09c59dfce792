#include "scheduler/validation/validate.h"

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"

namespace nrsched::test {
namespace {

// The cell is DSUUU with a 6:4:4 special slot at 30 kHz, and has an SSB on symbols 2 to 5 of slot
// 0.
constexpr BadField kCellFaults[] = {
    {"cells=+", kIllegal, "cells[1].cell_id is 0, but must be an ID that no other entry has"},
    {"$INFO.scs_specific_carrier.subcarrier_spacing=240", kIllegal, "15, 30, 60, 120, 480 or 960"},
    {"$INFO.scs_specific_carrier.subcarrier_spacing=15", kNotDone,
     "frequency_info_ul.scs_specific_carrier.subcarrier_spacing is 30, but only the downlink's 15"},
    {"$TDD.pattern1.dl_ul_transmission_periodicity=1.25", kIllegal,
     "is 1.25, but must be 0.5, 1, 2, 2.5, 3, 4, 5 or 10 (TS 38.213 11.1)"},
    {"$TDD.pattern1.dl_ul_transmission_periodicity=3", kIllegal, "a divisor of 20 ms"},
    {"$TDD.pattern2={dl_ul_transmission_periodicity: 10}", kIllegal,
     "$TDD.pattern2.dl_ul_transmission_periodicity is 10, but must be such that its sum"},
    {"$TDD.pattern1.nrof_uplink_symbols=9", kIllegal,
     "nrof_uplink_symbols is 9, but must be 0 to 8"},
    {"$COMMON.ssb_positions_in_burst='00001000'", kIllegal,
     "$COMMON.ssb_positions_in_burst is \"00001000\", which puts SSB 4 on symbols 2 to 5 of slot "
     "2, "
     "but must be clear of uplink symbols (TS 38.213 11.1)"},
    {"$COMMON.ssb_positions_in_burst='0010'; $TDD.pattern1.nrof_downlink_symbols=4", kNotDone,
     "only an SSB in downlink symbols"},
    {"$COMMON.ssb_positions_in_burst='0000'", kIllegal, "at least one is 1"},
    {"$INFO.ssb_pattern=SSB_PATTERN_CASE_A", kIllegal, "SSB_PATTERN_CASE_B or SSB_PATTERN_CASE_C"},
    {"$INFO.ssb_first_subcarrier=3037", kIllegal, "is 3037, but must be 0 to 3036"},
    {"$NZP.periodicity_and_offset.offset=2", kNotDone, "$NZP is on symbol 13 of slot 2"},
    {"$NZP.periodicity_and_offset={periodicity: 8}", kNotDone, "of slot 8"},
    {"$NZP.periodicity_and_offset.offset=0; "
     "$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=4",
     kNotDone, "$NZP is on resource elements of SSB 0"},
    {"$NZP.resource_mapping.frequency_domain_allocation='010'", kNotDone,
     "cells[0].zp_csi_rs_resources[0] is on resource elements of nzp_csi_rs_resources[0]"},
    {"$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=1", kNotDone,
     "$CSS[0] is monitored where CORESET 1 overlaps nzp_csi_rs_resources[0]"},
    {"$NZP.resource_mapping.frequency_domain_allocation='011'", kIllegal, "exactly one is 1"},
    {"$NZP.resource_mapping.density=CSI_RS_DENSITY_THREE", kIllegal, "must be CSI_RS_DENSITY_ONE"},
    {"$NZP.resource_mapping.nrof_ports=8", kIllegal, "of which exactly 4 are 1"},
    {"$NZP.resource_mapping.freq_band.nrof_rbs=273", kIllegal, "a multiple of 4"},
    {"$BWP.generic_parameters.nrof_rbs=100", kIllegal, "of the 16 groups of 6 RBs"},
    {"$COMMON.uplink_config_common.initial_uplink_bwp.generic_parameters.nrof_rbs=100", kIllegal,
     "centred on the downlink BWP"},
    {"$CORESET.duration=3", kIllegal, "below 3 unless dmrs_type_a_position is 3"},
    {"$CORESET.duration=3; $COMMON.dmrs_type_a_position=3", kNotDone, "overlaps SSB 0"},
    {"$CORESET.duration=1; $CORESET.interleaved={reg_bundle_size: 6 interleaver_size: 2}", kIllegal,
     "interleaver_size is 2, but must be a divisor of the CORESET's 45 REG bundles"},
    {"$CORESET.frequency_domain_resources='11'", kIllegal,
     "aggregation_level8 is 1, but must be 0 in a CORESET of 4 CCEs"},
    {"$CSS[0].control_resource_set_id=0", kIllegal, "the ID of a CORESET within the BWP"},
    {"$CSS[0].nrof_candidates.aggregation_level16=4", kIllegal, "at most 36 on 56"},
    {"$CSS[0].nrof_candidates.aggregation_level1=7", kIllegal, "0, 1, 2, 3, 4, 5, 6 or 8"},
    {"$CSS[0].search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC", kIllegal, "search_space_type"},
    {"$CSS[0].monitoring_symbols_within_slot='001'", kNotDone, "within symbols 0 to 2"},
    {"$CSS[0].monitoring_symbols_within_slot='10000001'", kNotDone, "one monitoring occasion"},
    {"$ROW.start_symbol=3; $ROW.length=11", kIllegal, "$ROW is start_symbol 3 with length 11"},
    {"$SLICES={}", kIllegal, "$SLICES[0].slice_id is 0, but must be 1 to 15"},
    {"$SLICES={slice_id: 2}; $SLICES=+", kIllegal, "$SLICES[1].slice_id is 2"},
    {"$SLICES={slice_id: 1 rrm_policy_dedicated_ratio: 5}", kIllegal,
     "rrm_policy_min_ratio is 0, but must be at least the dedicated ratio of 5"},
    {"$SLICES={slice_id: 1 rrm_policy_min_ratio: 5 rrm_policy_max_ratio: 0}", kIllegal,
     "rrm_policy_max_ratio is 0, but must be at least the minimum ratio of 5"},
    {"$SLICES={slice_id: 1 rrm_policy_min_ratio: 60}; $SLICES={slice_id: 2 rrm_policy_min_ratio: "
     "41}",
     kIllegal, "$SLICES[1].rrm_policy_min_ratio is 41, but must be at most the 40"},
};

constexpr BadField kUeFaults[] = {
    {"serving_cells=+", kIllegal, "serving_cells is a list of 2"},
    {"serving_cells[0].cell_id=3", kIllegal, "one of the scheduler's cells"},
    {"rlc_bearer_to_add_mod_list=+", kIllegal, "[1].logical_channel_identity is 4"},
    {"$BEARERS[0].qos.packet_delay_budget_ms=0.4", kIllegal, "is 0.4, but must be 0.5 to 10000"},
    {"$BEARERS[0].qos.uplink.guaranteed=999", kIllegal, "is 999, but must be 1000 to 10000000000"},
    {"$BEARERS[0].qos.downlink={guaranteed: 2000 maximum: 1999}", kIllegal,
     "$BEARERS[0].qos.downlink.maximum is 1999, but must be at least the guaranteed 2000"},
    {"$BEARERS[0].slice_id=1; $BEARERS=+; $BEARERS[1].logical_channel_identity=5; "
     "$BEARERS[1].slice_id=2",
     kNotDone, "$BEARERS[1].slice_id is 2, but only one slice for a UE"},
    {"capability.max_number_mimo_layers_pdsch=2", kIllegal,
     "max_mimo_layers is 4, but must be 0 to 2"},
    {"serving_cells[0].first_active_downlink_bwp_id=1", kIllegal, "downlink_bwp_to_add_mod_list"},
    {"$USS.search_space_id=1", kIllegal, "$USS.search_space_id is 1"},
    {"$DL.pdsch_config=", kIllegal, "$DL.pdsch_config is absent"},
    {"$DL.pdsch_config.p_zp_csi_rs_resource_set=", kNotDone, "p_zp_csi_rs_resource_set covers"},
    {"$CSI.csi_im_resource_to_add_mod_list[0].periodicity_and_offset.offset=3", kNotDone,
     "every occasion in downlink symbols"},
    {"$CSI.nzp_csi_rs_resource_to_add_mod_list[0].periodicity_and_offset.offset=10", kIllegal,
     "equal to an entry of the cell's nzp_csi_rs_resources"},
    {"$CSI.csi_report_config_to_add_mod_list=+", kIllegal, "an ID that no other entry has"},
    {"$REPORT.resources_for_channel_measurement=1", kIllegal, "a resource setting with NZP CSI-RS"},
    {"$REPORT.codebook_config=", kIllegal, "type_i_single_panel is absent"},
    {"$REPORT.codebook_config.type_i_single_panel.ri_restriction='11110000'", kIllegal,
     "one that allows a rank up to 4"},
    {"$REPORT.periodic.pucch_resource=0", kIllegal, "a resource of format 2, 3 or 4"},
    {"$REPORT.periodic.report_slot_config.offset=0", kNotDone, "every occasion in uplink symbols"},
    {"$PUCCH.format2.max_code_rate=0.25", kIllegal,
     "holds 8 bits at its max_code_rate, but must be one that holds the report's 11"},
    {"$PUCCH=", kNotDone, "$PUCCH is absent"},
    {"$PUCCH.dl_data_to_ul_ack=", kIllegal, "dl_data_to_ul_ack is a list of 0"},
    {"$PUCCH.resource_set_to_add_mod_list[0].resource_list[0]=8", kIllegal, "format 0 or 1"},
    {"$PUCCH.resource_set_to_add_mod_list[1].max_payload_size=20", kIllegal, "and in the last"},
    {"$PUCCH.resource_to_add_mod_list[3].second_hop_prb=272", kIllegal,
     "time_domain_occ is 3, but must be 0 to 2 (TS 38.211 Table 6.3.2.4.1-1)"},
    {"$PUCCH.resource_to_add_mod_list[8].starting_prb=272", kIllegal, "starting_prb is 272"},
    {"$PUCCH.scheduling_request_resource_to_add_mod_list=+", kNotDone, "only one SR resource"},
    {"$SR.periodicity_and_offset.periodicity=320", kIllegal,
     "$SR.periodicity_and_offset.periodicity is 320, but must be 1, 2, 4, 5, 8, 10, 16, 20, 40, 80 "
     "or "
     "160 (TS 38.331 SchedulingRequestResourceConfig)"},
    {"$SR.periodicity_and_offset={periodicity: 4 offset: 2}", kNotDone, "of slot 6"},
    {"$SR.resource=17", kIllegal, "format 0 or 1"},
    {"$PUSCH.transform_precoder=true; $PUSCH.resource_allocation=1", kIllegal, "TS 38.214 6.1.2.2"},
    {"$PUSCH.mcs_table=MCS_TABLE_QAM1024", kIllegal, "$PUSCH.mcs_table is MCS_TABLE_QAM1024"},
    {"$PUSCH.max_rank=3", kIllegal, "max_rank is 3, but must be 1 to 2"},
    {"$PUSCH.codebook_subset=3", kIllegal, "must be CODEBOOK_SUBSET_NON_COHERENT"},
    {"$PUSCH.codebook_subset=2; capability.pusch_trans_coherence=3", kIllegal, "two SRS ports"},
    {"$PUSCH.tx_config=", kIllegal, "absent without tx_config"},
    {"$PUSCH.pusch_time_domain_allocation_list={mapping_type: 1 start_symbol: 2 length: 8}",
     kIllegal, "TS 38.214 Table 6.1.2.1-1"},
    {"$PUSCH.pusch_time_domain_allocation_list_dci_0_1={mapping_type: 1 length: 8}", kIllegal,
     "number_of_repetitions is 0"},
    {"$UL.srs_config=", kIllegal, "without an SRS resource set"},
    {"$UL.srs_config.srs_resource_set_to_add_mod_list=+", kIllegal,
     "an ID that no other entry has"},
    {"$SRS[0].freq_domain_shift=2", kIllegal, "is on RBs 2 to 273"},
    {"$SRS[0].resource_mapping.start_position=4", kNotDone, "$SRS[0] is on symbol 9 of slot 1"},
    {"$SRS[1].nrof_srs_ports=4", kIllegal, "the same nrof_srs_ports"},
    {"$SRS[1].periodic.offset=1", kNotDone, "one SRS resource at a time"},
};

BuiltCell UplinkHeavyCell() {
  return Build("pattern: 'DSUUU' expected_ues: 8", 1, "srs_resources: 2");
}

TEST(ValidateTest, NamesWhatIsWrongWithACell) { ExpectRefusals(UplinkHeavyCell(), kCellFaults); }

TEST(ValidateTest, NamesWhatIsWrongWithAUe) { ExpectRefusals(UplinkHeavyCell(), kUeFaults); }

TEST(ValidateTest, TakesCellsOneAtATime) {
  EXPECT_EQ(config::ValidateScheduler(v1::SchedulerConfig()), absl::OkStatus());
  const BuiltCell built = UplinkHeavyCell();
  EXPECT_EQ(config::ValidateCell(built.cell()), absl::OkStatus());
  v1::CellConfig other = built.cell();
  other.set_cell_id(32);
  EXPECT_TRUE(
      Refused(config::ValidateCell(other), kIllegal, ": cell_id is 32, but must be 0 to 31"));
  other.set_cell_id(31);
  std::vector<const v1::CellConfig*> cells = {&other};
  EXPECT_TRUE(
      Refused(config::ValidateUe(built.ues[0], cells), kIllegal, "serving_cells[0].cell_id is 0"));
  cells.push_back(&built.cell());
  EXPECT_EQ(config::ValidateUe(built.ues[0], cells), absl::OkStatus());
}

TEST(ValidateTest, AcceptsWhatTheBuilderNeverMakes) {
  const BuiltCell built = UplinkHeavyCell();
  for (const char* edits :
       {"$TDD=", "$INFO.ssb_pattern=SSB_PATTERN_CASE_B; $INFO.ssb_first_subcarrier=3035",
        "$TDD.pattern1={dl_ul_transmission_periodicity: 10 nrof_downlink_slots: 14}; "
        "$TDD.pattern2={dl_ul_transmission_periodicity: 10 nrof_uplink_slots: 9}",
        // The CSI-RS is in odd slots only, and the search space in even ones.
        "$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=1; "
        "$CSS[0].monitoring_slot_periodicity_and_offset.periodicity=2"}) {
    EXPECT_EQ(config::ValidateScheduler(Edited(built, edits).scheduler), absl::OkStatus()) << edits;
  }
  for (const char* edits :
       {"$CSI=; $DL=; $PUSCH=; $UL.srs_config=; $PUCCH.dl_data_to_ul_ack=",
        "$PUCCH.resource_to_add_mod_list[0].second_hop_prb=272",
        "$REPORT.csi_im_resources_for_interference=; $REPORT.report_quantity=2; "
        "$PUCCH.format2.max_code_rate=0.8"}) {
    EXPECT_EQ(Validate(Edited(built, edits)), absl::OkStatus()) << edits;
  }
}

}  // namespace
}  // namespace nrsched::test
