// Where and when a decision of a trace is.
#pragma once

#include <cstdint>

namespace nrsched::digest {

inline constexpr int kDownlink = 0;
inline constexpr int kUplink = 1;

struct Moment {
  int cell = 0;  // The row of the table "cells".
  // In the cell's numerology, and in time, from the start of the trace.
  int64_t slot = 0;
  double ms = 0;
};

}  // namespace nrsched::digest
