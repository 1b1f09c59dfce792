#include "tests/support/reference.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "gtest/gtest.h"

namespace nrsched::test {
namespace {

int ToInt(const std::string& text, int line) {
  int value = 0;
  EXPECT_TRUE(absl::SimpleAtoi(text, &value)) << "line " << line << ": '" << text << "'";
  return value;
}

double ToDouble(const std::string& text, int line) {
  double value = 0;
  EXPECT_TRUE(absl::SimpleAtod(text, &value)) << "line " << line << ": '" << text << "'";
  return value;
}

std::vector<std::string> SplitCells(const std::string& line) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : absl::StripTrailingAsciiWhitespace(line)) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == ',' && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  return cells;
}

}  // namespace

std::string ReferenceRow::Text(const std::string& column) const {
  const auto cell = cells_.find(column);
  if (cell != cells_.end()) return cell->second;
  ADD_FAILURE() << "line " << line_ << " has no column " << column;
  return "";
}

int ReferenceRow::Int(const std::string& column) const { return ToInt(Text(column), line_); }

int ReferenceRow::IntOr(const std::string& column, int if_empty) const {
  return Empty(column) ? if_empty : Int(column);
}

double ReferenceRow::Double(const std::string& column) const {
  return ToDouble(Text(column), line_);
}

std::vector<std::string> ReferenceRow::Words(const std::string& column) const {
  return absl::StrSplit(Text(column), ' ', absl::SkipEmpty());
}

std::vector<int> ReferenceRow::Ints(const std::string& column) const {
  std::vector<int> values;
  for (const std::string& word : Words(column)) values.push_back(ToInt(word, line_));
  return values;
}

std::vector<double> ReferenceRow::Doubles(const std::string& column) const {
  std::vector<double> values;
  for (const std::string& word : Words(column)) values.push_back(ToDouble(word, line_));
  return values;
}

std::string ReferencePath(const std::string& name) {
  const char* shared = std::getenv("NRSCHED_SHARED_DIR");
  return shared == nullptr ? "" : std::string(shared) + "/reference/" + name;
}

bool HaveReference() {
  std::error_code error;
  return std::filesystem::is_directory(ReferencePath(""), error);
}

std::vector<ReferenceRow> ReadReference(const std::string& name) {
  std::ifstream file(ReferencePath(name));
  std::string text;
  std::getline(file, text);
  const std::vector<std::string> header = SplitCells(text);
  std::vector<ReferenceRow> rows;
  for (int line = 2; std::getline(file, text); ++line) {
    const std::vector<std::string> values = SplitCells(text);
    EXPECT_EQ(values.size(), header.size()) << name << ":" << line;
    std::map<std::string, std::string> cells;
    for (size_t i = 0; i < values.size() && i < header.size(); ++i) cells[header[i]] = values[i];
    rows.emplace_back(line, std::move(cells));
  }
  EXPECT_FALSE(rows.empty()) << "no rows in " << ReferencePath(name);
  return rows;
}

}  // namespace nrsched::test
