// The second TRP of a cell, TCI states and their CSI reports.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

TEST(ValidateTciTest, StatesStandForOneBeamOfEachTrp) {
  const BadField faults[] = {
      {"cells[0].second_trp_ssb_indices=2", kIllegal, "second_trp_ssb_indices[1] is 2"},
      {"cells[0].second_trp_ssb_indices=0", kIllegal, "leaves a block to the first TRP"},
      {"cells[0].second_trp_ssb_indices=", kNotDone, "$PLAIN[1].csi_rs is 1, on the beam of SSB 1"},
      {"$SERVING.ssb_index=1", kNotDone, "$PLAIN[0].csi_rs is 0, on the beam of SSB 0"},
      {"$SERVING.ssb_index=", kNotDone, "$SERVING.ssb_index is absent"},
      {"$PLAIN[1].csi_rs=2", kIllegal, "$PLAIN[1].csi_rs is 2, but must be the ID of an entry"},
      {"$PLAIN[1].tci_state_id=4", kIllegal, "$PLAIN[1].tci_state_id is 4"},
      {"$PLAIN[1].tci_state_id=128", kIllegal, "must be 0 to 127"},
      {"$PLAIN={}", kNotDone, "$PLAIN is a list of 3"},
      {"$PLAIN[0].qcl_type_d=true", kIllegal, "qcl_type_d is true, but must be false in FR1"},
      {"$OWNSETS[0].tci_states_pdcch_to_add_list=5", kIllegal,
       "tci_states_pdcch_to_add_list[0] is 5"},
      {"$OWNSETS[0].tci_states_pdcch_to_add_list=4; $OWNSETS[0].tci_states_pdcch_to_add_list=9",
       kNotDone, "a list of one without mimo_param.sfn_scheme_pdcch"},
      {"$OWNSETS[0].apply_indicated_tci_state=1", kIllegal, "apply_indicated_tci_state is present"},
      {"$CORESET={control_resource_set_id: 5 frequency_domain_resources: '1' duration: 1 "
       "coreset_pool_index: 1}",
       kNotDone, "coreset_pool_index is present, but only that of a dedicated CORESET"},
      {"$DOWN.beam_app_time=14", kIllegal, "beam_app_time is present"},
      {"$DL.tci_selection_present_in_dci=true", kIllegal,
       "tci_selection_present_in_dci is present"},
      {"$SERVING.enable_two_default_tci_states=true", kIllegal, "absent in FR1"},
      {"$MIMO.unified_tci_state_type=1", kIllegal, "unified_tci_state_type is present"},
      {"$UL.ul_tci_state_list={}", kIllegal, "ul_tci_state_list is present"},
      {"$SETS[0].ssb_index=1", kNotDone, "$SETS[0].ssb_index is 1"},
      {"$REPORTS[1].resources_for_channel_measurement=0", kNotDone, "on the PUCCH beside report 0"},
      {"$REPORTS[1].periodic.report_slot_config.offset=4", kNotDone, "in a slot of report 0"},
      {"$REPORTS=", kNotDone, "without a periodic report on the beam of SSB 0"},
      {"$PLAIN=; $PLAIN={}", kNotDone,
       "$REPORTS[1].resources_for_channel_measurement is 1, on the beam of SSB 1"},
      {"$PLAIN=; $PLAIN={}; $REPORTS=", kNotDone, "$PLAIN[0].csi_rs is 0"},
  };
  ExpectRefusals(TwoTrpCell(), faults);
  ExpectAccepted(TwoTrpCell(), {"$OWNSETS[0].tci_states_pdcch_to_add_list=9",
                                "$SETS[0].ssb_index=0", "$TCI=false"});
}

TEST(ValidateTciTest, Fr2NeedsTypeDAndItsTime) {
  const BadField faults[] = {
      {"$PLAIN[1].qcl_type_d=false", kNotDone, "$PLAIN[1].qcl_type_d is false"},
      {"$TRPS.time_duration_for_qcl=", kIllegal, "time_duration_for_qcl is absent"},
      {"$TRPS.time_duration_for_qcl=7", kIllegal, "must be 14 or 28"},
      {"$SERVING.enable_two_default_tci_states=true; $TRPS.default_qcl_two_tci=false", kIllegal,
       "without capability.multi_trp.default_qcl_two_tci"},
      {"$COMMON.ssb_positions_in_burst='"
       "1110000000000000000000000000000000000000000000000000000000000000'",
       kNotDone, "a list of 1 of the 3 blocks"},
      {"$COMMON.ssb_positions_in_burst='"
       "1111000000000000000000000000000000000000000000000000000000000000'; "
       "cells[0].second_trp_ssb_indices=; cells[0].second_trp_ssb_indices=0; "
       "cells[0].second_trp_ssb_indices=3; $SERVING.ssb_index=3; $PLAIN=; $PLAIN={qcl_type_d: "
       "true}",
       kNotDone, "a first state on that of the UE's ssb_index, 3"},
  };
  ExpectRefusals(TwoTrpCell(/*fr2=*/true), faults);
  ExpectAccepted(TwoTrpCell(/*fr2=*/true), {"$SERVING.enable_two_default_tci_states=true"});
}

