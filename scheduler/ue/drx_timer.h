// What the scheduler knows of a UE's drx-InactivityTimer (TS 38.321 5.7), which each DCI for new
// data restarts.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class InactivityTimer {
 public:
  InactivityTimer() = default;
  explicit InactivityTimer(int numerology) : shift_(std::max(0, numerology - 3)) {}

  Time last_restart() const { return last_; }

  // The latest restart up to a slot that lies less than 8 ms before the last one; above 120 kHz,
  // perhaps a little earlier than it was.
  Time LastRestartBy(Time slot) const {
    return last_ <= slot ? last_ : LastStepBy(((slot + 1) >> shift_) - 1) * (1 << shift_);
  }

  void Restart(Time dci) {
    if (dci <= last_) return;
    const Time steps = (dci >> shift_) - (last_ >> shift_);
    older_ = LastStepBy((dci >> shift_) - kHistory);
    recent_ = (steps < kHistory ? recent_ << steps : 0) | 1;
    last_ = dci;
  }

  // The UE has shown that it got this DCI.
  void Answered(Time dci) {
    answered_ = std::max(answered_, dci);
    Restart(dci);
  }

  // It may have missed one, so only those that it has answered count.
  void Doubt(Time dci) {
    if (dci <= answered_) return;
    last_ = answered_;
    recent_ = 1;
    older_ = kLongAgo;
  }

 private:
  static constexpr int kHistory = 64;

  Time LastStepBy(Time step) const {
    const Time back = (last_ >> shift_) - step;
    if (back <= 0) return last_ >> shift_;
    const uint64_t earlier = back < kHistory ? recent_ >> back : 0;
    return earlier != 0 ? step - std::countr_zero(earlier) : older_;
  }

  int shift_ = 0;  // A step is 2 to the power of this many slots.
  Time last_ = kLongAgo;
  uint64_t recent_ = 0;    // Bit n: a restart n steps before the last.
  Time older_ = kLongAgo;  // In steps.
  Time answered_ = kLongAgo;
};

}  // namespace nrsched::mac
