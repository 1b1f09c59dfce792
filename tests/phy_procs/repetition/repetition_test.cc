#include <array>
#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/repetition/dmrs_bundling.h"
#include "phy_procs/repetition/hopping.h"
#include "phy_procs/repetition/semi_persistent.h"
#include "phy_procs/repetition/type_a.h"
#include "phy_procs/repetition/type_b.h"

namespace nrsched::phy {
namespace {

using SlotsAndRvs = std::vector<std::pair<int, int>>;

// `blocked` recurs.
SlotsAndRvs Expand(SymbolInterval symbols, int repetitions, int rv,
                   const std::vector<SymbolMask>& blocked) {
  SlotsAndRvs result;
  for (const Occasion& occasion : ExpandRepetitionTypeA(
           symbols, repetitions, rv, [&](int n) { return blocked[n % blocked.size()]; })) {
    EXPECT_EQ(occasion.symbols, symbols);
    result.emplace_back(occasion.slot_offset, occasion.rv);
  }
  return result;
}

TEST(RepetitionTypeA, CyclesTheRvFromThatOfTheDci) {
  EXPECT_EQ(Expand({0, 14}, 1, 3, {0}), (SlotsAndRvs{{0, 3}}));
  EXPECT_EQ(Expand({0, 14}, 4, 2, {0}), (SlotsAndRvs{{0, 2}, {1, 3}, {2, 1}, {3, 0}}));
  EXPECT_EQ(Expand({0, 14}, 32, 0, {0}).back(), std::pair(31, 1));
}

TEST(RepetitionTypeA, OmittedSlotsCountAndTakeTheirRv) {
  // U, D, D, D and a special slot with 6 downlink symbols.
  const std::vector<SymbolMask> blocked = {0, kAllSymbols, kAllSymbols, kAllSymbols, 0b111111};
  EXPECT_EQ(Expand({0, 14}, 8, 0, blocked), (SlotsAndRvs{{0, 0}, {5, 2}}));
  EXPECT_EQ(Expand({5, 9}, 8, 0, blocked), (SlotsAndRvs{{0, 0}, {5, 2}}));
  EXPECT_EQ(Expand({6, 8}, 8, 0, blocked), (SlotsAndRvs{{0, 0}, {4, 0}, {5, 2}}));
  EXPECT_EQ(Expand({0, 14}, 2, 0, {kAllSymbols}), SlotsAndRvs{});
}

constexpr auto kNothingBlocked = [](int) { return SymbolMask{0}; };

// DDDSU from its uplink slot on, with 6 downlink symbols in the special one.
SymbolMask Dddsu(int slot) { return slot % 5 == 0 ? 0 : slot % 5 == 4 ? 0b111111 : kAllSymbols; }

// "slot:first+length/rv" for each.
std::string Spell(const OccasionList& occasions) {
  std::string text;
  for (const Occasion& o : occasions) {
    text += std::to_string(o.slot_offset) + ":" + std::to_string(o.symbols.start) + "+" +
            std::to_string(o.symbols.length) + "/" + std::to_string(o.rv) + " ";
  }
  return text;
}

// The first row of Table 6.1.2.1-2; the others are it, rotated.
int PlainRv(int dci_rv, int n) {
  return "0231023"[std::string("0231").find('0' + dci_rv) + n % 4] - '0';
}

TEST(AvailableSlots, AreCountedInsteadOfOmitted) {
  EXPECT_EQ(Spell(*ExpandOverAvailableSlots({0, 14}, 4, 1, 0, Dddsu)),
            "0:0+14/0 5:0+14/2 10:0+14/3 15:0+14/1 ");
  EXPECT_EQ(Spell(*ExpandOverAvailableSlots({6, 8}, 2, 2, 3, Dddsu)),
            "0:6+8/3 4:6+8/3 5:6+8/1 9:6+8/1 ");
  EXPECT_FALSE(
      ExpandOverAvailableSlots({0, 14}, 2, 1, 0, [](int n) { return n % 256 == 0 ? 0 : 1; }));
  EXPECT_TRUE(CountsAvailableSlots(false, 1, 2) && CountsAvailableSlots(true, 2, 1));
  EXPECT_FALSE(CountsAvailableSlots(true, 1, 1) || CountsAvailableSlots(false, 2, 1));
}

TEST(AvailableSlots, FollowTheClauseInRandomCells) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    const int n_slots = 1 << random() % 4;
    const int k = 1 + random() % (32 / n_slots);
    std::array<SymbolMask, 256> blocked;
    for (SymbolMask& mask : blocked) mask = 1 << random() % 14;
    const OccasionList list = ExpandOverAvailableSlots({3, 7}, k, n_slots, trial % 4, [&](int n) {
                                return blocked[n];
                              }).value();
    ASSERT_EQ(list.size(), n_slots * k);
    for (int n = 0, slot = 0; n < list.size(); ++n, ++slot) {
      while (blocked[slot] >= 1 << 3 && blocked[slot] < 1 << 10) ++slot;
      const int column = (n - n % n_slots) / n_slots;
      ASSERT_EQ(list[n].slot_offset, slot);
      ASSERT_EQ(list[n].tboms_slot, n % n_slots);
      ASSERT_EQ(list[n].repetition, column);
      ASSERT_EQ(list[n].rv, PlainRv(trial % 4, column));
      for (int rv = 0; rv < 4; ++rv) ASSERT_EQ(RedundancyVersion(list[n], rv), PlainRv(rv, column));
    }
  }
}

