// A cell's common channels, reserved resources, beams and cyclic prefix.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kBroadcastFaults[] = {
    {"$SIB1=", kIllegal,
     "system_information is present, but must be absent without pdcch_config_sib1"},
    {"$SIB1=; cells[0].system_information=", kIllegal, "si_scheduling_info is present"},
    {"cells[0].system_information=", kIllegal, "system_information is absent"},
    {"$SIB1.control_resource_set_zero=0", kIllegal,
     "is 0, which with ssb_first_subcarrier gives RBs 2 to 25 with duration 2, but must be one "
     "that gives pdcch_config_common.control_resource_set_zero, RBs 0 to 23 with duration 2"},
    {"$SIB1.control_resource_set_zero=15", kIllegal, "a row of Table 13-1 that is not reserved"},
    {"$SIB1.wide_channel_band=true", kIllegal, "false unless subcarrier_spacing is 30"},
    {"$SIB1.search_space_zero=11", kNotDone,
     "the PDCCH of SSB 0 on symbols 2 to 3 of slots 0 to 1"},
    {"$SIB1.search_space_zero=10", kNotDone,
     "search_space_zero is monitored where CORESET 0 overlaps SSB 0"},
    {"cells[0].system_information.sib1_bytes=373", kIllegal, "is 373, but must be 1 to 372"},
    {"cells[0].system_information.si_message_bytes=9", kIllegal,
     "a list of 3, but must be a list of 2"},
    {"$SI.si_window_length=160", kIllegal,
     "si_periodicity is 8, but must be long enough for 1 times the si_window_length of 160"},
    {"$SI.si_window_length=80", kIllegal,
     "scheduling_info_list[1] is in the window of scheduling_info_list[0]"},
    {"$CSS[0].monitoring_slot_periodicity_and_offset.periodicity=20", kIllegal,
     "si_window_length is 20, which gives SSB 1 no usable occasion in slots 0 to 19"},
    {"$BWP.pdcch_config_common.search_space_other_system_information=", kIllegal,
     "with si_scheduling_info"},
    {"$BWP.pdcch_config_common.paging_search_space=2", kIllegal,
     "an entry of common_search_space_list"},
    {"$BWP.pdcch_config_common.paging_search_space=", kIllegal, "paging_search_space is absent"},
    {"$PCCH=", kIllegal, "paging_search_space is present, but must be absent without pcch_config"},
    {"$PCCH.paging_frame_offset=2", kIllegal, "is 2, but must be 0 to 1"},
    {"$PCCH.ns=4", kIllegal, "is a list of 2, but must be a list of 4"},
    {"$PCCH.first_pdcch_monitoring_occasion_of_po[1]=280", kIllegal,
     "is 280, but must be 0 to 279"},
    {"$SI.si_window_length=40; $CSS[0].monitoring_slot_periodicity_and_offset.periodicity=20; "
     "$PCCH.first_pdcch_monitoring_occasion_of_po[1]=64",
     kNotDone, "occasion 1 of frame 1 has SSB 0 a default_paging_cycle or more later"},
    {"$COMMON.downlink_config_common.bcch_config.modification_period_coeff=16", kNotDone,
     "is 16 with a default_paging_cycle of 128"},
};

