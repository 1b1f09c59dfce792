// Sums up the traffic of a run by UE, slice, cell and session.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "scheduler/counters.h"
#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/summary.h"

namespace nrsched::sim {

// The scheduler's counters at one time, summed over the cells.
struct CounterReadings {
  TrafficCounters cell;
  std::array<TrafficCounters, 16> slices;
  std::vector<TrafficCounters> ues;  // As Plan::ues. The sum over all of its connections.
};

TrafficCounters Sum(const TrafficCounters& a, const TrafficCounters& b);

// What the DU has counted of a session, since the warm-up.
struct SessionStatistics {
  int cell = 0;
  SessionSummary summary;  // Without what its receivers have counted.
  LinkStatistics link;     // Only its occasions.
};

// `statistics` is as Plan::ues, in slots of the first cell. The readings are from the end of the
// warm-up and of the run.
void SummarizeTraffic(const Plan& plan, std::span<const UeStatistics> statistics,
                      std::span<const SessionStatistics> sessions, const CounterReadings& first,
                      const CounterReadings& last, Summary& summary);

}  // namespace nrsched::sim