TEST(ConfiguredGrant, TakesItsVersionsFromRepKRv) {
  const auto versions = [](const OccasionList& list, RvSequence sequence) {
    std::string text;
    for (const Occasion& occasion : list)
      text += std::to_string(RedundancyVersion(occasion, sequence));
    return text;
  };
  // Occasions 0, 4, 5, 9, 10, 14 and 15 are left.
  const OccasionList list = ExpandRepetitionTypeA({6, 8}, 16, 0, Dddsu);
  EXPECT_EQ(versions(list, RvSequence::k0231), "0022331");
  EXPECT_EQ(versions(list, RvSequence::k0303), "0033003");
  EXPECT_EQ(versions(list, RvSequence::k0000), "0000000");
  EXPECT_EQ(versions(*ExpandOverAvailableSlots({0, 14}, 3, 2, 0, Dddsu), RvSequence::k0303),
            "003300");
}

TEST(RepetitionTypeB, SplitsAtSlotsAndInvalidSymbols) {
  EXPECT_EQ(Spell(*ExpandRepetitionTypeB({8, 4}, 3, 0, kNothingBlocked)),
            "0:8+4/0 0:12+2/2 1:0+2/3 1:2+4/1 ");
  // The single symbols are omitted, but take a version each.
  EXPECT_EQ(Spell(*ExpandRepetitionTypeB({13, 14}, 2, 0, kNothingBlocked)), "1:0+13/2 2:0+13/1 ");
  // A nominal repetition without a valid symbol takes none.
  EXPECT_EQ(Spell(*ExpandRepetitionTypeB({0, 2}, 3, 0, [](int) { return 0b1100; })),
            "0:0+2/0 0:4+2/2 ");
  EXPECT_EQ(Spell(*ExpandRepetitionTypeB({13, 1}, 2, 2, kNothingBlocked)), "0:13+1/2 1:0+1/3 ");
  EXPECT_EQ(ExpandRepetitionTypeB({7, 14}, 16, 0, kNothingBlocked)->size(), 32);
  EXPECT_FALSE(ExpandRepetitionTypeB({7, 14}, 16, 0, [](int) { return 0b1000; }));
}

TEST(RepetitionTypeB, FollowsTheClauseSymbolBySymbol) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 2000; ++trial) {
    const int s = random() % 14;
    const int l = 1 + random() % 14;
    const int k = 1 + random() % 16;
    std::array<SymbolMask, 18> invalid;
    for (SymbolMask& mask : invalid) {
      mask = random() % 3 == 0 ? 0 : random() & kAllSymbols;
      if (mask != 0) mask &= random();
    }
    std::vector<Occasion> expected;
    bool in_run = false;
    for (int symbol = s; symbol < s + k * l; ++symbol) {
      const bool valid = (invalid[symbol / 14] >> symbol % 14 & 1) == 0;
      if (valid && (!in_run || symbol % 14 == 0 || (symbol - s) % l == 0)) {
        Occasion& next = expected.emplace_back();
        next.slot_offset = symbol / 14;
        next.symbols.start = symbol % 14;
        next.rv_index = (expected.size() - 1) % 4;
        next.rv = PlainRv(trial % 4, next.rv_index);
        next.repetition = (symbol - s) / l;
      }
      if (valid) ++expected.back().symbols.length;
      in_run = valid;
    }
    if (l > 1) std::erase_if(expected, [](Occasion o) { return o.symbols.length == 1; });
    const auto list = ExpandRepetitionTypeB({static_cast<uint8_t>(s), static_cast<uint8_t>(l)}, k,
                                            trial % 4, [&](int n) { return invalid.at(n); });
    ASSERT_EQ(list.has_value(), expected.size() <= 32);
    ASSERT_TRUE(!list || std::vector(list->begin(), list->end()) == expected) << trial;
  }
}

