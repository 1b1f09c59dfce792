// A CSV file as people and spreadsheets save it: with commas, semicolons, tabs or bars; a title
// above the header; blank and # lines; column names in any case; decimal commas.
//
//   absl::StatusOr<Table> table = Table::Read(path, {"n_prb"});
//   for (size_t i = 0; i < table->size(); ++i) {
//     RowReader row(*table, i);
//     const int n_prb = row.Int("n_prb", 1, 275);
//     if (!row.status().ok()) return row.status();
//   }
#pragma once

#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "tools/csv/records.h"

namespace nrsched::csv {

// A column that is read. Letter case, spaces and punctuation in its name make no difference.
struct Input {
  Input(const char* name) : names{name} {}  // NOLINT(google-explicit-constructor)
  // It is the first of these that the header has.
  explicit Input(std::vector<std::string> any_of, bool needed = true)
      : names(std::move(any_of)), required(needed) {}

  std::vector<std::string> names;
  bool required = true;
};

class Table {
 public:
  // Limits beside that of ReadTextFile. The cells are the lines times the header's columns.
  static constexpr size_t kMaxLines = 5'000'000;
  static constexpr size_t kMaxCells = 50'000'000;

  // The header is the first line that names all required `inputs`. Errors begin with the path and,
  // where there is one, the line.
  static absl::StatusOr<Table> Read(const std::string& path, const std::vector<Input>& inputs);

  size_t size() const { return rows_.size(); }
  // Which of its names the input at this place has in the file; empty if the file lacks it.
  const std::string& NameOf(size_t input) const { return inputs_[input]; }

  // Replaces the column, or adds it on the right. There is a cell for each row.
  void Fill(const std::string& column, const std::vector<std::string>& cells);

  // With commas, and with decimal points in the numbers that were read.
  absl::Status Write(std::ostream& out) const;

 private:
  friend class RowReader;

  absl::Status ReadRows(std::string_view text, int line, char delimiter);
  absl::Status AdoptInputs(const std::vector<Input>& inputs, int line);
  void FindDecimalMark(char delimiter);
  size_t Find(const std::string& column) const;  // The number of columns if there is none.

  std::string path_;
  std::vector<std::string> header_;
  std::vector<std::string> names_;  // The header in lower_case, with the inputs' own spelling.
  std::vector<std::string> inputs_;
  std::vector<Record> rows_;
  bool decimal_comma_ = false;
};

// Reads the input cells of one row. It keeps the first error, which names file, line, column, value
// and what is allowed; a value that was read with or after an error means nothing.
class RowReader {
 public:
  RowReader(Table& table, size_t row) : table_(table), row_(table.rows_[row]) {}

  // For a column that is not among the inputs which every file must have.
  bool Has(const std::string& column) const { return table_.Find(column) < table_.names_.size(); }

  int Int(const std::string& column, int lowest, int highest);
  // These two give the place of the value among those allowed.
  size_t OneOf(const std::string& column, const std::vector<double>& allowed);
  size_t Word(const std::string& column, const std::vector<std::string>& allowed);
  // A finite number above `above` and below `below`, which may be infinite.
  double Between(const std::string& column, double above, double below);
  double Number(const std::string& column, double lowest, double highest);
  // As the file has it.
  const std::string& Text(const std::string& column) { return Cell(column); }
  // `count` finite numbers with spaces between them.
  std::vector<double> Numbers(const std::string& column, size_t count);

  // Reports that the cell is not what is `expected`.
  void Refuse(const std::string& column, const std::string& expected);

  int line() const { return row_.line; }
  const absl::Status& status() const { return status_; }

 private:
  std::string& Cell(const std::string& column) { return row_.cells[table_.Find(column)]; }
  // NaN stands for a word that is no number.
  std::vector<double> Parse(const std::string& column);
  double ParseOne(const std::string& column);
  // Refuses the cell, or spells its numbers plainly.
  void Conclude(const std::string& column, bool good, const std::string& expected);

  Table& table_;
  Record& row_;
  absl::Status status_;
};

}  // namespace nrsched::csv
