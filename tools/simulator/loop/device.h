// What a UE has from the slot in which it joins until it leaves, with or without a connection.
#pragma once

#include <map>

#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/loop/ue_faults.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/loop/ue_traffic.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// The plan and the statistics must outlive it.
struct Device {
  Device(const Plan& whole, int ue, UeStatistics& counts)
      : run(whole),
        index(ue),
        planned(whole.ues[ue]),
        plan(whole.cells[planned.cell]),
        statistics(counts),
        radio(plan, planned),
        faults(planned.group->faults(), RandomOf(plan, planned, Stream::kFaults)),
        traffic(plan, planned, statistics),
        random(RandomOf(plan, planned, Stream::kAccess)) {}

  // That of an SCell is made when it is first asked for.
  UeRadio& RadioOn(const CellPlan& cell) {
    if (cell.index == plan.index) return radio;
    return secondary_radios.try_emplace(cell.index, cell, planned).first->second;
  }

  const Plan& run;
  int index;  // In Plan::ues.
  const PlannedUe& planned;
  const CellPlan& plan;  // Of its SpCell, in whose slots its traffic and its statistics are.
  UeStatistics& statistics;
  UeRadio radio;
  std::map<int, UeRadio> secondary_radios;
  FaultInjector faults;
  UeTraffic traffic;
  Random random;  // For its choices in random access.
};

}  // namespace nrsched::sim
