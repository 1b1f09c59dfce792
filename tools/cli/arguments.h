// The flags and the operand that a command was given.
//
//   const std::optional<uint64_t> slots = arguments.Integer("slots", 1, 1000);
//   if (!arguments.status().ok()) return arguments.status();
//
// Abseil's flags are global and exit with status 1 on a bad value, which here means violations.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "tools/cli/command.h"

namespace nrsched::cli {

class Arguments {
 public:
  // Takes `--flag value` and `--flag=value`, before or after the operand; `--` ends the flags.
  static absl::StatusOr<Arguments> Parse(const Command& command,
                                         std::span<const std::string> words);

  const std::optional<std::string>& operand() const { return operand_; }
  bool Has(const std::string& flag) const { return values_.contains(flag); }

  // Each is empty if the flag is absent, or has a bad value, of which status() tells the first.
  std::optional<std::string> Text(const std::string& flag) const;
  std::optional<uint64_t> Integer(const std::string& flag, uint64_t min, uint64_t max);
  std::optional<float> Number(const std::string& flag, float min, float max);

  const absl::Status& status() const { return status_; }

 private:
  void Refuse(const std::string& flag, const std::string& allowed);

  std::optional<std::string> operand_;
  std::map<std::string, std::string> values_;
  absl::Status status_;
};

}  // namespace nrsched::cli
