// The radio of two TRPs, against SINRs that are worked out by hand.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/radio/blockage.h"

namespace nrsched::sim {
namespace {

using test::ParseText;

constexpr char kTrpsInFr1[] = "bandwidth_mhz: 20";
constexpr char kTrpsInFr2[] = "bandwidth_mhz: 50 scs_khz: 120";

// A UE on beam 0, at 20 dB, between TRPs of one port. Both ends have two antennas, and without
// fading the channels are (1, 1) and (1, j).
struct TrpBench {
  TrpBench(const std::string& carrier, const std::string& group, const std::string& trps = "")
      : scenario(ScenarioOf("cells { rx_antennas: 2 profile { dl_ports: 1 two_trps: true " +
                            carrier +
                            " } } ue_groups { rx_antennas: 2 ssb_indices: 0 profile { srs_ports: 1"
                            " multi_trp { " +
                            trps + " } } " + group + " }")),
        plan(MakePlan(scenario).value()),
        radio(plan.cells[0], plan.ues[0]),
        second(std::to_string(plan.cells[0].beams[1])) {}

  std::vector<SinrSample> Receive(const std::string& pdsch) {
    const auto pdu = ParseText<v1::PdschPdu>("symbols { length: 12 } nrof_ports: 1 " + pdsch);
    return radio.PdschSinrs(0, PdschSignal(pdu));
  }

