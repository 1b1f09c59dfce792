// The results of a simulation. Violations, features and input faults cover the whole run; all else
// leaves out the scenario's warm-up.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "scheduler/counters.h"
#include "tools/ue_model/violation.h"

namespace nrsched::sim {

// One direction of a UE or of the cell. A mean or a fraction of nothing is 0.
struct LinkSummary {
  // Of MAC SDUs that were decoded, over the measured time of the whole run.
  double mbps = 0;
  // The fraction of first transmissions that were not decoded, be it for a lost PDCCH.
  double bler = 0;

  int64_t first_transmissions = 0;
  int64_t retransmissions = 0;
  int64_t pdcchs = 0;
  int64_t lost_pdcchs = 0;
  int64_t delivered_bytes = 0;
  // In transport blocks that HARQ gave up on, which nothing sends again, or at a full queue.
  int64_t lost_bytes = 0;

  // Of first transmissions.
  double mean_mcs = 0;
  double mean_layers = 0;
  // Of the carrier's resource blocks in all symbols, those of the other direction included.
  double prb_share = 0;

  // Files and periodic packets whose last byte was decoded, and the time from their arrival to the
  // end of that slot.
  int64_t packets = 0;
  double mean_delay_ms = 0;
  double p95_delay_ms = 0;
  double max_delay_ms = 0;

  // The longest time for which a UE had data and got no grant.
  int64_t longest_wait_slots = 0;
};

struct UeSummary {
  int rnti = 0;
  int group_index = 0;
  std::string group;  // Its name.
  int64_t slots_in_cell = 0;
  // As placed: before fading, SNR steps and the limit of the UE's power.
  double dl_snr_db = 0;
  double ul_snr_db = 0;
  LinkSummary dl;
  LinkSummary ul;
};

struct Summary {
  int64_t slots = 0;
  int64_t warm_up_slots = 0;
  double measured_seconds = 0;  // Time on air.
  uint64_t seed = 0;
  std::string policy;
  int scs_khz = 0;
  int carrier_prbs = 0;  // Of the downlink.

  int64_t violations = 0;
  std::vector<ue_model::Violation> first_violations;  // Up to 100.
  std::map<std::string, int64_t> features;
  // What the scheduler ignored. The simulator gives it no cause to.
  InputFaults input_faults;

  LinkSummary dl;
  LinkSummary ul;
  // Jain's index of the rates of the UEs that have traffic in that direction: 1 if all are equal.
  double dl_fairness = 0;
  double ul_fairness = 0;
  // Those that UEs transmitted, and those of them that were not received.
  int64_t pucchs = 0;
  int64_t lost_pucchs = 0;

  // In the order of the scenario. A UE whose join_slot lies past the end is left out.
  std::vector<UeSummary> ues;
};

}  // namespace nrsched::sim
