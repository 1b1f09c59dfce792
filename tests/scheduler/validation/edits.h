// Small changes to a good configuration, and what validation says of them.
#pragma once

#include <span>
#include <string>

#include "absl/status/status.h"
#include "tests/scheduler/builder/built_cell.h"

namespace nrsched::test {

inline constexpr absl::StatusCode kIllegal = absl::StatusCode::kInvalidArgument;
inline constexpr absl::StatusCode kNotDone = absl::StatusCode::kUnimplemented;

// Edits are "path=value", separated by semicolons. $NAME is short for a path, there and in the
// message. A path that starts with "cells" is the scheduler's, and any other the first UE's.
struct BadField {
  const char* edits;
  absl::StatusCode code;
  const char* message;
};

BuiltCell Edited(BuiltCell built, const std::string& edits);

// The scheduler, and then its first UE.
absl::Status Validate(const BuiltCell& built);

void ExpectRefusals(const BuiltCell& good, std::span<const BadField> faults);
void ExpectRefused(const BuiltCell& good, const std::string& edits, absl::StatusCode code,
                   const char* message);
void ExpectAccepted(const BuiltCell& good, std::initializer_list<const char*> edits);

}  // namespace nrsched::test
