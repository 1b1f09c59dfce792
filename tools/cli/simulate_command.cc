// nrsched simulate
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "nrsched/v1/scenario.pb.h"
#include "scheduler/recording/trace_writer.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/summary_output.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"

namespace nrsched::cli {
namespace {

// The builder says which of the cell's values are allowed; to it, 0 would mean absent.
v1::Scenario ScenarioFromFlags(Arguments& arguments) {
  v1::CellProfile cell;
  cell.set_bandwidth_mhz(arguments.Integer("bandwidth_mhz", 1, 2000).value_or(0));
  cell.set_scs_khz(arguments.Integer("scs_khz", 15, 960).value_or(0));
  cell.set_pattern(arguments.Text("pattern").value_or(""));
  cell.set_special_slot(arguments.Text("special").value_or(""));
  return sim::FullBufferScenario(cell, arguments.Integer("ues", 1, 4096).value_or(8),
                                 arguments.Number("snr_db", -30, 60).value_or(20));
}

absl::StatusOr<v1::Scenario> ScenarioFromFile(const Arguments& arguments) {
  const std::string& path = *arguments.operand();
  for (const char* flag : {"bandwidth_mhz", "scs_khz", "pattern", "special", "ues", "snr_db"}) {
    if (arguments.Has(flag)) {
      return absl::InvalidArgumentError(absl::StrCat("--", flag,
                                                     " is for a run without a scenario; ", path,
                                                     " describes its own cell and UEs"));
    }
  }
  if (std::error_code error;
      std::filesystem::equivalent(path, arguments.Text("trace").value_or(""), error)) {
    return absl::InvalidArgumentError("--trace would overwrite the scenario " + path);
  }
  absl::StatusOr<v1::Scenario> scenario = sim::LoadScenario(path);
  if (!scenario.ok()) return scenario;
  for (const std::string& log : sim::LogFilesOf(*scenario)) {
    if (std::error_code error;
        std::filesystem::equivalent(log, arguments.Text("trace").value_or(""), error)) {
      return absl::InvalidArgumentError("--trace would overwrite the log " + log);
    }
  }
  return scenario;
}

void OverrideScenario(Arguments& arguments, Console& console, v1::Scenario& scenario) {
  if (const auto seed = arguments.Integer("seed", 0, UINT64_MAX)) scenario.set_seed(*seed);
  if (const auto policy = arguments.Text("policy")) scenario.set_policy(*policy);
  if (const auto slots = arguments.Integer("slots", 1, 100'000'000)) {
    scenario.set_slots(*slots);
    if (*slots <= scenario.warm_up_slots()) {
      console.Notice(absl::StrCat("the run ends within the warm-up of ", scenario.warm_up_slots(),
                                  " slots, so all of it is measured"));
      scenario.clear_warm_up_slots();
    }
  }
}

absl::StatusOr<ExitStatus> RunSimulate(Arguments& arguments, Console& console) {
  absl::StatusOr<v1::Scenario> scenario =
      arguments.operand() ? ScenarioFromFile(arguments) : ScenarioFromFlags(arguments);
  if (!scenario.ok()) return scenario.status();
  OverrideScenario(arguments, console, *scenario);
  if (!arguments.status().ok()) return arguments.status();

  sim::SimulationOptions options;
  options.progress = [&](int64_t done, int64_t slots) { console.Progress(done, slots, "slots"); };
  // The file is made for its first record, so a scenario that is refused replaces nothing.
  std::optional<recording::TraceWriter> writer;
  if (arguments.Has("trace")) {
    options.trace = [&](const v1::TraceRecord& record) {
      if (!writer) {
        auto created = recording::TraceWriter::Create(*arguments.Text("trace"));
        if (!created.ok()) return created.status();
        writer = *std::move(created);
      }
      return writer->Write(record);
    };
  }
  const absl::StatusOr<sim::Summary> summary = sim::Simulate(*scenario, options);
  if (!summary.ok()) return summary.status();
  if (absl::Status closed = writer ? writer->Close() : absl::OkStatus(); !closed.ok()) {
    return closed;
  }
  console.Print(arguments.Has("json") ? SummaryJson(*summary) : SummaryText(*summary));
  return summary->violations == 0 ? ExitStatus::kGood : ExitStatus::kViolations;
}

}  // namespace

Command SimulateCommand() {
  return {.name = "simulate",
          .operand = "SCENARIO",
          .operand_is_optional = true,
          .summary = "Run a cell in closed loop, judged by the UE model, and print a summary.",
          .flags =
              {
                  {"slots", "N", "Slots to run (default: the scenario's, or 4000)."},
                  {"seed", "N", "Seed of all that is random (default: the scenario's, or 1)."},
                  {"policy", "NAME", "round_robin, max_rate, proportional_fair or qos."},
                  {"trace", "FILE", "Record the scheduler's inputs and decisions."},
                  kJsonFlag,
                  {"bandwidth_mhz", "N", "No scenario: channel bandwidth (default: the widest)."},
                  {"scs_khz", "N", "No scenario: 15, 30, 60 or 120 (default: 30)."},
                  {"pattern", "LETTERS", "No scenario: TDD slots, or fdd (default: DDDDDDDSUU)."},
                  {"special", "D:G:U", "No scenario: symbols of an S slot (default: 6:4:4)."},
                  {"ues", "N", "No scenario: UEs with full buffers both ways (default: 8)."},
                  {"snr_db", "DB", "No scenario: every UE's SNR both ways (default: 20)."},
              },
          .run = RunSimulate};
}

}  // namespace nrsched::cli
