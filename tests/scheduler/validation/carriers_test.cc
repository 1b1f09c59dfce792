// Carrier groups, SCells, sets of cells and SRS carrier switching.

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

TEST(ValidateCarriersTest, CellsOfAGroup) {
  const BadField faults[] = {
      {"cells[1].carrier_group.carrier_group_id=17", kIllegal, "must be 1 to 16"},
      {"cells[1].carrier_group.frame_offset_slots=-6", kIllegal, "must be -5 to 5"},
      {"cells[2].carrier_group.frame_offset_slots=3", kIllegal, "must be -2 to 2"},
      {"cells[1].carrier_group.carrier_group_id=2", kIllegal,
       "$SECOND.cell_id is 1, but must be the ID of a cell in a carrier_group with cell 0"},
      {"cells[0].carrier_group=", kIllegal, "in a carrier_group with cell 0"},
  };
  ExpectRefusals(CarriersCell(), faults);
}

TEST(ValidateCarriersTest, AGroupHasUpToEightCellsOfOneRange) {
  v1::CellConfig fr2 = TwoTrpCell(/*fr2=*/true).cell();
  fr2.set_cell_id(20);
  fr2.mutable_carrier_group()->set_carrier_group_id(1);
  v1::SchedulerConfig scheduler = CarriersCell().scheduler;
  EXPECT_TRUE(Refused(config::ValidateCellAmong(fr2, std::array{&scheduler.cells(0)}), kNotDone,
                      "carrier_group_id is 1, as in cell 0 of FR1"));
  fr2.mutable_carrier_group()->set_carrier_group_id(2);
  EXPECT_EQ(config::ValidateCellAmong(fr2, std::array{&scheduler.cells(0)}), absl::OkStatus());
  fr2.mutable_carrier_group()->set_frame_offset_slots(2);
  EXPECT_TRUE(Refused(config::ValidateCell(fr2), kNotDone, "a multiple of the 4 slots of 0.5 ms"));

  for (int id = 3; id <= 8; ++id) {
    EXPECT_EQ(config::ValidateScheduler(scheduler), absl::OkStatus());
    v1::CellConfig cell = scheduler.cells(0);
    cell.set_cell_id(id);
    *scheduler.add_cells() = cell;
  }
  EXPECT_TRUE(Refused(config::ValidateScheduler(scheduler), kNotDone,
                      "cells[8].carrier_group.carrier_group_id is 1, as in 8 other"));
}

TEST(ValidateCarriersTest, TheListOfServingCells) {
  const BadField faults[] = {
      {"$CARRIERS.carriers_dl=2", kIllegal,
       "serving_cells is a list of 3, but must be a list of 1 to 2"},
      {"serving_cells=+; serving_cells=+", kNotDone, "serving_cells is a list of 5"},
      {"$SECOND.cell_id=9", kIllegal, "$SECOND.cell_id is 9"},
      {"$SECOND.cell_id=0", kIllegal, "an ID that no other entry has"},
      {"$SERVING.serv_cell_index=1", kIllegal, "$SERVING.serv_cell_index is 1"},
      {"$THIRD.serv_cell_index=1", kIllegal, "must be 2 to 31"},
      {"$THIRD.serv_cell_index=8", kNotDone, "one of up to 7"},
      {"$CARRIERS.diff_numerology_within_pucch_group=false", kIllegal,
       "diff_numerology_within_pucch_group"},
      {"$CARRIERS.inter_ca_non_aligned_frame=false", kIllegal, "inter_ca_non_aligned_frame"},
      {"$CARRIERS.carriers_ul=1", kIllegal, "carriers_ul below 2"},
      {"$SERVING.ca_slot_offset=1", kIllegal, "absent in the SpCell"},
      {"$THIRD.ca_slot_offset=-2", kIllegal, "is -2, but must be 2"},
      {"cells[0].carrier_group.frame_offset_slots=-4; $SECOND.ca_slot_offset=4; "
       "$THIRD.ca_slot_offset=6",
       kIllegal, "is 6, but must be -5 to 5"},
      {"cells[1].carrier_group.frame_offset_slots=1; $SECOND.ca_slot_offset=1", kIllegal,
       "0 or the 0.5 ms of another SCell"},
  };
  ExpectRefusals(CarriersCell(), faults);
  ExpectAccepted(CarriersCell(),
                 {"cells[0].carrier_group.frame_offset_slots=3; "
                  "cells[1].carrier_group.frame_offset_slots=3; $THIRD.ca_slot_offset=-1",
                  "$SECOND.uplink_config="});
}

