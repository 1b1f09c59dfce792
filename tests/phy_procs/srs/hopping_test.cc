#include <algorithm>
#include <bit>
#include <map>
#include <random>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/srs/gold_sequence.h"
#include "phy_procs/srs/srs.h"
#include "phy_procs/tables/srs_bandwidths.h"

namespace nrsched::phy {
namespace {

// TS 38.211 5.2.1, step by step.
std::vector<uint8_t> GoldOctets(uint32_t c_init, int octets) {
  std::vector<uint8_t> c(octets);
  uint32_t x1 = 1;
  uint32_t x2 = c_init;
  for (int n = -1600; n < 8 * octets; ++n) {
    if (n >= 0) c[n / 8] |= ((x1 ^ x2) & 1) << n % 8;
    x1 = x1 >> 1 | ((x1 >> 3 ^ x1) & 1) << 30;
    x2 = x2 >> 1 | ((x2 >> 3 ^ x2 >> 2 ^ x2 >> 1 ^ x2) & 1) << 30;
  }
  return c;
}

TEST(GoldSequence, JumpsToAnyOctet) {
  const std::vector<uint8_t> c = GoldOctets(1023, 128 * 640 * 14 + 3);
  for (int n = std::ssize(c) - 4; n >= 0; n -= 1 + n / 300) {
    ASSERT_EQ(GoldSequenceAt(1023, n),
              c[n] | c[n + 1] << 8 | c[n + 2] << 16 | uint32_t{c[n + 3]} << 24)
        << n;
  }
}

// The formulas of 6.4.1.4.3 as they stand.
PrbInterval PrbsByFormula(const SrsResource& r, int slot, int l) {
  const SrsBandwidthEntry& row = kSrsBandwidths[r.c_srs];
  const int sr = (r.ports8_tdm ? 2 : 1) * r.repetition;
  const int n = (r.period > 0 ? (slot - r.offset) / r.period * (r.symbols / sr) : 0) + l / sr;
  const auto product = [&](int to) {
    int value = 1;
    for (int b = r.b_hop; b <= to; ++b) value *= b == r.b_hop ? 1 : row.n[b];
    return value;
  };
  int start = r.freq_domain_shift;
  for (int b = 0; b <= r.b_srs; ++b) {
    const int even =
        row.n[b] / 2 * (n % product(b) / product(b - 1)) + n % product(b) / (2 * product(b - 1));
    const int f = b <= r.b_hop ? 0 : row.n[b] % 2 == 0 ? even : row.n[b] / 2 * (n / product(b - 1));
    start += row.m_srs[b] * ((f + 4 * r.freq_domain_position / row.m_srs[b]) % row.n[b]);
  }
  const int p = r.freq_scaling_factor;
  const int round = r.start_rb_hopping ? n / product(r.b_srs) % p : 0;
  const int k_hop = p == 4 ? std::array{0, 2, 1, 3}[round] : round;
  return PrbInterval::Of(start + row.m_srs[r.b_srs] * ((r.start_rb_index + k_hop) % p) / p,
                         row.m_srs[r.b_srs] / p);
}

class SrsDraw {
 public:
  int Below(int n) { return static_cast<int>(random_() % n); }

  // With `rows` of the bandwidth table to choose from.
  SrsResource Resource(int rows, bool code_hopping) {
    SrsResource r = {.ports = 1 << Below(4), .comb_size = 2 << Below(3), .symbols = 1 << Below(3)};
    r.comb_offset = Below(r.comb_size);
    r.cyclic_shift = Below(NumSrsCyclicShifts(r.comb_size));
    r.start_position = r.symbols - 1 + Below(2);
    r.c_srs = Below(rows);
    r.b_srs = Below(4);
    r.b_hop = Below(2) * Below(4);
    r.freq_domain_position = Below(68);
    r.freq_domain_shift = Below(4) == 0 ? Below(4) : 0;
    r.ports8_tdm = r.ports == 8 && r.symbols > 1 && Below(2) == 0;
    r.repetition = std::min(1 << Below(3), r.symbols / (r.ports8_tdm ? 2 : 1));
    r.freq_scaling_factor = 1 << Below(2) * Below(3);
    r.start_rb_index = Below(r.freq_scaling_factor);
    r.start_rb_hopping = Below(2) == 0;
    r.period = std::array{0, 1, 2, 4}[Below(4)];
    r.offset = Below(std::max(r.period, 1));
    if (!code_hopping || r.ports8_tdm) return r;
    const auto hopping = [&](bool comb) {
      return SrsHopping{true, static_cast<uint16_t>(Below(2)),
                        static_cast<uint16_t>(r.comb_size > 2 ? 0b1010 * Below(2) : 0),
                        comb && Below(2) == 0};
    };
    if (Below(2) == 0) r.comb_offset_hopping = hopping(true);
    if (Below(2) == 0) r.cyclic_shift_hopping = hopping(false);
    return r;
  }

