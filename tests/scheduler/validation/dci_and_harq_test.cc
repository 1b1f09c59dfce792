// DCI formats x_2, HARQ processes, code block groups, processing times, and features that stay
// apart.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kCompactFaults[] = {
    {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC", kIllegal,
     "$DOWN.pdsch_time_domain_allocation_list_dci_1_2 is present, but must be absent without a "
     "search_space_type for DCI format 1_2"},
    {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_COMPACT", kIllegal,
     "presence_dci_0_1 is present, but must be absent without a search_space_type for DCI format "
     "0_1"},
    {"$PUCCH.dl_data_to_ul_ack_dci_1_2=", kIllegal, "a list of 1 to 8 (for DCI format 1_2"},
    {"$PUCCH.dl_data_to_ul_ack_dci_1_2=16", kIllegal, "0 to 15"},
    {"$PUCCH.number_of_bits_for_pucch_resource_indicator_dci_1_2=4", kIllegal, "0 to 3"},
    {"$DOWN.resource_allocation_dci_1_2=RESOURCE_ALLOCATION_TYPE0", kNotDone, "only type 1"},
    {"$PUSCH.resource_allocation_type1_granularity_dci_0_2=1", kIllegal, "2, 4, 8 or 16"},
    {"$DOWN.harq_process_number_size_dci_1_2=6", kIllegal, "0 to 5"},
    {"$PUSCH.number_of_bits_for_rv_dci_0_2=3", kIllegal, "0 to 2"},
    {"$PUSCH.dmrs_uplink_for_pusch_mapping_type_a_dci_0_2=; "
     "$PUSCH.dmrs_uplink_for_pusch_mapping_type_b_dci_0_2=",
     kIllegal,
     "antenna_ports_field_presence_dci_0_2 is present, but must be absent without "
     "dmrs_uplink_for_pusch_mapping_type_a_dci_0_2 or"},
    {"$PUSCH.mcs_table_dci_0_2=MCS_TABLE_QAM1024", kIllegal, "mcs_table_dci_0_2 is"},
    {"$PUSCH.max_rank_dci_0_2=3", kIllegal, "1 to 2"},
    {"capability.pusch_trans_coherence=CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT; "
     "$PUSCH.codebook_subset_dci_0_2=CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT",
     kNotDone, "that of codebook_subset"},
    {"$USS.control_resource_set_id=0", kIllegal,
     "tci_present_in_dci is true, but must be false in a CORESET without a search_space_type for"},
    {"$DL.pdcch_config.search_spaces_to_add_mod_list=+; $USS.search_space_id=3; "
     "$USS.control_resource_set_id=0",
     kNotDone, "one value in all CORESETs"},
    {"$USS.monitoring_symbols_within_slot='10000001'", kNotDone, "one monitoring occasion in a"},
};

constexpr BadField kHarqFaults[] = {
    {"$HARQDL.nrof_harq_processes_for_pdsch=32", kIllegal,
     "nrof_harq_processes_for_pdsch is 32, but must be at most 16 unless the UE monitors a format "
     "with 5 in harq_process_number_size_dci_1_1 or harq_process_number_size_dci_1_2"},
    {"$HARQUL.nrof_harq_processes_for_pusch=32", kIllegal, "harq_process_number_size_dci_0_1 or"},
    {"$HARQUL.nrof_harq_processes_for_pusch=8", kIllegal, "16 or 32"},
    {"$DOWN.harq_process_number_size_dci_1_1=4", kIllegal, "is 4, but must be 5"},
    {"$HARQDL.downlink_harq_feedback_disabled='01'", kIllegal,
     "absent in a cell without ntn_config"},
    {"$HARQUL.code_block_group_transmission={}", kIllegal, "2, 4, 6 or 8"},
    {"$PUCCH.resource_set_to_add_mod_list=; $PUCCH.resource_set_to_add_mod_list={resource_list: 0}",
     kIllegal,
     "per_transport_block is 4, but must be such that one DCI's HARQ-ACK fits the 2 bits"},
    {"$ALLOCATIONS=; $MULTIDOWN={pdsch_tdra_list {mapping_type: MAPPING_TYPE_A length: 14}}",
     kNotDone,
     "code_block_group_transmission is present with "
     "pdsch_time_domain_allocation_list_for_multi_pdsch"},
    {"$ALLOCATIONS=; $MULTIDOWN={pdsch_tdra_list {mapping_type: MAPPING_TYPE_A length: 14} "
     "pdsch_tdra_list {k0: 1 mapping_type: MAPPING_TYPE_A length: 14}}",
     kIllegal,
     "code_block_group_transmission is present, but must be absent with several PDSCHs in a row"},
    {"capability.pdsch_processing_type2=false", kIllegal,
     "$HARQDL.processing_type2_enabled is true, but must be false without "
     "capability.pdsch_processing_type2"},
    {"capability.pusch_processing_type2=false", kIllegal,
     "without capability.pusch_processing_type2"},
    {"$DOWN.dmrs_downlink_for_pdsch_mapping_type_a={}", kIllegal,
     "false unless dmrs_downlink_for_pdsch_mapping_type_a.dmrs_additional_position is 0"},
    // Its row has that mapping type, which then has pos2.
    {"$DOWN.dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2=", kIllegal,
     "type_b_dci_1_2.dmrs_additional_position is 0"},
    {"$BEARERS[0].qos.packet_error_rate=0.2", kIllegal, "0.000001 to 0.1"},
    {"$BEARERS[0].qos.packet_delay_budget_ms=", kIllegal,
     "packet_error_rate is present, but must be absent without packet_delay_budget_ms"},
};

