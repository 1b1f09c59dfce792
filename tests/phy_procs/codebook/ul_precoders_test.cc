#include "phy_procs/codebook/ul_precoders.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <fstream>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_split.h"
#include "phy_procs/codebook/internal/ul_plan.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

// By layer, then row.
using UlColumns = std::vector<std::vector<std::complex<double>>>;

UlCodebook WithMode1(int type) {
  return {
      .ports = 8, .type = static_cast<CodebookTypeUl>(type), .full_power = FullPowerMode::kMode1};
}

UlColumns ColumnsOf(const UlMatrix& w) {
  UlColumns columns(w.layers);
  for (int layer = 0; layer < w.layers; ++layer) {
    for (int port = 0; port < w.ports; ++port) {
      columns[layer].push_back(std::complex<double>(w.re(port, layer), w.im(port, layer)) /
                               std::sqrt(w.norm[layer]));
    }
  }
  return columns;
}

bool SameColumns(const UlColumns& a, const UlColumns& b) {
  if (a.size() != b.size()) return false;
  for (size_t layer = 0; layer < a.size(); ++layer) {
    const auto near = [](auto x, auto y) { return std::abs(x - y) < 1e-12; };
    if (!std::equal(a[layer].begin(), a[layer].end(), b[layer].begin(), b[layer].end(), near)) {
      return false;
    }
  }
  return true;
}

// Takes a leading \frac{1}{a\sqrt{b}} off the text.
double TakeScale(std::string& text) {
  const size_t start = text.find("\\frac{1}{") + 9;
  const size_t end = std::min({text.find("\\begin", start), text.find("\\left", start)});
  const std::string below = text.substr(start, end - start);
  text.erase(0, end);
  const size_t root = below.find("sqrt{");
  return 1 / ((below[0] == '\\' ? 1 : std::stod(below)) *
              (root == std::string::npos ? 1 : std::sqrt(std::stod(below.substr(root + 5)))));
}

// A matrix of numbers. One that is set as nested matrices runs column by column.
UlColumns ReadNumbers(std::string text, size_t rows) {
  const double scale = TakeScale(text);
  const bool by_column =
      text.find("\\begin{m") != text.rfind("\\begin{m") && text.find("array") == std::string::npos;
  std::vector<std::complex<double>> entries;
  double sign = 1;
  for (const char c : text) {
    if (c == '-') sign = -1;
    if (c != '0' && c != '1' && c != 'j') continue;
    entries.push_back(sign * scale * std::complex<double>(c == '1', c == 'j'));
    sign = 1;
  }
  UlColumns columns(entries.size() / rows);
  for (size_t i = 0; i < entries.size(); ++i) {
    columns[by_column ? i / rows : i % columns.size()].push_back(entries[i]);
  }
  return columns;
}

std::vector<UlColumns> ReadMatrices(int table, size_t rows) {
  std::vector<UlColumns> matrices;
  for (const auto& row : test::SpecTable("38211", "6.3.1.5-" + std::to_string(table))) {
    for (const std::string& cell : row) {
      if (cell.starts_with('$')) matrices.push_back(ReadNumbers(cell, rows));
    }
  }
  return matrices;
}

// An index such as floor(((i - 16) mod 32) / 8). Each is read from left to right, and a number with
// no sign before it is a divisor.
int ReadIndex(std::string_view text, int i) {
  char operation = '/';
  for (size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '-' || text.substr(at).starts_with("mod")) operation = text[at];
    if (text[at] < '0' || text[at] > '9') continue;
    size_t digits = 0;
    const int number = std::stoi(std::string(text.substr(at)), &digits);
    i = operation == '-' ? i - number : operation == 'm' ? i % number : i / number;
    operation = '/';
    at += digits - 1;
  }
  return i;
}

// A matrix with a submatrix or none in each row of blocks.
UlColumns ReadBlocks(std::string text, int tpmi, const std::vector<std::vector<UlColumns>>& parts) {
  const double scale = TakeScale(text);
  const std::vector<std::string> groups = absl::StrSplit(text, "\\\\");
  std::map<size_t, UlColumns> by_place;
  for (size_t group = 0; group < groups.size(); ++group) {
    const std::vector<std::string> blocks = absl::StrSplit(groups[group], '&');
    for (size_t place = 0; place < blocks.size(); ++place) {
      const size_t at = blocks[place].find("W}}_{");
      if (at == std::string::npos) continue;
      const int index = ReadIndex(blocks[place].substr(at + 6), tpmi);
      for (const auto& part : parts.at(blocks[place][at + 5] - '1').at(index)) {
        auto& column = by_place[place].emplace_back(8);
        for (size_t i = 0; i < part.size(); ++i) column[group * part.size() + i] = scale * part[i];
      }
    }
  }
  UlColumns columns;
  for (const auto& [place, some] : by_place)
    columns.insert(columns.end(), some.begin(), some.end());
  return columns;
}

