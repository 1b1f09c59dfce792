#include "phy_procs/dci/precoding.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "phy_procs/dci/sri.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

// The entries of one column of a table of TS 38.212 7.3.1.1.2, by value; reserved ones are left
// out.
std::map<int, std::string> PrintedValues(const std::string& table, size_t column) {
  std::map<int, std::string> entries;
  for (const auto& row : test::SpecRows("38212", "7.3.1.1.2-" + table)) {
    const std::string& value = row.at(2 * column);
    if (value[0] < '0' || value[0] > '9' || row[2 * column + 1].ends_with("eserved")) continue;
    entries[std::stoi(value)] = row[2 * column + 1];
  }
  return entries;
}

// Both ways, for every value and every pair.
void ExpectPrecodingColumn(const UlPrecodingConfig& config, int ports, const std::string& table,
                           size_t column) {
  SCOPED_TRACE("Table 7.3.1.1.2-" + table + ", column " + std::to_string(column));
  std::vector<RankAndTpmi> printed;
  for (const auto& [value, text] : PrintedValues(table, column)) {
    while (static_cast<int>(printed.size()) < value) {
      printed.push_back({printed.back().rank, printed.back().tpmi + 1});
    }
    printed.push_back({std::stoi(text), std::stoi(text.substr(text.find_last_of("= ") + 1))});
  }
  const PrecodingField field(config);
  if (ports == config.ports) {
    EXPECT_EQ(field.bits(), std::bit_width(printed.size() - 1));
  }
  const UlCodebook codebook = CodebookOfResource(config, ports);
  std::map<std::pair<int, int>, int> values;
  for (int value = 0; value < static_cast<int>(printed.size()); ++value) {
    const bool allowed = printed[value].rank <= config.max_rank;
    if (allowed) values[{printed[value].rank, printed[value].tpmi}] = value;
    if (value % 29 > 0 && ports == 8 && value + 5 < static_cast<int>(printed.size())) continue;
    ASSERT_EQ(field.Choice(value, ports), allowed ? std::optional(printed[value]) : std::nullopt);
  }
  EXPECT_FALSE(field.Choice(printed.size(), ports));
  for (int rank = 0; rank <= 9; ++rank) {
    for (int tpmi = -1; tpmi <= (ports == 8 ? kUlTpmiLimit : 28); ++tpmi) {
      const auto found = values.find({rank, tpmi});
      ASSERT_EQ(field.Value(rank, tpmi, ports),
                found == values.end() ? PrecodingField::kNotAllowed : found->second);
      ASSERT_EQ(HasUlPrecoder(codebook, rank, tpmi), found != values.end());
    }
  }
}

TEST(PrecodingField, MatchesTheTablesOfTwoAndFourPorts) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  for (int n = 0; n < 4 * 3 * 4 * 2; ++n) {
    const int subset = n / 4 % 3;
    UlPrecodingConfig config = {.ports = 4,
                                .max_rank = 1 + n % 4,
                                .subset = static_cast<CodebookSubset>(subset),
                                .transform_precoding = n >= 48,
                                .full_power = static_cast<FullPowerMode>(n / 12 % 4)};
    const bool one = config.transform_precoding || config.max_rank == 1;
    if (config.full_power == FullPowerMode::kMode1) {
      if (subset == 2) continue;
      ExpectPrecodingColumn(config, 4, one ? "3A" : config.max_rank == 2 ? "2A" : "2B", 1 - subset);
      config.ports = 2;
      if (subset == 0) ExpectPrecodingColumn(config, 2, one ? "5A" : "4A", 0);
      continue;
    }
    ExpectPrecodingColumn(config, 4, one ? "3" : "2", 2 - subset);
    // In mode 2 the resource of 2 ports lies beside one of 4.
    if (config.full_power != FullPowerMode::kMode2) config.ports = 2;
    if (subset == 1 && config.ports == 2) continue;
    ExpectPrecodingColumn(config, 2, one ? "5" : "4", subset == 2 ? 0 : 1);
  }
}

TEST(PrecodingField, MatchesTheTablesOfEightPorts) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  // The letter of the table and its column, for maxRank 1 to 8: the five types, then mode 1.
  constexpr const char* kColumns[] = {"E0E1E2D0D1D2C0B0", "E0E1E2D0D1D2C1B1", "J0J1J2J3I0I1I2I3",
                                      "L0L1L2L3K0K1K2K3", "H0G0G1G2F0F1F2F3", "O0O1O2O3R0R1R2R3",
                                      "P0P1P2P3S0S1S2S3", "N0M0M1M2Q0Q1Q2Q3"};
  for (int n = 0; n < 8; ++n) {
    for (int max_rank = 0; max_rank <= 8; ++max_rank) {
      const UlPrecodingConfig config = {
          .ports = 8,
          .max_rank = max_rank == 0 ? 8 : max_rank,
          .transform_precoding = max_rank == 0,
          .type = static_cast<CodebookTypeUl>(n < 5 ? n : n - 3),
          .full_power = n < 5 ? FullPowerMode::kOff : FullPowerMode::kMode1};
      const char* column = kColumns[n] + 2 * std::max(max_rank - 1, 0);
      ExpectPrecodingColumn(config, 8, {'5', column[0]}, column[1] - '0');
    }
  }
}

