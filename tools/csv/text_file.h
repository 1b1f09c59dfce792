// Reads a text file, whichever editor or spreadsheet saved it.
#pragma once

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"

namespace nrsched::csv {

inline constexpr size_t kMaxFileBytes = size_t{1} << 28;

// The text with "\n" at its line ends and no byte-order mark. UTF-16 and UTF-32 become UTF-8; the
// bytes of any other encoding stay as they are. The path "-" is standard input. An error does not
// repeat the path.
absl::StatusOr<std::string> ReadTextFile(const std::string& path);

// The same for text in UTF-8.
std::string PlainLines(const std::string& text);

}  // namespace nrsched::csv