// W' by TPMI.
std::map<int, UlColumns> PrintedMatrices(int type, int layers) {
  std::map<int, UlColumns> printed;
  if (type < 2) {
    for (const UlColumns& w : ReadMatrices(8 + 8 * type + layers, 8)) {
      printed.emplace(printed.size(), w);
    }
    return printed;
  }
  if (type == 4) {
    int tpmi = 0;
    for (unsigned n = 0; n < 8 * 256; ++n) {
      const int count = std::popcount(n % 256);
      if (count != static_cast<int>(n / 256) + 1) continue;
      for (int port = 0; count == layers && port < 8; ++port) {
        if ((n >> port & 1) != 0) printed[tpmi].emplace_back(8)[port] = 1 / std::sqrt(8);
      }
      ++tpmi;
    }
  }
  std::vector<std::vector<UlColumns>> parts;
  for (int n = 0; type < 4 && n < (type == 2 ? 4 : 2); ++n) {
    parts.push_back(type == 2 ? ReadMatrices(25 + n, 4) : ReadMatrices(37 + n, 2));
  }
  const int table = type == 4 ? 47 : 8 + 10 * type + layers;
  for (const auto& row : test::SpecTable("38211", "6.3.1.5-" + std::to_string(table))) {
    const int first = std::stoi(row[0]);
    if (row[0].find(' ') == std::string::npos) {
      const UlColumns w = ReadNumbers(row[1], 8);
      if (static_cast<int>(w.size()) == layers) printed[first] = w;
    } else if (type < 4) {
      const int last = std::stoi(row[0].substr(row[0].rfind(' ')));
      for (int tpmi = first; tpmi <= last; ++tpmi) printed[tpmi] = ReadBlocks(row[1], tpmi, parts);
    }
  }
  return printed;
}

TEST(UlPrecoders, OfEightPortsMatchTheSpecification) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  const auto mapping = test::SpecTable("38211", "6.3.1.5-8");
  int compared = 0;
  for (int type = 0; type < 5; ++type) {
    for (int layers = 1; layers <= 8; ++layers) {
      std::map<int, UlColumns> printed = PrintedMatrices(type, layers);
      for (int tpmi = -1; tpmi <= kUlTpmiLimit; ++tpmi) {
        UlColumns w = printed[tpmi];
        for (size_t i = 0; i < 8 * w.size(); ++i) {
          w[i / 8][std::stoi(mapping[i % 8][2 * std::max(type, 1)])] = printed[tpmi][i / 8][i % 8];
        }
        compared += w.empty() ? 0 : 1;
        ASSERT_TRUE(SameColumns(ColumnsOf(UlMatrixOf(WithMode1(type), layers, tpmi)), w))
            << "type " << type << ", " << layers << " layers, TPMI " << tpmi;
      }
    }
  }
  EXPECT_EQ(compared, 120 + 128 + 697 + 995 + 259);  // The values of TS 38.212's tables.
}

TEST(UlPrecoders, HaveOrthogonalColumnsAndTheSamePowerOnEachPortUsed) {
  std::vector<UlCodebook> codebooks = {{.ports = 2}, {.ports = 4}};
  codebooks.push_back({.ports = 4, .transform_precoding = true});
  for (int type = 0; type < 5; ++type) codebooks.push_back(WithMode1(type));
  int checked = 0;
  for (const UlCodebook& codebook : codebooks) {
    for (int n = 0; n < 8 * kUlTpmiLimit; ++n) {
      const UlMatrix matrix = UlMatrixOf(codebook, 1 + n % 8, n / 8);
      const UlColumns w = ColumnsOf(matrix);
      checked += w.empty() ? 0 : 1;
      for (int port = 0; port < matrix.ports; ++port) {
        double power = 0;
        for (const auto& column : w) power += std::norm(column[port]);
        ASSERT_NEAR(power * codebook.ports, matrix.used_ports() >> port & 1, 1e-12) << n;
      }
      for (size_t i = 0; i < w.size() * w.size(); ++i) {
        std::complex<double> product;
        for (int port = 0; port < matrix.ports; ++port) {
          product += std::conj(w[i / w.size()][port]) * w[i % w.size()][port];
        }
        ASSERT_EQ(std::abs(product) > 1e-12, i / w.size() == i % w.size()) << n;
      }
    }
  }
  EXPECT_EQ(checked, 9 + 62 + 28 + 2199);
}

