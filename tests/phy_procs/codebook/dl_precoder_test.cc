#include "phy_procs/codebook/dl_precoder.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <functional>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "phy_procs/codebook/dl_codebook.h"
#include "tests/phy_procs/codebook/plain_dl_codebook.h"
#include "tests/support/reference.h"

namespace nrsched::phy::plain_dl {
namespace {

using Weights = std::array<std::complex<float>, kMaxDlPrecoderSize>;

std::string NameOf(const DlCodebook& c) {
  return testing::PrintToString(std::vector<int>{static_cast<int>(c.type), c.ports, c.n1, c.n2,
                                                 c.mode, c.beams, c.psk, c.sampling_size});
}

// The square of the largest difference between `w` and `scale` times the columns.
double SquaredError(const std::complex<float>* w, const std::vector<Column>& columns,
                    double scale) {
  double worst = 0;
  for (size_t layer = 0; layer < columns.size(); ++layer) {
    for (size_t port = 0; port < columns[layer].size(); ++port) {
      const Number ours = w[port * columns.size() + layer];
      worst = std::max(worst, std::norm(ours - scale * columns[layer][port]));
    }
  }
  return worst;
}

// The same between W^H W and I / layers, or their diagonals.
double SquaredGramError(const std::complex<float>* w, int ports, int layers, bool orthogonal) {
  double worst = 0;
  for (int i = 0; i < layers; ++i) {
    for (int j = i; j < (orthogonal ? layers : i + 1); ++j) {
      Number sum = i == j ? -1.0 / layers : 0;
      for (int p = 0; p < ports; ++p) sum += std::conj(w[p * layers + i]) * w[p * layers + j];
      worst = std::max(worst, std::norm(sum));
    }
  }
  return worst;
}

void ExpectEveryPrecoder(const std::vector<DlCodebook>& codebooks, int highest_rank) {
  std::mt19937 random(1);
  for (DlCodebook codebook : codebooks) {
    SCOPED_TRACE(NameOf(codebook));
    ASSERT_TRUE(IsValidDlCodebook(codebook));
    ASSERT_EQ(MaxRank(codebook), std::min<int>(highest_rank, codebook.ports));
    std::string bitmap(SubsetRestrictionBits(codebook), '1');
    for (char& bit : bitmap) bit = random() % 5 == 0 ? '0' : '1';
    ASSERT_TRUE(SetSubsetRestriction(bitmap, codebook));
    const Codebook plain(codebook);
    for (int rank = 1; rank <= MaxRank(codebook); ++rank) {
      int entries = 0, wrong = 0;
      Weights w;
      plain.Visit(rank, [&](const Entry& e) {
        ++entries;
        const bool allowed = std::all_of(e.bits.begin(), e.bits.end(),
                                         [&](int bit) { return bitmap.rbegin()[bit] == '1'; });
        wrong += !BuildDlPrecoders(codebook, e.pmi, {&e.i2, 1}, w) ||
                 SquaredError(w.data(), e.columns, 1 / std::sqrt(rank * codebook.ports)) > 1e-13 ||
                 SquaredGramError(w.data(), codebook.ports, rank, true) > 1e-12 ||
                 IsAllowedPmi(codebook, e.pmi, {&e.i2, 1}) != allowed;
      });
      EXPECT_EQ(wrong, 0) << "rank " << rank;
      // So the codebook has no others.
      const PmiRanges r = PmiRangesOf(codebook, rank);
      EXPECT_EQ(entries, r.i11 * r.i12 * r.i13 * r.i14[0] * r.i14[1] * r.i14[2] * r.i2 *
                             r.i21_and_i22 * r.i21_and_i22);
    }
  }
}

TEST(DlPrecoder, EverySinglePanelOneIsAsPrinted) { ExpectEveryPrecoder(SinglePanels(), 8); }

TEST(DlPrecoder, EveryMultiPanelOneIsAsPrinted) { ExpectEveryPrecoder(MultiPanels(), 4); }

TEST(DlPrecoder, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("dl_type1_codebook.csv")) {
    const auto field = [&](const char* column, int absent = 0) {
      return static_cast<uint8_t>(row.IntOr(column, absent));
    };
    const DlCodebook codebook = {
        .ports = field("nrof_ports"), .n1 = field("n1", 1), .n2 = field("n2", 1)};
    const WidebandPmi pmi = {field("layers"), field("i_1_1"), field("i_1_2"), field("i_1_3")};
    const SubbandPmi i2 = {field("i_2", field("codebook_index"))};
    Weights w;
    ASSERT_TRUE(BuildDlPrecoders(codebook, pmi, {&i2, 1}, w)) << row.line();
    const Number entry = w[row.Int("row") * pmi.layers + row.Int("column")];
    EXPECT_LT(std::abs(entry - Number(row.Double("re"), row.Double("im"))), 2e-6) << row.line();
  }
}

TEST(DlPrecoder, EachSubbandGetsItsOwn) {
  std::mt19937 random(2);
  for (const DlCodebook& codebook : {Shaped(DlCodebookType::kSinglePanel, 1, {4, 2}, 2),
                                     Shaped(DlCodebookType::kMultiPanel, 2, {2, 2}, 2)}) {
    std::vector<Entry> entries;
    Codebook(codebook).Visit(1, [&](const Entry& e) {
      if (entries.size() < 16) entries.push_back(e);
    });
    std::vector<size_t> picks(kMaxCsiSubbands);
    std::vector<SubbandPmi> subbands;
    subbands.reserve(picks.size());
    for (size_t& pick : picks) subbands.push_back(entries[pick = random() % 16].i2);
    std::vector<std::complex<float>> w(picks.size() * 16);
    ASSERT_TRUE(BuildDlPrecoders(codebook, entries[0].pmi, subbands, w));
    for (size_t i = 0; i < picks.size(); ++i) {
      EXPECT_LT(SquaredError(&w[16 * i], entries[picks[i]].columns, 0.25), 1e-13);
    }
    w.pop_back();
    EXPECT_FALSE(BuildDlPrecoders(codebook, entries[0].pmi, subbands, w));
  }
}

int Choose(int x, int y) { return y == 0 ? 1 : x < y ? 0 : Choose(x - 1, y - 1) * x / y; }

// Draws `count` of `all` items, and returns their combinatorial index.
int DrawItems(int all, int count, std::mt19937& random, std::vector<int>& items) {
  items.resize(all);
  std::iota(items.begin(), items.end(), 0);
  while (std::ssize(items) > count) items.erase(items.begin() + random() % items.size());
  int index = 0;
  for (int i = 0; i < count; ++i) index += Choose(all - 1 - items[i], count - i);
  return index;
}

// Draws one layer's i_2 for the i_1 of `pmi`, and returns its column of Table 5.2.2.2.3-5.
Column DrawType2Layer(const DlCodebook& codebook, const std::vector<Column>& vectors,
                      const WidebandPmi& pmi, int layer, std::mt19937& random, SubbandPmi& i2) {
  const int beams = codebook.beams;
  const auto& k = pmi.amplitudes[layer];
  std::vector<int> order(2 * beams);
  std::iota(order.begin(), order.end(), 0);
  const auto strength = [&](int i) { return i == pmi.strongest[layer] ? 8 : k[i]; };
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return strength(a) > strength(b); });
  Column column(codebook.ports);
  for (int place = 0; place < 2 * beams && k[order[place]] > 0; ++place) {
    const int i = order[place];
    const bool fine = !codebook.subband_amplitude || place < (beams == 4 ? 6 : 4);
    const int psk = fine ? codebook.psk : 4;
    const bool half = place > 0 && codebook.subband_amplitude && fine && random() % 2 == 0;
    i2.phases[layer][i] = place == 0 ? 0 : random() % psk;
    i2.half_power[layer] |= half << i;
    const Number weight =
        std::sqrt(std::pow(0.5, 7 - k[i] + half)) * Turn(1.0 * i2.phases[layer][i] / psk);
    for (int e = 0; e < codebook.ports / 2; ++e) {
      column[i / beams * codebook.ports / 2 + e] += weight * vectors[i % beams][e];
    }
  }
  double power = 0;
  for (const Number x : column) power += std::norm(x);
  return Stack(column, {1 / std::sqrt(power)});
}

