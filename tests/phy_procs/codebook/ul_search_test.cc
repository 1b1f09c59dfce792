#include "phy_procs/codebook/ul_search.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <limits>
#include <random>
#include <vector>

#include "tests/phy_procs/simd/targets.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

struct Sounding {
  size_t subbands() const { return h.size() / (rx_ports * codebook.ports); }
  int ranks() const {
    return codebook.transform_precoding ? 1 : std::min(codebook.ports, codebook.max_rank);
  }
  UlSearchRequest Reduce(bool usable = true) {
    grams.assign(subbands(), Gram{{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}});
    EXPECT_EQ(ComputeGrams({rx_ports, codebook.ports, h, noise}, grams), usable);
    return {codebook, grams};
  }

  UlCodebook codebook;
  int rx_ports;
  std::vector<std::complex<float>> h;
  std::vector<float> noise;
  std::vector<Gram> grams;
};

// 1 / diag((I + (HW)^H HW / noise)^-1) - 1, by Gauss-Jordan elimination in double precision.
std::array<double, 4> PlainSinrs(const Sounding& s, size_t subband, int rank, int tpmi) {
  using Complex = std::complex<double>;
  const int ports = s.codebook.ports;
  const UlPrecoder& w = UlPrecoders(ports, rank, s.codebook.transform_precoding)[tpmi];
  const double noise = s.noise[s.noise.size() == 1 ? 0 : subband];
  Complex a[4][8] = {};
  for (int i = 0; i < rank; ++i) a[i][i] = a[i][4 + i] = 1;
  for (int rx = 0; rx < s.rx_ports; ++rx) {
    Complex hw[4] = {};
    for (int i = 0; i < rank * ports; ++i) {
      const Complex h = s.h[(subband * s.rx_ports + rx) * ports + i / rank];
      hw[i % rank] += h * Complex(w.re(i / rank, i % rank), w.im(i / rank, i % rank));
    }
    for (int i = 0; i < rank * rank; ++i) {
      a[i / rank][i % rank] += std::conj(hw[i / rank]) * hw[i % rank] / (noise * w.norm);
    }
  }
  for (int k = 0; k < rank; ++k) {
    const double pivot = a[k][k].real();
    for (Complex& entry : a[k]) entry /= pivot;
    for (int i = 0; i < rank; ++i) {
      const Complex factor = i == k ? 0 : a[i][k];
      for (int j = 0; j < 8; ++j) a[i][j] -= factor * a[k][j];
    }
  }
  std::array<double, 4> sinr{};
  for (int i = 0; i < rank; ++i) sinr[i] = 1 / a[i][4 + i].real() - 1;
  return sinr;
}

// By TPMI.
std::vector<double> PlainSinrDb(const Sounding& s, int rank, UlMetric metric) {
  std::vector<double> sinr_db;
  const bool capacity = metric == UlMetric::kCapacity;
  for (int tpmi = 0; tpmi < NumUlPrecoders(s.codebook.ports, rank, s.codebook.subset); ++tpmi) {
    double sum = 0;
    for (size_t subband = 0; subband < s.subbands(); ++subband) {
      for (const double sinr : PlainSinrs(s, subband, rank, tpmi))
        sum += capacity ? std::log1p(sinr) : sinr;
    }
    const double mean = sum / static_cast<double>(rank * s.subbands());
    sinr_db.push_back(10 * std::log10(capacity ? std::expm1(mean) : mean));
  }
  return sinr_db;
}

// The same on every machine, which the standard library's distributions are not.
std::complex<float> RandomEntry(std::mt19937& random) {
  const auto real = [&] { return static_cast<float>(random() % 20001) / 10000 - 1; };
  return {real(), real()};
}

