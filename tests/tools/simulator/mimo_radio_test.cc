// The UE's radio and the PHY on hand-made PDUs.

#include <cmath>
#include <complex>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/simulator/loop/sharing_meter.h"
#include "tools/simulator/loop/uci_on_pusch.h"
#include "tools/simulator/loop/ue_faults.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

using test::ParseText;

// A cell of 51 resource blocks.
struct Bench {
  Bench(const std::string& cell, const std::string& group)
      : scenario(ScenarioOf("cells { profile { bandwidth_mhz: 20 " + cell + " } } ue_groups { " +
                            group + " }")) {
    const absl::StatusOr<Plan> made = MakePlan(scenario);
    EXPECT_TRUE(made.ok()) << made.status();
    plan = made.value();
  }

  v1::Scenario scenario;
  Plan plan;
};

v1::PdschPdu PdschWith(const std::vector<Gain>& precoder, const std::string& more) {
  auto pdsch = ParseText<v1::PdschPdu>("symbols { start: 2 length: 12 } " + more);
  for (const Gain weight : precoder) {
    pdsch.add_precoder(weight.real());
    pdsch.add_precoder(weight.imag());
  }
  return pdsch;
}

std::vector<Gain> Sounded(UeRadio& radio, const std::string& srs, int first_antenna = 0) {
  v1::SrsIndication indication;
  radio.Sound(0, {ParseText<v1::SrsPdu>("symbols { length: 1 } " + srs), first_antenna}, 0,
              indication);
  std::vector<Gain> channel;
  for (int i = 0; i < indication.channel_size(); i += 2) {
    channel.emplace_back(indication.channel(i), indication.channel(i + 1));
  }
  return channel;
}

double Dot(const std::vector<Gain>& a, const std::vector<Gain>& b) {
  std::complex<double> sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += std::conj(a[i]) * b[i];
  return std::abs(sum);
}

std::vector<double> SinrsOfPusch(UeRadio& radio, const ue_model::PuschTransmission& pusch) {
  std::vector<PuschSignal> air;
  radio.Emit(0, pusch, pusch.pdu, air);
  std::vector<double> sinrs;
  for (const SinrSample& sample : PuschSinrsAmong(0, pusch.pdu, air)) sinrs.push_back(sample.sinr);
  return sinrs;
}

// Zero forcing on what two UEs have sounded leaves each the part of its channel that the other
// lacks, and matched filters leave each the other's signal.
TEST(MimoRadio, TheSrsOfAntennaSwitchingShowsWhatTheDownlinkMeets) {
  for (const std::string model : {"CDL_C", "TDL_A"}) {
    const Bench bench("dl_ports: 32",
                      "count: 2 rx_antennas: 1 snr { dl_db: 20 ul_db: 60 }"
                      " fading { model: FADING_MODEL_" +
                          model + " delay_spread_ns: 100 }");
    UeRadio first(bench.plan.cells[0], bench.plan.ues[0]);
    UeRadio second(bench.plan.cells[0], bench.plan.ues[1]);
    const std::string srs =
        "usage: SRS_USAGE_ANTENNA_SWITCHING nrof_ports: 1 prbs { start: 12 length: 4 }";
    const std::vector<Gain> h[] = {Sounded(first, srs), Sounded(second, srs)};
    ASSERT_EQ(h[0].size(), 32);
    const double own = Dot(h[0], h[0]) / 1e6;
    const double shared = std::pow(Dot(h[0], h[1]), 2) / Dot(h[1], h[1]) / 1e6;

    const auto sinr = [&](bool zero_forcing) {
      v1::PdschPdu pdus[2];
      for (const int n : {0, 1}) {
        const std::vector<Gain>& other = h[1 - n];
        Gain share = 0;
        for (int i = 0; i < 32 && zero_forcing; ++i) share += std::conj(other[i]) * h[n][i];
        share /= static_cast<float>(Dot(other, other));
        std::vector<Gain> w(32);
        for (int i = 0; i < 32; ++i) w[i] = std::conj(h[n][i] - share * other[i]);
        const auto length = static_cast<float>(std::sqrt(2 * Dot(w, w)));
        for (Gain& weight : w) weight /= length;
        pdus[n] = PdschWith(w, "nrof_layers: 1 nrof_ports: 32 prbs { start: 14 length: 1 }");
      }
      const PdschSignal air[] = {PdschSignal(pdus[0]), PdschSignal(pdus[1])};
      return first.PdschSinrs(0, air[0], air).at(0).sinr;
    };
    EXPECT_NEAR(sinr(true) / (50 * (own - shared)), 1, 0.01) << model;
    EXPECT_NEAR(sinr(false) / (50 * own / (1 + 50 * shared)), 1, 0.01) << model;
  }
}

