// Reads a text file, whichever editor or spreadsheet saved it.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace nrsched::csv {

// The text with "\n" at its line ends and no byte-order mark. UTF-16 and UTF-32 become UTF-8; the
// bytes of any other encoding stay as they are. The path "-" is standard input. An error does not
// repeat the path.
absl::StatusOr<std::string> ReadTextFile(const std::string& path);

}  // namespace nrsched::csv
