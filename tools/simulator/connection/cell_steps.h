// What a scenario does to one cell as time goes by: slices, system information and dropped slots.
#pragma once

#include <cstdint>
#include <deque>

#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

// Slots are the cell's. What the constructor is given must outlive it.
class CellSteps {
 public:
  CellSteps(const CellPlan& plan, const v1::SimulatedCell& cell, RecordedScheduler& scheduler);

  // Before each slot. Returns whether the PHY drops it.
  bool Take(int64_t slot);

 private:
  bool IsDue(int64_t scenario_slot, int64_t slot) const {
    return plan_.SlotOfStep(scenario_slot) <= slot;
  }
  void ChangeSystemInformation();
  bool RunDrops(int64_t slot);

  const CellPlan& plan_;
  const v1::SimulatedCell& cell_;
  RecordedScheduler& scheduler_;
  // Those that have been taken.
  int slice_steps_ = 0;
  int si_steps_ = 0;
  int listed_drops_ = 0;
  Random drop_random_;
  std::deque<int64_t> unreported_drops_;
};

}  // namespace nrsched::sim
