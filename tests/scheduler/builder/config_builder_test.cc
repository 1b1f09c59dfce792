#include "scheduler/config_builder.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/validation/resolve.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/builder/built_cell.h"
#include "tests/scheduler/builder/soundness.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

using config::UeView;

constexpr absl::StatusCode kInvalid = absl::StatusCode::kInvalidArgument;
constexpr absl::StatusCode kExhausted = absl::StatusCode::kResourceExhausted;

constexpr const char* kReferenceCell =
    "special_slot: '8:6:0' dmrs_additional_position: 2 no_srs: true sr_period_slots: 160 "
    "csi_report_period_slots: 160 csi_rs_period_slots: 160 ";

absl::StatusOr<ConfigBuilder> CreateFrom(const std::string& profile) {
  return ConfigBuilder::Create(ParseText<v1::CellProfile>(profile));
}

v1::UeProfile UeWithRnti(int rnti, const std::string& rest = "") {
  return ParseText<v1::UeProfile>("rnti: " + std::to_string(rnti) + " " + rest);
}

void ExpectSound(const BuiltCell& built, bool default_tables = false) {
  ASSERT_EQ(config::ValidateScheduler(built.scheduler), absl::OkStatus());
  ASSERT_FALSE(built.ues.empty());
  const v1::UeConfig& ue = built.ues.back();
  ASSERT_EQ(config::ValidateUe(ue, built.scheduler), absl::OkStatus());
  if (!default_tables) ExpectEverySlotUsable(built, ue);
  ExpectAllCandidatesMonitored(built, ue);
  ExpectCsiRsClearOfDmrs(built, ue);
}

PrbSet PucchPrbs(const BuiltCell& built) {
  PrbSet prbs;
  for (const v1::UeConfig& ue : built.ues) {
    for (const auto& resource : UeView(ue, built.cell()).pucch().resource_to_add_mod_list()) {
      prbs |= PrbSet(config::ToPucchResource(resource, 0).prbs);
    }
  }
  return prbs;
}

TEST(ConfigBuilderTest, RandomProfilesGiveSoundCells) {
  for (int seed = 0; seed < 300 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const v1::CellProfile profile = RandomCellProfile(random);
    SCOPED_TRACE(profile.ShortDebugString());
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(profile);
    ASSERT_EQ(builder.status(), absl::OkStatus());
    BuiltCell built;
    *built.scheduler.add_cells() = builder->cell_config();
    for (uint32_t rnti = 1; rnti <= profile.expected_ues(); ++rnti) {
      const v1::UeProfile ue = RandomUeProfile(random, profile, static_cast<int>(rnti));
      SCOPED_TRACE(ue.ShortDebugString());
      absl::StatusOr<v1::UeConfig> config = builder->AddUe(ue);
      ASSERT_EQ(config.status(), absl::OkStatus());
      built.ues.push_back(*config);
      if (rnti <= 4) ExpectSound(built, ue.default_tdra_tables());
    }
    ExpectNoCollisions(built);
  }
}

TEST(ConfigBuilderTest, AnyFrameIsRefusedOrLegal) {
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < 800 && !HasFailure(); ++trial) {
    v1::CellProfile profile = RandomCellProfile(random);
    std::string letters;
    const int slots = std::array{1, 2, 4, 5, 10, 20, 40}[random() % 7];
    for (int patterns = 1 + random() % 2; patterns > 0; --patterns) {
      std::string pattern =
          std::string(random() % (slots + 1), 'D') + (random() % 4 > 0 ? "S" : "");
      pattern.resize(slots, 'U');
      letters += pattern;
    }
    profile.set_pattern(letters);
    const int downlink = random() % 14;
    const int uplink = random() % (14 - downlink);
    profile.set_special_slot(absl::StrCat(downlink, ":", 14 - downlink - uplink, ":", uplink));
    profile.set_max_timing_advance_us(random() % (2U << random() % 11));
    profile.set_sr_period_slots(random() % 2 * letters.size());
    profile.set_expected_ues(1 + random() % (2U << random() % 7));
    SCOPED_TRACE(profile.ShortDebugString());
    absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(profile);
    if (!builder.ok()) continue;
    ++accepted;
    BuiltCell built;
    *built.scheduler.add_cells() = builder->cell_config();
    ASSERT_EQ(config::ValidateScheduler(built.scheduler), absl::OkStatus());
    for (uint32_t rnti = 1; rnti <= profile.expected_ues(); ++rnti) {
      built.ues.push_back(
          builder->AddUe(RandomUeProfile(random, profile, static_cast<int>(rnti))).value());
    }
    ASSERT_EQ(config::ValidateUe(built.ues.back(), built.scheduler), absl::OkStatus());
    ExpectNoCollisions(built);
    ExpectCsiRsClearOfDmrs(built, built.ues.back());
  }
  EXPECT_GT(accepted, 120);
}

