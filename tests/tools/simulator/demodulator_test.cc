#include "tools/simulator/loop/demodulator.h"

#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/scenario/link_settings.h"

namespace nrsched::sim {
namespace {

// Twelve symbols of data on two resource blocks: 576 coded bits.
v1::PuschPdu TwoPrbPusch(const std::string& more = "") {
  return test::ParseText<v1::PuschPdu>(
      "symbols { length: 14 } prbs { length: 2 } nrof_layers: 1 nrof_ports: 1"
      " dmrs { symbol_mask: 0x804 port_mask: 1 cdm_groups_without_data: 2 }"
      " codewords { modulation_order: 2 tbs_bits: 200 ldpc_base_graph: 2 } " +
      more);
}

double QpskInformation(double sinr) {
  const SinrSample sample[] = {{sinr, 1}};
  return MeanInformation(2, sample).mean;
}

TEST(Demodulator, InterferenceHitsItsSymbolsInItsDirection) {
  const CellPlan plan{.seed = 1,
                      .rx_antennas = 1,
                      .interference = test::ParseText<v1::Interference>(
                          "probability: 0.3 symbols: 3 ul_noise_rise_db: 20")};
  const SinrSample sinrs[] = {{10, 2}};
  int bursts = 0;
  for (int slot = 0; slot < 1000; ++slot) {
    ASSERT_EQ(BurstIn(plan, slot, true).length, 0);
    const Burst burst = BurstIn(plan, slot, false);
    ASSERT_LE(burst.start + burst.length, 14);
    bursts += burst.length == 3;
    const Reception r = Demodulator(plan, 1, 0).Demodulate(slot, TwoPrbPusch(), 288, sinrs);
    int place = 0;
    for (const int symbol : {0, 1, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13}) {
      const bool hit = symbol >= burst.start && symbol < burst.start + burst.length;
      ASSERT_NEAR(r.Information(place / 12.0, (place + 1) / 12.0).mean,
                  QpskInformation(hit ? 0.1 : 10), 1e-6);
      ++place;
    }
  }
  EXPECT_NEAR(bursts, 300, 45);
}

TEST(Demodulator, HopsAndSlotsHaveTheirOwnBits) {
  const CellPlan plan{.rx_antennas = 1};
  const SinrSample sinrs[] = {{4, 2, 0}, {0.5, 2, 1}};
  const Reception r =
      Demodulator(plan, 1, 0)
          .Demodulate(0, TwoPrbPusch("second_hop_prb: 30 tboms_slots: 4 tboms_slot: 3"), 250,
                      sinrs);
  EXPECT_NEAR(r.Information(0, 0.5).mean, QpskInformation(4), 1e-9);
  EXPECT_NEAR(r.Information(0.5, 1).mean, QpskInformation(0.5), 1e-9);
  EXPECT_EQ(r.coded_bits, 500);
  EXPECT_EQ(r.earlier_bits, 3 * 576);
}

// An occasion has 2 x 2 x 12 pilots, and each of two antennas -17 dB.
TEST(Demodulator, BundlingWinsBackTheLossFromEstimationWhileTheChannelHolds) {
  const CellPlan plan{.rx_antennas = 2, .channel_estimation_loss = true};
  const SinrSample sinrs[] = {{0.04, 2}};
  const auto information = [&](int bundled, double doppler_hz) {
    return Demodulator(plan, 1, doppler_hz)
        .Demodulate(0, TwoPrbPusch(), 288, sinrs, bundled)
        .Information()
        .mean;
  };
  EXPECT_NEAR(information(1, 0), QpskInformation(0.04 * 0.96 / 1.98), 1e-9);
  EXPECT_NEAR(information(8, 10), QpskInformation(0.04 * 7.68 / 8.7), 1e-9);
  EXPECT_NEAR(information(8, 50), information(2, 0), 1e-9);
  EXPECT_NEAR(information(8, 500), information(1, 0), 1e-9);
}

TEST(UeRadio, EachHopFadesOnItsOwnAndCpOfdmBacksOff) {
  const v1::Scenario scenario = ScenarioOf(
      "cells { profile { bandwidth_mhz: 20 } rx_antennas: 1 } ue_groups {"
      " profile { srs_ports: 1 } snr { ul_db: 0 ul_power_limit_prbs: 2 }"
      " fading { model: FADING_MODEL_TDL_C delay_spread_ns: 300 } }");
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  ASSERT_TRUE(plan.ok()) << plan.status();
  UeRadio radio(plan->cells[0], plan->ues[0]);
  v1::PuschPdu far = TwoPrbPusch();
  far.mutable_prbs(0)->set_start(40);
  const std::vector<SinrSample> hops = radio.PuschSinrs(0, TwoPrbPusch("second_hop_prb: 40"), 0);
  ASSERT_EQ(hops.size(), 2);
  EXPECT_EQ(hops[0].sinr, radio.PuschSinrs(0, TwoPrbPusch(), 0).at(0).sinr);
  EXPECT_EQ(hops[1].sinr, radio.PuschSinrs(0, far, 0).at(0).sinr);
  EXPECT_EQ(hops[1].hop, 1);
  EXPECT_GT(std::abs(ToDb(hops[0].sinr / hops[1].sinr)), 0.1);

  const auto gain_db = [&](double boost_db) {
    return ToDb(radio.PuschSinrs(0, TwoPrbPusch("transform_precoding: true"), boost_db)[0].sinr /
                radio.PuschSinrs(0, TwoPrbPusch(), boost_db)[0].sinr);
  };
  EXPECT_NEAR(gain_db(0), 1.5, 1e-3);
  EXPECT_NEAR(gain_db(-1), 0.5, 1e-3);
  EXPECT_NEAR(gain_db(-2), 0, 1e-3);
  EXPECT_NEAR(radio.budget().FullPowerUlSnr(0), 2, 1e-9);
}

// TS 38.214 Tables 5.3-1, 5.3-2, 6.4-1 and 6.4-2 at 30 kHz.
TEST(LinkSettings, APacketTakesHalfOfN1AndN2AndOfTheRoundTrip) {
  const auto config = test::ParseText<v1::UeConfig>(
      "serving_cells { pdsch_serving_cell_config { processing_type2_enabled: true } }");
  const LinkSettings settings = LinkSettingsOf({.numerology = 1}, {.round_trip_slots = 50}, config);
  EXPECT_DOUBLE_EQ(settings.dl.transit_slots, 25 + (4.5 + 5.5) / 2 / 14);
  EXPECT_DOUBLE_EQ(settings.ul.transit_slots, 25 + (13.0 + 12) / 2 / 14);
}

}  // namespace
}  // namespace nrsched::sim
