#include <fstream>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/scenario_file.h"
#include "tools/soak/config_edits.h"

namespace nrsched::sim {
namespace {

std::string ErrorOf(const std::string& text) {
  return std::string(ParseScenario(text, "f").status().message());
}

void ExpectPrefix(const std::string& text, const std::string& prefix) {
  EXPECT_EQ(text.substr(0, prefix.size()), prefix) << text;
}

TEST(Scenario, RefusesAFieldWithItsLinePathValueAndRange) {
  const struct {
    const char* text;
    const char* error;
  } kCases[] = {
      {"slots: 0", "slots is 0; allowed: 1 to 100000000"},
      {"warm_up_slots: 4000", "warm_up_slots is 4000; allowed: 0 to 3999"},
      {"policy: 'best'", "policy is \"best\"; allowed: round_robin"},
      {"feedback_delay_slots: 17", "feedback_delay_slots is 17; allowed: 1 to 16"},
      {"first_slot { sfn: 1024 }", "first_slot.sfn is 1024; allowed: 0 to 1023"},
      {"first_slot { index: 20 }", "first_slot.index is 20; allowed at 30 kHz: 0 to 19"},
      {"cells {}",
       "cells[1].profile.cell_id is 0, as in cells[0]; allowed: one that no other cell has"},
      {"ue_groups { count: 4096 } ue_groups {}", "ue_groups[1].count brings more than 4096"},
      {"ue_groups { profile { rnti: 5 } } ue_groups { profile { rnti: 5 } }",
       "ue_groups[1].profile"},
  };
  for (const auto& c : kCases) {
    const std::string error = ErrorOf(absl::StrCat("format_version: 1\ncells {}\n", c.text));
    ExpectPrefix(error, "f:3:");
    ExpectPrefix(error.substr(error.find(' ') + 1), c.error);
  }
}

TEST(Scenario, RefusesAFieldOfTrpsCarriersOrSessions) {
  const struct {
    const char* text;
    const char* error;
  } kCases[] = {
      {"cells { config { cell_id: 1 } }", "cells[1].config is present; allowed only if the first"},
      {"cells { profile { cell_id: 1 dl_ports: 3 } }", "cells[1].profile: "},
      {"cells { profile { cell_id: 1 } rx_antennas: 65 }", "cells[1].rx_antennas is 65"},
      {"cells {} cells {} cells {} cells {} cells {} cells {} cells {} cells {}",
       "cells[8] is present; allowed: 1 to 8 cells"},
      {"cells { profile { cell_id: 1 } deactivation_slot: 9 } ue_groups { profile { cell_id: 1 } }",
       "ue_groups[0].leave_slot is absent; allowed: up to 9"},
      {"cells { profile { cell_id: 1 } sessions { g_rnti: 7 flow { full_buffer {} } } }",
       "cells[1].sessions[0].g_rnti is 7; allowed are the cell's broadcast sessions"},
      {"cells { sessions { flow { full_buffer {} logical_channel: 4 } } }",
       "cells[1].sessions[0].flow.logical_channel is 4"},
      {"cells { sessions { flow { full_buffer {} } delay_budget_ms: 0 } }",
       "cells[1].sessions[0].delay_budget_ms is 0"},
      {"cells { profile { cell_id: 1 system_information {} mbs_broadcast { g_rntis: 7 } } sessions "
       "{"
       " g_rnti: 7 flow { discard_late: true periodic { bytes: 1 period_ms: 1 } } } }",
       "cells[1].sessions[0].flow.discard_late is true; allowed only with a delay budget"},
      {"cells { profile { cell_id: 1 } } ue_groups { secondary_cell_links { cell_id: 1 } }",
       "ue_groups[0].secondary_cell_links[0].cell_id is 1; allowed: an SCell of one of"},
      {"cells { profile { cell_id: 1 } } ue_groups { reconfiguration_steps { profile { cell_id: 1 "
       "} } }",
       "ue_groups[0].reconfiguration_steps[0]"},
      {"ue_groups { secondary_cell_links {} }",
       "ue_groups[0].secondary_cell_links[0].cell_id is 0"},
      {"ue_groups { profile { cell_id: 3 } }", "ue_groups[0].profile: "},
      {"ue_groups { second_trp {} }", "ue_groups[0].second_trp is present; allowed only in a cell"},
      {"ue_groups { second_trp { ul_offset_db: nan } }",
       "ue_groups[0].second_trp.ul_offset_db is nan"},
      {"ue_groups { blockage { share: 1 } }",
       "ue_groups[0].blockage.share is 1; allowed: 0.001 to 0.9"},
      {"ue_groups { blockage { share: 0.1 } }", "ue_groups[0].blockage.mean_spell_ms is 0"},
      {"ue_groups { broadcast_g_rntis: 7 }", "ue_groups[0].broadcast_g_rntis[0] is 7; allowed are"},
      {"ue_groups { listens_only: true }", "ue_groups[0].listens_only is true; allowed only with"},
      {"ue_groups { listens_only: true broadcast_g_rntis: 7 profile {} }",
       "ue_groups[0].profile is present; allowed only without listens_only"},
  };
  for (const auto& c : kCases) {
    const std::string error = ErrorOf(absl::StrCat("format_version: 1\ncells {}\n", c.text));
    ExpectPrefix(error, "f:3:");
    ExpectPrefix(error.substr(error.find(' ') + 1), c.error);
  }
}

TEST(Scenario, RefusesAFieldOfTheCell) {
  const struct {
    const char* text;
    const char* error;
  } kCases[] = {
      {"deactivation_slot: 5", "deactivation_slot is present; not allowed in the first cell"},
      {"slot_drop_probability: 2", "slot_drop_probability is 2; allowed: 0 to 1"},
      {"interference { probability: 2 }", "interference.probability is 2; allowed: 0 to 1"},
      {"antenna_array { panels: 5 }", "antenna_array.panels is 5; allowed: 1 to 4"},
      {"antenna_array { columns: 4 }", "antenna_array has 8 antennas; allowed: 4"},
      {"interference {}", "interference.symbols is 0; allowed: 1 to 12"},
      {"interference { symbols: 1 ul_noise_rise_db: nan }", "interference.ul_noise_rise_db is nan"},
      {"dropped_slots: [7, 7]", "dropped_slots[1] is 7; allowed: 8 to"},
      {"slice_steps { slot: 5 } slice_steps {}", "slice_steps[1].slot is 0; allowed: 6 to"},
      {"slice_steps { slot: 9999 slice_config { slices { slice_id: 16 } } }",
       "slice_steps[0].slice_config: slices[0].slice_id is 16"},
      {"preamble_floods { stop_slot: 9 }", "preamble_floods[0].preambles_per_occasion is 0"},
      {"preamble_floods { stop_slot: 9 preambles_per_occasion: 1 }",
       "preamble_floods[0] is present; allowed only in a cell with random access"},
      {"system_information_steps { sib1_bytes: 373 }",
       "system_information_steps[0].sib1_bytes is 373; allowed: 1 to 372"},
      {"system_information_steps {}", "system_information_steps[0] is present; allowed only in"},
      {"profile { system_information {} } system_information_steps { si_message_bytes: 9 }",
       "system_information_steps[0].si_message_bytes has 1 values"},
      {"profile { slice_config { slices {} } }", "profile: "},
  };
  for (const auto& c : kCases) {
    const std::string error = ErrorOf(absl::StrCat("format_version: 1\ncells {\n", c.text, "\n}"));
    ExpectPrefix(error, "f:3:");
    ExpectPrefix(error.substr(error.find(' ') + 1), absl::StrCat("cells[0].", c.error));
  }
}

TEST(Scenario, RefusesAUeThatSoundsMoreAntennasThanItHas) {
  ExpectPrefix(ErrorOf("format_version: 1 cells { profile { srs_pool {} } } ue_groups {\n"
                       "rx_antennas: 2 profile { antenna_switching { rx: 4 } } }"),
               "f:2:1: ue_groups[0].rx_antennas is 2; allowed: 4 to 8");
}

TEST(Scenario, RefusesAFieldOfAGroup) {
  const struct {
    const char* text;
    const char* error;
  } kCases[] = {
      {"count: 0", "count is 0; allowed: 1 to 4096"},
      {"rx_antennas: 9", "rx_antennas is 9; allowed: 1 to 8"},
      {"config {}", "config is present"},
      {"profile { srs_ports: 3 }", "profile: "},
      {"snr { dl_db: [5, 61] }", "snr.dl_db[1] is 61; allowed: -30 to 60"},
      {"snr { ul_db: nan }", "snr.ul_db[0] is nan"},
      {"snr { dl_db: [1, 2, 3] }", "snr.dl_db has 3 values"},
      {"snr { ul_power_limit_prbs: 0 }", "snr.ul_power_limit_prbs is 0"},
      {"distance {}", "distance.meters is absent"},
      {"distance { meters: 9 }", "distance.meters[0] is 9; allowed: 10 to 5000"},
      {"distance { meters: 10 model: 9 }", "distance.model is 9"},
      {"distance { meters: 10 carrier_ghz: 3500 }", "distance.carrier_ghz is 3500; allowed: 0.5"},
      {"snr_steps { slot: 5 } snr_steps { slot: 5 }", "snr_steps[1].slot is 5; allowed: 6 to"},
      {"snr_steps { dl_offset_db: -inf }", "snr_steps[0].dl_offset_db is -inf"},
      {"fading { model: 13 }", "fading.model is 13"},
      {"fading { azimuth_deg: 5 }", "fading.azimuth_deg is present; allowed only with a CDL model"},
      {"fading { model: 8 azimuth_deg: [0, 91] }",
       "fading.azimuth_deg[1] is 91; allowed: -90 to 90"},
      {"fading { model: 8 azimuth_spread_deg: nan }", "fading.azimuth_spread_deg is nan"},
      {"fading { model: 8 correlation: 2 }",
       "fading.correlation is ANTENNA_CORRELATION_MEDIUM; not"},
      {"faults { malformed_csi: 2 }", "faults.malformed_csi is 2; allowed: 0 to 1"},
      {"beam_steps { ssb_index: 1 }", "beam_steps[0].ssb_index is 1; the cell transmits: 0"},
      {"beam_steps {} beam_steps {}", "beam_steps[1].slot is 0; allowed: 1 to"},
      {"beam_steps {} reconfiguration_steps {}", "beam_steps[0] is present; allowed only without"},
      {"fading { max_doppler_hz: 5 }", "fading.max_doppler_hz is 5; allowed only with"},
      {"fading { model: FADING_MODEL_FLAT delay_spread_ns: 5 }", "fading.delay_spread_ns is 5"},
      {"faults { fixed_cqi: 16 }", "faults.fixed_cqi is 16; allowed: 0 to 15"},
      {"profile { dl_layers: 2 } faults { fixed_rank: 3 }", "faults.fixed_rank is 3; the UE's"},
      {"faults { pdcch_loss: 10 }", "faults.pdcch_loss is 10; allowed: 0 to 1"},
      {"downlink {}", "downlink[0].kind is absent"},
      {"uplink { files { bytes: 1 } }", "uplink[0].files.per_second is 0; allowed: 0.001 to 10000"},
      {"uplink { periodic { period_ms: 0.1 } }", "uplink[0].periodic.bytes is 0"},
      {"uplink { full_buffer {} logical_channel: 9 }", "uplink[0].logical_channel is 9"},
      {"uplink { full_buffer {} } uplink { full_buffer {} }", "uplink[1].logical_channel is 4"},
      {"uplink { full_buffer {} start_slot: 5 stop_slot: 5 }", "uplink[0].stop_slot is 5"},
      {"uplink { periodic { bytes: 1 period_ms: 1 mean_talk_ms: 5 } }",
       "uplink[0].periodic.mean_silence_ms is 0; allowed: 1 to 1000000, with mean_talk_ms"},
      {"uplink { full_buffer {} discard_late: true }",
       "uplink[0].discard_late is true; allowed only with files, periodic or packets"},
      {"uplink { periodic { bytes: 1 period_ms: 1 } discard_late: true }",
       "uplink[0].discard_late is true; allowed only on a bearer with packet_delay_budget_ms"},
      {"round_trip_us: 5", "round_trip_us is 5; allowed only in a satellite cell"},
      {"join_slot: 9 leave_slot: 9", "leave_slot is 9; allowed: 10 to"},
      {"count: 2 join_spread_slots: 20 leave_slot: 10", "leave_slot is 10; allowed: 11 to"},
      {"ssb_indices: [0, 1]", "ssb_indices[1] is 1; the cell transmits: 0"},
      {"profile { ssb_index: 0 } ssb_indices: 0", "ssb_indices is present"},
      {"phr_period_ms: 15", "phr_period_ms is 15; allowed: 10, 20, 50"},
      {"timing { ns_per_second: nan }", "timing.ns_per_second is nan"},
      {"faults { msg3_loss: -1 }", "faults.msg3_loss is -1; allowed: 0 to 1"},
      {"faults { feedback_gaps {} }", "faults.feedback_gaps[0].reports is 0"},
      {"connection { starts_idle: true }", "connection.starts_idle is present; allowed only in"},
      {"connection { two_step: true }", "connection.two_step is present; allowed only in"},
      {"connection { msg_a_trans_max: 2 }", "connection.msg_a_trans_max is 2; allowed only with"},
      {"connection { sr_trans_max: 5 }", "connection.sr_trans_max is 5; allowed: 4, 8, 16, 32, 64"},
      {"connection { release_after_ms: 50 }", "connection.release_after_ms is present"},
      {"join_slot: 9 reconfiguration_steps { slot: 8 }", "reconfiguration_steps[0].slot is 8"},
      {"reconfiguration_steps { config {} }", "reconfiguration_steps[0].config is present"},
      {"reconfiguration_steps { profile { srs_ports: 3 } }", "reconfiguration_steps[0].profile: "},
      {"uplink { full_buffer {} } reconfiguration_steps { profile { logical_channels {"
       " logical_channel_identity: 5 mac_logical_channel_config { priority: 8 } } } }",
       "reconfiguration_steps[0] changes the bearer of a flow"},
  };
  for (const auto& c : kCases) {
    const std::string error =
        ErrorOf(absl::StrCat("format_version: 1\ncells {}\nue_groups {\n", c.text, "\n}"));
    ExpectPrefix(error, "f:4:");
    ExpectPrefix(error.substr(error.find(' ') + 1), absl::StrCat("ue_groups[0].", c.error));
  }
}

TEST(Scenario, SaysWhereTheTextOrItsVersionIsWrong) {
  ExpectPrefix(ErrorOf("format_version: 1\nslotz: 5"), "f:2:");
  ExpectPrefix(ErrorOf("format_version: 1\ncells {\n"), "f:3:");
  ExpectPrefix(ErrorOf(""), "f: format_version is absent");
  ExpectPrefix(ErrorOf("format_version: 1"), "f: cells is absent");
  ExpectPrefix(ErrorOf("format_version: 2\nsatellites: 3"),
               "f:1:1: format_version is 2; this release reads 1");
  ExpectPrefix(ErrorOf("format_version: 1\ncells {\nprofile {\nscs_khz: 45\n} }"),
               "f:4:1: cells[0].profile: ");
  ExpectPrefix(std::string(LoadScenario("no/such.txtpb").status().message()), "no/such.txtpb: ");
}

TEST(Scenario, AFileOfFormat1StillRuns) {
  const absl::StatusOr<v1::Scenario> scenario =
      LoadScenario("tests/tools/simulator/format_1.txtpb");
  ASSERT_TRUE(scenario.ok()) << scenario.status();
  const Summary summary = RunCleanly(*scenario);
  ASSERT_EQ(summary.ues.size(), 3);
  EXPECT_EQ(summary.ues[1].rnti, 101);
  EXPECT_EQ(summary.ues[1].dl_snr_db, 20);
  EXPECT_EQ(summary.ues[2].rnti, 17921);
  // 33 dBm over 52 PRBs, less 86.75 + 20 dB, against -121.45 + 9 dBm; shadowing has 4 dB.
  EXPECT_NEAR(summary.ues[2].dl_snr_db, 21.5, 12);
}

TEST(Scenario, ReadsWhatEditorsSave) {
  using std::string_literals::operator""s;
  const std::string plain =
      "# a comment\rformat_version:\xc2\xa0"
      "1\r\nslots: 77 cells {}";
  std::string wide = "\xff\xfe";
  for (const char c : "format_version: 1 slots: 77 cells {}"s) wide += {c, '\0'};
  for (const std::string& contents : {plain, "\xef\xbb\xbf" + plain, wide}) {
    const std::string path = testing::TempDir() + "edited.txtpb";
    std::ofstream(path, std::ios::binary) << contents;
    const absl::StatusOr<v1::Scenario> scenario = LoadScenario(path);
    ASSERT_TRUE(scenario.ok()) << scenario.status();
    EXPECT_EQ(scenario->slots(), 77);
  }
}

TEST(Scenario, AnExplicitConfigurationIsRefusedAtItsLine) {
  v1::Scenario scenario = ScenarioOf("cells {} ue_groups { count: 2 }");
  ASSERT_TRUE(soak::MakeExplicit(scenario).ok());
  v1::ServingCellConfig& cell =
      *scenario.mutable_ue_groups(1)->mutable_config()->mutable_serving_cells(0);
  cell.mutable_pdsch_serving_cell_config()->set_x_overhead(5);
  const std::string text = scenario.DebugString();
  const auto line = 1 + std::count(text.begin(), text.begin() + text.find("x_overhead: 5"), '\n');
  ExpectPrefix(ErrorOf(text), absl::StrCat("f:", line, ":"));
}

}  // namespace
}  // namespace nrsched::sim