// TS 38.214 6.1.1.1.
TEST(PrecodingField, NarrowsTheSubsetOfASmallerResourceInMode2) {
  UlPrecodingConfig config = {.ports = 8,
                              .max_rank = 8,
                              .subset = CodebookSubset::kPartialAndNonCoherent,
                              .type = CodebookTypeUl::kCodebook2,
                              .full_power = FullPowerMode::kMode2,
                              .full_power_groups = {1, 2, 3}};
  EXPECT_EQ(CodebookOfResource(config, 4).full_power_groups, 2);
  const PrecodingField field(config);
  EXPECT_EQ(field.bits(), 10);
  EXPECT_EQ(field.Value(4, 2, 4), 31);
  EXPECT_EQ(field.Value(2, 0, 2), 2);
  EXPECT_EQ(field.Value(1, 2, 2), PrecodingField::kNotAllowed);
  EXPECT_EQ(field.Choice(0, 1), (RankAndTpmi{1, 0}));
  EXPECT_FALSE(field.Choice(1, 1));
  config.type = CodebookTypeUl::kCodebook3;
  EXPECT_EQ(PrecodingField(config).Value(4, 0, 4), 11);
  EXPECT_EQ(PrecodingField(config).Value(1, 4, 4), PrecodingField::kNotAllowed);
  config.full_power = FullPowerMode::kOff;
  EXPECT_EQ(PrecodingField(config).Value(1, 0, 4), PrecodingField::kNotAllowed);
}

unsigned SubsetOfList(const std::string& list) {
  unsigned subset = 0;
  for (const char c : list) subset |= c >= '0' && c <= '7' ? 1U << (c - '0') : 0;
  return subset;
}

// The subsets of a size that the tables of more than 4 resources refer to.
std::vector<unsigned> PrintedSubsets(int resources, int size) {
  const std::string table = std::array{"29B", "30B", "31B", "31C", "31D"}[size - 2];
  std::vector<unsigned> subsets;
  for (const auto& row : test::SpecRows("38212", "7.3.1.1.2-" + table + "-1")) {
    const std::string& list = row.at(row.size() - 1 - (8 - resources));
    if (!list.empty()) subsets.push_back(SubsetOfList(list));
  }
  return subsets;
}

TEST(SriField, MatchesTheTablesOfNonCodebookTransmission) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  constexpr const char* kTables[2][8] = {{"28", "29", "30", "31", "31", "31", "31", "31"},
                                         {"28A", "29B", "30B", "31B", "31C", "31D", "31E", "31F"}};
  for (int resources = 2; resources <= 8; ++resources) {
    std::map<int, std::vector<unsigned>> by_size;
    for (int max_layers = 1; max_layers <= 8; ++max_layers) {
      SCOPED_TRACE(testing::Message() << resources << " resources, L_max " << max_layers);
      std::vector<unsigned> printed;
      for (const auto& [value, text] : PrintedValues(kTables[resources > 4][max_layers - 1],
                                                     resources - (resources > 4 ? 5 : 2))) {
        const int size = static_cast<int>(std::count(text.begin(), text.end(), ',')) + 1;
        if (text[0] != '$') {
          printed.push_back(SubsetOfList(text));
        } else if (text.starts_with("$s_{0}^{0}")) {
          if (!by_size.contains(size)) by_size[size] = PrintedSubsets(resources, size);
          printed.insert(printed.end(), by_size[size].begin(), by_size[size].end());
          continue;
        }
        ASSERT_EQ(printed.size(), value + 1U);
      }
      const SriField field = {resources, true, max_layers};
      EXPECT_EQ(field.bits(), std::bit_width(printed.size() - 1));
      for (int n = 0; n < 256; ++n) {
        ASSERT_EQ(field.Resources(n), n < std::ssize(printed) ? printed[n] : 0);
        const auto place = std::find(printed.begin(), printed.end(), n);
        ASSERT_EQ(field.Value(n), place == printed.end() ? -1 : place - printed.begin());
      }
    }
  }
}

// Tables 7.3.1.1.2-32 to -32B.
TEST(SriField, NamesOneResourceForCodebookTransmission) {
  for (int resources = 1; resources <= 4; ++resources) {
    const SriField field = {.resources = resources, .max_layers = 4};
    EXPECT_EQ(field.bits(), std::min(resources - 1, 2));
    for (int n = 0; n < 8; ++n) {
      EXPECT_EQ(field.Resources(n), n < resources ? 1 << n : 0);
      EXPECT_EQ(field.Value(1U << n), n < resources ? n : -1);
    }
    EXPECT_EQ(field.Value(3), -1);
  }
}

}  // namespace
}  // namespace nrsched::phy
