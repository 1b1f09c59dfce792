// PRACH occasions, their validity and their association with SS/PBCH blocks.

#include <bit>
#include <map>
#include <random>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/prach/association.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/types/slot.h"

namespace nrsched::phy {
namespace {

using enum PrachTable;
using Rows = std::vector<std::vector<int>>;

// t_id, s_id, first symbol and end of each occasion.
Rows Times(const PrachConfig& config, int sfn) {
  Rows rows;
  for (const PrachOccasion& o : PrachOccasionsOfFrame(config, sfn)) {
    rows.push_back({o.t_id, o.s_id, o.first_symbol, o.end_symbol});
  }
  return rows;
}

// The first configuration of a format that has one PRACH subframe, the last of every frame.
int IndexInSubframe9(PreambleFormat format, int starting_symbol, int prach_slots) {
  for (int index = 0; const PrachTableEntry* e = FindPrachEntry(kFr1Unpaired, index); ++index) {
    if (e->format == format && e->x == 1 && e->subframes == 1 << 9 &&
        e->starting_symbol == starting_symbol && e->prach_slots == prach_slots) {
      return index;
    }
  }
  ADD_FAILURE() << "no configuration of format " << static_cast<int>(format);
  return 0;
}

TEST(PrachOccasions, WorkedExamples) {
  // Format 0 in subframe 1 of frame 1 lasts 27,744 kappa: 12.6 symbols of 15 kHz, 25.3 of 30 kHz.
  EXPECT_EQ(Times({kFr1Paired, 0, 0, 0}, 1), (Rows{{1, 0, 154, 167}}));
  EXPECT_EQ(Times({kFr1Paired, 0, 0, 1}, 17), (Rows{{1, 0, 4788, 4814}}));
  EXPECT_EQ(Times({kFr1Paired, 0, 0, 1}, 0), Rows{});
  // B4 in one slot of subframe 9: the second at 30 kHz.
  const int b4 = IndexInSubframe9(PreambleFormat::kB4, 0, 1);
  EXPECT_EQ(Times({kFr1Unpaired, b4, 1, 1}, 0), (Rows{{19, 0, 266, 278}}));
  EXPECT_EQ(Times({kFr1Unpaired, b4, 1, 0}, 0), (Rows{{19, 0, 133, 139}}));
  EXPECT_EQ(Times({kFr1Unpaired, b4, 0, 1}, 0), (Rows{{9, 0, 252, 276}}));
  // FR2 index 124: B4 from symbol 2 in both halves of the 60 kHz slots 19 and 39.
  EXPECT_EQ(Times({kFr2, 124, 3, 3}, 0),
            (Rows{{38, 2, 534, 546}, {39, 2, 548, 560}, {78, 2, 1094, 1106}, {79, 2, 1108, 1120}}));
  // FR2 index 255: A3/B3, twice a slot.
  const auto pair = PrachOccasionsOfFrame({kFr2, 255, 3, 3}, 0);
  EXPECT_EQ(pair.at(0).format, PreambleFormat::kA3);
  EXPECT_EQ(pair.at(1).format, PreambleFormat::kB3);
  EXPECT_EQ(PrachPrbs({kFr1Unpaired, b4, 1, 0, 5, 2}, 1), PrbInterval::Of(29, 24));
  EXPECT_EQ(PrachPrbs({kFr1Paired, 0, 0, 1, 5, 4}, 0, 4), PrbInterval::Of(5, 12));
}

TEST(PrachOccasions, RefusesWhatCannotBe) {
  EXPECT_TRUE(IsValidPrachConfig({kFr1Paired, 0, 0, 0, 1, 4}, 25));
  for (const PrachConfig& config : std::vector<PrachConfig>{{kFr1Paired, 0, 0, 0, 2, 4},
                                                            {kFr1Paired, 0, 0, 0, -1},
                                                            {kFr1Paired, 0, 0, 0, 0, 3},
                                                            {kFr1Paired, 256},
                                                            {kFr1Paired, 0, 1, 1},
                                                            {kFr1Paired, 0, 0, 3},
                                                            {kFr1Paired, 0, 0, 99},
                                                            {kFr1Paired, 255, 2, 2},
                                                            {kFr2, 0, 1, 2},
                                                            {kFr2, 0, 2, 1}}) {
    EXPECT_FALSE(IsValidPrachConfig(config, 25)) << config.index << " " << config.numerology;
  }
}

TEST(PrachOccasions, AreInOrderAndHaveTheirOwnRntis) {
  int checked = 0;
  for (const PrachTable table : {kFr1Paired, kFr1Unpaired, kFr2}) {
    for (int index = 0; const PrachTableEntry* entry = FindPrachEntry(table, index); ++index) {
      const int mu = table == kFr2 ? 3 : 1;
      const PrachConfig config{table, index, IsLongPreamble(entry->format) ? 0 : mu, mu};
      ASSERT_TRUE(IsValidPrachConfig(config, 24)) << index;
      const auto occasions = PrachOccasionsOfFrame(config, std::countr_zero(entry->y));
      const int per_subframe =
          IsLongPreamble(entry->format) ? 1 : entry->prach_slots * entry->occasions_per_slot;
      ASSERT_EQ(std::ssize(occasions), std::popcount(entry->subframes) * per_subframe) << index;
      std::set<Rnti> rntis;
      int end = 0;
      for (const PrachOccasion& occasion : occasions) {
        ASSERT_TRUE(occasion.first_symbol >= end && occasion.s_id + entry->duration <= 14) << index;
        ASSERT_TRUE(rntis.insert(RaRnti(occasion, 0)).second) << index;
        end = occasion.end_symbol;
      }
      ++checked;
    }
  }
  EXPECT_EQ(checked, 775);
}

// Which of the occasions of slot 19, at 30 kHz, are valid.
std::vector<int> ValidInLastSlot(int index, UnpairedSlot before, UnpairedSlot slot) {
  const PrachConfig config{kFr1Unpaired, index, 1, 1};
  const std::vector<UnpairedSlot> slots = {before, slot};
  std::vector<int> starts;
  for (const PrachOccasion& occasion : PrachOccasionsOfFrame(config, 3)) {
    if (occasion.t_id == 19 && IsValidPrachOccasion(config, occasion, slots))
      starts.push_back(occasion.s_id);
  }
  return starts;
}

TEST(PrachValidity, WorkedExamples) {
  using Starts = std::vector<int>;
  const int a1 = IndexInSubframe9(PreambleFormat::kA1, 0, 2);
  const int b4 = IndexInSubframe9(PreambleFormat::kB4, 0, 1);
  const UnpairedSlot downlink{{kAllSymbols, 0}};
  const UnpairedSlot uplink{{0, kAllSymbols}};
  EXPECT_EQ(ValidInLastSlot(a1, downlink, uplink), (Starts{0, 2, 4, 6, 8, 10}));
  EXPECT_EQ(ValidInLastSlot(a1, uplink, downlink), Starts{});
  // Flexible symbols need a gap of two after downlink, except with B4.
  EXPECT_EQ(ValidInLastSlot(a1, downlink, {}), (Starts{2, 4, 6, 8, 10}));
  EXPECT_EQ(ValidInLastSlot(b4, downlink, {}), Starts{0});
  EXPECT_EQ(ValidInLastSlot(a1, downlink, {{0b1111, 0}}), (Starts{6, 8, 10}));
  EXPECT_EQ(ValidInLastSlot(a1, downlink, {{0b11111, 0}}), (Starts{8, 10}));
  // They are neither before a block of the slot, nor within the gap after it.
  EXPECT_EQ(ValidInLastSlot(a1, {}, {{}, 0b111100}), (Starts{8, 10}));
  EXPECT_EQ(ValidInLastSlot(a1, {}, {{}, 0b1111 << 8}), Starts{});
  EXPECT_EQ(ValidInLastSlot(a1, {{}, 0b1111 << 8}, {}), (Starts{0, 2, 4, 6, 8, 10}));
}

TEST(PrachValidity, ALongPreambleNeedsAllItsSlots) {
  const PrachConfig config{kFr1Unpaired, 0, 0, 1};
  const UnpairedSlot d{{kAllSymbols, 0}};
  const UnpairedSlot u{{0, kAllSymbols}};
  EXPECT_TRUE(MakePrachPlan(config, {}, 1, std::vector{d, d, d, u, u}));
  EXPECT_FALSE(MakePrachPlan(config, {}, 1, std::vector{d, d, d, d, u}));
  EXPECT_FALSE(MakePrachPlan(config, {}, 1, std::vector{d, d, d, u, d}));
}

// The block of each occasion and share of its preambles in a slot, or -1.
std::vector<int> Blocks(const PrachPlan& plan, int slot) {
  std::vector<int> blocks;
  const int share = plan.preambles.total / plan.preambles.ssbs_per_occasion;
  for (const MappedOccasion& occasion : PrachOccasionsStartingIn(plan, slot)) {
    for (int f_id = 0; f_id < plan.config.fdm; ++f_id) {
      for (int preamble = 0; preamble < plan.preambles.total; preamble += share) {
        const auto owner = OwnerOfPreamble(plan, occasion, f_id, preamble);
        blocks.push_back(owner ? owner->ssb_index : -1);
      }
    }
  }
  return blocks;
}

TEST(PrachAssociation, EachBlockHasItsPartitionForMsg3Repetition) {
  PreambleConfig preambles = {2, 1, 64, 16, 4, 22, 10};
  const PrachPlan plan = MakePrachPlan({kFr1Paired, 24}, preambles, 0b11, {}).value();
  for (int preamble = 0; preamble < 64; ++preamble) {
    const PreambleOwner owner = OwnerOfPreamble(plan, plan.occasions[0], 0, preamble).value();
    EXPECT_EQ(owner.use == PreambleUse::kMsg3Repetition,
              (preamble >= 22 && preamble < 32) || preamble >= 54);
  }
  for (const int start : {19, 23}) {
    preambles.msg3_repetition_start = start;
    EXPECT_FALSE(IsValidPreambleConfig(preambles));
  }
}

TEST(PrachAssociation, WorkedExamples) {
  using Ssbs = std::vector<int>;
  // Index 24 has subframes 3, 6 and 9 of every frame. Four blocks need two frames, and the last
  // two of those six occasions stay unused.
  const PrachPlan four = MakePrachPlan({kFr1Paired, 24}, {}, 0b10110010, {}).value();
  for (const auto& [slot, blocks] : std::map<int, Ssbs>{{3, {1}},
                                                        {4, {}},
                                                        {6, {4}},
                                                        {9, {5}},
                                                        {13, {7}},
                                                        {16, {}},
                                                        {19, {}},
                                                        {23, {1}},
                                                        {10233, {7}}}) {
    EXPECT_EQ(Blocks(four, slot), blocks) << slot;
    EXPECT_EQ(PrachSymbols(four, slot), blocks.empty() ? 0 : 0x1fff) << slot;
  }
  // Each block takes two occasions, in order of frequency.
  const PrachPlan halves = MakePrachPlan({kFr1Paired, 24, 0, 0, 0, 4}, {1, 2}, 0b11111, {}).value();
  EXPECT_EQ(Blocks(halves, 6), (Ssbs{2, 2, 3, 3}));
  EXPECT_EQ(Blocks(halves, 9), (Ssbs{4, 4, -1, -1}));
  // Four blocks share 48 preambles: 12 each, of which 5 are for 4-step and 3 for 2-step access.
  const PrachPlan shared = MakePrachPlan({kFr1Paired, 24}, {4, 1, 48, 5, 3}, 0b11111, {}).value();
  EXPECT_EQ(Blocks(shared, 6), (Ssbs{4, 0, 1, 2}));
  EXPECT_EQ(Blocks(shared, 9), (Ssbs{3, 4, -1, -1}));
  const MappedOccasion& first = PrachOccasionsStartingIn(shared, 3)[0];
  using enum PreambleUse;
  for (const auto& [preamble, use] : std::map<int, PreambleUse>{{12, kContentionBased},
                                                                {16, kContentionBased},
                                                                {17, kSharedMsgA},
                                                                {19, kSharedMsgA},
                                                                {20, kOther},
                                                                {23, kOther}}) {
    EXPECT_TRUE(OwnerOfPreamble(shared, first, 0, preamble) == (PreambleOwner{1, 1, use}))
        << preamble;
  }
  EXPECT_FALSE(OwnerOfPreamble(shared, first, 0, 48) || OwnerOfPreamble(shared, first, 0, -1) ||
               OwnerOfPreamble(shared, first, 1, 0) || OwnerOfPreamble(shared, first, -1, 0));
}

TEST(PrachAssociation, AnInvalidOccasionLengthensItsPeriod) {
  // Frame 0 loses one of three occasions, so the first period is frames 0 and 1, with one cycle.
  std::vector<UnpairedSlot> slots(160);
  slots[3].ssb = 0b111100;
  const PrachPlan plan = MakePrachPlan({kFr1Paired, 24}, {}, 0b111, slots).value();
  for (const auto& [slot, blocks] : std::map<int, std::vector<int>>{
           {3, {}}, {6, {0}}, {13, {2}}, {16, {}}, {23, {0}}, {33, {0}}}) {
    EXPECT_EQ(Blocks(plan, slot), blocks) << slot;
  }
}

TEST(PrachAssociation, RefusesWhatCannotBe) {
  for (const PreambleConfig& preambles : std::vector<PreambleConfig>{{0},
                                                                     {3, 1, 63, 4},
                                                                     {32, 1, 64, 1},
                                                                     {2, 2, 64, 4},
                                                                     {1, 16},
                                                                     {1, 1, 65},
                                                                     {4, 1, 62, 4},
                                                                     {1, 1, 64, 6},
                                                                     {1, 1, 64, 0},
                                                                     {2, 1, 64, 36},
                                                                     {1, 1, 64, 60, 5},
                                                                     {1, 1, 64, 4, -1}}) {
    EXPECT_FALSE(IsValidPreambleConfig(preambles));
  }
  EXPECT_FALSE(MakePrachPlan({kFr1Paired, 24}, {}, 0, {}));
  EXPECT_FALSE(MakePrachPlan({kFr1Paired, 24}, {}, 1, std::vector<UnpairedSlot>(3)));
  // Index 0 has one occasion in 160 ms.
  EXPECT_TRUE(MakePrachPlan({kFr1Paired, 0}, {}, 1, {}));
  EXPECT_FALSE(MakePrachPlan({kFr1Paired, 0}, {}, 3, {}));
}

TEST(PrachAssociation, RandomCellsTreatEveryBlockAlike) {
  std::mt19937 random(8);
  const auto below = [&random](int n) { return static_cast<int>(random() % n); };
  int plans = 0;
  for (int round = 0; round < 300; ++round) {
    const auto table = static_cast<PrachTable>(below(3));
    const int low = table == kFr2 ? 2 : 0;
    PrachConfig config{table, below(256), low + below(2), low + below(2), 0, 1 << below(3)};
    if (IsLongPreamble(FindPrachEntry(table, config.index)->format)) config.preamble_numerology = 0;
    const int log_n = below(8) - 3;
    const PreambleConfig preambles{1 << std::max(log_n, 0), 1 << std::max(-log_n, 0), 64, 4};
    const uint64_t ssbs = 1 + below(255);
    const TddPattern pattern{10, below(5), below(14), below(4), below(14)};
    std::vector<UnpairedSlot> slots;
    for (int n = 0; n < 10 && table != kFr1Paired; ++n)
      slots.push_back({TddSlotFormat(pattern, {}, n)});
    const std::optional<PrachPlan> plan = MakePrachPlan(config, preambles, ssbs, slots);
    if (!plan) continue;
    ++plans;
    SCOPED_TRACE(round);
    std::vector<int> sequence;
    std::vector<SymbolMask> symbols(16 * SlotsPerFrame(config.numerology));
    for (int slot = 0; slot < std::ssize(symbols); ++slot) {
      for (const int block : Blocks(*plan, slot)) {
        if (block >= 0) sequence.push_back(block);
      }
      for (const MappedOccasion& occasion : PrachOccasionsStartingIn(*plan, slot)) {
        ASSERT_EQ(occasion.time.first_symbol / 14, slot);
        for (int n = occasion.time.first_symbol; n < occasion.time.end_symbol; ++n) {
          symbols[n / 14 % symbols.size()] |= 1 << n % 14;
        }
      }
    }
    for (int slot = 0; slot < std::ssize(symbols); ++slot) {
      const SymbolMask downlink = slots.empty() ? 0 : slots[slot % 10].format.downlink;
      ASSERT_TRUE(PrachSymbols(*plan, slot) == symbols[slot] && (symbols[slot] & downlink) == 0)
          << slot;
    }
    // Whole cycles, each in the order of the blocks.
    std::vector<int> cycles;
    while (cycles.empty() || cycles.size() < sequence.size()) {
      for (int block = 0; block < 8; ++block) {
        if ((ssbs >> block & 1) != 0)
          cycles.insert(cycles.end(), preambles.occasions_per_ssb, block);
      }
    }
    ASSERT_EQ(sequence, cycles);
  }
  EXPECT_GT(plans, 200);
}

TEST(PrachAssociation, MaskIndex) {
  const std::vector<int> allowed = {0xff, 1, 2, 4, 8, 16, 32, 64, 128, 0xaa, 0x55, 0, 0, 0, 0, 0};
  for (int mask = 0; mask < 16; ++mask) {
    for (int n = 0; n < 8; ++n)
      EXPECT_EQ(PrachMaskAllows(mask, n + 1), (allowed[mask] >> n & 1) != 0);
  }
  const PrachPlan plan = MakePrachPlan({kFr1Paired, 24, 0, 0, 0, 2}, {1, 4}, 1, {}).value();
  EXPECT_EQ(OwnerOfPreamble(plan, PrachOccasionsStartingIn(plan, 6)[0], 0, 0)->occasion_index, 3);
}

}  // namespace
}  // namespace nrsched::phy
