#include <climits>
#include <random>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/allocation/rbg.h"
#include "phy_procs/allocation/riv.h"
#include "phy_procs/allocation/time_domain.h"
#include "phy_procs/allocation/transform_precoding.h"

namespace nrsched::phy {
namespace {

TEST(Riv, NumbersEveryRunOnceAndFillsItsField) {
  for (const int size : {1, 2, 3, 24, 25, 48, 51, 106, 273, 275}) {
    const uint32_t runs = size * (size + 1) / 2;
    std::vector<bool> seen(runs);
    for (int length = 1; length <= size; ++length) {
      for (int start = 0; start + length <= size; ++start) {
        const uint32_t riv = Riv(size, PrbInterval::Of(start, length));
        ASSERT_LT(riv, runs);
        ASSERT_FALSE(seen[riv]);
        seen[riv] = true;
      }
    }
    EXPECT_GE(1U << RivBits(size), runs);
    EXPECT_LT(1U << RivBits(size), 2 * runs);
  }
  // The locationAndBandwidth of a 273-PRB BWP, as deployed networks signal it.
  EXPECT_EQ(Riv(275, {0, 273}), 1099U);
}

TEST(Riv, Scales) {
  EXPECT_EQ(RivScale(24, 48), 1);
  EXPECT_EQ(RivScale(95, 48), 1);
  EXPECT_EQ(RivScale(96, 48), 2);
  EXPECT_EQ(RivScale(273, 48), 4);
  EXPECT_EQ(RivScale(273, 11), 8);
  EXPECT_EQ(ScaledRiv(48, 4, {8, 40}), 48U * 9 + 2);
}

TEST(Riv, LongestRunOfATruncatedField) {
  for (const int size : {2, 3, 11, 64, 106, 128, 273}) {
    for (int bits = 0; bits <= 16; ++bits) {
      const auto all_fit = [&](int length) {
        for (int start = 0; start + length <= size; ++start) {
          if (Riv(size, PrbInterval::Of(start, length)) >> bits != 0) return false;
        }
        return true;
      };
      int longest = 0;
      while (longest < size && all_fit(longest + 1)) ++longest;
      EXPECT_EQ(LongestRunForRivBits(size, bits), longest) << size << " " << bits;
    }
  }
}

TEST(Rbg, AgreesWithGroupsListedOneByOne) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const int size = 1 + random() % kMaxPrbs;
    const PrbInterval bwp = PrbInterval::Of(random() % (kMaxPrbs - size + 1), size);
    const RbgGrid grid(bwp, 1 + random() % 2);
    const int p = grid.nominal_size();
    ASSERT_EQ(grid.count(), (size + bwp.start % p + p - 1) / p);

    const int length = 1 + random() % size;
    const PrbInterval run = PrbInterval::Of(bwp.start + random() % (size - length + 1), length);
    uint32_t bitmap = 0;
    PrbSet touched;
    PrbSet inside;
    for (int start = bwp.start, index = 0; start < bwp.end(); ++index) {
      const int end = std::min(start - start % p + p, bwp.end());
      const PrbInterval group = PrbInterval::Of(start, end - start);
      ASSERT_EQ(grid.Group(index), group);
      const bool touches = start < run.end() && run.start < end;
      bitmap = 2 * bitmap + touches;
      if (touches) touched |= PrbSet(group);
      if (run.start <= start && end <= run.end()) inside |= PrbSet(group);
      start = end;
    }
    ASSERT_EQ(grid.Bitmap(run), bitmap);
    ASSERT_EQ(grid.Prbs(bitmap), touched);
    ASSERT_EQ(PrbSet(grid.Grow(run)), touched);
    ASSERT_EQ(PrbSet(grid.Shrink(run)), inside);
    ASSERT_EQ(grid.Prbs(grid.Bitmap(grid.Shrink(run))), inside);
  }
}

TEST(Rbg, FieldWidths) {
  EXPECT_EQ(NominalRbgSize(36, 1), 2);
  EXPECT_EQ(NominalRbgSize(37, 2), 8);
  EXPECT_EQ(FrequencyAssignmentBits(ResourceAllocation::kType0, {1, 36}, 1), 19);
  EXPECT_EQ(FrequencyAssignmentBits(ResourceAllocation::kType1, {0, 273}, 1), 16);
  EXPECT_EQ(FrequencyAssignmentBits(ResourceAllocation::kDynamicSwitch, {0, 273}, 1), 19);
  EXPECT_EQ(Type1Marker(ResourceAllocation::kDynamicSwitch, 19), 1U << 18);
  EXPECT_EQ(Type1Marker(ResourceAllocation::kType1, 16), 0U);
}

TEST(TimeDomain, CountsTheValidCombinations) {
  using enum MappingType;
  std::vector<int> counts(5);
  for (int s = -2; s < 20; ++s) {
    for (int l = -2; l < 20; ++l) {
      counts[0] += IsValidPdschAllocation(kTypeA, s, l, 2);
      counts[1] += IsValidPdschAllocation(kTypeA, s, l, 3);
      counts[2] += IsValidPdschAllocation(kTypeB, s, l, 2);
      counts[3] += IsValidPuschAllocation(kTypeA, s, l);
      counts[4] += IsValidPuschAllocation(kTypeB, s, l);
    }
  }
  EXPECT_EQ(counts,
            (std::vector{12 + 11 + 10, 12 + 11 + 10 + 9, 13 * 14 / 2 - 1, 11, 14 * 15 / 2}));
  EXPECT_FALSE(IsValidPuschAllocation(kTypeB, INT_MAX, INT_MAX));
}

