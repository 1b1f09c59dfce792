#include "phy_procs/prach/msg_a.h"

#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/prach/response.h"

namespace nrsched::phy {
namespace {

PrachPlan PlanFor(const PrachConfig& config, std::span<const UnpairedSlot> slots = {}) {
  return MakePrachPlan(config, {}, /*ssbs=*/1, slots).value();
}

MsgAConfig MsgAAt(int time_offset, int frequency_start = 20, SymbolInterval symbols = {0, 14}) {
  return {time_offset, symbols, frequency_start, /*prbs=*/2, /*guard=*/1, /*fdm=*/2};
}

TEST(MsgA, OccasionsLieSideBySide) {
  EXPECT_EQ(MsgAPrbs(MsgAAt(1), 0), (PrbInterval{20, 2}));
  EXPECT_EQ(MsgAPrbs(MsgAAt(1), 1), (PrbInterval{23, 2}));
}

// Index 16 has format 0, of 0.9 ms, in subframe 1 of every frame.
TEST(MsgA, CountsFromTheStartOfThePrachSlotAndFollowsThePreamble) {
  const PrachPlan plan = PlanFor({.index = 16, .numerology = 1});
  EXPECT_EQ(MsgASlotOf(plan.config, MsgAAt(3), plan.occasions[2].time), 2 * 20 + 2 + 3);
  EXPECT_FALSE(AreMsgAOccasionsValid(plan, MsgAAt(1), {}));
  EXPECT_TRUE(AreMsgAOccasionsValid(plan, MsgAAt(2), {}));
  // At 15 kHz it ends in symbol 12, and N is 2.
  const PrachPlan narrow = PlanFor({.index = 16});
  EXPECT_FALSE(AreMsgAOccasionsValid(narrow, MsgAAt(1), {}));
  EXPECT_TRUE(AreMsgAOccasionsValid(narrow, MsgAAt(1, 20, {1, 13}), {}));
}

// Index 110 has seven occasions of two symbols in subframe 4, of which two blocks take the first
// six.
TEST(MsgA, AlsoFollowsAnOccasionThatHasNoBlock) {
  const PrachPlan plan = MakePrachPlan({.index = 110}, {}, /*ssbs=*/0b11, {}).value();
  ASSERT_EQ(plan.occasions[5].time.end_symbol, 4 * 14 + 12);
  ASSERT_GT(plan.occasions[6].time.first_symbol, 10 * 14);
  EXPECT_FALSE(AreMsgAOccasionsValid(plan, MsgAAt(1), {}));
  EXPECT_TRUE(AreMsgAOccasionsValid(plan, MsgAAt(1, 20, {2, 12}), {}));
  EXPECT_TRUE(AreMsgAOccasionsValid(plan, MsgAAt(2), {}));
}

TEST(MsgA, AvoidsThePrbsOfLaterPrachOccasions) {
  const PrachPlan plan = PlanFor({.index = 16, .frequency_start = 10});  // PRBs 10 to 15.
  EXPECT_TRUE(AreMsgAOccasionsValid(plan, MsgAAt(10, 5), {}));
  EXPECT_FALSE(AreMsgAOccasionsValid(plan, MsgAAt(10, 6), {}));
  EXPECT_FALSE(AreMsgAOccasionsValid(plan, MsgAAt(10, 15), {}));
  EXPECT_TRUE(AreMsgAOccasionsValid(plan, MsgAAt(10, 16), {}));
  EXPECT_TRUE(AreMsgAOccasionsValid(plan, MsgAAt(9, 10), {}));
}

// Unpaired index 7 has format 0 in subframe 9.
TEST(MsgA, LiesInUplinkSymbols) {
  std::vector<UnpairedSlot> slots(10);
  for (int n = 0; n < 10; ++n) slots[n].format = TddSlotFormat({10, 7, 6, 2, 4}, {}, n);
  const PrachPlan plan =
      PlanFor({.table = PrachTable::kFr1Unpaired, .index = 7, .numerology = 1}, slots);
  for (int offset = 1; offset <= 32; ++offset) {
    const int slot = (18 + offset) % 10;
    EXPECT_EQ(AreMsgAOccasionsValid(plan, MsgAAt(offset), slots), offset > 1 && slot >= 8);
    EXPECT_EQ(AreMsgAOccasionsValid(plan, MsgAAt(offset, 20, {10, 4}), slots),
              offset > 1 && slot >= 7);
  }
}

TEST(MsgA, TwoPrachSlotsCoincideOnlyWithinOneSlotOfTheBwp) {
  int coinciding = 0;
  for (int index = 87; index < 256; ++index) {
    const bool two_in_a_subframe = FindPrachEntry(PrachTable::kFr1Paired, index)->prach_slots == 2;
    const PrachPlan plan = PlanFor({.index = index, .preamble_numerology = 1});
    EXPECT_EQ(DoMsgAOccasionsCoincide(plan, MsgAAt(4)), two_in_a_subframe) << index;
    EXPECT_EQ(AreMsgAOccasionsValid(plan, MsgAAt(4, 30), {}), !two_in_a_subframe) << index;
    EXPECT_FALSE(DoMsgAOccasionsCoincide(
        PlanFor({.index = index, .preamble_numerology = 1, .numerology = 1}), MsgAAt(4)));
    coinciding += two_in_a_subframe;
  }
  EXPECT_GT(coinciding, 0);
}

TEST(MsgB, IsAcknowledgedAfterKPlusDelta) {
  EXPECT_EQ(MsgBAckSlotOffset(0, 0), 1 + 2);
  EXPECT_EQ(MsgBAckSlotOffset(3, 7), 8 + 6);
  // At 30 kHz, N1 is 13 symbols and 0.5 ms is 14.
  EXPECT_EQ(EarliestMsgBAckSymbol(1, 13, 0), 14 + 27);
  EXPECT_EQ(EarliestMsgBAckSymbol(1, 13, 25600), 14 + 28);
  EXPECT_EQ(EarliestMsgBAckSymbol(0, 13, 0), 14 + 14 + 7);
}

}  // namespace
}  // namespace nrsched::phy
