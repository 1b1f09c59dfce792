#include "phy_procs/csi/lte_crs.h"

#include <array>
#include <random>
#include <set>
#include <utility>
#include <vector>

#include "gtest/gtest.h"

namespace nrsched::phy {
namespace {

using Elements = std::set<std::pair<int, int>>;  // Symbol and subcarrier.

// TS 36.211 6.10.1.2, port by port.
Elements PlainCrs(int centre, int rbs, int ports, int v_shift, PrbInterval carrier) {
  Elements elements;
  for (int port = 0; port < ports; ++port) {
    for (int n_s = 0; n_s < 2; ++n_s) {
      for (const int l : port < 2 ? std::vector{0, 4} : std::vector{1}) {
        const int v = std::array{l == 0 ? 0 : 3, l == 0 ? 3 : 0, 3 * n_s, 3 + 3 * n_s}[port];
        for (int m = 0; m < 2 * rbs; ++m) {
          const int k = 6 * m + (v + v_shift) % 6;
          const int nr = centre - 6 * rbs + k + (m >= rbs ? 1 : 0);
          if (nr >= 12 * carrier.start && nr < 12 * carrier.end())
            elements.emplace(7 * n_s + l, nr);
        }
      }
    }
  }
  return elements;
}

TEST(LteCrs, TheUpperHalfLiesOneSubcarrierHigher) {
  EXPECT_EQ(LteCrsPatterns(312, 50, 2, 0, {0, 52}),
            (std::vector<RePattern>{{PrbSet({1, 25}), 0b100010010001, 0b001001001001},
                                    {PrbSet({26, 25}), 0b100010010001, 0b010010010010}}));
}

TEST(LteCrs, PatternsHoldEachElementOnce) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 150; ++trial) {
    const int rbs = std::array{6, 15, 25, 50, 75, 100}[random() % 6];
    const int ports = 1 << trial % 3;
    const int v_shift = random() % 6;
    const PrbInterval carrier = PrbInterval::Of(random() % 5, 25 + random() % 82);
    const int centre = random() % (12 * carrier.end() + 100);
    const std::vector<RePattern> patterns = LteCrsPatterns(centre, rbs, ports, v_shift, carrier);
    EXPECT_LE(patterns.size(), ports == 1 ? 10U : 5U);
    Elements elements;
    for (const RePattern& pattern : patterns) {
      for (int k = 0; k < 12 * (carrier.end() + 1); ++k) {
        if (!pattern.prbs.Contains(k / 12) || (pattern.subcarriers >> k % 12 & 1) == 0) continue;
        for (int l = 0; l < 14; ++l) {
          ASSERT_TRUE((pattern.symbols >> l & 1) == 0 || elements.emplace(l, k).second);
        }
      }
    }
    ASSERT_TRUE(elements == PlainCrs(centre, rbs, ports, v_shift, carrier)) << trial;
  }
}

}  // namespace
}  // namespace nrsched::phy
