// The orphan-RE rule (TS 38.214 5.1.6.2). The cover code of enhanced DM-RS type 1 ends with every
// second common resource block, so a PDSCH that has it keeps to whole pairs of them.
#pragma once

#include "phy_procs/tables/dmrs_ports.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// Not for format 1_0. The capability is pdsch-ReceptionWithoutSchedulingRestriction.
constexpr bool NeedsPrbPairs(DmrsShape shape, bool without_scheduling_restriction) {
  return shape.type == 1 && shape.enhanced && !without_scheduling_restriction;
}

// The pairs that lie wholly within a run or a set.
constexpr PrbInterval PrbPairsWithin(PrbInterval run) {
  const int start = (run.start + 1) & ~1;
  return PrbInterval::Of(start, std::max((run.end() & ~1) - start, 0));
}
constexpr PrbSet PrbPairsWithin(const PrbSet& prbs) {
  PrbSet pairs;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    pairs |= PrbSet(PrbPairsWithin(run));
  }
  return pairs;
}

// The same for aligned blocks of any power of two.
constexpr PrbSet PrbBlocksWithin(const PrbSet& prbs, int size) {
  PrbSet blocks;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    const int start = (run.start + size - 1) & -size;
    blocks |= PrbSet(PrbInterval::Of(start, std::max((run.end() & -size) - start, 0)));
  }
  return blocks;
}

constexpr bool KeepsToPrbPairs(const PrbSet& prbs) { return PrbPairsWithin(prbs) == prbs; }

}  // namespace nrsched::phy
