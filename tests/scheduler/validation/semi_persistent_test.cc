// SPS and configured grants.

#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kSpsFaults[] = {
    {"$GROUP.cs_rnti=", kIllegal,
     "$SPS is present, but must be absent without physical_cell_group_config.cs_rnti"},
    {"$GROUP.cs_rnti=40000", kIllegal, "other than rnti and mcs_c_rnti"},
    // 1 + 14 * 19.
    {"$GROUP.cs_rnti=267", kIllegal, "cs_rnti is 267, but must be other than the RA-RNTIs"},
    {"$SPS=+; $SPS=+; $SPS=+", kNotDone, "a list of up to 4"},
    {"$SPS[1].sps_config_index=0", kIllegal, "an ID that no other entry has"},
    {"$SPS[0].periodicity=2560", kIllegal, "1 to 1280"},
    {"$SPS[0].periodicity=15", kNotDone, "a divisor of 2560"},
    {"$SPS[0].periodicity=16", kNotDone,
     "a multiple of the 5 slots of tdd_ul_dl_configuration_common"},
    {"$SPS[0].nrof_harq_processes=3", kNotDone, "share no HARQ process"},
    {"$SPS[1].nrof_harq_processes=6", kNotDone, "leaves one of them to dynamic grants"},
    {"$SPS[1].harq_proc_id_offset=7", kIllegal,
     "harq_proc_id_offset is 7 with nrof_harq_processes 2, but must be within the 8 of "
     "nrof_harq_processes_for_pdsch"},
    {"$SPS[1].pdsch_aggregation_factor=8", kIllegal,
     "$SPS[1].periodicity is 5, but must be at least the 8 slots of pdsch_aggregation_factor (TS "
     "38.214 5.1.2.1)"},
    {"$SPS[1].pdsch_aggregation_factor=; $ALLOCATIONS[1].repetition_number=; "
     "$DOWN.pdsch_aggregation_factor=8",
     kIllegal, "at least the 8 slots of pdsch_aggregation_factor"},
    // Format 1_2 then cannot name the configuration.
    {"$DOWN.harq_process_number_size_dci_1_2=2; $ALLOCATIONS[0].repetition_number=2", kIllegal,
     "$SPS[1] is present, but must be absent unless a row has one PDSCH and, for its "
     "pdsch_aggregation_factor, no repetition_number"},
    {"$SPS[0].mcs_table=MCS_TABLE_QAM256", kIllegal, "must be MCS_TABLE_QAM64_LOW_SE"},
    {"$SPS[0].n1_pucch_an=2", kIllegal, "format 0 or 1"},
    {"$SPS[0].n1_pucch_an=3", kIllegal, "format 0 or 1"},
    {"$SPS[0].n1_pucch_an=1", kNotDone,
     "n1_pucch_an is 1, on resource elements of $PUCCH.scheduling_request"},
};

constexpr BadField kGrantFaults[] = {
    {"$SPS=; $GROUP.cs_rnti=", kIllegal, "$GRANTS is present, but must be absent without"},
    {"$SPS=; meas_gap_config={mgl: 6 mgrp: 40}", kNotDone,
     "meas_gap_config is present with configured_grant"},
    {"$PUSCH.tx_config=; $PUSCH.max_rank=; $PUSCH.codebook_subset=; $PUSCH.max_rank_dci_0_2=",
     kIllegal, "absent without pusch_config.tx_config"},
    {"$GRANTS[1].harq_proc_id_offset2=15", kIllegal,
     "within the 16 of nrof_harq_processes_for_pusch"},
    {"$GRANTS[1].harq_proc_id_offset2=15; $HARQUL.nrof_harq_processes_for_pusch=32; "
     "$PUSCH.harq_process_number_size_dci_0_1=5; $GRANTS[1].rep_k=3",
     kIllegal, "1, 2, 4, 8, 12, 16, 24 or 32"},
    {"$GRANTS[1].nrof_harq_processes=14", kNotDone, "take the first 16"},
    {"$GRANTS[1].resource_allocation=RESOURCE_ALLOCATION_TYPE0", kNotDone,
     "that of pusch_config.resource_allocation"},
    {"$GRANTS[1].frequency_hopping=FREQUENCY_HOPPING_INTER_REPETITION", kIllegal,
     "intra-slot or inter-slot"},
    {"$GRANTS[1].rep_k=2", kIllegal,
     "rep_k is present, but must be absent in a grant of Type 2 with the number_of_repetitions of"},
    {"$GRANTS[1].frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT; $PUSCH.frequency_hopping=; "
     "$PUSCH.frequency_hopping_offset_lists=",
     kIllegal, "unless pusch_config has frequency_hopping with Type A"},
    // From here on only format 0_1 can name it. Five slots of a period have one for the row.
    {"$PUSCH.harq_process_number_size_dci_0_2=1; $LIST01[0].number_of_repetitions=7", kIllegal,
     "$GRANTS[1].periodicity is 20, but must be at least the 31 slots that the repetitions of "
     "number_of_repetitions span"},
    {"$PUSCH.harq_process_number_size_dci_0_2=1; $LIST01[0].number_of_repetitions=8; "
     "$GRANTS[1].periodicity=40",
     kNotDone, "number_of_repetitions spans 36 slots"},
    {"$PUSCH.harq_process_number_size_dci_0_2=1; $LIST01[1].number_of_repetitions=1; "
     "$GRANTS[1].rep_k_rv=REP_K_RV_S2_0303",
     kIllegal, "absent without a rep_k or number_of_repetitions above 1"},
};

