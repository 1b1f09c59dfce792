// One cell's slot, from the fixed channels to the decision.
#pragma once

#include <span>
#include <vector>

#include "scheduler/allocation/cce_contest.h"
#include "scheduler/allocation/cell_state.h"
#include "scheduler/allocation/pass.h"
#include "scheduler/cell/membership.h"
#include "scheduler/control/calendar.h"
#include "scheduler/control/uplink_pdus.h"
#include "scheduler/decision.h"

namespace nrsched::mac {

class Cell {
 public:
  Cell(const CellTables& tables, std::span<Ue> ues, std::span<const UeIndex> ue_by_rnti,
       Pass& pass);

  CellState& state() { return state_; }
  const CellState& state() const { return state_; }
  Membership& membership() { return membership_; }
  const Membership& membership() const { return membership_; }

  // Whether Schedule takes this slot: it has the cell's numerology and comes after the last.
  bool Accepts(Slot slot) const;
  // Sets the cell's clock to just before `slot`, if it has none yet.
  void StartClock(Slot slot);
  const SlotDecision& Schedule(Slot slot);

  // A slot that has been scheduled and whose feedback is not overdue; else null.
  SlotState* RecentSlot(Slot slot) {
    if (first_ == kLongAgo) return nullptr;
    const int age = state_.slot - slot;
    const bool recent =
        age >= 0 && age < state_.tables.feedback_timeout && state_.now - age >= first_;
    return recent ? &state_.ring[state_.now - age] : nullptr;
  }

 private:
  void Advance();
  void Allocate();
  // Bit k: the slot k later is to be filled.
  uint64_t LeadsWithWork(Direction direction) const;
  void RunPasses(Direction direction, uint64_t leads, int kept_for_other);

  CellState state_;
  Pass& pass_;
  Calendar calendar_;
  Membership membership_;
  UplinkPdus uplink_pdus_;
  SlotDecision decision_;

  Time first_ = kLongAgo;
  Time last_filled_ = kLongAgo;
  std::vector<CceContest> contests_;  // By phase.
};

}  // namespace nrsched::mac
