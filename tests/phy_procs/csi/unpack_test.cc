#include "phy_procs/csi/unpack.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/layout.h"
#include "phy_procs/tables/dl_codebooks.h"
#include "tests/phy_procs/csi/packed.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using enum CsiQuantity;
using enum DlCodebookType;

TEST(UnpackCsi, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("csi_reports.csv")) {
    SCOPED_TRACE(row.line());
    const auto field = [&](const char* column, int absent = 0) {
      return static_cast<uint8_t>(row.IntOr(column, absent));
    };
    const std::string quantity = row.Text("report_quantity");
    const int subbands = field("subbands");
    CsiConfig config = {
        .quantity = quantity == "cri-RI-CQI"       ? kCriRiCqi
                    : quantity == "cri-RI-PMI-CQI" ? kCriRiPmiCqi
                                                   : kCriRiLiPmiCqi,
        .for_pusch = row.Text("channel") == "PUSCH",
        .resources = field("csi_rs_resources"),
        .subband_cqi = subbands > 0,
        .reporting_band = (1U << subbands) - 1,
        .codebook = {kSinglePanel, field("nrof_ports"), field("n1", 1), field("n2", 1), 1, 0}};
    for (const int rank : row.Ints("allowed_ranks"))
      config.codebook.allowed_ranks |= 1 << (rank - 1);
    const CsiLayout layout = CsiLayout::Compile(config).value();
    EXPECT_EQ(layout.part1_bits(), row.Int("part1_size"));
    const int part2 =
        CsiPart2SizesOf(layout.part2_map(), Packed(row.Text("part1_bits")).bits()).value().total();
    EXPECT_EQ(part2, row.Int("part2_size"));
    const CsiValues v = Read(config, row.Text("part1_bits"), row.Text("part2_bits")).value();
    EXPECT_EQ(
        (std::vector<int>{v.cri, v.pmi.layers, v.li, v.pmi.i11, v.pmi.i12, v.pmi.i13,
                          v.subband_pmi[0].i2, v.cqi[0], v.cqi[1]}),
        (std::vector<int>{field("cri"), field("rank"), field("li"), field("i_1_1"), field("i_1_2"),
                          field("i_1_3"), field("i_2", field("codebook_index")),
                          field("wideband_cqi_tb1"), field("wideband_cqi_tb2")}));
    for (const int tb : {0, 1}) {
      std::vector<int> expected = row.Ints("subband_differential_cqi_tb" + std::to_string(tb + 1));
      expected.resize(kMaxCsiSubbands);
      EXPECT_EQ(std::vector<int>(v.differential_cqi[tb].begin(), v.differential_cqi[tb].end()),
                expected);
    }
  }
}

// A random report, with its fields written down as the tables of TS 38.212 list them. The ranges of
// the indices and the resolution of Type II are the library's, which the codebooks' tests check.
class DrawnReport {
 public:
  explicit DrawnReport(std::mt19937& random) : random_(random) {
    DrawConfig();
    const DlCodebook& c = config.codebook;
    std::vector<int> ranks;
    const int highest = c.is_type2() ? 2 : c.type == kMultiPanel ? 4 : std::min<int>(c.ports, 8);
    for (int r = 1; r <= highest; ++r) {
      if ((c.allowed_ranks >> (r - 1) & 1) || config.quantity == kCriRiCqi) ranks.push_back(r);
    }
    values.cri = Field(part1, config.resources);
    rank_ = values.pmi.layers = ranks[Field(part1, static_cast<int>(ranks.size()))];
    ranges_ = PmiRangesOf(c, rank_);
    values.part2_levels = 3;
    if (config.for_pusch || config.subband_cqi || config.subband_pmi) {
      DrawSplit();
    } else {
      DrawWhole(ranks);
    }
  }

  CsiConfig config;
  CsiValues values;
  std::string part1;
  std::array<std::string, 3> part2;

 private:
  static int Width(int count) { return static_cast<int>(std::ceil(std::log2(count))); }

  static void Write(std::string& to, int value, int count) {
    for (int bit = Width(count) - 1; bit >= 0; --bit) to += value >> bit & 1 ? '1' : '0';
  }

  int Field(std::string& to, int count) {
    const int value = static_cast<int>(random_() % count);
    Write(to, value, count);
    return value;
  }

