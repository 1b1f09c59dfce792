#include "tools/soak/soak.h"

#include <filesystem>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"

namespace nrsched::soak {
namespace {

absl::StatusOr<std::string> SaveFailure(const SoakOptions& options, const SoakFailure& failure,
                                        const v1::Scenario& scenario) {
  std::error_code ignored;  // Saving reports a folder that is still missing.
  std::filesystem::create_directories(options.failure_directory, ignored);
  std::string path = std::filesystem::path(options.failure_directory) /
                     absl::StrCat("soak_", options.seed, "_", failure.cell, ".txtpb");
  absl::Status status = sim::SaveScenario(scenario, failure.reason, path);
  if (!status.ok()) return status;
  return path;
}

}  // namespace

absl::StatusOr<SoakReport> Soak(const SoakOptions& options) {
  constexpr int kMost = 1'000'000'000;
  if (options.cells < 1 || options.cells > kMost) {
    return absl::InvalidArgumentError(
        absl::StrCat("cells is ", options.cells, "; allowed: 1 to ", kMost));
  }
  if (options.first_cell < 0 || options.first_cell > kMost) {
    return absl::InvalidArgumentError(
        absl::StrCat("first_cell is ", options.first_cell, "; allowed: 0 to ", kMost));
  }
  SoakReport report;
  while (report.cells < options.cells) {
    SoakFailure failure{.cell = options.first_cell + report.cells};
    const v1::Scenario scenario = RandomScenario(options.seed, failure.cell);
    const absl::StatusOr<sim::Summary> summary = sim::Simulate(scenario);
    failure.reason =
        summary.ok() ? FindFault(scenario, *summary) : std::string(summary.status().message());
    if (summary.ok()) {
      report.slots += summary->slots;
      report.ues += static_cast<int64_t>(summary->ues.size());
      report.violations += summary->violations;
      for (const auto& [name, count] : summary->features) report.features[name] += count;
    }
    if (!failure.reason.empty()) {
      if (!options.failure_directory.empty()) {
        const absl::StatusOr<std::string> path = SaveFailure(options, failure, scenario);
        if (!path.ok()) return path.status();
        failure.scenario_path = *path;
      }
      report.failures.push_back(failure);
    }
    ++report.cells;
    if (options.progress) options.progress(report.cells, options.cells);
  }
  return report;
}

}  // namespace nrsched::soak
