// The best few of many priorities, in order.
//
//   std::array<uint16_t, 16> best;
//   const int count = BestK(priorities, best);
#pragma once

#include <cstdint>
#include <span>

namespace nrsched::phy {

inline constexpr int kMaxRanked = 4096;
inline constexpr int kMaxBest = 64;

// Writes the indices of the best.size() highest priorities in descending order, and returns how
// many there are. Of equals the lower index comes first. NaN ranks below every number, and
// -infinity is never chosen. Priorities past kMaxRanked and places past kMaxBest are not used.
//
// Does not allocate, lock or call the system.
int BestK(std::span<const float> priorities, std::span<uint16_t> best);

}  // namespace nrsched::phy
