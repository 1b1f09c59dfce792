#include "phy_procs/tbs/tbs.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "phy_procs/tables/cqi.h"
#include "phy_procs/tbs/any_rate.h"
#include "phy_procs/tbs/ldpc.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/phy_procs/simd/targets.h"
#include "tests/phy_procs/tbs/plain_tbs.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

// Grants and the sizes that plain arithmetic gives them.
struct SizeCases {
  void Add(int re, int prbs, Mcs mcs, int n_layers, int scaling) {
    n_prb.push_back(prbs);
    re_per_prb.push_back(re);
    qm.push_back(mcs.qm);
    rate.push_back(mcs.rate_x2048);
    layers.push_back(n_layers);
    tb_scaling.push_back(scaling);
    expected.push_back(test::PlainTbs(re, prbs, mcs.qm, mcs.rate_x2048, n_layers, scaling));
  }

  void Compare(const std::vector<uint32_t>& sizes) const {
    for (size_t i = 0; i < expected.size(); ++i) {
      if (sizes[i] == expected[i]) continue;
      FAIL() << sizes[i] << " for " << expected[i] << ": " << +re_per_prb[i] << " REs, " << n_prb[i]
             << " PRBs, Qm " << +qm[i] << ", rate " << rate[i] << "/2048, " << +layers[i]
             << " layers, scaling " << +tb_scaling[i];
    }
  }

  void Check(bool pass_scaling = true) const {
    const size_t size = expected.size();
    std::vector<uint32_t> sizes(size);
    for (size_t i = 0; i < size; ++i) {
      sizes[i] =
          TransportBlockSize({{qm[i], rate[i]}, layers[i], re_per_prb[i], tb_scaling[i]}, n_prb[i]);
    }
    Compare(sizes);
    test::ForEachTarget([&] {
      sizes.assign(size + 1, 1);
      TransportBlockSizes(
          {n_prb, re_per_prb, qm, rate, layers, {tb_scaling.data(), pass_scaling ? size : 0}},
          {sizes.data(), size});
      Compare(sizes);
      EXPECT_EQ(sizes.back(), 1U);
    });
  }

  std::vector<uint16_t> n_prb, rate;
  std::vector<uint8_t> re_per_prb, qm, layers, tb_scaling;
  std::vector<uint32_t> expected;
};

TEST(Tbs, IsExactOverTheWholeDomain) {
  std::set<std::pair<uint16_t, uint16_t>> distinct;
  for (const auto& table : kMcsTables) {
    for (const Mcs mcs : table) distinct.emplace(mcs.qm, mcs.rate_x2048);
  }
  for (const auto& [qm, rate] : distinct) {
    for (int i = 0; i < 12 && !HasFailure(); ++i) {
      SizeCases cases;
      for (int re = 0; re <= 157; ++re) {
        for (int prbs = 0; prbs <= 275; ++prbs) cases.Add(re, prbs, {qm, rate}, 1 + i % 4, i / 4);
      }
      cases.Check(/*pass_scaling=*/i >= 4);
    }
  }
}

TEST(Tbs, IsExactForMixedBatchesOfEveryLengthAndRate) {
  std::mt19937 random(1);
  for (int size = 0; size < 600 && !HasFailure(); ++size) {
    SizeCases cases;
    for (int i = 0; i < size; ++i) {
      const Mcs mcs = {static_cast<uint16_t>(1 + random() % 10),
                       static_cast<uint16_t>(random() % 2048)};
      cases.Add(random() % 169, random() % 276, mcs, random() % 5, random() % 3);
    }
    cases.Check();
  }
}

TEST(Tbs, IsExactWhereSinglePrecisionIsNot) {
  EXPECT_EQ(TransportBlockSize({{2, 898}, 3, 115}, 215), 64552U);
}

