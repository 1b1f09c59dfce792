// The periodic uplink of a cell's UEs: SR occasions, CSI reports and SRS. Each waits in a list for
// its next slot, so a slot costs only what occurs in it.
//
// The resources of every BWP and configuration that a UE may come to use are kept free, so that it
// can change at any time. Only those of Ue::tables enter its plans. So it is with configured grants
// of Type 1, which this hands on to the StandingCalendar.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/control/standing_calendar.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

class Calendar {
 public:
  // A UE has a bank for the configuration that it works by, and one for the next.
  static constexpr int kBanks = 2;

  Calendar(std::span<const Ue> ues, SlotRing& ring);

  StandingCalendar& standing() { return standing_; }
  const StandingCalendar& standing() const { return standing_; }

  // Enters what is due in a slot that has just been opened. While there are UEs, slots must come
  // one after the other.
  void Fill(SlotState& slot);

  // Begins the occasions of a configuration at `from`, entering those in filled slots at once.
  void Add(const Ue& ue, const UeSetup& setup, int bank, Time from);

  // Ends them. What they have taken in filled slots stays taken.
  void Remove(const Ue& ue, int bank, Time from);

  // Brings the plans of filled slots in line with the UE's tables, once it has no grant in them.
  void Replan(const Ue& ue, Time from);

 private:
  // An event is one periodic resource of one BWP: SR, each report, then each SRS resource. Those of
  // one kind lie side by side, as most kinds are not in use.
  static constexpr int kKinds = 1 + kMaxPucchReports + kMaxSrsResources;
  static constexpr int kWheelSize = 4096;
  static_assert(kWheelSize > kLongestPeriod);

  struct Event {
    UeIndex ue = kNoUe;
    uint8_t shelf = 0;  // Its bank and BWP.
    uint8_t kind = 0;

    friend bool operator==(Event, Event) = default;
  };

  size_t PlaceOfTables(Event event) const { return event.shelf * ues_.size() + event.ue; }
  size_t PlaceOf(Event event) const { return PlaceOfTables(event) + event.kind * tables_.size(); }
  void Link(Event event, Time due);

  std::span<const Ue> ues_;
  SlotRing& ring_;
  StandingCalendar standing_;
  std::vector<const UeTables*> tables_;  // Null for a shelf that is empty.
  // By event: the next in its list, and which list that is.
  std::vector<Event> next_;
  std::vector<uint16_t> list_;
  std::vector<Event> lists_;
};

}  // namespace nrsched::mac
