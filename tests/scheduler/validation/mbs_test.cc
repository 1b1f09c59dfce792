// Broadcast and multicast.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

TEST(ValidateMbsTest, Broadcast) {
  const BadField faults[] = {
      {"$MBS=", kIllegal,
       "search_space_mcch is present, but must be absent without mbs_broadcast_config"},
      {"$SIB1=; $COMMON.si_scheduling_info=; cells[0].system_information=", kIllegal,
       "$MBS is present, but must be absent without pdcch_config_sib1"},
      {"$BWP.pdcch_config_common.search_space_mcch=", kIllegal, "search_space_mcch is absent"},
      {"$BWP.pdcch_config_common.search_space_mtch=1", kIllegal,
       "a search space of SEARCH_SPACE_TYPE_BROADCAST"},
      {"$BWP.pdcch_config_common.paging_search_space=8", kIllegal,
       "a search space of SEARCH_SPACE_TYPE_COMMON"},
      {"$CSS=+; $CSS[2].search_space_id=9", kIllegal,
       "unless search_space_mcch or search_space_mtch names"},
      {"$USS.search_space_type=SEARCH_SPACE_TYPE_BROADCAST", kNotDone,
       "such a search space in common_search_space_list"},
      {"$MBS.mcch_config.mcch_repetition_period=3", kIllegal, "mcch_repetition_period is 3"},
      {"$MBS.mcch_config.mcch_offset=4", kIllegal, "must be 0 to 3"},
      {"$MBS.mcch_config.mcch_window_start_slot=10", kIllegal, "must be 0 to 9"},
      {"$MBS.mcch_config.mcch_window_duration=80", kIllegal, "must be 2 to 40"},
      {"$CSS[1].monitoring_slot_periodicity_and_offset.periodicity=2", kIllegal,
       "mcch_window_duration is one that gives SSB 1 no usable occasion in slots 39 to 40"},
      {"$MBS.mcch_bytes=373", kIllegal, "must be 1 to 372"},
      {"$MBS.location_and_bandwidth_broadcast.nrof_rbs=23", kIllegal,
       "nrof_rbs is 23, but must be 24 to 106"},
      {"$MBS.location_and_bandwidth_broadcast.nrof_rbs=50", kNotDone, "only the initial BWP"},
      {"$MBS.pdsch_config_mcch.mcs_table=MCS_TABLE_QAM1024", kIllegal,
       "mcs_table is MCS_TABLE_QAM1024"},
      {"$MBS.pdsch_config_mcch.x_overhead=5", kIllegal, "x_overhead is 5"},
      {"$MBS.pdsch_config_mtch.rate_match_pattern_to_add_mod_list[0].bitmaps.resource_blocks='1'",
       kIllegal, "unknown to the cell"},
      {"$MBS.mbs_session_info_list[1].g_rnti=50000", kIllegal,
       "mbs_session_info_list[1].g_rnti is 50000"},
      {"$MBS.mbs_session_info_list[1].g_rnti=15", kIllegal, "other than the RA-RNTIs"},
      {"$MBS.mbs_session_info_list[1].logical_channel_identity=0", kIllegal, "must be 1 to 32"},
      {"$MBS.mtch_ssb_mapping_window=", kNotDone, "mtch_ssb_mapping_window is absent"},
      {"$MBS.mtch_ssb_mapping_window.periodicity=40", kIllegal, "periodicity is 40"},
      {"$CSS=+; $CSS[2].search_space_id=9; "
       "$CSS[2].monitoring_slot_periodicity_and_offset.periodicity=20; "
       "$BWP.pdcch_config_common.search_space_mtch=9",
       kIllegal, "mtch_ssb_mapping_window is one that gives SSB 1"},
  };
  ExpectRefusals(BroadcastCell(), faults);
  ExpectAccepted(BroadcastCell(),
                 {"$MBS.location_and_bandwidth_broadcast=; $MBS.pdsch_config_mtch=; "
                  "$BWP.pdcch_config_common.search_space_mtch="});
}