  v1::Scenario scenario;
  Plan plan;
  UeRadio radio;
  std::string second;  // Its other beam.
};

// Behind an MMSE receiver, of one of those channels beside the other.
double BesideOtherTrp(double snr, double other_snr) {
  return snr * (2 - 2 * other_snr / (1 + 2 * other_snr));
}

TEST(Blockage, HasItsShareAndItsSpellsAndRemembersThem) {
  Blockage blockage(0.1, 20, Random(1));
  std::vector<bool> blocked(1'000'000);
  int spells = 0;
  for (size_t ms = 0; ms < blocked.size(); ++ms) {
    blocked[ms] = blockage.BlockedAt(static_cast<double>(ms));
    if (ms > 0 && blocked[ms] && !blocked[ms - 1]) ++spells;
  }
  const auto blocked_ms = static_cast<double>(std::count(blocked.begin(), blocked.end(), true));
  EXPECT_NEAR(blocked_ms / 1e6, 0.1, 0.006);
  EXPECT_NEAR(blocked_ms / spells, 20, 1.5);
  for (int ms = 990'000; ms < 1'000'000; ms += 7) ASSERT_EQ(blockage.BlockedAt(ms), blocked[ms]);
}

TEST(TwoTrps, AreBlockedIndependentlyAndBothWays) {
  const TrpBench bench(kTrpsInFr1, "blockage { share: 0.2 mean_spell_ms: 2 loss_db: 30 }");
  const LinkBudget first(bench.plan.cells[0], bench.plan.ues[0], 0);
  const LinkBudget second(bench.plan.cells[0], bench.plan.ues[0], 1);
  int one = 0;
  int both = 0;
  for (int slot = 0; slot < 100'000; ++slot) {
    const bool blocked = first.DlSnr(slot) < 1;
    ASSERT_NEAR(first.UlSnr(slot, 1), blocked ? 0.1 : 100, 1e-6);
    one += blocked ? 1 : 0;
    both += blocked && second.DlSnr(slot) < 1 ? 1 : 0;
  }
  EXPECT_NEAR(one, 20'000, 1200);
  EXPECT_NEAR(both, 4000, 500);
}

TEST(TwoTrps, TheirLayersInterfereAsFarAsTheBeamsLetThem) {
  for (const bool fr2 : {false, true}) {
    TrpBench bench(fr2 ? kTrpsInFr2 : kTrpsInFr1, "second_trp { dl_offset_db: -10 }");
    const double leakage = fr2 ? 0.01 : 1;
    const std::vector<SinrSample> sdm = bench.Receive(
        "prbs { length: 4 } nrof_layers: 2 precoder: [1, 0, 1, 0] second_beam {"
        " use: USE_LAYERS nrof_layers: 1 ssb_index: " +
        bench.second + " }");
    ASSERT_EQ(sdm.size(), 2);
    EXPECT_NEAR(sdm[0].sinr, BesideOtherTrp(100, 10 * leakage), 0.01);
    EXPECT_NEAR(sdm[1].sinr, BesideOtherTrp(10, 100 * leakage), 0.01);
    EXPECT_EQ(sdm[1].layer, 1);

    // The PDSCHs of two CORESET pools meet the same.
    const std::string pdsch =
        "symbols { length: 12 } prbs { length: 4 } nrof_layers: 1 precoder: [1, 0]";
    const v1::PdschPdu pdus[] = {ParseText<v1::PdschPdu>(pdsch),
                                 ParseText<v1::PdschPdu>(pdsch + " ssb_index: " + bench.second)};
    const PdschSignal air[] = {PdschSignal(pdus[0]), PdschSignal(pdus[1])};
    for (int n = 0; n < 2; ++n)
      EXPECT_NEAR(bench.radio.PdschSinrs(0, air[n], air).at(0).sinr, sdm[n].sinr, 0.01);
  }
}

TEST(TwoTrps, FdmSchemeAGivesEachItsBundles) {
  const auto blocks = [](const std::vector<PrbRun>& runs) {
    std::vector<int> prbs;
    for (const PrbRun run : runs) {
      for (int prb = run.start; prb < run.end; ++prb) prbs.push_back(prb);
    }
    return prbs;
  };
  const PrbRun runs[] = {{3, 7}, {12, 15}};
  EXPECT_EQ(blocks(SplitIntoBundles(runs, 0)[1]), (std::vector{12, 13, 14}));
  EXPECT_EQ(blocks(SplitIntoBundles(runs, 2)[0]), (std::vector{3, 6, 14}));
  EXPECT_EQ(blocks(SplitIntoBundles(runs, 4)[1]), (std::vector{4, 5, 6}));

  TrpBench bench(kTrpsInFr1, "second_trp { dl_offset_db: -10 }");
  const std::vector<SinrSample> samples = bench.Receive(
      "prbs { length: 5 } nrof_layers: 1 precoder: [1, 0, 0, 0.5] second_beam {"
      " use: USE_BUNDLES ssb_index: " +
      bench.second + " }");
  ASSERT_EQ(samples.size(), 2);
  EXPECT_NEAR(samples[0].sinr, 200, 0.01);
  EXPECT_EQ(samples[0].prbs, 3);
  EXPECT_NEAR(samples[1].sinr, 20.0 / 4, 0.01);
  EXPECT_EQ(samples[1].prbs, 2);
}

// With the second turned by 1, j, -1 and -j, the sums are (2, 1+j), (1+j, 0), (0, 1-j) and (1-j,
// 2).
TEST(TwoTrps, TheSignalsOfAnSfnAddUpAsWaves) {
  TrpBench bench(kTrpsInFr1, "");
  const std::vector<SinrSample> samples = bench.Receive(
      "prbs { length: 4 } nrof_layers: 1 precoder: [1, 0, 1, 0] second_beam {"
      " use: USE_SAME_SIGNAL ssb_index: " +
      bench.second + " }");
  ASSERT_EQ(samples.size(), 4);
  for (const int prb : {0, 3}) EXPECT_NEAR(samples[prb].sinr, 600, 0.1);
  for (const int prb : {1, 2}) EXPECT_NEAR(samples[prb].sinr, 200, 0.1);
}

TEST(TwoTrps, TwoCopiesOfADciAreAsGoodAsTwiceThePower) {
  const auto received = [](const std::string& snr_db, bool sfn, bool linked) {
    TrpBench bench(kTrpsInFr1, "snr { dl_db: " + snr_db + " }");
    auto pdcch =
        ParseText<v1::PdcchPdu>("aggregation_level: 2 prbs { length: 6 } dci { payload_bits: 40 }");
    v1::PdcchPdu other = pdcch;
    other.set_ssb_index(std::stoi(bench.second));
    if (sfn) pdcch.set_second_ssb_index(other.ssb_index());
    int count = 0;
    for (int i = 0; i < 1000; ++i)
      count += bench.radio.ReceivesPdcch(0, pdcch, linked ? &other : nullptr) ? 1 : 0;
    return count;
  };
  const int stronger = received("-4.49", false, false);
  EXPECT_LT(received("-7.5", false, false), stronger - 300);
  EXPECT_NEAR(received("-7.5", true, false), stronger, 3);
  EXPECT_NEAR(received("-7.5", false, true), stronger, 3);
}

TEST(TwoTrps, BothListenToAPucchOnlyInFr1) {
  const auto pucch = ParseText<v1::PucchPdu>("format: 1 symbols { length: 14 } prbs { length: 1 }");
  EXPECT_NEAR(*TrpBench(kTrpsInFr1, "").radio.ReceivePucch(0, pucch, 0), 10 * std::log10(400),
              0.01);
  EXPECT_NEAR(*TrpBench(kTrpsInFr2, "").radio.ReceivePucch(0, pucch, 0), 10 * std::log10(200),
              0.01);
}

TEST(TwoTrps, InFr2AUeGetsNothingFromTheBeamThatItHasNotTurnedTo) {
  for (const bool fr2 : {false, true}) {
    const TrpBench bench(fr2 ? kTrpsInFr2 : kTrpsInFr1, "");
    const auto other = ParseText<v1::PdschPdu>("ssb_index: " + bench.second);
    EXPECT_TRUE(bench.radio.Meets(other, other));
    EXPECT_EQ(bench.radio.Meets(other, v1::PdschPdu()), !fr2);
  }
}

TEST(TwoTrps, ReportsAndSoundingsAreOfTheirOwnTrp) {
  TrpBench bench(kTrpsInFr1,
                 "snr { dl_db: 30 ul_db: 40 } second_trp { dl_offset_db: -50 ul_offset_db: -20 }",
                 "uplink: UPLINK_TRP_SCHEME_REPETITION");
  std::vector<int> cqis;
  for (const auto& report : bench.plan.ues[0]
                                .config.serving_cells(0)
                                .csi_meas_config()
                                .csi_report_config_to_add_mod_list()) {
    const ue_model::CsiFormat format{.report_id = static_cast<int>(report.report_config_id())};
    cqis.push_back(bench.radio.MeasureCsi({format}).cqi[0]);
  }
  EXPECT_EQ(cqis, (std::vector{15, 0}));

  const auto amplitude = [&](const std::string& beam) {
    v1::SrsIndication indication;
    const auto srs = ParseText<v1::SrsPdu>(
        "symbols { length: 1 } prbs { length: 16 } nrof_ports: 1 ssb_index: " + beam);
    bench.radio.Sound(0, {srs}, 0, indication);
    return std::hypot(indication.channel(0), indication.channel(1));
  };
  EXPECT_NEAR(amplitude("0"), 100, 0.3);
  EXPECT_NEAR(amplitude(bench.second), 10, 0.3);
}

TEST(TwoTrps, TwoPanelsShareThePowerOfTheUe) {
  const auto sinrs = [](const std::string& snr, const std::string& pusch,
                        std::vector<Gain> precoder) {
    TrpBench bench(kTrpsInFr2, "second_trp { ul_offset_db: -10 isolation_db: 10 } " + snr,
                   "uplink: UPLINK_TRP_SCHEME_STXMP_SFN");
    ue_model::PuschTransmission tx{
        .pdu = ParseText<v1::PuschPdu>("symbols { length: 14 } prbs { length: 4 } " + pusch),
        .precoder = std::move(precoder)};
    (tx.pdu.has_second_beam() ? tx.pdu.mutable_second_beam()->set_ssb_index(std::stoi(bench.second))
                              : tx.pdu.set_ssb_index(std::stoi(bench.second)));
    std::vector<PuschSignal> air;
    bench.radio.Emit(0, tx, tx.pdu, air);
    return PuschSinrsAmong(0, tx.pdu, air);
  };
  // A repetition at the second TRP.
  EXPECT_NEAR(sinrs("", "nrof_layers: 1 srs_resource_set: 1", {1}).at(0).sinr, 20, 0.01);

  const std::string sfn =
      "nrof_layers: 1 transform_precoding: true second_beam { use: USE_SAME_SIGNAL }";
  EXPECT_NEAR(sinrs("", sfn, {1, 1}).at(0).sinr, 200 + 20, 0.01);
  EXPECT_NEAR(sinrs("snr { ul_power_limit_prbs: 4 }", sfn, {1, 1}).at(0).sinr, 100 + 10, 0.01);

  const std::vector<SinrSample> sdm =
      sinrs("", "nrof_layers: 2 second_beam { use: USE_LAYERS nrof_layers: 1 }", {1, 0, 0, 1});
  ASSERT_EQ(sdm.size(), 2);
  EXPECT_NEAR(sdm[0].sinr, BesideOtherTrp(100, 10), 0.01);
  EXPECT_NEAR(sdm[1].sinr, BesideOtherTrp(10, 1), 0.01);
  EXPECT_EQ(sdm[1].layer, 1);
}

// Each packet has one transmission, of which a blocked TRP's part is lost.
TEST(TwoTrps, AUeCombinesTheOccasionsOfBoth) {
  for (const std::string scheme : {"FDM_B", "TDM_A", "INTER_SLOT"}) {
    SCOPED_TRACE(scheme);
    const Summary summary = RunCleanly(ScenarioOf(
        "slots: 3000 warm_up_slots: 400 policy: 'qos' cells { profile { bandwidth_mhz: 20 pattern: "
        "'fdd'"
        " two_trps: true scheduling_options { downlink { max_harq_transmissions: 1 } } } }"
        " ue_groups { count: 4 profile { multi_trp { pdcch_repetition: true downlink: "
        "DOWNLINK_TRP_SCHEME_" +
        scheme +
        " } logical_channels { logical_channel_identity: 4 mac_logical_channel_config { priority: "
        "1 }"
        " qos { packet_delay_budget_ms: 5 packet_error_rate: 0.00001 } } }"
        " blockage { share: 0.2 mean_spell_ms: 3 loss_db: 60 }"
        " downlink { periodic { bytes: 32 period_ms: 5 } } }"));
    EXPECT_NEAR(summary.dl.packet_loss().value_or(1), 0.2 * 0.2, 0.06);
  }
}

}  // namespace
}  // namespace nrsched::sim