TEST(MimoRadio, OnlyUnpairedSpectrumIsReciprocal) {
  for (const std::string pattern : {"DDDSU", "fdd"}) {
    const Bench bench(
        "dl_ports: 16 pattern: '" + pattern + "'",
        "profile { srs_ports: 1 } snr { dl_db: 60 } fading { model: FADING_MODEL_CDL_B }");
    UeRadio radio(bench.plan.cells[0], bench.plan.ues[0]);
    const std::string srs = "nrof_ports: 1 prbs { length: 4 } ";
    const std::vector<Gain> up = Sounded(radio, srs);
    const std::vector<Gain> down = Sounded(radio, srs + "usage: SRS_USAGE_ANTENNA_SWITCHING");
    ASSERT_EQ(up.size(), 16);
    const double likeness = Dot(up, down) / std::sqrt(Dot(up, up) * Dot(down, down));
    EXPECT_TRUE(pattern == "fdd" ? likeness < 0.9 : likeness > 0.999) << likeness;
  }
}

TEST(MimoRadio, AnSrsHasItsBandItsAntennasAndTheNoiseOfItsPower) {
  const Bench bench("dl_ports: 8", "rx_antennas: 8 snr { ul_db: 10 ul_power_limit_prbs: 12 }");
  UeRadio radio(bench.plan.cells[0], bench.plan.ues[0]);
  // Without fading, antenna a has the phase a p / 8 turns on port p. The UE has a quarter of the
  // power for 48 resource blocks, and an estimate averages 16 of them.
  double noise = 0;
  for (int trial = 0; trial < 50; ++trial) {
    const std::vector<Gain> h = Sounded(
        radio, "usage: SRS_USAGE_ANTENNA_SWITCHING nrof_ports: 2 prbs { start: 2 length: 48 }", 4);
    ASSERT_EQ(h.size(), 3 * 8 * 2);
    for (int i = 0; i < 48; ++i) {
      noise += std::norm(h[i] - std::sqrt(2.5F) * Phasor((4 + i % 2) * (i / 2 % 8) / 8.0)) / 2400;
    }
  }
  EXPECT_NEAR(noise, 2.0 / (12 * 16), 0.001);
}

TEST(MimoRadio, APuschHasThePowerThatItsScalingLeaves) {
  const Bench bench("dl_ports: 8 srs_pool {}", "profile { srs_ports: 8 } snr { ul_db: 10 }");
  UeRadio radio(bench.plan.cells[0], bench.plan.ues[0]);
  ue_model::PuschTransmission pusch{
      .pdu = ParseText<v1::PuschPdu>("symbols { length: 14 } prbs { length: 4 } nrof_layers: 2"),
      .precoder = std::vector<Gain>(16)};
  pusch.precoder[0] = pusch.precoder[15] = 1 / std::sqrt(8.0F);
  for (const double scaling : {0.25, 1.0}) {
    pusch.power_scaling = scaling;
    const std::vector<double> sinrs = SinrsOfPusch(radio, pusch);
    ASSERT_EQ(sinrs.size(), 2);
    for (const double sinr : sinrs) EXPECT_NEAR(sinr, 10 * 8 * scaling / 2, 1e-3);
  }
}

TEST(MimoRadio, NonCodebookResourcesAreTheEigenbeamsOfTheDownlink) {
  const Bench bench("dl_ports: 16 srs_pool {}",
                    "profile { srs_ports: 4 non_codebook: true } snr { ul_db: 60 }"
                    " fading { model: FADING_MODEL_CDL_C delay_spread_ns: 1 max_doppler_hz: 0 }");
  UeRadio radio(bench.plan.cells[0], bench.plan.ues[0]);
  std::vector<std::vector<Gain>> h;
  for (int n = 0; n < 4; ++n) {
    h.push_back(Sounded(
        radio, "usage: SRS_USAGE_NON_CODEBOOK nrof_ports: 1 prbs { start: 20 length: 4 }", n));
    if (n == 0) continue;
    EXPECT_LT(Dot(h[n], h[n]), Dot(h[n - 1], h[n - 1]));
    EXPECT_LT(Dot(h[n], h[0]), 0.03 * Dot(h[0], h[0]));
  }
  const std::vector<double> sinrs = SinrsOfPusch(
      radio, {.pdu = ParseText<v1::PuschPdu>("symbols { length: 14 } prbs { start: 20 length: 4 } "
                                             "nrof_layers: 2 srs_resource_mask: 5")});
  ASSERT_EQ(sinrs.size(), 2);
  EXPECT_NEAR(sinrs[0] / (Dot(h[0], h[0]) / 2), 1, 0.03);
  EXPECT_NEAR(sinrs[1] / (Dot(h[2], h[2]) / 2), 1, 0.03);
}

