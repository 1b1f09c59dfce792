// Finds out whether the packets of a bearer come at a steady interval. All of it is own choice.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class Rhythm {
 public:
  Rhythm() = default;
  explicit Rhythm(uint8_t lcid) : lcid_(lcid) {}

  uint8_t lcid() const { return lcid_; }
  Time last() const { return last_; }
  bool steady() const { return agreeing_ >= kSteadyIntervals; }
  float interval() const { return interval_; }
  // Of the largest recent packet.
  uint32_t bytes() const { return bytes_; }

  // `jitter` is what the TDD pattern can add to an interval.
  void Note(Time now, uint32_t bytes, int jitter) {
    const auto gap = static_cast<float>(now - last_);
    if (gap == 0 || (agreeing_ > 0 && 4 * gap < interval_)) {
      burst_bytes_ += std::min(bytes, UINT32_MAX - burst_bytes_);
      bytes_ = std::max(bytes_, burst_bytes_);
      return;
    }
    const bool resumed = std::exchange(paused_, false);
    if (std::abs(gap - interval_) <= interval_ / 4 + static_cast<float>(jitter)) {
      agreeing_ = std::min(agreeing_ + (resumed ? kSteadyIntervals : 1), int{kSteadyIntervals});
      interval_ += (gap - interval_) / 4;
      bytes_ = std::max(bytes_ - bytes_ / 16, bytes);
    } else {
      // After a silence the old interval is the best guess.
      paused_ = steady() && gap > interval_;
      agreeing_ = 0;
      if (!paused_) interval_ = gap;
      bytes_ = bytes;
    }
    last_ = now;
    burst_bytes_ = bytes;
  }

 private:
  static constexpr int kSteadyIntervals = 2;

  Time last_ = kLongAgo;
  float interval_ = 0;
  uint32_t bytes_ = 0;
  uint32_t burst_bytes_ = 0;
  uint8_t lcid_ = 0;
  uint8_t agreeing_ = 0;
  bool paused_ = false;
};

}  // namespace nrsched::mac
