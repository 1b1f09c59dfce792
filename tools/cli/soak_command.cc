// nrsched soak
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/findings.h"
#include "tools/soak/soak.h"

namespace nrsched::cli {
namespace {

std::string SoakText(uint64_t seed, const soak::SoakReport& report) {
  std::string text =
      absl::StrFormat("Seed %d: %d of %d cells failed; %d UEs, %d slots\n", seed,
                      report.failures.size(), report.cells, report.ues, report.slots);
  for (const soak::SoakFailure& failure : report.failures) {
    absl::StrAppendFormat(&text, "  cell %d: %s\n    saved as %s\n", failure.cell, failure.reason,
                          failure.scenario_path);
  }
  return text + "\n" + Findings{report.violations, {}, report.features}.ToText();
}

std::string SoakJson(uint64_t seed, const soak::SoakReport& report) {
  std::vector<JsonObject> failures;
  for (const soak::SoakFailure& failure : report.failures) {
    failures.emplace_back()
        .Add("cell", failure.cell)
        .Add("reason", failure.reason)
        .Add("scenario", failure.scenario_path);
  }
  return JsonObject()
             .Add("seed", seed)
             .Add("cells", report.cells)
             .Add("ues", report.ues)
             .Add("slots", report.slots)
             .Add("violations", report.violations)
             .Add("features", FeaturesJson(report.features))
             .Add("failures", failures)
             .ToString() +
         "\n";
}

absl::StatusOr<ExitStatus> RunSoak(Arguments& arguments, Console& console) {
  constexpr int kMaxCells = 1'000'000;
  soak::SoakOptions options;
  options.seed = arguments.Integer("seed", 0, UINT64_MAX).value_or(options.seed);
  options.cells = arguments.Integer("cells", 1, kMaxCells).value_or(options.cells);
  options.first_cell = arguments.Integer("first_cell", 0, kMaxCells).value_or(options.first_cell);
  options.failure_directory = arguments.Text("failures").value_or(options.failure_directory);
  if (!arguments.status().ok()) return arguments.status();
  options.progress = [&](int done, int cells) { console.Progress(done, cells, "cells"); };

  const absl::StatusOr<soak::SoakReport> report = soak::Soak(options);
  if (!report.ok()) return report.status();
  console.Print((arguments.Has("json") ? SoakJson : SoakText)(options.seed, *report));
  return report->failures.empty() ? ExitStatus::kGood : ExitStatus::kViolations;
}

}  // namespace

Command SoakCommand() {
  return {.name = "soak",
          .summary = "Simulate random legal cells, and save the scenario of any failure.",
          .flags =
              {
                  {"seed", "N", "Chooses the sequence of cells (default: 1)."},
                  {"cells", "N", "Cells to simulate (default: 200)."},
                  {"first_cell", "N", "Where in the sequence to start (default: 0)."},
                  {"failures", "FOLDER", "Where scenarios are saved (default: the current one)."},
                  kJsonFlag,
              },
          .run = RunSoak};
}

}  // namespace nrsched::cli
