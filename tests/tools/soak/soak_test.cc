#include "tools/soak/soak.h"

#include <map>
#include <string>

#include "gtest/gtest.h"
#include "tests/support/text_proto.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/summary.h"
#include "tools/soak/config_edits.h"

namespace nrsched::soak {
namespace {

TEST(Soak, TwoHundredCellsRunCleanlyAndUseEveryFeature) {
  const absl::StatusOr<SoakReport> report = Soak({.failure_directory = testing::TempDir()});
  ASSERT_TRUE(report.ok()) << report.status();
  EXPECT_EQ(report->cells, 200);
  for (const SoakFailure& failure : report->failures) {
    ADD_FAILURE() << "cell " << failure.cell << ": " << failure.reason;
  }
  EXPECT_GE(report->features.size(), 18);
  for (const auto& [name, count] : report->features) EXPECT_GT(count, 0) << name;
}

// An edit that the scheduler refused every time would go unnoticed otherwise.
TEST(Soak, DrawsConfigurationsThatTheBuilderNeverMakes) {
  std::map<std::string, int> seen;
  for (int index = 0; index < 100; ++index) {
    v1::Scenario scenario = RandomScenario(1, index);
    const auto note = [&](const char* what, bool found) { seen[what] += found ? 1 : 0; };
    ForEach<v1::PdschTimeDomainResourceAllocation>(scenario,
                                                   [&](auto& m) { note("K0", m.k0() > 0); });
    ForEach<v1::PucchResource>(scenario, [&](auto& m) {
      note("hopping", m.has_second_hop_prb());
      note("format 0", m.has_format0());
    });
    ForEach<v1::SearchSpace>(scenario, [&](auto& m) {
      note("period", m.monitoring_slot_periodicity_and_offset().periodicity() > 1);
      note("symbol 1", m.monitoring_symbols_within_slot() == "01");
      note("candidates", m.nrof_candidates().aggregation_level1() == 8);
    });
    ForEach<v1::ControlResourceSet>(
        scenario, [&](auto& m) { note("shift", m.interleaved().shift_index() > 0); });
    ForEach<v1::FlowBitRates>(scenario,
                              [&](auto& m) { note("rates", m.maximum() > m.guaranteed()); });
    ForEach<v1::SliceStep>(scenario,
                           [&](auto& m) { note("slices", m.slice_config().slices_size() > 1); });
    note("dropped slots", scenario.cells(0).slot_drop_probability() > 0);
    note("qos", scenario.policy() == "qos");
    ForEach<v1::UciOnPusch>(scenario, [&](auto& m) { note("alpha", m.scaling() == 0.5); });
    ForEach<v1::ServingCellConfigCommon>(scenario, [&](auto& m) {
      note("pos3", m.dmrs_type_a_position() == 3);
      note("SSB period", m.ssb_periodicity_serving_cell() == 5);
    });
    ForEach<v1::CsiReportConfig>(scenario, [&](auto& m) {
      note("LI", m.report_quantity() == v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI);
    });
  }
  EXPECT_EQ(seen.size(), 15);
  for (const auto& [what, count] : seen) EXPECT_GT(count, 0) << what;
}

TEST(Soak, ASavedScenarioIsTheOneThatRan) {
  for (int index = 0; index < 10; ++index) {
    const std::string path = testing::TempDir() + "saved.txtpb";
    ASSERT_TRUE(sim::SaveScenario(RandomScenario(9, index), "two\nlines", path).ok());
    const absl::StatusOr<v1::Scenario> loaded = sim::LoadScenario(path);
    ASSERT_TRUE(loaded.ok()) << loaded.status();
    EXPECT_TRUE(loaded->SerializeAsString() == RandomScenario(9, index).SerializeAsString());
  }
}

TEST(Soak, FindsViolationsIgnoredInputsAndStarvation) {
  const auto scenario =
      test::ParseText<v1::Scenario>("cells {} ue_groups { uplink { full_buffer {} } }");
  const sim::Summary good = {
      .policy = "round_robin",
      .ues = {
          {.slots_in_cell = 600, .dl_snr_db = 20, .ul_snr_db = 20, .ul = {.delivered_bytes = 1}}}};
  const auto fails = [&](auto change) {
    sim::Summary summary = good;
    change(summary);
    return !FindFault(scenario, summary).empty();
  };
  EXPECT_FALSE(fails([](auto&) {}));
  EXPECT_TRUE(fails([](auto& s) { s.violations = 1; }));
  EXPECT_TRUE(fails([](auto& s) { s.input_faults.idle_harq = 1; }));
  EXPECT_TRUE(fails([](auto& s) { s.ues[0].ul.delivered_bytes = 0; }));
  EXPECT_TRUE(fails([](auto& s) { s.ues[0].ul.longest_wait_slots = 500; }));
  EXPECT_TRUE(fails([](auto& s) { s.policy = "max_rate"; }));
  EXPECT_FALSE(fails([](auto& s) {
    s.ues[0].ul.delivered_bytes = 0;
    s.ues[0].ul_snr_db = -10;
  }));
  EXPECT_FALSE(Soak({.cells = 0}).ok());
}

TEST(Soak, ExcusesStarvationOnlyWhereQosOrSlicesExplainIt) {
  const auto fails = [](const std::string& slices, const char* policy, sim::FlowSummary own,
                        sim::FlowSummary rivals) {
    const auto scenario =
        test::ParseText<v1::Scenario>("cells { slice_steps { slice_config { " + slices +
                                      " } } }"
                                      " ue_groups { uplink { full_buffer {} } } ue_groups {}");
    return !FindFault(scenario,
                      {.policy = policy,
                       .ul = {.first_transmissions = 1},
                       .ues = {{.slice_id = 1,
                                .slots_in_cell = 600,
                                .dl_snr_db = 20,
                                .ul_snr_db = 20,
                                .ul = {.flows = {own}}},
                               {.group_index = 1, .slice_id = 2, .ul = {.flows = {rivals}}}}})
                .empty();
  };
  EXPECT_TRUE(fails("", "qos", {.guaranteed_mbps = 1, .maximum_mbps = 5}, {.maximum_mbps = 5}));
  EXPECT_TRUE(fails("", "round_robin", {}, {.guaranteed_mbps = 1}));
  EXPECT_FALSE(fails("", "qos", {}, {.guaranteed_mbps = 1}));
  EXPECT_FALSE(fails("", "qos", {.maximum_mbps = 0.001}, {}));
  EXPECT_TRUE(fails("slices { slice_id: 1 rrm_policy_max_ratio: 30 }", "qos", {}, {}));
  EXPECT_FALSE(fails("slices { slice_id: 1 rrm_policy_max_ratio: 0 }", "qos", {}, {}));
  EXPECT_TRUE(fails("slices { slice_id: 3 rrm_policy_min_ratio: 90 }", "qos", {}, {}));
  EXPECT_FALSE(fails("slices { slice_id: 2 rrm_policy_min_ratio: 90 }", "qos", {}, {}));
}

}  // namespace
}  // namespace nrsched::soak