TEST(ValidateMbsTest, GroupsAndTheirBearers) {
  const BadField faults[] = {
      {"capability.multicast=", kIllegal, "without capability.multicast.dynamic_multicast"},
      {"capability.multicast={dynamic_multicast: true}", kIllegal,
       "without capability.multicast.ack_nack_feedback_for_multicast"},
      {"capability.multicast.sps_multicast=false", kIllegal,
       "without capability.multicast.sps_multicast"},
      {"$MEMBER=+; $MEMBER=+; $MEMBER=+", kNotDone, "$MEMBER is a list of 5"},
      {"$MEMBER[0].g_rnti=700", kIllegal, "$MEMBER[0].g_rnti is 700"},
      {"$MEMBER[1].g_cs_rnti=900", kIllegal, "$MEMBER[1].g_cs_rnti is 900"},
      {"$MEMBER[1].pdsch_aggregation_factor=3", kIllegal, "must be 2, 4 or 8"},
      {"$MEMBER[1].harq_feedback_enabled=true", kNotDone, "feedback for one of a UE's groups"},
      {"$MEMBER[1].sps_config_index=2", kIllegal,
       "that of an entry of sps_config_multicast_to_add_mod_list"},
      {"$MEMBER[0].sps_config_index=3", kIllegal, "absent without g_cs_rnti"},
      {"$MEMBER[0].sps_config_index=3; $MEMBER[0].g_cs_rnti=903", kNotDone,
       "one that no other group has"},
      {"$BEARERS[2].multicast_rlc_bearer_config.g_rnti=902", kIllegal,
       "multicast_rlc_bearer_config.g_rnti is 902"},
      {"$BEARERS[2].multicast_rlc_bearer_config.is_ptm_entity=true", kNotDone,
       "one bearer of a group for each value"},
      {"$BEARERS[0].multicast_rlc_bearer_config.is_ptm_entity=false", kIllegal,
       "a multicast_rlc_bearer_config with is_ptm_entity"},
      {"$BEARERS[0].qos.uplink={}", kIllegal, "qos.uplink is present"},
  };
  ExpectRefusals(MulticastCell(), faults);
}

