#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/uci/dai.h"
#include "phy_procs/uci/on_pusch.h"
#include "phy_procs/uci/pucch_resource.h"
#include "phy_procs/uci/pucch_selection.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using enum PucchFormat;

TEST(PucchSelection, SetByPayload) {
  const std::array<uint16_t, 3> sizes = {2, 12, 40};
  const std::vector<std::pair<int, int>> cases = {{1, 0},  {2, 0},  {3, 1},
                                                  {12, 1}, {13, 2}, {41, -1}};
  for (const auto& [bits, set] : cases) EXPECT_EQ(PucchResourceSetFor(bits, sizes), set);
}

TEST(PucchSelection, ResourceMatchesThePlainFormula) {
  EXPECT_EQ(PucchResourceIndex(5, 4, 40, 45), 4);
  for (int r = 8; r <= 32; ++r) {
    for (const int cces : {1, 4, 7, 45, 135}) {
      for (int pri = 0; pri < 8; ++pri) {
        for (int cce = 0; cce < cces; ++cce) {
          const int up = (r + 7) / 8;
          const int expected = pri < r % 8 ? cce * up / cces + pri * up
                                           : cce * (r / 8) / cces + pri * (r / 8) + r % 8;
          ASSERT_EQ(PucchResourceIndex(r, pri, cce, cces), expected);
        }
      }
    }
  }
}

TEST(PucchResource, Format0SharesByCyclicShift) {
  // How many UEs with a load fit one resource block.
  const auto users = [](PucchLoad load) {
    std::vector<PucchResource> taken;
    for (uint8_t shift = 0; shift < 12; ++shift) {
      const PucchResource next = {kFormat0, {12, 2}, {0, 1}, false, 0, shift};
      if (std::all_of(taken.begin(), taken.end(),
                      [&](const auto& other) { return AreOrthogonal(next, load, other, load); })) {
        taken.push_back(next);
      }
    }
    return taken.size();
  };
  EXPECT_EQ(users({0, true}), 12U);
  EXPECT_EQ(users({1, false}), 6U);
  EXPECT_EQ(users({1, true}), 3U);
  EXPECT_EQ(users({2, false}), 3U);
  EXPECT_EQ(users({2, true}), 1U);
  EXPECT_EQ(PucchCyclicShifts({.initial_cyclic_shift = 11}, {2, true}), 0b101101101101);
}

TEST(PucchResource, Format1SharesByShiftOrOcc) {
  const PucchResource base = {kFormat1, {0, 14}, {0, 1}, true, 51, 3, 1};
  const std::vector<std::pair<PucchResource, bool>> cases = {
      {base, false},
      {{kFormat1, {0, 14}, {0, 1}, true, 51, 4, 1}, true},
      {{kFormat1, {0, 14}, {0, 1}, true, 51, 3, 2}, true},
      {{kFormat1, {0, 14}, {51, 1}, true, 0, 3, 1}, true},   // The mirrored hops.
      {{kFormat1, {0, 14}, {1, 1}, true, 51, 3, 1}, false},  // The same second hop.
      {{kFormat1, {0, 14}, {0, 1}, false, 0, 3, 2}, false},  // OCCs of different lengths.
      {{kFormat2, {12, 2}, {50, 2}}, false},
      {{kFormat2, {5, 2}, {50, 2}}, true},
      {{kFormat2, {6, 2}, {50, 2}}, false}};
  for (const auto& [other, orthogonal] : cases) {
    EXPECT_EQ(AreOrthogonal(base, {}, other, {}), orthogonal);
    EXPECT_EQ(AreOrthogonal(other, {}, base, {}), orthogonal);
  }
  const PucchResource format2 = {kFormat2, {12, 2}, {4, 2}};
  EXPECT_FALSE(AreOrthogonal(format2, {}, format2, {}));
  EXPECT_EQ(NumFormat1Occs(14, false), 7);
  EXPECT_EQ(NumFormat1Occs(14, true), 3);
  EXPECT_EQ(NumFormat1Occs(7, true), 1);
}

TEST(Dai, Wraps) {
  EXPECT_EQ(DownlinkDai(1), 0);
  EXPECT_EQ(DownlinkDai(4), 3);
  EXPECT_EQ(DownlinkDai(5), 0);
  EXPECT_EQ(UplinkDai(0), 3);
  EXPECT_EQ(UplinkDai(6), 1);
}

