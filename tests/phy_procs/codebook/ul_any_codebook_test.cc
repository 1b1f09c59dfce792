// The uplink search with 8 ports, the full-power modes and non-codebook transmission.
#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <iostream>
#include <limits>
#include <map>
#include <random>
#include <vector>

#include "phy_procs/codebook/ul_search.h"
#include "tests/phy_procs/codebook/plain_ul_search.h"
#include "tests/phy_procs/simd/targets.h"

namespace nrsched::phy::plain_ul {
namespace {

UlCodebook EightPorts(int type) { return {.ports = 8, .type = static_cast<CodebookTypeUl>(type)}; }

UlSearchResult Search(const UlSearchRequest& request, UlMetric metric = UlMetric::kCapacity) {
  UlSearchResult result = {.tpmi = {9, 9, 9, 9, 9, 9, 9, 9}, .max_rank = 9, .non_codebook = true};
  SearchUlCodebook({&request, 1}, metric, {&result, 1});
  return result;
}

void AppendBits(const UlSearchResult& result, std::vector<uint32_t>& bits) {
  bits.insert(bits.end(), {result.max_rank, result.non_codebook});
  for (int r = 0; r < result.max_rank; ++r) {
    bits.insert(bits.end(), {std::bit_cast<uint32_t>(result.sinr_db[r]),
                             std::bit_cast<uint32_t>(result.capacity[r]), result.tpmi[r]});
    if (r < 4) continue;
    for (const float db : result.codeword_sinr_db[r - 4])
      bits.push_back(std::bit_cast<uint32_t>(db));
  }
}

std::vector<uint32_t> Bits(const UlSearchResult& result) {
  std::vector<uint32_t> bits;
  AppendBits(result, bits);
  return bits;
}

// Single precision holds 1 + SINR, so a low SINR has fewer digits.
testing::AssertionResult SameSinr(double db, double expected_db) {
  const double apart = std::abs(std::pow(10, db / 10) - std::pow(10, expected_db / 10));
  if (std::abs(db - expected_db) < 5e-3 || apart < 1e-5) return testing::AssertionSuccess();
  return testing::AssertionFailure() << db << " dB, not " << expected_db;
}

// Each kind of codebook under each mode on each shape. Runs of equal small codebooks mix headrooms.
std::vector<Channel> Channels() {
  std::mt19937 random(5);
  const auto below = [&](int end) { return static_cast<uint8_t>(random() % end); };
  std::vector<Channel> channels;
  for (int n = 0; n < 9 * 4 * 5; ++n) {
    const int kind = n % 9;
    UlCodebook codebook = EightPorts(kind % 5);
    if (kind == 5) codebook = {.ports = static_cast<uint8_t>(1 + n / 9 % 8), .non_codebook = true};
    if (kind > 5) codebook = {.ports = static_cast<uint8_t>(kind == 6 ? 2 : 4)};
    codebook.subset = static_cast<CodebookSubset>(below(3));
    codebook.full_power = static_cast<FullPowerMode>(n / 9 % 4);
    codebook.full_power_groups = below(kind > 6 ? 128 : 4);
    if (below(4) == 0) codebook.ue_ports = 8;
    if (below(5) == 0) codebook.max_rank = 1 + below(8);
    codebook.transform_precoding = below(12) == 0;
    for (int i = 0; i < (kind > 5 ? 5 : 1); ++i) {
      constexpr size_t kSubbands[] = {1, 1, 1, 2, 4, 5, 6, 9, 17};
      const size_t subbands = kSubbands[below(9)];
      const int rx_ports = subbands == 1 && below(4) == 0 ? 64 : 2 + below(9);
      Channel& c =
          channels.emplace_back(codebook, rx_ports, subbands, static_cast<Shape>(n / 36), random);
      c.noise = std::ldexp(static_cast<float>(rx_ports), -below(11));
      if (below(2) == 0) c.headroom_db = static_cast<float>(below(14)) - 2.5F;
    }
  }
  return channels;
}

std::vector<UlSearchResult> SearchTogether(std::vector<Channel>& channels, UlMetric metric) {
  std::vector<UlSearchRequest> requests;
  requests.reserve(channels.size());
  for (Channel& c : channels) requests.push_back(c.Request());
  std::vector<UlSearchResult> results(requests.size());
  SearchUlCodebook(requests, metric, results);
  return results;
}

TEST(UlAnyCodebook, EqualsExhaustiveSearch) {
  std::vector<Channel> channels = Channels();
  std::vector<std::pair<UlMetric, std::vector<UlSearchResult>>> runs;
  test::ForEachTarget([&] {
    for (const UlMetric metric : {UlMetric::kCapacity, UlMetric::kMeanSinr}) {
      runs.emplace_back(metric, SearchTogether(channels, metric));
    }
  });
  double worst_loss = 0;
  int winners = 0;
  for (size_t i = 0; i < channels.size(); ++i) {
    const Channel& c = channels[i];
    for (int rank = 1; rank <= c.codebook.ranks(); ++rank, ++winners) {
      SCOPED_TRACE(testing::Message() << "channel " << i << ", rank " << rank);
      std::map<int, Gains> gains;
      std::map<UlMetric, double> best = {{UlMetric::kCapacity, -99}, {UlMetric::kMeanSinr, -99}};
      for (int tpmi = 0; tpmi < kUlTpmiLimit; ++tpmi) {
        if (!HasUlPrecoder(c.codebook, rank, tpmi)) continue;
        gains[tpmi] = GainsOf(c, rank, tpmi);
        for (auto& [metric, db] : best) db = std::max(db, SinrDb(gains[tpmi], 0, rank, metric));
      }
      for (const auto& [metric, results] : runs) {
        const UlSearchResult& result = results[i];
        ASSERT_EQ(result.max_rank, c.codebook.ranks());
        ASSERT_TRUE(gains.contains(result.tpmi[rank - 1]));
        const Gains& own = gains[result.tpmi[rank - 1]];
        const double db = SinrDb(own, 0, rank, metric);
        ASSERT_NEAR(db, best[metric], 1e-3);
        ASSERT_TRUE(SameSinr(result.sinr_db[rank - 1], db));
        ASSERT_NEAR(result.capacity[rank - 1], Capacity(rank, db), 5e-3);
        worst_loss = std::max(worst_loss, 1 - Capacity(rank, db) / Capacity(rank, best[metric]));
        if (rank <= 4) continue;
        const auto [first, second] = result.codeword_sinr_db[rank - 5];
        ASSERT_TRUE(SameSinr(first, SinrDb(own, 0, rank / 2, metric)));
        ASSERT_TRUE(SameSinr(second, SinrDb(own, rank / 2, rank, metric)));
      }
    }
  }
  std::cout << channels.size() << " channels, " << winners << " winners; the worst loses "
            << worst_loss << " of the capacity\n";
  EXPECT_LT(worst_loss, 1e-4);
}

// Where single precision is at its limit, the bounds must still drop no precoder that the kernel's
// own evaluation prefers.
TEST(UlAnyCodebook, BoundsDropNoWinnerOfAStrongOrSingularChannel) {
  std::mt19937 random(6);
  for (int n = 0; n < 300; ++n) {
    Channel c(EightPorts(n % 5), 1 + n % 11, 5 + n % 3, static_cast<Shape>(n / 5 % 5), random);
    c.noise = std::ldexp(1.0F, 8 - n % 37);
    const UlSearchRequest request = c.Request();
    const UlSearchResult result = Search(request);
    for (int rank = 1; rank <= 8; ++rank) {
      double best = 0;
      for (int tpmi = 0; tpmi < kUlTpmiLimit; ++tpmi) {
        std::array<float, kMaxUlLayers> sinr[7];
        if (!ComputeUlLayerSinrs(request, rank, tpmi, {sinr, c.subbands})) continue;
        double bits = 0;
        for (size_t subband = 0; subband < c.subbands; ++subband) {
          double product = 1;
          for (const double layer : sinr[subband]) product *= 1 + layer;
          bits += std::log2(product) / static_cast<double>(c.subbands);
        }
        best = std::max(best, bits);
      }
      ASSERT_NEAR(result.capacity[rank - 1], best, 2e-6 * (1 + best)) << n << " rank " << rank;
    }
  }
}

TEST(UlAnyCodebook, GivesTheSinrOfEachSubband) {
  std::vector<Channel> channels = Channels();
  test::ForEachTarget([&] {
    std::mt19937 random(7);
    for (Channel& c : channels) {
      const UlSearchRequest request = c.Request();
      const int rank = 1 + static_cast<int>(random() % c.codebook.ranks());
      int tpmi = static_cast<int>(random() % kUlTpmiLimit);
      while (!HasUlPrecoder(c.codebook, rank, tpmi)) tpmi = (tpmi + 97) % kUlTpmiLimit;
      std::vector<std::array<float, kMaxUlLayers>> sinr(c.subbands, {9, 9, 9, 9, 9, 9, 9, 9});
      std::vector<float> sinr_db(c.subbands + 1);
      ASSERT_FALSE(ComputeUlSubbandSinrs(request, rank, tpmi, sinr_db));
      sinr_db.pop_back();
      ASSERT_FALSE(ComputeUlSubbandSinrs(request, rank, kUlTpmiLimit, sinr_db));
      ASSERT_TRUE(ComputeUlSubbandSinrs(request, rank, tpmi, sinr_db));
      ASSERT_TRUE(ComputeUlLayerSinrs(request, rank, tpmi, sinr));
      const Gains gains = GainsOf(c, rank, tpmi);
      for (size_t i = 0; i < c.subbands; ++i) {
        ASSERT_TRUE(SameSinr(sinr_db[i], SinrDb({gains[i]}, 0, rank, UlMetric::kCapacity)));
        for (int layer = 0; layer < kMaxUlLayers; ++layer) {
          ASSERT_NEAR(sinr[i][layer], std::max(gains[i][layer] - 1, 0.0), 1e-3 * gains[i][layer]);
        }
      }
    }
  });
}

TEST(UlAnyCodebook, GivesTheSameBitsOnEveryWidthAndInEveryBatch) {
  std::vector<Channel> channels = Channels();
  const std::vector<uint32_t> fused = test::ExpectSameBits([&] {
    std::vector<uint32_t> bits;
    for (const UlMetric metric : {UlMetric::kCapacity, UlMetric::kMeanSinr}) {
      const std::vector<UlSearchResult> results = SearchTogether(channels, metric);
      for (size_t i = 0; i < results.size(); ++i) {
        const UlSearchRequest request = channels[i].Request();
        EXPECT_EQ(Bits(Search(request, metric)), Bits(results[i])) << i;
        AppendBits(results[i], bits);
        const UlPrecoding choice = ChooseUlPrecoding({&results[i], 1});
        std::vector<float> sinr_db(channels[i].subbands);
        EXPECT_TRUE(ComputeUlSubbandSinrs(request, choice.rank, choice.tpmi, sinr_db));
        for (const float db : sinr_db) bits.push_back(std::bit_cast<uint32_t>(db));
      }
    }
    return bits;
  });
  // Not a known answer: it shows that another machine computes the same bits.
  if (!fused.empty()) {
    EXPECT_EQ(test::Digest(fused), 15242568990771987810U);
  }
}

TEST(UlAnyCodebook, AnUnusableSubbandReadsAsZeroAndSparesTheOthers) {
  using Limits = std::numeric_limits<float>;
  test::ForEachTarget([] {
    std::mt19937 random(8);
    for (int n = 0; n < 6 * 4 * 3; ++n) {
      const UlCodebook codebook =
          n % 6 < 5 ? EightPorts(n % 6) : UlCodebook{.ports = 7, .non_codebook = true};
      const float value =
          std::array{Limits::quiet_NaN(), Limits::infinity(), -1e30F, 1e25F}[n / 6 % 4];
      Channel c(codebook, 4, std::array{1, 3, 7}[n / 24], Shape::kScattered, random);
      const size_t subband = random() % c.subbands;
      const auto h = std::span(c.h).subspan(subband * 4 * codebook.ports, 4 * codebook.ports);
      std::fill(h.begin(), h.end(), 0);
      const UlSearchResult zero = Search(c.Request());
      h[random() % h.size()] = value;
      const UlSearchRequest request = c.Request();
      EXPECT_FALSE(c.usable);
      EXPECT_EQ(Bits(Search(request)), Bits(zero)) << n;
      c.grams[4 * subband + n % 4].values[random() % 16] = value;
      EXPECT_EQ(Bits(Search(request)), Bits(zero)) << n;
      if (c.subbands > 1) continue;
      const UlPrecoding choice = ChooseUlPrecoding({&zero, 1});
      EXPECT_TRUE(choice.sri == 0 && choice.rank == 1 && choice.tpmi == 0);
      EXPECT_EQ(choice.sinr_db, kMinUlSinrDb);
    }
    std::vector<Gram> grams(4);
    EXPECT_EQ(Bits(Search({EightPorts(5), grams})), Bits({}));
    EXPECT_EQ(Bits(Search({{.ports = 9, .non_codebook = true}, grams})), Bits({}));
    EXPECT_EQ(Bits(Search({EightPorts(0), std::span(grams).first(3)})), Bits({}));
    const std::vector<std::complex<float>> h(8);
    EXPECT_FALSE(ComputeGrams({1, 8, h, std::array{1.0F}}, std::span(grams).first(3)));
  });
}

TEST(UlAnyCodebook, RoundingAddsNoLayerToASingularChannel) {
  test::ForEachTarget([] {
    std::mt19937 random(9);
    for (int n = 0; n < 1200; ++n) {
      UlCodebook codebook = EightPorts(n % 6);
      if (n % 6 == 5)
        codebook = {.ports = static_cast<uint8_t>(n % 4 == 1 ? 4 : 8), .non_codebook = n % 4 != 1};
      codebook.full_power = static_cast<FullPowerMode>(n / 6 % 4);
      Channel c(codebook, 1 + n % 7, 1, Shape::kScattered, random);
      c.noise = std::ldexp(1.3F, -12 - n % 29);
      const UlSearchResult result = Search(c.Request());
      ASSERT_LE(ChooseUlPrecoding({&result, 1}).rank, c.rx_ports) << n;
      for (int r = 0; r < result.max_rank; ++r) ASSERT_LE(result.sinr_db[r], 90.01F) << n;
    }
  });
}

UlSearchResult SearchOneRow(UlCodebook codebook, std::vector<std::complex<float>> h,
                            float headroom_db) {
  std::vector<Gram> grams(GramsPerMatrix(codebook.ports));
  EXPECT_TRUE(ComputeGrams({1, codebook.ports, h, std::array{1.0F}}, grams));
  return Search({codebook, grams, headroom_db});
}

TEST(UlAnyCodebook, AUeAtItsLimitPrefersFullPower) {
  // Port 1 alone gives 9 times its power, and all four in phase give 4^2 / 4 at full power.
  const std::vector<std::complex<float>> h = {1, 3, 0, 0};
  UlCodebook codebook = {.ports = 4, .max_rank = 1, .subset = CodebookSubset::kNonCoherent};
  const auto expect = [](const UlSearchResult& result, int tpmi, double sinr) {
    EXPECT_EQ(result.tpmi[0], tpmi);
    EXPECT_NEAR(result.sinr_db[0], 10 * std::log10(sinr), 1e-3);
  };
  expect(SearchOneRow(codebook, h, 0), 1, 9 / 4.0);
  codebook.full_power = FullPowerMode::kMode0;
  expect(SearchOneRow(codebook, h, 0), 1, 9);
  codebook.full_power = FullPowerMode::kMode1;
  expect(SearchOneRow(codebook, h, 0), 13, 4);
  expect(SearchOneRow(codebook, h, 3.0103F), 1, 9 / 2.0);
  expect(SearchOneRow(codebook, h, 20), 1, 9);

  // In mode 2 a resource of one port has full power, and so has port 0 of group G0.
  codebook.full_power = FullPowerMode::kMode2;
  codebook.full_power_groups = 1;
  expect(SearchOneRow(codebook, {2, 3, 0, 0}, 0), 0, 4);
  for (const float headroom_db : {0.0F, 6.0F}) {
    const UlSearchResult results[] = {
        SearchOneRow(codebook, h, headroom_db),
        SearchOneRow({.ports = 1, .full_power = FullPowerMode::kMode2}, {2}, headroom_db)};
    EXPECT_EQ(ChooseUlPrecoding(results).sri, headroom_db == 0 ? 1 : 0);
  }
}

TEST(UlAnyCodebook, ChoosesTheSubsetOfResourcesAndGivesEachCodeword) {
  // Six separate paths with powers 600 and 6000, from all resources but 1 and 4.
  std::vector<std::complex<float>> h(6 * 8);
  int rx = 0;
  for (const int resource : {0, 2, 3, 5, 6, 7}) {
    h[8 * rx + resource] = std::sqrt(rx < 3 ? 600.0F : 6000.0F);
    ++rx;
  }
  std::vector<Gram> grams(4);
  ASSERT_TRUE(ComputeGrams({6, 8, h, std::array{1.0F}}, grams));
  const UlSearchResult result = Search({{.ports = 8, .non_codebook = true}, grams});
  const UlPrecoding choice = ChooseUlPrecoding({&result, 1});
  EXPECT_EQ(choice.rank, 6);
  EXPECT_EQ(choice.sri, 218 + 18);  // TS 38.212 Tables 7.3.1.1.2-31F and -31D-1.
  EXPECT_NEAR(choice.codeword_sinr_db[0], 20, 1e-3);
  EXPECT_NEAR(choice.codeword_sinr_db[1], 30, 1e-3);
  const UlPrecoding fewer = ChooseUlPrecoding({&result, 1}, 3);
  EXPECT_EQ(NonCodebookResources(8, fewer.sri), 0xe0);
  EXPECT_NEAR(fewer.codeword_sinr_db[0], 10 * std::log10(2000), 1e-3);
}

}  // namespace
}  // namespace nrsched::phy::plain_ul