TEST(Tbs, AtAnyRateIsExact) {
  std::mt19937 random(2);
  for (int i = 0; i < 200'000; ++i) {
    const TbsParams params = {{.qm = static_cast<uint16_t>(1 + random() % 10)},
                              static_cast<int>(1 + random() % 4),
                              static_cast<int>(random() % 157),
                              static_cast<int>(random() % 3)};
    const int n_prb = random() % 276;
    const int64_t per_mille = 1 + random() % 999;
    const int64_t bits = per_mille * params.re_per_prb * n_prb * params.mcs.qm * params.layers;
    ASSERT_EQ(TransportBlockSizeAtRate(params, kFineRateOne / 1000 * per_mille, n_prb),
              test::PlainTbs(bits, 1000 << params.tb_scaling, per_mille <= 250));
  }
}

// Field case 18.
TEST(Tbs, SizeAndSegmentationAreExactAcrossTheThresholds) {
  for (const uint16_t rate : {386, 502, 511, 512, 513, 616, 1372, 1373, 1896}) {
    SizeCases cases;
    std::set<int> floors;
    for (int n = 0; n < 156 * 275; ++n) {
      const int re = 1 + n % 156;
      const int prbs = 1 + n / 156;
      const int info = re * prbs * 2 * rate / 2048;
      if (info > 9000) continue;
      floors.insert(info);
      cases.Add(re, prbs, {2, rate}, 1, 0);
    }
    for (const int edge : {3824, 8424}) {
      EXPECT_LE(*floors.upper_bound(edge) - *--floors.lower_bound(edge), 32);
    }
    cases.Check();
    for (const uint32_t tbs : std::set(cases.expected.begin(), cases.expected.end())) {
      const test::PlainBlocks plain = test::PlainSegment(tbs, rate);
      const BaseGraph base_graph = SelectBaseGraph(tbs, rate);
      const Segmentation blocks = Segment(tbs, base_graph);
      ASSERT_EQ(static_cast<int>(base_graph), plain.base_graph) << tbs << " at " << rate;
      ASSERT_EQ(blocks.code_blocks, plain.count) << tbs << " at " << rate;
      ASSERT_EQ(plain.count * (blocks.block_bits - blocks.filler_bits), plain.bits_with_crcs);
    }
  }
}

TEST(Tbs, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const std::string source : {"3gpp_38101_1", "ocudu_matlab", "ocudu_ulsch", "sionna"}) {
    SizeCases cases;
    for (const test::ReferenceRow& row : test::ReadReference("tbs_" + source + ".csv")) {
      const double rate = 2 * row.Double("r_x1024");
      const TbsParams params = {
          {static_cast<uint16_t>(row.Int("qm")), static_cast<uint16_t>(rate)},
          row.Int("layers"),
          RePerPrb(row.Int("n_symbols"), row.Int("n_dmrs_re_per_prb"), row.Int("n_oh_per_prb")),
          -std::ilogb(row.Double("scaling"))};
      EXPECT_EQ(TransportBlockSizeAtRate(params, std::llround(rate / 2048 * kFineRateOne),
                                         row.Int("n_prb")),
                row.Int("tbs_bits"))
          << source << ":" << row.line();
      if (rate != params.mcs.rate_x2048) continue;
      cases.Add(params.re_per_prb, row.Int("n_prb"), params.mcs, params.layers, params.tb_scaling);
      EXPECT_EQ(cases.expected.back(), row.Int("tbs_bits")) << source << ":" << row.line();
    }
    cases.Check();
  }
}

TEST(Segmentation, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("ldpc_segmentation.csv")) {
    const Segmentation blocks =
        Segment(row.Int("tbs_bits"), static_cast<BaseGraph>(row.Int("base_graph")));
    EXPECT_EQ(blocks.code_blocks, row.Int("n_cb")) << row.line();
    EXPECT_EQ(blocks.block_bits, row.Int("k")) << row.line();
  }
  for (const test::ReferenceRow& row : test::ReadReference("ulsch_uci_info.csv")) {
    SCOPED_TRACE(row.line());
    const int tbs = row.Int("tbs_bits");
    if (tbs == 0) continue;
    const BaseGraph base_graph = SelectBaseGraph(tbs, static_cast<int>(2 * row.Double("r_x1024")));
    const Segmentation blocks = Segment(tbs, base_graph);
    EXPECT_EQ(static_cast<int>(base_graph), row.Int("base_graph"));
    EXPECT_EQ(TransportBlockCrcBits(tbs), row.Int("tb_crc_bits"));
    EXPECT_EQ(blocks.code_blocks, row.Int("n_cb"));
    EXPECT_EQ(blocks.lifting_size, row.Int("zc"));
    EXPECT_EQ(blocks.block_bits, row.Int("k"));
    EXPECT_EQ(blocks.filler_bits, row.Int("filler_bits"));
  }
}