TEST(ValidateCarriersTest, WhatAnSCellHas) {
  const BadField faults[] = {
      {"$SECOND.$OWNUP.pucch_config={}", kNotDone,
       "pucch_config is present, but only that of the SpCell"},
      {"$SECOND.csi_meas_config.csi_report_config_to_add_mod_list={}", kNotDone,
       "only that of the SpCell"},
      {"$SECOND.bwp_inactivity_timer=20", kNotDone, "only that of the SpCell"},
      {"$SECOND.initial_downlink_bwp.cfr_config_multicast={}", kNotDone, "only that of the SpCell"},
      {"$SECOND.$OWNDOWN=", kIllegal, "pdsch_config is absent"},
      {"$SECOND.$OWNUP.pusch_config=", kNotDone, "$SECOND.uplink_config is present"},
      {"$SECOND.$OWNUP.pusch_config={resource_allocation: 2}", kIllegal, "tx_config is absent"},
      {"$SECOND.$PDCCH=", kNotDone, "one search space in an SCell"},
      {"$SECOND.$PDCCH.$LIST[0].search_space_type=SEARCH_SPACE_TYPE_COMMON", kNotDone,
       "SEARCH_SPACE_TYPE_UE_SPECIFIC in an SCell"},
      {"$SECOND.$PDCCH.$LIST[0].nrof_candidates={aggregation_level1: 8 aggregation_level2: 8 "
       "aggregation_level4: 3}",
       kIllegal, "38 candidates on 16 CCEs in slot 0, but must be at most 36 on 56"},
      {"$REPORTS[1].carrier=2", kIllegal, "$REPORTS[1].carrier is 2"},
      {"$REPORTS[1].carrier=3", kNotDone, "on the PUCCH beside report 1"},
      {"$REPORTS[2].periodic.report_slot_config.offset=9", kNotDone, "in a slot of report 1"},
      {"$REPORTS[2].periodic.report_slot_config.offset=10", kNotDone, "$REPORTS[2].periodic"},
      {"$REPORTS[1].report_quantity=REPORT_QUANTITY_CRI_RSRP", kNotDone, "L1-RSRP of the SpCell"},
      {"$SECOND.csi_meas_config=", kIllegal, "$REPORTS[1].resources_for_channel_measurement is 0"},
  };
  ExpectRefusals(CarriersCell(), faults);
  ExpectAccepted(CarriersCell(), {"$SECOND.$PDCCH.$LIST[0].nrof_candidates={aggregation_level1: 8 "
                                  "aggregation_level2: 8 aggregation_level4: 2}"});
}