// TS 38.212 7.3.1.5.3 gives format 4_2 11 + 4 + 5 + 1 + 2 + 4 + 2 + 3 + 1 + 4 + 1 bits here.
TEST(ValidateMbsTest, TheCommonFrequencyResource) {
  const BadField faults[] = {
      {"$CFR=", kIllegal, "cfr_config_multicast is absent"},
      {"$MEMBER=", kIllegal, "cfr_config_multicast is present"},
      {"$CFR.location_and_bandwidth_multicast.nrof_rbs=52", kIllegal, "must be 1 to 51"},
      {"$CFR.location_and_bandwidth_multicast.nrof_rbs=47", kIllegal,
       "a CORESET within location_and_bandwidth_multicast"},
      {"$CFR.pdcch_config_multicast=", kNotDone, "only one search space"},
      {"$CFR.pdcch_config_multicast.control_resource_set_to_add_mod_list={}", kNotDone,
       "a CORESET of the BWP"},
      {"$CFR.pdcch_config_multicast.$LIST[0].search_space_id=2", kIllegal,
       "an ID that no other entry has"},
      {"$CFR.pdcch_config_multicast.$LIST[0].control_resource_set_id=2", kIllegal,
       "the ID of a CORESET within the BWP"},
      {"$CFR.pdcch_config_multicast.$LIST[0].search_space_type=SEARCH_SPACE_TYPE_COMMON", kIllegal,
       "search_space_type is SEARCH_SPACE_TYPE_COMMON"},
      {"$USS.search_space_type=SEARCH_SPACE_TYPE_MULTICAST", kIllegal,
       "search_space_type is SEARCH_SPACE_TYPE_MULTICAST"},
      {"capability.multicast.dynamic_multicast_dci_format4_2=false", kIllegal,
       "dynamic_multicast_dci_format4_2"},
      {"$CFR.pdcch_config_multicast.$LIST[0].search_space_type=SEARCH_SPACE_TYPE_MULTICAST_"
       "FALLBACK",
       kIllegal, "size_dci_4_2 is present"},
      {"$CFR.pdsch_config_multicast.size_dci_4_2=141", kIllegal, "must be 20 to 140"},
      {"$CFR.pdsch_config_multicast.size_dci_4_2=37", kIllegal, "is 37, but must be 38 to 140"},
      {"$DOWN.size_dci_4_2=50", kIllegal, "absent outside pdsch_config_multicast"},
      {"$CFR.pdsch_config_multicast.vrb_to_prb_interleaver=2", kNotDone,
       "only that of pdsch_config"},
      {"$CFR.pdsch_config_multicast.dmrs_downlink_for_pdsch_mapping_type_a.dmrs_type=2", kNotDone,
       "dmrs_type is present"},
      {"$CFR.sps_config_multicast_to_add_mod_list[0].n1_pucch_an=1", kNotDone,
       "SPS of a group without feedback"},
      {"$CFR.sps_config_multicast_to_add_mod_list[0].harq_proc_id_offset=15", kIllegal,
       "within the first 16 processes"},
      {"$UL.pucch_config_multicast1=", kNotDone, "pucch_config_multicast1 is absent"},
      {"$MEMBER[0].harq_feedback_enabled=false", kIllegal, "absent without harq_feedback_enabled"},
      {"$UL.pucch_config_multicast1.dl_data_to_ul_ack=", kIllegal, "for DCI format 4_2"},
      {"$UL.pucch_config_multicast1.scheduling_request_resource_to_add_mod_list={periodicity_and_"
       "offset { periodicity: 10 offset: 4 }}",
       kNotDone, "only that of pucch_config"},
      {"$UL.pucch_config_multicast1.format3.max_code_rate=0.35", kNotDone,
       "only that of pucch_config"},
      {"$UL.pucch_config_multicast1.resource_to_add_mod_list[0].starting_prb=51", kIllegal,
       "starting_prb is 51"},
  };
  ExpectRefusals(MulticastCell(), faults);
  ExpectAccepted(
      MulticastCell(),
      {"$CFR.pdsch_config_multicast.size_dci_4_2=38", "$CFR.location_and_bandwidth_multicast=",
       "$MEMBER[0].harq_feedback_enabled=false; $UL.pucch_config_multicast1=",
       "$CFR.pdcch_config_multicast.$LIST[0].search_space_type=SEARCH_SPACE_TYPE_MULTICAST_"
       "FALLBACK; $CFR.pdsch_config_multicast=; $UL.pucch_config_multicast1.dl_data_to_ul_ack="});
}

TEST(ValidateMbsTest, GroupsWorkApartFromOtherFeatures) {
  const BadField faults[] = {
      {"$DRX={drx_on_duration_timer: 10 drx_long_cycle: 40}", kNotDone,
       "$MEMBER[0] is present with drx_config"},
      {"meas_gap_config={mgl: 6 mgrp: 40}", kNotDone, "with meas_gap_config"},
      {"$SPS={periodicity: 20 nrof_harq_processes: 2}", kNotDone,
       "with sps_config_to_add_mod_list"},
      {"$HARQDL.nrof_harq_processes_for_pdsch=6", kNotDone, "below 8"},
      {"$HARQDL.nrof_harq_processes_for_pdsch=12", kNotDone,
       "g_cs_rnti is present with an nrof_harq_processes_for_pdsch below 16"},
      {"$GROUP.pdsch_harq_ack_codebook=2", kNotDone,
       "harq_feedback_enabled is true with the semi-static"},
      {"$PUSCH.pusch_aggregation_factor=2", kNotDone,
       "harq_feedback_enabled is true with pusch_aggregation_factor"},
      {"$GRANTS={periodicity: 20 nrof_harq_processes: 2}", kNotDone,
       "harq_feedback_enabled is true with configured_grant"},
  };
  ExpectRefusals(MulticastCell(), faults);
  ExpectAccepted(MulticastCell(),
                 {"$MEMBER[0].harq_feedback_enabled=false; $UL.pucch_config_multicast1=; "
                  "$PUSCH.pusch_aggregation_factor=2"});
}

}  // namespace
}  // namespace nrsched::test
