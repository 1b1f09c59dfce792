// Channels and traffic from CSV logs.
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

// A slot is 1 ms.
constexpr char kLogCell[] =
    "cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' dl_ports: 1 } } ";

// Returns the field that names the file.
std::string LogFile(const std::string& contents, const std::string& name = "log.csv") {
  std::ofstream(testing::TempDir() + name, std::ios::binary) << contents;
  return absl::StrCat("files: '", testing::TempDir(), name, "' ");
}

std::string ChannelOf(const std::string& contents, const std::string& log = "",
                      const std::string& channel = "") {
  return absl::StrCat("channel_log { log { ", LogFile(contents), log, " } ", channel, " }");
}

std::string PacketsOf(const std::string& contents, const std::string& log = "",
                      const std::string& packets = "") {
  return absl::StrCat("downlink { packets { log { ", LogFile(contents), log, " } ", packets,
                      " } }");
}

v1::Scenario LogScenario(const std::string& group) {
  return ScenarioOf(absl::StrCat(kLogCell, "ue_groups { ", group, " }"));
}

// The downlink SNRs in some slots, to a hundredth of a dB.
std::vector<double> LoggedSnrs(const std::string& group, const std::vector<int>& slots,
                               int ue = 0) {
  const v1::Scenario scenario = LogScenario(group);
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  EXPECT_TRUE(plan.ok()) << plan.status();
  if (!plan.ok()) return {};
  const LinkBudget budget(plan->cells[0], plan->ues[ue]);
  std::vector<double> snrs;
  snrs.reserve(slots.size());
  for (const int slot : slots) snrs.push_back(std::round(100 * ToDb(budget.DlSnr(slot))) / 100);
  return snrs;
}

using Snrs = std::vector<double>;

constexpr char kSteps[] = "time,snr\n10,5\n11,7.5\n11,8\n12,-\n13,-3\n";

TEST(ChannelLog, HoldsEachValueAndStartsAgain) {
  // The two rows at 11 s share the two seconds up to the next value.
  EXPECT_EQ(LoggedSnrs(ChannelOf(kSteps), {0, 999, 1000, 1999, 2000, 2999, 3000, 3999, 4000, 5000}),
            (Snrs{5, 5, 7.5, 7.5, 8, 8, -3, -3, 5, 7.5}));
  const std::string spread =
      "count: 3 " + ChannelOf(kSteps, "start_s: [0, 3] speed: 10", "dl_offset_db: 1");
  EXPECT_EQ(LoggedSnrs(spread, {0, 49, 50}, 1), (Snrs{8.5, 8.5, 9}));
  EXPECT_EQ(LoggedSnrs(spread, {0, 100}, 2), (Snrs{-2, 6}));
  const std::string in_turn = "count: 3 " + ChannelOf(kSteps, LogFile("t,sinr\n0,30", "other.csv"));
  EXPECT_EQ(LoggedSnrs(in_turn, {0, 5000}, 1), (Snrs{30, 30}));
  EXPECT_EQ(LoggedSnrs(in_turn, {0}, 2), (Snrs{5}));
}

TEST(ChannelLog, ReadsAFileHoweverItWasSaved) {
  std::string wide = "\xff\xfe";
  for (const char c : std::string(kSteps)) wide += {c, '\0'};
  const std::string titled =
      "Drive test; 3 May\n\n Time (ms) ;CQI; SNR [dB] \n0;1;5\n1000;1;7,5\n1000;1;8\n;;\n"
      "2000;1;N/A\n3000;1;\u22123\n";
  const std::string dated =
      "Date\tTime\tSINR\n31.12.19\t23:59:59\t5\n1.1.20\t0:00:00\t7.5\n1.1.20\t0:00:00\t8\n"
      "1.1.20\t0:00:01\t\n1.1.20\t0:00:02\t-3\n";
  for (const std::string& file : std::vector<std::string>{
           wide, "\xef\xbb\xbf" + absl::StrReplaceAll(kSteps, {{"\n", "\r\n\r\n"}}), titled,
           "time,snr\n13,-3\n12,2147483647\n11,8\n11,7.5\n10,5\n", dated}) {
    EXPECT_EQ(LoggedSnrs(ChannelOf(file, "date_order: DATE_ORDER_DAY_FIRST"),
                         {0, 1000, 2000, 3000, 4000}),
              (Snrs{5, 7.5, 8, -3, 5}))
        << file;
  }
}

