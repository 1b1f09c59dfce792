#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/timing/periodic.h"
#include "phy_procs/timing/processing_time.h"
#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/timing/tdd.h"

namespace nrsched::phy {
namespace {

// A letter for each symbol.
std::string Spell(const TddPattern& first, const TddPattern& second, int from, int slots) {
  std::string letters;
  for (int slot = from; slot < from + slots; ++slot) {
    const SlotFormat format = TddSlotFormat(first, second, slot);
    for (int l = 0; l < kSymbolsPerSlot; ++l) {
      letters += "FDU?"[(format.downlink >> l & 1) + 2 * (format.uplink >> l & 1)];
    }
  }
  return letters;
}

TEST(Tdd, LaysOutRandomPatterns) {
  std::mt19937 random(1);
  const auto below = [&](int n) { return static_cast<int>(random() % n); };
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<TddPattern> patterns;
    std::string expected;
    while (patterns.size() < 2) {
      const TddPattern p = {1 + below(10), below(6), below(14), below(4), below(14)};
      const int downlink = 14 * p.downlink_slots + p.downlink_symbols;
      const int uplink = 14 * p.uplink_slots + p.uplink_symbols;
      const int flexible = 14 * p.slots - downlink - uplink;
      ASSERT_EQ(IsValidTddPattern(p), flexible >= 0);
      if (flexible < 0) continue;
      expected +=
          std::string(downlink, 'D') + std::string(flexible, 'F') + std::string(uplink, 'U');
      patterns.push_back(p);
    }
    const int period = patterns[0].slots + patterns[1].slots;
    ASSERT_EQ(Spell(patterns[0], patterns[1], period * below(9), period), expected);
  }
  EXPECT_EQ(Spell({5, 1, 6, 3, 4}, {}, 6, 1), "DDDDDDFFFFUUUU");
}

TEST(Tdd, Periods) {
  EXPECT_EQ(TddPeriodSlots(1, 2.5), 5);
  EXPECT_EQ(TddPeriodSlots(0, 2.5), 0);
  EXPECT_EQ(TddPeriodSlots(2, 1.25), 5);
  EXPECT_EQ(TddPeriodSlots(2, 0.625), 0);
  EXPECT_EQ(TddPeriodSlots(1, 3), 6);
  EXPECT_EQ(TddPeriodSlots(1, 20), 0);
  EXPECT_TRUE(IsValidTddPeriod(1, {.slots = 20}, {.slots = 20}));
  EXPECT_TRUE(IsValidTddPeriod(1, {.slots = 6}, {.slots = 4}));
  EXPECT_FALSE(IsValidTddPeriod(1, {.slots = 6}, {}));
  EXPECT_FALSE(IsValidTddPeriod(1, {}, {}));
  EXPECT_FALSE(IsValidTddPattern({5, 1, 14, 1, 0}));
}

TEST(Periodic, CoincidesAsASearchFinds) {
  for (const int a : {4, 5, 10, 16}) {
    for (const int b : {1, 8, 20}) {
      for (int offsets = 0; offsets < a * b; ++offsets) {
        bool found = false;
        for (int n = offsets % a; n < a * b; n += a) found |= n % b == offsets / a;
        ASSERT_EQ(EverCoincide(a, offsets % a, b, offsets / a), found);
      }
    }
  }
}

TEST(SymbolTime, AddsUpTheCyclicPrefixes) {
  for (int mu = 0; mu <= 3; ++mu) {
    int64_t time = 0;
    for (int symbol = 0; symbol < 3 * 14 << mu; ++symbol) {
      ASSERT_EQ(SymbolStartTc(mu, symbol), time);
      const int l = symbol % (14 << mu);
      time += 2048 * 64 / (1 << mu) + 144 * 64 / (1 << mu) + (l == 0 || l == 7 << mu ? 16 * 64 : 0);
      ASSERT_EQ(SymbolEndTc(mu, symbol), time);
    }
    EXPECT_EQ(time, TcFromMicroseconds(3000));
  }
  EXPECT_EQ(TcFromMicroseconds(1), 1967);
}

TEST(SymbolTime, EarliestUplinkSymbolIsTheFirstInTime) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 20000; ++trial) {
    const int mu = random() % 4;
    const int last = random() % 100000;
    const int symbols = random() % 40;
    // Small advances probe the difference between the two cyclic prefixes.
    const int64_t advance = trial % 2 == 0 ? random() % 5 * 512 : random() % 700000;
    const int64_t ready = SymbolEndTc(mu, last) + symbols * (2192 * 64 >> mu);
    int64_t first = last;
    while (SymbolStartTc(mu, first) - advance < ready) ++first;
    ASSERT_EQ(EarliestUplinkSymbol(mu, last, symbols, advance), first);
  }
  EXPECT_EQ(EarliestUplinkSymbol(1, 14, 12, 0), 27);
  EXPECT_EQ(EarliestUplinkSymbol(1, 14, 12, 1), 28);
}

TEST(ProcessingTime, Pdsch) {
  using enum MappingType;
  const std::vector<std::pair<PdschTiming, int>> at_30_khz = {{{kTypeA, {2, 12}}, 13},
                                                              {{kTypeA, {2, 12}, false}, 10},
                                                              {{kTypeA, {2, 6}}, 13},
                                                              {{kTypeA, {2, 4}}, 13 + 2},
                                                              {{kTypeB, {2, 7}}, 13},
                                                              {{kTypeB, {2, 4}}, 13 + 3},
                                                              {{kTypeB, {0, 3}, true, 2}, 13 + 4},
                                                              {{kTypeB, {0, 2}, true, 2}, 13 + 5},
                                                              {{kTypeB, {5, 2}}, 13 + 3}};
  for (const auto& [pdsch, symbols] : at_30_khz) {
    EXPECT_EQ(PdschProcessingTime(1, Capability::k1, pdsch).half_symbols, 2 * symbols);
  }
  EXPECT_EQ(PdschProcessingTime(0, Capability::k1, {.symbols = {0, 14}, .dmrs_on_symbol_12 = true})
                .half_symbols,
            2 * 14);
  EXPECT_EQ(PdschProcessingTime(2, Capability::k1, {.symbols = {0, 14}}).half_symbols, 2 * 20);
}

TEST(ProcessingTime, Uplink) {
  EXPECT_EQ(PuschPreparationTime(0, Capability::k1, true).half_symbols, 2 * 10);
  EXPECT_EQ(PuschPreparationTime(1, Capability::k1, false).half_symbols, 2 * 13);
  EXPECT_EQ(PucchOverrideSymbols(2), 17);
}

}  // namespace
}  // namespace nrsched::phy
