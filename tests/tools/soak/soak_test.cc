#include "tools/soak/soak.h"

#include <algorithm>
#include <map>
#include <string>

#include "absl/functional/function_ref.h"
#include "gtest/gtest.h"
#include "tests/support/text_proto.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/summary.h"
#include "tools/soak/cell_edits.h"
#include "tools/soak/config_edits.h"

namespace nrsched::soak {
namespace {

TEST(Soak, ThreeHundredCellsRunCleanlyAndUseEveryFeature) {
  const absl::StatusOr<SoakReport> report =
      Soak({.cells = 300, .failure_directory = testing::TempDir()});
  ASSERT_TRUE(report.ok()) << report.status();
  EXPECT_EQ(report->cells, 300);
  for (const SoakFailure& failure : report->failures) {
    ADD_FAILURE() << "cell " << failure.cell << ": " << failure.reason;
  }
  for (const char* name : {"dci_fallback",
                           "dci_x_1",
                           "tdd",
                           "fdd",
                           "mapping_type_b",
                           "ra_type_0",
                           "ra_type_1",
                           "qam256",
                           "qam1024",
                           "qam64_low_se",
                           "harq_retransmission",
                           "harq_ack_type_2",
                           "uci_on_pusch",
                           "csi_periodic",
                           "srs_periodic",
                           "ul_codebook",
                           "transform_precoding",
                           "pusch_repetition_a",
                           "system_information",
                           "paging",
                           "rach_4_step",
                           "rach_2_step",
                           "pucch_format_3_4",
                           "harq_ack_type_1",
                           "power_control",
                           "timing_advance",
                           "drx",
                           "bwp_switch",
                           "minimum_scheduling_offset",
                           "vrb_interleaving",
                           "rate_match_pattern",
                           "zp_csi_rs",
                           "lte_crs",
                           "extended_cp",
                           "fr2",
                           "redcap",
                           "available_slot_counting",
                           "pusch_repetition_b",
                           "tboms",
                           "msg3_repetition",
                           "frequency_hopping",
                           "dynamic_waveform",
                           "pdsch_aggregation",
                           "pdsch_repetition_number",
                           "multi_pdsch",
                           "multi_pusch",
                           "fr2_2",
                           "configured_grant_1",
                           "configured_grant_2",
                           "sps",
                           "cbg",
                           "dci_x_2",
                           "processing_capability_2",
                           "harq_32",
                           "ntn",
                           "csi_type_1_32_ports",
                           "csi_multi_panel",
                           "csi_type_2",
                           "csi_type_2_port_selection",
                           "csi_subband",
                           "csi_aperiodic",
                           "csi_semi_persistent",
                           "beam_report",
                           "trs",
                           "two_codewords",
                           "dmrs_type_2",
                           "dmrs_enhanced",
                           "ptrs",
                           "mu_mimo_dl",
                           "mu_mimo_ul",
                           "srs_aperiodic",
                           "srs_semi_persistent",
                           "srs_hopping",
                           "srs_antenna_switching",
                           "ul_non_codebook",
                           "ul_8tx",
                           "ul_full_power",
                           "tci",
                           "unified_tci",
                           "mtrp_sdm",
                           "mtrp_fdm",
                           "mtrp_tdm",
                           "mtrp_sfn",
                           "mtrp_multi_dci",
                           "pdcch_repetition",
                           "mtrp_pusch",
                           "stxmp",
                           "mbs_broadcast",
                           "mbs_multicast",
                           "carrier_aggregation",
                           "dci_x_3",
                           "srs_carrier_switching"}) {
    EXPECT_TRUE(report->features.contains(name) && report->features.at(name) > 0) << name;
  }
}

using Note = absl::FunctionRef<void(const char*, bool)>;

void NoteCellEdits(v1::Scenario& scenario, Note note) {
  ForEach<v1::PucchFormatConfig>(scenario,
                                 [&](auto& m) { note("more DM-RS", m.additional_dmrs()); });
  ForEach<v1::PdschConfig>(scenario, [&](auto& m) {
    note("bundle sets", m.dynamic_bundling().bundle_size_set1() > v1::PRB_BUNDLE_SIZE_WIDEBAND);
    note("BWP level", !m.rate_match_pattern_group1().bwp_level().empty());
    note("ZP triggers", m.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list_size() > 1);
    note("two offsets", m.minimum_scheduling_offset_k0_size() > 1);
  });
  ForEach<v1::RateMatchPattern::Bitmaps>(
      scenario, [&](auto& m) { note("two slots", m.symbols_in_resource_block().size() == 28); });
  ForEach<v1::DrxConfig>(scenario,
                         [&](auto& m) { note("DRX timers", m.drx_retransmission_timer_dl() < 8); });
  ForEach<v1::RachConfigCommon>(
      scenario, [&](auto& m) { note("preambles", m.total_number_of_ra_preambles() > 0); });
  ForEach<v1::MsgAPuschResource>(
      scenario, [&](auto& m) { note("MsgA", m.has_msg_a_dmrs_additional_position()); });
  ForEach<v1::PucchConfigCommon>(
      scenario, [&](auto& m) { note("common PUCCH", m.pucch_resource_common() == 0); });
  ForEach<v1::PcchConfig>(scenario,
                          [&](auto& m) { note("paging offset", m.paging_frame_offset() > 0); });
  ForEach<v1::ServingCellConfig>(
      scenario, [&](auto& m) { note("default BWP", m.default_downlink_bwp_id() > 0); });
  ForEach<v1::PdcchConfig>(scenario, [&](auto& m) {
    note("no twin", std::ranges::none_of(m.search_spaces_to_add_mod_list(), IsTwin));
  });
}

void NoteRepetitionEdits(v1::Scenario& scenario, Note note) {
  ForEach<v1::PdschConfig>(scenario, [&](auto& m) {
    note("1_2 groups", m.resource_allocation_type1_granularity_dci_1_2() > 4);
  });
  ForEach<v1::PuschConfig>(scenario, [&](auto& m) {
    note("0_2 ports",
         m.resource_allocation_dci_0_2() != 0 && !m.antenna_ports_field_presence_dci_0_2());
    note("invalid symbols", !m.invalid_symbol_pattern().periodicity_and_pattern().empty());
    note("window", m.dmrs_bundling_pusch_config().pusch_frequency_hopping_interval() > 0);
  });
  ForEach<v1::PuschTimeDomainResourceAllocation>(scenario, [&](auto& m) {
    note("late repetitions", m.number_of_repetitions() > 1 && m.start_symbol() == 1);
  });
  ForEach<v1::MultiPdschTdra>(scenario, [&](auto& m) {
    note("K0 gaps", m.pdsch_tdra_list_size() > 1 && m.pdsch_tdra_list(1).k0() > 1);
  });
  ForEach<v1::ConfiguredGrantConfig>(
      scenario, [&](auto& m) { note("RVs", m.rep_k_rv() > v1::REP_K_RV_S1_0231); });
  ForEach<v1::PdschServingCellConfig>(scenario, [&](auto& m) {
    note("flush", m.code_block_group_transmission().code_block_group_flush_indicator());
  });
  ForEach<v1::BwpUplinkCommon>(
      scenario, [&](auto& m) { note("Msg3 MCS", !m.mcs_msg3_repetitions().empty()); });
  ForEach<v1::Flow>(scenario,
                    [&](auto& m) { note("talk spurts", m.periodic().mean_talk_ms() > 0); });
  note("interference", scenario.cells(0).has_interference());
}

void NoteMimoEdits(v1::Scenario& scenario, Note note) {
  ForEach<v1::CsiRsResourceMapping>(scenario, [&](auto& m) {
    note("other CDM", m.nrof_ports() >= 8 && m.cdm_type() == v1::CDM_TYPE_FD_CDM2);
  });
  ForEach<v1::CodebookConfig>(scenario, [&](auto& m) {
    note("beams barred", !m.type_i_single_panel().codebook_subset_restriction().empty());
    note("amplitudes barred", !m.type_ii().codebook_subset_restriction().empty());
  });
  ForEach<v1::CsiReportConfig>(scenario, [&](auto& m) {
    note("reporting band", !m.report_freq_configuration().csi_reporting_band().empty());
  });
  ForEach<v1::UeCapability>(
      scenario, [&](auto& m) { note("one CPU", m.simultaneous_csi_reports_per_cc() == 1); });
  ForEach<v1::SrsResourceSet>(scenario, [&](auto& m) {
    note("plain SRS offset",
         m.aperiodic_srs_resource_trigger() != 0 && m.available_slot_offset_list().empty());
  });
  ForEach<v1::SrsResource>(scenario,
                           [&](auto& m) { note("SRS position", m.freq_domain_position() > 0); });
  for (const v1::UeGroup& group : scenario.ue_groups())
    note("beam steps", !group.beam_steps().empty());
}

void NoteLives(const v1::Scenario& scenario, Note note) {
  note("flood", !scenario.cells(0).preamble_floods().empty());
  note("new SI", !scenario.cells(0).system_information_steps().empty());
  for (const v1::UeGroup& group : scenario.ue_groups()) {
    note("idle", group.connection().starts_idle());
    note("release", group.connection().has_release_after_ms());
    note("reconfiguration", group.reconfiguration_steps_size() > 1);
    note("drift", group.has_timing());
    note("outage", !group.snr_steps().empty() && group.snr_steps(0).ul_offset_db() < -50);
  }
}

void NoteMultiPoint(v1::Scenario& scenario, Note note) {
  ForEach<v1::CarrierGroup>(scenario,
                            [&](auto& m) { note("frame offset", m.frame_offset_slots() != 0); });
  for (const v1::SimulatedCell& cell : scenario.cells())
    note("deactivation", cell.has_deactivation_slot());
  for (const v1::UeGroup& group : scenario.ue_groups()) {
    note("blockage", group.has_blockage());
    note("listeners", group.listens_only());
    const auto groups = [](const v1::UeConfig& ue) {
      return ue.mac_cell_group_config().g_rnti_config_to_add_mod_list_size();
    };
    for (const v1::ReconfigurationStep& step : group.reconfiguration_steps()) {
      note("SCell removed",
           step.config().serving_cells_size() < group.config().serving_cells_size());
      note("group left", groups(step.config()) < groups(group.config()));
    }
  }
}

// An edit that the scheduler refused every time would go unnoticed otherwise.
TEST(Soak, DrawsConfigurationsThatTheBuilderNeverMakes) {
  std::map<std::string, int> seen;
  for (int index = 0; index < 200; ++index) {
    v1::Scenario scenario = RandomScenario(1, index);
    const auto note = [&](const char* what, bool found) { seen[what] += found ? 1 : 0; };
    NoteCellEdits(scenario, note);
    NoteRepetitionEdits(scenario, note);
    NoteMimoEdits(scenario, note);
    NoteLives(scenario, note);
    NoteMultiPoint(scenario, note);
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
  EXPECT_EQ(seen.size(), 60);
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
  const sim::Summary good = {.policy = "round_robin",
                             .ues = {{.slots_connected = 600,
                                      .slots_awake = 600,
                                      .dl_snr_db = 20,
                                      .ul_snr_db = 20,
                                      .ul = {.delivered_bytes = 1}}}};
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
  EXPECT_FALSE(fails([](auto& s) {
    s.ues[0].ul.delivered_bytes = 0;
    s.ues[0].slots_awake = 100;
  }));
  EXPECT_FALSE(Soak({.cells = 0}).ok());
}

TEST(Soak, ExcusesMalformedInputOnlyWhereAUeGarblesItsCsi) {
  const auto fails = [](const std::string& faults) {
    const auto scenario = test::ParseText<v1::Scenario>("cells {} ue_groups { " + faults + " }");
    sim::Summary summary;
    summary.input_faults.malformed = 1;
    return !FindFault(scenario, summary).empty();
  };
  EXPECT_TRUE(fails(""));
  EXPECT_FALSE(fails("faults { malformed_csi: 0.1 }"));
}

TEST(Soak, FindsASessionOrAnScellThatIsNotServed) {
  const auto scenario = test::ParseText<v1::Scenario>(
      "cells { profile { mbs_broadcast { g_rntis: 7 mcch_repetition_period: 2 } } } cells { "
      "profile { cell_id: 1 } }"
      " ue_groups { profile { secondary_cells { cell_id: 1 } } downlink { full_buffer {} } }"
      " ue_groups { listens_only: true broadcast_g_rntis: 7 }");
  const sim::Summary good = {
      .slots = 600,
      .scs_khz = 30,
      .cells = {{.scs_khz = 30}, {.cell_id = 1, .scs_khz = 30, .dl_mbps = 1}},
      .sessions = {{.g_rnti = 7, .sent_bytes = 900, .first_transmissions = 90}},
      .ues = {{.slots_connected = 600,
               .slots_awake = 600,
               .dl_snr_db = 20,
               .ul_snr_db = 20,
               .dl = {.delivered_bytes = 1}},
              {.group_index = 1, .dl_snr_db = 20, .ul_snr_db = 20, .sessions = {{7, 900, 800}}}}};
  const auto fails = [&](auto change) {
    sim::Summary summary = good;
    change(summary);
    return !FindFault(scenario, summary).empty();
  };
  EXPECT_FALSE(fails([](auto&) {}));
  EXPECT_TRUE(fails([](auto& s) { s.cells[1].dl_mbps = 0; }));
  EXPECT_TRUE(fails([](auto& s) { s.sessions[0].longest_wait_slots = 500; }));
  EXPECT_TRUE(fails([](auto& s) { s.ues[1].sessions[0].delivered_bytes = 0; }));
  EXPECT_TRUE(fails([](auto& s) { s.ues[1].sessions[0].delivered_bytes = 901; }));
  EXPECT_TRUE(fails([](auto& s) { s.ues[1].sessions.clear(); }));
  EXPECT_FALSE(fails([](auto& s) {
    s.ues[1].sessions.clear();
    s.ues[1].dl_snr_db = -5;
  }));
}

TEST(Soak, FindsAUeThatCannotAttach) {
  const auto fails = [](const std::string& cell, int64_t slots, int64_t attached) {
    const auto scenario = test::ParseText<v1::Scenario>(
        "cells { " + cell + " } ue_groups { connection { starts_idle: true } }");
    return !FindFault(scenario, {.scs_khz = 30,
                                 .ues = {{.slots_in_cell = slots,
                                          .access = {.attached = attached},
                                          .dl_snr_db = 20,
                                          .ul_snr_db = 20}}})
                .empty();
  };
  EXPECT_TRUE(fails("", 1000, 0));
  EXPECT_FALSE(fails("", 1000, 1));
  EXPECT_FALSE(fails("", 700, 0));
  EXPECT_FALSE(fails("preamble_floods {}", 1000, 0));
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
                                .slots_connected = 600,
                                .slots_awake = 600,
                                .dl_snr_db = 20,
                                .ul_snr_db = 20,
                                .ul = {.flows = {own}}},
                               {.group_index = 1, .slice_id = 2, .ul = {.flows = {rivals}}}}})
                .empty();
  };
  EXPECT_TRUE(fails("", "qos", {.guaranteed_mbps = 1, .maximum_mbps = 5}, {.maximum_mbps = 5}));
  EXPECT_TRUE(fails("", "round_robin", {}, {.guaranteed_mbps = 1}));
  EXPECT_FALSE(fails("", "qos", {}, {.guaranteed_mbps = 1}));
  EXPECT_FALSE(fails("", "round_robin", {}, {.lcid = 1}));
  EXPECT_FALSE(fails("", "qos", {.maximum_mbps = 0.001}, {}));
  EXPECT_TRUE(fails("slices { slice_id: 1 rrm_policy_max_ratio: 30 }", "qos", {}, {}));
  EXPECT_FALSE(fails("slices { slice_id: 1 rrm_policy_max_ratio: 0 }", "qos", {}, {}));
  EXPECT_TRUE(fails("slices { slice_id: 3 rrm_policy_min_ratio: 90 }", "qos", {}, {}));
  EXPECT_FALSE(fails("slices { slice_id: 2 rrm_policy_min_ratio: 90 }", "qos", {}, {}));
}

}  // namespace
}  // namespace nrsched::soak
