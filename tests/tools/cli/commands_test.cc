#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "gtest/gtest.h"
#include "tests/tools/cli/program.h"

namespace nrsched::test {
namespace {

using absl::StrContains;
using google::protobuf::Struct;

constexpr char kScenario[] = R"(
    format_version: 1 slots: 300 warm_up_slots: 100
    cells { profile { bandwidth_mhz: 5 scs_khz: 15 pattern: "fdd" } }
    ue_groups { name: "a \"b\"\n" count: 2 downlink { full_buffer {} } })";

double NumberIn(const Struct& json, const std::string& name) {
  EXPECT_TRUE(json.fields().at(name).has_number_value()) << name;
  return json.fields().at(name).number_value();
}

TEST(Program, HelpCoversEveryCommand) {
  const std::string help = Succeed("nrsched --help");
  for (const std::string command : {"simulate", "check", "dump", "soak", "tbs", "tpmi"}) {
    EXPECT_TRUE(StrContains(help, "\n  " + command + " "));
    const std::string own = Succeed("nrsched " + command + " --help");
    EXPECT_TRUE(own.starts_with("Usage: nrsched " + command)) << own;
    EXPECT_EQ(Succeed("nrsched help " + command), own);
  }
}

TEST(Program, ReportsFlowsSlicesAndDroppedSlotsAndReadsTheirTrace) {
  WriteScratch("sliced.txtpb", R"(
      format_version: 1 slots: 300 policy: "qos"
      cells { profile { bandwidth_mhz: 5 scs_khz: 15 pattern: "fdd" } dropped_slots: [50, 60]
              slice_steps { slot: 9 slice_config { slices { slice_id: 7 rrm_policy_max_ratio: 50 } } } }
      ue_groups {
        profile { logical_channels { logical_channel_identity: 5 slice_id: 7
                                     mac_logical_channel_config { priority: 1 }
                                     qos { packet_delay_budget_ms: 100 } } }
        downlink { periodic { bytes: 10 period_ms: 10 } } })");
  const std::pair<std::string, std::vector<const char*>> cases[] = {
      {"simulate sliced.txtpb --trace sliced",
       {"Flows with QoS", "100.00\n", "\n    7    1 ", "dropped: 2"}},
      {"simulate sliced.txtpb --json",
       {R"("dl_flows": [{"lcid": 5,)", R"("lowest_2s_mbps": null)", R"("in_time_share": 1})",
        R"("slices": [{"slice_id": 7,)", R"("dropped_slots": 2)", R"("ul_waits": {"pdcch": )"}},
      {"check sliced", {"Slots checked: 300"}},
      {"dump sliced", {R"({"set_slices":{)", R"({"dropped_slot":{)"}}};
  for (const auto& [arguments, parts] : cases) {
    const std::string out = Succeed("nrsched " + arguments);
    for (const char* part : parts) EXPECT_TRUE(StrContains(out, part)) << arguments << ": " << part;
  }
}

TEST(Program, BadInputGivesStatus2AndNamesTheFault) {
  WriteScratch("good.txtpb", kScenario);
  WriteScratch("bad.txtpb", "format_version: 1\n\nslotz: 5\n");
  WriteScratch("bad.csv",
               "n_prb,n_symbols,n_dmrs_re_per_prb,n_oh_per_prb,qm,r_x1024,layers,scaling\n1,14,12,"
               "0,3,120,1,1\n");
  WriteScratch("kept", "precious");
  const std::pair<const char*, const char*> cases[] = {
      {"", "no command given"},
      {"simulat", "\"simulat\"; allowed: simulate, check"},
      {"simulate --grants", "simulate has no flag --grants; allowed: --slots"},
      {"check --slots 5 t", "check has no flag --slots"},
      {"simulate -slots 5", "no flag -slots"},
      {"simulate --slots", "--slots needs a value"},
      {"simulate --trace --json", "--trace needs a value"},
      {"simulate --pattern=", "--pattern needs a value"},
      {"simulate --json=1", "--json takes no value"},
      {"simulate --slots 0", "--slots is \"0\"; allowed: a whole number from 1 to"},
      {"simulate --slots 4294967297", "--slots is \"4294967297\""},
      {"simulate --seed -1", "--seed is \"-1\""},
      {"simulate --ues 4097", "from 1 to 4096"},
      {"simulate --snr_db nan", "--snr_db is \"nan\"; allowed: a number from -30 to 60"},
      {"simulate --bandwidth_mhz 7 --trace kept", "bandwidth_mhz is 7"},
      {"simulate --scs_khz 45", "scs_khz is 45"},
      {"simulate --pattern DDXU", "DDXU"},
      {"simulate --special 6:4:5", "6:4:5"},
      {"simulate --policy fastest", "fastest"},
      {"simulate good.txtpb --ues 4", "--ues is for a run without a scenario"},
      {"simulate good.txtpb --trace ./good.txtpb", "would overwrite the scenario"},
      {"simulate good.txtpb --trace absent/t", "absent/t: cannot write"},
      {"simulate good.txtpb --trace /dev/full", "No space left"},
      {"simulate good.txtpb >/dev/full", "standard output: cannot write"},
      {"simulate good.txtpb bad.txtpb", "unexpected argument \"bad.txtpb\""},
      {"simulate bad.txtpb", "bad.txtpb:3:"},
      {"simulate absent.txtpb", "absent.txtpb"},
      {"check", "check needs a TRACE"},
      {"check good.txtpb", "good.txtpb: record 1 at byte 0"},
      {"dump -- --absent", "--absent: cannot open"},
      {"soak 5", "unexpected argument \"5\""},
      {"soak --cells 0", "--cells is \"0\""},
      {"tbs bad.csv", "bad.csv: line 2"},
      {"tpmi bad.csv --metric best", "best"},
  };
  for (const auto& [arguments, fault] : cases) {
    const Outcome outcome = Shell(std::string("nrsched ") + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.out, "") << arguments;
    EXPECT_TRUE(StrContains(outcome.err, fault)) << arguments << ": " << outcome.err;
  }
  EXPECT_EQ(ReadScratch("kept"), "precious");
}

TEST(Simulate, PrintsOneJsonObjectThatAddsUp) {
  const Struct json = ParseJson(Succeed(kSmallRun + " --json"));
  EXPECT_EQ(NumberIn(json, "slots"), 300);
  EXPECT_EQ(NumberIn(json, "violations"), 0);
  EXPECT_EQ(NumberIn(json, "carrier_prbs"), 24);
  EXPECT_GT(NumberIn(json.fields().at("features").struct_value(), "tdd"), 0);
  const auto& ues = json.fields().at("ues").list_value().values();
  ASSERT_EQ(ues.size(), 3);
  for (const std::string link : {"dl_", "ul_"}) {
    double sum = 0;
    for (const auto& ue : ues) sum += NumberIn(ue.struct_value(), link + "mbps");
    EXPECT_GT(sum, 1);
    EXPECT_NEAR(sum, NumberIn(json, link + "mbps"), 1e-3);
    EXPECT_LT(NumberIn(json, link + "bler"), 0.5);
  }
  EXPECT_EQ(NumberIn(ues[2].struct_value(), "rnti"), 17923);
}

TEST(Simulate, EveryFlagBearsOnTheRun) {
  const auto trace = [](const std::string& flags) {
    EXPECT_TRUE(
        Succeed(kSmallRun + " --slots 100 --trace t " + flags).ends_with("\n0 violations\n"));
    return ReadScratch("t");
  };
  const std::string plain = trace("");
  EXPECT_TRUE(trace("--seed=1") == plain);
  for (const char* flags :
       {"--seed 2", "--slots 99", "--policy max_rate", "--bandwidth_mhz 15", "--scs_khz 15",
        "--pattern fdd", "--special 10:2:2", "--ues 2", "--snr_db -2.5"}) {
    EXPECT_FALSE(trace(flags) == plain) << flags;
  }
}

TEST(Simulate, FlagsOverrideAScenario) {
  WriteScratch("s.txtpb", kScenario);
  const Outcome outcome = Shell(
      "nrsched simulate --json s.txtpb --slots 50 --policy round_robin --seed "
      "18446744073709551615");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_TRUE(StrContains(outcome.err, "warm-up of 100 slots")) << outcome.err;
  EXPECT_TRUE(StrContains(outcome.out, "\"seed\": 18446744073709551615,"));
  const Struct json = ParseJson(outcome.out);
  EXPECT_EQ(NumberIn(json, "slots"), 50);
  EXPECT_EQ(json.fields().at("policy").string_value(), "round_robin");
  EXPECT_EQ(json.fields()
                .at("ues")
                .list_value()
                .values(0)
                .struct_value()
                .fields()
                .at("group")
                .string_value(),
            "a \"b\"\n");
}

TEST(Simulate, ShowsProgressOnATerminalOnly) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  if (terminal < 0 || unlockpt(terminal) != 0) GTEST_SKIP() << "skipped: no pseudo-terminal";
  const std::string long_run = "timeout 1 " + kSmallRun + " --slots 100000000";
  EXPECT_EQ(Shell(long_run).err, "");
  EXPECT_EQ(Shell(long_run + " 2>" + ptsname(terminal)).out, "");
  std::string shown(4096, 0);
  EXPECT_GT(read(terminal, shown.data(), shown.size()), 0);
  EXPECT_TRUE(StrContains(shown, " of 100000000 slots (0%)"));
  close(terminal);
}