// Runs of equal codebooks of every length to 24, mostly wideband.
std::vector<Sounding> RandomSoundings() {
  std::mt19937 random(1);
  std::vector<Sounding> soundings;
  for (int run = 0; run < 48; ++run) {
    const UlCodebook codebook = {static_cast<uint8_t>(std::min(4, 1 << run % 5)),
                                 static_cast<uint8_t>(run % 2 == 0 ? 4 : 1 + random() % 4),
                                 static_cast<CodebookSubset>(std::min(2, run / 5 % 4)),
                                 run % 7 == 3};
    for (int i = 0; i <= run % 24; ++i) {
      const size_t subbands = random() % 5 == 0 ? 1 + random() % 35 : 1;
      Sounding s = {codebook, static_cast<int>(1 + random() % (i % 8 == 0 ? 64 : 6))};
      s.h.resize(subbands * s.rx_ports * codebook.ports);
      for (auto& entry : s.h) entry = RandomEntry(random);
      s.noise.resize(i % 2 == 0 ? 1 : subbands);
      for (float& noise : s.noise) noise = std::ldexp(1.3F, static_cast<int>(random() % 15) - 9);
      soundings.push_back(s);
    }
  }
  return soundings;
}

std::vector<UlSearchResult> SearchAll(std::vector<Sounding>& soundings, UlMetric metric) {
  std::vector<UlSearchRequest> requests;
  requests.reserve(soundings.size());
  for (Sounding& s : soundings) requests.push_back(s.Reduce());
  std::vector<UlSearchResult> results(requests.size(),
                                      {{9, 9, 9, 9}, {9, 9, 9, 9}, {9, 9, 9, 9}, 9});
  SearchUlCodebook(requests, metric, results);
  return results;
}

UlSearchResult SearchOne(const UlSearchRequest& request, UlMetric metric = UlMetric::kCapacity) {
  UlSearchResult result = {.tpmi = {9, 9, 9, 9}, .max_rank = 9};
  SearchUlCodebook({&request, 1}, metric, {&result, 1});
  return result;
}

std::vector<uint32_t> BitsOf(const UlSearchResult& result) {
  std::vector<uint32_t> bits = {result.max_rank};
  for (int r = 0; r < 4; ++r) {
    if (r >= result.max_rank) {
      bits.insert(bits.end(), {std::bit_cast<uint32_t>(kMinUlSinrDb), 0, 0});
      continue;
    }
    bits.insert(bits.end(), {std::bit_cast<uint32_t>(result.sinr_db[r]),
                             std::bit_cast<uint32_t>(result.capacity[r]), result.tpmi[r]});
  }
  return bits;
}

TEST(UlSearch, MatchesAPlainSearch) {
  std::vector<Sounding> soundings = RandomSoundings();
  for (const UlMetric metric : {UlMetric::kCapacity, UlMetric::kMeanSinr}) {
    std::vector<std::array<std::vector<double>, 4>> plain(soundings.size());
    for (size_t i = 0; i < soundings.size(); ++i) {
      for (int r = 0; r < soundings[i].ranks(); ++r)
        plain[i][r] = PlainSinrDb(soundings[i], r + 1, metric);
    }
    test::ForEachTarget([&] {
      const std::vector<UlSearchResult> results = SearchAll(soundings, metric);
      for (size_t i = 0; i < results.size(); ++i) {
        const UlSearchResult& result = results[i];
        ASSERT_EQ(result.max_rank, soundings[i].ranks());
        for (int r = 0; r < result.max_rank; ++r) {
          const double best = *std::max_element(plain[i][r].begin(), plain[i][r].end());
          ASSERT_NEAR(plain[i][r].at(result.tpmi[r]), best, 2e-3) << i << " rank " << r + 1;
          ASSERT_NEAR(result.sinr_db[r], best, 5e-3) << i << " rank " << r + 1;
          ASSERT_NEAR(result.capacity[r], (r + 1) * std::log2(1 + std::pow(10, best / 10)), 5e-3);
        }
      }
    });
  }
}

