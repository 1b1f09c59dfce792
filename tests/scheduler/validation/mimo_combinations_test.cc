// What the MIMO features do not go with.

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

// A feature by the edits that turn it on, and by the name that a refusal gives it.
struct Turned {
  const char* edits;
  const char* name;
};

// Each of the features is accepted by itself, and refused beside each of the others.
void ExpectOnlyApart(const BuiltCell& plain, std::initializer_list<Turned> features,
                     std::initializer_list<Turned> others) {
  for (const Turned& feature : features) {
    const BuiltCell with = Edited(plain, feature.edits);
    EXPECT_EQ(Validate(with), absl::OkStatus()) << feature.edits;
    for (const Turned& other : others) {
      EXPECT_TRUE(Refused(Validate(Edited(with, other.edits)), kNotDone,
                          absl::StrCat(feature.name, " with ", other.name, ", but only either")));
    }
  }
}

BuiltCell PlainArrayCell() {
  return Edited(
      CsiReportsCell(),
      "$CSI=; $GROUP.sp_csi_rnti=; $GROUP.cs_rnti=9; $DOWNDMRS=; "
      "$DOWN.max_nrof_code_words_scheduled_by_dci=; capability.max_number_mimo_layers_cb_pusch=8; "
      "capability.codebook_types_ul=3; capability.ul_full_power_modes=1; "
      "capability.max_number_mimo_layers_non_cb_pusch=2");
}

constexpr Turned kWithSps = {"$SPS={periodicity: 20 nrof_harq_processes: 2}",
                             "sps_config_to_add_mod_list"};
constexpr Turned kWithGrant = {
    "$GRANTS={periodicity: 20 nrof_harq_processes: 2 cg_dmrs_configuration {}}",
    "configured_grant_config_to_add_mod_list"};
constexpr Turned kWithCompact = {
    "$USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT; "
    "$PUCCH.dl_data_to_ul_ack_dci_1_2=2",
    "a search_space_type for DCI formats 0_2 and 1_2"};
constexpr Turned kWithWaveform = {"$PUSCH.dynamic_transform_precoder_field_presence_dci_0_1=true",
                                  "dynamic_transform_precoder_field_presence_dci_0_1"};
constexpr Turned kWithMultiPusch = {
    "$PUSCH.pusch_time_domain_allocation_list=; $MULTIUP={k2: 2 pusch_allocation_list "
    "{mapping_type: 1 length: 14}}",
    "pusch_time_domain_allocation_list_for_multi_pusch"};
constexpr Turned kWithTboms = {
    "$PUSCH.pusch_time_domain_allocation_list=; "
    "$LIST01={mapping_type: 1 length: 14 number_of_repetitions: 1 number_of_slots_tboms: 2}",
    "number_of_slots_tboms"};
constexpr Turned kWithTypeB = {
    "$PUSCH.pusch_time_domain_allocation_list=; $UPDMRS.dmrs_additional_position=1; "
    "$PUSCH.pusch_rep_type_indicator_dci_0_1=PUSCH_REP_TYPE_B; "
    "$LIST01={length: 14 number_of_repetitions: 2}",
    "pusch_rep_type_indicator_dci_0_1"};

TEST(ValidateMimoCombinationsTest, RefusesWhatTheDownlinkFeaturesDoNotGoWith) {
  const BuiltCell plain = PlainArrayCell();
  ExpectOnlyApart(
      plain, {{"$DOWN.max_nrof_code_words_scheduled_by_dci=2", "scheduled_by_dci is 2"}},
      {kWithSps,
       kWithCompact,
       {"$GROUP.pdsch_harq_ack_codebook=PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC",
        "the semi-static pdsch_harq_ack_codebook"},
       {"$HARQDL.code_block_group_transmission={max_code_block_groups_per_transport_block: 2}",
        "code_block_group_transmission"},
       {"$MULTIDOWN={pdsch_tdra_list {mapping_type: 1 start_symbol: 2 length: 12}}",
        "pdsch_time_domain_allocation_list_for_multi_pdsch"},
       {"$DOWN.pdsch_aggregation_factor=2", "pdsch_aggregation_factor"},
       {"$TCI=true; $ALLOCATIONS[0].repetition_number=2", "repetition_number"}});
  ExpectOnlyApart(plain, {{"$DOWNDMRS={phase_tracking_rs {}}", "phase_tracking_rs is present"}},
                  {kWithSps, kWithCompact});
  ExpectOnlyApart(plain, {{"$DOWNDMRS={dmrs_type_enh: true}", "scheduling_restriction,"}},
                  {kWithSps, {"$DOWN.vrb_to_prb_interleaver=2", "vrb_to_prb_interleaver"}});
  ExpectAccepted(
      Edited(plain, "$DOWN.vrb_to_prb_interleaver=2; $DOWNDMRS={dmrs_type_enh: true}"),
      {"$DOWNDMRS.dmrs_type=2", "capability.pdsch_reception_without_scheduling_restriction=true"});

  const char* two = "$DOWN.max_nrof_code_words_scheduled_by_dci=2";
  EXPECT_TRUE(
      Refused(Validate(Edited(Edited(SatelliteCell(), two), "$DOWN.pdsch_aggregation_factor=")),
              kNotDone, "2 with downlink_harq_feedback_disabled"));
  EXPECT_TRUE(
      Refused(Validate(Edited(Edited(SharedSpectrumCell(), two),
                              "$GROUP.pdsch_harq_ack_codebook=PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC")),
              kNotDone, "2 with bwp_inactivity_timer"));
}