TEST(UciOnPusch, MatchesReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("ulsch_uci_info.csv")) {
    SCOPED_TRACE(row.line());
    UciOnPuschConfig config;
    config.harq_ack_beta.fill(std::lround(1000 * row.Double("beta_ack")));
    config.csi_part1_beta.fill(std::lround(1000 * row.Double("beta_csi1")));
    config.csi_part2_beta.fill(std::lround(1000 * row.Double("beta_csi2")));
    config.scaling_x100 = std::lround(100 * row.Double("alpha"));
    SymbolMask dmrs = 0;
    const std::vector<int> dmrs_symbols = row.Ints("dmrs_symbols");
    for (const int symbol : dmrs_symbols) dmrs |= 1 << symbol;
    const UciSymbols symbols = UciSymbolsOf(
        {static_cast<uint8_t>(row.Int("start_symbol")), static_cast<uint8_t>(row.Int("n_symbols"))},
        dmrs);
    const int prbs = row.Int("n_prb");
    const UciBits bits = {row.Int("o_ack"), row.Int("o_csi1"), row.Int("o_csi2")};
    const bool has_data = row.Int("tbs_bits") > 0;
    const UciRes res =
        has_data
            ? UciResOnPusch(config, symbols, prbs, row.Int("n_cb") * row.Int("k"), bits)
            : UciResOnPuschWithoutData(config, symbols, prbs,
                                       std::lround(2 * row.Double("r_x1024")), row.Int("qm"), bits);
    EXPECT_EQ(res.harq_ack, row.Int("q_ack"));
    EXPECT_EQ(res.csi_part1, row.Int("q_csi1"));
    EXPECT_EQ(res.csi_part2, row.Int("q_csi2"));
    const int bits_per_re = row.Int("qm") * row.Int("layers");
    EXPECT_EQ(res.harq_ack_reserved * bits_per_re, row.Int("g_ack_rvd"));
    if (!has_data) continue;
    const int beside_dmrs =
        12 - row.Int("cdm_groups_without_data") * (row.Int("dmrs_type") == 1 ? 6 : 4);
    const int all = prbs * (12 * symbols.all + beside_dmrs * std::ssize(dmrs_symbols));
    EXPECT_EQ((all - res.taken_from_data) * bits_per_re, row.Int("g_ulsch"));
  }
}

TEST(UciOnPusch, PtrsIsNotAvailable) {
  // PT-RS on 5 subcarriers of symbols 0, 4, 6 and 8; symbol 2 has DM-RS instead.
  const UciSymbols symbols = UciSymbolsOf({0, 14}, 1 << 2 | 1 << 11, 0b101010101, 5);
  EXPECT_EQ(UciResOnPusch({}, symbols, 10, 710, {.harq_ack = 3}).harq_ack, 3 * 20 * 2);
  EXPECT_EQ(UciResOnPusch({}, symbols, 10, 710, {.harq_ack = 99}).harq_ack, 1200 - 15);
  const UciRes res = UciResOnPuschWithoutData({}, symbols, 10, 1024, 2, {3, 8, 40});
  EXPECT_EQ(res.csi_part2, 1440 - 20 - 3 * 20 - 50);
}

TEST(UciOnPusch, PayloadSelectsBetaAndCrc) {
  const UciOnPuschConfig config = {
      .harq_ack_beta = {1000, 2000, 4000}, .csi_part1_beta = {1250, 2500}, .scaling_x100 = 65};
  // 1,440 REs for 720 bits: two REs a bit. 1,200 of them follow the first DM-RS.
  const UciSymbols symbols = UciSymbolsOf({0, 14}, 1 << 2 | 1 << 11);
  const auto res = [&](UciBits bits) { return UciResOnPusch(config, symbols, 10, 720, bits); };
  EXPECT_EQ(res({2}).harq_ack, 2 * 2);
  EXPECT_EQ(res({2}).taken_from_data, 0);
  EXPECT_EQ(res({11}).taken_from_data, 11 * 2 * 2);
  EXPECT_EQ(res({12}).harq_ack, (12 + 6) * 4 * 2);
  EXPECT_EQ(res({20}).harq_ack, (20 + 11) * 4 * 2);
  EXPECT_EQ(res({0, 11}).csi_part1, 28);
  EXPECT_EQ(res({0, 12}).csi_part1, (12 + 6) * 5);
  EXPECT_EQ(res({200, 40}).harq_ack, 780);
  EXPECT_EQ(res({200, 40}).csi_part1, 936 - 780);
}

// The formulas of TS 38.212 6.3.2.4.1 by hand, with 10 HARQ-ACK bits and 8 of CSI part 1.
TEST(UciOnPusch, ABlockOverSeveralSlotsCountsItsBitsPerSlot) {
  const UciOnPuschConfig config = {.harq_ack_beta = {2000, 2000, 2000},
                                   .csi_part1_beta = {5000, 5000}};
  // 20 * 288 / (1000 / 4) = 23.04, and twice that.
  const UciRes res = UciResOnPusch(config, {12, 10}, 2, 1000, {10, 8}, 4);
  EXPECT_EQ(res.harq_ack, 24);
  EXPECT_EQ(res.csi_part1, 47);
}

TEST(UciOnPusch, AnActualRepetitionHasTheNominalRateAndItsOwnLimit) {
  UciOnPuschConfig config = {.harq_ack_beta = {2000, 2000, 2000}, .csi_part1_beta = {5000, 5000}};
  // 20 * 144 / 200 = 14.4, and twice that; one symbol has 24 REs.
  UciRes res = UciResOnActualRepetition(config, {6, 6}, {3, 3}, 2, 200, {10, 8});
  EXPECT_TRUE(res.harq_ack == 15 && res.csi_part1 == 29);
  res = UciResOnActualRepetition(config, {6, 6}, {1, 1}, 2, 200, {10, 8});
  EXPECT_TRUE(res.harq_ack == 15 && res.csi_part1 == 9 && res.taken_from_data == 24);
  // Alpha scales only the nominal REs.
  config.scaling_x100 = 50;
  EXPECT_EQ(UciResOnActualRepetition(config, {6, 6}, {5, 5}, 2, 10, {10}).harq_ack, 72);
  EXPECT_EQ(UciResOnActualRepetition(config, {6, 6}, {2, 2}, 2, 10, {10}).harq_ack, 48);
}

}  // namespace
}  // namespace nrsched::phy
