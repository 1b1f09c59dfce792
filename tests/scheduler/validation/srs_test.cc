// The rules of SRS resources, their sets and antenna switching.

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

constexpr BadField kPeriodicSrsFaults[] = {
    {"$SRS[3].transmission_comb={size: 8 cyclic_shift: 6}", kIllegal,
     "cyclic_shift is 6, but must be 0 to 5"},
    {"$SRS[3].resource_mapping.repetition_factor=3", kIllegal, "1, 2 or 4"},
    {"$SRS[3].resource_mapping.repetition_factor=4", kIllegal,
     "a multiple of repetition_factor, 4"},
    {"$SRS[3].resource_mapping.start_position=6", kNotDone, "SRS in the last 6 symbols"},
    {"$SRS[3].ports8_tdm=true; $SRS[3].comb_offset_hopping=; $SRS[3].cyclic_shift_hopping=",
     kIllegal, "absent unless nrof_srs_ports is 8"},
    {"$SRS[3].periodic=", kIllegal, "periodic is absent, but must be present (or another type"},
    {"$SRS[3].partial_freq_sounding.freq_scaling_factor=1", kIllegal, "2 or 4"},
    {"$SRS[3].partial_freq_sounding.start_rb_index=2", kIllegal, "0 to 1"},
    // 4 RBs on a comb of 4 are 12 subcarriers, and a quarter of them 3.
    {"$SRS[3].freq_hopping.b_srs=3; $SRS[3].partial_freq_sounding.freq_scaling_factor=4", kIllegal,
     "a multiple of 6 subcarriers"},
    {"$SRS[3].freq_domain_shift=4", kIllegal, "is on RBs 4 to 51"},
    {"$SRS[3].comb_offset_hopping.hopping_id=1024", kIllegal, "0 to 1023"},
    {"$SRS[3].comb_offset_hopping.hopping_id=8", kIllegal,
     "is 7, but must be that of comb_offset_hopping, 8"},
    {"$SRS[3].comb_offset_hopping.hopping_subset='101'", kIllegal, "4 bits"},
    {"$SRS[3].comb_offset_hopping.hopping_subset='0010'", kIllegal, "one with 2 to 3 ones"},
    {"$SRS[3].comb_offset_hopping.hopping_subset='1111'", kIllegal, "one with 2 to 3 ones"},
    {"$SRS[3].comb_offset_hopping.hopping_subset='11'; $SRS[3].transmission_comb.size=2", kIllegal,
     "absent with a comb of 2"},
    {"$SRS[3].cyclic_shift_hopping.hopping_subset='1010'", kIllegal, "12 bits"},
    {"$SRS[3].cyclic_shift_hopping.per_repetition=true", kIllegal,
     "absent outside comb_offset_hopping"},
    {"$SRS[3].ptrs_port_index=1", kIllegal, "absent outside a set whose usage is non-codebook"},

    {"$SRS[0].nrof_srs_ports=2", kIllegal, "must be 1 (with SRS_USAGE_NON_CODEBOOK"},
    {"$SRS[0].comb_offset_hopping={}", kIllegal, "absent outside a set whose usage is codebook or"},
    {"$SRS[0].cyclic_shift_hopping={}", kIllegal, "cyclic_shift_hopping is present"},
    {"$SRS[0].resource_mapping={start_position: 1 nrof_symbols: 2}", kIllegal,
     "overlaps wholly or not at all"},
    {"$SRS[0].freq_domain_shift=1", kIllegal,
     "0 and 1, which share a symbol, but must be resources on the same RBs"},
    {"$SRS[0].transmission_comb.size=4", kNotDone, "differs in comb_offset and cyclic_shift alone"},
    {"$SRS[0].transmission_comb.cyclic_shift=4", kIllegal, "differ in comb_offset or cyclic_shift"},
    {"$SRS[0].periodic.periodicity=40", kIllegal, "resources with the same periodicity"},
    {"$SRS[0].aperiodic={}", kIllegal,
     "aperiodic and periodic resources, but must be resources of one"},
    {"$UPDMRS.phase_tracking_rs.max_nrof_ports=1", kIllegal,
     "must be 0 (below phase_tracking_rs.max_nrof_ports"},
    {"$SETS[0].associated_csi_rs=1", kIllegal, "the ID of an entry of csi_meas_config.nzp_csi_rs"},
    {"$SETS[1].associated_csi_rs=0", kIllegal, "absent unless usage is non-codebook"},
    {"$SETS[0].aperiodic_srs_resource_trigger=1", kIllegal,
     "absent unless the set's resources are aperiodic"},
    {"$SETS[0].slot_offset=1", kIllegal, "slot_offset is present"},
    {"$SETS[0].available_slot_offset_list=1", kIllegal, "available_slot_offset_list is present"},
    {"$SETS[1].usage=SRS_USAGE_CODEBOOK", kNotDone, "one SRS resource set for non-codebook"},
    {"$SETS[1].srs_resource_id_list=2", kNotDone, "resource 2 of another set"},
    {"$PUSCH.tx_config=", kIllegal,
     "usage is SRS_USAGE_NON_CODEBOOK, but must be another without pusch_config"},

    {"$SRS[4].resource_mapping.start_position=3", kIllegal, "leaves a guard period of 1"},
    {"$SRS[4].nrof_srs_ports=2", kIllegal,
     "the same nrof_srs_ports in all sets for antenna switching"},
    {"capability.srs_tx_port_switch_rx=4", kIllegal,
     "switches 1T2R, but must be one of capability.srs_tx_port_switch_tx and _rx, 1T4R"},
    {"$TDD=; $OPTIONS=", kNotDone, "antenna switching with tdd_ul_dl_configuration_common"},
    {"$SETS[1].srs_resource_id_list=; $SETS[1].srs_resource_id_list=3; $SETS=+; "
     "$SETS[2].srs_resource_set_id=2; "
     "$SETS[2].srs_resource_id_list[0]=4",
     kNotDone, "one such set, or several of aperiodic resources"},
    // Symbol 10 is the guard period.
    {"$SRS[0].periodic.offset=8; $SRS[0].resource_mapping.start_position=3", kNotDone,
     "resource 3 meets resource 0 of set 0"},
};

