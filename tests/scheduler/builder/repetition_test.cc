// The builder's presets, repetition, SPS, configured grants, satellites and FR2-2.
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/validation/resolve.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/builder/random_features.h"
#include "tests/scheduler/builder/soundness.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

constexpr const char* kSmallFdd = R"(pattern: "fdd" bandwidth_mhz: 20 expected_ues: 32 )";

// The first UE of a cell that has passed validation.
config::UeView ValidView(const BuiltCell& built) {
  EXPECT_EQ(config::ValidateScheduler(built.scheduler), absl::OkStatus());
  EXPECT_EQ(config::ValidateUe(built.ues.at(0), built.scheduler), absl::OkStatus());
  return {built.ues.at(0), built.cell()};
}

std::vector<config::TimeRow> RowsOfFormat(const config::UeView& view, DciFormat format) {
  for (const config::SearchSpace& space : view.SearchSpaces()) {
    if (space.Has(format)) return view.Rows(space, format);
  }
  return {};
}

// K and N.
std::set<std::pair<int, int>> SchemesOf(const config::UeView& view) {
  std::set<std::pair<int, int>> schemes;
  for (const config::TimeRow& row : RowsOfFormat(view, DciFormat::kFormat0_1)) {
    schemes.emplace(row.repetitions, row.tboms_slots);
  }
  return schemes;
}

TEST(RepetitionBuilderTest, WhatItTakesPassesValidationAndCollidesWithNothing) {
  std::mt19937 random(4);
  std::set<std::string> fields;
  for (int cells = 0; cells < 150 && !HasFailure();) {
    const v1::CellProfile cell = RandomRepetitionCell(random);
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(cell);
    if (!builder.ok()) continue;
    ++cells;
    SCOPED_TRACE(cell.ShortDebugString());
    BuiltCell built;
    *built.scheduler.add_cells() = builder->cell_config();
    ASSERT_EQ(config::ValidateScheduler(built.scheduler), absl::OkStatus());
    for (int rnti = 40000; rnti < 40004; ++rnti) {
      v1::UeProfile ue = RandomFeatureUe(random, cell, rnti);
      absl::StatusOr<v1::UeConfig> config = builder->AddUe(ue);
      if (!config.ok() || rnti % 2 == 0) {
        ue.Clear();
        ue.set_rnti(rnti);
        config = config.ok() ? builder->ReconfigureUe(ue) : builder->AddUe(ue);
      }
      if (!config.ok()) continue;
      for (int step = 0; step < 10; ++step) {
        v1::UeProfile next = ue;
        DrawRepetitionSetting(random, next);
        const absl::StatusOr<v1::UeConfig> changed = builder->ReconfigureUe(next);
        if (!changed.ok()) continue;
        ue = next;
        config = changed;
        ASSERT_EQ(config::ValidateUe(*config, built.scheduler), absl::OkStatus())
            << ue.ShortDebugString();
      }
      std::vector<const google::protobuf::FieldDescriptor*> set;
      ue.GetReflection()->ListFields(ue, &set);
      for (const auto* field : set) {
        if (field->number() >= v1::UeProfile::kPresetsFieldNumber) fields.insert(field->name());
      }
      ExpectAllCandidatesMonitored(built, built.ues.emplace_back(*config));
    }
    ExpectType1GrantsApart(built);
  }
  // All but cs_rnti.
  EXPECT_EQ(fields.size(), 20);
}

TEST(RepetitionBuilderTest, OneSchemeFixesEveryRow) {
  const BuiltCell built = Build(kSmallFdd, 1, "pusch_schemes { repetitions: 3 tboms_slots: 4 }");
  EXPECT_EQ(SchemesOf(ValidView(built)), (std::set<std::pair<int, int>>{{3, 4}}));
}