constexpr BadField kType1Faults[] = {
    {"$GRANTS[0].rep_k=12", kIllegal,
     "$GRANTS[0].periodicity is 40, but must be at least the 56 slots that the repetitions of "
     "rep_k span"},
    {"$GRANTS[0].rep_k=8", kNotDone, "rep_k spans 36 slots"},
    {"$GRANTS[0].rep_k=", kIllegal,
     "rep_k_rv is present, but must be absent without a rep_k above 1"},
    {"$GRANTS[0].rep_k=; $GRANTS[0].rep_k_rv=", kIllegal,
     "intra-slot or absent without a rep_k above 1"},
    {"$RRC.frequency_hopping_offset=", kIllegal, "present (with frequency_hopping"},
    {"$GRANTS[0].frequency_hopping=", kIllegal, "absent without frequency_hopping"},
    {"$RRC.frequency_hopping_offset=38", kIllegal,
     "the second hop of frequency_domain_allocation lies within the BWP"},
    {"$PUSCH.resource_allocation=RESOURCE_ALLOCATION_DYNAMIC_SWITCH", kIllegal,
     "absent with a resource_allocation of RESOURCE_ALLOCATION_DYNAMIC_SWITCH"},
    {"$RRC.frequency_domain_allocation=1326", kIllegal, "0 to 1325"},
    // 51 * 6 + 10.
    {"$PUSCH.transform_precoder=true; $RRC.frequency_domain_allocation=316", kIllegal,
     "is 316, which is RBs 10 to 16, but must be a product of powers of 2, 3 and 5"},
    {"$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_A "
     "length: 14}; $RRC.time_domain_allocation=1",
     kIllegal, "is 1, but must be 0 (the rows of"},
    {"$RRC.precoding_and_number_of_layers=3", kIllegal, "a value that nrof_srs_ports, max_rank"},
    {"$RRC.precoding_and_number_of_layers=2", kIllegal,
     "is 2, which has 2 layers, but must be of one layer with a rep_k above 1"},
    {"$RRC.antenna_port=6", kIllegal, "not reserved with precoding_and_number_of_layers 1"},
    {"$RRC.srs_resource_indicator=1", kIllegal, "is 1, but must be 0"},
    {"$RRC.mcs_and_tbs=28", kIllegal, "0 to 27"},
    // 948/1024 of the 12 * 8 bits round down to a block of 88, and its CRC has 16.
    {"$GRANTS[0].mcs_table=MCS_TABLE_QAM256; $RRC.mcs_and_tbs=27; "
     "$RRC.frequency_domain_allocation=10; "
     "$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_B "
     "length: 2}",
     kIllegal,
     "mcs_and_tbs is 27, which puts 104 bits with their CRCs in 96, but must be of a code rate up "
     "to 0.95"},
    {"$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_B "
     "length: 1}",
     kIllegal, "long enough for data beside the DM-RS"},
    {"$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_A "
     "length: 7}; $GRANTS[0].frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT",
     kIllegal, "the DM-RS of each hop of frequency_hopping"},
    {"$RRC.time_domain_offset=3", kIllegal,
     "is 3, which puts time_domain_allocation on symbols 0 to 13 of slot 3, but must be clear of "
     "the downlink symbols"},
    {"$ACCESS.pusch_config_common.pusch_time_domain_allocation_list={mapping_type: MAPPING_TYPE_B "
     "start_symbol: 10 length: 4}",
     kNotDone, "symbols 10 to 13 of slot 8, but only a grant that is clear of flexible symbols"},
    // 51 * 3 + 3, and then a second hop that wraps to RB 3.
    {"$RRC.frequency_domain_allocation=156", kNotDone,
     "$RRC is on resource elements of pucch_resource_id 2"},
    {"$RRC.frequency_hopping_offset=44", kNotDone, "pucch_resource_id 2"},
    {"$RRC.time_domain_offset=34", kNotDone, "$RRC is in symbols of $SRS[0]"},
    // With an interval of 5, slot 19 has the second hop.
    {"$RRC.time_domain_offset=14; $RRC.frequency_hopping_offset=17", kNotDone,
     "on resource elements of a PRACH occasion"},
    {"$GRANTS[1].rrc_configured_uplink_grant={time_domain_offset: 9 frequency_domain_allocation: "
     "45}",
     kNotDone, "is in a slot of $GRANTS[0], but only one configured grant in a slot"},
};