  void DrawConfig() {
    const PanelShape shape = kPanelShapes[random_() % kPanelShapes.size()];
    DlCodebook& c = config.codebook;
    c = {shape.panels > 1
             ? kMultiPanel
             : std::array{kSinglePanel, kSinglePanel, kType2, kPortSelection}[random_() % 4],
         static_cast<uint8_t>(2 * shape.panels * shape.n1 * shape.n2), shape.n1, shape.n2};
    if (random_() % 10 == 0) c = {.ports = static_cast<uint8_t>(1 + random_() % 2)};
    c.mode = shape.panels == 4 ? 1 : 1 + random_() % 2;
    c.beams = c.ports == 4 ? 2 : 2 + random_() % 3;
    c.psk = 4 << random_() % 2;
    c.subband_amplitude = random_() % 2;
    c.sampling_size = 1 + random_() % c.beams;
    config.quantity = static_cast<CsiQuantity>(random_() % (c.type == kSinglePanel ? 3 : 2));
    if (config.quantity != kCriRiCqi) c.allowed_ranks = random_() | 1 << random_() % MaxRank(c);
    config.for_pusch = c.is_type2() || random_() % 3 == 0;
    config.resources = c.is_type2() ? 1 : 1 + random_() % 8;
    config.subband_cqi = random_() % 2;
    config.subband_pmi = config.quantity != kCriRiCqi && random_() % 2;
    config.reporting_band = (random_() | 4) & 0x7ffff;
    if (random_() % 8 == 0) config.reporting_band = 0x7ffff;
  }

  int LiValues(int rank) const { return config.quantity == kCriRiLiPmiCqi ? std::min(rank, 4) : 1; }

  void DrawX1(std::string& to) {
    WidebandPmi& pmi = values.pmi;
    pmi.i11 = Field(to, ranges_.i11);
    pmi.i12 = Field(to, ranges_.i12);
    pmi.i13 = Field(to, ranges_.i13);
    for (int q = 0; q < 3; ++q) pmi.i14[q] = Field(to, ranges_.i14[q]);
    const int coefficients = 2 * config.codebook.beams;
    for (int l = 0; config.codebook.is_type2() && l < rank_; ++l) {
      pmi.strongest[l] = Field(to, coefficients);
      for (int i = 0; i < coefficients; ++i) {
        pmi.amplitudes[l][i] = i == pmi.strongest[l] ? 7 : Field(to, 8);
        values.non_zero_coefficients[l] += pmi.amplitudes[l][i] > 0;
      }
      resolutions_.push_back(Type2ResolutionOf(config.codebook, pmi, l));
    }
  }

  void DrawX2(std::string& to, int subband) {
    SubbandPmi& pmi = values.subband_pmi[subband];
    ++values.pmi_count;
    pmi.i2 = Field(to, ranges_.i2);
    pmi.i21 = Field(to, ranges_.i21_and_i22);
    pmi.i22 = Field(to, ranges_.i21_and_i22);
    for (size_t i = 0; i < 8 * resolutions_.size(); ++i) {
      pmi.phases[i / 8][i % 8] = Field(to, 1 << resolutions_[i / 8].phase_bits[i % 8]);
    }
    for (size_t i = 0; i < 8 * resolutions_.size(); ++i) {
      if ((resolutions_[i / 8].with_amplitude >> i % 8 & 1) && Field(to, 2) == 0) {
        pmi.half_power[i / 8] |= 1 << i % 8;
      }
    }
  }

  void DrawWhole(const std::vector<int>& ranks) {
    const auto b = [&](int rank) {
      int bits = Width(LiValues(rank)) + (rank > 4 ? 8 : 4);
      if (config.quantity == kCriRiCqi) return bits;
      const PmiRanges r = PmiRangesOf(config.codebook, rank);
      for (const int count : std::vector<int>{r.i11, r.i12, r.i13, r.i14[0], r.i14[1], r.i14[2],
                                              r.i2, r.i21_and_i22, r.i21_and_i22}) {
        bits += Width(count);
      }
      return bits;
    };
    int most = 0;
    for (const int rank : ranks) most = std::max(most, b(rank));
    values.li = Field(part1, LiValues(rank_));
    part1.append(most - b(rank_), '0');
    if (config.quantity != kCriRiCqi) {
      DrawX1(part1);
      DrawX2(part1, 0);
    }
    for (int tb = 0; tb < (rank_ > 4 ? 2 : 1); ++tb) values.cqi[tb] = Field(part1, 16);
  }

  void DrawSplit() {
    const int subbands = std::popcount(config.reporting_band);
    values.cqi[0] = Field(part1, 16);
    for (int s = 0; config.subband_cqi && s < subbands; ++s)
      values.differential_cqi[0][s] = Field(part1, 4);
    if (rank_ > 4) values.cqi[1] = Field(part2[0], 16);
    values.li = Field(part2[0], LiValues(rank_));
    if (config.quantity != kCriRiCqi) DrawX1(part2[0]);
    if (config.quantity != kCriRiCqi && !config.subband_pmi) DrawX2(part2[0], 0);
    for (int l = 0; config.codebook.is_type2() && l < (config.codebook.allowed_ranks & 2 ? 2 : 1);
         ++l) {
      Write(part1, l < rank_ ? values.non_zero_coefficients[l] - 1 : 0,
            2 * config.codebook.beams - 1);
    }
    for (const int odd : {0, 1}) {
      for (int s = odd; config.subband_cqi && rank_ > 4 && s < subbands; s += 2) {
        values.differential_cqi[1][s] = Field(part2[1 + odd], 4);
      }
      for (int s = odd; config.subband_pmi && s < subbands; s += 2) DrawX2(part2[1 + odd], s);
    }
  }

