// A UE's rate matching, BWPs, timers and capabilities.

#include "gtest/gtest.h"
#include "scheduler/validation/convert.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kPdschFaults[] = {
    {"$PDSCH.vrb_to_prb_interleaver=2", kIllegal,
     "bundle_size_set1 is PRB_BUNDLE_SIZE_N4_WIDEBAND, but must be one without 4 RBs with a "
     "vrb_to_prb_interleaver of 2 (TS 38.214 5.1.2.3)"},
    {"$DL.pdsch_config.static_bundling.bundle_size=PRB_BUNDLE_SIZE_N4", kIllegal,
     "where rbg_size gives groups of 2"},
    {"$PDSCH.dynamic_bundling.bundle_size_set2=PRB_BUNDLE_SIZE_N2_WIDEBAND", kIllegal,
     "bundle_size_set2 is"},
    {"$PDSCH.minimum_scheduling_offset_k0=1", kIllegal, "a list of 3"},
    {"$PDSCH.minimum_scheduling_offset_k0[1]=4", kIllegal,
     "$PDSCH.minimum_scheduling_offset_k0[1] is 4, but must be 0 to 3"},
    // The default table reaches j + 3.
    {"$PUSCH.minimum_scheduling_offset_k2[0]=5", kIllegal,
     "$PUSCH.minimum_scheduling_offset_k2[0] is 5, but must be 0 to 4"},
    {"$PDSCH.p_zp_csi_rs_resource_set.zp_csi_rs_resource_id_list=2", kIllegal,
     "a resource with periodicity_and_offset"},
    {"$PDSCH.p_zp_csi_rs_resource_set.zp_csi_rs_resource_set_id=1", kIllegal,
     "is 1, but must be 0"},
    {"$PDSCH.sp_zp_csi_rs_resource_sets_to_add_mod_list=+", kIllegal,
     "an ID that no other entry has"},
    {"$PDSCH.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list[0].zp_csi_rs_resource_id_list=1",
     kIllegal, "a resource without periodicity_and_offset"},
    {"$PDSCH.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list[0].zp_csi_rs_resource_set_id=2",
     kIllegal, "the trigger of a single set has one bit"},
    {"$PDSCH.zp_csi_rs_resource_to_add_mod_list[2].resource_mapping.first_ofdm_symbol_in_time_"
     "domain=9",
     kIllegal, "that of an entry of the cell's"},
    {"$PDSCH.rate_match_pattern_to_add_mod_list[0].bitmaps.periodicity_and_pattern='10'", kIllegal,
     "an entry of the cell's rate_match_patterns"},
    {"$PDSCH.rate_match_pattern_to_add_mod_list[1].control_resource_set=2", kIllegal,
     "a CORESET within the BWP"},
    {"$PDSCH.rate_match_pattern_to_add_mod_list[1].control_resource_set=0", kNotDone,
     "in a cell with pdcch_config_sib1"},
    {"$SERVING.rate_match_pattern_to_add_mod_list[0].control_resource_set=1", kIllegal,
     "absent outside a pdsch_config"},
    {"$PDSCH.rate_match_pattern_group1.cell_level=0", kIllegal,
     "the serving cell's rate_match_pattern_to_add_mod_list"},
    {"$PDSCH.rate_match_pattern_group1={}", kIllegal, "rate_match_pattern_group1 is a list of 0"},
    {"$PDSCH.rate_match_pattern_group1=", kNotDone, "rate_match_pattern_group2 is present"},
    {"$SERVING.lte_crs_to_match_around.v_shift=2", kIllegal, "equal to the cell's"},
    {"$WIDE.bwp_dedicated.pdcch_config.control_resource_set_to_add_mod_list[0].frequency_domain_"
     "resources='000011111'",
     kNotDone, "CORESET 1 overlaps serving_cell_config_common.lte_crs_to_match_around"},
};

