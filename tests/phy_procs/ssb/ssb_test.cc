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

}  // namespace
}  // namespace nrsched::phy