TEST(ValidateTciTest, EachTrpOfFr2HasOneBeamAtATime) {
  const BuiltCell good = Edited(
      TwoTrpCell(/*fr2=*/true),
      "cells[0].nzp_csi_rs_resources=+; cells[0].nzp_csi_rs_resources[2].nzp_csi_rs_resource_id=2; "
      "cells[0].nzp_csi_rs_resources[2].periodicity_and_offset.offset=5; "
      "cells[0].nzp_csi_rs_resources[2].resource_mapping.frequency_domain_allocation='000010'");
  ExpectRefused(good, "cells[0].second_trp_ssb_indices=", kNotDone, "one beam in a symbol of FR2");
  // SSB 3 is the second beam of its TRP, and SSB 0 the first.
  ExpectRefused(
      good,
      "$COMMON.ssb_positions_in_burst='1111" + std::string(60, '0') +
          "'; cells[0].second_trp_ssb_indices=3; cells[0].nzp_csi_rs_resources[2].ssb_index=3",
      kNotDone, "one beam in a symbol of FR2");
}

TEST(ValidateTciTest, TheBeamsOfFr2HaveOnePlaceOnTheirTrps) {
  const BadField faults[] = {
      {"cells[0].second_trp_ssb_indices=; cells[0].second_trp_ssb_indices=0; "
       "cells[0].second_trp_ssb_indices=1",
       kNotDone, "on another TRP than SSB 0"},
      {"cells[0].nzp_csi_rs_resources[1].ssb_index=3; "
       "$CSI.nzp_csi_rs_resource_to_add_mod_list[1].ssb_index=3",
       kNotDone, "a beam with the place of SSB 0"},
  };
  ExpectRefusals(Edited(TwoTrpCell(/*fr2=*/true), "$COMMON.ssb_positions_in_burst='1111" +
                                                      std::string(60, '0') +
                                                      "'; cells[0].second_trp_ssb_indices=3"),
                 faults);
}

TEST(ValidateTciTest, JointStates) {
  const BadField faults[] = {
      {"$PLAIN={}", kIllegal, "absent with dl_or_joint_tci_state_list"},
      {"$MIMO=", kIllegal, "absent without mimo_param.unified_tci_state_type"},
      {"$TRPS.two_indicated_tci_states=false; $TRPS.unified_tci_state_types=", kIllegal,
       "one of capability.multi_trp.unified_tci_state_types"},
      {"$TRPS.two_indicated_tci_states=false", kIllegal,
       "without capability.multi_trp.two_indicated_tci_states"},
      {"$DOWN.beam_app_time=", kIllegal, "beam_app_time is absent"},
      {"$DOWN.beam_app_time=15", kIllegal, "beam_app_time is 15"},
      {"$JOINT=; $JOINT={qcl_type_d: true}", kIllegal,
       "without two entries in dl_or_joint_tci_state_list"},
      {"$MIMO.unified_tci_state_type=2", kNotDone, "tci_selection_present_in_dci is true"},
      {"$DL.tci_selection_present_in_dci=false", kNotDone,
       "$SCHEME is present with unified states"},
      {"$OWNSETS[0].tci_states_pdcch_to_add_list=4", kIllegal,
       "tci_states_pdcch_to_add_list[0] is 4"},
      {"$OWNSETS[0].apply_indicated_tci_state=3", kIllegal,
       "another without mimo_param.sfn_scheme_pdcch"},
      {"$SETS[1].ssb_index=1", kIllegal,
       "ssb_index is present, but must be absent with dl_or_joint"},
      {"$SERVING.enable_two_default_tci_states=true", kIllegal,
       "without two entries in tci_states_to_add_mod_list"},
  };
  ExpectRefusals(UnifiedTciCell(), faults);
}

