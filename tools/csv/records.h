// The syntax of CSV (RFC 4180), with any delimiter and with spaces allowed around cells.
#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

namespace nrsched::csv {

// Further cells join the last.
inline constexpr size_t kMaxCellsInRecord = 1 << 17;

struct Record {
  int line = 0;                    // Where it begins, from 1.
  std::vector<std::string> cells;  // Unquoted and trimmed.
  bool open_quote = false;         // The text ended inside the last cell's quotes.
};

// Takes the first record off `text`, which begins at `line`, and advances both.
Record TakeRecord(std::string_view& text, int& line, char delimiter);

// Writes one line with commas.
void WriteRecord(const std::vector<std::string>& cells, std::ostream& out);

}  // namespace nrsched::csv