TEST(Check, AgreesWithTheSimulationAndFindsAFault) {
  const Struct simulated = ParseJson(Succeed(kSmallRun + " --trace t --json"));
  const Struct checked = ParseJson(Succeed("nrsched check t --json"));
  EXPECT_EQ(NumberIn(checked, "slots"), 300);
  for (const auto& [name, count] : simulated.fields().at("features").struct_value().fields()) {
    EXPECT_EQ(NumberIn(checked.fields().at("features").struct_value(), name), count.number_value());
  }

  std::vector<v1::TraceRecord> records = ReadTrace("t");
  for (v1::TraceRecord& record : records) {
    if (record.decision().pdschs_size() == 0) continue;
    record.mutable_decision()->mutable_pdschs(0)->mutable_codewords(0)->set_tbs_bits(8);
    break;
  }
  WriteTrace("broken", records);
  const Outcome outcome = Shell("nrsched check broken");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(StrContains(outcome.out, "rnti 1792") && StrContains(outcome.out, "TS 38.214"))
      << outcome.out;
  const Struct json = ParseJson(Shell("nrsched check broken --json").out);
  EXPECT_EQ(json.fields().at("first_violations").list_value().values_size(),
            NumberIn(json, "violations"));
}

TEST(Check, JudgesACellThatIsAddedLikeOneOfTheHeader) {
  const std::string findings =
      Succeed(kSmallRun + " --slots 100 --trace t >/dev/null && nrsched check t");
  std::vector<v1::TraceRecord> records = ReadTrace("t");
  v1::TraceRecord addition;
  *addition.mutable_add_cell() = records[0].header().config().cells(0);
  records[0].mutable_header()->mutable_config()->clear_cells();
  WriteTrace("without", records);
  records.insert(records.begin() + 1, addition);
  WriteTrace("added", records);
  EXPECT_EQ(Succeed("nrsched check added"), findings);
  EXPECT_TRUE(Succeed("nrsched dump --grants added") == Succeed("nrsched dump --grants t"));
  EXPECT_EQ(Shell("nrsched check without").status, 1);
}