// A restriction of Type II, and the highest k^(1) that it leaves each v_l,m that it names.
std::string DrawType2Restriction(const DlCodebook& c, std::mt19937& random,
                                 std::map<Pair, int>& highest) {
  std::vector<int> groups = {0, 1, 2, 3};
  std::string bits = c.n2 > 1 ? std::bitset<11>(DrawItems(16, 4, random, groups)).to_string() : "";
  for (const int g : groups) {
    for (int x = c.n1 * c.n2 - 1; x >= 0; --x) {
      const unsigned value = random() % 3 == 0 ? random() % 4 : 3;
      bits += std::bitset<2>(value).to_string();
      highest[{c.n1 * (g % 4) + x % c.n1, c.n2 * (g / 4) + x / c.n1}] = value == 0 ? 0 : 4 + value;
    }
  }
  return bits;
}

TEST(DlPrecoder, Type2AndPortSelectionAreAsPrinted) {
  std::mt19937 random(3);
  int refused = 0;
  for (int n = 0; n < 13 * 400; ++n) {
    const bool selection = n % 4 == 0;
    DlCodebook c = Shaped(selection ? DlCodebookType::kPortSelection : DlCodebookType::kType2, 1,
                          SinglePanelShapes()[n % 13]);
    c.beams = c.ports == 4 ? 2 : 2 + random() % 3;
    c.psk = 4 << random() % 2;
    c.subband_amplitude = random() % 2 == 0;
    c.sampling_size = 1 + random() % c.beams;
    SCOPED_TRACE(n);
    WidebandPmi pmi = {.layers = static_cast<uint8_t>(1 + random() % 2)};
    std::vector<Column> vectors;
    std::vector<int> limits(c.beams, 7);
    if (selection) {
      const int choices = static_cast<int>(std::ceil(c.ports / (2.0 * c.sampling_size)));
      ASSERT_EQ(PmiRangesOf(c, 1).i11, choices);
      pmi.i11 = random() % choices;
      for (int i = 0; i < c.beams; ++i) {
        vectors.emplace_back(c.ports / 2)[(pmi.i11 * c.sampling_size + i) % (c.ports / 2)] = 1;
      }
    } else {
      std::map<Pair, int> highest;
      ASSERT_TRUE(SetSubsetRestriction(DrawType2Restriction(c, random, highest), c));
      const int o2 = c.n2 > 1 ? 4 : 1, q1 = random() % 4, q2 = random() % o2;
      std::vector<int> items;
      pmi.i11 = q1 * o2 + q2;
      pmi.i12 = DrawItems(c.n1 * c.n2, c.beams, random, items);
      for (int i = 0; i < c.beams; ++i) {
        const Pair m = {4 * (items[i] % c.n1) + q1, o2 * (items[i] / c.n1) + q2};
        vectors.push_back(Beam(c.n1, c.n2, m.first, m.second));
        if (highest.contains(m)) limits[i] = highest[m];
      }
    }
    bool allowed = true;
    std::array<SubbandPmi, 2> subbands;
    std::array<std::vector<Column>, 2> columns;
    for (int layer = 0; layer < pmi.layers; ++layer) {
      pmi.strongest[layer] = random() % (2 * c.beams);
      for (int i = 0; i < 2 * c.beams; ++i) {
        pmi.amplitudes[layer][i] = i == pmi.strongest[layer] ? 7 : random() % 8;
        allowed &= pmi.amplitudes[layer][i] <= limits[i % c.beams];
      }
      for (const int s : {0, 1}) {
        columns[s].push_back(DrawType2Layer(c, vectors, pmi, layer, random, subbands[s]));
      }
    }
    Weights w;
    ASSERT_TRUE(BuildDlPrecoders(c, pmi, subbands, w));
    for (const int s : {0, 1}) {
      const std::complex<float>* own = &w[s * c.ports * pmi.layers];
      ASSERT_LT(SquaredError(own, columns[s], 1 / std::sqrt(pmi.layers)), 1e-12);
      ASSERT_LT(SquaredGramError(own, c.ports, pmi.layers, false), 1e-12);
    }
    ASSERT_EQ(IsAllowedPmi(c, pmi, subbands), allowed);
    refused += !allowed;
  }
  EXPECT_GT(refused, 500);
}

