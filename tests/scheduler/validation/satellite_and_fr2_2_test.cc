// Satellite cells, and those of 480 and 960 kHz.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kSatelliteFaults[] = {
    {"cells[0].max_timing_advance_us=30001", kIllegal,
     "max_timing_advance_us is 30001, but must be 0 to 30000 (within "
     "ntn_config.cell_specific_koffset"},
    {"$COMMON.ntn_config=", kIllegal, "max_timing_advance_us is 26000, but must be 0 to 2024"},
    {"$COMMON.ntn_config={}", kIllegal, "1 to 1023"},
    {"$TDD={}", kNotDone, "a satellite cell of FR1 without tdd_ul_dl_configuration_common"},
    {"$PUCCH.dl_data_to_ul_ack=32", kIllegal, "0 to 31"},
    {"$PUCCH.dl_data_to_ul_ack=15", kIllegal, "16 to 31 (like the first value"},
    {"$HARQDL.downlink_harq_feedback_disabled='1111111111111111'", kNotDone,
     "feedback for one of the first 16"},
    {"$HARQDL.nrof_harq_processes_for_pdsch=16", kIllegal,
     "0 past the 16 of nrof_harq_processes_for_pdsch"},
    {"mac_cell_group_config.drx_config={drx_on_duration_timer: 10 drx_long_cycle: 40}", kNotDone,
     "drx_config is present with ntn_config"},
    {"meas_gap_config={mgl: 6 mgrp: 40}", kNotDone, "meas_gap_config is present with ntn_config"},
    {"$DOWN.pdsch_aggregation_factor=; "
     "$GROUP.pdsch_harq_ack_codebook=PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC",
     kNotDone, "semi-static with ntn_config"},
    {"$SPS={periodicity: 20 nrof_harq_processes: 1}", kNotDone,
     "downlink_harq_feedback_disabled is present with sps_config_to_add_mod_list"},
    // 4 * (62 + 64).
    {"$COMMON.ntn_config.cell_specific_koffset=62; mac_cell_group_config.time_alignment_timer=500",
     kNotDone, "time_alignment_timer is 500, but only a timer of at least 504 slots"},
    {"$COMMON.ntn_config.cell_specific_koffset=62; "
     "$COMMON.uplink_config_common.time_alignment_timer_common=500",
     kNotDone, "time_alignment_timer_common is 500"},
};

constexpr const char* kTo960Khz =
    "$INFO.scs_specific_carrier.subcarrier_spacing=960; "
    "$COMMON.uplink_config_common.frequency_info_ul.scs_specific_carrier.subcarrier_spacing=960; "
    "$INFO.ssb_pattern=SSB_PATTERN_CASE_G; $TDD.pattern1.nrof_downlink_slots=36; "
    "$CSS[0].monitoring_slot_periodicity_and_offset.periodicity=8; "
    "$USS.monitoring_slot_periodicity_and_offset.periodicity=8; "
    "$USS.monitoring_slots_within_slot_group='01000000'";

