// Scenarios in JSON, and names that are misspelt.
#include <filesystem>
#include <fstream>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"
#include "gtest/gtest.h"
#include "tools/simulator/radio/random.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

void ExpectRefusal(const std::string& text, const std::string& start) {
  const std::string error(ParseScenario(text, "f").status().message());
  EXPECT_EQ(error.substr(0, start.size()), start) << text << "\n" << error;
}

TEST(ScenarioForms, JsonGivesTheScenarioOfTheTextFormat) {
  for (const char* name : {"n78_100mhz", "logs", "seven_sites", "carriers", "ue_life"}) {
    const absl::StatusOr<v1::Scenario> text =
        LoadScenario(absl::StrCat("examples/", name, ".txtpb"));
    ASSERT_TRUE(text.ok()) << text.status();
    for (const bool own_names : {true, false}) {
      google::protobuf::util::JsonPrintOptions options;
      options.add_whitespace = true;
      options.preserve_proto_field_names = own_names;
      std::string json;
      ASSERT_TRUE(google::protobuf::util::MessageToJsonString(*text, &json, options).ok());
      const auto read =
          ParseScenario("\xef\xbb\xbf" + absl::StrReplaceAll(json, {{"\n", "\r\n"}}), "f");
      ASSERT_TRUE(read.ok()) << read.status();
      EXPECT_TRUE(google::protobuf::util::MessageDifferencer::Equals(*read, *text)) << name;
    }
  }
  EXPECT_EQ(LoadScenario("examples/small_cell.json").value_or(v1::Scenario()).slots(), 1000);
}

TEST(ScenarioForms, AFaultInJsonHasItsLineAndColumn) {
  const std::pair<const char*, const char*> cases[] = {
      {R"("slots": 0)", "f:2:1: slots is 0; allowed: 1 to"},
      {R"("slots": -1)", "f:2:10: slots is \"-1\"; allowed: a whole number from 0"},
      {R"("slots": "many")", "f:2:10: slots is \"many\"; allowed: a whole number"},
      {R"("slots": 5, "slots": 6)", "f:2:13: slots is given twice"},
      {R"("slots": 5 "seed": 6)", "f:2:12: expected \",\" or \"}\", but found \"seed\""},
      {R"("slots": {})", "f:2:10: expected a value for slots"},
      {"// a note", "f:2:1: expected the name of a field, but found \"/\"; JSON has no comments"},
      {R"("solts": 5)", "f:2:1: Scenario has no field \"solts\"; the nearest is slots"},
      {R"("layout": 7)", "f:2:11: expected an object for the Layout"},
      {R"("ueGroups": [{}, {"snr": {"dlDb": [1, 99]}}])",
       "f:2:39: ue_groups[1].snr.dl_db[1] is 99"},
      {R"("ueGroups": [{"snr": {}, "drop": {}}])",
       "f:2:26: drop is present; allowed only without snr"},
      {R"("ue_groups": [{"fading": {"model": "TDL-A"}}])",
       "f:2:36: model is \"TDL-A\", which is no FadingModel; the nearest is FADING_MODEL_TDL_A"},
  };
  for (const auto& [member, start] : cases) {
    ExpectRefusal(absl::StrCat("{\"format_version\": 1, \"cells\": [{}],\n", member, "\n}"), start);
  }
  ExpectRefusal(R"({"format_version": 2, "satellites": [3]})", "f:1:2: format_version is 2; this");
  ExpectRefusal(R"({"format_version": 1)", "f:1:21: expected \",\" or \"}\", but found the end");
  ExpectRefusal("{} {}", "f:1:4: expected the end of the text");
  ExpectRefusal(std::string(100000, '['), "f:1:1: expected an object for the Scenario");
}

TEST(ScenarioForms, AMisspeltNameGetsTheNearest) {
  const std::pair<const char*, const char*> cases[] = {
      {"slotz: 5", "f:2:1: Scenario has no field \"slotz\"; the nearest is slots"},
      {"ueGroups {}", "f:2:1: Scenario has no field \"ueGroups\"; the nearest is ue_groups"},
      {"cells: [{}, { profile < bandwidth: 20 > }]",
       "f:2:25: CellProfile has no field \"bandwidth\"; the nearest is bandwidth_mhz"},
      {"cells { pattern: 'fdd' }",
       "f:2:9: SimulatedCell has no field \"pattern\", but profile has;"},
      {"ue_groups { snr { dl_db: [inf, -inf] } fading { model: tdl_c } }",
       "f:2:56: model is \"tdl_c\", which is no FadingModel; the nearest is FADING_MODEL_TDL_C"},
      {"ue_groups { distance { model: UMI_LOS } }",
       "f:2:31: model is \"UMI_LOS\", which is no PathLossModel; the nearest is "
       "PATH_LOSS_MODEL_UMI_LOS"},
      {"ue_groups { uplink { full_buffer { bytes: 1 } } }",
       "f:2:36: FullBuffer has no field \"bytes\", nor"},
      {"slots: x slotz: 5", "f:2:8: Expected integer"},
  };
  for (const auto& [text, start] : cases)
    ExpectRefusal(absl::StrCat("format_version: 1\n", text), start);
}

TEST(ScenarioForms, AnyFieldOfAGroupWithALetterTooManyIsFound) {
  Random random(1);
  const google::protobuf::Descriptor& type = *v1::UeGroup::descriptor();
  for (int i = 0; i < type.field_count(); ++i) {
    std::string name = type.field(i)->name();
    name.insert(random.Int(0, static_cast<int>(name.size())), "q");
    ExpectRefusal(absl::StrCat("ue_groups { ", name, ": 1 }"),
                  absl::StrCat("f:1:13: UeGroup has no field \"", name, "\"; the nearest is ",
                               type.field(i)->name()));
  }
}

TEST(ScenarioForms, ADamagedFileIsRefusedWithAPlace) {
  Random random(2);
  for (const std::string whole :
       {R"({"format_version": 1, "ue_groups": [{"name": "a\/b", "snr": {"dl_db": [-2, 5]}}]})",
        "format_version: 1 ue_groups { name: 'a' fading { model: 2 } snr { dl_db: [-2, 5] } }"}) {
    for (int trial = 0; trial < 1000; ++trial) {
      std::string text = whole;
      for (int n = random.Int(1, 3); n > 0; --n) {
        text[random.Int(0, static_cast<int>(text.size()) - 1)] =
            random.Pick({'{', '}', '[', ']', '"', ':', ',', '-', 'x', ' ', '\\', '<'});
      }
      ExpectRefusal(text, "f:");
    }
  }
}

TEST(ScenarioForms, ALogIsFoundBesideItsScenario) {
  const std::filesystem::path folder = std::filesystem::path(testing::TempDir()) / "beside";
  std::filesystem::create_directories(folder);
  std::ofstream(folder / "a.csv") << "time,snr\n0,3\n";
  std::ofstream(folder / "s.txtpb")
      << "format_version: 1 cells {} ue_groups { channel_log { log { files: 'a.csv' } } }";
  const absl::StatusOr<v1::Scenario> scenario =
      LoadScenario(std::filesystem::relative(folder / "s.txtpb"));
  ASSERT_TRUE(scenario.ok()) << scenario.status();
  const std::filesystem::path log = LogFilesOf(*scenario).at(0);
  EXPECT_TRUE(log.is_absolute());
  EXPECT_TRUE(std::filesystem::equivalent(log, folder / "a.csv"));
}

}  // namespace
}  // namespace nrsched::sim