TEST(ValidateMimoCombinationsTest, RefusesWhatTheUplinkFeaturesDoNotGoWith) {
  const BuiltCell plain = PlainArrayCell();
  const char* eight =
      "$SRS[0].nrof_srs_ports=8; $PUSCH.codebook_subset=; $PUSCH.codebook_type_ul=3";
  ExpectOnlyApart(plain,
                  {{eight, "codebook_type_ul is present"},
                   {"$PUSCH.ul_full_power_transmission=1", "ul_full_power_transmission is present"},
                   {"$SRS[0].nrof_srs_ports=1; $SETS[0].usage=2; $PUSCH.tx_config=2; "
                    "$PUSCH.max_rank=; $PUSCH.codebook_subset=",
                    "tx_config is TX_CONFIG_NON_CODEBOOK"}},
                  {kWithGrant, kWithCompact, kWithWaveform});
  const char* both =
      "$UPDMRS={dmrs_type_enh: true}; $PUSCH.dmrs_uplink_for_pusch_mapping_type_b={dmrs_type_enh: "
      "true}";
  ExpectOnlyApart(
      Edited(Edited(plain, eight), both), {{"$PUSCH.max_rank=5", "max_rank is above 4"}},
      {kWithGrant,
       kWithCompact,
       kWithWaveform,
       kWithMultiPusch,
       kWithTboms,
       kWithTypeB,
       {"$HARQUL.code_block_group_transmission={max_code_block_groups_per_transport_block: 2}",
        "code_block_group_transmission"},
       {"$PUSCH.pusch_aggregation_factor=2", "pusch_aggregation_factor"},
       {"$PUSCH.pusch_time_domain_allocation_list=; $LIST01={mapping_type: 1 length: 14 "
        "number_of_repetitions: 2}",
        "number_of_repetitions"}});
  ExpectOnlyApart(plain,
                  {{"$UPDMRS={phase_tracking_rs {}}; "
                    "$PUSCH.dmrs_uplink_for_pusch_mapping_type_b={phase_tracking_rs {}}",
                    "phase_tracking_rs is present"}},
                  {kWithGrant, kWithCompact, kWithTboms, kWithTypeB});
  const Turned enhanced = {"$UPDMRS={dmrs_type_enh: true}", "dmrs_type_enh is true"};
  ExpectOnlyApart(plain, {{"$UPDMRS={dmrs_type: 2}", "dmrs_type is 2"}, enhanced},
                  {kWithGrant, kWithWaveform});
  ExpectOnlyApart(
      plain, {{"$UPDMRS={max_length: 2 dmrs_additional_position: 0}", "max_length is 2"}, enhanced},
      {kWithGrant});
  EXPECT_TRUE(
      Refused(Validate(Edited(RepetitionCell(), "$GRANTS[0].cg_dmrs_configuration.dmrs_type=2")),
              kNotDone, "only that of DCI formats 0_1 and 1_1"));
}

TEST(ValidateMimoCombinationsTest, RefusesWhatTriggeredCsiAndSrsDoNotGoWith) {
  const Turned gaps = {"meas_gap_config={gap_offset: 30 mgl: 3 mgrp: 40}", "meas_gap_config"};
  const char* semi = "$SRS[0].semi_persistent={periodicity: 40 offset: 39}";
  ExpectOnlyApart(
      PlainArrayCell(),
      {{semi, "semi_persistent is present"},
       {"$SRS[0].aperiodic={}; $SETS[0].aperiodic_srs_resource_trigger=1; $SETS[0].slot_offset=1",
        "aperiodic is present"}},
      {gaps, kWithMultiPusch});
  const char* drx = "$DRX={drx_on_duration_timer: 10 drx_inactivity_timer: 20 drx_long_cycle: 40}";
  ExpectOnlyApart(CsiReportsCell(), {{drx, "aperiodic is present"}}, {gaps, kWithMultiPusch});
  ExpectOnlyApart(EightPortCell(), {{drx, "semi_persistent_on_pucch is present"}}, {gaps});
  ExpectOnlyApart(CsiReportsCell(), {{"$GROUP.cs_rnti=9", "semi_persistent_on_pusch is present"}},
                  {kWithGrant});

  const auto expect = [](const BuiltCell& built, const std::string& edits, const char* message) {
    EXPECT_TRUE(Refused(Validate(Edited(built, edits)), kNotDone, message));
  };
  const std::string early = "$SRS[0].semi_persistent={periodicity: 10 offset: 7}";
  expect(SharedSpectrumCell(), early, "present with bwp_inactivity_timer");
  expect(SharedSpectrumCell(),
         early + "; $SERVING.bwp_inactivity_timer=", "present with capability.half_duplex");
  expect(SatelliteCell(), semi, "present with ntn_config");
  expect(Fr2Part2Cell(), semi, "present with a subcarrier_spacing of 480 or 960");
  expect(ExtendedPrefixCell(), semi, "present with extended_cyclic_prefix");
  expect(Build("pattern: 'DDDSU' scs_khz: 120 bandwidth_mhz: 100 ssb_beams: 2"),
         "$REPORT.semi_persistent_on_pusch={report_slot_config: 20}; "
         "$CSI.semi_persistent_on_pusch_trigger_state_list=0",
         "present with several blocks of ssb_positions_in_burst in FR2");
}

}  // namespace
}  // namespace nrsched::test