constexpr BadField kAccessFaults[] = {
    {"$PRACH=", kIllegal,
     "ssb_per_rach_occasion is present, but must be absent without rach_config_generic"},
    {"$RACH=", kNotDone, "msg_a_config_common is present"},
    {"$ACCESS.pucch_config_common=", kIllegal, "pucch_config_common is absent"},
    {"$BWP.pdcch_config_common.ra_search_space=", kIllegal, "ra_search_space is absent"},
    {"$PRACH.prach_configuration_index=256", kIllegal, "is 256, but must be 0 to 255"},
    {"$PRACH.prach_configuration_index=87", kIllegal, "msg1_subcarrier_spacing is absent"},
    {"$RACH.msg1_subcarrier_spacing=15", kIllegal, "absent with the long preamble"},
    {"$PRACH.msg1_fdm=4", kIllegal,
     "is 4 with an msg1_fdm of 4 times 6 RBs, but must be within the initial BWP's 24"},
    {"$PRACH.ra_response_window=20", kIllegal, "is 20, but must be 1 to 10 (10 ms"},
    // One occasion in 160 ms, for two blocks.
    {"$PRACH.prach_configuration_index=0", kIllegal, "one with enough valid occasions in 160 ms"},
    {"$RACH.cb_preambles_per_ssb=30", kIllegal, "a multiple of 4"},
    {"$RACH.ssb_per_rach_occasion=4", kIllegal, "cb_preambles_per_ssb is 32, but must be 1 to 16"},
    {"$RACH.ssb_per_rach_occasion=2; $RACH.total_number_of_ra_preambles=63", kIllegal,
     "a multiple of ssb_per_rach_occasion"},
    {"$RACH.cb_preambles_per_ssb=60", kIllegal,
     "is 8, but must be at most the 4 that cb_preambles_per_ssb leaves"},
    {"$MSGA.msg_b_response_window=80", kIllegal, "is 80, but must be 1 to 40"},
    {"$PO.start_symbol=1; $PO.length=8", kIllegal, "TS 38.214 Table 6.1.2.1-1"},
    {"$PO.msg_a_dmrs_additional_position=2", kIllegal, "is 2, but must be 0, 1 or 3"},
    {"$PO.msg_a_dmrs_additional_position=3; $COMMON.dmrs_type_a_position=3", kIllegal,
     "with dmrs_type_a_position 3"},
    {"$PO.nrof_prbs_per_msg_a_po=7; $MSGA.msg_a_transform_precoder=true", kIllegal,
     "TS 38.211 6.3.1.4"},
    {"$PO.frequency_start_msg_a_pusch=20", kIllegal, "occasions reach RB 24"},
    {"$PO.frequency_start_msg_a_pusch=9; $PO.msg_a_pusch_time_domain_offset=10", kNotDone,
     "msg_a_pusch_time_domain_offset is 10 with prach_configuration_index 16"},
    // A preamble in every slot, over the whole BWP.
    {"$MSGA=; $PRACH={prach_configuration_index: 27 msg1_fdm: 4 ra_response_window: 10}", kIllegal,
     "pucch_resource_common is 11, but must be a set with a resource that some slot has"},
    {"$ACCESS.generic_parameters.nrof_rbs=7; $MSGA=; $PRACH.msg1_frequency_start=0", kIllegal,
     "a set that fits the initial BWP's 7 RBs"},
};

constexpr BadField kReservedFaults[] = {
    {"$BITMAPS.symbols_in_resource_block='0000011'", kIllegal, "14 or 28 bits"},
    {"$BITMAPS.periodicity_and_pattern='011'", kIllegal, "2, 4, 5, 8, 10, 20 or 40 bits"},
    {"$BITMAPS.periodicity_and_pattern='00'", kIllegal, "$BITMAPS is empty"},
    {"cells[0].rate_match_patterns[1].bitmaps.periodicity_and_pattern='10000000'", kIllegal,
     "which lasts 16 slots, but must be a divisor of 40 ms"},
    {"cells[0].rate_match_patterns[0].control_resource_set=0", kIllegal,
     "absent outside a pdsch_config"},
    {"$BITMAPS.resource_blocks='001'; $BITMAPS.periodicity_and_pattern='10'", kNotDone,
     "cells[0].rate_match_patterns[0] is on resource elements of SSB 0"},
    {"$BITMAPS.resource_blocks='1'; $BITMAPS.symbols_in_resource_block='01000000000000'", kNotDone,
     "$CSS[0] is monitored where CORESET 0 overlaps rate_match_patterns[0]"},
    {"$BITMAPS.symbols_in_resource_block='00000000000010'", kNotDone,
     "$NZP is on resource elements of rate_match_patterns[0]"},
    {"$COMMON.lte_crs_to_match_around.carrier_freq_dl=500", kNotDone,
     "lte_crs_to_match_around is on resource elements of SSB 0"},
    {"$COMMON.lte_crs_to_match_around.carrier_freq_dl=1600", kIllegal,
     "an LTE carrier that overlaps the cell's"},
    {"$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=11", kNotDone,
     "$NZP is on resource elements of serving_cell_config_common.lte_crs_to_match_around"},
    {"$NZP.ssb_index=2", kIllegal,
     "ssb_index is 2, but must be a block of ssb_positions_in_burst, \"1100\""},
    {"$NZP.power_control_offset_ss=1", kIllegal, "must be -3, 0, 3 or 6"},
};