TEST(ChannelLog, TakesNamedColumnsAndChosenRows) {
  const std::string file =
      "when,ue,mode,level\n0,1,5G,-100\n1,1,LTE,-50\n2,1,5g,-110\n0,2,5G,-60\n";
  // The noise in 15 kHz is -132.24 dBm, and 9 dB more in the UE.
  EXPECT_EQ(LoggedSnrs(ChannelOf(file,
                                 "time_column: 'When' value_column: 'level'"
                                 " only_rows { column: 'ue' equals: '1.0' }"
                                 " only_rows { column: 'mode' equals: '5G' }",
                                 "quantity: CHANNEL_QUANTITY_RSRP"),
                       {0, 1000, 2000}),
            (Snrs{23.24, 23.24, 13.24}));
}

TEST(ChannelLog, AUeWithOneAntennaReportsTheLoggedCqi) {
  std::string file = "time_ms,cqi\n";
  for (int cqi = 0; cqi < 16; ++cqi) absl::StrAppend(&file, cqi, ",", cqi, "\n");
  for (int table = 1; table <= 4; ++table) {
    const v1::Scenario scenario = LogScenario(
        "rx_antennas: 1 profile { dl_layers: 1 } " +
        ChannelOf(file, "", absl::StrCat("quantity: CHANNEL_QUANTITY_CQI cqi_table: ", table)));
    const absl::StatusOr<Plan> plan = MakePlan(scenario);
    ASSERT_TRUE(plan.ok()) << plan.status();
    UeRadio radio(plan->cells[0], plan->ues[0]);
    ue_model::CsiFormat format;
    format.report_id = static_cast<int>(plan->ues[0]
                                            .config.serving_cells(0)
                                            .csi_meas_config()
                                            .csi_report_config_to_add_mod_list(0)
                                            .report_config_id());
    format.cqi_table = table;
    format.subbands.push_back({0, 52});
    for (int cqi = 0; cqi < 16; ++cqi) {
      EXPECT_EQ(radio.MeasureCsi({.format = format, .measured_slot = cqi}).cqi[0], cqi) << table;
    }
  }
}

TEST(ChannelLog, DrivesBothDirectionsAsSnrStepsDo) {
  const auto run = [](const std::string& placement) {
    v1::Scenario scenario = LogScenario(placement + kBothWaysFull);
    scenario.set_slots(400);
    return RunCleanly(scenario).ues.at(0);
  };
  const UeSummary logged = run(ChannelOf("time_ms,snr\n0,20\n300,4\n", "", "ul_offset_db: -2"));
  const UeSummary stepped = run(
      "snr { dl_db: 20 ul_db: 18 } snr_steps { slot: 300 dl_offset_db: -16 ul_offset_db: -16 }");
  EXPECT_EQ(logged.dl.delivered_bytes, stepped.dl.delivered_bytes);
  EXPECT_EQ(logged.ul.delivered_bytes, stepped.ul.delivered_bytes);
  EXPECT_GT(logged.dl.delivered_bytes, 0);
  EXPECT_NEAR(logged.dl_snr_db, 16, 1e-9);
  EXPECT_NEAR(logged.ul_snr_db, 14, 1e-9);
}

