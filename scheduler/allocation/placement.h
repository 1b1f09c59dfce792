// Picks resource blocks among the free ones, in a shape that the DCI can name (TS 38.214 5.1.2.2
// and 6.1.2.2). It takes the lowest that will do, so that what is left stays in one piece.
#pragma once

#include <cstdint>

#include "phy_procs/types/prbs.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

struct Placement {
  PrbSet prbs;
  uint32_t field = 0;  // The frequency domain resource assignment.
  uint16_t count = 0;  // 0 if there is no place.
  bool interleaved = false;
};

struct PrbWish {
  int wanted = 0;
  // It may go up to this many to leave no sliver behind.
  int useful = 0;
  // It never goes past this many, not even to round up.
  int limit = kMaxPrbs;
};

// `free` lies within what the rule can name. If `wanted` resource blocks have no place, the result
// is the largest that has.
Placement Place(const FrequencyRule& rule, const PrbSet& free, PrbWish wish);
// The same, and faster for a plain run.
void Place(const FrequencyRule& rule, const PrbSet& free, PrbWish wish, Placement& placement);

// Exactly `count` resource blocks, or none.
Placement PlaceExactly(const FrequencyRule& rule, const PrbSet& free, int count);

// The size of a set that has few gaps.
inline int CountPrbs(const PrbSet& prbs) {
  int count = 0;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    count += run.length;
  }
  return count;
}

}  // namespace nrsched::mac
