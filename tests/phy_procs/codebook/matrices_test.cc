#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <string>
#include <vector>

#include "phy_procs/codebook/dl_type1.h"
#include "phy_procs/tables/ul_codebook.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

// The matrix as the text of the specification writes it.
std::string Latex(const UlPrecoder& w, int ports, int layers) {
  const int root = w.norm % 3 == 0 ? 3 : w.norm == 2 || w.norm == 8 ? 2 : 1;
  const int whole = static_cast<int>(std::lround(std::sqrt(w.norm / root)));
  std::string text = "$\\frac{1}{" + (whole > 1 ? std::to_string(whole) : "");
  if (root > 1) text += "\\sqrt{" + std::to_string(root) + "}";
  text += "}\\left[\\begin{matrix}";
  for (int i = 0; i < ports * layers; ++i) {
    const int im = w.im(i / layers, i % layers);
    if (i > 0) text += i % layers == 0 ? " \\\\ " : " & ";
    text += im == 0 ? std::to_string(w.re(i / layers, i % layers)) : im > 0 ? "j" : "-j";
  }
  return text + "\\end{matrix}\\right]$";
}

TEST(UlCodebook, MatchesTheSpecification) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  constexpr int kShapes[7][2] = {{2, 1}, {4, 1}, {4, 1}, {2, 2}, {4, 2}, {4, 3}, {4, 4}};
  for (int number = 1; number <= 7; ++number) {
    const auto [ports, layers] = kShapes[number - 1];
    std::vector<std::string> printed, ours;
    for (const auto& row : test::SpecTable("38211", "6.3.1.5-" + std::to_string(number))) {
      for (const std::string& cell : row) {
        if (cell.starts_with('$')) printed.push_back(cell);
      }
    }
    for (const UlPrecoder& w : UlPrecoders(ports, layers, number == 2)) {
      ours.push_back(Latex(w, ports, layers));
    }
    EXPECT_EQ(ours, printed) << "Table 6.3.1.5-" << number;
  }
}

TEST(UlCodebook, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("ul_codebook.csv")) {
    SCOPED_TRACE(row.line());
    const int ports = row.Int("ports");
    const int layers = row.Int("layers");
    const int tpmi = row.Int("tpmi");
    for (const bool precoding : {false, true}) {
      if (row.Text("transform_precoding") == (precoding ? "disabled" : "enabled")) continue;
      const auto table = UlPrecoders(ports, layers, precoding);
      ASSERT_LT(tpmi, static_cast<int>(table.size()));
      const UlPrecoder& w = table[tpmi];
      EXPECT_NEAR(w.re(row.Int("row"), row.Int("col")) / std::sqrt(w.norm), row.Double("re"),
                  1e-12);
      EXPECT_NEAR(w.im(row.Int("row"), row.Int("col")) / std::sqrt(w.norm), row.Double("im"),
                  1e-12);
    }
    const std::string type = row.Text("codebook_type");
    const auto allows = [&](CodebookSubset subset) {
      return tpmi < NumUlPrecoders(ports, layers, subset);
    };
    EXPECT_EQ(allows(CodebookSubset::kNonCoherent), type == "non_coherent");
    EXPECT_EQ(allows(CodebookSubset::kPartialAndNonCoherent),
              ports == 2 || !type.starts_with("full"));
    EXPECT_TRUE(allows(CodebookSubset::kFullyAndPartialAndNonCoherent));
  }
}

TEST(DlType1, MatchesEveryReferenceRowUpToFourPorts) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  int compared = 0;
  for (const test::ReferenceRow& row : test::ReadReference("dl_type1_codebook.csv")) {
    const auto field = [&](const char* column) {
      return static_cast<uint8_t>(row.IntOr(column, 0));
    };
    const Type1Pmi pmi = {field("nrof_ports"), field("codebook_mode"),
                          field("layers"),     field("i_1_1"),
                          field("i_1_3"),      field(row.Empty("i_2") ? "codebook_index" : "i_2")};
    const auto w = Type1Precoder(pmi);
    ASSERT_EQ(w.size(), pmi.ports > 4 ? 0U : pmi.ports * pmi.layers) << row.line();
    if (w.empty()) continue;
    const std::complex<double> entry = w[row.Int("row") * pmi.layers + row.Int("column")];
    EXPECT_LT(std::abs(entry - std::complex(row.Double("re"), row.Double("im"))), 2e-6)
        << row.line();
    ++compared;
  }
  EXPECT_EQ(compared, 4 * 2 + 2 * 4 + 32 * 4 + 32 * 8 + 16 * 12 + 16 * 16);
}

// TS 38.214 Tables 5.2.2.2.1-5 and -6 for N2 = 1: i_2 runs through the co-phasings of the beams
// 2 i_1,1 to 2 i_1,1 + 3. Mode 1 names a beam by i_1,1 alone.
TEST(DlType1, ModeTwoRegroupsModeOneAndOtherIndicesAreRefused) {
  int counts[2][5] = {};
  for (int n = 0; n < 6 * 10 * 3 * 18; ++n) {
    const auto layers = static_cast<uint8_t>(n % 6);
    Type1Pmi pmi = {4,
                    1,
                    layers,
                    static_cast<uint8_t>(n / 6 % 10),
                    static_cast<uint8_t>(n / 60 % 3),
                    static_cast<uint8_t>(n / 180)};
    if (!Type1Precoder(pmi).empty()) ++counts[0][layers];
    pmi.codebook_mode = 2;
    const auto w = Type1Precoder(pmi);
    if (w.empty()) continue;
    ++counts[1][layers];
    pmi.codebook_mode = 1;
    if (layers <= 2) {
      pmi.i11 = (2 * pmi.i11 + pmi.i2 / (4 / layers)) % 8;
      pmi.i2 %= 4 / layers;
    }
    EXPECT_EQ(w.data(), Type1Precoder(pmi).data());
  }
  EXPECT_EQ(std::vector(counts[0], counts[0] + 5), (std::vector{0, 32, 32, 16, 16}));
  EXPECT_EQ(std::vector(counts[1], counts[1] + 5), (std::vector{0, 64, 64, 16, 16}));
  EXPECT_TRUE(Type1Precoder({.ports = 2, .layers = 2, .i2 = 2}).empty());
  EXPECT_TRUE(Type1Precoder({.ports = 3}).empty());
  EXPECT_EQ(Type1Precoder({})[0], 1.0F);
}

}  // namespace
}  // namespace nrsched::phy
