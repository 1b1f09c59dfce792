#include "tools/cli/arguments.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace nrsched::cli {
namespace {

absl::Status UsageError(const Command& command, const std::string& fault) {
  return absl::InvalidArgumentError(
      absl::StrCat(fault, "; see 'nrsched ", command.name, " --help'"));
}

absl::Status UnknownFlag(const Command& command, const std::string& name) {
  std::string known;
  for (const Flag& flag : command.flags) absl::StrAppend(&known, "--", flag.name, ", ");
  return absl::InvalidArgumentError(
      absl::StrCat(command.name, " has no flag ", name, "; allowed: ", known, "--help"));
}

}  // namespace

absl::StatusOr<Arguments> Arguments::Parse(const Command& command,
                                           std::span<const std::string> words) {
  Arguments arguments;
  bool flags_ended = false;
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string& word = words[i];
    if (flags_ended || word.size() < 2 || word[0] != '-') {
      if (command.operand == nullptr || arguments.operand_) {
        return UsageError(command, absl::StrCat("unexpected argument \"", word, "\""));
      }
      arguments.operand_ = word;
      continue;
    }
    if (word == "--") {
      flags_ended = true;
      continue;
    }
    const size_t equals = word.find('=');
    const std::string name = word.substr(0, equals);
    const auto flag = std::ranges::find_if(
        command.flags, [&](const Flag& known) { return name == absl::StrCat("--", known.name); });
    if (flag == command.flags.end()) return UnknownFlag(command, name);
    std::string value;
    if (equals != std::string::npos) {
      if (flag->value == nullptr) return UsageError(command, name + " takes no value");
      value = word.substr(equals + 1);
    } else if (flag->value != nullptr && i + 1 < words.size() && !words[i + 1].starts_with("--")) {
      value = words[++i];
    }
    if (flag->value != nullptr && value.empty())
      return UsageError(command, name + " needs a value");
    // The last one counts, so a script can override its own defaults.
    arguments.values_[flag->name] = value;
  }
  if (command.operand != nullptr && !command.operand_is_optional && !arguments.operand_) {
    return UsageError(command, absl::StrCat(command.name, " needs a ", command.operand));
  }
  return arguments;
}

std::optional<std::string> Arguments::Text(const std::string& flag) const {
  if (!Has(flag)) return std::nullopt;
  return values_.at(flag);
}

std::optional<uint64_t> Arguments::Integer(const std::string& flag, uint64_t min, uint64_t max) {
  if (!Has(flag)) return std::nullopt;
  uint64_t value = 0;
  if (absl::SimpleAtoi(values_.at(flag), &value) && value >= min && value <= max) return value;
  Refuse(flag, absl::StrCat("a whole number from ", min, " to ", max));
  return std::nullopt;
}

std::optional<float> Arguments::Number(const std::string& flag, float min, float max) {
  if (!Has(flag)) return std::nullopt;
  float value = 0;
  if (absl::SimpleAtof(values_.at(flag), &value) && value >= min && value <= max) return value;
  Refuse(flag, absl::StrCat("a number from ", min, " to ", max));
  return std::nullopt;
}

void Arguments::Refuse(const std::string& flag, const std::string& allowed) {
  status_.Update(absl::InvalidArgumentError(
      absl::StrCat("--", flag, " is \"", values_.at(flag), "\"; allowed: ", allowed)));
}

}  // namespace nrsched::cli
