#include "phy_procs/mu_mimo/pairing.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <random>
#include <vector>

#include "tests/phy_procs/mu_mimo/plain_mu.h"
#include "tests/phy_procs/simd/targets.h"

namespace nrsched::phy::mu_test {
namespace {

struct Contest {
  // Odd rounds are in the uplink.
  Contest(std::mt19937& random, int round, int ports, int count)
      : ues(DrawUes(random, count, ports, 14, round % 3 == 0)),
        setup{.uplink = round % 2 == 1, .range = {2, 12}, .samples = 1 + round / 2 % 4} {
    for (const Ue& ue : ues) {
      candidates.push_back({.channel = ue.channel,
                            .max_layers = 1 + static_cast<int>(random() % 4),
                            .weight = 1 + 0.5F * Draw(random),
                            .max_sinr = 100});
    }
  }

  // The sum rate, and each layer's SINR.
  double Plain(const std::vector<int>& ranks, std::vector<double>* sinrs = nullptr) const {
    const std::vector<int> samples[] = {{8}, {5, 11}, {4, 8, 12}, {3, 6, 9, 12}};
    std::vector<double> bits(std::reduce(ranks.begin(), ranks.end()));
    double sum = 0;
    for (const int subband : samples[setup.samples - 1]) {
      const PlainGroup group(ues, ranks, subband, setup.uplink);
      const auto own = setup.uplink ? group.UplinkSinrs() : group.DownlinkSinrs(group.Weights());
      for (size_t c = 0, i = 0; c < ranks.size(); ++c) {
        for (int layer = 0; layer < ranks[c]; ++layer, ++i) {
          bits[i] += std::log2(1 + own[i]) / setup.samples;
          sum += candidates[c].weight * std::log2(1 + std::min(own[i], 100.0)) / setup.samples;
        }
      }
    }
    for (size_t i = 0; sinrs && i < bits.size(); ++i) sinrs->push_back(std::exp2(bits[i]) - 1);
    return sum;
  }

  // Tries every candidate in full at every step.
  double PlainGreedy() const {
    std::vector<int> ranks(ues.size());
    double best = 0;
    for (int layers = 0; layers < std::min(16, ues[0].channel.beams.ports()); ++layers) {
      std::optional<size_t> winner;
      for (size_t c = 0; c < ranks.size(); ++c) {
        const double sum = ++ranks[c] <= candidates[c].max_layers ? Plain(ranks) : 0;
        --ranks[c];
        if (sum > best) winner = c;
        best = std::max(best, sum);
      }
      if (!winner) break;
      ++ranks[*winner];
    }
    return best;
  }

  std::vector<Ue> ues;
  MuSetup setup;
  std::vector<MuCandidate> candidates;
};

std::vector<int> RanksOf(const MuPairing& pairing, size_t count) {
  std::vector<int> ranks(count);
  for (size_t c = 0; c < count; ++c) ranks[c] = pairing.layers(c);
  return ranks;
}

std::vector<int> AcceptAll(MuPairing& pairing, const MuSetup& setup,
                           const std::vector<MuCandidate>& candidates) {
  EXPECT_TRUE(pairing.Start(setup, candidates));
  while (const std::optional<MuProposal> next = pairing.Propose()) {
    EXPECT_GT(next->sum_rate, pairing.sum_rate());
    EXPECT_EQ(next->layer, pairing.layers(next->candidate));
    pairing.Accept();
    EXPECT_EQ(next->sum_rate, pairing.sum_rate());
  }
  return RanksOf(pairing, candidates.size());
}

void ExpectPlainSinrs(const MuPairing& pairing, const Contest& contest) {
  const std::vector<int> ranks = RanksOf(pairing, contest.ues.size());
  std::vector<double> sinrs;
  const double sum = contest.Plain(ranks, &sinrs);
  EXPECT_NEAR(pairing.sum_rate(), sum, 1e-4 * sum);
  for (size_t c = 0, i = 0; c < ranks.size(); ++c) {
    for (int layer = 0; layer < ranks[c]; ++layer, ++i) {
      EXPECT_NEAR(pairing.sinr(c, layer), sinrs[i], 1e-3 * sinrs[i]);
    }
  }
}

TEST(MuPairing, GivesThePlainSinrsAlsoAfterMembersDropOut) {
  std::mt19937 random(1);
  MuPairing pairing;
  for (int round = 0; round < 22; ++round) {
    SCOPED_TRACE(round);
    Contest contest(random, round, kPortCounts[round / 2], 32 - round);
    contest.candidates.back().min_layers = 1;
    test::ForEachTarget([&] {
      const std::vector<int> ranks = AcceptAll(pairing, contest.setup, contest.candidates);
      EXPECT_GE(ranks.back(), 1);
      ExpectPlainSinrs(pairing, contest);
      std::vector<uint8_t> fewer(ranks.begin(), ranks.end());
      for (size_t c = 0; c < fewer.size(); c += 2) fewer[c] /= 2;
      pairing.Regroup(fewer);
      EXPECT_TRUE(std::ranges::equal(RanksOf(pairing, fewer.size()), fewer));
      EXPECT_FALSE(pairing.Propose());
      ExpectPlainSinrs(pairing, contest);
    });
  }
}

TEST(MuPairing, DoesAsWellAsAPlainGreedySearch) {
  std::mt19937 random(2);
  MuPairing pairing;
  constexpr int kRounds = 48;
  double mean = 0;
  double worst = 1;
  for (int round = 0; round < kRounds; ++round) {
    const Contest contest(random, round, kPortCounts[1 + round % 7], round % 5 == 0 ? 18 : 9);
    const double plain = contest.PlainGreedy();
    test::ForEachTarget([&] {
      AcceptAll(pairing, contest.setup, contest.candidates);
      worst = std::min(worst, pairing.sum_rate() / plain);
    });
    mean += pairing.sum_rate() / plain / kRounds;
  }
  EXPECT_GT(mean, 0.999);
  EXPECT_GT(worst, 0.99);
}

// UE i has ports i and i + 4 as its columns, with a gain of 100.
struct OrthogonalUes {
  OrthogonalUes() {
    for (int i = 0; i < 4; ++i) {
      storage.emplace_back(Beams::FloatsFor({8, 2, 1}));
      const Beams beams({8, 2, 1}, storage.back());
      Values matrix(16);
      matrix[2 * i] = matrix[2 * (i + 4) + 1] = 1;
      WriteBeams(matrix, 2, std::vector<float>{100, 100}, 0, beams);
      candidates.push_back({.channel = {beams}});
    }
  }