TEST(DlCodebook, RefusesWhatTheClausesLack) {
  using enum DlCodebookType;
  for (const DlCodebook& c :
       std::vector<DlCodebook>{{kSinglePanel, 0},
                               {kSinglePanel, 3},
                               {kSinglePanel, 4},
                               {kSinglePanel, 2, 2, 1},
                               {kSinglePanel, 16, 2, 4},
                               {kSinglePanel, 8, 2, 1},
                               {kSinglePanel, 4, 2, 1, 3},
                               {kSinglePanel, 4, 2, 1, 1, 0xf0},
                               {kMultiPanel, 4, 2, 1},
                               {kMultiPanel, 16, 2, 1, 2},
                               {kMultiPanel, 8, 0, 0},
                               {kType2, 2},
                               {kType2, 4, 2, 1, 1, 3, 3},
                               {kType2, 8, 4, 1, 1, 4},
                               {kType2, 8, 4, 1, 1, 3, 2, 16},
                               {kPortSelection, 6},
                               {kPortSelection, 8, 1, 1, 1, 3, 2, 4, false, 3},
                               {kPortSelection, 8, 1, 1, 1, 3, 2, 4, false, 0}}) {
    Weights w;
    EXPECT_FALSE(IsValidDlCodebook(c)) << NameOf(c);
    EXPECT_FALSE(BuildDlPrecoders(c, {}, std::array<SubbandPmi, 1>{}, w));
  }
  // The lengths are those of TS 38.331.
  DlCodebook c = {kType2, 12, 3, 2};
  EXPECT_EQ(SubsetRestrictionBits({kSinglePanel, 24, 4, 3}), 192);
  EXPECT_EQ(SubsetRestrictionBits({kMultiPanel, 32, 4, 1}), 16);
  EXPECT_FALSE(SetSubsetRestriction(std::string(58, '0'), c));
  EXPECT_FALSE(SetSubsetRestriction(std::string(59, 'x'), c));
  EXPECT_FALSE(SetSubsetRestriction("11100011100" + std::string(48, '0'), c));  // 1820.
  EXPECT_TRUE(c == (DlCodebook{kType2, 12, 3, 2}));
  EXPECT_TRUE(SetSubsetRestriction("11100011011" + std::string(48, '0'), c));
}

