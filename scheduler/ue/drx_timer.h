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
  Time last_restart() const { return last_; }

  // The latest restart up to a slot that lies less than 64 slots before the last one.
  Time LastRestartBy(Time slot) const {
    if (last_ <= slot) return last_;
    const uint64_t earlier = last_ - slot < kHistory ? recent_ >> (last_ - slot) : 0;
    return earlier != 0 ? slot - std::countr_zero(earlier) : older_;
  }

  void Restart(Time dci) {
    if (dci <= last_) return;
    older_ = LastRestartBy(dci - kHistory);
    recent_ = (dci - last_ < kHistory ? recent_ << (dci - last_) : 0) | 1;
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

  Time last_ = kLongAgo;
  uint64_t recent_ = 0;  // Bit n: a restart n slots before the last.
  Time older_ = kLongAgo;
  Time answered_ = kLongAgo;
};

}  // namespace nrsched::mac
