#include "tools/csv/table.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tools/csv/spelling.h"
#include "tools/csv/text_file.h"

namespace nrsched::csv {
namespace {

constexpr int kMaxHeaderLine = 200;

struct Header {
  Record record;
  std::vector<std::string> missing;
  char delimiter = ',';
  std::string_view rest;
  int next_line = 0;
};

std::vector<std::string> LowerCaseNames(std::vector<std::string> cells) {
  for (std::string& cell : cells) cell = LowerCaseName(cell);
  return cells;
}

// The first line that lacks the fewest inputs, under any delimiter.
Header FindHeader(std::string_view text, const std::vector<std::string>& inputs) {
  Header best = {.missing = inputs};
  for (int line = 1; line <= kMaxHeaderLine && !best.missing.empty(); ++line) {
    for (const char delimiter : {',', ';', '\t', '|'}) {
      Header header = {.missing = inputs, .delimiter = delimiter, .rest = text, .next_line = line};
      header.record = TakeRecord(header.rest, header.next_line, delimiter);
      for (const std::string& name : LowerCaseNames(header.record.cells)) {
        std::erase(header.missing, name);
      }
      if (header.missing.size() < best.missing.size()) best = std::move(header);
    }
    const size_t end = text.find('\n');
    if (end == std::string_view::npos) break;
    text.remove_prefix(end + 1);
  }
  return best;
}

absl::Status LineError(const std::string& path, int line, const std::string& what) {
  return absl::InvalidArgumentError(absl::StrFormat("%s: line %d: %s", path, line, what));
}

void DropEmptyEnd(std::vector<std::string>& cells) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

}  // namespace

absl::StatusOr<Table> Table::Read(const std::string& path, const std::vector<std::string>& inputs) {
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  if (!text.ok()) {
    return absl::Status(text.status().code(),
                        absl::StrFormat("%s: %s", path, text.status().message()));
  }
  Header header = FindHeader(*text, inputs);
  if (!header.missing.empty()) {
    const bool found = header.record.line != 0;
    return LineError(path, std::max(header.record.line, 1),
                     absl::StrFormat("%s %s", found ? "the header lacks" : "expected a header with",
                                     absl::StrJoin(header.missing, ", ")));
  }
  if (header.record.open_quote) return LineError(path, header.record.line, "a quote is not closed");

  Table table;
  table.path_ = path;
  table.header_ = std::move(header.record.cells);
  DropEmptyEnd(table.header_);
  table.names_ = LowerCaseNames(table.header_);
  for (const std::string& input : inputs) {
    if (std::count(table.names_.begin(), table.names_.end(), input) > 1) {
      return LineError(path, header.record.line,
                       absl::StrFormat("the header has the column %s more than once", input));
    }
    table.header_[table.Find(input)] = input;
  }
  if (absl::Status status = table.ReadRows(header.rest, header.next_line, header.delimiter);
      !status.ok()) {
    return status;
  }
  table.FindDecimalMark(inputs, header.delimiter);
  return table;
}

absl::Status Table::ReadRows(std::string_view text, int line, char delimiter) {
  while (!text.empty()) {
    // The first cell of a row may well be "#1".
    const std::string_view whole_line = text.substr(0, text.find('\n'));
    const size_t delimiters = std::count(whole_line.begin(), whole_line.end(), delimiter);
    if (text.starts_with("# ") || (text.starts_with('#') && delimiters == 0)) {
      text.remove_prefix(std::min(text.size(), whole_line.size() + 1));
      ++line;
      continue;
    }
    Record row = TakeRecord(text, line, delimiter);
    if (row.open_quote) return LineError(path_, row.line, "a quote is not closed");
    DropEmptyEnd(row.cells);
    if (row.cells.empty()) continue;
    if (row.cells.size() > header_.size()) {
      return LineError(path_, row.line,
                       absl::StrFormat("%d cells under a header of %d; the last is %s",
                                       row.cells.size(), header_.size(), Quoted(row.cells.back())));
    }
    // Files that were joined repeat the header.
    if (LowerCaseName(row.cells[0]) == names_[0] && LowerCaseNames(row.cells) == names_) continue;
    row.cells.resize(header_.size());
    rows_.push_back(std::move(row));
  }
  return absl::OkStatus();
}

// A number that reads only one way shows the file's decimal mark; failing that, semicolons do.
void Table::FindDecimalMark(const std::vector<std::string>& inputs, char delimiter) {
  bool point = false;
  for (const std::string& input : inputs) {
    const size_t column = Find(input);
    for (const Record& row : rows_) {
      if (row.cells[column].find_first_of(point ? "," : ",.") == std::string::npos) continue;
      for (const std::string& word : NumberWords(row.cells[column])) {
        const auto shows = [&](char mark) {
          return word.find(mark) != std::string::npos && !MayGroupThousands(word, mark) &&
                 ParseNumber(word).has_value();
        };
        point |= shows('.');
        decimal_comma_ |= shows(',');
      }
    }
  }
  decimal_comma_ |= delimiter == ';' && !point;
}

size_t Table::Find(const std::string& column) const {
  return std::find(names_.begin(), names_.end(), column) - names_.begin();
}

void Table::Fill(const std::string& column, const std::vector<std::string>& cells) {
  if (Find(column) == names_.size()) names_.push_back(column);
  header_.resize(names_.size());
  for (Record& row : rows_) row.cells.resize(names_.size());
  // Every column of that name, so that no old result is left.
  for (size_t at = 0; at < names_.size(); ++at) {
    if (names_[at] != column) continue;
    header_[at] = column;
    for (size_t i = 0; i < rows_.size(); ++i) rows_[i].cells[at] = cells[i];
  }
}

absl::Status Table::Write(std::ostream& out) const {
  WriteRecord(header_, out);
  for (const Record& row : rows_) WriteRecord(row.cells, out);
  return out.flush() ? absl::OkStatus() : absl::DataLossError("the output cannot be written");
}

}  // namespace nrsched::csv
