#include "scheduler/allocation/placement.h"

#include <random>

#include "gtest/gtest.h"

namespace nrsched::mac {
namespace {

int Draw(std::mt19937& random, int low, int high) {
  return low + static_cast<int>(random() % (high - low + 1));
}

bool IsSmooth(int n) {
  for (const int factor : {2, 3, 5}) {
    while (n % factor == 0) n /= factor;
  }
  return n == 1;
}

// The resource blocks of a field, by searching the formulas of TS 38.214 5.1.2.2.
PrbSet Decode(const FrequencyRule& rule, PrbInterval bwp, uint32_t field) {
  PrbSet prbs;
  if (!rule.type1 || (rule.type0 && (field & rule.type1_marker) == 0)) {
    const int size = rule.groups.nominal_size();
    const int groups = (bwp.length + bwp.start % size + size - 1) / size;
    for (int prb = bwp.start; prb < bwp.end(); ++prb) {
      if ((field >> (groups - 1 - (prb / size - bwp.start / size)) & 1) != 0) prbs.Add(prb);
    }
    return prbs;
  }
  const int n = rule.riv_size;
  for (int length = 1; length <= n; ++length) {
    for (int start = 0; start + length <= n; ++start) {
      const int riv =
          length - 1 <= n / 2 ? n * (length - 1) + start : n * (n - length + 1) + (n - 1 - start);
      if (static_cast<uint32_t>(riv) != (field & ~rule.type1_marker)) continue;
      return PrbSet(
          PrbInterval::Of(bwp.start + (start << rule.riv_shift), length << rule.riv_shift));
    }
  }
  return prbs;
}

struct Case {
  PrbInterval bwp;
  FrequencyRule rule;
  PrbSet free;
};

Case RandomCase(std::mt19937& random) {
  const int kind = Draw(random, 0, 3);
  const int shift = kind == 3 ? Draw(random, 0, 3) : 0;
  const int size = Draw(random, 3, 100 >> shift);
  const PrbInterval bwp = PrbInterval::Of(Draw(random, 0, 170), size << shift);
  Case result = {bwp,
                 {.type0 = kind < 2,
                  .type1 = kind > 0,
                  .smooth_lengths = kind >= 2 && Draw(random, 0, 1) == 0,
                  .contiguous = Draw(random, 0, 1) == 0,
                  .groups = phy::RbgGrid(bwp, Draw(random, 1, 2)),
                  .riv_origin = bwp.start,
                  .riv_size = size,
                  .riv_shift = shift,
                  .longest_run = bwp.length,
                  .type1_marker = kind == 1 ? 1U << 20 : 0},
                 PrbSet(bwp)};
  for (int holes = Draw(random, 0, 3); holes > 0; --holes) {
    result.free = result.free.Without(
        PrbSet(PrbInterval::Of(Draw(random, bwp.start, bwp.end()), Draw(random, 1, 20))));
  }
  return result;
}

void ExpectLegal(const Case& test, const Placement& placement) {
  EXPECT_EQ(placement.prbs.size(), placement.count);
  EXPECT_TRUE(placement.prbs.Without(test.free).empty());
  EXPECT_TRUE(Decode(test.rule, test.bwp, placement.field) == placement.prbs);
  EXPECT_TRUE(!test.rule.smooth_lengths || IsSmooth(placement.count));
  EXPECT_TRUE(!test.rule.contiguous || placement.prbs.NextRun(0).length == placement.count);
}

TEST(Place, GivesFreeBlocksThatItsFieldNames) {
  std::mt19937 random(1);
  int placed = 0;
  for (int i = 0; i < 3000; ++i) {
    const Case test = RandomCase(random);
    const int wanted = Draw(random, 1, 60);
    const PrbWish wish = {wanted, wanted + Draw(random, 0, 20), Draw(random, 1, 100)};
    const Placement placement = Place(test.rule, test.free, wish);
    if (placement.count == 0) continue;
    ++placed;
    SCOPED_TRACE(i);
    ExpectLegal(test, placement);
    EXPECT_LE(placement.count, wish.limit);
  }
  EXPECT_GT(placed, 2000);
}

TEST(PlaceExactly, FindsEveryRunAgainInAnEmptySlot) {
  std::mt19937 random(2);
  for (int i = 0; i < 2000; ++i) {
    Case test = RandomCase(random);
    test.rule.contiguous = true;
    const int wanted = Draw(random, 1, 100);
    const int count = Place(test.rule, test.free, {wanted, wanted}).count;
    if (count == 0) continue;
    test.free = PrbSet(test.bwp);
    const Placement again = PlaceExactly(test.rule, test.free, count);
    SCOPED_TRACE(i);
    ASSERT_EQ(again.count, count);
    ExpectLegal(test, again);
  }
}

TEST(Place, TakesASliverOnlyIfTheUeCanUseIt) {
  const FrequencyRule rule = {.riv_size = 100, .longest_run = 100};
  const PrbSet free(PrbInterval{10, 23});
  EXPECT_EQ(Place(rule, free, {.wanted = 20, .useful = 90}).count, 23);
  EXPECT_EQ(Place(rule, free, {.wanted = 20, .useful = 20}).count, 20);
  EXPECT_EQ(Place(rule, free, {.wanted = 10, .useful = 90}).count, 10);
}

// TS 38.214 5.1.2.2.2: with format 4_1, K is one of 1, 2, 4, 6, 8, 10 and 12.
TEST(Placement, TakesWholeStepsOfAScaleThatIsNoPowerOfTwo) {
  const FrequencyRule rule = {
      .type1 = true, .pairs = true, .riv_origin = 5, .riv_size = 24, .uneven_scale = 6};
  const PrbSet free = PrbSet(PrbInterval::Of(5, 144)).Without(PrbSet(PrbInterval::Of(12, 1)));
  const Placement placement = Place(rule, free, {13, 13, 100});
  EXPECT_EQ(placement.count, 18);
  EXPECT_TRUE(placement.prbs == PrbSet(PrbInterval::Of(17, 18)));
  // Three steps from the third.
  EXPECT_EQ(placement.field, 24 * (3 - 1) + 2);
  EXPECT_EQ(Place(rule, free, {13, 13, 17}).count, 12);
  EXPECT_EQ(PlaceExactly(rule, free, 12).count, 12);
  EXPECT_EQ(PlaceExactly(rule, free, 13).count, 0);
}

}  // namespace
}  // namespace nrsched::mac
