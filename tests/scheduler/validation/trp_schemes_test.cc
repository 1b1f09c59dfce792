// The schemes of two TRPs on the PDCCH, the PDSCH and the PUSCH.

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

TEST(ValidateTrpSchemesTest, RepetitionWithinASlot) {
  const BadField faults[] = {
      {"$SCHEME={}", kIllegal, "$SCHEME.fdm_tdm is absent"},
      {"$SCHEME.fdm_tdm.repetition_scheme=", kIllegal,
       "repetition_scheme is REPETITION_SCHEME_UNSPECIFIED"},
      {"$TRPS.repetition_schemes=", kIllegal, "one of capability.multi_trp.repetition_schemes"},
      {"$SCHEME.fdm_tdm.starting_symbol_offset_k=8", kIllegal, "must be 0 to 7"},
      {"$SCHEME.fdm_tdm.starting_symbol_offset_k=3", kIllegal, "fits into a slot twice"},
      {"$SCHEME.fdm_tdm.repetition_scheme=REPETITION_SCHEME_FDM_A", kIllegal,
       "absent unless repetition_scheme is TDM scheme A"},
      {"$ALLOCATIONS[0].repetition_number=2", kIllegal,
       "absent with pdsch_time_domain_allocation_list[0].repetition_number"},
      {"$TCI=false; $OWNSETS[1].tci_present_in_dci=false", kIllegal,
       "in a CORESET with tci_present_in_dci"},
      {"$TRPS.support_two_port_dl_ptrs=false", kIllegal,
       "max_nrof_ports is 2, but must be 1 without capability"},
  };
  ExpectRefusals(TrpRepetitionCell(), faults);
  ExpectAccepted(TrpRepetitionCell(),
                 {"$SCHEME.fdm_tdm={repetition_scheme: REPETITION_SCHEME_FDM_A}",
                  "$SCHEME.fdm_tdm={repetition_scheme: REPETITION_SCHEME_FDM_B}", "$SCHEME="});
}

TEST(ValidateTrpSchemesTest, RepetitionAcrossSlots) {
  const BadField faults[] = {
      {"$SCHEME.slot_based.tci_mapping=", kIllegal, "tci_mapping is BEAM_MAPPING_UNSPECIFIED"},
      {"$SCHEME.slot_based.sequence_offset_for_rv=4", kIllegal, "must be 0 to 3"},
      {"$TRPS.support_inter_slot_tdm=false", kIllegal,
       "without capability.multi_trp.support_inter_slot_tdm"},
      {"$ALLOCATIONS[0].repetition_number=", kIllegal, "absent without a repetition_number"},
  };
  ExpectRefusals(UnifiedTciCell(), faults);
}

TEST(ValidateTrpSchemesTest, SchemesNeedTwoStates) {
  const BadField faults[] = {
      {"$SCHEME.fdm_tdm.repetition_scheme=1", kIllegal,
       "$SCHEME is present, but must be absent without two entries"},
      {"$DOWNDMRS.phase_tracking_rs.max_nrof_ports=2", kIllegal,
       "max_nrof_ports is present, but must be absent without two entries"},
      {"$MIMO.sfn_scheme_pdsch=1", kIllegal, "absent with a first_active_downlink_bwp_id of 0"},
      {"$PUSCH.mapping_pattern=1", kIllegal, "absent without two SRS resource sets"},
      {"$PUSCH.sequence_offset_for_rv=1", kIllegal, "absent without two SRS resource sets"},
      {"$PUSCH.max_rank_sfn=1", kIllegal, "absent without two SRS resource sets"},
      {"$PUSCH.stx_2_panel=true", kIllegal, "absent without two values of coreset_pool_index"},
      {"$GROUP.ack_nack_feedback_mode=1", kIllegal,
       "absent without two values of coreset_pool_index"},
      {"$GROUP.two_qcl_type_d_for_multi_dci=true", kIllegal,
       "absent without two values of coreset_pool_index"},
      {"$GROUP.two_qcl_type_d_for_pdcch_repetition=true", kIllegal,
       "absent without search_space_linking_id"},
      {"$SERVING.enable_default_tci_state_per_coreset_pool_index=true", kIllegal,
       "absent without two values of coreset_pool_index"},
      {"$SRS=+; $SRS[1].srs_resource_id=1; $SRS[1].periodic.offset=34; $SETS={srs_resource_set_id: "
       "1 srs_resource_id_list: 1 usage: 1}",
       kNotDone, "such a list with two TCI states"},
  };
  ExpectRefusals(Edited(TwoTrpCell(), "$PLAIN=; $REPORTS="), faults);
}

