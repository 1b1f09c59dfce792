#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/timing/bwp_switch.h"
#include "phy_procs/timing/processing_time.h"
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

TEST(Fr2Part2, SymbolTimesAndTheEarliestUplinkSymbol) {
  std::mt19937 random(1);
  for (const int mu : {0, 1, 5, 6}) {
    // TS 38.211 5.3.1.
    std::vector<int64_t> starts = {0};
    for (int l = 0; l < 56 << mu; ++l) {
      starts.push_back(starts.back() + (2048 * 64 >> mu) + (144 * 64 >> mu) +
                       (l % (7 << mu) == 0 ? 16 * 64 : 0));
    }
    ASSERT_EQ(starts.back(), 4 * kTcPerMillisecond);
    for (int trial = 0; trial < 500; ++trial) {
      const int last = random() % (28 << mu);
      const int halves = random() % (28 << mu);
      const int64_t advance = trial % 2 == 0 ? 0 : random() % 200000;
      ASSERT_EQ(SymbolStartTc(mu, last), starts[last]);
      const int64_t ready = starts[last + 1] + int64_t{halves} * (1096 * 64 >> mu) + advance;
      ASSERT_EQ(EarliestUplinkSymbol(mu, last, ProcessingTime{halves}, advance),
                std::ranges::lower_bound(starts, ready) - starts.begin());
    }
  }
  EXPECT_EQ(TddPeriodSlots(5, 0.625), 20);
  EXPECT_EQ(TddPeriodSlots(5, 10), 320);
  EXPECT_EQ(TddPeriodSlots(6, 10), 0);
  EXPECT_EQ(BwpSwitchDelaySlots(6, 2), 8 * BwpSwitchDelaySlots(3, 2));
}

double InSymbols(ProcessingTime time) { return time.half_symbols / 2.0; }

TEST(Capability2, ShortensThePdschProcessingTime) {
  using enum MappingType;
  const auto time = [](int mu, const PdschTiming& pdsch) {
    return InSymbols(PdschProcessingTime(mu, Capability::k2, pdsch));
  };
  EXPECT_EQ(time(1, {kTypeA, {2, 12}, false}), 4.5);
  EXPECT_EQ(time(0, {kTypeA, {1, 5}, false}), 3 + 2);
  EXPECT_EQ(time(2, {kTypeB, {0, 7}, false, 2}), 9);
  EXPECT_EQ(time(1, {kTypeB, {0, 4}, false, 2}), 4.5 + 2);
  EXPECT_EQ(time(1, {kTypeB, {4, 2}, false}), 4.5);
  EXPECT_EQ(time(1, {kTypeB, {0, 2}, false, 2, false, true}), 4.5 + 3);
  EXPECT_EQ(time(1, {kTypeB, {0, 3}, false, 1, false, true}), 4.5 + 1);
  EXPECT_EQ(time(1, {kTypeB, {4, 2}, true}), 13 + 3);
}

// TS 38.214 5.3, 6.1 and 6.4; TS 38.213 9.2.3 and 10.2.
TEST(ProcessingTimes, OfEachNumerologyAndCapability) {
  using enum Capability;
  struct Row {
    int mu;
    Capability capability;
    double n1, n2, n3, release;
  };
  for (const auto& [mu, capability, n1, n2, n3, release] :
       std::vector<Row>{{0, k1, 8, 10, 8, 10},
                        {1, k1, 10, 12, 10, 12},
                        {2, k1, 17, 23, 17, 22},
                        {3, k1, 20, 36, 20, 25},
                        {5, k1, 80, 144, 80, 100},
                        {6, k1, 160, 288, 160, 200},
                        {0, k2, 3, 5, 3, 5},
                        {1, k2, 4.5, 5.5, 4.5, 5.5},
                        {2, k2, 9, 11, 9, 11}}) {
    EXPECT_EQ(InSymbols(PdschProcessingTime(mu, capability, {MappingType::kTypeA, {2, 12}, false})),
              n1);
    EXPECT_EQ(InSymbols(PuschPreparationTime(mu, capability, false)), n2 + 1);
    EXPECT_EQ(InSymbols(ConfiguredGrantOverrideTime(mu, capability)), n2);
    EXPECT_EQ(InSymbols(PucchOverrideTime(mu, capability)), n3);
    EXPECT_EQ(InSymbols(WithMultiplexing(SpsReleaseTime(mu, capability))), release + 1);
  }
  EXPECT_EQ(KoffsetSlots(1, 40), 80);
}

}  // namespace
}  // namespace nrsched::phy
