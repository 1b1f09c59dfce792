// Runs the scheduler in closed loop with simulated UEs, while the UE model judges every decision.
//
//   absl::StatusOr<v1::Scenario> scenario = LoadScenario("examples/n78_100mhz.txtpb");
//   absl::StatusOr<Summary> summary = Simulate(*scenario);
//
// The same scenario gives the same run.
#pragma once

#include <cstdint>
#include <functional>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "tools/simulator/summary.h"

namespace nrsched::v1 {
class CellProfile;  // nrsched/v1/profile.pb.h
class Scenario;     // nrsched/v1/scenario.pb.h
class TraceRecord;  // nrsched/v1/trace.pb.h
}  // namespace nrsched::v1

namespace nrsched::sim {

// Each may be empty.
struct SimulationOptions {
  // Gets the records of the run's trace, the header first. An error ends the run, and is returned.
  std::function<absl::Status(const v1::TraceRecord&)> trace;
  // Called after every slot.
  std::function<void(int64_t slots_done, int64_t slots)> progress;
};

// An error in the scenario starts with the path of the field at fault. Violations are no error.
absl::StatusOr<Summary> Simulate(const v1::Scenario& scenario,
                                 const SimulationOptions& options = {});

// `ues` UEs with full buffers and the same SNR both ways, on TDL-A at walking speed.
v1::Scenario FullBufferScenario(const v1::CellProfile& cell, uint32_t ues, float snr_db);

}  // namespace nrsched::sim
