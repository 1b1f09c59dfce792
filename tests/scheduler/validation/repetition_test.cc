// Repeated PDSCHs, PUSCHs and Msg3, hopping, and several channels by one DCI.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kRepetitionFaults[] = {
    {"$LIST01[1].number_of_repetitions=7", kIllegal,
     "$LIST01[1].number_of_slots_tboms is 8, but must be such that its product with "
     "number_of_repetitions, 7, is at most 32 (TS 38.214 6.1.2.1)"},
    {"$LIST01[1].number_of_slots_tboms=3", kIllegal, "1, 2, 4 or 8"},
    {"$LIST01[0].number_of_repetitions=", kIllegal, "16, 20, 24, 28 or 32"},
    {"$LIST01[0].extended_k2=1", kIllegal,
     "absent outside pusch_time_domain_allocation_list_for_multi_pusch"},
    {"$PUSCH.pusch_aggregation_factor=2", kIllegal,
     "pusch_aggregation_factor is present, but must be absent with "
     "pusch_time_domain_allocation_list_dci_0_1"},
    {"$LIST01=; $PUSCH.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_A length: 14}",
     kIllegal, "absent with pusch_time_domain_allocation_list_dci_0_2"},
    // One slot in ten is left: 31 * 10 + 1.
    {"$SPS=; $SR.periodicity_and_offset.offset=9; $TDD.pattern1.dl_ul_transmission_periodicity=5; "
     "$TDD.pattern1.nrof_downlink_slots=8",
     kNotDone,
     "$LIST01[1].number_of_repetitions is 4, which with number_of_slots_tboms spans 311 slots"},

    {"$LIST02[0].number_of_slots_tboms=2", kIllegal,
     "number_of_slots_tboms is 2, but must be 0 to 1 (with Type B in "
     "pusch_rep_type_indicator_dci_0_2"},
    {"$LIST02[0].number_of_repetitions=20", kIllegal, "12 or 16 (with Type B in"},
    {"$LIST02[0].mapping_type=MAPPING_TYPE_A", kIllegal, "must be MAPPING_TYPE_B (with Type B in"},
    {"$LIST02[0].length=15", kIllegal, "length is 15, but must be 1 to 14"},
    {"$LIST02[0].mapping_type=MAPPING_TYPE_B; "
     "$PUSCH.pusch_rep_type_indicator_dci_0_2=PUSCH_REP_TYPE_A",
     kIllegal, "length is 4, but must be 1 to 2"},
    {"$LIST02=", kIllegal, "Type A without pusch_time_domain_allocation_list_dci_0_2"},
    {"$LIST02=; $PUSCH.pusch_rep_type_indicator_dci_0_2=", kIllegal,
     "invalid_symbol_pattern is present, but must be absent without Type B in"},
    {"$PUSCH.invalid_symbol_pattern.symbols='000000000000011'", kIllegal, "14 or 28 bits"},
    {"$PUSCH.invalid_symbol_pattern.periodicity_and_pattern='011'", kIllegal, "2, 4, 5, 8"},
    {"$PUSCH.number_of_invalid_symbols_for_dl_ul_switching=5", kIllegal, "0 to 4"},
    {"$GRANTS=; $PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; $LIST01=; "
     "$LIST01={length: 4 number_of_repetitions: 2}",
     kIllegal,
     "available_slot_counting is true, but must be false with Type B in "
     "pusch_rep_type_indicator_dci_0_1"},

    {"$PUSCH.frequency_hopping=FREQUENCY_HOPPING_INTER_REPETITION", kIllegal,
     "intra-slot or inter-slot with Type A"},
    {"$PUSCH.frequency_hopping_dci_0_2=FREQUENCY_HOPPING_INTRA_SLOT", kIllegal,
     "inter-repetition or inter-slot with Type B in pusch_rep_type_indicator_dci_0_2"},
    {"$PUSCH.frequency_hopping_dci_0_1=FREQUENCY_HOPPING_INTER_SLOT", kIllegal,
     "absent without Type B in pusch_rep_type_indicator_dci_0_1"},
    {"$PUSCH.frequency_hopping=", kIllegal,
     "frequency_hopping_offset_lists is present, but must be absent without frequency_hopping"},
    {"$PUSCH.frequency_hopping_offset_lists_dci_0_2=", kIllegal,
     "a list of 4 (with frequency_hopping_dci_0_2 in a BWP of 51 RBs"},
    {"$PUSCH.frequency_hopping_offset_lists[0]=0", kIllegal, "1 to 274"},
    {"$PUSCH.dmrs_bundling_pusch_config.pusch_frequency_hopping_interval=8", kIllegal,
     "2, 4, 5, 10 or 20 (with tdd_ul_dl_configuration_common"},
    {"$PUSCH.dmrs_bundling_pusch_config.pusch_time_domain_window_length=1", kIllegal, "2 to 32"},
    {"$GRANTS=; $PUSCH.frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT", kIllegal,
     "absent without an inter-slot frequency_hopping"},
    {"$PUSCH.resource_allocation=RESOURCE_ALLOCATION_TYPE0", kIllegal,
     "presence_dci_0_1 is present, but must be absent with a resource_allocation of type 0"},

    {"$DOWN.pdsch_aggregation_factor=2", kIllegal,
     "pdsch_aggregation_factor is present, but must be absent with "
     "pdsch_time_domain_allocation_list[1].repetition_number"},
    {"$ALLOCATIONS[1].repetition_number=9", kIllegal, "7, 8 or 16"},
    {"$ALLOCATIONS[1].k0=33", kIllegal, "0 to 32"},
    {"$DOWN.pdsch_time_domain_allocation_list_dci_1_2[0].repetition_number=2", kIllegal,
     "absent outside pdsch_config.pdsch_time_domain_allocation_list"},
    {"$TCI=false", kIllegal,
     "$ALLOCATIONS[1].repetition_number is present, but must be absent without DCI format 1_1 in a "
     "CORESET with tci_present_in_dci"},
};