TEST(UlSearch, GivesTheSameBitsOnEveryWidthAndInEveryBatch) {
  std::vector<Sounding> soundings = RandomSoundings();
  const std::vector<uint32_t> fused = test::ExpectSameBits([&] {
    std::vector<uint32_t> bits;
    for (const UlMetric metric : {UlMetric::kCapacity, UlMetric::kMeanSinr}) {
      const std::vector<UlSearchResult> results = SearchAll(soundings, metric);
      for (size_t i = 0; i < results.size(); ++i) {
        const std::vector<uint32_t> own = BitsOf(results[i]);
        EXPECT_EQ(BitsOf(SearchOne(soundings[i].Reduce(), metric)), own) << i;
        bits.insert(bits.end(), own.begin(), own.end());
      }
    }
    return bits;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 16369747658232110782U);
  }
}

TEST(UlSearch, GivesTheSinrOfEachLayer) {
  std::vector<Sounding> soundings = RandomSoundings();
  test::ForEachTarget([&] {
    std::mt19937 random(2);
    for (Sounding& s : soundings) {
      const int rank = 1 + static_cast<int>(random() % s.ranks());
      const int count = NumUlPrecoders(s.codebook.ports, rank, s.codebook.subset);
      const int tpmi = static_cast<int>(random() % count);
      std::vector<std::array<float, kMaxUlLayers>> sinr(s.subbands());
      ASSERT_FALSE(ComputeUlLayerSinrs(s.Reduce(), rank, count, sinr));
      ASSERT_FALSE(ComputeUlLayerSinrs(s.Reduce(), s.ranks() + 1, 0, sinr));
      ASSERT_TRUE(ComputeUlLayerSinrs(s.Reduce(), rank, tpmi, sinr));
      for (size_t subband = 0; subband < sinr.size(); ++subband) {
        const std::array<double, 4> plain = PlainSinrs(s, subband, rank, tpmi);
        for (int i = 0; i < 4; ++i) ASSERT_NEAR(sinr[subband][i], plain[i], 1e-3 * plain[i] + 1e-4);
      }
    }
  });
}

TEST(UlSearch, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  const std::vector<test::ReferenceRow> rows = test::ReadReference("pusch_tpmi_select.csv");
  std::vector<Sounding> soundings;
  for (const test::ReferenceRow& row : rows) {
    const auto subset = std::string("npf").find(row.Text("codebook_subset")[0]);
    Sounding s = {
        {static_cast<uint8_t>(row.Int("tx_ports")), 4, static_cast<CodebookSubset>(subset)},
        row.Int("rx_ports"),
        {},
        {static_cast<float>(row.Double("noise_variance"))}};
    const std::vector<double> im = row.Doubles("h_im");
    for (const double re : row.Doubles("h_re")) s.h.emplace_back(re, im.at(s.h.size()));
    soundings.push_back(s);
  }
  test::ForEachTarget([&] {
    const std::vector<UlSearchResult> results = SearchAll(soundings, UlMetric::kMeanSinr);
    for (size_t i = 0; i < rows.size(); ++i) {
      const int r = rows[i].Int("layers") - 1;
      EXPECT_EQ(results[i].tpmi[r], rows[i].Int("tpmi")) << rows[i].line();
      EXPECT_NEAR(results[i].sinr_db[r], rows[i].Double("sinr_db"), 1e-3) << rows[i].line();
    }
  });
}

