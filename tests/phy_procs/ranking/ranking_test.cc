#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "phy_procs/ranking/best_k.h"
#include "phy_procs/ranking/metrics.h"
#include "tests/phy_procs/simd/targets.h"

namespace nrsched::phy {
namespace {

using Limits = std::numeric_limits<float>;
constexpr float kInfinite = Limits::infinity();
constexpr float kOdd[] = {kInfinite,
                          -kInfinite,
                          Limits::quiet_NaN(),
                          -Limits::quiet_NaN(),
                          0.0F,
                          -0.0F,
                          Limits::lowest(),
                          Limits::max(),
                          Limits::denorm_min(),
                          -Limits::denorm_min(),
                          Limits::signaling_NaN()};

constexpr int kShapes = 11;

float Priority(int shape, int i, int period, std::mt19937& random) {
  const auto below = [&](int limit) { return static_cast<float>(random() % limit); };
  switch (shape) {
    case 0:
      return below(1 << 24) - (1 << 23);
    case 1:
      return below(period);
    case 2:
      return 1;
    case 3:
      return static_cast<float>(i - i % period);
    case 4:
      return static_cast<float>(-i);
    case 5:
      return (i % period == 0 ? 1000.0F : 0.0F) + below(period % 2 == 0 ? 1000 : 2);
    case 6:
      return kOdd[random() % std::size(kOdd)];
    case 7:
      return random() % (4 * period) == 0 ? below(5) : -kInfinite;
    case 8:
      return random() % (4 * period) == 0 ? kOdd[random() % std::size(kOdd)] : -kInfinite;
    case 9:
      return std::bit_cast<float>(static_cast<uint32_t>(random()));
    // High values that follow the sieve's columns as it rotates them.
    default:
      return ((i + i / 32) % 4 == period % 4 ? 1000.0F : 0.0F) + below(1000);
  }
}

std::vector<uint16_t> SortedPlainly(const std::vector<float>& priorities) {
  std::vector<uint16_t> order;
  for (size_t i = 0; i < priorities.size() && i < kMaxRanked; ++i) {
    if (priorities[i] != -kInfinite) order.push_back(i);
  }
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::isnan(priorities[b]) ? !std::isnan(priorities[a]) : priorities[a] > priorities[b];
  });
  return order;
}

TEST(BestK, MatchesAStableSort) {
  std::mt19937 random(1);
  std::vector<int> sizes = {255, 256, 257, 1000, 1024, 2049, 4095, 4096, 4200};
  for (int size = 0; size <= 200; ++size) sizes.push_back(size);
  for (const int size : sizes) {
    for (int round = 0; round < (size > 200 ? 8 : 1) * kShapes && !HasFailure(); ++round) {
      const int period =
          random() % 2 == 0 ? 1 << random() % 8 : 1 + static_cast<int>(random() % 40);
      std::vector<float> priorities(size);
      for (int i = 0; i < size; ++i) priorities[i] = Priority(round % kShapes, i, period, random);
      const std::vector<uint16_t> order = SortedPlainly(priorities);
      const size_t ks[] = {0, 1, 16, 17, 32, 33, 64, 70, random() % 64};
      test::ForEachTarget([&] {
        for (const size_t k : ks) {
          const size_t count = std::min({k, order.size(), size_t{kMaxBest}});
          std::vector<uint16_t> expected(k + 1, 9999), best(k + 1, 9999);
          std::copy_n(order.begin(), count, expected.begin());
          ASSERT_EQ(BestK(priorities, {best.data(), k}), static_cast<int>(count));
          ASSERT_EQ(best, expected)
              << "size " << size << ", shape " << round % kShapes << ", k " << k;
        }
      });
    }
  }
}

void ExpectSameFloats(const std::vector<float>& got, const std::vector<float>& expected) {
  for (size_t i = 0; i < expected.size(); ++i) {
    if (std::isnan(got[i]) && std::isnan(expected[i])) continue;
    ASSERT_EQ(std::bit_cast<uint32_t>(got[i]), std::bit_cast<uint32_t>(expected[i])) << "at " << i;
  }
}

TEST(Metrics, MatchScalarArithmeticBitForBitAndWorkInPlace) {
  std::mt19937 random(2);
  const auto draw = [&] {
    return random() % 8 == 0 ? kOdd[random() % std::size(kOdd)]
                             : std::ldexp(static_cast<float>(random() % 1000),
                                          static_cast<int>(random() % 100) - 80);
  };
  for (size_t size = 0; size < 150; ++size) {
    // The last element is outside the batch.
    std::vector<float> rate(size + 1), average(size + 1);
    std::generate(rate.begin(), rate.end(), draw);
    std::generate(average.begin(), average.end(), draw);
    std::vector<float> fair = rate, decayed = average, raised = average;
    for (size_t i = 0; i < size; ++i) {
      fair[i] /= average[i] > 0.5F ? average[i] : 0.5F;
      decayed[i] = std::abs(average[i] * 0.99F) < kDecayCutoff ? 0 : average[i] * 0.99F;
      raised[i] += 3;
    }
    test::ForEachTarget([&] {
      std::vector<float> values = rate;
      ProportionalFair(values, average, 0.5F, {values.data(), size});
      ExpectSameFloats(values, fair);
      values = average;
      Decay({values.data(), size}, 0.99F);
      ExpectSameFloats(values, decayed);
      values = average;
      AddConstant({values.data(), size}, 3);
      ExpectSameFloats(values, raised);
    });
  }
}

}  // namespace
}  // namespace nrsched::phy