TEST(ConfigBuilderTest, DefaultCellTakes1024UesWithoutCollisions) {
  const BuiltCell built = Build("", 1024, "srs_ports: 4");
  ASSERT_EQ(built.ues.size(), 1024);
  ExpectSound(built);
  ExpectNoCollisions(built);
  EXPECT_LE(PucchPrbs(built).size(), 273 / 12);
  // Equal profiles share the scheduler's tables.
  const UeView first(built.ues.front(), built.cell());
  const UeView last(built.ues.back(), built.cell());
  EXPECT_EQ(first.downlink().dedicated->DebugString(), last.downlink().dedicated->DebugString());
  EXPECT_EQ(first.pusch().DebugString(), last.pusch().DebugString());
}

TEST(ConfigBuilderTest, Takes4096Ues) {
  for (const std::string cell : {"", kReferenceCell}) {
    const BuiltCell built = Build(cell + "expected_ues: 4096", 4096);
    ASSERT_EQ(built.ues.size(), 4096);
    ExpectSound(built);
    ExpectNoCollisions(built);
  }
}

TEST(ConfigBuilderTest, NamesTheExhaustedResourceAndReusesWhatIsFreed) {
  // A slot has 42 SR resources of format 1, 7 for CSI and 12 for SRS in a resource block or symbol.
  const std::string cell = "pattern: 'DDDSU' expected_ues: 2 ";
  const std::tuple<const char*, int, const char*> cases[] = {
      {"no_srs: true sr_period_slots: 5 csi_report_period_slots: 80", 42, "all 42 SR resources"},
      {"no_srs: true csi_report_period_slots: 10", 14, "all 14 CSI resources"},
      {"srs_period_slots: 5", 12, "all 12 SRS resources"}};
  for (const auto& [periods, limit, message] : cases) {
    absl::StatusOr<ConfigBuilder> builder = CreateFrom(cell + periods);
    ASSERT_EQ(builder.status(), absl::OkStatus());
    std::vector<v1::UeConfig> ues;
    for (int rnti = 1; rnti <= limit; ++rnti)
      ues.push_back(builder->AddUe(UeWithRnti(rnti)).value());
    EXPECT_TRUE(Refused(builder->AddUe(UeWithRnti(999)).status(), kExhausted, message));
    EXPECT_TRUE(Refused(builder->RemoveUe(Rnti{999}), absl::StatusCode::kNotFound, "999"));

    ASSERT_EQ(builder->RemoveUe(Rnti{5}), absl::OkStatus());
    ues[4].set_rnti(999);
    EXPECT_EQ(builder->AddUe(UeWithRnti(999)).value().DebugString(), ues[4].DebugString());
    EXPECT_TRUE(Refused(builder->AddUe(UeWithRnti(5)).status(), kExhausted, message));
  }
}

TEST(ConfigBuilderTest, KeepsRntisApart) {
  absl::StatusOr<ConfigBuilder> builder = CreateFrom("");
  ASSERT_TRUE(builder->AddUe(UeWithRnti(1, "mcs_c_rnti: 2")).ok());
  for (const v1::UeProfile& ue : {UeWithRnti(1), UeWithRnti(2), UeWithRnti(3, "mcs_c_rnti: 1")}) {
    EXPECT_TRUE(Refused(builder->AddUe(ue).status(), absl::StatusCode::kAlreadyExists, "rnti is"));
  }
  EXPECT_TRUE(builder->AddUe(UeWithRnti(3)).ok());
  ASSERT_TRUE(builder->RemoveUe(Rnti{1}).ok());
  EXPECT_TRUE(builder->AddUe(UeWithRnti(2, "mcs_c_rnti: 1")).ok());
}