constexpr BadField kFr2Faults[] = {
    {"$TDD=", kNotDone, "only unpaired spectrum from 120 kHz on"},
    {"$INFO.scs_specific_carrier.carrier_bandwidth=265", kIllegal, "must be 1 to 264"},
    {"$COMMON.ssb_positions_in_burst='11000000'", kIllegal, "must be 64 bits"},
    {"$INFO.ssb_pattern=SSB_PATTERN_CASE_B", kIllegal, "must be SSB_PATTERN_CASE_D"},
    {"$COMMON.lte_crs_to_match_around={}", kIllegal, "absent unless subcarrier_spacing is 15"},
    {"$SIB1.control_resource_set_zero=4", kNotDone, "multiplexing pattern 1"},
    {"$SIB1.search_space_zero=14", kIllegal, "that is not reserved"},
    // Block 3 is monitored in slots 3 and 4.
    {"$COMMON.ssb_positions_in_burst='"
     "1001000000000000000000000000000000000000000000000000000000000000'",
     kIllegal,
     "the PDCCH of SSB 3 on symbols 0 to 1 of slots 3 to 4, but must be clear of the uplink "
     "symbols"},
    // Above the blocks, in the symbols of block 1.
    {"$NZP.periodicity_and_offset.offset=0; "
     "$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=9; "
     "$NZP.resource_mapping.freq_band.starting_rb=24",
     kNotDone, "$NZP is on the beam of SSB 0 in a symbol where SSB 1 is on that of SSB 1"},
    {"cells[0].nzp_csi_rs_resources=+; $NZP.nzp_csi_rs_resource_id=1; $NZP.ssb_index=1; "
     "$NZP.resource_mapping.frequency_domain_allocation='000010'",
     kNotDone,
     "[1] is on the beam of SSB 0 in a symbol where nzp_csi_rs_resources[0] is on that of SSB 1"},
    // The only row reaches into block 1, in the slot where block 0 is paged.
    {"$SI.si_window_length=10; "
     "$BWP.pdsch_config_common.pdsch_time_domain_allocation_list={mapping_type: 1 start_symbol: 2 "
     "length: 7}",
     kNotDone, "occasion 0 of frame 0 has SSB 0 in slot 0"},
    {"$PCCH.ns=2; $PCCH.first_pdcch_monitoring_occasion_of_po=4; "
     "$PCCH.first_pdcch_monitoring_occasion_of_po=5",
     kNotDone, "occasion 1 of frame 0 has SSB 0 in slot 6"},
    {"$RACH.msg1_subcarrier_spacing=60", kNotDone, "only 120 in FR2"},
    {"$PRACH.msg1_fdm=2", kNotDone,
     "ssb_per_rach_occasion is 1, which with an msg1_fdm of 2 puts SSBs 0 and 1 in the same "
     "symbols"},
    // Six occasions in a slot share one MsgA slot.
    {"$PRACH.prach_configuration_index=0", kNotDone,
     "msg_a_pusch_resource_group_a is on the beam of SSB 0"},
    {"$PO.msg_a_pusch_time_domain_offset=20; $PO.frequency_start_msg_a_pusch=30", kNotDone,
     "where a PRACH occasion of rach_config_generic is on that of SSB 1"},
    {"$PO.msg_a_pusch_time_domain_offset=4", kNotDone, "lies in uplink symbols"},
    // From the only slot of the window, slot 20, this row leads to slot 20 + 1 + 6.
    {"$PRACH.ra_response_window=1; "
     "$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={k2: 1 mapping_type: 1 length: "
     "14}",
     kIllegal, "ra_response_window is 1, but must be long enough for a response"},
    {"cells[0].rate_match_patterns={bitmaps {resource_blocks: '00001' symbols_in_resource_block: "
     "'00010000000000' periodicity_and_pattern: '00001'}}",
     kNotDone, "$PRACH is on resource elements of rate_match_patterns[0]"},
    {"cells[0].rate_match_patterns={bitmaps {resource_blocks: '00000000001' "
     "symbols_in_resource_block: '00000000000001'}}",
     kNotDone, "msg_a_pusch_resource_group_a is on resource elements of rate_match_patterns[0]"},
    {"$SERVING.ssb_index=", kIllegal, "ssb_index is absent"},
    {"$SERVING.ssb_index=1", kNotDone,
     "on the beam of SSB 0, but only a CSI-RS on that of the UE's ssb_index, 1"},
    {"$SR.periodicity_and_offset.periodicity=20", kIllegal,
     "1, 2, 4, 5, 8, 10, 16, 40, 80, 160, 320 or 640"},
    {"$SR.periodicity_and_offset.offset=39", kNotDone,
     "is on the beam of SSB 0 in a symbol where a PRACH occasion"},
    {"$REPORT.periodic.report_slot_config.offset=4", kNotDone,
     "$REPORT.periodic is on the beam of SSB 0 in a symbol where a PUSCH occasion of "
     "msg_a_config_common"},
    {"$REPORT.periodic.report_slot_config.offset=9", kIllegal, "a second long PUCCH in a slot"},
    {"$PUCCH.resource_to_add_mod_list[1].format4.occ_length=2", kIllegal,
     "occ_index is 3, but must be 0 to 1"},
    // 6 symbols of 24 bits, shared by four, at 0.08.
    {"$PUCCH.format4.max_code_rate=0.08", kIllegal, "which holds 2 bits"},
    {"capability.red_cap=RED_CAP_R18", kIllegal, "TS 38.306 4.2.22.1"},
    {"capability.red_cap=RED_CAP_R17; capability.half_duplex_fdd_type_a_red_cap=true", kIllegal,
     "absent in a cell with tdd_ul_dl_configuration_common"},
    {"$DRX={drx_on_duration_timer: 1 drx_long_cycle: 10 drx_start_offset: 4}; "
     "$CSS[0].monitoring_slot_periodicity_and_offset.periodicity=40; $CSS[0].duration=8",
     kIllegal, "drx_start_offset is 4"},
};