constexpr BadField k480KhzFaults[] = {
    {"$INFO.scs_specific_carrier.carrier_bandwidth=249", kIllegal,
     "1 to 248 (TS 38.104 Table 5.3.2-3)"},
    {"$INFO.ssb_pattern=SSB_PATTERN_CASE_D", kIllegal, "must be SSB_PATTERN_CASE_F"},
    {"$SIB1={}", kNotDone,
     "pdcch_config_sib1 is present, but only a subcarrier_spacing of 480 or 960 without"},
    {"$PCCH={}", kNotDone, "pcch_config is present"},
    {"$PRACH={}", kNotDone, "rach_config_generic is present"},
    {"$USS.monitoring_slots_within_slot_group=", kIllegal, "4 or 8 bits, of which one is 1"},
    {"$USS.monitoring_slots_within_slot_group='0110'", kNotDone, "one slot of a group"},
    {"$USS.monitoring_slots_within_slot_group='0010'", kIllegal,
     "slot 2 of every 4, but must be slot 1 like that of search_space_id 1"},
    {"$USS.monitoring_slots_within_slot_group='01000000'", kIllegal,
     "periodicity is 4, but must be a multiple of the 8 slots of "
     "monitoring_slots_within_slot_group"},
    {"$USS.monitoring_slot_periodicity_and_offset.offset=1", kIllegal,
     "offset is 1, but must be a multiple of the 4"},
    {"$USS.duration=2", kIllegal, "duration is 2, but must be a multiple of the 4"},
    {"$USS.monitoring_slot_periodicity_and_offset.periodicity=16; $USS.duration=8", kNotDone,
     "only one group"},
    {"$USS.monitoring_symbols_within_slot='001'", kNotDone, "within symbols 0 to 2"},
    {"$CSS[0].nrof_candidates={aggregation_level1: 8 aggregation_level2: 8 aggregation_level4: 8}; "
     "$CORESET.frequency_domain_resources='1111111111'",
     kIllegal, "at most 20 on 32"},
    {"$CORESET.tci_present_in_dci=true", kNotDone, "that of a dedicated CORESET"},
    {"$PUCCH.dl_data_to_ul_ack=128", kIllegal, "0 to 127"},
    {"$PUCCH.dl_data_to_ul_ack_dci_1_2=16", kNotDone, "a K1 of up to 15"},
    {"$PUCCH.scheduling_request_resource_to_add_mod_list={periodicity_and_offset {periodicity: "
     "20}}",
     kIllegal, "16, 40, 80, 160, 320, 640, 1280 or 2560"},
    {"$HARQUL.code_block_group_transmission={max_code_block_groups_per_transport_block: 2}",
     kIllegal, "absent with a subcarrier_spacing of 480 or 960"},
    {"capability.pusch_processing_type2=true; $HARQUL.processing_type2_enabled=true", kIllegal,
     "false with a subcarrier_spacing above 60"},
    {"$PUSCH.dmrs_bundling_pusch_config={pusch_time_domain_window_length: 2}", kIllegal,
     "absent with a subcarrier_spacing of 480 or 960"},
    {"$LIST02={length: 2 number_of_repetitions: 2}; "
     "$PUSCH.pusch_rep_type_indicator_dci_0_2=PUSCH_REP_TYPE_B",
     kNotDone, "Type A with a subcarrier_spacing of 480 or 960"},
    {"capability.red_cap=RED_CAP_R17", kIllegal,
     "red_cap is present, but must be absent with a subcarrier_spacing"},
    {"$MULTIDOWN=; $GROUP.pdsch_harq_ack_codebook=PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC", kNotDone,
     "semi-static with a subcarrier_spacing of 480 or 960"},
    {"$COMMON.ssb_positions_in_burst='"
     "1100000000000000000000000000000000000000000000000000000000000000'; $SERVING.ssb_index=0; "
     "$SPS={periodicity: 20 nrof_harq_processes: 1}",
     kNotDone, "$SPS is present with several blocks of ssb_positions_in_burst in FR2"},
};

constexpr BadField k960KhzFaults[] = {
    {"$INFO.scs_specific_carrier.carrier_bandwidth=149", kIllegal, "1 to 148"},
    {"$PUCCH.scheduling_request_resource_to_add_mod_list={periodicity_and_offset {periodicity: "
     "5120}}",
     kNotDone, "one of up to 2560"},
    {"$TDD.pattern1.dl_ul_transmission_periodicity=10", kIllegal, "4 or 5"},
    {"$CSS[0].monitoring_slot_periodicity_and_offset.periodicity=4", kNotDone, "a multiple of 8"},
    {"$USS.monitoring_slots_within_slot_group='00000100'", kIllegal, "slot 5 of every 8"},
};

TEST(ValidateSatelliteTest, KoffsetBoundsTheTimingAdvanceAndWidensK1) {
  ExpectRefusals(SatelliteCell(), kSatelliteFaults);
  ExpectAccepted(
      SatelliteCell(),
      {"cells[0].max_timing_advance_us=1023000; $COMMON.ntn_config.cell_specific_koffset=1023",
       "$PUCCH.dl_data_to_ul_ack=; $PUCCH.dl_data_to_ul_ack=15",
       "$COMMON.ntn_config.cell_specific_koffset=61; "
       "mac_cell_group_config.time_alignment_timer=500",
       "$HARQDL.downlink_harq_feedback_disabled='111111111111111'"});
}

TEST(ValidateFr2Part2Test, MonitorsOneSlotOfEachGroup) {
  ExpectRefusals(Fr2Part2Cell(), k480KhzFaults);
  ExpectRefusals(Edited(Fr2Part2Cell(), kTo960Khz), k960KhzFaults);
  ExpectAccepted(Fr2Part2Cell(),
                 {"$USS.monitoring_slot_periodicity_and_offset.periodicity=32; $USS.duration=8; "
                  "$USS.monitoring_slots_within_slot_group='00000100'",
                  "$GROUP.cs_rnti=2; $SPS={periodicity: 640 nrof_harq_processes: 1}"});
  EXPECT_TRUE(
      Refused(Validate(Edited(SatelliteCell(), "$USS.monitoring_slots_within_slot_group='1000'")),
              kIllegal, "absent unless subcarrier_spacing is 480 or 960"));
}

}  // namespace
}  // namespace nrsched::test
