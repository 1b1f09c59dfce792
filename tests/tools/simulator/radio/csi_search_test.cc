#include "tools/simulator/radio/csi_search.h"

#include <cmath>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/simulator/radio/given_channel.h"
#include "tools/simulator/radio/cdl_channel.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/fading_channel.h"

namespace nrsched::sim {
namespace {

using enum phy::DlCodebookType;

// In subbands of 4 resource blocks.
MeasuredBand BandOf(Channel& channel, double snr_db) {
  MeasuredBand band{.ports = channel.tx_ports(), .snr = FromDb(snr_db)};
  for (int n = 0; 4 * n < channel.shape().prbs; ++n) band.Add(channel, 0, 4 * n, 4, n);
  return band;
}

// The channel whose antennas each receive one layer of the precoder, and nothing of the others.
std::vector<Gain> MatchedTo(const std::vector<Gain>& w, int layers, float gain = 1) {
  const size_t ports = w.size() / layers;
  std::vector<Gain> h(w.size());
  for (size_t i = 0; i < w.size(); ++i) h[i % layers * ports + i / layers] = gain * std::conj(w[i]);
  return h;
}

CdlChannel CdlOf(const AntennaArray& array, int seed, CdlModel model = CdlModel::kC) {
  return {
      {.model = model,
       .delay_spread_ns = 200,
       .array = array,
       .rx_antennas = 2,
       .tx_ports = array.antennas(),
       .numerology = 0,
       .prbs = 16},
      DrawRays(model, {.azimuth_deg = 17.0 * (seed % 7) - 50}, Random(seed), Random(seed + 99))};
}

// The power that the antennas receive of a PMI, summed over the band.
double ReceivedPower(const phy::DlCodebook& codebook, const Pmi& pmi, const MeasuredBand& band) {
  std::vector<Gain> layers;
  for (const MeasuredBand::Part& part : band.parts) {
    const phy::SubbandPmi& subband = pmi.subbands[part.subband % pmi.subbands.size()];
    AddReceivedLayers(part.h, band.ports,
                      Weights(PrecoderOf(codebook, pmi.wideband, subband), pmi.wideband.layers), 1,
                      layers);
  }
  double power = 0;
  for (const Gain gain : layers) power += std::norm(gain);
  return power;
}

TEST(CsiSearch, FindsTheBeamOfAChannelOfRankOne) {
  for (const phy::DlCodebook& codebook :
       {phy::DlCodebook{.ports = 4, .n1 = 2}, {.ports = 32, .n1 = 8, .n2 = 2}}) {
    CsiSearch search({codebook, phy::CqiTable::kTable2});
    for (uint8_t beam = 0; beam < 8; ++beam) {
      const phy::WidebandPmi pmi{.i11 = beam, .i12 = static_cast<uint16_t>(beam % codebook.n2)};
      const phy::SubbandPmi cophasing{.i2 = static_cast<uint8_t>(beam % 4)};
      GivenChannel channel(codebook.ports,
                           {13, MatchedTo(PrecoderOf(codebook, pmi, cophasing), 1)});
      const CsiChoice choice = search.Choose(BandOf(channel, 9));
      EXPECT_EQ(choice.pmi.wideband, pmi);
      EXPECT_EQ(choice.pmi.subbands, std::vector{cophasing});
      EXPECT_EQ(choice.cqi[0], 6);  // 9 dB carries the 2.4 bits of CQI 6, but not the 2.7 of CQI 7.
    }
  }
}

TEST(CsiSearch, TakesTheRankThatTheSnrAndTheRestrictionAllow) {
  FadingChannel channel({.rx_antennas = 4, .tx_ports = 4, .prbs = 52}, Random(1));
  const auto choose = [&](uint8_t ranks, double db) {
    return CsiSearch({{.ports = 4, .n1 = 2, .allowed_ranks = ranks}}).Choose(BandOf(channel, db));
  };
  EXPECT_EQ(choose(0xf, 30).pmi.wideband.layers, 4);
  EXPECT_EQ(choose(0xf, 30).cqi[0], 15);
  EXPECT_EQ(choose(0x5, 30).pmi.wideband.layers, 3);
  EXPECT_EQ(choose(0xf, -12).pmi.wideband.layers, 1);
  EXPECT_EQ(choose(0xf, -25).cqi[0], 0);
}

TEST(CsiSearch, GivesEachCodewordAndSubbandItsOwnCqi) {
  const phy::DlCodebook codebook{.ports = 8, .n1 = 4, .allowed_ranks = 0x80};
  // Whichever PMI it takes, the layers of the two subbands have 30 and 9 dB.
  const std::vector<Gain> w = PrecoderOf(codebook, {.layers = 8}, {});
  GivenChannel channel(8, {MatchedTo(w, 8, 8 * std::sqrt(1000.0F)), MatchedTo(w, 8, 8 * 2.82F)});
  const CsiChoice choice =
      CsiSearch({codebook, phy::CqiTable::kTable2, true}).Choose(BandOf(channel, 0));
  EXPECT_EQ(choice.pmi.wideband.layers, 8);
  EXPECT_EQ(choice.subband_cqis, (std::vector<std::array<int, 2>>{{15, 15}, {6, 6}}));
  EXPECT_GT(choice.cqi[1], 6);
  EXPECT_LT(choice.cqi[1], 15);

  // With half the antennas deaf, the UE still reports the rank that it must.
  GivenChannel deaf(8, {MatchedTo(PrecoderOf(codebook, {.layers = 4}, {}), 4)});
  EXPECT_EQ(CsiSearch({codebook}).Choose(BandOf(deaf, 0)).pmi.wideband.layers, 8);
}

TEST(CsiSearch, FindsThePmiThatMadeTheChannelInEachSubband) {
  const phy::SubbandPmi turned{.phases = {{{1, 0, 6, 0, 3, 0}}}};
  const phy::SubbandPmi turned_more{.phases = {{{5, 0, 2, 0, 3, 7}}}};
  const phy::WidebandPmi beams{.i11 = 5, .strongest = {1}, .amplitudes = {{{6, 7, 2, 0, 5, 4}}}};
  phy::WidebandPmi combined = beams;
  combined.i12 = 333;
  const std::pair<phy::DlCodebook, Pmi> cases[] = {
      {{.ports = 16, .n1 = 4, .n2 = 2}, {{.i11 = 9, .i12 = 3}, {{.i2 = 1}, {.i2 = 2}}}},
      {{.type = kMultiPanel, .ports = 32, .n1 = 2, .n2 = 2},
       {{.i11 = 3, .i12 = 6, .i14 = {1, 3, 2}}, {{.i2 = 3}, {.i2 = 2}}}},
      {{.type = kType2, .ports = 32, .n1 = 4, .n2 = 4, .beams = 3, .psk = 8},
       {combined, {turned, turned_more}}},
      {{.type = kPortSelection, .ports = 24, .beams = 3, .psk = 8, .sampling_size = 2},
       {beams, {turned, turned_more}}}};
  for (const auto& [codebook, pmi] : cases) {
    SCOPED_TRACE(static_cast<int>(codebook.type));
    ASSERT_TRUE(phy::IsAllowedPmi(codebook, pmi.wideband, pmi.subbands));
    GivenChannel channel(codebook.ports,
                         {MatchedTo(PrecoderOf(codebook, pmi.wideband, pmi.subbands[0]), 1),
                          MatchedTo(PrecoderOf(codebook, pmi.wideband, pmi.subbands[1]), 1)});
    const CsiChoice choice =
        CsiSearch({.codebook = codebook, .subband_pmi = true}).Choose(BandOf(channel, 10));
    EXPECT_EQ(choice.pmi.wideband, pmi.wideband);
    EXPECT_EQ(choice.pmi.subbands, pmi.subbands);
  }
}

TEST(CsiSearch, TheGreedySearchOfPanelsComesNearAnExhaustiveOne) {
  const phy::DlCodebook codebook{
      .type = kMultiPanel, .ports = 8, .n1 = 2, .mode = 2, .allowed_ranks = 1};
  double greedy = 0;
  double exhaustive = 0;
  for (int seed = 0; seed < 4; ++seed) {
    CdlChannel channel = CdlOf({2, 2, 1}, seed);
    const MeasuredBand band = BandOf(channel, -20);  // Where capacity grows as the power does.
    greedy += ReceivedPower(codebook, CsiSearch({codebook}).Choose(band).pmi, band);
    double most = 0;
    for (int i = 0; i < 8 * 16 * 16; ++i) {
      const auto bits = [i](int first, int count) {
        return static_cast<uint8_t>(i >> first & ((1 << count) - 1));
      };
      const Pmi pmi{{.i11 = bits(8, 3), .i14 = {bits(6, 2), bits(4, 2)}},
                    {{bits(2, 2), bits(1, 1), bits(0, 1)}}};
      most = std::max(most, ReceivedPower(codebook, pmi, band));
    }
    exhaustive += most;
  }
  EXPECT_GT(greedy / exhaustive, 0.97);
  EXPECT_LT(greedy / exhaustive, 1.0001);
}

TEST(CsiSearch, TypeIIFollowsASpatialChannelMoreCloselyThanTypeI) {
  const phy::DlCodebook type1{.ports = 32, .n1 = 8, .n2 = 2, .allowed_ranks = 1};
  const phy::DlCodebook type2{.type = kType2,
                              .ports = 32,
                              .n1 = 8,
                              .n2 = 2,
                              .allowed_ranks = 1,
                              .beams = 4,
                              .psk = 8,
                              .subband_amplitude = true};
  double gain_db = 0;
  for (int seed = 0; seed < 10; ++seed) {
    CdlChannel channel = CdlOf({1, 8, 2}, seed);
    const MeasuredBand band = BandOf(channel, 0);
    const auto power = [&](const phy::DlCodebook& codebook) {
      return ReceivedPower(
          codebook, CsiSearch({.codebook = codebook, .subband_pmi = true}).Choose(band).pmi, band);
    };
    gain_db += ToDb(power(type2) / power(type1)) / 10;
  }
  EXPECT_GT(gain_db, 1);
}

TEST(CsiSearch, ReportsOnlyWhatTheRestrictionsAllow) {
  const phy::DlCodebook shapes[] = {{.ports = 2},
                                    {.ports = 4, .n1 = 2, .mode = 2},
                                    {.ports = 24, .n1 = 4, .n2 = 3},
                                    {.type = kMultiPanel, .ports = 16, .n1 = 4},
                                    {.type = kType2, .ports = 8, .n1 = 4, .beams = 3},
                                    {.type = kType2,
                                     .ports = 12,
                                     .n1 = 3,
                                     .n2 = 2,
                                     .beams = 4,
                                     .psk = 8,
                                     .subband_amplitude = true},
                                    {.type = kPortSelection,
                                     .ports = 8,
                                     .beams = 4,
                                     .subband_amplitude = true,
                                     .sampling_size = 3}};
  Random random(3);
  for (int trial = 0; trial < 140; ++trial) {
    phy::DlCodebook codebook = shapes[trial % std::size(shapes)];
    codebook.allowed_ranks = random.Pick({1, 2, 3, 0xff});
    std::string bits(phy::SubsetRestrictionBits(codebook), '1');
    for (char& bit : bits) bit = random.Chance(0.3) ? '0' : '1';
    if (codebook.ports == 2) bits[0] = bits[5] = '1';
    if (codebook.type == kType2 && codebook.n2 > 1) bits[0] = '0';  // B1 is below 1,820.
    ASSERT_TRUE(phy::SetSubsetRestriction(bits, codebook));
    FadingChannel channel({.profile = DelayProfile::kTdlA,
                           .delay_spread_ns = 300,
                           .rx_antennas = random.Pick({1, 2, 4}),
                           .tx_ports = codebook.ports,
                           .prbs = 12},
                          random.Fork(trial));
    const bool subbands = random.Chance(0.5);
    const CsiChoice choice = CsiSearch({codebook, phy::CqiTable::kTable1, subbands, subbands})
                                 .Choose(BandOf(channel, random.Uniform(-40, 60)));
    ASSERT_EQ(choice.pmi.subbands.size(), subbands ? 3 : 1) << trial;
    ASSERT_TRUE(phy::IsAllowedPmi(codebook, choice.pmi.wideband, choice.pmi.subbands)) << trial;
  }
}

}  // namespace
}  // namespace nrsched::sim