TEST(TimeDomain, DefaultTables) {
  for (const int position : {2, 3}) {
    for (const TimeAllocation& row : DefaultPdschTimeAllocations(position)) {
      EXPECT_TRUE(IsValidPdschAllocation(row.mapping_type, row.symbols.start, row.symbols.length,
                                         position));
    }
  }
  EXPECT_EQ(DefaultPdschTimeAllocations(3)[5], (TimeAllocation{0, MappingType::kTypeB, {10, 4}}));
  EXPECT_EQ(DefaultPuschTimeAllocations(1)[0], (TimeAllocation{1, MappingType::kTypeA, {0, 14}}));
  EXPECT_EQ(DefaultPuschTimeAllocations(2)[15], (TimeAllocation{5, MappingType::kTypeA, {0, 10}}));
}

TEST(TransformPrecoding, UsesTheLargestSizeThatIsFree) {
  const std::vector<std::pair<int, int>> cases = {
      {7, 6}, {11, 10}, {51, 50}, {106, 100}, {273, 270}};
  for (const auto& [free, used] : cases) EXPECT_EQ(TransformPrecodingSizeAtMost(free), used);

  std::set<int> sizes;
  for (int a = 1; a < 512; a *= 2) {
    for (int b = a; b < 512; b *= 3) {
      for (int c = b; c < 512; c *= 5) sizes.insert(c);
    }
  }
  for (int prbs = 1; prbs <= kMaxPrbs; ++prbs) {
    EXPECT_EQ(TransformPrecodingSizeAtLeast(prbs), *sizes.lower_bound(prbs));
    EXPECT_EQ(TransformPrecodingSizeAtMost(prbs), *--sizes.upper_bound(prbs));
  }
  EXPECT_EQ(TransformPrecodingSizeAtMost(0), 0);
}

TEST(TimeDomain, ExtendedCyclicPrefix) {
  using enum MappingType;
  constexpr CyclicPrefix kCp = CyclicPrefix::kExtended;
  std::vector<int> counts(4);
  for (int start = -1; start <= 14; ++start) {
    for (int length = 0; length <= 15; ++length) {
      counts[0] += IsValidPdschAllocation(kTypeA, start, length, 3, kCp);
      counts[1] += IsValidPdschAllocation(kTypeB, start, length, 2, kCp);
      counts[2] += IsValidPuschAllocation(kTypeA, start, length, kCp);
      counts[3] += IsValidPuschAllocation(kTypeB, start, length, kCp);
    }
  }
  // Counted in TS 38.214 Tables 5.1.2.1-1 and 6.1.2.1-1.
  EXPECT_EQ(counts, (std::vector{10 + 9 + 8 + 7, 11 + 9 + 7, 9, 12 * 13 / 2}));
  EXPECT_EQ(DefaultPdschTimeAllocations(2, kCp)[5], (TimeAllocation{0, kTypeB, {6, 4}}));
  EXPECT_EQ(DefaultPdschTimeAllocations(3, kCp)[5], (TimeAllocation{0, kTypeB, {8, 2}}));
  EXPECT_EQ(DefaultPuschTimeAllocations(2, kCp)[10], (TimeAllocation{4, kTypeA, {0, 6}}));
}

TEST(Riv, OfGroupsCountsFromTheCommonResourceBlocks) {
  // Groups of four: 3, 4 to 7, ..., 24 to 26.
  const RbgGrid grid = RbgGrid::OfSize({3, 24}, 4);
  EXPECT_EQ(grid.GroupRiv({3, 1}), 0U);
  EXPECT_EQ(grid.GroupRiv({8, 12}), 7U * 2 + 2);
  EXPECT_EQ(grid.GroupRiv({4, 23}), 7U * 2 + 5);
  std::mt19937 random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const int start = random() % 20;
    const int size = trial == 0 ? 275 : 1 + random() % 275;
    const int k = 1 << trial % 5;
    const int groups = (size + start % k + k - 1) / k;
    const PrbInterval bwp = PrbInterval::Of(start, size);
    ASSERT_EQ(FrequencyAssignmentBits(ResourceAllocation::kType1, bwp, 1, k), RivBits(groups));
    ASSERT_EQ(RbgGrid::OfSize(bwp, k).GroupRiv(bwp), Riv(groups, PrbInterval::Of(0, groups)));
  }
}

TEST(Riv, SharesItsFieldWithTheHoppingBits) {
  EXPECT_EQ(HoppingBits(49), 1);
  EXPECT_EQ(HoppingBits(50), 2);
  EXPECT_EQ(HoppingRiv(11, 2, 3, 511), 2047U);
  EXPECT_FALSE(HoppingRiv(11, 2, 0, 512));
  EXPECT_FALSE(HoppingRiv(1, 2, 0, 0));
}

TEST(TimeDomain, RepetitionTypeBMayPassTheEndOfTheSlot) {
  EXPECT_TRUE(IsValidRepetitionTypeBAllocation(MappingType::kTypeB, 13, 14));
  EXPECT_FALSE(IsValidRepetitionTypeBAllocation(MappingType::kTypeB, 14, 1));
  EXPECT_FALSE(IsValidRepetitionTypeBAllocation(MappingType::kTypeB, 0, 15));
  EXPECT_FALSE(IsValidRepetitionTypeBAllocation(MappingType::kTypeA, 0, 14));
}

}  // namespace
}  // namespace nrsched::phy
