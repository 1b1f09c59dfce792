// The RowReader of table.h.
#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "tools/csv/spelling.h"
#include "tools/csv/table.h"

namespace nrsched::csv {
namespace {

constexpr double kNoNumber = std::numeric_limits<double>::quiet_NaN();

// As "1", "024" and "000,5".
bool AreGroupsOfThree(const std::vector<std::string>& words) {
  for (size_t i = 0; i < words.size(); ++i) {
    const size_t sign = i == 0 && words[i].starts_with('-') ? 1 : 0;
    const size_t end = std::min(words[i].find_first_not_of("0123456789", sign), words[i].size());
    if (end < words[i].size() && i + 1 < words.size()) return false;
    if (i == 0 ? end == sign || end > sign + 3 : end != 3) return false;
  }
  return words.size() > 1;
}

}  // namespace

void RowReader::Refuse(const std::string& column, const std::string& expected) {
  const std::string value = Cell(column).empty() ? "empty" : Quoted(Cell(column));
  status_.Update(absl::InvalidArgumentError(
      absl::StrFormat("%s: line %d: column %s is %s; expected %s", table_.path_, row_.line, column,
                      value, expected)));
}

std::vector<double> RowReader::Parse(const std::string& column) {
  const std::vector<std::string> words = NumberWords(Cell(column));
  std::vector<double> values;
  for (const std::string& word : words) {
    values.push_back(ParseNumber(word).value_or(kNoNumber));
    if (MayGroupThousands(word, table_.decimal_comma_ ? '.' : ',')) {
      Refuse(column,
             absl::StrFormat("a number that reads only one way: write %s, or %s0 for a fraction",
                             absl::StrReplaceAll(word, {{",", ""}, {".", ""}}), word));
    }
  }
  return values;
}

// Where one number is expected, spaces can only group its thousands.
double RowReader::ParseOne(const std::string& column) {
  if (const std::vector<std::string> words = NumberWords(Cell(column));
      Cell(column).find(", ") == std::string::npos && AreGroupsOfThree(words)) {
    Cell(column) = absl::StrJoin(words, "");
  }
  const std::vector<double> values = Parse(column);
  return values.size() == 1 ? values[0] : kNoNumber;
}

void RowReader::Conclude(const std::string& column, bool good, const std::string& expected) {
  if (!good) return Refuse(column, expected);
  Cell(column) = absl::StrJoin(NumberWords(Cell(column)), " ");
  std::replace(Cell(column).begin(), Cell(column).end(), ',', '.');
}

int RowReader::Int(const std::string& column, int lowest, int highest) {
  const double value = ParseOne(column);
  const bool good = value >= lowest && value <= highest && value == std::floor(value);
  Conclude(column, good,
           good ? "" : absl::StrFormat("a whole number from %d to %d", lowest, highest));
  return good ? static_cast<int>(value) : lowest;
}

size_t RowReader::OneOf(const std::string& column, const std::vector<double>& allowed) {
  const size_t place =
      std::find(allowed.begin(), allowed.end(), ParseOne(column)) - allowed.begin();
  const bool good = place < allowed.size();
  Conclude(column, good, good ? "" : "one of " + absl::StrJoin(allowed, ", "));
  return good ? place : 0;
}

size_t RowReader::Word(const std::string& column, const std::vector<std::string>& allowed) {
  const std::string letters = Letters(Cell(column));
  for (size_t place = 0; place < allowed.size(); ++place) {
    if (letters != Letters(allowed[place])) continue;
    Cell(column) = allowed[place];
    return place;
  }
  Refuse(column, "one of " + absl::StrJoin(allowed, ", "));
  return 0;
}

double RowReader::Between(const std::string& column, double above, double below) {
  const double value = ParseOne(column);
  const std::string limit = std::isinf(below) ? "" : absl::StrFormat(" and below %g", below);
  Conclude(column, value > above && value < below,
           absl::StrFormat("a number above %g%s", above, limit));
  return value;
}

double RowReader::Number(const std::string& column, double lowest, double highest) {
  const double value = ParseOne(column);
  const bool good = value >= lowest && value <= highest;
  Conclude(column, good, good ? "" : absl::StrFormat("a number from %g to %g", lowest, highest));
  return value;
}

std::vector<double> RowReader::Numbers(const std::string& column, size_t count) {
  std::vector<double> values = Parse(column);
  for (size_t i = 0; i < values.size(); ++i) {
    if (!std::isnan(values[i])) continue;
    Refuse(column, absl::StrFormat("finite numbers with spaces between them, but item %d is %s",
                                   i + 1, Quoted(NumberWords(Cell(column))[i])));
    return values;
  }
  Conclude(column, values.size() == count,
           absl::StrFormat("%d numbers, not %d", count, values.size()));
  return values;
}

}  // namespace nrsched::csv