TEST(MimoRadio, EachCodewordHasItsOwnLayersAndDmrsOfType2LeavesThirds) {
  const CellPlan plan{.rx_antennas = 1};
  const v1::PdschPdu pdsch =
      PdschWith({},
                "nrof_layers: 5 prbs { length: 1 } dmrs { symbol_mask: 0xc "
                "cdm_groups_without_data: 2 type2: true }"
                " codewords { modulation_order: 2 } codewords { modulation_order: 4 }");
  std::vector<SinrSample> sinrs;
  sinrs.reserve(5);
  for (int layer = 0; layer < 5; ++layer) sinrs.push_back({layer < 2 ? 1.0 : 9.0, 1, 0, layer});
  const Reception first = Demodulator(plan, 1, 0).Demodulate(0, pdsch, 128, sinrs, 0);
  const Reception second = Demodulator(plan, 1, 0).Demodulate(0, pdsch, 128, sinrs, 1);
  EXPECT_EQ(first.coded_bits, 128 * 2 * 2);
  EXPECT_EQ(second.coded_bits, 128 * 3 * 4);
  EXPECT_NEAR(first.Information().mean, MeanInformation(2, {&sinrs[0], 1}).mean, 1e-9);
  EXPECT_NEAR(second.Information().mean, MeanInformation(4, {&sinrs[4], 1}).mean, 1e-9);

  // Interference on the 12 symbols from 0 or 1 spares the last one or two: 12 REs each.
  const CellPlan hit{.interference = ParseText<v1::Interference>(
                         "probability: 1 symbols: 12 dl_noise_rise_db: 20")};
  for (int slot = 0; slot < 10; ++slot) {
    const int spared = 2 - BurstIn(hit, slot, true).start;
    EXPECT_NEAR(Demodulator(hit, 1, 0).Demodulate(slot, pdsch, 128, sinrs).spans[0].share,
                1 - spared * 12.0 / 128, 1e-9);
  }
}

TEST(MimoRadio, AUeThatMovesFindsItsOldBeamWeaker) {
  const Bench bench("ssb_beams: 4", "ssb_indices: 1 beam_steps { slot: 50 ssb_index: 3 }");
  UeRadio radio(bench.plan.cells[0], bench.plan.ues[0]);
  const ue_model::CsiFormat format{.kind = ue_model::CsiFormat::Kind::kSsbRsrp,
                                   .resources = {0, 1, 3}};
  const double best = -174 + ToDb(30e3) + 9 + 20;
  for (const auto& [slot, losses] : {std::pair(49, std::vector{20, 0, 20}), {50, {20, 6, 0}}}) {
    const ue_model::CsiValues values = radio.MeasureCsi({format, slot});
    ASSERT_EQ(values.beams.size(), 3);
    for (const auto& beam : values.beams)
      EXPECT_NEAR(beam.rsrp_dbm, best - losses[beam.resource], 1e-3);
  }
  const v1::UeConfig& moved = bench.plan.ues[0].beam_configs.at(3);
  EXPECT_EQ(moved.rnti(), bench.plan.ues[0].config.rnti());
  radio.Configure(moved);
  EXPECT_EQ(radio.beam(), 3);
}

TEST(MimoRadio, TheArrayFollowsTheCodebook) {
  const auto shape = [](const std::string& cell, const std::string& profile) {
    const AntennaArray array = Bench(cell, "profile { " + profile + " }").plan.cells[0].array;
    return std::vector{array.panels, array.columns, array.rows};
  };
  EXPECT_EQ(shape("dl_ports: 2", ""), (std::vector{1, 2, 1}));
  EXPECT_EQ(shape("dl_ports: 64 panel { n1: 4 n2: 4 }", ""), (std::vector{1, 4, 8}));
  EXPECT_EQ(
      shape("dl_ports: 16 panel { ng: 4 n1: 2 }", "csi { codebook { type_i_multi_panel {} } }"),
      (std::vector{4, 2, 1}));
}

constexpr char kTwoReports[] =
    "csi_part2 { fields { offset: 1 bits: 1 } fields { offset: 3 bits: 1 }"
    " sizes: [1, 1, 1, 2, 2, 2, 10, 20, 30, 4, 4, 4] }"
    " csi_part2 { sizes: [5, 7, 9] } ";