TEST(RepetitionBuilderTest, APresetLeavesOutWhatIsGivenOrRuledOut) {
  const BuiltCell fdd = Build(kSmallFdd, 1, "presets: PRESET_COVERAGE");
  EXPECT_EQ(SchemesOf(ValidView(fdd)).size(), 16);
  EXPECT_TRUE(ValidView(fdd).Parameters(DciFormat::kFormat0_1).dynamic_waveform);

  // With one uplink slot in ten, 16 slots span 151, and 20 more than 160.
  const BuiltCell sparse = Build(R"(pattern: "DDDDDDDDSU")", 1, "presets: PRESET_COVERAGE");
  EXPECT_EQ(*SchemesOf(ValidView(sparse)).rbegin(), std::pair(16, 1));

  const BuiltCell given = Build(kSmallFdd, 1, "presets: PRESET_COVERAGE max_pusch_repetitions: 2");
  EXPECT_EQ(SchemesOf(ValidView(given)), (std::set<std::pair<int, int>>{{1, 1}, {2, 1}}));

  const std::string satellite = absl::StrCat(kSmallFdd, "satellite {}");
  const BuiltCell voice = Build(satellite, 1, "presets: [PRESET_VOICE, PRESET_SATELLITE]");
  EXPECT_EQ(ValidView(voice).DisabledFeedback(), 0);
  EXPECT_EQ(ValidView(voice).UplinkHarqProcesses(), 32);
  const BuiltCell data = Build(satellite, 1, "presets: [PRESET_SATELLITE, PRESET_VOICE]");
  EXPECT_EQ(ValidView(data).DisabledFeedback(), 0xFFFF0000);
  EXPECT_TRUE(ValidView(data).downlink().dedicated->sps_config_to_add_mod_list().empty());
  // 26 ms and 20 us, in slots of 30 kHz.
  EXPECT_EQ(data.cell().max_timing_advance_us(), 26020);
  EXPECT_EQ(config::Koffset(data.cell()), 54);
}

TEST(RepetitionBuilderTest, TwoHundredVoiceUesHaveCsRntisAndShareFewSpsResources) {
  const BuiltCell built =
      Build(R"(pattern: "DDDSU" bandwidth_mhz: 40 expected_ues: 200 expected_sps_ues: 200)", 200,
            "presets: PRESET_VOICE");
  ValidView(built);
  std::set<uint32_t> rntis;
  std::map<std::string, int> sharers;
  for (const v1::UeConfig& ue : built.ues) {
    const config::UeView view(ue, built.cell());
    rntis.insert({ue.rnti(), ue.physical_cell_group_config().cs_rnti()});
    const v1::SpsConfig& sps = view.downlink().dedicated->sps_config_to_add_mod_list(0);
    EXPECT_EQ(sps.periodicity(), 40);
    EXPECT_TRUE(
        ue.rlc_bearer_to_add_mod_list(0).mac_logical_channel_config().logical_channel_sr_mask());
    const phy::PucchResource ack = view.PucchResource(sps.n1_pucch_an());
    // A period has 8 uplink slots.
    EXPECT_LE(++sharers[absl::StrCat(ack.prbs.start, " ", ack.initial_cyclic_shift + 0, " ",
                                     ack.time_domain_occ + 0)],
              2);
    for (const v1::PucchResource& other : view.pucch().resource_to_add_mod_list()) {
      if (other.pucch_resource_id() == sps.n1_pucch_an()) continue;
      ASSERT_FALSE(
          PrbSet(view.PucchResource(other.pucch_resource_id()).prbs).Contains(ack.prbs.start));
    }
  }
  EXPECT_EQ(rntis.size(), 400);
}

