// Packets as a log has them, and one flow's way through it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace nrsched::sim {

struct PacketLog {
  std::vector<double> seconds;  // In order; at least one.
  std::vector<int64_t> bytes;
  double length_s = 0;  // After which it may repeat.
};

class PacketReplay {
 public:
  PacketReplay() = default;
  PacketReplay(std::shared_ptr<const PacketLog> log, double start_s, double slots_per_second,
               bool repeats)
      : log_(std::move(log)),
        origin_s_(start_s),
        slots_per_second_(slots_per_second),
        repeats_(repeats),
        next_(std::ranges::lower_bound(log_->seconds, start_s - kToleranceS) -
              log_->seconds.begin()) {
    Wrap();
  }

  // Of the next packet, from the start; infinite after the last.
  double slots() const {
    if (next_ == log_->seconds.size()) return std::numeric_limits<double>::infinity();
    return std::max(log_->seconds[next_] - origin_s_, 0.0) * slots_per_second_;
  }
  int64_t bytes() const { return log_->bytes[next_]; }

  void Pass() {
    ++next_;
    Wrap();
  }

 private:
  // Half the log's resolution.
  static constexpr double kToleranceS = 0.5e-6;

  void Wrap() {
    if (!repeats_ || next_ < log_->seconds.size()) return;
    next_ = 0;
    origin_s_ -= log_->length_s;
  }

  std::shared_ptr<const PacketLog> log_;
  double origin_s_ = 0;  // The log's time at the start, in the round that is running.
  double slots_per_second_ = 0;
  bool repeats_ = false;
  size_t next_ = 0;
};

}  // namespace nrsched::sim
