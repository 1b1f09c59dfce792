#include <cmath>
#include <complex>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/simulator/radio/given_channel.h"
#include "tools/simulator/radio/fading_channel.h"
#include "tools/simulator/radio/shared_signal.h"

namespace nrsched::sim {
namespace {

std::vector<Gain> GaussianGains(int count, Random& random) {
  std::vector<Gain> gains(count);
  for (Gain& gain : gains) gain = random.ComplexGaussian();
  return gains;
}

TEST(WeightedSum, HasTheBitsOfThePlainSumAtEveryLength) {
  Random random(4);
  for (int length = 1; length <= 40; ++length) {
    const std::vector<Gain> factors = GaussianGains(random.Int(1, 24), random);
    const std::vector<Gain> rows = GaussianGains(length * static_cast<int>(factors.size()), random);
    std::vector<Gain> plain(length);
    for (size_t i = 0; i < rows.size(); ++i) plain[i % length] += factors[i / length] * rows[i];
    std::vector<Gain> sum(length, Gain(7));
    WeightedSum(factors, rows.data(), sum);
    EXPECT_EQ(sum, plain) << length;
  }
}

std::vector<Gain> EqualLayers(int layers) {
  std::vector<Gain> w(layers * layers);
  for (int n = 0; n < layers; ++n) w[n * layers + n] = 1 / std::sqrt(1.0F * layers);
  return w;
}

// e^H inverse(C) e, where C is the covariance of the noise and the other layers, by elimination.
double PlainSinr(const std::vector<Gain>& layers, int antennas, int n) {
  using C = std::complex<double>;
  std::vector<std::vector<C>> rows(antennas, std::vector<C>(antennas + 1));
  for (int i = 0; i < antennas; ++i) {
    rows[i][i] = 1;
    rows[i][antennas] = layers[n * antennas + i];
    for (int k = 0; k < std::ssize(layers) / antennas; ++k) {
      for (int j = 0; j < antennas && k != n; ++j) {
        rows[i][j] += C(layers[k * antennas + i]) * std::conj(C(layers[k * antennas + j]));
      }
    }
  }
  for (int k = 0; k < antennas; ++k) {
    for (int i = 0; i < antennas; ++i) {
      const C factor = rows[i][k] / rows[k][k];
      for (int j = 0; j <= antennas && i != k; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  C sinr = 0;
  for (int i = 0; i < antennas; ++i) {
    sinr += std::conj(C(layers[n * antennas + i])) * rows[i][antennas] / rows[i][i];
  }
  return sinr.real();
}

TEST(Weights, MultiplyWhatBothMatricesHave) {
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const int length = random.Int(1, 9);
    const int rows = random.Int(1, 9);
    const std::vector<Gain> left = GaussianGains(3 * length, random);
    const std::vector<Gain> right = GaussianGains(rows * 2, random);
    Gain product[6];
    Weights(right, 2).Apply(left, length, product, 2, 1);
    for (int i = 0; i < 6; ++i) {
      Gain sum = 0;
      for (int k = 0; k < std::min(length, rows); ++k)
        sum += left[i / 2 * length + k] * right[k * 2 + i % 2];
      ASSERT_LT(std::abs(product[i] - sum), 1e-5);
    }
  }
}

TEST(StrongestEigenvectors, AreThoseThatMadeTheMatrix) {
  // Orthogonal rows of the powers 18, 2 and 0.
  const std::vector<Gain> h = {{0, 1}, 1, 0, 3, {0, 3}, 0};
  std::vector<std::complex<double>> gram(9);
  AddGram(h, 3, gram);
  const std::vector<Gain> v = StrongestEigenvectors(gram, 3, 3);
  const auto power = [&](int row, int n) {
    return std::norm(h[3 * row] * v[n] + h[3 * row + 1] * v[3 + n]);
  };
  EXPECT_NEAR(power(1, 0), 18, 1e-4);
  EXPECT_NEAR(power(0, 1), 2, 1e-4);
  EXPECT_NEAR(std::norm(v[8]), 1, 1e-4);
}

TEST(Mmse, RejectsInterferenceWithFewerOrMoreLayersThanAntennas) {
  Random random(2);
  for (int trial = 0; trial < 100; ++trial) {
    const int antennas = random.Pick({1, 2, 4, 8, 13});
    const int count = random.Int(1, 16);
    const int wanted = random.Int(1, std::min(count, 8));
    std::vector<Gain> layers = GaussianGains(antennas * count, random);
    for (Gain& gain : layers) gain *= trial % 2 == 0 ? 1.0F : 300.0F;
    const LayerSinrs sinrs = MmseSinrs(layers, antennas, wanted);
    for (int n = 0; n < wanted; ++n) {
      ASSERT_NEAR(sinrs[n] / PlainSinr(layers, antennas, n), 1, 1e-6) << trial;
    }
  }
}

TEST(Mmse, LayersShareThePowerOfAChannelWithoutFading) {
  for (const auto& [antennas, ports] : {std::pair(4, 4), {8, 8}, {64, 8}}) {
    FadingChannel channel({.rx_antennas = antennas, .tx_ports = ports}, Random(1));
    for (int layers = 1; layers <= ports; ++layers) {
      const Signal signal({{0, 1}}, 1, EqualLayers(layers), layers, layers);
      std::vector<SinrSample> samples;
      AddSinrs(0, {&signal, &channel, 100}, {}, samples);
      ASSERT_EQ(samples.size(), layers);
      for (int n = 0; n < layers; ++n) {
        EXPECT_NEAR(samples[n].sinr, 100.0 * antennas / layers, 0.1);
        EXPECT_EQ(samples[n].layer, n);
      }
    }
  }
}

// One antenna has no means against interference: S / (1 + I).
TEST(Signal, HasThePrecoderAndTheInterferenceOfEachResourceBlock) {
  GivenChannel channel(2, {{1, 1}, {1, 1}, {1, 1}, {1, -1}, {1, -1}});
  // Its subbands start at the resource blocks 8 and 16, and the first is not listed.
  const Signal wanted({{9, 14}, {17, 30}}, 0x3ffc, {0.5, 0.5, 0.5, -0.5}, 2, 1, 8);
  const Signal other({{0, 10}, {18, 19}}, 0x3ffc, {0.3, 0}, 2, 1);
  const Arrival others[] = {{&other, &channel, 100}};
  std::vector<SinrSample> samples;
  AddSinrs(0, {&wanted, &channel, 100}, others, samples);
  const SinrSample expected[] = {{10, 1}, {100, 2}, {0, 2}, {100, 1}, {10, 1}, {100, 1}};
  ASSERT_EQ(samples.size(), std::size(expected));
  for (size_t i = 0; i < samples.size(); ++i) {
    EXPECT_NEAR(samples[i].sinr, expected[i].sinr, 1e-3) << i;
    EXPECT_EQ(samples[i].prbs, expected[i].prbs) << i;
  }
  EXPECT_TRUE(wanted.Overlaps(other));
  EXPECT_FALSE(wanted.Overlaps(Signal({{0, 30}}, 0x3, {1}, 1, 1)));
  EXPECT_FALSE(wanted.Overlaps(Signal({{14, 17}}, 0x3ffc, {1}, 1, 1)));
}

// Two UEs with the channels a and b: the first has |a|^2 - |a* b|^2 / (1 + |b|^2).
TEST(Signal, OfSeveralUesAreSeparatedInTheUplink) {
  GivenChannel first(1, {{1, 0}});
  GivenChannel second(1, {{0.6, 0.8}});
  const Signal signal({{0, 4}}, 1, {1}, 1, 1);
  const Arrival others[] = {{&signal, &second, 50}};
  std::vector<SinrSample> samples;
  AddSinrs(0, {&signal, &first, 10}, others, samples);
  EXPECT_NEAR(samples.at(0).sinr, 10 - 10 * 50 * 0.36 / 51, 1e-4);
}

// TS 38.211 Table 7.3.1.3-1.
TEST(CodewordLayers, FollowTheLayerMapping) {
  constexpr int kFirst[] = {1, 2, 3, 4, 2, 3, 3, 4};
  for (int layers = 1; layers <= 8; ++layers) {
    EXPECT_EQ(CodewordLayers(layers, 0).count, kFirst[layers - 1]);
    if (layers <= 4) continue;
    EXPECT_EQ(CodewordLayers(layers, 1).first, kFirst[layers - 1]);
    EXPECT_EQ(CodewordLayers(layers, 1).count, layers - kFirst[layers - 1]);
  }
}

}  // namespace
}  // namespace nrsched::sim
