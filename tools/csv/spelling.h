// The ways in which people spell names and numbers.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace nrsched::csv {

// "N PRB", "n-prb" and "# n_prb" all give "n_prb".
std::string LowerCaseName(const std::string& cell);

// "nPrb", "N (PRB)" and "n_prb" all give "nprb".
std::string Letters(const std::string& cell);

// Without typographic spaces and minus signs.
std::string Plain(const std::string& cell);

// Whether the cell is empty, or has a usual mark for a missing value, such as "-" or "N/A".
bool IsMissing(const std::string& cell);

// The place of the name that takes the fewest slips of typing to get `word`. There is at least one.
size_t NearestName(const std::string& word, const std::vector<std::string>& names);

// The words of a cell that holds a number or a list of them, without typographic spaces and minus
// signs, a spreadsheet's leading apostrophe, brackets, or commas between the words.
std::vector<std::string> NumberWords(const std::string& cell);

// A finite decimal number with a point or a comma.
std::optional<double> ParseNumber(std::string word);

// Whether `mark` could be a thousands separator in the word, as the comma in 1,024.
bool MayGroupThousands(const std::string& word, char mark);

// The start of a cell, in quotes and on one line, for a message.
std::string Quoted(const std::string& cell);

}  // namespace nrsched::csv
