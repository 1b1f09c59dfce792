#include "phy_procs/allocation/vrb.h"

#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/allocation/prb_bundling.h"

namespace nrsched::phy {
namespace {

// TS 38.211 7.3.1.6 as it is written: the PRB of each VRB of the BWP.
std::vector<int> PlainInterleaving(PrbInterval bwp, int l) {
  const int bundles = (bwp.length + bwp.start % l + l - 1) / l;
  std::vector<std::vector<int>> members(bundles);
  for (int n = bwp.start; n < bwp.end(); ++n) members[n / l - bwp.start / l].push_back(n);
  std::vector<int> prbs;
  for (int j = 0; j < bundles; ++j) {
    const int f = j == bundles - 1 ? j : j % 2 * (bundles / 2) + j / 2;
    prbs.insert(prbs.end(), members[f].begin(), members[f].end());
  }
  return prbs;
}

PrbSet SetOf(const std::vector<int>& prbs) {
  PrbSet set;
  for (const int prb : prbs) set.Add(prb);
  return set;
}

TEST(VrbInterleaver, Example) {
  // The bundles are {1} {2 3} {4 5} {6 7} {8 9}, and go to places 0, 2, 1, 3 and 4.
  const VrbInterleaver interleaver({1, 9}, 2);
  EXPECT_EQ(interleaver.bundle_size(), 2);
  EXPECT_EQ(interleaver.ToPrbs(SetOf({1, 2, 3})), SetOf({1, 4, 5}));
  EXPECT_EQ(interleaver.ToVrbs(SetOf({0, 2, 7, 9, 10})), SetOf({4, 7, 9}));
}

TEST(VrbInterleaver, WithoutBundlesChangesNothing) {
  const PrbSet set = SetOf({0, 3, 274});
  for (const VrbInterleaver& none : {VrbInterleaver(), VrbInterleaver({0, 275}, 0)}) {
    EXPECT_EQ(none.bundle_size(), 0);
    EXPECT_EQ(none.ToPrbs(set), set);
    EXPECT_EQ(none.ToVrbs(set), set);
  }
}

TEST(VrbInterleaver, AgreesWithTheClauseBothWays) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const int size = 1 + trial % kMaxPrbs;
    const PrbInterval bwp = PrbInterval::Of(random() % (kMaxPrbs - size + 1), size);
    const int l = 2 << random() % 2;
    const std::vector<int> plain = PlainInterleaving(bwp, l);
    const int run_length = 1 << random() % 8;
    PrbSet vrbs;
    PrbSet prbs;
    bool taken = random() % 2 == 0;
    for (int n = 0; n < size; ++n) {
      if (random() % run_length == 0) taken = random() % 2 == 0;
      if (!taken) continue;
      vrbs.Add(bwp.start + n);
      prbs.Add(plain[n]);
    }
    const VrbInterleaver interleaver(bwp, l);
    ASSERT_EQ(interleaver.ToPrbs(vrbs), prbs) << trial;
    ASSERT_EQ(interleaver.ToVrbs(prbs), vrbs) << trial;
  }
}

TEST(PrbBundleSize, TwoValuesGiveWidebandToOneRunOfOverHalfTheBwp) {
  using enum PrbBundle;
  const PrbSet half({10, 26});
  const PrbSet wide({10, 27});
  EXPECT_EQ(PrbBundleSize(kN2Wideband, half, 52), 2);
  EXPECT_EQ(PrbBundleSize(kN4Wideband, half, 52), 4);
  EXPECT_EQ(PrbBundleSize(kN4Wideband, half, 51), 0);
  EXPECT_EQ(PrbBundleSize(kN2Wideband, wide, 52), 0);
  EXPECT_EQ(PrbBundleSize(kN2Wideband, wide | PrbSet({40, 1}), 52), 2);
  EXPECT_EQ(PrbBundleSize(kN2, wide, 52), 2);
  EXPECT_EQ(PrbBundleSize(kN4, wide, 52), 4);
  EXPECT_EQ(PrbBundleSize(kWideband, PrbSet({0, 1}), 52), 0);
}

}  // namespace
}  // namespace nrsched::phy
