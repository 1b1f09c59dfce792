// The `tbs` command: transport block sizes for the rows of a CSV file.
#pragma once

#include <ostream>
#include <string>

#include "absl/status/status.h"

namespace nrsched::tools {

// Reads the columns n_prb, n_symbols, n_dmrs_re_per_prb, n_oh_per_prb, qm, r_x1024, layers and
// scaling, and prints the table with tbs_bits filled in. Other columns pass through. On an error,
// which names line, column, value and range, nothing is printed.
absl::Status RunTbsCalculator(const std::string& path, std::ostream& out);

}  // namespace nrsched::tools
