// What a UE has from the slot in which it joins until it leaves, with or without a connection.
#pragma once

#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/loop/ue_faults.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/loop/ue_traffic.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// The plan and the statistics must outlive it.
struct Device {
  Device(const Plan& whole, int ue, UeStatistics& counts)
      : plan(whole),
        index(ue),
        planned(whole.ues[ue]),
        statistics(counts),
        radio(plan, planned),
        faults(planned.group->faults(), RandomOf(plan, planned, Stream::kFaults)),
        traffic(plan, planned, statistics),
        random(RandomOf(plan, planned, Stream::kAccess)) {}

  const Plan& plan;
  int index;  // In Plan::ues.
  const PlannedUe& planned;
  UeStatistics& statistics;
  UeRadio radio;
  FaultInjector faults;
  UeTraffic traffic;
  Random random;  // For its choices in random access.
};

}  // namespace nrsched::sim
