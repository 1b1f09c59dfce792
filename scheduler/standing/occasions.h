// The occasions of standing grants in the present slot.
#pragma once

#include <span>
#include <vector>

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Sends a PDSCH in each bundle that starts, if its UE has data and its resources are still free.
void ServeSps(CellState& cell);

// The PUSCHs of the slot, by DCI and configured.
class PuschList {
 public:
  explicit PuschList(const CellTables& cell);

  // After the passes. The result is valid until the next call.
  std::span<const PuschPdu> Of(CellState& cell) {
    const SlotState& slot = cell.ring[cell.now];
    return slot.standing.empty() ? slot.puschs : WithConfigured(cell);
  }

 private:
  std::span<const PuschPdu> WithConfigured(CellState& cell);

  std::vector<PuschPdu> puschs_;
};

// For a PUSCH that has been detected in a bundle which ended in the plan's slot: starts the block's
// process, so that it can be concluded like any other. Returns false if that is not possible.
bool StartConfiguredProcess(CellState& cell, Ue& ue, const UplinkPlan& plan, Time slot,
                            int harq_id);

// The start of the next bundle that has the process of this one.
Time NextUseOfProcess(const CellState& cell, const StandingGrant& grant, Time bundle);

}  // namespace nrsched::mac
