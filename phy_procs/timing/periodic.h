// Events that recur in the slots n with n mod period = offset.
#pragma once

#include <numeric>

namespace nrsched::phy {

// Whether two such events ever share a slot.
constexpr bool EverCoincide(int period_a, int offset_a, int period_b, int offset_b) {
  return (offset_a - offset_b) % std::gcd(period_a, period_b) == 0;
}

}  // namespace nrsched::phy
