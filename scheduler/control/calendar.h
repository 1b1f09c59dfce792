// The periodic uplink of a cell's UEs: SR occasions, CSI reports and SRS. Each waits in a list for
// its next slot, so a slot costs only what occurs in it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

class Calendar {
 public:
  explicit Calendar(std::span<const Ue> ues);

  // Enters what is due in a slot that has just been reset. Slots must come one after the other.
  void Fill(SlotState& slot);

  // Begins the UE's occasions at `from`, entering those up to the last filled slot at once.
  void Add(const Ue& ue, Time from, Time last_filled, SlotRing& ring);

  // Ends them. Those in filled slots stay.
  void Remove(const Ue& ue);

 private:
  // An event is one periodic resource of one UE: SR, CSI, then each SRS resource.
  static constexpr int kKinds = 2 + kMaxSrsResources;
  static constexpr int kWheelSize = 4096;
  static constexpr uint16_t kNone = 0xffff;
  static_assert(kWheelSize > kLongestPeriod);

  struct Event {
    uint16_t next = kNone;
    uint16_t list = kNone;
    uint16_t period = 0;
  };

  void Link(int event, Time due);

  std::span<const Ue> ues_;
  std::vector<Event> events_;
  std::vector<uint16_t> lists_;
};

// Frees the PUCCH resources of a plan.
void ReleasePucchs(const UeTables& ue, const UplinkPlan& plan, PucchOccupancy& occupancy);

}  // namespace nrsched::mac