TEST(ValidateTciTest, SeparateStates) {
  const BadField faults[] = {
      {"$UL.ul_tci_state_list=", kIllegal, "ul_tci_state_list is absent"},
      {"$UL.ul_tci_state_list={}", kNotDone, "ul_tci_state_list is a list of 3"},
      {"$UL.ul_tci_state_list[1].tci_ul_state_id=0", kIllegal, "tci_ul_state_id is 0"},
      {"$UL.ul_tci_state_list[1].ssb_index=2", kIllegal, "ul_tci_state_list[1].ssb_index is 2"},
      {"$UL.ul_tci_state_list[1].ssb_index=0", kNotDone,
       "the beam of dl_or_joint_tci_state_list[1]"},
  };
  ExpectRefusals(SeparateTciCell(), faults);
}

TEST(ValidateTciTest, CapabilitiesHaveTheirPrerequisites) {
  const BadField faults[] = {
      {"$TRPS.unified_tci_state_types=", kIllegal, "two_indicated_tci_states is present"},
      {"$TRPS.sfn_schemes=", kIllegal, "sfn_dynamic_switching is present"},
      {"$TRPS.sfn_schemes=1", kIllegal, "listed only once"},
      {"$TRPS.single_dci_sdm_scheme=false", kIllegal, "support_two_port_dl_ptrs is present"},
      {"$TRPS.multi_dci_multi_trp=false", kIllegal, "overlap_pdschs_fully_freq_time is present"},
      {"capability.scaling_factor=0.5", kIllegal, "must be 0.4, 0.75, 0.8 or 1"},
      {"$CARRIERS.carriers_ul=2", kIllegal, "no more than carriers_dl"},
      {"$CARRIERS.srs_switching_time_us=31", kIllegal, "srs_switching_time_us is 31"},
      {"capability.multicast.sps_multicast=true", kIllegal, "absent without dynamic_multicast"},
      {"capability.multicast={dynamic_multicast: true ptp_retx_multicast: true}", kIllegal,
       "absent without ack_nack_feedback_for_multicast"},
  };
  ExpectRefusals(TwoTrpCell(), faults);
}

TEST(ValidateTciTest, StatesWorkApartFromOtherFeatures) {
  const BadField faults[] = {
      {"$MEMBER={g_rnti: 9}", kNotDone,
       "$PLAIN is present with mac_cell_group_config.g_rnti_config"},
      {"$DOWN.minimum_scheduling_offset_k0=0", kNotDone, "with minimum_scheduling_offset_k0"},
      {"$SPS={periodicity: 20 nrof_harq_processes: 2}", kNotDone,
       "with sps_config_to_add_mod_list"},
      {"$GRANTS={periodicity: 20 nrof_harq_processes: 2}", kNotDone,
       "with configured_grant_config_to_add_mod_list"},
      {"$USS.search_space_type=5; $PUCCH.dl_data_to_ul_ack_dci_1_2=2", kNotDone,
       "with a search_space_type for DCI formats 0_2 and 1_2"},
      {"$DOWN.max_nrof_code_words_scheduled_by_dci=2", kNotDone,
       "with max_nrof_code_words_scheduled_by_dci"},
      {"$HARQUL.code_block_group_transmission.max_code_block_groups_per_transport_block=2",
       kNotDone, "with code_block_group_transmission"},
      {"$GROUP.pdsch_harq_ack_codebook=2", kNotDone,
       "with the semi-static pdsch_harq_ack_codebook"},
      {"$REPORTS[1].report_quantity=REPORT_QUANTITY_CRI_RSRP", kNotDone,
       "with a report_quantity of L1-RSRP"},
      {"$REPORTS[1].semi_persistent_on_pucch={}", kNotDone, "with a semi-persistent CSI report"},
      {"$SRS[0].semi_persistent={periodicity: 40 offset: 39}", kNotDone,
       "with a semi_persistent SRS"},
      {"$SRS[0].aperiodic={}; $SETS[0].aperiodic_srs_resource_trigger=1", kNotDone,
       "with an aperiodic SRS"},
      {"$DOWN.pdsch_aggregation_factor=2", kNotDone, "with pdsch_aggregation_factor"},
      {"capability.pusch_processing_type2=true; $HARQUL.processing_type2_enabled=true", kNotDone,
       "with processing_type2_enabled"},
      {"capability.ul_full_power_modes=1; $PUSCH.ul_full_power_transmission=1", kNotDone,
       "with ul_full_power_transmission"},
  };
  ExpectRefusals(TwoTrpCell(), faults);
  ExpectAccepted(TwoTrpCell(), {"$DRX={drx_on_duration_timer: 10 drx_long_cycle: 40}",
                                "$PUSCH.pusch_aggregation_factor=2"});
}

}  // namespace
}  // namespace nrsched::test