TEST(ValidateTrpSchemesTest, Sfn) {
  const BadField faults[] = {
      {"$MIMO.sfn_scheme_pdsch=SFN_SCHEME_A", kIllegal, "must be that of sfn_scheme_pdcch"},
      {"$MIMO.sfn_scheme_pdsch=", kIllegal, "must be that of sfn_scheme_pdcch"},
      {"$TRPS.sfn_schemes=; $TRPS.sfn_schemes=1", kIllegal,
       "one of capability.multi_trp.sfn_schemes"},
      {"$PDSCH.repetition_scheme_config.fdm_tdm.repetition_scheme=1", kIllegal,
       "absent with mimo_param.sfn_scheme_pdsch"},
      {"$PDSCH.dmrs_downlink_for_pdsch_mapping_type_a.phase_tracking_rs.max_nrof_ports=2", kIllegal,
       "1 with mimo_param.sfn_scheme_pdsch"},
      {"$WIDE.bwp_dedicated.pdcch_config.control_resource_set_to_add_mod_list[0].tci_states_pdcch_"
       "to_add_list=",
       kIllegal, "sfn_scheme_pdcch is present"},
      {"$DOWN={resource_allocation: 2 tci_states_to_add_mod_list {}}", kNotDone,
       "only that of the first active BWP"},
      {"$UL.ul_tci_state_list={}", kNotDone, "only that of the first active BWP"},
  };
  ExpectRefusals(SfnCell(), faults);
  ExpectAccepted(SfnCell(),
                 {"$MIMO={sfn_scheme_pdcch: SFN_SCHEME_A sfn_scheme_pdsch: SFN_SCHEME_A}",
                  "$MIMO.sfn_scheme_pdcch=; "
                  "$WIDE.bwp_dedicated.pdcch_config.control_resource_set_to_add_mod_list[0].tci_"
                  "states_pdcch_to_add_list="});
}

TEST(ValidateTrpSchemesTest, LinkedSearchSpaces) {
  const BadField faults[] = {
      {"$TRPS.mtrp_pdcch_repetition=false", kIllegal,
       "without capability.multi_trp.mtrp_pdcch_repetition"},
      {"$SPACES[1].search_space_linking_id=40", kIllegal, "must be 0 to 39"},
      {"$SPACES[1].search_space_linking_id=", kIllegal, "that of a second search space too"},
      {"$SPACES[1].search_space_linking_id=8", kNotDone, "one pair of search spaces"},
      {"$SPACES=+; $SPACES[2].search_space_id=4", kIllegal, "that of only two search spaces"},
      {"$SPACES[1].search_space_type=SEARCH_SPACE_TYPE_COMMON", kNotDone,
       "a link between search spaces of DCI formats 0_1 and 1_1"},
      {"$SPACES[1].monitoring_slot_periodicity_and_offset.periodicity=2", kIllegal,
       "that of search_space_id 2, which it is linked to"},
      {"$SPACES[1].nrof_candidates.aggregation_level8=1", kIllegal,
       "$SPACES[1].nrof_candidates is different"},
      {"$OWNSETS[1].tci_present_in_dci=false", kIllegal,
       "a CORESET whose tci_present_in_dci is that of search_space_id 2"},
      {"$SPACES[1].control_resource_set_id=1", kNotDone, "a CORESET on each of two TCI states"},
      {"$GROUP.two_qcl_type_d_for_pdcch_repetition=true", kIllegal, "absent in FR1"},
  };
  ExpectRefusals(TrpRepetitionCell(), faults);
}

// 36 candidates at 30 kHz (TS 38.213 Table 10.1-2): 2 are common, and each other has two sizes.
TEST(ValidateTrpSchemesTest, BothLinkedSearchSpacesFitTheBlindDecodes) {
  const auto with = [](const char* candidates) {
    return absl::StrCat("$SPACES[0].nrof_candidates={", candidates,
                        "}; $SPACES[1].nrof_candidates={", candidates, "}");
  };
  ExpectRefused(Edited(TrpRepetitionCell(), with("aggregation_level1: 8")),
                with("aggregation_level1: 8 aggregation_level2: 1"), kIllegal,
                "leave search_space_id 3 no slot");
}

TEST(ValidateTrpSchemesTest, PuschRepetition) {
  const BadField faults[] = {
      {"$PUSCH.mapping_pattern=", kIllegal, "mapping_pattern is absent"},
      {"$PUSCH.sequence_offset_for_rv=4", kIllegal, "must be 0 to 3"},
      {"$TRPS.mtrp_pusch_repetition=false", kIllegal,
       "without capability.multi_trp.mtrp_pusch_repetition"},
      {"$SETS[1].ssb_index=", kNotDone, "the beam of the second TCI state, 1"},
      {"$SETS[0].srs_resource_set_id=2", kNotDone, "$SETS[0].ssb_index is absent"},
      {"$SRS[1].nrof_srs_ports=4", kIllegal, "the same nrof_srs_ports in both"},
      {"$SRS=+; $SRS[2].srs_resource_id=2; $SETS={srs_resource_set_id: 2 srs_resource_id_list: 2 "
       "usage: 1}",
       kNotDone, "up to two for codebook transmission"},
      {"$PUSCH.max_rank_sdm=1", kIllegal, "max_rank_sdm is present, but must be absent in FR1"},
      {"$PUSCH.pusch_aggregation_factor=2", kNotDone,
       "two for codebook transmission with pusch_aggregation_factor"},
      {"$PUSCH.dynamic_transform_precoder_field_presence_dci_0_1=true", kNotDone,
       "with dynamic_transform_precoder_field_presence_dci_0_1"},
      {"$REPORTS[2].resources_for_channel_measurement=1", kNotDone,
       "such a report on the UE's own beam"},
  };
  ExpectRefusals(TrpRepetitionCell(), faults);
}