TEST(Check, ReadsACutOffTraceAndSaysSo) {
  Succeed(kSmallRun + " --trace t && head -c -3 t >cut && { cat t; printf '\\1\\377'; } >damaged");
  for (const std::string command : {"nrsched check ", "nrsched dump ", "nrsched dump --grants "}) {
    const Outcome cut = Shell(command + "cut");
    EXPECT_EQ(cut.status, 0);
    EXPECT_TRUE(StrContains(cut.err, "the trace is cut off")) << cut.err;
    EXPECT_EQ(Shell(command + "damaged").status, 2);
  }
}

TEST(Check, StillReadsATraceOfVersion1) {
  const Struct json = ParseJson(Succeed("nrsched check $DATA/version_1.trace --json"));
  EXPECT_EQ(NumberIn(json, "slots"), 60);
  for (const char* feature : {"dci_x_1", "csi_periodic", "srs_periodic", "harq_retransmission"}) {
    EXPECT_GT(NumberIn(json.fields().at("features").struct_value(), feature), 0) << feature;
  }
}

TEST(Check, StillReadsEveryFieldOfATraceOfVersion1) {
  const Struct json = ParseJson(Succeed("nrsched check $DATA/version_1_lives.trace --json"));
  EXPECT_EQ(NumberIn(json, "slots"), 160);
  const std::string dump = Succeed("cp $DATA/version_1_lives.trace old && nrsched dump old");
  for (const char* part : {"add_ue", "reconfigure_ue", "confirm_ue_config", "remove_ue", "rach",
                           "phr", "measurements"})
    EXPECT_TRUE(StrContains(dump, '"' + std::string(part) + '"')) << part;

  for (v1::TraceRecord& record : ReadTrace("old")) {
    const size_t bytes = record.ByteSizeLong();
    record.DiscardUnknownFields();
    ASSERT_EQ(record.ByteSizeLong(), bytes) << record.ShortDebugString();
  }
}

