// The width of a field that selects one of several values.
#pragma once

#include <bit>

namespace nrsched::phy {

// ceil(log2(values)); 0 if there is nothing to choose.
constexpr int BitsFor(int values) {
  return values <= 1 ? 0 : static_cast<int>(std::bit_width(static_cast<unsigned>(values - 1)));
}

}  // namespace nrsched::phy
