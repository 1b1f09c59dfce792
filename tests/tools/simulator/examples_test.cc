#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/scenario_file.h"

namespace nrsched::sim {
namespace {

v1::Scenario Example(const std::string& name) {
  const absl::StatusOr<v1::Scenario> scenario = LoadScenario("examples/" + name + ".txtpb");
  EXPECT_TRUE(scenario.ok()) << scenario.status();
  return scenario.value_or(v1::Scenario());
}

TEST(Examples, RunCleanlyAndUseEveryFeature) {
  std::map<std::string, std::vector<std::string>> unseen = {
      {"ue_life",
       {"system_information", "paging", "rach_4_step", "rach_2_step", "power_control",
        "timing_advance"}},
      {"power_saving", {"drx", "bwp_switch", "minimum_scheduling_offset", "redcap"}},
      {"spectrum_sharing",
       {"lte_crs", "rate_match_pattern", "zp_csi_rs", "vrb_interleaving", "harq_ack_type_1",
        "pucch_format_3_4"}},
      {"fr2", {"fr2"}},
      {"coverage",
       {"available_slot_counting", "pusch_repetition_b", "tboms", "msg3_repetition",
        "frequency_hopping", "dynamic_waveform", "pdsch_aggregation", "pdsch_repetition_number"}},
      {"voice", {"sps", "configured_grant_2"}},
      {"low_latency", {"configured_grant_1", "dci_x_2", "processing_capability_2", "cbg"}},
      {"satellite", {"ntn", "harq_32"}},
      {"fr2_2", {"fr2_2", "multi_pdsch", "multi_pusch"}},
      {"massive_mimo",
       {"mu_mimo_dl", "mu_mimo_ul", "dmrs_type_2", "dmrs_enhanced", "srs_aperiodic",
        "srs_semi_persistent", "srs_hopping", "srs_antenna_switching"}},
      {"csi_feedback",
       {"csi_type_1_32_ports", "csi_type_2", "csi_subband", "csi_aperiodic", "csi_semi_persistent",
        "mu_mimo_dl"}},
      {"eight_ports",
       {"two_codewords", "ul_8tx", "ul_non_codebook", "ul_full_power",
        "csi_type_2_port_selection"}},
      {"beams", {"beam_report", "trs", "ptrs", "csi_multi_panel"}},
      {"two_trps_reliability",
       {"mtrp_fdm", "mtrp_tdm", "mtrp_sfn", "pdcch_repetition", "mtrp_pusch"}},
      {"two_trps_capacity", {"tci", "unified_tci", "mtrp_sdm", "mtrp_multi_dci"}},
      {"two_panels", {"stxmp"}},
      {"carriers", {"carrier_aggregation", "dci_x_3", "srs_carrier_switching"}},
      {"multicast", {"mbs_broadcast", "mbs_multicast"}},
      {"extended_cp", {"extended_cp"}}};
  std::map<std::string, int64_t> features;
  for (const auto& file : std::filesystem::directory_iterator("examples")) {
    const std::string name = file.path().stem();
    if (file.path().extension() != ".txtpb" || name == "mass_attach") continue;
    SCOPED_TRACE(name);
    const v1::Scenario scenario = Example(name);
    Summary summary = RunCleanly(scenario);
    EXPECT_LE(summary.slots, 4000);
    for (const std::string& feature : unseen[name])
      EXPECT_GT(summary.features[feature], 0) << feature;
    unseen.erase(name);
    for (const auto& [feature, count] : summary.features) features[feature] += count;
    for (const UeSummary& ue : summary.ues) {
      const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
      EXPECT_EQ(ue.dl.delivered_bytes > 0, !group.downlink().empty()) << ue.rnti;
      // A drop may leave a UE beyond the reach of its uplink.
      if (ue.drop && ue.drop->coupling_loss_db > 130) continue;
      EXPECT_EQ(ue.ul.delivered_bytes > 0, !group.uplink().empty()) << ue.rnti;
    }
    if (name == "beams") {
      EXPECT_EQ(summary.access.beam_changes, 2);
      for (const UeSummary& ue : summary.ues) EXPECT_EQ(ue.ssb_index, 2);
    }
    if (name == "n78_100mhz") {
      EXPECT_EQ(summary.ues.size(), 32);
      EXPECT_NEAR(summary.dl.bler, 0.1, 0.02);
      EXPECT_NEAR(summary.ul.bler, 0.1, 0.02);
    }
  }
  EXPECT_TRUE(unseen.empty());
  for (const char* name : {"dci_fallback", "dci_x_1", "tdd", "fdd", "mapping_type_b", "ra_type_0",
                           "ra_type_1", "qam256", "qam1024", "qam64_low_se", "harq_retransmission",
                           "harq_ack_type_2", "uci_on_pusch", "csi_periodic", "srs_periodic",
                           "ul_codebook", "transform_precoding", "pusch_repetition_a"}) {
    EXPECT_GT(features[name], 0) << name;
  }
}

// They are too long to run whole.
TEST(Examples, ThoseOfTheFiguresStartCleanly) {
  int scenarios = 0;
  for (const auto& file : std::filesystem::directory_iterator("examples/figures")) {
    SCOPED_TRACE(file.path());
    v1::Scenario scenario = Example("figures/" + file.path().stem().string());
    scenario.set_slots(400);
    scenario.clear_warm_up_slots();
    const Summary summary = RunCleanly(scenario);
    const LinkSummary& link = scenario.ue_groups(0).uplink().empty() ? summary.dl : summary.ul;
    EXPECT_GT(summary.sessions.empty() ? link.delivered_bytes : summary.sessions[0].sent_bytes, 0);
    ++scenarios;
  }
  EXPECT_EQ(scenarios, 13);
}

// One link is blocked a tenth of the time, and both a hundredth.
TEST(Examples, TwoTrpsLoseAFifthAsManyPacketsUnderBlockage) {
  const LinkSummary one = RunCleanly(Example("figures/blockage_one_trp")).dl;
  const LinkSummary two = RunCleanly(Example("figures/blockage_two_trps")).dl;
  EXPECT_EQ(one.packets_due, two.packets_due);
  EXPECT_NEAR(one.packet_loss().value_or(0), 0.1, 0.03);
  EXPECT_GT(two.packet_loss().value_or(0), 0.004);
  EXPECT_LE(5 * two.packets_lost_or_late(), one.packets_lost_or_late());
}

TEST(Examples, MulticastToFiftyUesTakesATenthOfThePrbsOfUnicast) {
  const Summary unicast = RunCleanly(Example("figures/fifty_by_unicast"));
  const Summary multicast = RunCleanly(Example("figures/fifty_by_multicast"));
  EXPECT_NEAR(unicast.dl.mbps, 50, 1);
  ASSERT_EQ(multicast.sessions.size(), 1);
  const SessionSummary& session = multicast.sessions[0];
  EXPECT_EQ(session.receivers, 50);
  EXPECT_GT(session.worst_delivered_share, 0.95);
  EXPECT_NEAR(session.packets_due, unicast.dl.packets_due, 50);
  EXPECT_LT(session.packets_lost_or_late(), session.packets_due / 50);
  EXPECT_LT(10 * multicast.dl.prbs, unicast.dl.prbs);
}

TEST(Examples, TwoCarriersNearlyDoubleTheThroughputOfOneUe) {
  const Summary one = RunCleanly(Example("figures/one_carrier"));
  const Summary two = RunCleanly(Example("figures/two_carriers"));
  EXPECT_GT(one.dl.mbps, 100);
  EXPECT_GE(two.dl.mbps, 1.9 * one.dl.mbps);
  EXPECT_LT(two.dl.mbps, 2.1 * one.dl.mbps);
}

// A slot is 1 ms, and each of the four streams has 500,000 bytes a second.
TEST(Examples, AThousandUesAttachWhileConnectedUesKeepReceiving) {
  std::map<uint32_t, std::map<int, int64_t>> bytes;  // By RNTI, then second.
  const Summary summary =
      RunCleanly(Example("mass_attach"), [&](int slot, const v1::SlotDecision& decision) {
        for (const v1::PdschPdu& pdsch : decision.pdschs()) {
          for (const v1::LogicalChannelGrant& grant : pdsch.logical_channels()) {
            if (grant.lcid() == 4) bytes[pdsch.rnti()][slot / 1000] += grant.bytes();
          }
        }
      });
  EXPECT_EQ(summary.access.powered_on, 1000);
  EXPECT_EQ(summary.access.attached, 1000);
  EXPECT_LT(summary.access.p95_attach_ms, 200);
  ASSERT_EQ(summary.ues.size(), 1004);
  for (int i = 0; i < 4; ++i) {
    const UeSummary& ue = summary.ues[i];
    for (int second = 0; second < 10; ++second) {
      EXPECT_GT(bytes[ue.rnti][second], 470000) << ue.rnti << " in second " << second;
    }
    // What was granted has also arrived.
    EXPECT_LE(ue.dl.lost_bytes, 10000);
    EXPECT_LT(ue.dl.max_delay_ms, 100);
  }
}

}  // namespace
}  // namespace nrsched::sim
