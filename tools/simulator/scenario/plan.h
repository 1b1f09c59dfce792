// A scenario made ready to run: its defaults filled in, its profiles built into configurations and
// its groups taken apart into UEs.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

struct PlannedUe {
  const v1::UeGroup* group;  // In the scenario.
  int group_index;
  int place;        // In the group, from 0.
  double fraction;  // 0 for the group's first UE, 1 for its last.
  v1::UeConfig config;
  std::vector<FlowParameters> downlink;
  std::vector<FlowParameters> uplink;
  int slice_id = 0;
};

struct MembershipChange {
  int64_t slot;
  bool joins;  // Or leaves.
  int ue;      // In Plan::ues.
};

struct Plan {
  int64_t slots = 0;
  int64_t warm_up_slots = 0;
  uint64_t seed = 0;
  std::string policy;
  int feedback_delay_slots = 0;

  v1::SchedulerConfig config;  // With one cell.
  int numerology = 0;
  int dl_prbs = 0;
  int ul_prbs = 0;
  int rx_antennas = 0;
  int64_t first_slot = 0;  // Counted from slot 0 of SFN 0.

  std::vector<PlannedUe> ues;
  std::vector<MembershipChange> changes;  // In order of time; in a slot, UEs leave first.

  const v1::CellConfig& cell() const { return config.cells(0); }
  double slot_ms() const { return 1.0 / (1 << numerology); }
};

// The scenario must outlive the plan. An error starts with the path of the field at fault. What
// only the scheduler can refuse is not checked.
absl::StatusOr<Plan> MakePlan(const v1::Scenario& scenario);

// Also shows the configurations to a scheduler, so that its refusals come before a run.
absl::Status CheckScenario(const v1::Scenario& scenario);

// Puts the path of the scenario's cell, of a UE's group or of a slice step before an error about
// it.
absl::Status BlameCell(const v1::Scenario& scenario, const absl::Status& status);
absl::Status BlameUe(const PlannedUe& ue, const absl::Status& status);
absl::Status BlameSliceStep(int index, const absl::Status& status);

}  // namespace nrsched::sim
