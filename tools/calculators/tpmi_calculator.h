// The `tpmi` command: the best uplink precoder for the channels of a CSV file.
#pragma once

#include <ostream>
#include <string>

#include "absl/status/status.h"

namespace nrsched::tools {

// Reads the columns rx_ports, tx_ports, codebook_subset, noise_variance, h_re, h_im and layers, and
// prints the table with tpmi and sinr_db filled in. Other columns pass through. `metric` is
// "capacity" or "mean_sinr". On an error, which names line, column, value and range, nothing is
// printed.
absl::Status RunTpmiCalculator(const std::string& path, const std::string& metric,
                               std::ostream& out);

}  // namespace nrsched::tools