  std::mt19937& random_;
  int rank_ = 1;
  PmiRanges ranges_;
  std::vector<Type2Resolution> resolutions_;
};

// What is left of a report when `levels` of its own three were sent.
CsiValues LeftOf(const DrawnReport& report, int levels) {
  while (levels < 3 && report.part2[levels].empty()) ++levels;
  CsiValues v = report.values;
  v.part2_levels = levels;
  for (int s = 1; levels == 2 && s < std::popcount(report.config.reporting_band); s += 2) {
    v.differential_cqi[1][s] = v.differential_cqi[1][s - 1];
    if (report.config.subband_pmi) v.subband_pmi[s] = v.subband_pmi[s - 1];
  }
  if (levels < 2) v.differential_cqi[1] = {};
  if (levels < (report.config.subband_pmi ? 2 : 1)) {
    v.subband_pmi = {};
    v.pmi_count = 0;
  }
  if (levels == 0) {
    v.pmi = {.layers = v.pmi.layers};
    v.li = v.cqi[1] = 0;
  }
  return v;
}

TEST(UnpackCsi, ReadsRandomReportsTogetherAtEveryLevel) {
  std::mt19937 random(1);
  for (int n = 0; n < 1200; ++n) {
    SCOPED_TRACE(n);
    std::vector<DrawnReport> reports;
    std::array<CsiLayout, 3> layouts;
    std::vector<const CsiLayout*> pointers;
    std::string part1;
    std::vector<std::string> levels(1);
    for (int i = 0; i <= n % 3; ++i) {
      const DrawnReport& report = reports.emplace_back(random);
      pointers.push_back(&(layouts[i] = CsiLayout::Compile(report.config).value()));
      const CsiPart2Sizes sizes =
          CsiPart2SizesOf(layouts[i].part2_map(), Packed(report.part1).bits()).value();
      ASSERT_EQ(
          (std::vector<size_t>{sizes.wideband, sizes.even_subbands, sizes.odd_subbands}),
          (std::vector{report.part2[0].size(), report.part2[1].size(), report.part2[2].size()}));
      const CsiPart2Table table = TabulateCsiPart2(layouts[i].part2_map());
      std::string index = "0";
      for (const auto& field : table.fields) index += report.part1.substr(field.offset, field.bits);
      ASSERT_EQ(table.sizes.at(std::stoi(index, nullptr, 2)),
                (std::array{sizes.wideband, sizes.even_subbands, sizes.odd_subbands}));
      ASSERT_LE(sizes.total(), layouts[i].max_part2().total());
      if (report.values.pmi.layers == 1 && !report.config.codebook.is_type2()) {
        ASSERT_EQ(sizes, layouts[i].rank1_part2());
      }
      part1 += report.part1;
      levels[0] += report.part2[0];
      levels.insert(levels.end(), {report.part2[1], report.part2[2]});
    }
    std::string part2;
    std::array<CsiValues, 3> values;
    for (int sent = 0; sent <= std::ssize(levels); ++sent) {
      if (sent > 0) part2 += levels[sent - 1];
      ASSERT_EQ(UnpackCsi(pointers, {Packed(part1).bits(), Packed(part2).bits()}, values),
                (1U << reports.size()) - 1);
      for (int i = 0; i < std::ssize(reports); ++i) {
        const int own = (sent > 0) + (sent > 2 * i + 1) + (sent > 2 * i + 2);
        ASSERT_TRUE(values[i] == LeftOf(reports[i], own)) << sent << " levels, report " << i;
      }
    }
    ASSERT_EQ(UnpackCsi(pointers, {Packed(part1).bits(), Packed(part2 + "0").bits()}, values), 0U);
    ASSERT_EQ(UnpackCsi(pointers, {Packed(part1 + "0").bits(), Packed(part2).bits()}, values), 0U);
  }
}

TEST(UnpackCsi, WhatSurvivesFlippedBitsIsInTheCodebook) {
  std::mt19937 random(2);
  int refused = 0;
  for (int n = 0; n < 2000; ++n) {
    DrawnReport report(random);
    std::string part2 = report.part2[0] + report.part2[1] + report.part2[2];
    std::string& part = n % 2 == 0 || part2.empty() ? report.part1 : part2;
    for (int i = 0; i < 3; ++i) part[random() % part.size()] ^= 1;
    const std::optional<CsiValues> v = Read(report.config, report.part1, part2);
    refused += !v;
    if (!v || v->pmi_count == 0) continue;
    ASSERT_TRUE(IsAllowedPmi(report.config.codebook, v->pmi, v->subband_pmis())) << n;
    ASSERT_LT(v->cri, report.config.resources);
  }
  EXPECT_GT(refused, 300);
}

}  // namespace
}  // namespace nrsched::phy