TEST(ConfigBuilderTest, UsesEverySlotOfUplinkHeavyAndLongPatterns) {
  for (const char* cell :
       {"pattern: 'DSUUU'", "pattern: 'DSUUU' scs_khz: 15", "pattern: 'DSUUU' scs_khz: 60",
        "pattern: 'DSUUUUUUUUUUUUUUUUUU'", "pattern: 'DDDDDDDSUUDDDDSUUUUU' scs_khz: 15",
        "pattern: 'DDDDDDDDDDDDDDSUUUUUDDDDDDDDDSUUUUUUUUUU'"}) {
    SCOPED_TRACE(cell);
    ExpectSound(Build(cell));
  }
}

TEST(ConfigBuilderTest, SplitsARunOfOneLetterBetweenTwoPatterns) {
  for (const std::string letters : {"DDDDDDDDDDDDDSUUUUUU", "DDDSUUUUUUUUUUUUUUUU"}) {
    const BuiltCell built = Build("scs_khz: 15 pattern: '" + letters + "'");
    ExpectSound(built);
    std::string built_letters;
    for (const phy::SlotFormat format : config::SlotFormats(built.cell())) {
      built_letters += format.downlink == kAllSymbols ? 'D'
                       : format.uplink == kAllSymbols ? 'U'
                                                      : 'S';
    }
    EXPECT_EQ(built_letters, letters);
  }
}

TEST(ConfigBuilderTest, NarrowCellLeavesRoomForPusch) {
  const BuiltCell built = Build("bandwidth_mhz: 5 scs_khz: 15", 4);
  ExpectSound(built);
  const PrbSet free = PrbSet(PrbInterval::Of(0, 25)).Without(PucchPrbs(built));
  EXPECT_GE(free.NextRun(0).length, 18);
}

TEST(ConfigBuilderTest, ReferenceCellWastesNoDownlinkAndCanAcknowledgeIt) {
  const BuiltCell built = Build(std::string(kReferenceCell) + "expected_ues: 128", 128);
  std::set<std::tuple<int, int, int, int>> resources[2];
  for (const v1::UeConfig& ue : built.ues) {
    const UeView view(ue, built.cell());
    for (int set = 0; set < 2; ++set) {
      for (const uint32_t id : view.pucch().resource_set_to_add_mod_list(set).resource_list()) {
        const phy::PucchResource r = view.PucchResource(id);
        resources[set].emplace(r.prbs.start, r.symbols.start, r.initial_cyclic_shift,
                               r.time_domain_occ);
        // Eight HARQ-ACK bits, an SR and a report of 11.
        EXPECT_TRUE(set == 0 ||
                    phy::PucchCapacity(r, config::PucchRateX100(view.pucch(), r.format)) >= 20);
      }
    }
  }
  // 128 PDSCHs in two slots: one bit from each UE, or three.
  EXPECT_GE(resources[0].size(), 64);
  EXPECT_GE(resources[1].size(), 22);

  const UeView view(built.ues[0], built.cell());
  const config::SearchSpace space = view.SearchSpaces()[1];
  EXPECT_EQ(phy::NumCces(space.coreset), 90);
  for (const int count : space.candidates) EXPECT_GT(count, 0);
  const std::vector<config::TimeRow> rows = {{{0, MappingType::kTypeA, {2, 12}}},
                                             {{0, MappingType::kTypeA, {2, 6}}}};
  EXPECT_TRUE(view.PdschRows(space) == rows);
}

