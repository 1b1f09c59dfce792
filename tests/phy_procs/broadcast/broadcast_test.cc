// CORESET 0, search space 0, SI windows and paging.

#include <bit>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/broadcast/paging.h"
#include "phy_procs/broadcast/si_window.h"
#include "phy_procs/broadcast/type0_pdcch.h"
#include "phy_procs/tables/common_channels/type0_pdcch.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using Ints = std::vector<int>;

// By table number - 1, as the captions say.
constexpr Type0Config kCellOfTable[] = {{0, 0},       {0, 1}, {1, 0}, {1, 1}, {1, 0, true},
                                        {1, 1, true}, {3, 2}, {3, 3}, {4, 2}, {4, 3}};

Ints Flat(const std::optional<CoresetZeroShape>& shape) {
  return shape ? Ints{shape->multiplexing_pattern, shape->rbs, shape->symbols, shape->offset}
               : Ints{};
}

Ints Flat(const std::optional<Type0Occasion>& o) {
  return o ? Ints{o->period, o->offset, o->duration, o->symbols.start, o->symbols.length} : Ints{};
}

Ints Flat(const std::optional<PagingPdcch>& o) {
  return o ? Ints{o->slot.sfn(), o->slot.index(), o->symbols.start, o->symbols.length} : Ints{};
}

int NumerologyOf(unsigned khz) { return std::countr_zero(khz / 15); }

TEST(Type0Pdcch, MatchesReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  const auto rows = test::ReadReference("type0_pdcch.csv");
  EXPECT_EQ(rows.size(), 396);
  for (const test::ReferenceRow& row : rows) {
    SCOPED_TRACE(row.line());
    const Type0Config config{
        NumerologyOf(row.Int("ssb_scs_khz")),          NumerologyOf(row.Int("pdcch_scs_khz")),
        row.Text("min_channel_bandwidth_mhz") == "40", row.Int("k_ssb"),
        row.Int("control_resource_set_zero"),          row.IntOr("search_space_zero", 0)};
    const int symbols = row.Int("n_symb_coreset");
    EXPECT_EQ(CoresetZeroTable(config), row.Int("coreset_table"));
    EXPECT_EQ(Flat(CoresetZeroShapeOf(config)),
              (Ints{row.Int("multiplexing_pattern"), row.Int("n_rb_coreset"), symbols,
                    row.Int("offset_rb")}));
    if (row.Empty("n0")) continue;
    const int frame = row.Int("pdcch_scs_khz") / 15 * 10;
    EXPECT_EQ(Flat(Type0OccasionOf(config, row.Int("ssb_index"))),
              (Ints{2 * frame, row.Int("sfn_c_mod_2") * frame + row.Int("n0"), 2,
                    row.Int("first_symbol_index"), symbols}));
    const SearchSpaceZeroEntry& entry = row.Int("frequency_range") == 1
                                            ? kSearchSpaceZeroFr1.at(config.search_space_zero)
                                            : kSearchSpaceZeroFr2.at(config.search_space_zero);
    EXPECT_EQ(entry.o_x2, 2 * row.Double("o"));
    EXPECT_EQ(entry.m_x2, 2 * row.Double("m"));
    EXPECT_EQ(entry.m_x2 == 1 ? 2 : 1, row.Int("search_space_sets_per_slot"));
  }
}

TEST(Type0Pdcch, CoresetsMatchTheText) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  for (int table = 1; table <= 10; ++table) {
    Type0Config config = kCellOfTable[table - 1];
    for (const auto& row : test::SpecTable("38213", "13-" + std::to_string(table))) {
      config.control_resource_set_zero = std::stoi(row[0]);
      for (config.k_ssb = 0; config.k_ssb < 2; ++config.k_ssb) {
        const size_t line_break = config.k_ssb == 0 ? std::string::npos : row[4].find("<br>");
        const std::string offset =
            row[4].substr(line_break == std::string::npos ? 0 : line_break + 4);
        EXPECT_EQ(Flat(CoresetZeroShapeOf(config)),
                  (row[1] == "Reserved" ? Ints{}
                                        : Ints{std::stoi(row[1]), std::stoi(row[2]),
                                               std::stoi(row[3]), std::stoi(offset)}))
            << table << " " << row[0];
      }
    }
  }
}