// Paired spectrum, and a BWP of 25 RBs.
constexpr BadField kPairedFaults[] = {
    // Each of 16 nominal repetitions falls into three.
    {"$PUSCH.pusch_aggregation_factor=; $PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; "
     "$LIST01={length: 14 number_of_repetitions: 16}; "
     "$PUSCH.invalid_symbol_pattern.symbols='00010001000000'",
     kNotDone,
     "number_of_repetitions is 16, which invalid_symbol_pattern and the slots split further, but "
     "only a row of up to 32 actual"},
    {"$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; $LIST01={length: 4 "
     "number_of_repetitions: 2}; $PUSCH.number_of_invalid_symbols_for_dl_ul_switching=1",
     kIllegal, "absent without tdd_ul_dl_configuration_common"},
    {"$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; $LIST01={length: 4 "
     "number_of_repetitions: 2}; $PUSCH.resource_allocation=RESOURCE_ALLOCATION_TYPE0; "
     "$PUSCH.frequency_hopping_dci_0_1=FREQUENCY_HOPPING_INTER_SLOT",
     kIllegal,
     "frequency_hopping_dci_0_1 is present, but must be absent with a resource_allocation of"},
    {"$PUSCH.frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT; "
     "$PUSCH.frequency_hopping_offset_lists=5",
     kIllegal, "must be a list of 2"},
    {"$PUSCH.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_A length: 14 "
     "number_of_slots_tboms: 2}",
     kIllegal, "absent outside the list for DCI format 0_1 or 0_2"},
    {"$DOWN.pdsch_aggregation_factor=3", kIllegal, "2, 4 or 8"},
    {"$MULTIUP={pusch_allocation_list {mapping_type: MAPPING_TYPE_A length: 14}}", kIllegal,
     "pusch_aggregation_factor is present, but must be absent with "
     "pusch_time_domain_allocation_list_for_multi_pusch (TS 38.214 6.1.2.1)"},
    {"$MULTIUP={pusch_allocation_list {extended_k2: 33 mapping_type: MAPPING_TYPE_A length: 14}}",
     kIllegal, "extended_k2 is 33, but must be 0 to 32"},
    {"$ACCESS.mcs_msg3_repetitions=1", kIllegal,
     "absent without rach_config_common.feature_combination_preambles_list"},
    {"$PARTITION={}", kIllegal, "absent without rach_config_generic"},
};

constexpr BadField kMultiFaults[] = {
    {"$MULTIDOWN[1].pdsch_tdra_list[1].k0=0", kNotDone, "a k0 above the 0 before it"},
    {"$MULTIDOWN[1].pdsch_tdra_list[2].k0=129", kIllegal, "0 to 128"},
    {"$MULTIDOWN[0].pdsch_tdra_list=", kIllegal, "a list of 1 to 8"},
    {"$MULTIDOWN[0].pdsch_tdra_list[0].repetition_number=2", kIllegal, "absent outside"},
    {"$DOWN.pdsch_aggregation_factor=2", kIllegal,
     "absent with several PDSCHs in a row of pdsch_time_domain_allocation_list_for_multi_pdsch"},
    {"$ALLOCATIONS={mapping_type: MAPPING_TYPE_B length: 2 repetition_number: 2}", kIllegal,
     "repetition_number is present, but must be absent with "
     "pdsch_time_domain_allocation_list_for_multi_pdsch"},
    {"$HARQDL.nrof_harq_processes_for_pdsch=2", kIllegal, "at least the 3 PDSCHs of a row"},
    {"$PUCCH.resource_set_to_add_mod_list=; $PUCCH.resource_set_to_add_mod_list={resource_list: 0}",
     kIllegal, "3 PDSCHs in a row, but must be such that one DCI's HARQ-ACK fits the 2 bits"},
    {"$MULTIUP[0].pusch_allocation_list[0].length=13", kIllegal,
     "[1].extended_k2 is absent, but must be present (as start_symbol and length leave a gap"},
    {"$MULTIUP[1].pusch_allocation_list[1].extended_k2=", kNotDone,
     "in all of its entries or in none"},
    {"$MULTIUP[1].pusch_allocation_list[1].extended_k2=17", kNotDone, "one above the 17"},
    {"$MULTIUP[1].k2=17", kIllegal, "k2 is present, but must be absent with extended_k2"},
    {"$MULTIUP[0].pusch_allocation_list[0].k2=1", kIllegal, "absent in an entry"},
    {"$MULTIUP[0].pusch_allocation_list[0].number_of_repetitions=2", kIllegal, "absent outside"},
    {"$PUSCH.pusch_aggregation_factor=2", kIllegal,
     "absent with pusch_time_domain_allocation_list_for_multi_pusch"},
    {"$LIST01={}", kIllegal,
     "$LIST01 is present, but must be absent with "
     "pusch_time_domain_allocation_list_for_multi_pusch"},
    {"$PUSCH.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_B length: 2}", kIllegal,
     "absent with pusch_time_domain_allocation_list_for_multi_pusch"},
    {"$LIST02={mapping_type: MAPPING_TYPE_B length: 2 number_of_repetitions: 1 "
     "number_of_slots_tboms: 2}",
     kIllegal, "number_of_slots_tboms is present, but must be absent with"},
    {"$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B", kIllegal,
     "Type A with pusch_time_domain_allocation_list_for_multi_pusch"},
};