TEST(ConfigBuilderTest, ProfilesReachTheOptionalFeatures) {
  const auto with = [](const char* cell, const char* ue, const auto& test) {
    const BuiltCell built = Build(cell, 1, ue);
    const UeView view(built.ues.at(0), built.cell());
    test(view, view.SearchSpaces().at(1));
  };
  using Space = config::SearchSpace;
  with("coreset_zero_rbs: 48", "dci_formats: DCI_FORMATS_ALL",
       [](const UeView& view, const Space&) {
         EXPECT_EQ(phy::AlignDciSizes(view.DciConfig()).ue_specific_1_0.riv_scale, 4);
       });
  with("", "max_pusch_repetitions: 12", [](const UeView& view, const Space& space) {
    std::set<int> counts;
    for (const config::TimeRow& row : view.PuschRows(space)) counts.insert(row.repetitions);
    EXPECT_EQ(counts, (std::set{1, 2, 4, 8, 12}));
  });
  with("", "pusch_aggregation_factor: 4", [](const UeView& view, const Space& space) {
    EXPECT_EQ(view.PuschRows(space)[0].repetitions, 4);
    EXPECT_EQ(view.PuschRows(view.SearchSpaces()[0])[0].repetitions, 1);
  });
  with("", "default_tdra_tables: true", [](const UeView& view, const Space& space) {
    EXPECT_EQ(view.PdschRows(space).size(), 16);
    EXPECT_EQ(view.PuschRows(space).size(), 16);
    EXPECT_EQ(view.downlink().position, 1);
  });
  // A common search space in CORESET 0 keeps to the common rows (TS 38.214 Table 5.1.2.1.1-1).
  with("coreset_zero_rbs: 24", "mapping_type_b: true", [](const UeView& view, const Space& space) {
    EXPECT_EQ(view.PdschRows(space).back().allocation.mapping_type, MappingType::kTypeB);
    EXPECT_EQ(view.PdschRows(view.SearchSpaces()[0]).size(), 2);
  });
  with("msg3_transform_precoder: true", "dl_mcs_table: MCS_TABLE_QAM1024 dl_layers: 3",
       [](const UeView& view, const Space&) {
         EXPECT_TRUE(view.TransformPrecoding(/*fallback=*/true));
         EXPECT_FALSE(view.TransformPrecoding(/*fallback=*/false));
         EXPECT_EQ(view.CsiReport()->message->cqi_table(), 4);
         EXPECT_EQ(view.CsiReport()->config.codebook.allowed_ranks, 0b111);
       });
}

TEST(ConfigBuilderTest, RefusesBadCellProfiles) {
  const std::pair<const char*, const char*> cases[] = {
      {"scs_khz: 240", "scs_khz is 240, but must be 15, 30, 60, 120, 480 or 960"},
      {"scs_khz: 15 bandwidth_mhz: 100", "bandwidth_mhz is 100, but must be 3, 5, 10"},
      {"pattern: 'DDXU'", "pattern is \"DDXU\""},
      {"pattern: 'DUDUDU'", "one or two patterns"},
      {"pattern: 'DDSUUUU'", "with a pattern of 3.5 ms"},
      {"pattern: 'DDDDDDDSUUDDDSU'", "lasts 7.5 ms, but must be of a length that divides 20 ms"},
      {"pattern: 'DDDD'", "one with a U"},
      {"pattern: 'UUUU'", "one with a D"},
      {"pattern: 'SU' coreset_symbols: 3", "without room for an SSB"},
      {"special_slot: '14:0:0'", "at most 13"},
      {"special_slot: '6:4:5'", "special_slot is \"6:4:5\""},
      {"special_slot: '4294967295:11:4'", "special_slot"},
      {"scs_khz: 15 sr_period_slots: 160",
       "sr_period_slots is 160, but must be 1, 2, 4, 5, 8, 10, 16, 20, 40 or 80"},
      {"scs_khz: 60 sr_period_slots: 10", "must be 1, 2, 4, 8, 16, 20, 40, 80, 160 or 320"},
      {"sr_period_slots: 16", "must be 10, 20, 40, 80 or 160 (the multiples of the TDD period)"},
      {"csi_report_period_slots: 640", "csi_report_period_slots is 640"},
      {"no_srs: true srs_period_slots: 20", "srs_period_slots is present"},
      {"coreset_rbs: 50", "coreset_rbs is 50, but must be a multiple of 6 up to 270"},
      {"coreset_symbols: 3 dmrs_additional_position: 3", "coreset_symbols is 3"},
      {"coreset_zero_rbs: 96", "coreset_zero_rbs is 96, but must be 24 or 48"},
      {"coreset_zero_rbs: 48 initial_bwp_rbs: 40", "within the initial BWP"},
      {"active_bwp { start_rb: 200 nrof_rbs: 74 }",
       "active_bwp.nrof_rbs is 74, but must be 11 to 73"},
      {"scheduling_options { uplink { bler_target: nan } }",
       "scheduling_options.uplink.bler_target"}};
  for (const auto& [profile, message] : cases) {
    EXPECT_TRUE(Refused(CreateFrom(profile).status(), kInvalid, message)) << profile;
  }
  EXPECT_TRUE(Refused(
      CreateFrom("bandwidth_mhz: 10 expected_ues: 4096 csi_report_period_slots: 40").status(),
      kExhausted, "their CSI resources"));
  EXPECT_TRUE(Refused(CreateFrom("srs_period_slots: 10").status(), kExhausted,
                      "SRS resources for only 48"));
}