constexpr BadField kTriggeredSrsFaults[] = {
    {"$SRS[0].resource_mapping.nrof_symbols=1", kIllegal, "times 2 with ports8_tdm"},
    {"$SRS[0].comb_offset_hopping={}", kIllegal,
     "comb_offset_hopping is present, but must be absent with ports8_tdm"},
    {"$SRS[0].cyclic_shift_hopping={}", kIllegal,
     "cyclic_shift_hopping is present, but must be absent with ports8_tdm"},
    {"$SETS[0].srs_resource_id_list=; $SETS[0].srs_resource_id_list=1", kIllegal,
     "ports8_tdm is present, but must be absent outside a set"},
    {"$SRS[0].semi_persistent.offset=2", kNotDone, "every occasion in uplink symbols"},
    {"$SRS[1].resource_mapping.start_position=4", kNotDone, "one SRS resource at a time"},
    {"$PUSCH.ul_full_power_transmission=", kIllegal, "unless ul_full_power_transmission is mode 2"},
    {"$SRS[2].freq_hopping.b_srs=2", kIllegal, "of 4 hops, but must be of no more than the 2"},
    {"$SETS[1].aperiodic_srs_resource_trigger=", kIllegal, "is 0, but must be 1 to 3"},
    {"$SETS[1].slot_offset=33", kIllegal, "0 to 32"},
    {"$SETS[1].available_slot_offset_list=8", kIllegal, "0 to 7"},
    {"$SETS[1].available_slot_offset_list=2", kIllegal, "listed only once"},
    {"$SETS[1].available_slot_offset_list=5", kIllegal,
     "a list of 2, but must be a list of 3 (the same in all"},
    {"$SETS[2].aperiodic_srs_resource_trigger=2", kNotDone,
     "only that of set 1 for antenna switching"},
    {"$SETS[1].available_slot_offset_list=; $SETS[2].available_slot_offset_list=", kIllegal,
     "other than that of set 1 without an available_slot_offset_list"},
    {"$SETS[2].available_slot_offset_list[0]=0; $SETS[2].available_slot_offset_list[1]=2", kNotDone,
     "in different slots for antenna switching"},
    // In the slot of the PDCCH, N2 of 12 symbols ends after the SRS has begun.
    {"$SETS[1].available_slot_offset_list=; $SETS[2].available_slot_offset_list=; "
     "$SETS[1].slot_offset=0",
     kNotDone, "slot_offset is 0, but only a set that some PDCCH can trigger"},
    // Only slot 0 of 5 is monitored, and slot 1 is a downlink one.
    {"$SETS[1].available_slot_offset_list=; $SETS[2].available_slot_offset_list=; "
     "$SETS[2].slot_offset=4; "
     "$USS.monitoring_slot_periodicity_and_offset.periodicity=5",
     kNotDone, "slot_offset is 1, but only a set that some PDCCH can trigger"},
};

