// Reads tables from the texts of the specifications, which lie beside the known-answer files.
#pragma once

#include <string>
#include <vector>

namespace nrsched::test {

bool HaveSpecs();

// The cells of the rows that begin with a digit, from SpecTable("38214", "5.1.3.1-1") for example.
// Fails the running test if there are none.
std::vector<std::vector<std::string>> SpecTable(const std::string& spec, const std::string& number);

// The same for all rows under the table's first line, with their empty cells.
std::vector<std::vector<std::string>> SpecRows(const std::string& spec, const std::string& number);

}  // namespace nrsched::test
