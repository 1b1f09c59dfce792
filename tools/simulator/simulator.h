// Runs the scheduler in closed loop with simulated UEs, while the UE model judges every decision.
//
//   absl::StatusOr<v1::Scenario> scenario = LoadScenario("examples/n78_100mhz.txtpb");
//   absl::StatusOr<Summary> summary = Simulate(*scenario);
//
// The same scenario gives the same run.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "tools/simulator/summary.h"

namespace nrsched {
class Policy;  // scheduler/policy.h
}  // namespace nrsched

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
  // Ranks in place of the scenario's policy, and must outlive the run. The trace and the summary
  // call it by the name.
  Policy* policy = nullptr;
  std::string policy_name = "custom";
};

// An error in the scenario starts with the path of the field at fault. Violations are no error.
absl::StatusOr<Summary> Simulate(const v1::Scenario& scenario,
                                 const SimulationOptions& options = {});

// A UE of the scenario since the start of the run, the warm-up included.
struct UeTotals {
  int rnti = 0;  // The last that it has had; 0 if none.
  int64_t slots_connected = 0;
  int64_t dl_delivered_bytes = 0;
  int64_t ul_delivered_bytes = 0;
};

// The run of Simulate, one slot of the first cell at a time. It may be dropped at any point.
class SteppedRun {
 public:
  // The scenario must outlive the run.
  static absl::StatusOr<std::unique_ptr<SteppedRun>> Create(const v1::Scenario& scenario,
                                                            const SimulationOptions& options = {});
  virtual ~SteppedRun() = default;

  virtual int64_t slots() const = 0;
  virtual int64_t slots_done() const = 0;
  virtual double slot_ms() const = 0;

  // Runs the next slot. False, with nothing done, at the end and after an error.
  virtual bool Step() = 0;
  // In the order of the scenario.
  virtual std::vector<UeTotals> Totals() const = 0;
  // Runs the slots that are left. Call it once, and last.
  virtual absl::StatusOr<Summary> Finish() = 0;
};

// `ues` UEs with full buffers and the same SNR both ways, on TDL-A at walking speed.
v1::Scenario FullBufferScenario(const v1::CellProfile& cell, uint32_t ues, float snr_db);

}  // namespace nrsched::sim