// A half-duplex UE with a semi-static codebook, gaps and a BWP timer.
constexpr BadField kApartFaults[] = {
    {"$DOWN.pdsch_aggregation_factor=2", kNotDone,
     "pdsch_harq_ack_codebook is semi-static with pdsch_aggregation_factor, but only either of "
     "them alone is implemented"},
    {"$SPS={periodicity: 20 nrof_harq_processes: 1}", kNotDone, "semi-static with sps_config"},
    {"$HARQDL.code_block_group_transmission={max_code_block_groups_per_transport_block: 2}",
     kNotDone, "semi-static with code_block_group_transmission"},
    {"$MULTIDOWN={pdsch_tdra_list {mapping_type: MAPPING_TYPE_A length: 14}}", kNotDone,
     "semi-static with pdsch_time_domain_allocation_list_for_multi_pdsch"},
    {"$ALLOCATIONS={mapping_type: MAPPING_TYPE_A length: 14 repetition_number: 2}", kNotDone,
     "semi-static with repetition_number"},
    {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT; "
     "$PUCCH.dl_data_to_ul_ack_dci_1_2=2",
     kNotDone, "semi-static with a search_space_type for DCI formats 0_2 and 1_2"},
    {"$PUSCH.dynamic_transform_precoder_field_presence_dci_0_1=true", kNotDone,
     "bwp_inactivity_timer is present with dynamic_transform_precoder"},
    {"$MULTIUP={k2: 3 pusch_allocation_list {mapping_type: MAPPING_TYPE_A length: 14}}", kNotDone,
     "bwp_inactivity_timer is present with pusch_time_domain_allocation_list_for_multi_pusch"},
    {"$PUSCH.available_slot_counting=true", kNotDone,
     "half_duplex_fdd_type_a_red_cap is true with available_slot_counting"},
    {"$LIST01={k2: 3 mapping_type: MAPPING_TYPE_A length: 14 number_of_repetitions: 1 "
     "number_of_slots_tboms: 2}",
     kNotDone, "true with number_of_slots_tboms"},
    {"$LIST01={k2: 3 length: 2 number_of_repetitions: 2}; "
     "$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B",
     kNotDone, "true with pusch_rep_type_indicator_dci_0_1"},
};

// The same with the dynamic codebook.
constexpr BadField kDynamicApartFaults[] = {
    {"$SPS={periodicity: 20 nrof_harq_processes: 1}", kNotDone,
     "meas_gap_config is present with sps"},
    {"meas_gap_config=; $SPS={periodicity: 20 nrof_harq_processes: 1}", kNotDone,
     "bwp_inactivity_timer is present with sps"},
    {"meas_gap_config=; $SERVING.bwp_inactivity_timer=; $SPS={periodicity: 20 nrof_harq_processes: "
     "1}",
     kNotDone, "true with sps"},
    {"$DOWN.pdsch_aggregation_factor=2", kNotDone, "true with pdsch_aggregation_factor"},
    {"$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT; "
     "$PUCCH.dl_data_to_ul_ack_dci_1_2=2",
     kNotDone, "bwp_inactivity_timer is present with a search_space_type"},
    // K2 is 3, and 20 slots follow it.
    {"$LIST01={k2: 3 mapping_type: MAPPING_TYPE_A length: 14 number_of_repetitions: 20}", kNotDone,
     "a timer that covers the 22 slots"},
};

