#include <cstdint>
#include <random>

#include "gtest/gtest.h"
#include "phy_procs/timing/bwp_switch.h"
#include "phy_procs/timing/scheduling_offset.h"
#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/timing/tdd.h"
#include "phy_procs/timing/timing_advance.h"

namespace nrsched::phy {
namespace {

constexpr CyclicPrefix kLongPrefix = CyclicPrefix::kExtended;

TEST(ExtendedPrefix, TwelveEqualSymbolsFillAQuarterOfASubframe) {
  for (int slot = 0; slot < 9; ++slot) {
    for (int l = 0; l < 14; ++l) {
      EXPECT_EQ(SymbolStartTc(2, 14 * slot + l, kLongPrefix),
                kTcPerMillisecond * (12 * slot + (l < 12 ? l : 12)) / 48);
    }
  }
  EXPECT_EQ(SymbolEndTc(2, 11, kLongPrefix), kTcPerMillisecond / 4);
}

TEST(ExtendedPrefix, TheEarliestUplinkSymbolIsTheFirstThatExistsAndIsLateEnough) {
  // 20 units of 2,192 end within the 18th symbol of 2,560, and 12 within the 11th.
  EXPECT_EQ(EarliestUplinkSymbol(2, 11, 20, 0, kLongPrefix), 2 * 14 + 6);
  EXPECT_EQ(EarliestUplinkSymbol(2, 0, 12, 0, kLongPrefix), 14);
  std::mt19937 random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const int slot = random() % 50;
    const int l = random() % 12;
    const int symbols = random() % 40;
    const int64_t advance = trial % 2 == 0 ? 0 : random() % 200000;
    int expected = 0;
    for (int64_t wait = int64_t{12 * slot + l + 1} * 40960 + symbols * 35072 + advance; wait > 0;
         wait -= 40960) {
      expected += expected % 14 == 11 ? 3 : 1;
    }
    ASSERT_EQ(EarliestUplinkSymbol(2, 14 * slot + l, symbols, advance, kLongPrefix), expected);
  }
}

TEST(Fr2, HasPeriodsOfFiveSlots) {
  EXPECT_EQ(TddPeriodSlots(3, 0.625), 5);
  EXPECT_EQ(SymbolStartTc(3, 8 * 14), kTcPerMillisecond);
}

TEST(Delays, OfABwpSwitch) {
  EXPECT_EQ(BwpSwitchDelaySlots(1, 1), 2);
  EXPECT_EQ(BwpSwitchDelaySlots(1, 2), 5);
  EXPECT_EQ(BwpSwitchDelaySlots(3, 2), 18);
}

TEST(Delays, OfAMinimumOffset) {
  EXPECT_EQ(MinimumOffsetDelaySlots(1, 0), 1);
  EXPECT_EQ(MinimumOffsetDelaySlots(3, 1), 2);
  EXPECT_EQ(MinimumOffsetDelaySlots(3, 2, /*late_pdcch=*/true), 3);
  EXPECT_EQ(MinimumOffsetDelaySlots(3, 4, /*late_pdcch=*/true), 4);
}

TEST(TimingAdvance, AStepIs16SamplesAt2048TimesTheSpacing) {
  EXPECT_NEAR(TimingAdvanceStepNs(0), 16e9 / (2048 * 15000), 1e-3);
  EXPECT_NEAR(TimingAdvanceStepNs(3), 16e9 / (2048 * 120000), 1e-3);
}

}  // namespace
}  // namespace nrsched::phy