constexpr BadField kUplinkFaults[] = {
    {"$PUCCH.resource_to_add_mod_list[1].format3.nrof_prbs=7", kIllegal,
     "1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15 or 16"},
    {"$PUCCH.resource_to_add_mod_list[1].starting_prb=23", kIllegal, "is 23, but must be 0 to 22"},
    {"$PUCCH.format3=", kIllegal, "format3.max_code_rate is 0"},
    {"$PUCCH.format2.pi2_bpsk=true", kIllegal, "absent outside format3 and format4"},
    {"$PUCCH.format2.additional_dmrs=true", kIllegal, "absent outside format3 and format4"},
    {"$PUCCH.format3.simultaneous_harq_ack_csi=false; "
     "$PUCCH.format2.simultaneous_harq_ack_csi=true",
     kIllegal, "the same in format2, format3 and format4"},
    {"$SR.resource=1", kIllegal, "format 0 or 1"},
    {"$PUCCH.dl_data_to_ul_ack=2", kNotDone, "a list with a value twice"},
    {"$PUCCH.format3.simultaneous_harq_ack_csi=false; $PUCCH.resource_set_to_add_mod_list=; "
     "$PUCCH.resource_set_to_add_mod_list={resource_list: 0}",
     kIllegal, "gives the semi-static codebook 4 bits, but must be one whose codebook fits the 2"},
    {"$SR.periodicity_and_offset.offset=1; $PUCCH.resource_to_add_mod_list[0].second_hop_prb=9",
     kNotDone, "[0] is on resource elements of a PRACH occasion"},
    {"$SRS[0].periodic.offset=4", kNotDone,
     "$SRS[0] is on resource elements of a PUSCH occasion of msg_a_config_common"},
    // 1 + 14 * t_id for slot 1, and 14 * 80 * 8 * 2 more.
    {"rnti=15", kIllegal, "rnti is 15, but must be other than the RA-RNTIs"},
    {"physical_cell_group_config.mcs_c_rnti=17935", kIllegal, "mcs_c_rnti is 17935"},
};

constexpr BadField kBwpFaults[] = {
    {"capability.bwp_switching_delay=", kIllegal, "absent without capability.bwp_switching_delay"},
    {"$SERVING.default_downlink_bwp_id=2", kIllegal, "an entry of downlink_bwp_to_add_mod_list"},
    {"$SERVING.default_downlink_bwp_id=1", kNotDone, "is 1, and no BWP is wider"},
    {"$SERVING.downlink_bwp_to_add_mod_list=+; $WIDE.bwp_id=2; "
     "$WIDE.bwp_common.generic_parameters.nrof_rbs=52; $SERVING.first_active_downlink_bwp_id=2",
     kNotDone, "only the default BWP 0 or the widest, 1,"},
    {"$DL.pdcch_config=", kNotDone, "BWP 0 has only DCI format 1_0"},
    // The delay of type 2 is 3 slots.
    {"$PDSCH.pdsch_time_domain_allocation_list[1].k0=2", kIllegal,
     "has a k0 of at least capability.bwp_switching_delay, 3 slots"},
    {"$DL.pdsch_config.pdsch_time_domain_allocation_list={mapping_type: 1 start_symbol: 2 length: "
     "12}",
     kIllegal, "one of the 1 rows of BWP 1"},
    // K0 = 3 and K1 = 5.
    {"$SERVING.bwp_inactivity_timer=6", kNotDone, "covers the 8 slots"},
    // These are faults of the BWP that is not the first active.
    {"$WIDE.bwp_common.pdcch_config_common=", kIllegal, "a list with a common one"},
    {"$PDSCH.p_zp_csi_rs_resource_set=", kNotDone, "p_zp_csi_rs_resource_set covers"},
    {"$WIDE.bwp_common.pdcch_config_common.ra_search_space=1", kNotDone,
     "only that of the initial BWP"},
    {"$SERVING.uplink_config.uplink_bwp_to_add_mod_list[0].bwp_common.pucch_config_common={}",
     kNotDone, "only that of the initial BWP"},
};

constexpr BadField kTimerFaults[] = {
    {"$DRX.drx_long_cycle=60", kNotDone, "a cycle that divides 10240 ms"},
    {"$DRX.drx_start_offset=40", kIllegal, "is 40, but must be 0 to 39"},
    {"$DRX.drx_on_duration_timer=6; $DRX.drx_start_offset=30", kIllegal,
     "drx_on_duration_timer holds a monitoring occasion of BWP 0"},
    {"meas_gap_config.gap_offset=40", kIllegal, "is 40, but must be 0 to 39"},
    {"mac_cell_group_config.time_alignment_timer=1000", kIllegal,
     "500, 750, 1280, 1920, 2560, 5120 or 10240"},
};