// TS 38.214 Table 5.2.3-1.
TEST(UciOnPusch, Part2HasTheSizeThatPart1AndTheCapacityGive) {
  auto pdu = ParseText<v1::UciOnPuschPdu>(kTwoReports);
  for (const auto& [capacity, bits] :
       {std::pair(81, 81), {80, 72}, {71, 65}, {64, 35}, {34, 15}, {14, 0}}) {
    pdu.set_csi_part2_capacity(capacity);
    EXPECT_EQ(CsiPart2Bits(pdu, "0100"), bits);
  }
  pdu.set_csi_part2_capacity(100);
  EXPECT_EQ(CsiPart2Bits(pdu, "1011"), 27);
  EXPECT_EQ(CsiPart2Bits(pdu, "010"), std::nullopt);
}

TEST(UciOnPusch, EachPartHasItsOwnErrors) {
  const Bench bench("", "");
  UeRadio radio(bench.plan.cells[0], bench.plan.ues[0]);
  const auto pusch = ParseText<v1::PuschPdu>(
      std::string("nrof_layers: 1 codewords { modulation_order: 2 } uci { ") + kTwoReports +
      "csi_part1_bits: 4 beta_offsets_csi_part2: [1, 1] csi_part2_capacity: 81 }");
  const auto receive = [&](int part1_res, int part2_res, size_t part2_bits) {
    const SinrSample sinrs[] = {{100, 1}};
    return ReceiveUciOnPusch(
        pusch,
        {.uci = {.csi_part1 = "0100", .csi_part2 = std::string(part2_bits, '1')},
         .uci_place = {.csi_part1_res = part1_res, .csi_part2_res = part2_res}},
        sinrs, radio);
  };
  EXPECT_EQ(receive(20, 100, 81).uci.csi_part2.size(), 81);
  for (const auto& [received, has_part1, finds_data] : {std::tuple(receive(20, 40, 81), true, true),
                                                        {receive(20, 100, 72), true, false},
                                                        {receive(1, 100, 81), false, false}}) {
    EXPECT_EQ(received.uci.csi_part1, has_part1 ? "0100" : "");
    EXPECT_EQ(received.uci.csi_part2, "");
    EXPECT_EQ(received.finds_data, finds_data);
  }
}

TEST(FaultInjector, SpoilsTheLengthOrTheBitsOfCsi) {
  const auto faults = ParseText<v1::UeFaults>("malformed_csi: 0.5");
  FaultInjector injector(faults, Random(1));
  int kinds[3] = {};
  for (int i = 0; i < 600; ++i) {
    std::string parts[] = {std::string(40, '0'), ""};
    const bool spoilt = injector.SpoilCsi(parts[0], parts[1]);
    ASSERT_EQ(spoilt, parts[0] != std::string(40, '0') || !parts[1].empty());
    if (spoilt) ++kinds[parts[0].size() - 40 + 2 * parts[1].size()];
  }
  for (const int count : kinds) EXPECT_NEAR(count, 100, 30);
}

TEST(SharingMeter, AveragesOverTheResourcesInUse) {
  SharingMeter meter;
  meter.Add({{{0, 10}}, 0x3}, 2);
  meter.Add({{{5, 10}, {20, 25}}, 0x3}, 4);
  meter.Add({{{0, 10}}, 0x4}, 1);
  meter.EndSlot();
  meter.Add({{{0, 10}}, 0x1}, 5);
  meter.EndSlot();
  EXPECT_DOUBLE_EQ(meter.summary().mean_ues, 60.0 / 50);
  EXPECT_DOUBLE_EQ(meter.summary().mean_layers, (40 + 80 + 10 + 50) / 50.0);
  EXPECT_EQ(meter.summary().most_ues, 2);
  EXPECT_EQ(meter.summary().most_layers, 6);
}

TEST(Simulator, MalformedCsiIsCountedAndIgnored) {
  const absl::StatusOr<Summary> summary =
      Simulate(ScenarioOf("slots: 1000 cells { profile { bandwidth_mhz: 10 } } ue_groups { count: 2"
                          " faults { malformed_csi: 0.5 } fading { model: FADING_MODEL_CDL_A } "
                          "downlink { full_buffer {} } }"));
  ASSERT_TRUE(summary.ok()) << summary.status();
  EXPECT_EQ(summary->violations, 0);
  EXPECT_EQ(summary->csi.single_panel, summary->csi.payloads);
  EXPECT_NEAR(summary->csi.malformed, summary->csi.payloads / 2.0, summary->csi.payloads / 5.0);
  // A third have a part 1 of the wrong length. Random bits may be a legal report.
  EXPECT_GT(summary->input_faults.malformed, summary->csi.malformed / 4);
  EXPECT_LE(summary->input_faults.malformed, summary->csi.malformed);
  EXPECT_GT(summary->dl.mbps, 1);
}

}  // namespace
}  // namespace nrsched::sim
