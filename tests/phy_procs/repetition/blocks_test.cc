// Which transport blocks, processes and code blocks a grant stands for.
#include <algorithm>
#include <array>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/repetition/code_block_groups.h"
#include "phy_procs/repetition/multi_block.h"
#include "phy_procs/repetition/semi_persistent.h"

namespace nrsched::phy {
namespace {

TEST(MultiBlock, AnInvalidEntryTakesNoProcess) {
  std::vector<TimeAllocation> row;
  for (const uint8_t k : {1, 2, 3, 4, 6}) row.push_back({k, MappingType::kTypeA, {0, 10}});
  const BlockMask valid =
      ValidBlocks(row, [](int k) { return k == 1 || k == 4 ? 1 << 9 : 1 << 10; });
  EXPECT_EQ(valid, 0b10110);
  EXPECT_EQ(BlockHarqProcess(14, valid, 1, 16), 14);
  EXPECT_EQ(BlockHarqProcess(14, valid, 2, 16), 15);
  EXPECT_EQ(BlockHarqProcess(14, valid, 4, 16), 0);
  EXPECT_EQ(BlockHarqProcess(14, valid, 4, 32), 16);
}

// TS 38.321 5.4.1 and 5.8.2 count in symbols, and 5.3.1 in milliseconds.
TEST(SemiPersistent, FollowsTheFormulasAcrossTheWrapOfTheSfn) {
  std::mt19937 random(1);
  constexpr int kSlots = 1024 * 20;
  for (int trial = 0; trial < 200; ++trial) {
    const int ms = std::array{1, 5, 10, 20, 64, 640}[random() % 6];
    const SemiPersistentPattern pattern = {2 * ms, static_cast<int>(random() % kSlots),
                                           1 + trial % 16, trial % 7};
    const int s = random() % 14;
    for (int i = 0; i < 20; ++i) {
      const int symbol = (14 * pattern.start + s + random() % kSlots * 28 * ms) % (14 * kSlots);
      const int slot = symbol / 14;
      const int early = random() % pattern.period;
      ASSERT_EQ(SlotsToNextPeriod(pattern, (slot - early + kSlots) % kSlots), early);
      const int process = SemiPersistentHarqProcess(pattern, slot) - pattern.harq_process_offset;
      ASSERT_EQ(process, symbol / (28 * ms) % pattern.harq_processes);
      ASSERT_EQ(process, slot * 10 / (20 * ms) % pattern.harq_processes);
    }
  }
}

TEST(CodeBlockGroups, FollowTheClause) {
  for (const int n : {2, 4, 6, 8}) {
    for (int c = 1; c <= 152; ++c) {
      const int m = std::min(n, c);
      const int m1 = c % m;
      const int k1 = (c + m - 1) / m;
      const int k2 = c / m;
      const CodeBlockGroups groups(c, n);
      ASSERT_EQ(groups.count(), m);
      ASSERT_EQ(groups.FirstBlock(m), c);
      ASSERT_EQ(groups.BlocksIn(0xff), c);
      const uint8_t some = c * 37;
      int blocks = 0;
      for (int g = 0; g < m; ++g) {
        ASSERT_EQ(groups.FirstBlock(g), g < m1 ? g * k1 : m1 * k1 + (g - m1) * k2);
        if ((some >> g & 1) != 0) blocks += g < m1 ? k1 : k2;
      }
      ASSERT_EQ(groups.BlocksIn(some), blocks);
    }
  }
}

TEST(CodeBlockGroups, HoldTheirBlocksWithCrcs) {
  // 48,168 bits and a CRC make six blocks of 8,032 and their own CRC, in groups of 2, 2, 1 and 1.
  EXPECT_EQ(CodeBlockGroupBits(48168, BaseGraph::k1, 4, 0b1001), 3U * 8056);
  EXPECT_EQ(CodeBlockGroupBits(1000, BaseGraph::k2, 4, 0b1111), 1016U);
}

}  // namespace
}  // namespace nrsched::phy