// TS 38.212 Table 5.3.2-1 holds a * 2^j up to 384.
TEST(Segmentation, TakesTheLeastLiftingSizeThatHoldsABlock) {
  std::set<int> sizes;
  for (const int a : {2, 3, 5, 7, 9, 11, 13, 15}) {
    for (int z = a; z <= 384; z *= 2) sizes.insert(z);
  }
  for (int tbs = 24; tbs <= 3824; tbs += 8) {
    const int b = tbs + 16;
    const int k_b = b > 640 ? 10 : b > 560 ? 9 : b > 192 ? 8 : 6;
    EXPECT_EQ(Segment(tbs, BaseGraph::k1).lifting_size, *sizes.lower_bound((b + 21) / 22));
    EXPECT_EQ(Segment(tbs, BaseGraph::k2).lifting_size, *sizes.lower_bound((b + k_b - 1) / k_b));
  }
}

TEST(Tables, McsMatchesTheSpecification) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  const char* const numbers[kNumMcsTables] = {"5.1.3.1-1", "5.1.3.1-2", "5.1.3.1-3", "5.1.3.1-4",
                                              "6.1.4.1-1", "6.1.4.1-2", "6.1.4.1-1", "6.1.4.1-2"};
  for (int t = 0; t < kNumMcsTables; ++t) {
    const auto table = static_cast<McsTable>(t);
    const int q = table >= McsTable::kTransformPrecodingPi2Bpsk ? 1 : 2;
    const auto rows = test::SpecTable("38214", numbers[t]);
    ASSERT_EQ(rows.size(), size_t{kNumMcsIndices});
    for (const auto& row : rows) {
      SCOPED_TRACE(numbers[t] + (" row " + row[0]));
      const int index = std::stoi(row[0]);
      const Mcs mcs = LookUpMcs(table, index);
      EXPECT_EQ(mcs.qm, row[1] == "q" ? q : std::stoi(row[1]));
      EXPECT_EQ(index > MaxMcs(table), row[2] == "reserved");
      if (row[2] == "reserved") {
        EXPECT_TRUE(mcs.reserved());
        EXPECT_EQ(LookUpMcs(table, ReservedMcs(table, mcs.qm)), mcs);
      } else {
        EXPECT_EQ(mcs.rate_x2048, 2 * std::stod(row[2]) / (row[2].ends_with('q') ? q : 1));
        EXPECT_NEAR(mcs.spectral_efficiency(), std::stod(row[3]), 1e-4);
      }
    }
  }
}

TEST(Tables, CqiAndSmallSizesMatchTheSpecification) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  for (int t = 0; t < kNumCqiTables; ++t) {
    const auto rows = test::SpecTable("38214", "5.2.2.1-" + std::to_string(t + 2));
    ASSERT_EQ(rows.size(), size_t{kNumCqiIndices});
    for (int cqi = 1; cqi < kNumCqiIndices; ++cqi) {
      const Mcs mcs = LookUpCqi(static_cast<CqiTable>(t), cqi);
      EXPECT_EQ(1 << mcs.qm, rows[cqi][1] == "QPSK" ? 4 : std::stoi(rows[cqi][1]))
          << t << " " << cqi;
      EXPECT_EQ(mcs.rate_x2048, 2 * std::stoi(rows[cqi][2])) << t << " " << cqi;
    }
  }
  size_t seen = 0;
  for (const auto& row : test::SpecTable("38214", "5.1.3.2-1")) {
    for (size_t i = 0; i + 1 < row.size() && !row[i].empty(); i += 2, ++seen) {
      EXPECT_EQ(kSmallTbsTable.at(std::stoi(row[i]) - 1), std::stoi(row[i + 1]));
    }
  }
  EXPECT_EQ(seen, kSmallTbsTable.size());
}

}  // namespace
}  // namespace nrsched::phy
