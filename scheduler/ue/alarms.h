// One alarm for each UE, in a wheel, so that a timer costs nothing until it is due.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class Alarms {
 public:
  explicit Alarms(int max_ues) : alarms_(max_ues), lists_(kWheelSize, kNoUe) {}

  // An earlier alarm stays. One for a slot that has been rung goes off in the next.
  void Set(UeIndex ue, Time due) {
    due = std::max(due, rung_ + 1);
    if (due >= alarms_[ue].due) return;
    Cancel(ue);
    UeIndex& head = lists_[due & (kWheelSize - 1)];
    alarms_[ue] = {.due = due, .next = head};
    if (head != kNoUe) alarms_[head].previous = ue;
    head = ue;
  }

  void Cancel(UeIndex ue) {
    const Alarm alarm = std::exchange(alarms_[ue], {});
    if (alarm.due == kFarAhead) return;
    if (alarm.next != kNoUe) alarms_[alarm.next].previous = alarm.previous;
    (alarm.previous != kNoUe ? alarms_[alarm.previous].next
                             : lists_[alarm.due & (kWheelSize - 1)]) = alarm.next;
  }

  // Calls `ring(UeIndex)` for all that is due up to `now`. It may set that UE's alarm, and no
  // other.
  template <class Ring>
  void RingUpTo(Time now, Ring ring) {
    const Time first = std::max(rung_, now - kWheelSize) + 1;
    rung_ = now;
    for (Time slot = first; slot <= now; ++slot) {
      for (UeIndex ue = lists_[slot & (kWheelSize - 1)]; ue != kNoUe;) {
        const Alarm alarm = alarms_[ue];
        if (alarm.due <= now) {
          Cancel(ue);
          ring(ue);
        }
        ue = alarm.next;
      }
    }
  }

 private:
  static constexpr int kWheelSize = 2048;

  struct Alarm {
    Time due = kFarAhead;
    UeIndex next = kNoUe;
    UeIndex previous = kNoUe;
  };

  std::vector<Alarm> alarms_;
  std::vector<UeIndex> lists_;
  Time rung_ = kLongAgo;
};

}  // namespace nrsched::mac