constexpr BadField kFallbackOnlyFaults[] = {
    {"$HARQUL.code_block_group_transmission={max_code_block_groups_per_transport_block: 2}",
     kIllegal, "absent without a search_space_type for DCI format 0_1"},
    {"$PUSCH.priority_indicator_dci_0_1=true", kIllegal, "for DCI format 0_1"},
    {"$PUSCH.priority_indicator_dci_0_2=true", kIllegal, "for DCI format 0_2"},
    {"$PUSCH.available_slot_counting=true", kIllegal, "for DCI format 0_1 or 0_2"},
    {"$PUSCH.dmrs_bundling_pusch_config={pusch_time_domain_window_length: 2}", kIllegal,
     "for DCI format 0_1"},
    {"$PUSCH.max_rank_dci_0_2=1", kIllegal, "absent without tx_config"},
    {"$DOWN={resource_allocation: RESOURCE_ALLOCATION_TYPE1 pdsch_aggregation_factor: 2}", kIllegal,
     "for DCI format 1_1 or 1_2"},
    {"capability.pdsch_processing_type2=true; $HARQDL.processing_type2_enabled=true", kIllegal,
     "dmrs_additional_position is 0"},
    {"$GROUP.cs_rnti=2; $SPS={periodicity: 20 nrof_harq_processes: 1}", kNotDone,
     "present with only DCI formats 0_0 and 1_0"},
};

TEST(ValidateDciTest, RefusesFieldsThatNoFormatCanCarry) {
  ExpectRefusals(RepetitionCell(), kCompactFaults);
  ExpectRefusals(RepetitionCell(), kHarqFaults);
  ExpectRefusals(ExtendedPrefixCell(), kFallbackOnlyFaults);
  ExpectAccepted(
      RepetitionCell(),
      {"$HARQDL.nrof_harq_processes_for_pdsch=32; $DOWN.harq_process_number_size_dci_1_2=5",
       "$HARQUL.nrof_harq_processes_for_pusch=32; $PUSCH.harq_process_number_size_dci_0_1=5",
       "$USS.monitoring_symbols_within_slot='00000001'"});
}

TEST(ValidateDciTest, RefusesFeaturesThatWorkOnlyApart) {
  ExpectRefusals(SharedSpectrumCell(), kApartFaults);
  ExpectRefusals(Edited(SharedSpectrumCell(),
                        "$GROUP.pdsch_harq_ack_codebook=PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC"),
                 kDynamicApartFaults);
}

// In 25 RBs format 1_0 has 28 + 9 bits. Format 1_2 has an identifier, 9 + 4 for the allocation, 5 +
// 1 for the block and 2 + 2 for DAI and TPC, which is 24; 5 + 2 + 3 + 3 for HARQ, RV, PRI and K1
// make 37.
TEST(ValidateDciTest, RefusesFormatsOfOneSizeOnlyIfTheyCanShareACandidate) {
  const BuiltCell good =
      Edited(SatelliteCell(),
             "$DOWN.harq_process_number_size_dci_1_1=; $PUSCH.harq_process_number_size_dci_0_1=; "
             "$DOWN.harq_process_number_size_dci_1_2=5; $PUSCH.harq_process_number_size_dci_0_2=5; "
             "$DOWN.number_of_bits_for_rv_dci_1_2=2; "
             "$PUCCH.number_of_bits_for_pucch_resource_indicator_dci_1_2=3; "
             "$PUCCH.dl_data_to_ul_ack_dci_1_2=1; $PUCCH.dl_data_to_ul_ack_dci_1_2=2; "
             "$PUCCH.dl_data_to_ul_ack_dci_1_2=3; $PUCCH.dl_data_to_ul_ack_dci_1_2=4; "
             "$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK; "
             "$DL.pdcch_config.search_spaces_to_add_mod_list=+; $USS.search_space_id=3; "
             "$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_COMPACT");
  constexpr BadField kClash[] = {
      {"$PUCCH.dl_data_to_ul_ack_dci_1_2=5", kIllegal,
       "$USS.search_space_type is one with DCI format 1_2 of 37 bits, but must be of another size "
       "than format 1_0 of search_space_id 2"}};
  ExpectRefusals(good, kClash);
  ExpectAccepted(
      good, {"$PUCCH.dl_data_to_ul_ack_dci_1_2=5; $USS.nrof_candidates={aggregation_level2: 1}"});
}

}  // namespace
}  // namespace nrsched::test
