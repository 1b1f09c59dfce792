#include "tools/simulator/radio/block_decoder.h"

#include <cmath>
#include <complex>
#include <vector>

#include "gtest/gtest.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {
namespace {

// Eight code blocks: (67000 + 24) / (8448 - 24) is 7.96.
constexpr int kEightBlocks = 67000;

BitInformation QpskAt(double snr_db) {
  const SinrSample sample[] = {{FromDb(snr_db), 1}};
  return MeanInformation(2, sample);
}

Reception AtHalfRate(std::vector<Reception::Span> spans) {
  return {.tbs_bits = kEightBlocks, .coded_bits = 2.0 * kEightBlocks, .spans = std::move(spans)};
}

// TS 38.214 5.1.7.1 with C = 10 and M = 4: M1 = 2, K1 = 3 and K2 = 2.
TEST(BlockDecoder, TheFirstGroupsAreTheLarger) {
  std::vector<int> groups(10);
  for (int i = 0; i < 10; ++i) groups[i] = GroupOfCodeBlock(i, 10, 4);
  EXPECT_EQ(groups, (std::vector<int>{0, 0, 0, 1, 1, 1, 2, 2, 3, 3}));
  EXPECT_EQ(CodeBlocksSent(10, 4, 0b0101), 5);
  EXPECT_EQ(CodeBlocksSent(10, 0, 0), 10);
}

TEST(BlockDecoder, OnlyTheGroupsThatWereHitNeedToComeAgain) {
  const auto hit = [] {
    BlockDecoder decoder(kEightBlocks, 1, 0.5);
    decoder.Add(AtHalfRate({{0.5, QpskAt(10)}, {0.25, QpskAt(-20)}, {0.25, QpskAt(10)}}));
    return decoder;
  };
  Reception again = AtHalfRate({{1, QpskAt(10)}});
  again.coded_bits /= 4;
  again.groups = 4;

  BlockDecoder decoder = hit();
  EXPECT_FALSE(decoder.Decodes());
  EXPECT_EQ(decoder.FailedGroups(4), 0b0100);
  EXPECT_EQ(decoder.FailedGroups(8), 0b00110000);
  for (const auto& [omitted, decodes] : {std::pair(0b1011, true), {0b1101, false}, {0, false}}) {
    decoder = hit();
    again.omitted_groups = omitted;
    decoder.Add(again);
    EXPECT_EQ(decoder.Decodes(), decodes) << omitted;
  }
}

// At rate 1/2, QPSK needs about 1.2 dB.
TEST(BlockDecoder, AFlushDiscardsWhatWasReceived) {
  for (const bool flush : {false, true}) {
    BlockDecoder decoder(kEightBlocks, 1, 0.5);
    Reception weak = AtHalfRate({{1, QpskAt(0)}});
    decoder.Add(weak);
    weak.flush = flush;
    decoder.Add(weak);
    EXPECT_EQ(decoder.Decodes(), !flush);
  }
}

TEST(BlockDecoder, CodeBlocksFailIndependently) {
  const Reception reception = AtHalfRate({{1, QpskAt(1.2)}});
  SoftBuffer whole = SoftBuffer::ForTransportBlock(kEightBlocks, 1);
  whole.Add(0, reception.coded_bits, QpskAt(1.2));
  const double error = whole.OneCodeBlock().ErrorProbability();
  ASSERT_GT(error, 0.02);
  ASSERT_LT(error, 0.3);

  constexpr int kTrials = 4000;
  Random random(1);
  int first = 0;
  int last_two = 0;
  for (int i = 0; i < kTrials; ++i) {
    BlockDecoder decoder(kEightBlocks, 1, random.Uniform());
    decoder.Add(reception);
    const bool decodes = decoder.Decodes();
    const int failed = decoder.FailedGroups(8);
    ASSERT_EQ(decodes, failed == 0);
    first += failed & 1;
    last_two += failed >> 6 != 0;
  }
  EXPECT_NEAR(1.0 * first / kTrials, error, 0.02);
  EXPECT_NEAR(1.0 * last_two / kTrials, 1 - (1 - error) * (1 - error), 0.025);
}

// Each slot has fewer coded bits than the block has bits, so only slots that go on where the one
// before stopped can decode it.
TEST(BlockDecoder, TheSlotsOfOneBlockContinueEachOther) {
  for (const bool continues : {true, false}) {
    BlockDecoder decoder(1000, 2, 0.5);
    for (int slot = 0; slot < 4; ++slot) {
      decoder.Add({.tbs_bits = 1000,
                   .base_graph = 2,
                   .coded_bits = 500,
                   .spans = {{1, QpskAt(4)}},
                   .earlier_bits = continues ? 500.0 * slot : 0});
    }
    EXPECT_EQ(decoder.Decodes(), continues);
  }
}

TEST(ErrorModel, TheLossFromEstimationIsThatOfAnEstimator) {
  Random random(2);
  for (const auto& [snr, pilots] : {std::pair(0.05F, 24), {1.0F, 12}, {0.02F, 96}}) {
    double missed = 0;
    constexpr int kTrials = 4000;
    for (int i = 0; i < kTrials; ++i) {
      const std::complex<float> channel = random.ComplexGaussian();
      std::complex<float> sum = 0;
      for (int p = 0; p < pilots; ++p) sum += std::sqrt(snr) * channel + random.ComplexGaussian();
      const std::complex<float> estimate =
          sum * std::sqrt(snr) / (1 + snr * static_cast<float>(pilots));
      missed += std::norm(channel - estimate) / kTrials;
    }
    const double left = 2 * snr * (1 - missed) / (1 + snr * missed);
    EXPECT_NEAR(ToDb(SinrAfterEstimation(2 * snr, 2, pilots)), ToDb(left), 0.2) << snr;
  }
}

}  // namespace
}  // namespace nrsched::sim