TEST(ConfigBuilderTest, RefusesBadUeProfiles) {
  absl::StatusOr<ConfigBuilder> builder = CreateFrom("srs_period_slots: 2560");
  const std::pair<const char*, const char*> cases[] = {
      {"mcs_c_rnti: 1", "mcs_c_rnti is 1"},
      {"ul_layers: 3", "ul_layers is 3, but must be 1 to 2"},
      {"srs_resources: 2", "twice the cell's SRS period"},
      {"ul_mcs_table: MCS_TABLE_QAM1024", "ul_mcs_table is MCS_TABLE_QAM1024"},
      {"pi2_bpsk: true", "pi2_bpsk is true"},
      {"dci_formats: DCI_FORMATS_FALLBACK_COMMON max_pusch_repetitions: 4",
       "without DCI format 0_1"},
      {"max_pusch_repetitions: 4 pusch_aggregation_factor: 2",
       "pusch_aggregation_factor is present"},
      {"max_pusch_repetitions: 4 default_tdra_tables: true", "default_tdra_tables is present"},
      {"logical_channels { logical_channel_identity: 4 }",
       "logical_channels[0].mac_logical_channel_config.priority is 0"}};
  for (const auto& [profile, message] : cases) {
    EXPECT_TRUE(Refused(builder->AddUe(UeWithRnti(1, profile)).status(), kInvalid, message));
  }
  EXPECT_TRUE(Refused(builder->AddUe({}).status(), kInvalid, "rnti is 0"));
}

TEST(ConfigBuilderTest, RefusesAHugeValueInEveryNumberOfAProfile) {
  absl::StatusOr<ConfigBuilder> builder = CreateFrom("");
  const auto each_number = [](const auto& good, const auto& build) {
    for (int i = 0; i < good.GetDescriptor()->field_count(); ++i) {
      const google::protobuf::FieldDescriptor* field = good.GetDescriptor()->field(i);
      auto bad = good;
      if (field->cpp_type() == field->CPPTYPE_UINT32 && field->is_repeated()) {
        bad.GetReflection()->AddUInt32(&bad, field, UINT32_MAX);
      } else if (field->cpp_type() == field->CPPTYPE_UINT32) {
        bad.GetReflection()->SetUInt32(&bad, field, UINT32_MAX);
      } else if (field->cpp_type() == field->CPPTYPE_ENUM && field->is_repeated()) {
        bad.GetReflection()->AddEnumValue(&bad, field, -7);
      } else if (field->cpp_type() == field->CPPTYPE_ENUM) {
        bad.GetReflection()->SetEnumValue(&bad, field, -7);
      } else {
        continue;
      }
      const std::string path = field->name() + (field->is_repeated() ? "[0]" : "");
      EXPECT_TRUE(Refused(build(bad).status(), kInvalid, ": " + path + " is "));
    }
  };
  each_number(v1::CellProfile(), &ConfigBuilder::Create);
  each_number(UeWithRnti(1), [&builder](const v1::UeProfile& ue) { return builder->AddUe(ue); });
}

}  // namespace
}  // namespace nrsched::test
