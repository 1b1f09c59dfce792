#include "tools/csv/table.h"

#include <algorithm>
#include <span>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tools/csv/spelling.h"
#include "tools/csv/text_file.h"

namespace nrsched::csv {
namespace {

constexpr int kMaxHeaderLine = 200;
constexpr size_t kMaxHeaderBytes = 1 << 16;

struct Header {
  Record record;
  std::vector<const Input*> missing;
  char delimiter = ',';
  std::string_view rest;
  int next_line = 0;
};

std::vector<std::string> Each(std::vector<std::string> cells,
                              std::string (*spell)(const std::string&)) {
  for (std::string& cell : cells) cell = spell(cell);
  return cells;
}

// Null if the header has none of them.
const std::string* FirstNameIn(const std::vector<std::string>& letters, const Input& input) {
  for (const std::string& name : input.names) {
    if (std::ranges::count(letters, Letters(name)) > 0) return &name;
  }
  return nullptr;
}

// The first line that lacks the fewest inputs, under any delimiter.
Header FindHeader(std::string_view text, const std::vector<Input>& inputs) {
  std::vector<const Input*> required;
  for (const Input& input : inputs) {
    if (input.required) required.push_back(&input);
  }
  Header best = {.missing = required};
  for (int line = 1; line <= kMaxHeaderLine && !best.missing.empty(); ++line) {
    for (const char delimiter : {',', ';', '\t', '|'}) {
      Header header = {.missing = required, .delimiter = delimiter, .next_line = line};
      std::string_view rest = text.substr(0, kMaxHeaderBytes);
      header.record = TakeRecord(rest, header.next_line, delimiter);
      header.rest = text.substr(std::min(text.size(), kMaxHeaderBytes) - rest.size());
      const std::vector<std::string> letters = Each(header.record.cells, Letters);
      std::erase_if(header.missing, [&](auto* input) { return FirstNameIn(letters, *input); });
      if (header.missing.size() < best.missing.size()) best = std::move(header);
    }
    const size_t end = text.find('\n');
    if (end == std::string_view::npos) break;
    text.remove_prefix(end + 1);
  }
  return best;
}

std::string WhatIsMissing(const Header& header) {
  constexpr size_t kNamesShown = 4;
  std::vector<std::string> missing;
  for (const Input* input : header.missing) {
    const std::span names(input->names.data(), std::min(input->names.size(), kNamesShown));
    missing.push_back(names.size() == 1 ? names[0]
                                        : "a column such as " + absl::StrJoin(names, " or "));
  }
  if (header.record.line == 0) return "expected a header with " + absl::StrJoin(missing, ", ");
  const std::vector<std::string>& cells = header.record.cells;
  return absl::StrFormat("the header lacks %s; the nearest name that it has is %s",
                         absl::StrJoin(missing, ", "),
                         Quoted(cells[NearestName(header.missing[0]->names[0], cells)]));
}

absl::Status LineError(const std::string& path, int line, const std::string& what) {
  return absl::InvalidArgumentError(absl::StrFormat("%s: line %d: %s", path, line, what));
}

void DropEmptyEnd(std::vector<std::string>& cells) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

}  // namespace

absl::StatusOr<Table> Table::Read(const std::string& path, const std::vector<Input>& inputs) {
  const absl::StatusOr<std::string> text = ReadTextFile(path);
  if (!text.ok()) {
    return absl::Status(text.status().code(),
                        absl::StrFormat("%s: %s", path, text.status().message()));
  }
  const size_t lines = std::ranges::count(*text, '\n') + (text->ends_with('\n') ? 0 : 1);
  if (lines > kMaxLines) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s: the file has %d lines; allowed: up to %d", path, lines, kMaxLines));
  }
  Header header = FindHeader(*text, inputs);
  const int line = std::max(header.record.line, 1);
  if (!header.missing.empty()) return LineError(path, line, WhatIsMissing(header));
  if (header.record.open_quote) return LineError(path, line, "a quote is not closed");
  if (header.next_line == line && !header.rest.empty()) {
    return LineError(path, line, "the header is longer than 64 KiB");
  }

  Table table;
  table.path_ = path;
  table.header_ = std::move(header.record.cells);
  DropEmptyEnd(table.header_);
  if (lines * table.header_.size() > kMaxCells) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s: the file has %d lines of %d columns; allowed: up to %d cells", path,
                        lines, table.header_.size(), kMaxCells));
  }
  absl::Status status = table.AdoptInputs(inputs, line);
  if (status.ok()) status = table.ReadRows(header.rest, header.next_line, header.delimiter);
  if (!status.ok()) return status;
  table.FindDecimalMark(header.delimiter);
  return table;
}

// A column whose name has the same words comes before those that only have the same letters.
absl::Status Table::AdoptInputs(const std::vector<Input>& inputs, int line) {
  const std::vector<std::string> words = names_ = Each(header_, LowerCaseName);
  const std::vector<std::string> letters = Each(header_, Letters);
  for (const Input& input : inputs) {
    const std::string* name = FirstNameIn(letters, input);
    inputs_.push_back(name == nullptr ? "" : *name);
    if (name == nullptr) continue;
    const bool exact = std::ranges::count(words, LowerCaseName(*name)) > 0;
    const std::vector<std::string>& among = exact ? words : letters;
    const std::string wanted = exact ? LowerCaseName(*name) : Letters(*name);
    if (std::ranges::count(among, wanted) > 1) {
      return LineError(path_, line,
                       absl::StrFormat("the header has the column %s more than once", *name));
    }
    const size_t at = std::ranges::find(among, wanted) - among.begin();
    // Two inputs may be one column.
    if (std::count(inputs_.begin(), inputs_.end() - 1, names_[at]) > 0) inputs_.back() = names_[at];
    header_[at] = names_[at] = inputs_.back();
  }
  return absl::OkStatus();
}

absl::Status Table::ReadRows(std::string_view text, int line, char delimiter) {
  const std::vector<std::string> letters = Each(header_, Letters);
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
    if (Letters(row.cells[0]) == letters[0] && Each(row.cells, Letters) == letters) continue;
    row.cells.resize(header_.size());
    rows_.push_back(std::move(row));
  }
  return absl::OkStatus();
}

// A number that reads only one way shows the file's decimal mark; failing that, semicolons do.
void Table::FindDecimalMark(char delimiter) {
  bool point = false;
  for (const std::string& input : inputs_) {
    if (input.empty()) continue;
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
  for (std::string& name : names_) {
    if (Letters(name) == Letters(column)) name = column;
  }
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