// Each whole log passes in the run. The means of their SNR columns were taken separately.
TEST(ChannelLog, TheDriveTestsDriveACellWithoutViolations) {
  const char* shared = std::getenv("NRSCHED_SHARED_DIR");
  const std::string folder = absl::StrCat(shared == nullptr ? "" : shared, "/traces/");
  if (shared == nullptr || !std::filesystem::exists(folder)) {
    GTEST_SKIP() << "skipped: NRSCHED_SHARED_DIR has no traces";
  }
  const struct {
    const char* name;
    double seconds;
    double mean_snr_db;
  } kTraces[] = {{"driving_1", 2089, 7.12}, {"driving_2", 1824, 3.65}, {"driving_3", 386, 7.35},
                 {"static_1", 2281, 3.72},  {"static_2", 1102, -1.37}, {"static_3", 1963, 0.43}};
  std::string text = "cells { profile { bandwidth_mhz: 20 pattern: 'DDDSU' } }";
  for (const auto& trace : kTraces) {
    for (const char* quantity : {"SNR", "CQI", "RSRP"}) {
      absl::StrAppend(&text, " ue_groups { channel_log { log { files: '", folder, trace.name,
                      ".csv' speed: ", trace.seconds / 2, " } quantity: CHANNEL_QUANTITY_",
                      quantity, " } ", kBothWaysFull, " }");
    }
  }
  const Summary summary = RunCleanly(ScenarioOf(text));
  ASSERT_EQ(summary.ues.size(), 18);
  for (size_t i = 0; i < 18; ++i) {
    SCOPED_TRACE(kTraces[i / 3].name);
    EXPECT_GT(summary.ues[i].dl.mbps, 0.2);
    EXPECT_GT(summary.ues[i].ul.mbps, 0.02);
    EXPECT_NEAR(summary.ues[i / 3 * 3].dl_snr_db, kTraces[i / 3].mean_snr_db, 0.3);
  }
}

// The bytes that arrive in each slot for the last UE.
std::map<int, int64_t> LoggedArrivals(const std::string& group, int slots) {
  const v1::Scenario scenario = LogScenario(group);
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  EXPECT_TRUE(plan.ok()) << plan.status();
  if (!plan.ok()) return {};
  FlowParameters flow = plan->ues.back().downlink.at(0);
  flow.start_slot = 1;
  FlowQueue queue(flow, Random(1));
  std::map<int, int64_t> bytes;
  for (int slot = 1; slot <= slots; ++slot) {
    const int64_t before = queue.bytes();
    if (queue.Advance(slot).changed) bytes[slot - 1] = queue.bytes() - before;
  }
  return bytes;
}

constexpr char kCapture[] =
    "No.,Time,Source,Length\n1,7.0000,b,60\n2,7.0025,a,100\n3,7.0025,a,200\n4,7.0105,a,1500\n"
    "5,7.0045,a,40\n6,7.0120,b,60\n";

TEST(PacketLog, PacketsArriveAtTheirTimes) {
  using Bytes = std::map<int, int64_t>;
  const std::string from_a = "only_rows { column: 'source' equals: 'a' }";
  EXPECT_EQ(LoggedArrivals(PacketsOf(kCapture, from_a), 50),
            (Bytes{{2, 300}, {4, 40}, {10, 1500}}));
  // Five times in 12 ms repeat after 15 ms.
  EXPECT_EQ(LoggedArrivals(PacketsOf(kCapture, from_a, "repeats: true"), 20),
            (Bytes{{2, 300}, {4, 40}, {10, 1500}, {17, 300}, {19, 40}}));
  EXPECT_EQ(
      LoggedArrivals("count: 2 " + PacketsOf(kCapture, from_a + "start_s: [0, 0.011] speed: 2",
                                             "repeats: true"),
                     8),
      (Bytes{{3, 300}, {4, 40}, {7, 1500}}));
}

