// What the UE model found, in the form that simulate, check and soak all print it.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "tools/cli/command.h"
#include "tools/cli/json.h"
#include "tools/ue_model/violation.h"

namespace nrsched::cli {

struct Findings {
  int64_t violations = 0;
  std::span<const ue_model::Violation> first_violations;
  std::map<std::string, int64_t> features;

  ExitStatus exit_status() const {
    return violations == 0 ? ExitStatus::kGood : ExitStatus::kViolations;
  }

  // The features that occurred, the first violations, and their number as the last line.
  std::string ToText() const;

  // Adds `violations`, `first_violations` and `features`.
  void AddTo(JsonObject& json) const;
};

JsonObject FeaturesJson(const std::map<std::string, int64_t>& features);

}  // namespace nrsched::cli