TEST(ValidateCarriersTest, CrossCarrierScheduling) {
  const BadField faults[] = {
      {"$CARRIERS.cross_carrier_scheduling=false", kIllegal,
       "without capability.carrier_aggregation.cross_carrier_scheduling"},
      {"$SERVING.cross_carrier_scheduling_config=", kIllegal,
       "without own.cif_presence in the SpCell"},
      {"$SERVING.cross_carrier_scheduling_config={}", kIllegal, "own is absent"},
      {"$SERVING.cross_carrier_scheduling_config={other {}}", kNotDone,
       "an SpCell that schedules SCells"},
      {"$SECOND.cross_carrier_scheduling_config.own.cif_presence=true", kNotDone,
       "an SpCell that schedules SCells"},
      {"$THIRD.cross_carrier_scheduling_config=", kNotDone, "own.cif_presence is true"},
      {"$THIRD.cross_carrier_scheduling_config.other.cif_in_scheduling_cell=8", kIllegal,
       "must be 1 to 7"},
      {"$SECOND.cross_carrier_scheduling_config.other.cif_in_scheduling_cell=5", kIllegal,
       "an ID that no other entry has"},
      {"$THIRD.$PDCCH.control_resource_set_to_add_mod_list={}", kIllegal,
       "absent in a cell that another schedules"},
      {"$THIRD.$PDCCH.$LIST[0].duration=2", kIllegal, "duration is present"},
      {"$THIRD.$PDCCH.$LIST[0].search_space_id=1", kIllegal,
       "DCI formats 0_1 and 1_1 in the SpCell"},
      {"$THIRD.$PDCCH.$LIST[0].nrof_candidates=", kIllegal, "at least one candidate"},
      {"$TCI=false", kIllegal, "has tci_present_in_dci"},
      {"$THIRD.$OWNDOWN.pdsch_time_domain_allocation_list[0]={mapping_type: MAPPING_TYPE_B "
       "start_symbol: 3 length: 4}",
       kIllegal, "leaves 5 symbols of the SpCell"},
  };
  ExpectRefusals(CarriersCell(), faults);
  ExpectAccepted(CarriersCell(), {"$THIRD.$OWNDOWN.pdsch_time_domain_allocation_list[0]={mapping_"
                                  "type: MAPPING_TYPE_B start_symbol: 4 length: 4}",
                                  "$SECOND.cross_carrier_scheduling_config={own {}}"});
}

TEST(ValidateCarriersTest, CarriersWorkApartFromOtherFeatures) {
  const BadField faults[] = {
      {"$DRX={drx_on_duration_timer: 10 drx_long_cycle: 40}", kNotDone,
       "$SERVING is one of several with drx_config"},
      {"meas_gap_config={mgl: 6 mgrp: 40}", kNotDone, "with meas_gap_config"},
      {"mac_cell_group_config.time_alignment_timer=500", kNotDone, "with time_alignment_timer"},
      {"$GROUP.pdsch_harq_ack_codebook=2", kNotDone,
       "with the semi-static pdsch_harq_ack_codebook"},
      {"$PLAIN={}", kNotDone, "with several serving_cells"},
      {"$SPS={periodicity: 20 nrof_harq_processes: 2}", kNotDone,
       "with sps_config_to_add_mod_list"},
      {"$REPORT.aperiodic={}", kNotDone, "with an aperiodic CSI report"},
      {"$MEMBER={harq_feedback_enabled: true}", kNotDone, "with harq_feedback_enabled"},
      {"$PUSCH.pusch_aggregation_factor=2", kNotDone,
       "that have a PUSCH with pusch_aggregation_factor"},
      {"$SECOND.$OWNDOWN.max_nrof_code_words_scheduled_by_dci=2", kNotDone,
       "$SECOND is one of several with max_nrof_code_words"},
      {"$SECOND.$OWNDOWN.pdsch_aggregation_factor=2", kNotDone,
       "$SECOND is an SCell with pdsch_aggregation_factor"},
      {"$SECOND.$OWNUP.srs_config.srs_resource_to_add_mod_list[0].semi_persistent={periodicity: 40 "
       "offset: 39}",
       kNotDone, "an SCell with a semi_persistent SRS"},
  };
  ExpectRefusals(CarriersCell(), faults);
  ExpectAccepted(CarriersCell(), {"$DOWN.pdsch_aggregation_factor=2",
                                  "$SECOND.uplink_config=; $PUSCH.pusch_aggregation_factor=2"});
}