TEST(RepetitionBuilderTest, LowLatencyHasShortTimesBothWays) {
  const BuiltCell built = Build(kSmallFdd, 3, "presets: PRESET_LOW_LATENCY");
  const config::UeView view = ValidView(built);
  ExpectType1GrantsApart(built);
  std::set<int> starts;
  for (const config::SearchSpace& space : view.SearchSpaces()) starts.insert(space.symbols.start);
  EXPECT_EQ(starts, (std::set{0, 7}));
  // N1 is 4.5 symbols and N2 5.5 (TS 38.214 Tables 5.3-2 and 6.4-2), so the next slot will do.
  EXPECT_EQ(view.pucch().dl_data_to_ul_ack(0), 1);
  for (const config::TimeRow& row : RowsOfFormat(view, DciFormat::kFormat0_1)) {
    EXPECT_EQ(row.allocation.slot_offset, 1);
  }
  const config::Type1Grant grant =
      view.ConfiguredGrant(view.uplink().dedicated->configured_grant_config_to_add_mod_list(0));
  EXPECT_EQ(grant.period, 1);
  EXPECT_EQ(grant.row.allocation.symbols.length, 4);
  // 36 REs of QPSK at 193/1024 are 13.57 bits. N_info is 312.1 on 23 RBs, which gives a TBS of 320
  // (TS 38.214 5.1.3.2 rounds it down to 312, and Table 5.1.3.2-1 up); on 22 it gives 304.
  EXPECT_EQ(grant.run.length, 23);
}

TEST(RepetitionBuilderTest, Type1GrantsRunOutAndComeBack) {
  ConfigBuilder builder = ConfigBuilder::Create(ParseText<v1::CellProfile>(kSmallFdd)).value();
  // 300 bytes at MCS 9 take 14 RBs, and a hop as many again, which leaves no room for another.
  auto ue = ParseText<v1::UeProfile>(R"(frequency_hopping: FREQUENCY_HOPPING_INTER_SLOT
      configured_grants { period_slots: 4 repetitions: 2 type1 { bytes: 300 mcs: 9 } })");
  const auto add = [&](int rnti) {
    ue.set_rnti(rnti);
    return builder.AddUe(ue).status();
  };
  ASSERT_TRUE(add(1).ok() && add(2).ok());
  const auto kExhausted = absl::StatusCode::kResourceExhausted;
  EXPECT_TRUE(Refused(add(3), kExhausted, "configured_grants[0].period_slots is 4"));
  // A UE keeps what it gives up, as it may have confirmed neither reconfiguration.
  const auto plain = ParseText<v1::UeProfile>("rnti: 1");
  ASSERT_TRUE(builder.ReconfigureUe(plain).ok());
  EXPECT_FALSE(add(3).ok());
  ASSERT_TRUE(builder.ReconfigureUe(plain).ok());
  EXPECT_FALSE(add(3).ok());
  ue.set_rnti(1);
  EXPECT_TRUE(builder.ReconfigureUe(ue).ok());
  ASSERT_TRUE(builder.ReconfigureUe(plain).ok());
  ASSERT_TRUE(builder.RemoveUe(Rnti{2}).ok());
  EXPECT_TRUE(add(4).ok());
  // UE 1 still has the first CS-RNTI.
  EXPECT_TRUE(Refused(add(65519), absl::StatusCode::kAlreadyExists, "rnti is 65519"));
}

TEST(RepetitionBuilderTest, AnSpsProcessOutlastsItsHarqAckAcrossTheSfnWrap) {
  // Koffset is 54 slots, so a round needs 3 periods. But 3 processes leave a last round of one of
  // the 1,024 occasions in 1,024 frames (TS 38.321 5.3.1).
  const std::string cell = std::string(kSmallFdd) + "satellite {}";
  const std::string sps = "sps { period_slots: 20 } ";
  const BuiltCell built = Build(cell, 1, "dl_harq_processes: 10 " + sps + sps);
  const config::UeView view = ValidView(built);
  ASSERT_EQ(view.downlink().dedicated->sps_config_to_add_mod_list_size(), 2);
  for (const v1::SpsConfig& config : view.downlink().dedicated->sps_config_to_add_mod_list()) {
    EXPECT_EQ(config.nrof_harq_processes(), 4);
  }
}

TEST(RepetitionBuilderTest, ASlotHasUpTo32GrantsOfType1) {
  ConfigBuilder builder =
      ConfigBuilder::Create(ParseText<v1::CellProfile>(R"(pattern: "fdd")")).value();
  auto ue = ParseText<v1::UeProfile>("configured_grants { period_slots: 1 type1 { mcs: 27 } }");
  for (int rnti = 1; rnti <= 33; ++rnti) {
    ue.set_rnti(rnti);
    EXPECT_EQ(builder.AddUe(ue).ok(), rnti <= 32) << rnti;
  }
}