TEST(Type0Pdcch, Pattern1MatchesTheText) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  for (const int mu : {1, 3}) {
    // Index 0 has two symbols in both tables.
    Type0Config config{mu, mu};
    for (const auto& row : test::SpecTable("38213", mu == 1 ? "13-11" : "13-12")) {
      config.search_space_zero = std::stoi(row[0]);
      for (int i = 0; i < (mu == 1 ? 8 : 64); ++i) {
        Ints expected;
        if (row[1] != "Reserved") {
          const double m = row[3] == "1/2" ? 0.5 : std::stod(row[3]);
          const int odd = row[4].find("{7,") != std::string::npos ? 7 : 2;
          const int first = row[4][0] == '{' ? i % 2 * odd : std::stoi(row[4]);
          const int slot = static_cast<int>(std::stod(row[1]) * (1 << mu) + i * m);
          expected = {20 << mu, slot % (20 << mu), 2, first, 2};
        }
        ASSERT_EQ(Flat(Type0OccasionOf(config, i)), expected) << row[0] << " " << i;
      }
    }
  }
}

// The first symbol of each block of case D or E of TS 38.213 4.1.
Ints Fr2SsbSymbols(int ssb_numerology) {
  const bool d = ssb_numerology == 3;
  Ints symbols;
  for (const int n : d ? Ints{0, 1, 2, 3, 5, 6, 7, 8, 10, 11, 12, 13, 15, 16, 17, 18}
                       : Ints{0, 1, 2, 3, 5, 6, 7, 8}) {
    for (const int first : d ? Ints{4, 8, 16, 20} : Ints{8, 12, 16, 20, 32, 36, 40, 44}) {
      symbols.push_back(first + (d ? 28 : 56) * n);
    }
  }
  return symbols;
}

TEST(Type0Pdcch, Patterns2And3FollowTheirBlocks) {
  const Ints d = Fr2SsbSymbols(3);
  const Ints e = Fr2SsbSymbols(4);
  for (int i = 0; i < 64; ++i) {
    // Tables 13-13, 13-14 and 13-15; the last puts the CORESET on the block's first symbols.
    EXPECT_EQ(Flat(Type0OccasionOf({3, 2, false, 0, 8, 0, 5}, i)),
              (Ints{20, d[i] / 28, 1, Ints{0, 1, 6, 7}[i % 4], 1}));
    const int first = Ints{0, 1, 2, 3, 12, 13, 0, 1}[i % 8];
    EXPECT_EQ(Flat(Type0OccasionOf({4, 3, false, 0, 4, 0, 40}, i)),
              (Ints{320, e[i] / 28 - first / 12, 1, first, 1}));
    EXPECT_EQ(Flat(Type0OccasionOf({3, 3, false, 0, 4}, i)),
              (Ints{160, d[i] / 14, 1, d[i] % 14, 2}));
  }
}

TEST(Type0Pdcch, PlacesTheCoresetBelowTheBlock) {
  EXPECT_EQ(CoresetZeroCrbs({0, 0, false, 0, 1}, 5).value(), PrbInterval::Of(3, 24));
  EXPECT_EQ(CoresetZeroCrbs({1, 1, false, 0, 10}, 40).value(), PrbInterval::Of(8, 48));
  EXPECT_EQ(CoresetZeroCrbs({3, 3, false, 1, 4}, 10).value(), PrbInterval::Of(26, 24));
  for (const int offset_to_point_a : {22, 41, -2, 2200}) {
    EXPECT_FALSE(CoresetZeroCrbs({1, 1, false, 0, 10}, offset_to_point_a));
  }
}