TEST(RepetitionTypeB, InvalidSymbolsOfSwitchingAndOfThePattern) {
  EXPECT_EQ(SwitchingSymbols(kAllSymbols, 0b111111, 2), 0b11000000);
  EXPECT_EQ(SwitchingSymbols(kAllSymbols, 0, 4), 0b1111);
  EXPECT_EQ(SwitchingSymbols(0x0fff, 0, 3), 0b1);
  EXPECT_EQ(SwitchingSymbols(0, kAllSymbols, 4), 0);
  EXPECT_EQ(SwitchingSymbols(kAllSymbols, 0b11, 0), 0);
  const InvalidSymbolPattern two_slots = {{1, 2}, 2, 0b10010, 5};
  std::string slots;
  for (int slot = 0; slot < 14; ++slot) slots += std::to_string(InvalidSymbols(two_slots, slot));
  EXPECT_EQ(slots, "00120000120012");
  EXPECT_EQ(InvalidSymbols({.symbols = {5}}, 7), 5);
}

TEST(Hopping, PlacesTheSecondHop) {
  EXPECT_EQ(SecondHop({10, 50}, {12, 4}, 25), (PrbInterval{37, 4}));
  EXPECT_EQ(SecondHop({10, 50}, {40, 4}, 25), (PrbInterval{15, 4}));
  EXPECT_EQ(SecondHop({10, 50}, {31, 4}, 25), (PrbInterval{56, 4}));
  EXPECT_FALSE(SecondHop({10, 50}, {32, 4}, 25));
  EXPECT_EQ(IntraSlotHop({2, 11}, 0), (SymbolInterval{2, 5}));
  EXPECT_EQ(IntraSlotHop({2, 11}, 1), (SymbolInterval{7, 6}));
}

TEST(Hopping, GoesByTheSlotInTheFrameOrByTheNominalRepetition) {
  // Slots 7, 8, 9, 0, 1, 2, 3 and 4; the first is the lowest bit.
  const Slot slot(0, 1023, 7);
  const OccasionList eight = ExpandRepetitionTypeA({0, 14}, 8, 0, kNothingBlocked);
  EXPECT_EQ(SecondHopOccasions(Hopping::kInterSlot, slot, eight), 0b01010101U);
  EXPECT_EQ(SecondHopOccasions(Hopping::kInterSlot, slot, eight, 4), 0b10000001U);
  EXPECT_EQ(SecondHopOccasions(Hopping::kIntraSlot, slot, eight), 0U);
  const OccasionList split = *ExpandRepetitionTypeB({8, 4}, 3, 0, kNothingBlocked);
  EXPECT_EQ(SecondHopOccasions(Hopping::kInterRepetition, slot, split), 0b0110U);
  EXPECT_EQ(SecondHopOccasions(Hopping::kInterSlot, slot, split), 0b0011U);
}

TEST(DmrsBundling, NominalWindowsDependOnSlotCounting) {
  // Slots 0, 1, 5, 6, 10 and 11. Windows of three start in 0, 3, 6 and 9, or in 0, 5 and 10.
  const OccasionList list =
      ExpandRepetitionTypeA({0, 14}, 12, 0, [](int n) { return n % 5 < 2 ? 0 : 1; });
  EXPECT_EQ(NominalWindowStarts({3, false}, list), 0b011101U);
  EXPECT_EQ(NominalWindowStarts({3, true}, list), 0b010101U);
  EXPECT_EQ(PhaseContinuingOccasions({3, false}, list, Hopping::kNone, 0), 0b100010U);
  EXPECT_EQ(PhaseContinuingOccasions({32, true}, list, Hopping::kNone, 0), 0b101010U);
}

TEST(DmrsBundling, AGapOrAHopEndsTheActualWindow) {
  const auto slots = [](SymbolInterval symbols) {
    return ExpandRepetitionTypeA(symbols, 8, 0, kNothingBlocked);
  };
  EXPECT_EQ(PhaseContinuingOccasions({4}, slots({0, 14}), Hopping::kNone, 0), 0b11101110U);
  EXPECT_EQ(PhaseContinuingOccasions({4}, slots({0, 14}), Hopping::kInterSlot, 0b00011110),
            0b11001100U);
  EXPECT_EQ(PhaseContinuingOccasions({4}, slots({0, 14}), Hopping::kIntraSlot, 0), 0U);
  EXPECT_EQ(PhaseContinuingOccasions({4}, slots({0, 12}), Hopping::kNone, 0), 0U);
  EXPECT_EQ(PhaseContinuingOccasions({8, false, CyclicPrefix::kExtended}, slots({0, 12}),
                                     Hopping::kNone, 0),
            0xfeU);
  // 8+4, 12+2, then 0+2 and, after an invalid symbol, 3+3.
  const OccasionList split = *ExpandRepetitionTypeB({8, 4}, 3, 0, [](int) { return 0b100; });
  EXPECT_EQ(PhaseContinuingOccasions({2}, split, Hopping::kNone, 0), 0b0110U);
}

}  // namespace
}  // namespace nrsched::phy