TEST(RepetitionBuilderTest, ThePucchHoldsTheCodeBlockGroupsOfEveryWaitingSlot) {
  const BuiltCell built = Build("", 1, "dl_code_block_groups: 8");
  const config::UeView view = ValidView(built);
  const auto& sets = view.pucch().resource_set_to_add_mod_list();
  ASSERT_EQ(sets.size(), 3);
  // Eight downlink slots, an SR and a report of 11 bits.
  EXPECT_GE(phy::PucchCapacity(view.PucchResource(sets[2].resource_list(0)), 35), 8 * 8 + 12);
  EXPECT_EQ(view.pucch().format3().max_code_rate(), 0.35F);
}

TEST(RepetitionBuilderTest, EveryHoppingOffsetHasRoomForBothHopsBesideThePucch) {
  for (const char* cell : {"", R"(scs_khz: 15 bandwidth_mhz: 5 pattern: "fdd" expected_ues: 8)"}) {
    const BuiltCell built = Build(cell, 1, "frequency_hopping: FREQUENCY_HOPPING_INTRA_SLOT");
    const config::UeView view = ValidView(built);
    PrbSet free(view.uplink().prbs);
    for (const v1::PucchResource& resource : view.pucch().resource_to_add_mod_list()) {
      free = free.Without(PrbSet(view.PucchResource(resource.pucch_resource_id()).prbs));
    }
    const int size = view.uplink().prbs.length;
    for (const int offset : view.pusch().frequency_hopping_offset_lists()) {
      int pairs = 0;
      for (int rb = 0; rb < size; ++rb)
        pairs += free.Contains(rb) && free.Contains((rb + offset) % size);
      EXPECT_GE(pairs, size / 6) << offset;
      EXPECT_GE(std::min(offset, size - offset), size / 6) << offset;
    }
  }
}

TEST(RepetitionBuilderTest, OnePdcchSlotOfAGroupReachesEverySlotAt960Khz) {
  const BuiltCell built = Build("scs_khz: 960", 1, "max_pdschs_per_dci: 8 max_puschs_per_dci: 8");
  const config::UeView view = ValidView(built);
  std::set<int> k0s;
  size_t longest = 0;
  for (const config::TimeRow& row : RowsOfFormat(view, DciFormat::kFormat1_1)) {
    if (row.further.empty()) k0s.insert(row.allocation.slot_offset);
    longest = std::max(longest, row.further.size() + 1);
  }
  EXPECT_EQ(k0s.size(), 8);
  EXPECT_EQ(longest, 8);
  // Slots 32 to 39 of 40 are uplink, and N2 is 288 symbols, so the PDCCH is that of slot 8.
  std::set<int> k2s;
  for (const config::TimeRow& row : RowsOfFormat(view, DciFormat::kFormat0_1)) {
    if (row.further.size() == 7) k2s.insert(row.allocation.slot_offset);
  }
  EXPECT_TRUE(k2s.contains(24));
}

TEST(RepetitionBuilderTest, Msg3RepetitionHasPreamblesOfItsOwn) {
  const BuiltCell built = Build("random_access { two_step: true max_msg3_repetitions: 12 }");
  ValidView(built);
  const v1::BwpUplinkCommon& bwp = config::InitialUplinkBwp(built.cell());
  const auto& partition = bwp.rach_config_common().feature_combination_preambles_list(0);
  EXPECT_EQ(bwp.rach_config_common().cb_preambles_per_ssb(), 32);
  EXPECT_EQ(partition.start_preamble_for_this_partition(), 48);
  EXPECT_EQ(partition.number_of_preambles_per_ssb_for_this_partition(), 16);
  const auto& counts = bwp.number_of_msg3_repetitions_list();
  EXPECT_EQ(std::vector(counts.begin(), counts.end()), (std::vector<uint32_t>{2, 4, 8, 12}));
}

