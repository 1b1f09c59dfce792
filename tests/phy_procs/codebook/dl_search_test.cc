#include "phy_procs/codebook/dl_search.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <limits>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "tests/phy_procs/codebook/plain_dl_codebook.h"
#include "tests/phy_procs/simd/targets.h"

namespace nrsched::phy::plain_dl {
namespace {

struct SearchCase {
  DlCodebook codebook;
  int rx_ports = 4;
  int subbands = 1;
  PmiFormat format = PmiFormat::kSubband;
  std::vector<std::complex<float>> h;
  std::vector<float> noise;

  // From integers, so that every machine draws the same.
  void Draw(std::mt19937& random, int snr_octaves) {
    const auto real = [&] {
      return static_cast<float>(static_cast<int>(random() % 513) - 256) / 256;
    };
    h.resize(subbands * rx_ports * codebook.ports);
    for (auto& x : h) x = {real(), real()};
    noise.resize(random() % 2 == 0 ? 1 : subbands);
    for (float& n : noise) n = std::ldexp(static_cast<float>(4 + random() % 4), -3 - snr_octaves);
  }

  // The workspace holds NaN, which nothing may read.
  DlSearchResult Search() const {
    static const auto workspace = std::make_unique<DlSearchWorkspace>();
    workspace->floats.fill(std::numeric_limits<float>::quiet_NaN());
    DlSearchResult result;
    EXPECT_TRUE(
        SearchDlCodebook(codebook, {rx_ports, subbands, h, noise}, format, *workspace, result));
    return result;
  }