TEST(ValidateCarriersTest, ASetOfCells) {
  const BadField faults[] = {
      {"$CELLSET=", kIllegal, "another without mc_dci_set_of_cells"},
      {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK", kIllegal,
       "a list without SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL"},
      {"$SPACES=+; $SPACES[1].search_space_id=3", kNotDone, "one such search space"},
      {"$SPACES=+; $SPACES[1].search_space_id=3; "
       "$SPACES[1].search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC",
       kNotDone, "another with scheduled_cell_list_dci_0_3"},
      {"$TCI=true", kNotDone, "DCI format 1_3 without that field"},
      {"$SECOND.$PDCCH.control_resource_set_to_add_mod_list={control_resource_set_id: 1 "
       "frequency_domain_resources: '1' duration: 1}",
       kNotDone, "an SCell without one"},
      {"$SERVING.cross_carrier_scheduling_config.own.cif_presence=true", kNotDone,
       "present with mc_dci_set_of_cells"},
      {"$CELLSET.n_ci_value=8", kIllegal, "must be 0 to 7"},
      {"$CARRIERS.multi_cell_pdsch_dci_1_3=false", kIllegal,
       "without capability.carrier_aggregation.multi_cell_pdsch_dci_1_3"},
      {"$CARRIERS.multi_cell_pusch_dci_0_3=false", kIllegal,
       "without capability.carrier_aggregation.multi_cell_pusch_dci_0_3"},
      {"$CELLSET.scheduled_cell_list_dci_1_3=", kIllegal, "must be a list of 2 to 4"},
      {"$CELLSET.scheduled_cell_list_dci_1_3=2", kIllegal, "scheduled_cell_list_dci_1_3[2] is 2"},
      {"$CELLSET.scheduled_cell_list_dci_1_3[1]=0", kIllegal, "above the one before it"},
      {"$CELLSET.scheduled_cell_list_dci_0_3=", kNotDone,
       "a list of all 2 serving cells with a PUSCH"},
      {"$SECOND.uplink_config=", kIllegal, "one of the UE's cells with a PUSCH"},
      {"$CELLSET.tdra_field_index_list_dci_1_3=", kIllegal, "must be a list of 1 to 32"},
      {"$CELLSET.tdra_field_index_list_dci_0_3[0].rows=0", kIllegal, "rows is a list of 3"},
      {"$CELLSET.tdra_field_index_list_dci_1_3[0].rows[1]=1", kIllegal,
       "rows[1] is 1, but must be 0"},
      {"cells[1].serving_cell_config_common.tdd_ul_dl_configuration_common=", kIllegal,
       "the duplex mode of the SpCell"},
      {"cells[1].carrier_group.frame_offset_slots=1; $SECOND.ca_slot_offset=1", kNotDone,
       "a cell without a ca_slot_offset"},
      {"$SECOND.$OWNDOWN.vrb_to_prb_interleaver=2", kNotDone,
       "dci_1_3 with vrb_to_prb_interleaver"},
      {"$DOWNDMRS.phase_tracking_rs={}", kNotDone, "dci_1_3 with phase_tracking_rs"},
      {"$PUSCH.transform_precoder=true", kNotDone, "dci_0_3 with transform_precoder"},
      {"$DOWN.harq_process_number_size_dci_1_1=5", kIllegal,
       "absent without a search_space_type for DCI format 1_1"},
  };
  ExpectRefusals(MultiCellDciCell(), faults);
  ExpectAccepted(
      MultiCellDciCell(),
      {"$SECOND.uplink_config=; $CELLSET.scheduled_cell_list_dci_0_3=; "
       "$CELLSET.tdra_field_index_list_dci_0_3=; $SPACES=+; $SPACES[1].search_space_id=3; "
       "$SPACES[1].search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC",
       "$DOWNDMRS.dmrs_type=2"});
}

