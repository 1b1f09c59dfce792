// A level that a log gives over time. Each value holds until the next, and the log repeats.
#pragma once

#include <cstddef>
#include <vector>

namespace nrsched::sim {

class LevelLog {
 public:
  // There is at least one value. The times are in order and below `length`. Values of the same time
  // share the interval to the next, and the first holds from 0 on.
  LevelLog(std::vector<double> times, std::vector<double> values, double length);

  double At(double time) const;
  // `from` is below `to`.
  double Mean(double from, double to) const;

 private:
  size_t PlaceOf(double time_in_log) const;
  double IntegralTo(double time) const;

  std::vector<double> times_;  // And then the length.
  std::vector<double> values_;
  std::vector<double> integrals_;  // Up to each of the times.
};

}  // namespace nrsched::sim