TEST(UlPrecoders, ReachFullPowerInTheGroupsOfTheSpecification) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  std::ifstream file(test::ReferencePath("../specs/ts38306-v18.6.0.md"));
  std::string line;
  while (std::getline(file, line) && !line.starts_with("| ul-FullPwrMode2-TPMIGroup-r16")) continue;
  for (int group = 0; group < 7; ++group) {
    const size_t start = line.find("<br>G" + std::to_string(group) + " ;");
    ASSERT_NE(start, std::string::npos);
    const size_t end = line.find(group < 6 ? "<br>G" : "<br>NOTE", start + 1);
    const std::vector<std::string> texts =
        absl::StrSplit(line.substr(start, end - start), "\\frac");
    const UlCodebook codebook = {.ports = 4,
                                 .full_power = FullPowerMode::kMode2,
                                 .full_power_groups = static_cast<uint8_t>(1 << group)};
    for (int n = 0; n < 4 * 28; ++n) {
      const UlMatrix w = UlMatrixOf(codebook, 1 + n % 4, n / 4);
      const bool listed = std::any_of(texts.begin() + 1, texts.end(), [&](const std::string& text) {
        return SameColumns(ReadNumbers("\\frac" + text, 4), ColumnsOf(w));
      });
      EXPECT_EQ(UlPowerScaling(codebook, 1 + n % 4, n / 4),
                listed ? 1 : std::popcount(w.used_ports()) / 4.0)
          << "G" << group << ", " << 1 + n % 4 << " layers, TPMI " << n / 4;
    }
  }
}

// TS 38.213 7.1.
TEST(UlPrecoders, ScaleThePowerByMode) {
  using enum FullPowerMode;
  EXPECT_EQ(UlPowerScaling({.ports = 4}, 3, 0), 0.75);
  EXPECT_EQ(UlPowerScaling({.ports = 4}, 3, 7), 0);
  EXPECT_EQ(UlPowerScaling({.ports = 2, .ue_ports = 4}, 1, 2), 0.5);
  EXPECT_EQ(UlPowerScaling({.ports = 1, .ue_ports = 4}, 1, 0), 1);
  EXPECT_EQ(UlPowerScaling({.ports = 4, .non_codebook = true}, 1, 3), 1);
  EXPECT_EQ(UlPowerScaling({.ports = 4, .full_power = kMode0, .ue_ports = 8}, 1, 0), 1);
  EXPECT_EQ(UlPowerScaling({.ports = 2, .full_power = kMode1, .ue_ports = 4}, 1, 0), 0.25);
  EXPECT_EQ(UlPowerScaling(WithMode1(4), 1, 7), 0.125);
  EXPECT_EQ(UlPowerScaling(WithMode1(4), 1, 255), 1);
  UlCodebook mode2 = {.ports = 2, .full_power = kMode2, .full_power_groups = 2, .ue_ports = 8};
  EXPECT_EQ(UlPowerScaling(mode2, 1, 0), 0.5);
  EXPECT_EQ(UlPowerScaling(mode2, 1, 1), 1);
  EXPECT_EQ(UlPowerScaling(mode2, 2, 0), 1);
  mode2.ports = 8;
  mode2.type = CodebookTypeUl::kCodebook2;
  EXPECT_EQ(UlPowerScaling(mode2, 3, 3), 0.5);
  EXPECT_EQ(UlPowerScaling(mode2, 3, 4), 1);
  mode2.type = CodebookTypeUl::kCodebook3;
  EXPECT_EQ(UlPowerScaling(mode2, 2, 88), 0.5);  // The same ports, but no report covers codebook3.
  for (float db = 0; db < 10; db += 0.25F) EXPECT_NEAR(10 * std::log10(UlSparePower(db)), db, 1e-4);
  for (const float db : {-3.0F, std::nanf("")}) EXPECT_EQ(UlSparePower(db), 1);
  EXPECT_EQ(UlPowerReached(0.125F, HUGE_VALF), 1);
}

TEST(UlPlan, FitsTheKernelsStorage) {
  for (int n = 0; n < 18; ++n) {
    UlCodebook codebook =
        n < 5 ? WithMode1(n) : UlCodebook{.ports = 8, .type = WithMode1(n % 5).type};
    if (n >= 10) codebook = {.ports = static_cast<uint8_t>(n - 9), .non_codebook = true};
    const UlPlan& plan = PlanOf(codebook);
    EXPECT_LE(UlPlan::PlaceOf(plan.columns.size(), 0, false), UlPlan::kTableSize);
    EXPECT_LE(plan.scales.size(), UlPlan::kMaxScales);
    EXPECT_LE(std::max(plan.product_rows_end, plan.patterns.size()), UlPlan::kMaxRows);
    for (const UlPlan::Rank& rank : plan.ranks) {
      EXPECT_LE(rank.batches(), UlPlan::kMaxBatchesOfRank);
      EXPECT_LE(rank.first_batch + rank.batches(), UlPlan::kMaxBatches);
    }
  }
}

}  // namespace
}  // namespace nrsched::phy
