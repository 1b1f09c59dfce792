// UEs joining, changing and leaving a cell, as the slot path sees it.
#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/allocation/cell_state.h"
#include "scheduler/common_channels/common_channels.h"

namespace nrsched::mac {

class Membership {
 public:
  // Own choice: a slot takes in so many UEs, and starts as many, which bounds its time.
  static constexpr int kJoinsPerSlot = 8;

  Membership(CellState& cell, CommonChannels& common_channels);

  void Add(Ue& ue, const UeSetup& setup);
  void Reconfigure(Ue& ue, const UeSetup& setup);
  void Confirm(Ue& ue, uint64_t serial);
  // Forgets all that the UE was granted or waits for.
  void Remove(Ue& ue);

  // Starts the UEs whose slot has come.
  void BeginSlot();

  // The events for the present decision. They are valid until the next call.
  std::span<const UeEvent> TakeEvents();

  // How many additions and removals have been in a decision. Any thread.
  uint64_t announced() const { return announced_.load(std::memory_order_acquire); }

 private:
  struct Joiner {
    UeIndex ue = kNoUe;
    Time start = kLongAgo;  // Until its periodic resources are in the calendar.
  };

  void Announce(const Ue& ue, UeEvent::Kind kind);
  // Enters the latest configuration in the calendar.
  void KeepResources(Ue& ue, Time from = kLongAgo);
  void Start(Ue& ue);

  CellState& cell_;
  CommonChannels& common_channels_;
  std::vector<Joiner> joiners_;
  // The latest slot in which UEs are to start, and how many are.
  Time last_start_ = kLongAgo;
  int starts_ = 0;
  std::vector<UeEvent> events_;
  uint64_t unannounced_ = 0;
  std::atomic<uint64_t> announced_{0};
};

}  // namespace nrsched::mac
