// UEs joining and leaving a cell, as the slot path sees it.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/allocation/cell_state.h"
#include "scheduler/control/calendar.h"

namespace nrsched::mac {

class Membership {
 public:
  // Admission lets no more additions and removals than this wait for their decision.
  static constexpr size_t MaxEvents(size_t max_ues) { return 3 * max_ues + 64; }

  Membership(CellState& cell, Calendar& calendar);

  void Add(Ue& ue, const UeTables& tables);
  // Forgets all that the UE was granted or waits for.
  void Remove(Ue& ue);

  // Starts the UEs whose slot has come, and returns the events for the decision of cell.now. They
  // are valid until the next call.
  std::span<const UeEvent> BeginSlot(Time last_filled);

  // How many events have been returned. Any thread.
  uint64_t announced() const { return announced_.load(std::memory_order_acquire); }

 private:
  struct Joiner {
    UeIndex ue = kNoUe;
    Time start = kLongAgo;  // Until its periodic resources are in the calendar.
  };

  void Start(Ue& ue);
  void CancelTransmissions(const Ue& ue);

  CellState& cell_;
  Calendar& calendar_;
  std::vector<Joiner> joiners_;
  std::vector<UeEvent> coming_events_;
  std::vector<UeEvent> events_;
  std::atomic<uint64_t> announced_{0};
};

}  // namespace nrsched::mac