  std::vector<std::vector<float>> storage;
  std::vector<MuCandidate> candidates;
};

using Ranks = std::vector<int>;

TEST(MuPairing, SharesThePowerAsItsDirectionDoes) {
  OrthogonalUes ues;
  ues.candidates[0].max_layers = 4;
  ues.candidates[1].channel.error = 0.1F;
  MuPairing pairing;
  EXPECT_EQ(AcceptAll(pairing, {}, ues.candidates), (Ranks{2, 1, 1, 1}));
  EXPECT_NEAR(pairing.sinr(0, 1), 20, 1e-3);
  EXPECT_NEAR(pairing.sinr(1, 0), 20 / (1 + 10.0 / 8 * 4 / 5), 1e-3);
  EXPECT_EQ(pairing.sinr(1, 1), 0);
  EXPECT_EQ(AcceptAll(pairing, {.uplink = true}, ues.candidates), (Ranks{2, 1, 1, 1}));
  EXPECT_NEAR(pairing.sinr(0, 1), 50, 1e-2);
  EXPECT_NEAR(pairing.sinr(1, 0), 100, 1e-2);
}

TEST(MuPairing, KeepsToLimitsPrioritiesAndForcedRanks) {
  std::vector<MuCandidate> c;
  const OrthogonalUes ues;
  MuPairing pairing;
  test::ForEachTarget([&] {
    c = ues.candidates;
    EXPECT_EQ(AcceptAll(pairing, {.max_layers = 2}, c), (Ranks{1, 1, 0, 0}));
    EXPECT_EQ(AcceptAll(pairing, {.max_ues = 0}, c), (Ranks{0, 0, 0, 0}));
    c[2].weight = 1.1F;
    c[2].max_layers = 2;
    EXPECT_EQ(AcceptAll(pairing, {.max_ues = 1}, c), (Ranks{0, 0, 2, 0}));
    c[2].max_sinr = 10;
    EXPECT_EQ(AcceptAll(pairing, {.max_layers = 1}, c), (Ranks{1, 0, 0, 0}));
    c[1].min_layers = c[3].min_layers = 2;
    c[1].weight = c[3].weight = 0;
    EXPECT_EQ(AcceptAll(pairing, {.max_layers = 3}, c), (Ranks{1, 2, 0, 0}));
    EXPECT_EQ(AcceptAll(pairing, {.max_ues = 2}, c), (Ranks{0, 2, 0, 2}));
    EXPECT_EQ(pairing.ues(), 2);
  });
}

TEST(MuPairing, ARejectedUeKeepsItsLayersAndLeavesNoTrace) {
  std::mt19937 random(3);
  MuPairing pairing;
  for (int round = 0; round < 8; ++round) {
    const Contest contest(random, round, 32, 12);
    ASSERT_TRUE(pairing.Start(contest.setup, contest.candidates));
    Ranks accepted(12);
    std::vector<bool> rejected(12);
    while (const std::optional<MuProposal> next = pairing.Propose()) {
      EXPECT_EQ(pairing.Propose()->candidate, next->candidate);
      ASSERT_FALSE(rejected[next->candidate]);
      rejected[next->candidate] = random() % 3 == 0;
      accepted[next->candidate] += rejected[next->candidate] ? 0 : 1;
      rejected[next->candidate] ? pairing.Reject() : pairing.Accept();
      pairing.Accept();  // There is no proposal now.
    }
    EXPECT_EQ(RanksOf(pairing, 12), accepted);
    ExpectPlainSinrs(pairing, contest);
  }
}

TEST(MuPairing, EndsAtOneUeWhenThatIsBetter) {
  OrthogonalUes ues;
  MuPairing pairing;
  test::ForEachTarget([&] {
    std::vector<MuCandidate> c(3, ues.candidates[0]);
    for (const bool uplink : {false, true}) {
      EXPECT_EQ(AcceptAll(pairing, {.uplink = uplink}, c), (Ranks{1, 0, 0}));
    }
    c = ues.candidates;
    for (MuCandidate& candidate : c) candidate.channel.error = 1;
    EXPECT_EQ(AcceptAll(pairing, {}, c), (Ranks{1, 0, 0, 0}));
    EXPECT_NEAR(pairing.sinr(0, 0), 100, 1e-2);
  });
}

TEST(MuPairing, EqualOrBrokenCandidatesSpareTheOthers) {
  MuPairing pairing;
  test::ForEachTarget([&] {
    for (int round = 0; round < 10; ++round) {
      std::mt19937 random(round);
      Contest contest(random, round, 24, 10);
      std::vector<MuCandidate>& c = contest.candidates;
      Ranks clean = AcceptAll(pairing, contest.setup, c);
      const float sum_rate = pairing.sum_rate();
      const float junk = std::vector{0.0F, kNan, kInfinity, 1e20F, -3.0F}[round / 2];
      std::vector<float> storage(Beams::FloatsFor({24, 4, 14}), junk);
      c.push_back({{Beams({24, 4, 14}, storage), junk, junk}, 0, 4, 1, junk});
      clean.push_back(0);
      EXPECT_EQ(AcceptAll(pairing, contest.setup, c), clean);
      EXPECT_EQ(pairing.sum_rate(), sum_rate);

      // Twelve strong UEs with one channel, the broken one and a sound one, all forced in.
      c.back().weight = junk;
      std::vector<MuCandidate> forced(12, {{c[0].channel.beams, 1e9F}});
      forced.push_back(c.back());
      forced.push_back({{c[1].channel.beams, 1e9F}});
      for (MuCandidate& candidate : forced) candidate.min_layers = candidate.max_layers = 1;
      EXPECT_EQ(AcceptAll(pairing, contest.setup, forced), Ranks(14, 1));
      for (int u = 0; u < 12; ++u) EXPECT_NEAR(pairing.sinr(u, 0), 1.0 / 11, 0.03) << round;
      EXPECT_LT(pairing.sinr(12, 0), 1e-5);
      EXPECT_GT(pairing.sinr(13, 0), 1000);
      EXPECT_TRUE(std::isfinite(pairing.sum_rate()));
    }
  });
}

TEST(MuPairing, LeavesOutWhatDoesNotFit) {
  std::mt19937 random(4);
  const OrthogonalUes ues;
  const Ue narrow(random, {8, 1, 3}, 100);
  const Ue other_ports(random, {4, 1, 1}, 100);
  const std::vector<MuCandidate> c = {
      {{}, 1}, {narrow.channel, 1}, ues.candidates[0], {other_ports.channel, 1}};
  MuPairing pairing;
  EXPECT_FALSE(pairing.Propose());
  EXPECT_EQ(AcceptAll(pairing, {.range = {0, 4}}, c), (Ranks{0, 0, 1, 0}));
  pairing.Regroup(std::vector<uint8_t>(40, 9));
  EXPECT_EQ(RanksOf(pairing, 4), (Ranks{0, 0, 2, 0}));
  EXPECT_EQ(AcceptAll(pairing, {.range = {18, 2}}, c), Ranks(4));
  EXPECT_FALSE(pairing.Start({.samples = 0}, c));
  EXPECT_FALSE(pairing.Start({.samples = 5}, c));
  EXPECT_FALSE(pairing.Start({}, std::vector(33, c[2])));
  EXPECT_FALSE(pairing.Propose());
  EXPECT_EQ(pairing.layers() + pairing.layers(-1) + pairing.layers(32), 0);
}

TEST(MuPairing, HasTheSameBitsOnEveryTarget) {
  MuPairing pairing;
  const std::vector<uint32_t> fused = test::ExpectSameBits([&] {
    std::mt19937 random(5);
    std::vector<uint32_t> bits;
    for (int round = 0; round < 11; ++round) {
      const Contest contest(random, round, kPortCounts[round], 22 + round);
      AcceptAll(pairing, contest.setup, contest.candidates);
      std::vector<float> values = {pairing.sum_rate()};
      for (int i = 0; i < 128; ++i) values.push_back(pairing.sinr(i / 4, i % 4));
      AppendBits(values, bits);
    }
    return bits;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 3902902171116159274U);
  }
}

}  // namespace
}  // namespace nrsched::phy::mu_test