// TS 38.212 7.3.1.2.4. On 273 RBs a block has 16 + 5 + 1 + 2 + 4 bits, and 6 of antenna ports with
// DM-RS of type 2 on two symbols. Four of them and 13 common bits make 149.
TEST(ValidateCarriersTest, Format13HasAtMost140Bits) {
  BuiltCell built = Edited(
      MultiCellDciCell(),
      "$INFO.scs_specific_carrier.carrier_bandwidth=273; $BWP.generic_parameters.nrof_rbs=273; "
      "$COMMON.uplink_config_common.frequency_info_ul.scs_specific_carrier.carrier_bandwidth=273; "
      "$ACCESS.generic_parameters.nrof_rbs=273; $CSI=; $SECOND.csi_meas_config=; "
      "$SECOND.uplink_config=; "
      "$DOWNDMRS={dmrs_type: 2 max_length: 2 dmrs_additional_position: 1}; "
      "$SECOND.$OWNDOWN.dmrs_downlink_for_pdsch_mapping_type_a={dmrs_type: 2 max_length: 2 "
      "dmrs_additional_position: 1}; "
      "$CELLSET.scheduled_cell_list_dci_0_3=; $CELLSET.tdra_field_index_list_dci_0_3=");
  built.scheduler.mutable_cells()->DeleteSubrange(1, 2);
  const auto add = [](int id) {
    return absl::StrCat("serving_cells=+; serving_cells[", id, "].cell_id=", id, "; serving_cells[",
                        id, "].serv_cell_index=", id, "; $CELLSET.scheduled_cell_list_dci_1_3=", id,
                        "; $CELLSET.tdra_field_index_list_dci_1_3[0].rows=0");
  };
  built = Edited(
      built,
      "cells=+; cells[1].cell_id=1; cells=+; cells[2].cell_id=2; cells=+; cells[3].cell_id=3; " +
          add(2));
  ExpectRefused(built, add(3), kIllegal, "a list of 4 that gives the DCI 149 bits");
}

TEST(ValidateCarriersTest, SrsCarrierSwitching) {
  const BadField faults[] = {
      {"$CARRIERS.srs_switching_time_us=", kIllegal,
       "without capability.carrier_aggregation.srs_switching_time_us"},
      {"$GROUP.tpc_srs_rnti=", kIllegal, "tpc_srs_rnti is absent"},
      {"$GROUP.tpc_srs_rnti=700", kIllegal, "other than every other RNTI"},
      {"$SECOND.uplink_config=", kIllegal, "tpc_srs_rnti is present"},
      {"$SECOND.uplink_config=; $GROUP.tpc_srs_rnti=", kIllegal,
       "one with none, without carrier_switching"},
      {"$SPACES[1].search_space_type=SEARCH_SPACE_TYPE_COMMON", kIllegal,
       "a list with 0 of SEARCH_SPACE_TYPE_SRS_SWITCHING"},
      {"$SERVING.uplink_config.carrier_switching={}", kIllegal, "absent in the SpCell"},
      {"$SECOND.uplink_config.carrier_switching.srs_switch_from_serv_cell_index=1", kIllegal,
       "the serv_cell_index of a cell with a PUSCH"},
      {"$SECOND.uplink_config.carrier_switching.starting_bit_of_format2_3=32", kIllegal,
       "must be 1 to 31"},
      {"$SECOND.uplink_config.carrier_switching.starting_bit_of_format2_3=6", kNotDone,
       "one of 1, 5, 9"},
      {"$SECOND.$OWNUP.pusch_config={resource_allocation: 2}", kIllegal,
       "absent in a cell with a pusch_config"},
      {"$SECOND.$OWNUP.srs_config=", kNotDone, "one aperiodic set for antenna switching"},
      {"$SECOND.$OWNUP.srs_config.srs_resource_set_to_add_mod_list[0].aperiodic_srs_resource_"
       "trigger=2",
       kNotDone, "1 with carrier_switching"},
      {"$SECOND.$OWNUP.srs_config.srs_resource_set_to_add_mod_list[0].available_slot_offset_list=1",
       kNotDone, "a slot_offset alone"},
      {"$SECOND.$OWNUP.srs_config.srs_resource_set_to_add_mod_list[0].slot_offset=5", kNotDone,
       "a set that some PDCCH can trigger"},
      {"cells[1].carrier_group.frame_offset_slots=1; $SECOND.ca_slot_offset=1", kNotDone,
       "the frame timing of the SpCell"},
  };
  ExpectRefusals(CarrierSwitchingCell(), faults);
}

}  // namespace
}  // namespace nrsched::test