constexpr BadField kExtendedPrefixFaults[] = {
    {"$ACCESS.generic_parameters.extended_cyclic_prefix=false", kNotDone,
     "the extended_cyclic_prefix of initial_downlink_bwp"},
    {"$INFO.scs_specific_carrier.subcarrier_spacing=30; "
     "$COMMON.uplink_config_common.frequency_info_ul.scs_specific_carrier.subcarrier_spacing=30",
     kIllegal, "false unless subcarrier_spacing is 60"},
    {"$TDD.pattern1={dl_ul_transmission_periodicity: 5}", kNotDone,
     "the normal one with tdd_ul_dl_configuration_common"},
    {"$ACCESS.pucch_config_common={}", kNotDone, "without common channels"},
    {"$BWP.pdsch_config_common.pdsch_time_domain_allocation_list={mapping_type: 1 start_symbol: 2 "
     "length: 11}",
     kIllegal, "length is 11, but must be 1 to 10"},
    {"$BWP.pdsch_config_common.pdsch_time_domain_allocation_list={mapping_type: 2 start_symbol: 2 "
     "length: 7}",
     kIllegal, "2, 4 or 6 symbols"},
    {"$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={mapping_type: 1 length: 14}",
     kIllegal, "length is 14, but must be 1 to 12"},
    {"cells[0].zp_csi_rs_resources={resource_mapping {nrof_ports: 2 cdm_type: 2 density: 3 "
     "frequency_domain_allocation: '000001' first_ofdm_symbol_in_time_domain: 12 freq_band "
     "{nrof_rbs: 52}}}",
     kIllegal, "is 12, but must be 0 to 11"},
    {"$PUCCH.resource_to_add_mod_list[0].format1.starting_symbol_index=1", kIllegal,
     "is 1, but must be 0"},
    {"$SRS[0].resource_mapping.start_position=12", kIllegal, "is 12, but must be 0 to 11"},
    {"starts_in_fallback=true", kIllegal, "false in a cell without pucch_config_common"},
    {"starts_in_fallback=true; $CSS=", kIllegal, "has no common_search_space_list"},
    {"capability.red_cap=RED_CAP_R17", kNotDone,
     "an initial BWP of 51 RBs, but only a RedCap UE on initial BWPs of up to 24"},
};

