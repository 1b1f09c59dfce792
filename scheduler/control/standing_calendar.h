// The standing grants of a cell. Each takes its part of a slot as that is opened, before any DCI
// can reach it: a configured grant its resource blocks, and SPS the PUCCH of its HARQ-ACK.
#pragma once

#include <span>
#include <vector>

#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

// Whether the UE uses the grant at present. One of Type 1 is kept free for a configuration that
// waits, too.
bool IsInUse(const Ue& ue, const StandingGrant& grant);

class StandingCalendar {
 public:
  struct Entry {
    const StandingGrant* grant = nullptr;
    UeIndex ue = kNoUe;
  };

  StandingCalendar(std::span<const Ue> ues, SlotRing& ring);

  std::span<const Entry> entries() const { return entries_; }

  // For a slot that has just been opened, after its SR, CSI and SRS.
  void Fill(SlotState& slot) {
    if (!entries_.empty()) EnterDue(slot);
  }

  // Begins with the first bundle from `from` on. The grant must stay in place until Remove.
  void Add(const Ue& ue, const StandingGrant& grant, Time from);

  // Ends it from that slot on, but for the HARQ-ACK of a bundle that has begun. What it has taken
  // of the grid stays taken.
  void Remove(const Ue& ue, const StandingGrant& grant, Time from);

  // After the UE's plans have been emptied.
  void Replan(const Ue& ue, Time from);

 private:
  void EnterDue(SlotState& slot);
  // Returns the next slot that the grant has anything in.
  Time Enter(const Entry& entry, SlotState& slot);

  std::span<const Ue> ues_;
  SlotRing& ring_;
  std::vector<Entry> entries_;
  std::vector<Time> due_;  // By entry.
};

}  // namespace nrsched::mac
