#include "tools/simulator/radio/level_log.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nrsched::sim {

LevelLog::LevelLog(std::vector<double> times, std::vector<double> values, double length)
    : times_(std::move(times)), values_(std::move(values)), integrals_{0} {
  times_.push_back(length);
  for (size_t first = 0, next = 0; first < values_.size(); first = next) {
    next = first + 1;
    while (next < values_.size() && times_[next] == times_[first]) ++next;
    const double step = (times_[next] - times_[first]) / static_cast<double>(next - first);
    for (size_t i = first + 1; i < next; ++i) times_[i] = times_[i - 1] + step;
  }
  times_[0] = 0;
  for (size_t i = 0; i < values_.size(); ++i) {
    integrals_.push_back(integrals_[i] + values_[i] * (times_[i + 1] - times_[i]));
  }
}

size_t LevelLog::PlaceOf(double time_in_log) const {
  return std::upper_bound(times_.begin() + 1, times_.end() - 1, time_in_log) - times_.begin() - 1;
}

// Times are exact to a microsecond, so a slot that starts with a value must not round to before it.
double LevelLog::At(double time) const {
  time += 1e-9;
  return values_[PlaceOf(time - std::floor(time / times_.back()) * times_.back())];
}

double LevelLog::IntegralTo(double time) const {
  const double rounds = std::floor(time / times_.back());
  time -= rounds * times_.back();
  const size_t place = PlaceOf(time);
  return rounds * integrals_.back() + integrals_[place] + values_[place] * (time - times_[place]);
}

double LevelLog::Mean(double from, double to) const {
  return (IntegralTo(to) - IntegralTo(from)) / (to - from);
}

}  // namespace nrsched::sim