TEST(DlCodebook, RefusesIndicesOutOfRange) {
  const auto expect_refused =
      [](const DlCodebook& c, const WidebandPmi& good,
         const std::vector<std::function<void(WidebandPmi&, SubbandPmi&)>>& edits) {
        Weights w{};
        for (const auto& edit : edits) {
          WidebandPmi pmi = good;
          SubbandPmi i2;
          ASSERT_TRUE(IsAllowedPmi(c, pmi, {&i2, 1}));
          edit(pmi, i2);
          EXPECT_FALSE(BuildDlPrecoders(c, pmi, {&i2, 1}, w)) << &edit - edits.data();
        }
        EXPECT_EQ(w, Weights{});
      };
  using I1 = WidebandPmi&;
  using I2 = SubbandPmi&;
  expect_refused(
      Shaped(DlCodebookType::kSinglePanel, 1, {2, 2}), {.layers = 3},
      {[](I1 p, I2) { p.layers = 0; }, [](I1 p, I2) { p.layers = 9; }, [](I1 p, I2) { p.i11 = 8; },
       [](I1 p, I2) { p.i12 = 8; }, [](I1 p, I2) { p.i13 = 3; }, [](I1 p, I2) { p.i14[0] = 1; },
       [](I1, I2 s) { s.i2 = 2; }, [](I1, I2 s) { s.i22 = 1; }});
  expect_refused(Shaped(DlCodebookType::kType2, 1, {4, 1}), {.amplitudes = {{{7, 3}}}},
                 {[](I1 p, I2) { p.i12 = 6; }, [](I1 p, I2) { p.strongest[0] = 200; },
                  [](I1 p, I2) { p.strongest[0] = 1; }, [](I1 p, I2) { p.amplitudes[0][1] = 8; },
                  [](I1 p, I2) { p.amplitudes[0][4] = 1; }, [](I1, I2 s) { s.phases[0][1] = 4; },
                  [](I1, I2 s) { s.phases[0][2] = 1; }, [](I1, I2 s) { s.half_power[0] = 2; }});
  EXPECT_FALSE(IsAllowedPmi({.ports = 2, .allowed_ranks = 1}, {.layers = 2}, {}));
}

}  // namespace
}  // namespace nrsched::phy::plain_dl