constexpr BadField kMsg3Faults[] = {
    {"$PARTITION[0].start_preamble_for_this_partition=31", kIllegal,
     "past the 32 of cb_preambles_per_ssb"},
    {"$PARTITION[0].number_of_preambles_per_ssb_for_this_partition=33", kIllegal,
     "is 33 from start_preamble_for_this_partition 32, but must be within the 64"},
    {"$PARTITION[0].feature_combination=", kIllegal, "msg3_repetitions is false"},
    {"$PARTITION=+", kNotDone, "one partition"},
    {"$PARTITION=", kIllegal,
     "number_of_msg3_repetitions_list is present, but must be absent without"},
    {"$ACCESS.number_of_msg3_repetitions_list=2", kIllegal, "a list of 4"},
    {"$ACCESS.number_of_msg3_repetitions_list[3]=20", kIllegal, "12 or 16"},
    {"$ACCESS.mcs_msg3_repetitions=2", kIllegal, "a list of 8"},
    {"$ACCESS.mcs_msg3_repetitions[3]=29", kIllegal, "0 to 28"},
    {"$ACCESS.mcs_msg3_repetitions[4]=28; $RACH.msg3_transform_precoder=true", kNotDone,
     "an index that is not reserved"},
    // 15 * 20 + 1.
    {"$TDD.pattern1.dl_ul_transmission_periodicity=10; $TDD.pattern1.nrof_downlink_slots=18",
     kNotDone, "number_of_msg3_repetitions_list[3] is 16, which spans 301 slots"},
};

TEST(ValidateRepetitionTest, RefusesWhatTheClausesForbid) {
  ExpectRefusals(RepetitionCell(), kRepetitionFaults);
  ExpectRefusals(SatelliteCell(), kPairedFaults);
  ExpectRefusals(Fr2Part2Cell(), kMultiFaults);
  ExpectRefusals(RepetitionCell(), kMsg3Faults);
  EXPECT_TRUE(Refused(Validate(Edited(ExtendedPrefixCell(),
                                      "$PUSCH.pusch_time_domain_allocation_list=; "
                                      "$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; "
                                      "$LIST01={length: 4 number_of_repetitions: 2}")),
                      kNotDone, "Type A with extended_cyclic_prefix"));
}

TEST(ValidateRepetitionTest, AcceptsEachSchemeUpToItsLimit) {
  ExpectAccepted(
      RepetitionCell(),
      {"$LIST01[0].number_of_repetitions=32", "$LIST02[0].start_symbol=13; $LIST02[0].length=14",
       // Format 0_1 takes the factor, and format 0_2 its own counts.
       "$LIST01=; $PUSCH.pusch_aggregation_factor=4",
       "$ALLOCATIONS[1].repetition_number=; $DOWN.pdsch_aggregation_factor=4",
       "$PARTITION[0].number_of_preambles_per_ssb_for_this_partition=32",
       "$ACCESS.number_of_msg3_repetitions_list=; $ACCESS.mcs_msg3_repetitions="});
  ExpectAccepted(
      SatelliteCell(),
      {"$PUSCH.pusch_aggregation_factor=; "
       "$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; $LIST01={length: 14 "
       "number_of_repetitions: 16}; $PUSCH.invalid_symbol_pattern.symbols='00010000000000'",
       "$PUSCH.dmrs_bundling_pusch_config={pusch_time_domain_window_length: 32}",
       "$MULTIUP={pusch_allocation_list {extended_k2: 32 mapping_type: MAPPING_TYPE_A length: "
       "14}}"});
  ExpectAccepted(Fr2Part2Cell(), {"$MULTIUP[1].pusch_allocation_list[0].length=10"});
}

}  // namespace
}  // namespace nrsched::test