TEST(PacketLog, EveryPacketIsDeliveredBothWays) {
  Random random(5);
  std::string file = "time_us,bytes\n";
  int64_t bytes = 0;
  for (int packet = 0, us = 0; packet < 200; ++packet, us += random.Pick({0, 10, 900, 5000})) {
    const int size = random.Int(1, 1500);
    bytes += size;
    absl::StrAppend(&file, us, ",", size, "\n");
  }
  const std::string flow = PacketsOf(file);
  v1::Scenario scenario = LogScenario(flow + absl::StrReplaceAll(flow, {{"downlink", "uplink"}}));
  scenario.set_slots(600);
  const Summary summary = RunCleanly(scenario);
  for (const LinkSummary* link : {&summary.dl, &summary.ul}) {
    EXPECT_EQ(link->packets, 200);
    EXPECT_EQ(link->delivered_bytes, bytes);
    EXPECT_GT(link->mean_delay_ms, 1);
    EXPECT_LT(link->max_delay_ms, 80);
  }
}

TEST(Logs, ARefusalNamesTheFieldTheLineAndTheCause) {
  const auto expect = [](const std::string& group, const std::string& start) {
    const absl::Status status =
        ParseScenario(absl::StrCat("format_version: 1 ", kLogCell, "ue_groups {\n", group, "}"),
                      "f")
            .status();
    const std::string error = absl::StrReplaceAll(status.message(), {{testing::TempDir(), ""}});
    EXPECT_TRUE(error.starts_with("f:2:")) << error;
    EXPECT_EQ(error.substr(error.find(' ') + 1, start.size() + 13), "ue_groups[0]." + start)
        << error;
  };
  const std::string channel = "channel_log.log.files[0]: log.csv: ";
  expect("channel_log {}", "channel_log.log.files has 0 values; allowed: 1 to 4096");
  expect("channel_log { log { files: 'absent.csv' } }",
         "channel_log.log.files[0]: absent.csv: No such file");
  expect("channel_log { log { files: '-' } }",
         "channel_log.log.files[0]: -: a log cannot be standard input");
  expect(ChannelOf("time,snr\n"), channel + "there is no row");
  expect(ChannelOf("time,snr\n1,-\n"), channel + "no row has a value in column snr");
  expect(ChannelOf("time,cqi\n1,3\n\n2,16\n"),
         channel + "line 4: column cqi is \"16\"; expected a number from 0 to 15");
  expect(ChannelOf(kSteps, "", "quantity: CHANNEL_QUANTITY_CQI"),
         channel + "line 1: the header lacks a column such as cqi");
  expect(ChannelOf("time,snr\n1,1\n2,1\n1,1\n"),
         channel + "line 4: column time is \"1\"; expected a time no earlier than that of line 3");
  expect(ChannelOf("time,snr\n0,1\n2e9,1\n"), channel + "the rows span 2e+09 s");
  expect(ChannelOf(kSteps, "only_rows { column: 'snr' equals: 'x' }"), channel + "no row passes");
  expect(ChannelOf(kSteps, "only_rows {}"), "channel_log.log.only_rows[0].column is \"\"");
  expect(ChannelOf(kSteps, "start_s: 4"),
         "channel_log.log.start_s[0] is 4; allowed: 0 to 3, the span of log.csv");
  expect(ChannelOf(kSteps, "speed: 0"), "channel_log.log.speed is 0; allowed: 0.001 to 10000");
  expect(ChannelOf(kSteps, "time_unit: 9"), "channel_log.log.time_unit is 9");
  expect(ChannelOf(kSteps, "value_column: 'snr'"), "channel_log.quantity is absent");
  expect(ChannelOf(kSteps, "", "cqi_table: 2"), "channel_log.cqi_table is 2; allowed only with");
  expect(PacketsOf("time,bytes\n1,0\n"),
         "downlink[0].packets.log.files[0]: log.csv: line 2: column bytes is \"0\"");
  expect(PacketsOf("time,bytes\n1,-\n"),
         "downlink[0].packets.log.files[0]: log.csv: line 2: column bytes is \"-\"");
  expect(PacketsOf("time,bytes\n1,5\n", "", "repeats: true"),
         "downlink[0].packets.repeats is true; allowed only for");
  expect(PacketsOf("time_us,bytes\n1,5\n2,5", "speed: 2", "repeats: true"),
         "downlink[0].packets.repeats is true, which makes 2e+06 packets");
}

}  // namespace
}  // namespace nrsched::sim
