#include "tools/csv/spelling.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace nrsched::csv {
namespace {

// The characters to insert, drop, replace or swap with the next.
size_t SlipsBetween(const std::string& a, const std::string& b) {
  std::vector<std::vector<size_t>> slips(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& least = slips[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      least = std::min({slips[i - 1][j] + 1, slips[i][j - 1] + 1,
                        slips[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        least = std::min(least, slips[i - 2][j - 2] + 1);
      }
    }
  }
  return slips.back().back();
}

}  // namespace

// No-break, narrow and zero-width spaces, and the minus sign and en dash.
std::string Plain(const std::string& cell) {
  if (std::ranges::all_of(cell, absl::ascii_isascii)) return cell;
  return absl::StrReplaceAll(
      cell, {{"\u00a0", " "}, {"\u202f", " "}, {"\u200b", ""}, {"\u2212", "-"}, {"\u2013", "-"}});
}

std::string Letters(const std::string& cell) {
  // The micro sign, and the Greek letter.
  std::string letters = absl::StrReplaceAll(Plain(cell), {{"\u00b5", "u"}, {"\u03bc", "u"}});
  std::erase_if(letters, [](char c) { return absl::ascii_isascii(c) && !absl::ascii_isalnum(c); });
  return absl::AsciiStrToLower(letters);
}

// The number is what Android logs for a measurement that it lacks.
bool IsMissing(const std::string& cell) {
  const std::string letters = Letters(cell);
  return std::ranges::any_of(
      std::array{"", "\u2014", "na", "nan", "null", "none", "2147483647", "21474836470"},
      [&](const char* mark) { return letters == mark; });
}

// A name that holds the word, or is held by it, is near although many characters differ.
size_t NearestName(const std::string& word, const std::vector<std::string>& names) {
  constexpr size_t kLongestCompared = 100;
  const std::string given = Letters(word.substr(0, kLongestCompared));
  const auto distance = [&](const std::string& name) {
    const std::string known = Letters(name);
    const auto slips = static_cast<double>(SlipsBetween(given, known));
    const bool within = std::min(given.size(), known.size()) >= 3 &&
                        (absl::StrContains(known, given) || absl::StrContains(given, known));
    return within ? std::min(slips, 1.5 + slips / (2 * kLongestCompared)) : slips;
  };
  return std::ranges::min_element(names, {}, distance) - names.begin();
}

std::string LowerCaseName(const std::string& cell) {
  const std::vector<std::string> words = absl::StrSplit(
      absl::AsciiStrToLower(Plain(cell)), absl::ByAnyChar(" \t\n_-#'"), absl::SkipEmpty());
  return absl::StrJoin(words, "_");
}

std::vector<std::string> NumberWords(const std::string& cell) {
  if (!cell.empty() && cell.find_first_not_of("0123456789.,-") == std::string::npos) return {cell};
  std::string text = Plain(cell);
  if (text.starts_with('\'')) text = text.substr(1, text.size() - (text.ends_with('\'') ? 2 : 1));
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  absl::StrReplaceAll({{", ", " "}, {"; ", " "}}, &text);
  return absl::StrSplit(text, absl::ByAnyChar(" \t\n"), absl::SkipEmpty());
}

std::optional<double> ParseNumber(std::string word) {
  std::replace(word.begin(), word.end(), ',', '.');
  double value = 0;
  const bool decimal = word.find_first_not_of("0123456789+-.eE") == std::string::npos;
  if (!decimal || !absl::SimpleAtod(word, &value) || !std::isfinite(value)) return std::nullopt;
  return value;
}

bool MayGroupThousands(const std::string& word, char mark) {
  const size_t first = word.starts_with('-') || word.starts_with('+') ? 1 : 0;
  const size_t at = word.find(mark);
  return at != std::string::npos && at > first && at <= first + 3 && word.size() == at + 4 &&
         word[first] != '0' && word.find_first_of("eE") == std::string::npos;
}

std::string Quoted(const std::string& cell) {
  size_t size = std::min<size_t>(cell.size(), 60);
  while (size > 0 && (cell[size] & 0xc0) == 0x80) --size;  // Not inside a UTF-8 character.
  return '"' + absl::Utf8SafeCHexEscape(cell.substr(0, size)) +
         (size < cell.size() ? "...\"" : "\"");
}

}  // namespace nrsched::csv
