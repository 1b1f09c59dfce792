#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/pdcch/candidates.h"
#include "phy_procs/pdcch/coreset.h"
#include "phy_procs/pdcch/monitoring.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

std::vector<int> FirstCces(const CandidateSet& set, uint32_t y) {
  std::vector<int> cces(set.count());
  for (int m = 0; m < set.count(); ++m) cces[m] = set.FirstCce(set.Base(y), m);
  return cces;
}

TEST(Candidates, MatchReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("pdcch_candidates.csv")) {
    const CandidateSet set(row.Int("n_cce"), row.Int("aggregation_level"), row.Int("n_candidates"));
    const uint32_t y = row.Text("search_space_type") == "common"
                           ? 0
                           : SearchSpaceHash(row.Int("coreset_id"),
                                             static_cast<Rnti>(row.Int("rnti")), row.Int("slot"));
    EXPECT_EQ(FirstCces(set, y), row.Ints("first_cce_indices")) << row.line();
  }
}

TEST(Candidates, MatchThePlainFormula) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 10000; ++trial) {
    const int cces = 1 + random() % 135;
    const int level = kAggregationLevels[random() % 5];
    const int candidates = random() % 9;
    const int id = random() % 12;
    const int slot = random() % 80;
    const uint16_t rnti = trial % 10 == 0 ? 65535 : 1 + random() % 65535;
    int64_t y = rnti;
    for (int n = 0; n <= slot; ++n) {
      y = y * (id % 3 == 0 ? 39827 : id % 3 == 1 ? 39829 : 39839) % 65537;
    }
    ASSERT_EQ(SearchSpaceHash(id, Rnti{rnti}, slot), y);
    std::vector<int> expected;
    for (int m = 0; m < candidates && level <= cces; ++m) {
      expected.push_back(level * ((y + m * cces / (level * candidates)) % (cces / level)));
    }
    ASSERT_EQ(FirstCces(CandidateSet(cces, level, candidates), y), expected);
  }
}

// Y mod 12 is 4, and four candidates would start at 0, 3, 6 and 9 of the 12 places.
TEST(Candidates, OfAnotherCarrierAreShiftedAndSpacedByTheMost) {
  EXPECT_EQ(FirstCces(CandidateSet(24, 2, 2, /*most_candidates=*/4, /*n_ci=*/0), 100),
            (std::vector{8, 14}));
  EXPECT_EQ(FirstCces(CandidateSet(24, 2, 4, 4, 7), 100), (std::vector{22, 4, 10, 16}));
  EXPECT_EQ(FirstCces(CandidateSet(24, 8, 1, 2, 7), 100), (std::vector{16}));
}

TEST(Candidates, TheReciprocalIsExactWhereItsErrorIsLargest) {
  for (int cces = 1; cces <= 135; ++cces) {
    const CandidateSet set(cces, 1, 1);
    for (int y = 65536 - 2 * cces; y <= 65536; ++y) ASSERT_EQ(set.Base(y), y % cces);
  }
}

Coreset CoresetOf(const test::ReferenceRow& row) {
  if (row.Int("is_coreset0") == 1) {
    return CoresetZero(PrbInterval::Of(row.Int("coreset0_start_crb"), row.Int("coreset0_size_rb")),
                       row.Int("duration"), row.Int("phys_cell_id"));
  }
  const std::string bitmap = row.Text("frequency_domain_resources");
  Coreset coreset = {.first_crb = FirstCoresetCrb(row.Int("bwp_start_crb")),
                     .groups = std::stoull(std::string(bitmap.rbegin(), bitmap.rend()), nullptr, 2),
                     .duration = row.Int("duration")};
  if (row.Text("cce_reg_mapping_type") == "interleaved") {
    coreset.reg_bundle_size = row.Int("reg_bundle_size");
    coreset.interleaver_size = row.Int("interleaver_size");
    coreset.shift = row.IntOr("shift_index", row.Int("phys_cell_id"));
  }
  return coreset;
}

TEST(Coreset, MatchesReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("cce_to_prb.csv")) {
    const Coreset coreset = CoresetOf(row);
    ASSERT_TRUE(IsValidCoreset(coreset)) << row.line();
    const PrbSet prbs = CcePrbs(coreset, row.Int("first_cce"), row.Int("aggregation_level"));
    std::vector<int> crbs;
    for (int crb = 0; crb < PrbSet::kCapacity; ++crb) {
      if (prbs.Contains(crb)) crbs.push_back(crb);
    }
    EXPECT_EQ(crbs, row.Ints("crbs")) << row.line();
  }
}

TEST(Coreset, CcesTileIt) {
  std::mt19937_64 random(1);
  const auto pick = [&](const std::vector<int>& values) {
    return values[random() % values.size()];
  };
  for (int valid = 0; valid < 200;) {
    const Coreset coreset = {pick({0, 6}),    random() >> 19,     pick({1, 2, 3}),
                             pick({2, 3, 6}), pick({0, 2, 3, 6}), pick({0, 1, 274, 1007})};
    if (!IsValidCoreset(coreset)) continue;
    ++valid;
    PrbSet covered;
    for (int cce = 0; cce < NumCces(coreset); ++cce) {
      const PrbSet prbs = CcePrbs(coreset, cce, 1);
      ASSERT_EQ(prbs.size() * coreset.duration, 6);
      ASSERT_FALSE(covered.Intersects(prbs));
      covered |= prbs;
    }
    ASSERT_EQ(covered, CoresetPrbs(coreset));
  }
}

TEST(Coreset, Limits) {
  EXPECT_EQ(FirstCoresetCrb(6), 6);
  EXPECT_EQ(FirstCoresetCrb(7), 12);
  EXPECT_FALSE(IsValidCoreset({0, 0, 1}));
  EXPECT_FALSE(IsValidCoreset({0, 0b111, 4}));
  EXPECT_FALSE(IsValidCoreset({0, 0b111, 1, 6, 2}));
  EXPECT_FALSE(IsValidCoreset({0, 0b111, 3, 2, 3}));
  EXPECT_TRUE(IsValidCoreset({0, 0b111, 3, 3, 3}));
}

TEST(Monitoring, SlotsAndLimits) {
  std::vector<int> slots;
  for (int slot = 0; slot < 11; ++slot) {
    if (IsMonitoringSlot(5, 4, 2, slot)) slots.push_back(slot);
  }
  EXPECT_EQ(slots, (std::vector{0, 4, 5, 9, 10}));
  EXPECT_EQ(MaxBlindDecodes(1), 36);
  EXPECT_EQ(MaxMonitoredCces(2), 48);
}

TEST(Monitoring, LimitsAreThoseOfAGroupOfSlotsInFr2Part2) {
  EXPECT_EQ(MaxBlindDecodes(5), 20);
  EXPECT_EQ(MaxBlindDecodes(6), 20);
  EXPECT_EQ(MaxBlindDecodes(6, 4), 10);
  EXPECT_EQ(MaxMonitoredCces(6, 4), 16);
  EXPECT_EQ(MaxMonitoredCces(5, 8), 0);
}

}  // namespace
}  // namespace nrsched::phy
