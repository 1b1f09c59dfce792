#include "tests/phy_procs/simd/spec_table.h"

#include <gtest/gtest.h>

#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "tests/support/reference.h"

namespace nrsched::test {
namespace {

std::ifstream OpenSpec(const std::string& spec) {
  return std::ifstream(ReferencePath("../specs/ts" + spec + "-v18.7.0.md"));
}

}  // namespace

bool HaveSpecs() { return HaveReference() && OpenSpec("38214").is_open(); }

std::vector<std::vector<std::string>> SpecRows(const std::string& spec, const std::string& number) {
  std::ifstream file = OpenSpec(spec);
  const std::string caption = "Table " + number + ":";
  std::string line;
  while (std::getline(file, line) && !line.starts_with(caption)) continue;
  std::getline(file, line);  // A blank line.
  std::getline(file, line);  // The header.
  std::vector<std::vector<std::string>> rows;
  while (std::getline(file, line) && line.starts_with('|')) {
    if (line.starts_with("|-")) continue;
    rows.push_back(absl::StrSplit(line, '|', absl::SkipEmpty()));
    for (std::string& cell : rows.back()) absl::StripAsciiWhitespace(&cell);
  }
  EXPECT_FALSE(rows.empty()) << "TS " << spec << " has no " << caption;
  return rows;
}

std::vector<std::vector<std::string>> SpecTable(const std::string& spec,
                                                const std::string& number) {
  std::vector<std::vector<std::string>> rows = SpecRows(spec, number);
  std::erase_if(rows, [](const auto& row) { return !absl::ascii_isdigit(row[0][0]); });
  EXPECT_FALSE(rows.empty()) << "Table " << number << " has no row that begins with a digit";
  return rows;
}

}  // namespace nrsched::test
