// Ratios of powers, to and from decibels.
#pragma once

#include <algorithm>
#include <cmath>

namespace nrsched::sim {

inline double FromDb(double db) { return std::pow(10.0, db / 10); }

// No power at all reads as -120 dB.
inline double ToDb(double ratio) { return 10 * std::log10(std::max(ratio, 1e-12)); }

}  // namespace nrsched::sim
