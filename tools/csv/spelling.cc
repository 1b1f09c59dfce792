#include "tools/csv/spelling.h"

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace nrsched::csv {
namespace {

// No-break, narrow and zero-width spaces, and the minus sign and en dash.
std::string Plain(const std::string& cell) {
  return absl::StrReplaceAll(
      cell, {{"\u00a0", " "}, {"\u202f", " "}, {"\u200b", ""}, {"\u2212", "-"}, {"\u2013", "-"}});
}

}  // namespace

std::string LowerCaseName(const std::string& cell) {
  const std::vector<std::string> words = absl::StrSplit(
      absl::AsciiStrToLower(Plain(cell)), absl::ByAnyChar(" \t\n_-#'"), absl::SkipEmpty());
  return absl::StrJoin(words, "_");
}

std::vector<std::string> NumberWords(const std::string& cell) {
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