TEST(ValidateSrsTest, NamesWhatIsWrongWithAResourceOrASet) {
  ExpectRefusals(NonCodebookCell(), kPeriodicSrsFaults);
  ExpectRefusals(EightPortCell(), kTriggeredSrsFaults);
}

TEST(ValidateSrsTest, AcceptsSetsThatLeaveEachOtherRoom) {
  ExpectAccepted(NonCodebookCell(),
                 {"$SRS[0].periodic.offset=8",
                  // The guard period is for resources in one slot.
                  "$SRS[4].resource_mapping.start_position=3; $SRS[4].periodic.offset=9"});
  ExpectAccepted(EightPortCell(), {"$SETS[1].available_slot_offset_list=; "
                                   "$SETS[2].available_slot_offset_list=; $SETS[2].slot_offset=2"});
}

// The PDCCH ends with symbol 1, and N2 is 12. An SRS in symbol 13 of the next slot is 25 symbols
// later, which is one less than non-codebook transmission needs.
TEST(ValidateSrsTest, GivesNonCodebookResourcesASlotMoreToPrepare) {
  const BuiltCell good =
      Edited(CsiReportsCell(),
             "$SRS[0].nrof_srs_ports=1; $SRS[0].aperiodic={}; "
             "$SETS[0].aperiodic_srs_resource_trigger=3; $SETS[0].slot_offset=1; "
             "$PUSCH.max_rank=1; capability.max_number_mimo_layers_non_cb_pusch=1");
  const std::string non_codebook =
      "$SETS[0].usage=2; $PUSCH.tx_config=2; $PUSCH.max_rank=; $PUSCH.codebook_subset=";
  ExpectRefused(good, non_codebook, kNotDone,
                "slot_offset is 1, but only a set that some PDCCH can trigger");
  ExpectAccepted(good, {(non_codebook + "; $SETS[0].slot_offset=2").c_str()});
}

// xTyR by aperiodic resources of one symbol, spread over `sets` sets in slots that follow each
// other.
BuiltCell WithSwitching(int tx, int rx, int sets) {
  BuiltCell built = Edited(
      CsiReportsCell(),
      absl::StrCat(
          "$TDD.pattern1={dl_ul_transmission_periodicity: 5 nrof_downlink_slots: 3 "
          "nrof_uplink_slots: 6}; cells[0].nzp_csi_rs_resources=; $CSI=; $GROUP.sp_csi_rnti=; "
          "$SERVING.csi_rs_resource_list_mobility=; $SRS[0].periodic.offset=9; "
          "capability.srs_tx_port_switch_tx=",
          tx, "; capability.srs_tx_port_switch_rx=", rx));
  for (int set = 1; set <= sets; ++set) {
    built = Edited(
        built,
        absl::StrCat("$SETS={usage: 3 aperiodic_srs_resource_trigger: 1 srs_resource_set_id: ", set,
                     " slot_offset: ", set + 3, "}"));
  }
  for (int i = 0; i < rx / tx; ++i) {
    built = Edited(
        built,
        absl::StrCat("$SETS[", 1 + i % sets, "].srs_resource_id_list=", i + 1,
                     "; $SRS={aperiodic {} transmission_comb {size: 4} srs_resource_id: ", i + 1,
                     " nrof_srs_ports: ", tx,
                     " resource_mapping {nrof_symbols: 1 start_position: ", i / sets * 2, "}}"));
  }
  return built;
}