 private:
  std::mt19937 random_{1};
};

TEST(ExpandSrs, FollowsTheFormulasInEachSymbol) {
  const std::vector<uint8_t> c[] = {GoldOctets(0, 128 * 20 * 14), GoldOctets(1, 128 * 20 * 14)};
  SrsDraw draw;
  for (int trial = 0; trial < 3000; ++trial) {
    const SrsResource r = draw.Resource(64, true);
    const Slot slot = Slot::FromCount(1, r.offset + 4 * draw.Below(5120));
    const SymbolInterval symbols = SrsSymbols(r);
    const auto hop = [&](SrsHopping hopping, int values, int l) {
      if (!hopping.enabled) return 0;
      const int octet =
          c[hopping.id][(slot.sfn() % 128 * 20 + slot.index()) * 14 + symbols.start + l];
      return hopping.subset == 0 ? octet % values : 1 + 2 * (octet % 2);
    };
    const int shifts = NumSrsCyclicShifts(r.comb_size);
    const SymbolMask dropped = 1 << (6 + draw.Below(8));
    SymbolMask sent = 0;
    SrsRun last;
    for (const SrsRun& run : ExpandSrs(r, slot, dropped)) {
      EXPECT_TRUE(last.symbols.end() < run.symbols.start || last.prbs != run.prbs ||
                  last.comb_offset != run.comb_offset || last.cyclic_shift != run.cyclic_shift);
      last = run;
      sent |= run.symbols.mask();
      ASSERT_TRUE(PrbSet(run.prbs).Without(PrbSet(SrsPrbs(r))).empty());
      for (int l = run.symbols.start - symbols.start; l < run.symbols.end() - symbols.start; ++l) {
        const SrsHopping combs = r.comb_offset_hopping;
        const int f_coh =
            hop(combs, r.comb_size, combs.per_repetition ? l / r.repetition * r.repetition : l);
        ASSERT_EQ(run.prbs, PrbsByFormula(r, slot.count(), l)) << trial;
        ASSERT_EQ(run.comb_offset, (r.comb_offset + f_coh) % r.comb_size) << trial;
        ASSERT_EQ(run.cyclic_shift,
                  (r.cyclic_shift + hop(r.cyclic_shift_hopping, shifts, l)) % shifts)
            << trial;
      }
      EXPECT_EQ(std::popcount(run.port_mask), r.ports8_tdm ? 4 : r.ports);
      EXPECT_EQ(run.port_mask >> (run.comb_offset * shifts + run.cyclic_shift) & 1, 1U);
    }
    ASSERT_EQ(sent, symbols.mask() & ~dropped);
  }
}

TEST(ExpandSrs, SoundsItsBandOnceInEachRound) {
  for (int c_srs = 0; c_srs < 64; ++c_srs) {
    const SrsResource r = {.c_srs = c_srs,
                           .b_srs = 1 + c_srs % 3,
                           .freq_domain_position = 7,
                           .b_hop = c_srs % 2,
                           .freq_scaling_factor = 2,
                           .start_rb_hopping = true,
                           .period = 1};
    PrbSet sounded;
    for (int n = 0; n < SrsHops(r); ++n) {
      const PrbSet prbs(ExpandSrs(r, Slot::FromCount(0, n)).begin()->prbs);
      ASSERT_FALSE(sounded.Intersects(prbs));
      sounded |= prbs;
    }
    EXPECT_EQ(sounded, PrbSet(SrsPrbs(r)));
  }
}

bool SeenToCollide(const SrsResource& a, const SrsResource& b, int slots) {
  const auto occurs = [](const SrsResource& r, int n) {
    return r.period == 0 || n % r.period == r.offset;
  };
  for (int n = 0; n < slots; ++n) {
    if (!occurs(a, n) || !occurs(b, n)) continue;
    const SrsRuns of_b = ExpandSrs(b, Slot::FromCount(0, n));
    for (const SrsRun& run : ExpandSrs(a, Slot::FromCount(0, n))) {
      for (const SrsRun& other : of_b) {
        if (SrsCollide(run, other)) return true;
      }
    }
  }
  return false;
}

TEST(SrsCollide, OfResourcesCoversEverySlot) {
  SrsDraw draw;
  std::map<bool, int> outcomes;
  for (int trial = 0; trial < 1000; ++trial) {
    const bool code_hopping = trial % 2 == 0;
    const SrsResource a = draw.Resource(5, code_hopping);
    SrsResource b = draw.Resource(5, code_hopping);
    if (trial % 4 < 2) {
      const SrsResource other = b;
      b = a;
      b.comb_offset = draw.Below(a.comb_size);
      b.cyclic_shift = draw.Below(6);
      b.start_position += draw.Below(2);
      if (draw.Below(2) == 0) b.freq_domain_position = other.freq_domain_position;
    }
    const bool collide = SrsCollide(a, b);
    ++outcomes[collide];
    EXPECT_EQ(SrsCollide(b, a), collide);
    if (!collide || !code_hopping) {
      ASSERT_EQ(SeenToCollide(a, b, 4 * 48), collide) << trial;
    }
  }
  EXPECT_GT(std::min(outcomes[false], outcomes[true]), 150);
}

TEST(SrsCollide, NotIfTheyHopAlikeOrOnDisjointSubsets) {
  const SrsResource a = {.comb_size = 4, .comb_offset_hopping = {true, 7, 0b0101}};
  SrsResource b = a;
  b.comb_offset = 2;
  EXPECT_FALSE(SrsCollide(a, b));
  b.comb_offset_hopping.id = 8;
  EXPECT_TRUE(SrsCollide(a, b));
  b.comb_offset = 1;
  EXPECT_FALSE(SrsCollide(a, b));
}

}  // namespace
}  // namespace nrsched::phy
