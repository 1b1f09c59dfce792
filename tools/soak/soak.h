// Simulates random legal cells, to find the faults that no hand-written scenario would.
//
//   absl::StatusOr<SoakReport> report = Soak({.seed = 1, .cells = 200});
//   for (const SoakFailure& failure : report->failures) ...
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace nrsched::v1 {
class Scenario;  // nrsched/v1/scenario.pb.h
}  // namespace nrsched::v1

namespace nrsched::sim {
struct Summary;  // tools/simulator/summary.h
}  // namespace nrsched::sim

namespace nrsched::soak {

struct SoakOptions {
  uint64_t seed = 1;
  // The cells first_cell to first_cell + cells - 1 of that seed.
  int first_cell = 0;
  int cells = 200;
  // Gets soak_SEED_INDEX.txtpb for each failure, and is made if need be. Empty saves nothing.
  std::string failure_directory = ".";
  // Called after every cell. May be empty.
  std::function<void(int cells_done, int cells)> progress;
};

struct SoakFailure {
  int cell = 0;
  std::string reason;         // One line.
  std::string scenario_path;  // Empty if it was not saved.
};

struct SoakReport {
  int cells = 0;
  int64_t slots = 0;
  int64_t ues = 0;
  int64_t violations = 0;
  std::map<std::string, int64_t> features;
  std::vector<SoakFailure> failures;
};

// Depends on nothing but its arguments.
v1::Scenario RandomScenario(uint64_t seed, int index);

// Why a run counts as a failure, or empty: a violation, an indication that the scheduler ignored,
// a UE in good coverage that got nothing although it was backlogged, or could not attach, or a
// session or an SCell that was not served.
std::string FindFault(const v1::Scenario& scenario, const sim::Summary& summary);

// A cell that fails is no error; bad options and a scenario that cannot be saved are.
absl::StatusOr<SoakReport> Soak(const SoakOptions& options);

}  // namespace nrsched::soak
