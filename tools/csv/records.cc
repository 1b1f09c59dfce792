#include "tools/csv/records.h"

#include <cstddef>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"

namespace nrsched::csv {

Record TakeRecord(std::string_view& text, int& line, char delimiter) {
  Record record = {.line = line, .cells = {""}};
  bool quoted = false;
  size_t i = 0;
  while (i < text.size()) {
    const char c = text[i++];
    std::string& cell = record.cells.back();
    if (c == '\n') ++line;
    if (quoted) {
      const bool doubled = c == '"' && i < text.size() && text[i] == '"';
      quoted = c != '"' || doubled;
      if (quoted) cell += c;
      if (doubled) ++i;
    } else if (c == '\n') {
      break;
    } else if (c == delimiter) {
      // A line of nothing but delimiters must not fill the memory.
      if (record.cells.size() < kMaxCellsInRecord) record.cells.emplace_back();
    } else if (c == '"' && (cell == "=" || absl::StripAsciiWhitespace(cell).empty())) {
      // Spreadsheets write ="..." to keep a number as text.
      cell.clear();
      quoted = true;
    } else {
      cell += c;
    }
  }
  text.remove_prefix(i);
  record.open_quote = quoted;
  for (std::string& cell : record.cells) absl::StripAsciiWhitespace(&cell);
  return record;
}

void WriteRecord(const std::vector<std::string>& cells, std::ostream& out) {
  const char* separator = "";
  for (const std::string& cell : cells) {
    out << separator;
    separator = ",";
    if (cell.find_first_of(",\"\n") == std::string::npos) {
      out << cell;
    } else {
      out << '"' << absl::StrReplaceAll(cell, {{"\"", "\"\""}}) << '"';
    }
  }
  out << '\n';
}

}  // namespace nrsched::csv