// TS 38.214 6.2.1.2. The last 6 symbols of a slot hold three resources.
TEST(ValidateSrsTest, KnowsTheAperiodicSetsOfEachScheme) {
  for (const auto& [tx, rx, sets] : std::initializer_list<std::array<int, 3>>{
           {1, 1, 1}, {2, 2, 1}, {4, 4, 1}, {8, 8, 1}, {1, 2, 1}, {1, 2, 2}, {2, 4, 1},
           {2, 4, 2}, {1, 4, 2}, {1, 4, 4}, {1, 6, 2}, {1, 6, 3}, {1, 8, 3}, {1, 8, 4},
           {2, 6, 1}, {2, 6, 3}, {2, 8, 2}, {2, 8, 3}, {2, 8, 4}, {4, 8, 1}, {4, 8, 2}}) {
    EXPECT_EQ(Validate(WithSwitching(tx, rx, sets)), absl::OkStatus()) << tx << "T" << rx << "R";
  }
  EXPECT_TRUE(Refused(Validate(WithSwitching(1, 4, 3)), kIllegal,
                      "in 3 aperiodic sets, but must be one that does so in 1, 2 or 4"));
  EXPECT_TRUE(Refused(Validate(WithSwitching(1, 6, 4)), kIllegal, "does so in 1 to 3"));
  EXPECT_TRUE(Refused(Validate(WithSwitching(1, 8, 5)), kIllegal, "does so in 2 to 4"));
  EXPECT_TRUE(Refused(
      Validate(Edited(WithSwitching(2, 2, 1),
                      "$DOWN=; $USS.search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK")),
      kIllegal, "absent without a search_space_type for DCI formats 0_1 and 1_1"));
}

TEST(ValidateSrsTest, LimitsTheResourcesOfASetByItsUsage) {
  const auto with_copies = [](BuiltCell built, int first_id, int count) {
    auto& srs = *built.ues[0]
                     .mutable_serving_cells(0)
                     ->mutable_uplink_config()
                     ->mutable_initial_uplink_bwp()
                     ->mutable_srs_config();
    for (int id = first_id; id < first_id + count; ++id) {
      v1::SrsResource copy = srs.srs_resource_to_add_mod_list(0);
      copy.set_srs_resource_id(id);
      (copy.has_periodic() ? copy.mutable_periodic() : copy.mutable_semi_persistent())
          ->set_offset(4 + id % 4 * 5);
      copy.mutable_transmission_comb()->set_cyclic_shift(id / 4);
      *srs.add_srs_resource_to_add_mod_list() = copy;
      srs.mutable_srs_resource_set_to_add_mod_list(0)->add_srs_resource_id_list(id);
    }
    return Validate(built);
  };
  EXPECT_TRUE(Refused(with_copies(CsiReportsCell(), 8, 2), kIllegal,
                      "a list of 3, but must be a list of 1 to 2"));
  EXPECT_EQ(with_copies(EightPortCell(), 8, 2), absl::OkStatus());
  EXPECT_TRUE(Refused(with_copies(EightPortCell(), 8, 3), kIllegal, "must be a list of 1 to 4"));
  EXPECT_EQ(with_copies(NonCodebookCell(), 8, 5), absl::OkStatus());
  EXPECT_TRUE(Refused(with_copies(NonCodebookCell(), 8, 6), kIllegal, "must be a list of 1 to 8"));
}

}  // namespace
}  // namespace nrsched::test