TEST(ValidateCellTest, SystemInformationAndPaging) {
  ExpectRefusals(SharedSpectrumCell(), kBroadcastFaults);
}

TEST(ValidateCellTest, RandomAccess) {
  ExpectRefusals(SharedSpectrumCell(), kAccessFaults);
  ExpectAccepted(SharedSpectrumCell(),
                 {// The PRACH takes the common PUCCH's lower edge, but only in one slot of ten.
                  "$PRACH.msg1_frequency_start=0",
                  // A timer needs no random access, nor does the fallback state.
                  "$RACH=; $MSGA=", "$PO.frequency_start_msg_a_pusch=9",
                  "$PRACH.prach_configuration_index=0; $RACH.ssb_per_rach_occasion=2; "
                  "$RACH.cb_preambles_per_ssb=24"});
}

TEST(ValidateCellTest, ReservedResources) { ExpectRefusals(SharedSpectrumCell(), kReservedFaults); }

TEST(ValidateCellTest, Fr2) {
  ExpectRefusals(Fr2Cell(), kFr2Faults);
  ExpectAccepted(
      Fr2Cell(),
      {"$SR.periodicity_and_offset.offset=19", "$PRACH.msg1_fdm=2; $RACH.ssb_per_rach_occasion=0.5",
       "capability.red_cap=RED_CAP_R17",
       // A CSI-RS of another beam, which the UE only has to rate-match around.
       "$CSI.csi_report_config_to_add_mod_list=; $SERVING.ssb_index=1",
       // The last block is in slot 37.
       "$COMMON.ssb_positions_in_burst='"
       "1000000000000000000000000000000000000000000000000000000000000001'; $SIB1=; "
       "$COMMON.si_scheduling_info=; cells[0].system_information=; $PCCH=; "
       "$BWP.pdcch_config_common.paging_search_space=; $SR.periodicity_and_offset.offset=19",
       // Two periods that add up to 20 ms.
       "$TDD.pattern1={dl_ul_transmission_periodicity: 10 nrof_downlink_slots: 60 "
       "nrof_uplink_slots: 19}; "
       "$TDD.pattern2={dl_ul_transmission_periodicity: 10 nrof_downlink_slots: 60 "
       "nrof_uplink_slots: 19}; "
       "$MSGA=; $CSI=; $NZP.periodicity_and_offset.periodicity=80; "
       "$PUCCH.scheduling_request_resource_to_add_mod_list="});
}

TEST(ValidateCellTest, ExtendedCyclicPrefix) {
  ExpectRefusals(ExtendedPrefixCell(), kExtendedPrefixFaults);
}

}  // namespace
}  // namespace nrsched::test