TEST(RepetitionBuilderTest, RefusesBadProfilesByField) {
  const auto verdict = [](const std::string& cell, const std::string& ue) {
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(ParseText<v1::CellProfile>(cell));
    return builder.ok() ? builder->AddUe(ParseText<v1::UeProfile>("rnti: 40000 " + ue)).status()
                        : builder.status();
  };
  const std::string fdd = kSmallFdd;
  const std::vector<std::array<std::string, 3>> cases = {
      {"satellite {}", "", "satellite is present"},
      {fdd + "satellite { round_trip_ms: nan }", "", "satellite.round_trip_ms is nan"},
      {fdd + "satellite { cell_specific_koffset: 26 }", "",
       "cell_specific_koffset is 26, but must be 27 to"},
      {"scs_khz: 480 random_access {}", "", "random_access is present"},
      {R"(scs_khz: 480 pattern: "DDDSU")", "", "pattern is"},
      {"random_access { max_msg3_repetitions: 5 }", "", "max_msg3_repetitions is 5"},
      {R"(pattern: "DDDDDDDDDDDDDDDDDDSU" random_access { max_msg3_repetitions: 12 })", "",
       "random_access.max_msg3_repetitions is 12, which spans 221 slots"},
      {"", "presets: PRESET_SATELLITE", "presets[0] is PRESET_SATELLITE"},
      {"", "pusch_schemes { repetitions: 8 tboms_slots: 8 }", "at most 4 with tboms_slots of 8"},
      {"", "pusch_repetition_type_b: true max_pusch_repetitions: 20",
       "max_pusch_repetitions is 20"},
      {"", "pusch_aggregation_factor: 2 max_puschs_per_dci: 2",
       "pusch_aggregation_factor is present, but must be absent with max_puschs_per_dci"},
      {"", "frequency_hopping: FREQUENCY_HOPPING_INTER_REPETITION",
       "without pusch_repetition_type_b"},
      {R"(pattern: "DDDDDDDDSU")", "available_slot_counting: true max_pusch_repetitions: 32",
       "max_pusch_repetitions is 32, which spans 311 slots"},
      {"", "sps { period_slots: 16 }", "sps[0].period_slots is 16"},
      {fdd, "sps { period_slots: 2 } pdsch_aggregation_factor: 4",
       "4 slots of pdsch_aggregation_factor"},
      {fdd, "sps { period_slots: 4 repetitions: 4 }", "more than the 4 slots of its repetitions"},
      {fdd + "satellite {}", "sps { period_slots: 4 }",
       "sps[0].period_slots is 4, but must be long enough that its share of dl_harq_processes"},
      {fdd, "drx {} configured_grants { period_slots: 1 type1 {} }",
       "configured_grants[0].period_slots is 1, but must be long enough to leave out the slot"},
      {R"(pattern: "DDDDS")", "pusch_repetition_type_b: true pusch_schemes {} configured_grants {}",
       "configured_grants[0] is a grant of Type 2 with pusch_repetition_type_b"},
      {fdd, "configured_grants { period_slots: 4 repetitions: 8 }",
       "configured_grants[0].period_slots is 4, but must be at least the 8 slots that its "
       "repetitions"},
      {fdd, "configured_grants { type1 { bytes: 1000 mcs: 0 } }", "type1.bytes is 1000"},
      {fdd, "sps {} cs_rnti: 40000", "cs_rnti is 40000"},
      {fdd, "sps {} meas_gap {}", "sps is present, but must be absent with meas_gap"},
      {fdd + "satellite {}", "drx {}", "drx is present"},
      {"scs_khz: 120", "processing_capability_2: true", "processing_capability_2 is present"},
      {"bandwidth_mhz: 10", "pdcch_occasions_per_slot: 3", "pdcch_occasions_per_slot is 3"},
      {"", "dl_harq_processes_without_feedback: 4", "in a cell without satellite"}};
  for (const auto& [cell, ue, text] : cases) {
    EXPECT_TRUE(Refused(verdict(cell, ue), absl::StatusCode::kInvalidArgument, text));
  }
}

}  // namespace
}  // namespace nrsched::test