TEST(UlSearch, AnUnusableChannelReadsAsZeroAndSparesItsNeighbours) {
  constexpr float kInf = std::numeric_limits<float>::infinity();
  constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
  const std::vector<uint32_t> nothing =
      BitsOf({.sinr_db = {kMinUlSinrDb, kMinUlSinrDb, kMinUlSinrDb, kMinUlSinrDb}, .max_rank = 4});
  test::ForEachTarget([&] {
    std::mt19937 random(3);
    Sounding good = {{.ports = 4}, 4, std::vector<std::complex<float>>(16), {1}};
    EXPECT_EQ(BitsOf(SearchOne(good.Reduce())), nothing);
    for (auto& entry : good.h) entry = RandomEntry(random);
    for (const float value : {kNan, kInf, -kInf, -1e30F}) {
      for (int place = 0; place < 32; ++place) {
        Sounding bad = good;
        reinterpret_cast<float*>(bad.h.data())[place] = value;
        EXPECT_EQ(BitsOf(SearchOne(bad.Reduce(/*usable=*/false))), nothing);
        bad.grams[0].values[place % 16] = value;
        const UlSearchRequest requests[] = {{bad.codebook, bad.grams}, good.Reduce()};
        UlSearchResult results[2];
        SearchUlCodebook(requests, UlMetric::kCapacity, results);
        EXPECT_EQ(BitsOf(results[0]), nothing);
        EXPECT_EQ(BitsOf(results[1]), BitsOf(SearchOne(requests[1])));
      }
    }
    for (const float noise : {kNan, kInf, 0.0F, -1.0F}) {
      Sounding bad = good;
      bad.noise = {noise};
      EXPECT_EQ(BitsOf(SearchOne(bad.Reduce(/*usable=*/false))), nothing);
    }
    EXPECT_EQ(BitsOf(SearchOne({{.ports = 4}, {}})), BitsOf({}));
    EXPECT_EQ(BitsOf(SearchOne({{.ports = 3}, good.grams})), BitsOf({}));
    EXPECT_FALSE(ComputeGrams({1, 9, good.h, good.noise}, good.grams));
    EXPECT_FALSE(ComputeGrams({5, 4, good.h, good.noise}, good.grams));
    EXPECT_FALSE(ComputeGrams({4, 4, good.h, {}}, good.grams));
  });
}

TEST(UlSearch, RoundingAddsNoLayerToAStrongChannel) {
  test::ForEachTarget([] {
    std::mt19937 random(4);
    for (int i = 0; i < 2000; ++i) {
      Sounding s = {
          {.ports = 4}, 1 + i % 3, {}, {std::pow(10.0F, -4.0F - static_cast<float>(i % 11))}};
      for (int n = 0; n < 4 * s.rx_ports; ++n) s.h.push_back(RandomEntry(random));
      const UlSearchResult result = SearchOne(s.Reduce());
      const int rank = ChooseUlPrecoding({&result, 1}).rank;
      ASSERT_LE(rank, s.rx_ports) << i;
      const auto plain_capacity = [&](int layers) {
        const std::vector<double> db = PlainSinrDb(s, layers, UlMetric::kCapacity);
        return layers * std::log2(1 + std::pow(10, *std::max_element(db.begin(), db.end()) / 10));
      };
      if (rank < s.rx_ports) {
        ASSERT_GT(plain_capacity(rank), plain_capacity(s.rx_ports)) << i;
      }
      for (int r = 0; r < 4; ++r) ASSERT_LE(result.sinr_db[r], 90.01F);
    }
  });
}

TEST(UlSearch, ChoosesTheResourceAndRankOfTheHighestCapacity) {
  // One receive port matched to TPMI 4 carries log2(1 + 2 * 100); two separate paths carry
  // 2 log2(1 + 100 / 2).
  Sounding beam = {{.ports = 2}, 1, {1, {0, -1}}, {0.01F}};
  Sounding paths = {{.ports = 2}, 2, {1, 0, 0, 1}, {0.01F}};
  const UlSearchResult results[] = {SearchOne(beam.Reduce()), SearchOne(paths.Reduce()),
                                    SearchOne(paths.Reduce())};
  const UlPrecoding alone = ChooseUlPrecoding({results, 1});
  EXPECT_TRUE(alone.sri == 0 && alone.rank == 1 && alone.tpmi == 4);
  EXPECT_NEAR(alone.capacity, std::log2(201.0), 1e-4);
  const UlPrecoding best = ChooseUlPrecoding(results);
  EXPECT_TRUE(best.sri == 1 && best.rank == 2 && best.tpmi == 0);
  EXPECT_NEAR(best.capacity, 2 * std::log2(51.0), 1e-4);
}

}  // namespace
}  // namespace nrsched::phy
