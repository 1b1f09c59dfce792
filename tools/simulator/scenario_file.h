// Scenario files: nrsched.v1.Scenario in Protobuf's text format or its JSON mapping.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/scenario.pb.h"

namespace nrsched::sim {

// Reads a file in UTF-8 or UTF-16, and checks the scenario. An error is
// of the form "PATH:LINE:COLUMN: what is wrong", without line and column if no field is at fault.
// The paths of logs start at the file's folder, and are absolute in the result.
absl::StatusOr<v1::Scenario> LoadScenario(const std::string& path);

// The same for text in UTF-8, which errors call `name`. `folder` goes before relative paths of
// logs.
absl::StatusOr<v1::Scenario> ParseScenario(const std::string& text, const std::string& name,
                                           const std::string& folder = "");

// Those that a run reads.
std::vector<std::string> LogFilesOf(v1::Scenario scenario);

// `comment` opens the file.
absl::Status SaveScenario(const v1::Scenario& scenario, const std::string& comment,
                          const std::string& path);

}  // namespace nrsched::sim