constexpr const char* kBitmapGrant =
    "$PUSCH.resource_allocation=RESOURCE_ALLOCATION_TYPE0; "
    "$PUSCH.dynamic_transform_precoder_field_presence_dci_0_1=false; "
    "$GRANTS[0].frequency_hopping=; $RRC.frequency_hopping_offset=; "
    "$RRC.frequency_domain_allocation=1536";

// 13 groups of 4 RBs.
constexpr BadField kBitmapFaults[] = {
    {"$RRC.frequency_domain_allocation=0", kIllegal, "1 to 8191"},
    {"$RRC.frequency_domain_allocation=1280", kNotDone, "one run of RBs"},
    {"$GRANTS[0].frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT", kIllegal,
     "absent with a resource_allocation of type 0"},
};

TEST(ValidateSemiPersistentTest, RefusesSpsThatCannotRecurOrBeAcknowledged) {
  ExpectRefusals(RepetitionCell(), kSpsFaults);
  ExpectAccepted(RepetitionCell(), {"$SPS[1].pdsch_aggregation_factor=4",
                                    "$SPS[0].periodicity=1280", "$SPS[1].nrof_harq_processes=5"});
}

TEST(ValidateSemiPersistentTest, RefusesGrantsThatNoDciCanActivate) {
  ExpectRefusals(RepetitionCell(), kGrantFaults);
  ExpectAccepted(RepetitionCell(),
                 {"$LIST01=; $GRANTS[1].rep_k=4; $GRANTS[1].rep_k_rv=REP_K_RV_S3_0000",
                  "$GRANTS[1].frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT",
                  "$GRANTS[1].resource_allocation=RESOURCE_ALLOCATION_TYPE1"});
}

TEST(ValidateSemiPersistentTest, RefusesType1GrantsThatDoNotDecodeOrCollide) {
  ExpectRefusals(RepetitionCell(), kType1Faults);
  ExpectRefusals(Edited(RepetitionCell(), kBitmapGrant), kBitmapFaults);
  ExpectAccepted(RepetitionCell(),
                 {// The repetitions in downlink slots are omitted.
                  "$PUSCH.available_slot_counting=false; $GRANTS[0].rep_k=8",
                  // RBs 27 to 30, and 17 to 20 in the slot of the PRACH.
                  "$RRC.time_domain_offset=14; $RRC.frequency_domain_allocation=180; "
                  "$RRC.frequency_hopping_offset=41",
                  "$RRC.time_domain_offset=34; $RRC.time_domain_allocation=1",
                  "$GRANTS[0].frequency_hopping=FREQUENCY_HOPPING_INTRA_SLOT"});
}

}  // namespace
}  // namespace nrsched::test
