#include <random>
#include <set>

#include "gtest/gtest.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"

namespace nrsched {
namespace {

TEST(Slot, WrapsAfterSfn1023) {
  const Slot last(1, 1023, 18);
  EXPECT_EQ((last + 4).sfn(), 0);
  EXPECT_EQ((last + 4).index(), 2);
  EXPECT_EQ((last + 4) - last, 4);
  EXPECT_EQ(last - (last + 4), -4);
  EXPECT_EQ(Slot(1, 0, 2) + -4, last);
}

TEST(Slot, DifferenceUndoesAddition) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const int mu = random() % 7;
    const int sfn = random() % 1024;
    const int index = random() % (10 << mu);
    const int step = static_cast<int>(random() % 10000) - 5000;
    const Slot slot(mu, sfn, index);
    ASSERT_EQ(slot.sfn(), sfn);
    ASSERT_EQ(slot.index(), index);
    ASSERT_EQ((slot + step) - slot, step);
  }
}

TEST(PrbSet, AgreesWithAnOrderedSet) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 300; ++trial) {
    PrbSet set;
    std::set<int> expected;
    for (int step = 0; step < 6; ++step) {
      const PrbInterval run = PrbInterval::Of(random() % 330, random() % 130);
      const bool add = random() % 3 != 0;
      set = add ? set | PrbSet(run) : set.Without(PrbSet(run));
      for (int prb = run.start; prb < std::min(run.end(), PrbSet::kCapacity); ++prb) {
        expected.erase(prb);
        if (add) expected.insert(prb);
      }
    }
    std::set<int> members;
    for (PrbInterval run = set.NextRun(0); run.length > 0; run = set.NextRun(run.end())) {
      ASSERT_FALSE(set.Contains(run.start - 1) || set.Contains(run.end()));
      for (int prb = run.start; prb < run.end(); ++prb) members.insert(prb);
    }
    ASSERT_EQ(members, expected);
    ASSERT_EQ(set.size(), static_cast<int>(expected.size()));
    ASSERT_EQ(set.empty(), expected.empty());
  }
}

}  // namespace
}  // namespace nrsched