TEST(Type0Pdcch, RefusesWhatCannotBe) {
  for (const Type0Config& config : std::vector<Type0Config>{{2, 2},
                                                            {1, 2},
                                                            {3, 1},
                                                            {0, 0, true},
                                                            {0, 0, false, 24},
                                                            {3, 3, false, 12},
                                                            {0, 0, false, -1},
                                                            {0, 0, false, 0, 16},
                                                            {0, 0, false, 0, -1},
                                                            {0, 0, false, 0, 0, 16},
                                                            {0, 0, false, 0, 0, -1},
                                                            {3, 3, false, 0, 4, 1},
                                                            {0, 0, false, 0, 0, 0, 15},
                                                            {0, 0, false, 0, 0, 0, 0}}) {
    EXPECT_FALSE(Type0OccasionOf(config, 0));
  }
  EXPECT_FALSE(Type0OccasionOf({}, 8) || Type0OccasionOf({}, -1) || Type0OccasionOf({3, 3}, 64));
}

TEST(SiWindow, StartsWhereTheClauseSaysAndKnowsItsOverlaps) {
  std::mt19937 random(5);
  int overlapping = 0;
  for (int round = 0; round < 150; ++round) {
    const int mu = random() % 2;
    const int length = 5 << random() % 5;
    const auto draw = [&] {
      return SiWindow{length, 8 << random() % 3, 1 + static_cast<int>(random() % 4)};
    };
    const SiWindow a = draw();
    const SiWindow b = draw();
    if (!IsValidSiWindow(mu, a) || !IsValidSiWindow(mu, b)) continue;
    const int x = (a.position - 1) * length;
    int since_start = length;
    bool overlap = false;
    for (Slot slot(mu, 992, 0); slot != Slot(mu, 8, 0); slot = slot + 1, ++since_start) {
      if (slot.index() == x % (10 << mu) && slot.sfn() % a.period_frames == x / (10 << mu))
        since_start = 0;
      ASSERT_EQ(SlotInSiWindow(a, slot).value_or(-1), since_start < length ? since_start : -1);
      overlap |= SlotInSiWindow(a, slot) && SlotInSiWindow(b, slot);
    }
    ASSERT_EQ(SiWindowsOverlap(mu, a, b), overlap);
    overlapping += overlap ? 1 : 0;
  }
  EXPECT_GT(overlapping, 20);
  EXPECT_TRUE(IsValidSiWindow(0, {80, 8, 1}));
  for (const SiWindow& window : std::vector<SiWindow>{{80, 8, 2},
                                                      {160, 8, 1},
                                                      {15},
                                                      {0},
                                                      {2560, 512},
                                                      {5, 4},
                                                      {5, 24},
                                                      {5, 1024},
                                                      {5, 8, 0},
                                                      {5, 512, 257}}) {
    EXPECT_FALSE(IsValidSiWindow(0, window));
  }
}

TEST(Paging, FramesSolveTheClausesEquation) {
  std::mt19937 random(7);
  for (int round = 0; round < 500; ++round) {
    PagingConfig config{32 << random() % 4, 1 << random() % 5, 0, 1 << random() % 3};
    config.frame_offset = random() % config.frame_spacing;
    ASSERT_TRUE(IsValidPagingConfig(config));
    const int ue_id = PagingUeId(random());
    const int ue_cycle = 32 << random() % 4;
    const PagingOccasion got = PagingOccasionOf(config, ue_id, ue_cycle).value();
    const int t = std::min(ue_cycle, config.default_cycle);
    const int n = t / config.frame_spacing;
    ASSERT_EQ((Ints{got.cycle, (got.frame + config.frame_offset) % t, got.i_s}),
              (Ints{t, t / n * (ue_id % n), ue_id / n % config.ns}));
    ASSERT_TRUE(got.frame >= 0 && got.frame < t);
  }
  // N = 8: UE 158 has the seventh frame, 24 - 3, and floor(158 / 8) is odd.
  EXPECT_TRUE(PagingOccasionOf({32, 4, 3, 2}, PagingUeId(0xabcd'0000'049e)) ==
              (PagingOccasion{32, 21, 1}));
  EXPECT_FALSE(PagingOccasionOf({}, 1024) || PagingOccasionOf({}, -1) ||
               PagingOccasionOf({}, 0, 48));
  for (const PagingConfig& config : std::vector<PagingConfig>{
           {16}, {512}, {32, 3}, {32, 32}, {32, 2, 2}, {32, 2, -1}, {32, 1, 0, 3}}) {
    EXPECT_FALSE(IsValidPagingConfig(config));
  }
}