TEST(Simulate, StillRunsAScenarioOfVersion1) {
  const Struct json =
      ParseJson(Succeed("nrsched simulate $DATA/version_1.txtpb --slots 400 --json"));
  EXPECT_EQ(NumberIn(json, "violations"), 0);
  EXPECT_GT(NumberIn(json, "dl_mbps"), 0);
  EXPECT_EQ(json.fields().at("ues").list_value().values_size(), 2);
}

TEST(Soak, ReportsItsCells) {
  const Struct json = ParseJson(Succeed("nrsched soak --seed 3 --cells=2 --first_cell 1 --json"));
  EXPECT_EQ(NumberIn(json, "cells"), 2);
  EXPECT_GT(NumberIn(json, "slots"), 0);
  EXPECT_EQ(NumberIn(json, "violations"), 0);
  EXPECT_TRUE(Succeed("nrsched soak --cells 1").starts_with("Seed 1: 0 of 1 cells failed"));
}

// With H = [1, -1] and a noise of 1, the precoder (1, -1)/sqrt(2), TPMI 3, gives an SINR of 2.
TEST(Tpmi, FillsInTheBestPrecoder) {
  WriteScratch("h.csv",
               "rx_ports,tx_ports,codebook_subset,noise_variance,h_re,h_im,layers\n"
               "1,2,fullyAndPartialAndNonCoherent,1,1 -1,0 0,1\n");
  for (const std::string metric : {"", " --metric capacity", " --metric=mean_sinr"}) {
    const std::vector<CsvRow> rows = ParseCsv(Succeed("nrsched tpmi h.csv" + metric));
    ASSERT_EQ(rows.size(), 1U);
    EXPECT_EQ(rows[0].at("tpmi"), "3");
    EXPECT_NEAR(std::stod(rows[0].at("sinr_db")), 3.0103, 1e-3);
  }
}

}  // namespace
}  // namespace nrsched::test