// A symbol lasts 71 us, and a switch 13 us.
constexpr BadField kRedCapFaults[] = {
    {"capability.red_cap=", kIllegal, "half_duplex_fdd_type_a_red_cap is present"},
    {"capability.max_number_mimo_layers_pdsch=4", kIllegal,
     "is 4, but must be 1 to 2 (with capability.red_cap"},
    {"capability.max_number_mimo_layers_cb_pusch=2", kIllegal,
     "is 2, but must be 1 (with capability.red_cap"},
    {"$SRS[0].nrof_srs_ports=2", kIllegal, "nrof_srs_ports is 2, but must be 1"},
    {"$INFO.scs_specific_carrier.carrier_bandwidth=107; "
     "$WIDE.bwp_common.generic_parameters.nrof_rbs=107",
     kIllegal, "nrof_rbs is 107, but must be 1 to 106"},
    {"$SRS[0].resource_mapping.start_position=0", kIllegal,
     "$SRS[0] is too close to a search space"},
    {"$PUCCH.resource_to_add_mod_list[0].format1.starting_symbol_index=2", kIllegal,
     "too close to a search space"},
    {"cells[0].max_timing_advance_us=59", kIllegal, "too close to a search space"},
    {"$SR.periodicity_and_offset.offset=0", kIllegal, "too close to SSB 0"},
    {"$SRS[0].periodic.offset=5", kIllegal, "too close to a CSI-RS"},
};

TEST(ValidateUeTest, Pdsch) {
  ExpectRefusals(SharedSpectrumCell(), kPdschFaults);
  ExpectAccepted(SharedSpectrumCell(),
                 {"$SERVING.lte_crs_to_match_around=", "$PDSCH.rate_match_pattern_group2=",
                  "$PDSCH.rate_match_pattern_to_add_mod_list[0].bitmaps.resource_blocks='"
                  "000000000000000000000000000000111100'"});
}

TEST(ValidateUeTest, Uplink) {
  ExpectRefusals(SharedSpectrumCell(), kUplinkFaults);
  ExpectAccepted(SharedSpectrumCell(),
                 {"$SR.periodicity_and_offset.offset=1", "rnti=16", "$MSGA=; rnti=17935"});
}

TEST(ValidateUeTest, BwpSwitching) {
  ExpectRefusals(SharedSpectrumCell(), kBwpFaults);
  ExpectAccepted(
      SharedSpectrumCell(),
      {"$SERVING.first_active_downlink_bwp_id=1", "$SERVING.bwp_inactivity_timer=8",
       "$SERVING.bwp_inactivity_timer=; $PDSCH.p_zp_csi_rs_resource_set=",
       "capability.bwp_switching_delay=1; $PDSCH.pdsch_time_domain_allocation_list[1].k0=2"});
}

TEST(ValidateUeTest, LinkedBwpsAndRandomAccessInUnpairedSpectrum) {
  const BuiltCell good = Edited(Fr2Cell(),
                                "$SERVING.downlink_bwp_to_add_mod_list={bwp_id: 1 bwp_common "
                                "{generic_parameters {nrof_rbs: 30}}}");
  constexpr BadField kFaults[] = {
      {"capability.bwp_switching_delay=1; $SERVING.bwp_inactivity_timer=20; "
       "$SERVING.default_downlink_bwp_id=1",
       kIllegal, "which moves the UE to BWP 1"}};
  ExpectRefusals(good, kFaults);

  BuiltCell moved = Edited(good,
                           "$CSI=; $SERVING.first_active_downlink_bwp_id=1; "
                           "$SERVING.uplink_config.first_active_uplink_bwp_id=1; "
                           "$SERVING.uplink_config.uplink_bwp_to_add_mod_list={bwp_id: 1 "
                           "bwp_common {generic_parameters {nrof_rbs: 30}}}");
  v1::ServingCellConfig& serving = *moved.ues[0].mutable_serving_cells(0);
  *serving.mutable_uplink_config()->mutable_uplink_bwp_to_add_mod_list(0)->mutable_bwp_dedicated() =
      serving.uplink_config().initial_uplink_bwp();
  *serving.mutable_downlink_bwp_to_add_mod_list(0)
       ->mutable_bwp_common()
       ->mutable_pdcch_config_common()
       ->mutable_common_search_space_list() =
      config::InitialDownlinkBwp(moved.cell()).pdcch_config_common().common_search_space_list();
  constexpr BadField kOutside[] = {
      {"$PRACH.msg1_frequency_start=19", kNotDone,
       "active on RBs 0 to 29, but only a BWP that contains a PRACH occasion"}};
  ExpectRefusals(moved, kOutside);
}

TEST(ValidateUeTest, DrxAndGaps) {
  ExpectRefusals(SharedSpectrumCell(), kTimerFaults);
  ExpectAccepted(SharedSpectrumCell(), {"$DRX.drx_on_duration_timer=8; $DRX.drx_start_offset=30"});
}

TEST(ValidateUeTest, RedCap) {
  ExpectRefusals(SharedSpectrumCell(), kRedCapFaults);
  ExpectAccepted(SharedSpectrumCell(), {"cells[0].max_timing_advance_us=58",
                                        "capability.half_duplex_fdd_type_a_red_cap=false; "
                                        "$SRS[0].resource_mapping.start_position=0"});
}

}  // namespace
}  // namespace nrsched::test
