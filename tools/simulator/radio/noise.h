// The noise of a receiver, and what other cells add to it.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {

inline constexpr double kUeNoiseFigureDb = 9;
inline constexpr double kCellNoiseFigureDb = 5;

// Thermal noise, before a noise figure.
inline double NoiseDbm(int numerology, int subcarriers) {
  return -174 + ToDb(15e3 * (1 << numerology) * subcarriers);
}

// For each resource block of the carrier, interference and noise over the noise alone. It is empty
// where cells do not interfere.
using NoiseRise = std::vector<double>;

// Over the resource blocks of a run that lie on the carrier; 1 if none does.
inline double MeanRise(const NoiseRise& rise, int start, int length) {
  const int end = std::min(start + length, static_cast<int>(rise.size()));
  if (start >= end) return 1;
  return std::accumulate(rise.begin() + start, rise.begin() + end, 0.0) / (end - start);
}

}  // namespace nrsched::sim
