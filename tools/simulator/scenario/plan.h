// A scenario made ready to run: its defaults filled in, its profiles built into configurations and
// its groups taken apart into UEs.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/hex_layout.h"
#include "tools/simulator/radio/level_log.h"
#include "tools/simulator/scenario/cell_plan.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched {
class Scheduler;  // scheduler/scheduler.h
}  // namespace nrsched

namespace nrsched::sim {

// An empty one if the UE does not have that cell.
inline const v1::ServingCellConfig& ServingCellOf(const v1::UeConfig& ue, uint32_t cell_id) {
  for (const v1::ServingCellConfig& cell : ue.serving_cells()) {
    if (cell.cell_id() == cell_id) return cell;
  }
  return v1::ServingCellConfig::default_instance();
}

struct PlannedReconfiguration {
  int64_t slot;
  v1::UeConfig config;
};

// The SNR of a UE that follows a log, in dB over the seconds of the run.
struct LoggedSnr {
  double At(double seconds) const { return log->At(start_s + speed * seconds); }
  double MeanUpTo(double seconds) const { return log->Mean(start_s, start_s + speed * seconds); }

  std::shared_ptr<const LevelLog> log;
  double start_s = 0;
  double speed = 1;
};

// Its slots are those of its SpCell.
struct PlannedUe {
  const v1::UeGroup* group;  // In the scenario.
  int group_index;
  int place;            // In the group, from 0.
  double fraction;      // 0 for the group's first UE, 1 for its last.
  int cell = 0;         // Its SpCell, in Plan::cells.
  v1::UeConfig config;  // Empty if it only listens.
  std::vector<FlowParameters> downlink;
  std::vector<FlowParameters> uplink;
  int slice_id = 0;
  int64_t join_slot = 0;
  int ssb_index = 0;            // Its first beam.
  double round_trip_slots = 0;  // In a satellite cell.
  std::vector<PlannedReconfiguration> reconfigurations;
  int rx_antennas = 0;
  // For each beam that it comes into, the first included; empty if it stays.
  std::map<int, v1::UeConfig> beam_configs;
  std::optional<LoggedSnr> snr_log;
  std::optional<Drop> drop;  // In a layout.

  // An uplink slot leaves the UE this many slots before the downlink slot of its number arrives.
  int64_t UplinkLead() const { return static_cast<int64_t>(std::ceil(round_trip_slots)); }

  // After this many reconfigurations.
  const v1::UeConfig& ConfigAfter(int steps) const {
    return steps == 0 ? config : reconfigurations[steps - 1].config;
  }
};

// From a list that holds one value for a group, or those of its first and last UE.
inline double ValueOfUe(const google::protobuf::RepeatedField<float>& ends, const PlannedUe& ue,
                        double if_absent) {
  return ends.empty() ? if_absent : std::lerp<double>(ends[0], ends[ends.size() - 1], ue.fraction);
}

struct UeChange {
  enum class Kind { kLeaves, kJoins, kIsReconfigured };

  int64_t slot;  // Of the scenario.
  Kind kind;
  int ue;        // In Plan::ues.
  int step = 0;  // In PlannedUe::reconfigurations.
};

// The RNTIs below it may be RA-RNTIs or MsgB-RNTIs (TS 38.321 5.1.3 and 5.1.3a).
inline constexpr uint32_t kFirstRntiAboveMsgB = 35841;
inline constexpr uint32_t kLastRnti = 65519;

struct Plan {
  int64_t slots = 0;
  int64_t warm_up_slots = 0;
  uint64_t seed = 0;
  std::string policy;

  v1::SchedulerConfig config;
  std::vector<CellPlan> cells;
  std::vector<PlannedUe> ues;
  std::vector<UeChange> changes;  // In order of time, and then of kind.

  // Null if there is none.
  const CellPlan* FindCell(uint32_t cell_id) const {
    const auto found = std::ranges::find(cells, cell_id, &CellPlan::cell_id);
    return found == cells.end() ? nullptr : &*found;
  }
};

// The scenario must outlive the plan. An error starts with the path of the field at fault. What
// only the scheduler can refuse is not checked.
absl::StatusOr<Plan> MakePlan(const v1::Scenario& scenario);

// An error names the cell at fault.
absl::StatusOr<std::unique_ptr<Scheduler>> MakeScheduler(const v1::Scenario& scenario,
                                                         const Plan& plan);

// Also shows the configurations to a scheduler, so that its refusals come before a run.
absl::Status CheckScenario(const v1::Scenario& scenario);

// Puts the path of a cell, of a UE's group or of a step before an error about it.
absl::Status BlameCell(const v1::Scenario& scenario, int cell, const absl::Status& status);
absl::Status BlameUe(const PlannedUe& ue, const absl::Status& status);
absl::Status BlameReconfiguration(const PlannedUe& ue, int step, const absl::Status& status);
absl::Status BlameSliceStep(int cell, int index, const absl::Status& status);

}  // namespace nrsched::sim