TEST(Paging, CountsTheMonitoringOccasionsOutsideUplink) {
  // DDDSU with uplink from symbol 8 of S, monitored at symbols 0 and 7: seven in five slots.
  const PagingSearchSpace tdd{1, 1, 0, 1, 0b10000001, 2, {5, 3, 6, 1, 6}};
  PagingConfig config{32, 1, 0, 4};
  EXPECT_EQ(Flat(PagingPdcchOf(config, tdd, 9, 0, 3, 1)), (Ints{9, 0, 7, 2}));
  EXPECT_EQ(Flat(PagingPdcchOf(config, tdd, 9, 2, 3, 0)), (Ints{9, 3, 0, 2}));
  EXPECT_EQ(Flat(PagingPdcchOf(config, tdd, 9, 2, 3, 1)), (Ints{9, 5, 0, 2}));
  config.first_monitoring_occasions = {0, 28, 40, 17919};
  EXPECT_EQ(Flat(PagingPdcchOf(config, tdd, 1023, 1, 3, 1)), (Ints{0, 0, 7, 2}));
  EXPECT_FALSE(PagingPdcchOf(config, tdd, 0, 3, 3, 0) || PagingPdcchOf(config, tdd, 0, 4, 3, 0) ||
               PagingPdcchOf(config, tdd, 0, 0, 3, 3));
  // Paired, in slots 5 and 6 of every 20 of 15 kHz: an odd frame has none of its own.
  EXPECT_EQ(Flat(PagingPdcchOf({}, {0, 20, 5, 2}, 3, 0, 4, 2)), (Ints{6, 5, 0, 1}));
}

TEST(Paging, InSearchSpaceZero) {
  // O = 7 and M = 1 at 15 kHz: the sweep starts in slot 7 of even frames.
  const Type0Config late{0, 0, false, 0, 0, 6};
  EXPECT_EQ(Flat(PagingPdcchInSearchSpaceZero({32, 2}, late, 4, 0, 1)), (Ints{4, 8, 0, 2}));
  EXPECT_EQ(Flat(PagingPdcchInSearchSpaceZero({32, 2}, late, 4, 0, 5)), (Ints{5, 2, 0, 2}));
  EXPECT_EQ(Flat(PagingPdcchInSearchSpaceZero({32, 2, 0, 2}, late, 4, 1, 0)), (Ints{4, 7, 0, 2}));
  EXPECT_FALSE(PagingPdcchInSearchSpaceZero({32, 2, 0, 2}, late, 4, 0, 0));
  EXPECT_FALSE(PagingPdcchInSearchSpaceZero({32, 2, 1}, late, 5, 0, 0));
  EXPECT_FALSE(SuitsSearchSpaceZero({32, 1}, late) || SuitsSearchSpaceZero({32, 2, 0, 4}, late));
  // Pattern 3, and the least T / N that TS 38.331 lists for each period of the blocks.
  Type0Config beside{3, 3, false, 0, 4, 0, 5};
  EXPECT_EQ(Flat(PagingPdcchInSearchSpaceZero({32, 1, 0, 2}, beside, 7, 1, 2)),
            (Ints{7, 41, 2, 2}));
  for (const auto& [period_ms, least] :
       std::map<int, int>{{5, 1}, {10, 1}, {20, 2}, {40, 4}, {80, 8}, {160, 16}}) {
    beside.ssb_period_ms = period_ms;
    for (int spacing = 1; spacing <= 16; spacing *= 2) {
      EXPECT_EQ(SuitsSearchSpaceZero({32, spacing}, beside), spacing >= least);
    }
  }
}

}  // namespace
}  // namespace nrsched::phy
