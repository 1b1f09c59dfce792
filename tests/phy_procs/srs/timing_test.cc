#include "phy_procs/srs/timing.h"

#include "gtest/gtest.h"
#include "phy_procs/srs/activation.h"

namespace nrsched::phy {
namespace {

// At 30 kHz, in a pattern DDDSU whose special slot ends with four uplink symbols.
std::optional<int> SlotOf(const AperiodicSrsSet& set, int slot, int indicator = 0,
                          int advance_us = 0) {
  return AperiodicSrsSlot(
      set, {Slot(1, 3, slot), 0, indicator, TcFromMicroseconds(advance_us)}, 9, [slot](int n) {
        return std::array<SymbolMask, 5>{0, 0, 0, 0x3c00, kAllSymbols}[(slot + n) % 5];
      });
}

TEST(AperiodicSrs, WithoutAvailableSlotsItIsInOneSlotOrNone) {
  // N2 is 12 symbols, so a PDCCH on symbol 0 leaves just symbol 13.
  AperiodicSrsSet set = {1 << 13, SrsPreparationTime(1, Capability::k1, false)};
  EXPECT_EQ(SlotOf(set, 3), 0);
  EXPECT_EQ(SlotOf(set, 3, 0, 5), std::nullopt);
  EXPECT_EQ(SlotOf(set, 2), std::nullopt);
  set.symbols = 3 << 12;
  EXPECT_EQ(SlotOf(set, 3), std::nullopt);
  set.slot_offset = 1;
  EXPECT_EQ(SlotOf(set, 3), 1);
  set.preparation = SrsPreparationTime(1, Capability::k1, true);
  EXPECT_EQ(set.preparation, ProcessingTime{2 * 26});
  EXPECT_EQ(SlotOf(set, 3), std::nullopt);
}

TEST(AperiodicSrs, CountsTheSlotsThatHaveItsSymbolsAndLeaveTime) {
  AperiodicSrsSet set = {
      1 << 13, SrsPreparationTime(1, Capability::k1, false), 0, true, {0, 1, 2, 7}};
  EXPECT_EQ(SlotOf(set, 0, 0), 3);
  EXPECT_EQ(SlotOf(set, 0, 2), 8);
  EXPECT_EQ(SlotOf(set, 0, 3), std::nullopt);
  EXPECT_EQ(SlotOf(set, 3, 1), 1);
  // Whether its own slot counts would depend on the timing advance.
  EXPECT_EQ(SlotOf(set, 3, 1, 5), std::nullopt);
  set.symbols = 1 << 12;
  EXPECT_EQ(SlotOf(set, 3, 1, 5), 5);
  set.symbols = 1 << 9 | 1 << 13;
  EXPECT_EQ(SlotOf(set, 0, 1), 9);
}

TEST(AntennaSwitching, GuardPeriods) {
  EXPECT_TRUE(KeepsSrsGuardPeriod(1, {13, 1}, {10, 2}));
  EXPECT_FALSE(KeepsSrsGuardPeriod(3, {13, 1}, {10, 2}));
  EXPECT_FALSE(KeepsSrsGuardPeriod(1, {10, 2}, {12, 1}));
  EXPECT_EQ(WithSrsGuardPeriods(1 << 9 | 1 << 12), 0x1e00);
  EXPECT_EQ(WithSrsGuardPeriods(0), 0);
}

TEST(ActivationCes, HaveTheOctetsOfTheirFigures) {
  EXPECT_EQ(SpSrsCe(true, 17, 2, 9, 4), (ActivationCe{6, 2, 0b1'10001'10'0000'1001}));
  EXPECT_EQ(SpSrsCe(false, 0, 1, 9, 4), (ActivationCe{2, 2, 0b0'00000'01'0000'1001}));
  EXPECT_EQ(SpCsiOnPucchCe(17, 1, 0b0110), (ActivationCe{2, 1, 0b0'10001'01'0000'0110}));
}

}  // namespace
}  // namespace nrsched::phy
