// The expected values are read off TS 38.214 5.1.2.1, 5.1.2.3 and 6.1.2.1 by hand.
#include "phy_procs/repetition/two_trps.h"

#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/repetition/type_a.h"
#include "phy_procs/repetition/type_b.h"
#include "phy_procs/tbs/ldpc.h"

namespace nrsched::phy {
namespace {

std::vector<int> VersionsOnTwoTrps(const OccasionList& occasions, RepetitionMask second,
                                   int offset) {
  std::vector<int> versions;
  for (const Occasion& occasion : occasions) {
    versions.push_back(ShiftedVersion(occasion.rv, (second >> occasion.repetition & 1) * offset));
  }
  return versions;
}

PrbSet PrbsNumbered(const std::vector<int>& numbers) {
  PrbSet prbs;
  for (const int prb : numbers) prbs.Add(prb);
  return prbs;
}

TEST(TwoTrps, TakeTurnsSinglyOrInPairs) {
  EXPECT_EQ(SecondTrpRepetitions(BeamMapping::kCyclic, 7), 0b0101010U);
  EXPECT_EQ(SecondTrpRepetitions(BeamMapping::kSequential, 7), 0b1001100U);
  EXPECT_EQ(SecondTrpRepetitions(BeamMapping::kSequential, 2), 0b10U);
  EXPECT_EQ(SecondTrpRepetitions(BeamMapping::kSequential, 1), 0U);
  EXPECT_EQ(SecondTrpRepetitions(BeamMapping::kCyclic, 32), 0xaaaaaaaaU);
}

TEST(TwoTrps, CountTheirVersionsApartAndWithOmittedSlots) {
  const auto versions = [](BeamMapping mapping, int rv, int offset, int blocked_slot) {
    const RepetitionMask second = SecondTrpRepetitions(mapping, 8);
    const OccasionList plain = ExpandRepetitionTypeA(
        {2, 12}, 8, rv, [&](int slot) { return slot == blocked_slot ? kAllSymbols : 0; });
    return VersionsOnTwoTrps(CountVersionsApart(plain, second, rv), second, offset);
  };
  EXPECT_EQ(versions(BeamMapping::kCyclic, 0, 0, -1), (std::vector{0, 0, 2, 2, 3, 3, 1, 1}));
  EXPECT_EQ(versions(BeamMapping::kCyclic, 2, 1, -1), (std::vector{2, 3, 3, 0, 1, 2, 0, 1}));
  EXPECT_EQ(versions(BeamMapping::kSequential, 0, 3, -1), (std::vector{0, 2, 3, 1, 3, 1, 2, 0}));
  EXPECT_EQ(versions(BeamMapping::kSequential, 0, 3, 2), (std::vector{0, 2, 1, 3, 1, 2, 0}));
}

// The second nominal repetition is cut into symbol 13, which is omitted, and symbols 0 to 3.
TEST(TwoTrps, CountActualRepetitionsOfTypeB) {
  const RepetitionMask second = SecondTrpRepetitions(BeamMapping::kCyclic, 4);
  const auto occasions = ExpandRepetitionTypeB({8, 5}, 4, 0, [](int) { return 0; }, second);
  ASSERT_TRUE(occasions.has_value());
  EXPECT_EQ(VersionsOnTwoTrps(occasions.value_or(OccasionList()), second, 1),
            (std::vector{0, 3, 2, 0}));
}

TEST(TwoTrps, ShareASlotInTimeOrFrequency) {
  const OccasionList in_time = ExpandTdmSchemeA({2, 4}, 3, 3).value_or(OccasionList());
  ASSERT_EQ(in_time.size(), 2);
  EXPECT_EQ(in_time[1].symbols, (SymbolInterval{9, 4}));
  EXPECT_EQ(VersionsOnTwoTrps(in_time, 0b10, 0), (std::vector{3, 1}));
  EXPECT_TRUE(ExpandTdmSchemeA({2, 4}, 4).has_value());
  EXPECT_FALSE(ExpandTdmSchemeA({2, 4}, 5).has_value());

  const OccasionList in_frequency = ExpandFdmSchemeB({2, 12}, 2);
  ASSERT_EQ(in_frequency.size(), 2);
  EXPECT_EQ(in_frequency[1].symbols, (SymbolInterval{2, 12}));
  EXPECT_EQ(VersionsOnTwoTrps(in_frequency, 0b10, 0), (std::vector{2, 3}));
}

TEST(TwoTrps, SplitResourceBlocksByBundleOrInHalves) {
  const PrbSet run(PrbInterval::Of(3, 7));
  EXPECT_EQ(SecondTrpPrbs(run, 0), PrbsNumbered({7, 8, 9}));
  EXPECT_EQ(SecondTrpPrbs(run, 2), PrbsNumbered({4, 5, 8, 9}));
  EXPECT_EQ(SecondTrpPrbs(run, 4), PrbsNumbered({4, 5, 6, 7}));
  // Only bundles that are allocated are numbered.
  EXPECT_EQ(SecondTrpPrbs(PrbsNumbered({0, 1, 4, 5, 8, 9, 10}), 2), PrbsNumbered({4, 5, 10}));
}

TEST(TwoTrps, BoundFdmSchemeBByTwoCodeBlocks) {
  EXPECT_EQ(NumCodeBlocks(kFdmSchemeBBits, BaseGraph::k2), 2U);
  EXPECT_EQ(NumCodeBlocks(kFdmSchemeBBits + 8, BaseGraph::k2), 3U);
}

}  // namespace
}  // namespace nrsched::phy
