// A scenario made ready to run: its defaults filled in, its profiles built into configurations and
// its groups taken apart into UEs.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/antenna_array.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

struct PlannedReconfiguration {
  int64_t slot;
  v1::UeConfig config;
};

struct PlannedUe {
  const v1::UeGroup* group;  // In the scenario.
  int group_index;
  int place;        // In the group, from 0.
  double fraction;  // 0 for the group's first UE, 1 for its last.
  v1::UeConfig config;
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

  // An uplink slot leaves the UE this many slots before the downlink slot of its number arrives.
  int64_t UplinkLead() const { return static_cast<int64_t>(std::ceil(round_trip_slots)); }

  // After this many reconfigurations.
  const v1::UeConfig& ConfigAfter(int steps) const {
    return steps == 0 ? config : reconfigurations[steps - 1].config;
  }
};

struct UeChange {
  enum class Kind { kLeaves, kJoins, kIsReconfigured };

  int64_t slot;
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
  int feedback_delay_slots = 0;

  v1::SchedulerConfig config;  // With one cell.
  int numerology = 0;
  int dl_prbs = 0;
  int ul_prbs = 0;
  int symbols_per_slot = 14;
  bool tdd = false;
  int dl_ports = 0;
  int rx_antennas = 0;
  AntennaArray array;
  std::vector<int> beams;  // The SS/PBCH blocks that are transmitted.
  bool has_sib1 = false;
  bool has_random_access = false;
  bool has_two_step_access = false;
  int paging_cycle = 0;    // The default one, in radio frames; 0 without paging.
  int64_t first_slot = 0;  // Counted from slot 0 of SFN 0.
  int koffset = 0;         // In slots; 0 without a satellite.
  v1::Interference interference;
  bool channel_estimation_loss = false;

  std::vector<PlannedUe> ues;
  std::vector<UeChange> changes;  // In order of time, and then of kind.

  const v1::CellConfig& cell() const { return config.cells(0); }
  double slot_ms() const { return 1.0 / (1 << numerology); }
  int64_t SlotsIn(double ms) const { return static_cast<int64_t>(std::ceil(ms / slot_ms())); }
  // In slots, at the start of a symbol.
  double TimeOf(int64_t slot, uint32_t symbol) const {
    return static_cast<double>(slot) + 1.0 * symbol / symbols_per_slot;
  }
  // In FR2 the cell has one beam at a time.
  bool fr2() const { return numerology >= 3; }
};

// The scenario must outlive the plan. An error starts with the path of the field at fault. What
// only the scheduler can refuse is not checked.
absl::StatusOr<Plan> MakePlan(const v1::Scenario& scenario);

// Also shows the configurations to a scheduler, so that its refusals come before a run.
absl::Status CheckScenario(const v1::Scenario& scenario);

// Puts the path of the scenario's cell, of a UE's group or of a step before an error about it.
absl::Status BlameCell(const v1::Scenario& scenario, const absl::Status& status);
absl::Status BlameUe(const PlannedUe& ue, const absl::Status& status);
absl::Status BlameReconfiguration(const PlannedUe& ue, int step, const absl::Status& status);
absl::Status BlameSliceStep(int index, const absl::Status& status);

}  // namespace nrsched::sim
