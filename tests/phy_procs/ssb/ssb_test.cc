#include "phy_procs/ssb/ssb.h"

#include <vector>

#include "gtest/gtest.h"

namespace nrsched::phy {
namespace {

std::vector<int> FirstSymbols(SsbCase pattern) {
  std::vector<int> symbols;
  for (int index = 0; index < 8; ++index) {
    const SsbCandidate candidate = SsbCandidateOf(pattern, index);
    symbols.push_back(14 * candidate.slot + candidate.symbols.start);
  }
  return symbols;
}

TEST(Ssb, Candidates) {
  EXPECT_EQ(FirstSymbols(SsbCase::kA), (std::vector{2, 8, 16, 22, 30, 36, 44, 50}));
  EXPECT_EQ(FirstSymbols(SsbCase::kB), (std::vector{4, 8, 16, 20, 32, 36, 44, 48}));
  EXPECT_EQ(FirstSymbols(SsbCase::kC), (std::vector{2, 8, 16, 22, 30, 36, 44, 50}));
}

TEST(Ssb, RecursWithItsPeriod) {
  const SsbBurst burst = {.pattern = SsbCase::kC, .transmitted = 0b10000011, .period_ms = 20};
  for (int slot = 0; slot < 120; ++slot) {
    const int expected = slot % 40 == 0 ? 0b111100111100 : slot % 40 == 3 ? 0b111100000000 : 0;
    EXPECT_EQ(SsbSymbols(burst, slot), expected) << slot;
  }
  EXPECT_EQ(SsbSymbols({SsbCase::kA, 1, 5}, 5), 0b111100);
  EXPECT_EQ(SsbSymbols({}, 0), 0);
}

TEST(Ssb, TouchesOneMorePrbOffTheGrid) {
  EXPECT_EQ(SsbPrbs(24), (PrbInterval{2, 20}));
  EXPECT_EQ(SsbPrbs(25), (PrbInterval{2, 21}));
  EXPECT_EQ(SsbPrbs(35), (PrbInterval{2, 21}));
}

TEST(Ssb, CaseDHas64Blocks) {
  std::vector<uint64_t> blocks(160);
  std::vector<SymbolMask> symbols(160);
  int index = 0;
  for (const int n : {0, 1, 2, 3, 5, 6, 7, 8, 10, 11, 12, 13, 15, 16, 17, 18}) {
    for (const int first : {4 + 28 * n, 8 + 28 * n, 16 + 28 * n, 20 + 28 * n}) {
      const SsbCandidate candidate = SsbCandidateOf(SsbCase::kD, index);
      EXPECT_EQ(14 * candidate.slot + candidate.symbols.start, first);
      blocks[first / 14] |= uint64_t{1} << index++;
      symbols[first / 14] |= 0xF << first % 14;
    }
  }
  const SsbBurst all = {SsbCase::kD, ~uint64_t{0}, 20};
  for (int slot = 0; slot < 320; ++slot) {
    EXPECT_EQ(SsbsInSlot(all, slot), blocks[slot % 160]) << slot;
    EXPECT_EQ(SsbSymbols(all, slot), symbols[slot % 160]) << slot;
  }
  EXPECT_EQ(SsbSymbols({SsbCase::kD, uint64_t{1} << 63, 5}, 77), 0b1111000000);
}

TEST(Ssb, CasesFAndGFillTheFirst32Slots) {
  EXPECT_EQ(FirstSymbols(SsbCase::kF), (std::vector{2, 9, 16, 23, 30, 37, 44, 51}));
  for (const SsbCase pattern : {SsbCase::kF, SsbCase::kG}) {
    const SsbBurst burst = {pattern, uint64_t{1} << 63 | 0b11 << 16, 5};
    const int period = pattern == SsbCase::kF ? 160 : 320;
    for (int slot = 0; slot < 700; ++slot) {
      const int expected = slot % period == 8    ? 0b1111000111100
                           : slot % period == 31 ? 0b1111 << 9
                                                 : 0;
      ASSERT_EQ(SsbSymbols(burst, slot), expected) << slot;
    }
  }
}

}  // namespace
}  // namespace nrsched::phy