TEST(ValidateTrpSchemesTest, TwoPanelsByOneDci) {
  const BadField faults[] = {
      {"$PUSCH.max_rank_sfn=1", kIllegal, "absent with max_rank_sdm"},
      {"$PUSCH.max_rank_sdm=3", kIllegal, "must be 0 to 2"},
      {"$PUSCH.max_rank_sdm=2; $PUSCH.max_rank=1; capability.max_number_mimo_layers_cb_pusch=1",
       kIllegal, "max_rank_sdm is 2, but must be 1"},
      {"$PUSCH.transform_precoder=true", kIllegal, "absent with transform_precoder"},
      {"$PUSCH.mapping_pattern=1", kIllegal, "absent with max_rank_sdm"},
      {"$TRPS.stx2p_sdm=false", kIllegal, "without capability.multi_trp.stx2p_sdm"},
      {"$PUSCH.max_rank_sdm=; $PUSCH.max_rank_sfn=2; $TRPS.stx2p_sfn=false", kIllegal,
       "without capability.multi_trp.stx2p_sfn"},
  };
  ExpectRefusals(UnifiedTciCell(), faults);
  ExpectAccepted(UnifiedTciCell(), {"$PUSCH.max_rank_sdm=; $PUSCH.max_rank_sfn=2",
                                    "$PUSCH.max_rank_sdm=; $PUSCH.mapping_pattern=1"});
}

TEST(ValidateTrpSchemesTest, TwoPools) {
  const BadField faults[] = {
      {"$OWNSETS[1].coreset_pool_index=2", kIllegal, "must be 0 to 1"},
      {"$TRPS={}", kIllegal, "without capability.multi_trp.multi_dci_multi_trp"},
      {"$GROUP.ack_nack_feedback_mode=", kNotDone, "ack_nack_feedback_mode is absent"},
      {"$TCI=true", kNotDone, "tci_present_in_dci is true"},
      {"$OWNSETS[1].tci_states_pdcch_to_add_list[0]=4", kNotDone,
       "the second TCI state with a coreset_pool_index of 1"},
      {"$OWNSETS[0].tci_states_pdcch_to_add_list=", kNotDone,
       "the first TCI state with a coreset_pool_index of 0"},
      {"$SPACES[1].control_resource_set_id=1", kNotDone, "a list with 2 in pool 0 and 0 in pool 1"},
      {"$SPACES[1].search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK", kNotDone,
       "one search space of DCI formats 0_1 and 1_1"},
      {"$HARQDL.nrof_harq_processes_for_pdsch=2", kNotDone, "a number from 4 on"},
      {"$SERVING.enable_default_tci_state_per_coreset_pool_index=true", kIllegal, "absent in FR1"},
      {"$SCHEME.fdm_tdm.repetition_scheme=1", kNotDone,
       "coreset_pool_index with repetition_scheme_config"},
      {"$MIMO.sfn_scheme_pdsch=1", kNotDone, "coreset_pool_index with sfn_scheme_pdsch"},
      {"$USS.search_space_linking_id=0", kNotDone,
       "coreset_pool_index with search_space_linking_id"},
      {"$DRX={drx_on_duration_timer: 10 drx_long_cycle: 40}", kNotDone,
       "coreset_pool_index with drx_config"},
      {"meas_gap_config={mgl: 6 mgrp: 40}", kNotDone, "coreset_pool_index with meas_gap_config"},
      {"$ALLOCATIONS[0].repetition_number=2", kNotDone,
       "coreset_pool_index with repetition_number"},
      {"$PUSCH.pusch_aggregation_factor=2", kNotDone,
       "coreset_pool_index with pusch_aggregation_factor"},
  };
  ExpectRefusals(TwoPoolCell(/*fr2=*/false), faults);
}

TEST(ValidateTrpSchemesTest, TwoPoolsAndPanelsInFr2) {
  const BadField faults[] = {
      {"$SERVING.enable_default_tci_state_per_coreset_pool_index=false", kNotDone,
       "per_coreset_pool_index is false"},
      {"$GROUP.two_qcl_type_d_for_multi_dci=false", kIllegal,
       "search spaces 2 and 3 share symbols"},
      {"$TRPS.stx2p_multi_dci=false", kIllegal, "without capability.multi_trp.stx2p_multi_dci"},
      {"$PUSCH.stx_2_panel=false", kNotDone, "stx_2_panel is false"},
      {"$UPDMRS.phase_tracking_rs.max_nrof_ports=2", kIllegal, "1 with stx_2_panel"},
  };
  ExpectRefusals(TwoPoolCell(/*fr2=*/true), faults);
  ExpectAccepted(TwoPoolCell(/*fr2=*/true),
                 {"$GROUP.two_qcl_type_d_for_multi_dci=false; $OWNSETS[0].duration=1; "
                  "$OWNSETS[1].duration=1; $SPACES[1].monitoring_symbols_within_slot='01'"});
}

}  // namespace
}  // namespace nrsched::test