  // The sum of log2(1 + SINR), by Gauss-Jordan inversion of I + W^H H^H H W / noise.
  double Capacity(const Entry& e, int subband) const {
    const int rank = e.pmi.layers;
    const double scale = 1.0 / (rank * codebook.ports * noise[noise.size() == 1 ? 0 : subband]);
    Number a[8][8] = {};
    for (int rx = 0; rx < rx_ports; ++rx) {
      Number y[8] = {};
      const std::complex<float>* row = &h[(subband * rx_ports + rx) * codebook.ports];
      for (int i = 0; i < rank; ++i) {
        for (int p = 0; p < codebook.ports; ++p) y[i] += Number(row[p]) * e.columns[i][p];
      }
      for (int i = 0; i < rank * rank; ++i)
        a[i / rank][i % rank] += scale * std::conj(y[i / rank]) * y[i % rank];
    }
    for (int i = 0; i < rank; ++i) a[i][i] += 1;
    for (int k = 0; k < rank; ++k) {
      const double inverse = 1 / std::exchange(a[k][k], 1).real();
      for (int j = 0; j < rank; ++j) a[k][j] *= inverse;
      for (int i = 0; i < rank; ++i) {
        const Number factor = i == k ? 0 : std::exchange(a[i][k], 0);
        for (int j = 0; j < rank; ++j) a[i][j] -= factor * a[k][j];
      }
    }
    double bits = 0;
    for (int i = 0; i < rank; ++i) bits -= std::log2(a[i][i].real());
    return bits / subbands;
  }
};

// Every shape and mode, in both formats and on one subband, with and without restrictions.
std::vector<SearchCase> SearchCases() {
  std::mt19937 random(4);
  std::vector<SearchCase> cases;
  for (const DlCodebook& codebook : SinglePanels()) {
    for (int kind = 0; kind < 3; ++kind) {
      SearchCase c = {codebook, kind == 0 ? 8 : 1 + static_cast<int>(random() % 8)};
      if (kind > 0) c.subbands = codebook.ports <= 8 ? kMaxCsiSubbands - random() % 4 : 2;
      if (kind == 1) c.format = PmiFormat::kWideband;
      if (random() % 2 == 0) {
        std::string bitmap(SubsetRestrictionBits(codebook), '1');
        for (char& bit : bitmap) bit = random() % 3 == 0 ? '0' : '1';
        EXPECT_TRUE(SetSubsetRestriction(bitmap, c.codebook));
        c.codebook.allowed_ranks = random();
        c.codebook.allowed_ranks |= 1 << random() % MaxRank(codebook);
      }
      c.Draw(random, static_cast<int>(random() % 13) - 3);
      cases.push_back(c);
    }
  }
  return cases;
}

// Tries every precoder of the rank, and compares `choices` with the best.
void ExpectBest(const SearchCase& c, int rank, const std::vector<DlRankChoice>& choices) {
  double best = -1;
  std::vector<double> chosen(choices.size());
  std::vector<double> of_i1;  // By subband, the best so far.
  WidebandPmi i1 = {.layers = 0};
  const auto visit = [&](const Entry& e) {
    if (std::any_of(e.bits.begin(), e.bits.end(), [&](int bit) { return c.codebook.barred[bit]; }))
      return;
    if (c.format == PmiFormat::kWideband || e.pmi != i1) of_i1.assign(c.subbands, 0);
    i1 = e.pmi;
    double total = 0;
    for (int s = 0; s < c.subbands; ++s) {
      const double bits = c.Capacity(e, s);
      total += of_i1[s] = std::max(of_i1[s], bits);
      for (size_t i = 0; i < choices.size(); ++i) {
        if (choices[i].pmi == e.pmi && choices[i].i2[s] == e.i2.i2) chosen[i] += bits;
      }
    }
    best = std::max(best, total);
  };
  if (rank <= std::min<int>(c.rx_ports, c.codebook.ports) &&
      (c.codebook.allowed_ranks >> (rank - 1) & 1)) {
    Codebook(c.codebook).Visit(rank, visit);
  }
  for (size_t i = 0; i < choices.size(); ++i) {
    ASSERT_EQ(choices[i].found, best >= 0);
    if (best < 0) continue;
    EXPECT_NEAR(chosen[i], best, 2e-5 * best);
    EXPECT_NEAR(choices[i].capacity, best, 1e-4 * best);
    EXPECT_NEAR(choices[i].sinr_db, 10 * std::log10(std::exp2(best / rank) - 1), 0.005);
    if (c.format == PmiFormat::kSubband) continue;
    const auto& i2 = choices[i].i2;
    EXPECT_EQ(std::count(i2.begin(), i2.begin() + c.subbands, i2[0]), c.subbands);
  }
}

TEST(DlSearch, EqualsThePlainSearchOnEveryTarget) {
  int number = 0;
  for (const SearchCase& c : SearchCases()) {
    std::array<std::vector<DlRankChoice>, kMaxCsiRank> by_rank;
    test::ForEachTarget([&] {
      const DlSearchResult result = c.Search();
      for (int r = 0; r < kMaxCsiRank; ++r) {
        by_rank[r].push_back(result.ranks[r]);
        EXPECT_GE(result.ranks[result.best_rank - 1].capacity + 1e-3, result.ranks[r].capacity);
      }
    });
    for (int rank = 1; rank <= kMaxCsiRank; ++rank) {
      SCOPED_TRACE(testing::Message() << "case " << number << ", rank " << rank);
      ExpectBest(c, rank, by_rank[rank - 1]);
    }
    ++number;
  }
}

std::vector<uint32_t> WordsOf(const DlSearchResult& result) {
  std::vector<uint32_t> words = {result.best_rank};
  for (const DlRankChoice& choice : result.ranks) {
    words.insert(words.end(), {choice.pmi.i11, choice.pmi.i12, choice.pmi.i13,
                               std::bit_cast<uint32_t>(choice.capacity),
                               std::bit_cast<uint32_t>(choice.sinr_db)});
    words.insert(words.end(), choice.i2.begin(), choice.i2.end());
  }
  return words;
}

TEST(DlSearch, GivesTheSameBitsOnEveryTarget) {
  const std::vector<SearchCase> cases = SearchCases();
  const std::vector<uint32_t> fused = test::ExpectSameBits([&] {
    std::vector<uint32_t> all;
    for (const SearchCase& c : cases) {
      for (const uint32_t word : WordsOf(c.Search())) all.push_back(word);
    }
    return all;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 14358379285099310150U);
  }
}

TEST(DlSearch, AnUnusableSubbandCountsAsZeroAndSparesTheOthers) {
  constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  std::mt19937 random(5);
  SearchCase zeroed = {Shaped(DlCodebookType::kSinglePanel, 1, {4, 2}, 2), 8, 3};
  zeroed.Draw(random, 5);
  zeroed.noise.assign(3, 0.1F);
  const SearchCase whole = zeroed;
  std::fill_n(&zeroed.h[128], 128, 0);
  test::ForEachTarget([&] {
    for (const float bad : {kNan, kInfinity, -kInfinity}) {
      SearchCase c = whole;
      c.h[200].imag(bad);
      EXPECT_EQ(WordsOf(c.Search()), WordsOf(zeroed.Search()));
    }
    for (const float bad : {kNan, kInfinity, 0.0F, -1.0F}) {
      SearchCase c = whole;
      c.noise[1] = bad;
      EXPECT_EQ(WordsOf(c.Search()), WordsOf(zeroed.Search()));
    }
  });
}

TEST(DlSearch, AZeroOrSingularChannelGetsRankOne) {
  std::mt19937 random(6);
  for (const DlCodebook& codebook : SinglePanels()) {
    SearchCase drawn = {codebook, 8};
    drawn.Draw(random, 0);
    for (const float size : {0.0F, 1e-30F, 1.0F, 100.0F, 1e30F, std::nanf("")}) {
      SearchCase c = drawn;
      for (size_t i = 0; i < c.h.size(); ++i) {
        c.h[i] = size * drawn.h[i % codebook.ports] * drawn.h[i / codebook.ports];
      }
      test::ForEachTarget([&] {
        const DlSearchResult result = c.Search();
        EXPECT_EQ(result.best_rank, 1) << +codebook.ports << " ports at " << size;
        EXPECT_EQ(result.ranks[0].sinr_db == kMinDlSinrDb, !(size >= 1));
        for (int r = 0; r < MaxRank(codebook); ++r) {
          const SubbandPmi i2 = {result.ranks[r].i2[0]};
          EXPECT_TRUE(result.ranks[r].found &&
                      IsAllowedPmi(codebook, result.ranks[r].pmi, {&i2, 1}));
          EXPECT_LE(result.ranks[r].sinr_db, 60.01);
        }
      });
    }
  }
}

TEST(DlSearch, RefusesWrongShapes) {
  const auto workspace = std::make_unique<DlSearchWorkspace>();
  const std::vector<std::complex<float>> h(200, 1);
  const std::vector<float> noise(20, 1);
  const auto search = [&](const DlCodebook& codebook, const DlChannel& channel) {
    DlSearchResult result = {.best_rank = 5};
    const bool good = SearchDlCodebook(codebook, channel, PmiFormat::kWideband, *workspace, result);
    EXPECT_EQ(result.best_rank, 1);
    EXPECT_EQ(result.ranks[0].found, good);
    return good;
  };
  EXPECT_TRUE(search({.ports = 2}, {5, 19, h, noise}));
  EXPECT_FALSE(search({.ports = 2}, {6, 19, h, noise}));
  EXPECT_FALSE(search({.ports = 2}, {1, 3, h, {noise.data(), 2}}));
  for (const Pair& shape : {Pair{0, 1}, {9, 1}, {1, 0}, {1, 20}}) {
    EXPECT_FALSE(search({.ports = 2}, {shape.first, shape.second, h, noise}));
  }
  EXPECT_FALSE(search({.ports = 3}, {1, 1, h, noise}));
  EXPECT_FALSE(search(Shaped(DlCodebookType::kType2, 1, {2, 1}), {1, 1, h, noise}));
}

}  // namespace
}  // namespace nrsched::phy::plain_dl
