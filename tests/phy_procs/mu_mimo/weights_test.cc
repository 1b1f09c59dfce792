#include "phy_procs/mu_mimo/weights.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>
#include <random>
#include <vector>

#include "phy_procs/mu_mimo/pairing.h"
#include "tests/phy_procs/mu_mimo/plain_mu.h"
#include "tests/phy_procs/simd/targets.h"

namespace nrsched::phy::mu_test {
namespace {

// Members with precoders of exactly the size that they need.
struct Precoded {
  void Add(const MuChannel& channel, int layers, uint32_t subbands) {
    const int matrices = static_cast<int>(std::bit_width(subbands)) - std::countr_zero(subbands);
    precoders.emplace_back(matrices * channel.beams.ports() * layers, kNan);
    members.push_back({channel, layers, subbands, precoders.back()});
  }

  // Of all members that are present.
  Columns On(int subband) const {
    Columns all;
    for (const MuMember& member : members) {
      if ((member.subbands >> subband & 1) == 0) continue;
      const Columns own = ColumnsOf(member.precoder, subband - std::countr_zero(member.subbands),
                                    member.channel.beams.ports(), member.layers);
      all.insert(all.end(), own.begin(), own.end());
    }
    return all;
  }

  std::vector<Values> precoders;
  std::vector<MuMember> members;
};

void ExpectEqualPowers(const Columns& w) {
  double total = 0;
  for (const Column& column : w) {
    total += Power(column);
    EXPECT_NEAR(Power(column) * w.size(), 1, 1e-5);
  }
  EXPECT_LE(total, 1);
}

std::vector<int> DrawRanks(std::mt19937& random, int layers) {
  std::vector<int> ranks;
  for (; layers > 0; layers -= ranks.back()) {
    ranks.push_back(std::min<int>(layers, 1 + random() % 4));
  }
  return ranks;
}

TEST(MuWeights, AreRegularisedZeroForcingAmongThosePresent) {
  std::mt19937 random(1);
  for (int round = 0; round < 32; ++round) {
    const int ports = kPortCounts[round % std::size(kPortCounts)];
    const std::vector<int> ranks = DrawRanks(random, 1 + round % 16);
    const std::vector<Ue> ues = DrawUes(random, ranks.size(), ports, 6, round % 3 == 0);
    Precoded group;
    for (size_t u = 0; u < ues.size(); ++u) group.Add(ues[u].channel, ranks[u], random() % 64 | 4);
    std::vector<Columns> plain;
    for (int s = 0; s < 6; ++s) {
      std::vector<int> present = ranks;
      for (size_t u = 0; u < ues.size(); ++u) present[u] *= group.members[u].subbands >> s & 1;
      plain.push_back(PlainGroup(ues, present, s, false).Weights());
    }
    test::ForEachTarget([&] {
      for (Values& precoder : group.precoders) std::ranges::fill(precoder, kNan);
      ASSERT_TRUE(ComputeMuWeights(group.members));
      for (int s = 0; s < 6; ++s) {
        const Columns w = group.On(s);
        ExpectEqualPowers(w);
        for (size_t j = 0; j < w.size(); ++j) ASSERT_LT(Distance(w[j], plain[s][j]), 1e-4) << round;
      }
      for (const MuMember& member : group.members) {
        ASSERT_EQ(member.precoder.size() - std::ranges::count(member.precoder, 0.0F),
                  std::popcount(member.subbands) * ports * member.layers);
      }
    });
  }
}

TEST(MuWeights, OfWidebandMembersFollowWhoIsPresent) {
  std::mt19937 random(2);
  const std::vector<Ue> ues = DrawUes(random, 2, 8, 1, false);
  Precoded group;
  group.Add(ues[0].channel, 2, SubbandBits({0, 19}));
  group.Add(ues[1].channel, 1, SubbandBits({5, 3}));
  ASSERT_TRUE(ComputeMuWeights(group.members));
  for (int s = 0; s < 19; ++s) {
    const Columns plain = PlainGroup(ues, {2, s >= 5 && s < 8}, s, false).Weights();
    EXPECT_LT(Distance(group.On(s).back(), plain.back()), 1e-5) << s;
  }
}

TEST(MuWeights, GiveTheSinrsThatPairingPredicted) {
  test::ForEachTarget([] {
    std::mt19937 random(3);
    MuPairing pairing;
    for (const int ports : kPortCounts) {
      const std::vector<Ue> ues = DrawUes(random, 20, ports, 3, ports % 3 == 0);
      std::vector<MuCandidate> candidates;
      candidates.reserve(ues.size());
      for (const Ue& ue : ues) candidates.push_back({ue.channel, candidates.size() < 2, 4});
      ASSERT_TRUE(pairing.Start({.range = {0, 3}}, candidates));
      while (pairing.Propose()) pairing.Accept();
      Precoded group;
      std::vector<int> ranks;
      for (int c = 0; c < 20; ++c) {
        ranks.push_back(pairing.layers(c));
        if (ranks[c] > 0) group.Add(ues[c].channel, ranks[c], SubbandBits({0, 3}));
      }
      ASSERT_TRUE(ComputeMuWeights(group.members));
      std::vector<double> product(pairing.layers(), 1);
      for (int s = 0; s < 3; ++s) {
        const auto sinrs = PlainGroup(ues, ranks, s, false).DownlinkSinrs(group.On(s));
        for (size_t i = 0; i < sinrs.size(); ++i) product[i] *= 1 + sinrs[i];
      }
      for (int c = 0, i = 0; c < 20; ++c) {
        for (int layer = 0; layer < ranks[c]; ++layer, ++i) {
          EXPECT_NEAR(pairing.sinr(c, layer) / (std::cbrt(product[i]) - 1), 1, 1e-3) << ports;
        }
      }
    }
  });
}

// The error is drawn here, not taken from the formula.
TEST(MuWeights, LeakAsPredictedThroughRandomErrors) {
  std::mt19937 random(4);
  std::vector<Ue> ues;
  std::vector<MuCandidate> candidates;
  Precoded group;
  for (int u = 0; u < 6; ++u) {
    ues.emplace_back(random, BeamShape{32, 1, 1}, 1e4F).channel.error = 0.2F;
    candidates.push_back({ues[u].channel, 1, 1});
    group.Add(ues[u].channel, 1, 1);
  }
  MuPairing pairing;
  ASSERT_TRUE(pairing.Start({}, candidates) && ComputeMuWeights(group.members));
  const Columns w = group.On(0);
  const Column& known = ues[0].columns[0][0];
  double rest = 1 / ues[0].gains[0][0];
  for (int i = 0; i < 2000; ++i) {
    const Column error = WithPower(ColumnsOf(DrawValues(random, 32), 0, 32, 1)[0], 0.2);
    for (int j = 1; j < 6; ++j) rest += std::norm(Dot(known, w[j]) + Dot(error, w[j])) / 2000;
  }
  EXPECT_NEAR(pairing.sinr(0, 0) * rest / std::norm(Dot(known, w[0])), 1, 0.05);
}

TEST(MuWeights, OfEqualOrBrokenMembersSpareTheOthers) {
  test::ForEachTarget([] {
    for (const float junk : {0.0F, kNan, kInfinity, 1e20F, 3.0F}) {
      std::mt19937 random(5);
      std::vector<Ue> ues;
      ues.reserve(3);
      for (int u = 0; u < 3; ++u) ues.emplace_back(random, BeamShape{24, 2, 1}, 1e8F);
      std::ranges::fill(ues[2].storage, junk);
      ues[2].channel.gain_scale = ues[2].channel.error = junk;
      Precoded group;
      for (const int u : {1, 1, 2, 1, 0}) group.Add(ues[u].channel, 2, 1);
      ASSERT_TRUE(ComputeMuWeights(group.members));
      const Columns w = group.On(0);
      ExpectEqualPowers(w);
      const Column& sound = ues[0].columns[0][1];
      double rest = 0;
      for (int j = 0; j < 9; ++j) rest += std::norm(Dot(sound, w[j]));
      EXPECT_GT(std::norm(Dot(sound, w[9])), std::max(0.05, 1000 * rest));

      Values alone(48);
      ASSERT_TRUE(ComputeSuWeights(ues[2].channel.beams, 2, {0, 1}, alone));
      for (const Column& column : ColumnsOf(alone, 0, 24, 2)) {
        EXPECT_TRUE(Power(column) > 0 && Power(column) <= 0.5);
      }
    }
  });
}

TEST(MuWeights, RefuseWhatDoesNotFit) {
  std::mt19937 random(6);
  const Ue ue(random, {8, 8, 4}, 1);
  const Ue other(random, {4, 1, 4}, 1);
  Values room(1000, 7);
  const MuMember good = {ue.channel, 4, 0b1111, room};
  for (const MuMember& bad : std::vector<MuMember>{{ue.channel, 0, 1, room},
                                                   {ue.channel, 5, 1, room},
                                                   {ue.channel, 1, 0, room},
                                                   {ue.channel, 1, 0b10000, room},
                                                   {ue.channel, 1, 1U << 31, room},
                                                   {ue.channel, 1, 0b101, {room.data(), 23}},
                                                   {other.channel, 1, 1, room},
                                                   {{}, 1, 1, room}}) {
    EXPECT_FALSE(ComputeMuWeights(std::vector{good, bad}));
  }
  EXPECT_FALSE(ComputeMuWeights(std::vector(5, good)));
  EXPECT_FALSE(ComputeSuWeights(other.channel.beams, 2, {0, 1}, room));
  EXPECT_FALSE(ComputeSuWeights(ue.channel.beams, 2, {3, 2}, room));
  EXPECT_FALSE(ComputeSuWeights(ue.channel.beams, 2, {0, 2}, {room.data(), 31}));
  EXPECT_TRUE(ComputeMuWeights({}));
  EXPECT_EQ(room, Values(1000, 7));
}

TEST(SuWeights, AreTheColumnsWithEqualPower) {
  test::ForEachTarget([] {
    std::mt19937 random(7);
    for (const int ports : kPortCounts) {
      for (int layers = 1; layers <= 8; ++layers) {
        const bool wideband = random() % 2 == 0;
        const Ue ue(random, {ports, 8, wideband ? 1 : 3}, 1);
        Values precoder(2 * ports * layers);
        ASSERT_TRUE(ComputeSuWeights(ue.channel.beams, layers, {1, 2}, precoder));
        for (int k = 0; k < 2; ++k) {
          const Columns w = ColumnsOf(precoder, k, ports, layers);
          ExpectEqualPowers(w);
          for (int j = 0; j < layers; ++j) {
            const Column plain = WithPower(ue.columns[wideband ? 0 : 1 + k][j], 1.0 / layers);
            ASSERT_LT(Distance(w[j], plain), 1e-5);
          }
        }
      }
    }
  });
}

TEST(MuWeights, HaveTheSameBitsOnEveryTarget) {
  const std::vector<uint32_t> fused = test::ExpectSameBits([] {
    std::mt19937 random(8);
    std::vector<uint32_t> bits;
    for (const int ports : kPortCounts) {
      const std::vector<int> ranks = DrawRanks(random, 16);
      const std::vector<Ue> ues = DrawUes(random, ranks.size(), ports, 4, true);
      Precoded group;
      for (size_t u = 0; u < ues.size(); ++u)
        group.Add(ues[u].channel, ranks[u], random() % 16 | 1);
      ComputeMuWeights(group.members);
      for (const Values& precoder : group.precoders) AppendBits(precoder, bits);
    }
    return bits;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 6895297846811932119U);
  }
}

}  // namespace
}  // namespace nrsched::phy::mu_test
