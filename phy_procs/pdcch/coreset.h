// Control resource sets, and the resource blocks of their CCEs (TS 38.211 7.3.2.2, TS 38.213 10.1).
// Resource blocks are common resource blocks.
#pragma once

#include <cstdint>

#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

struct Coreset {
  int first_crb = 0;         // Of group 0: see FirstCoresetCrb().
  uint64_t groups = 0;       // Bit i: the i-th group of 6 resource blocks, for i below 45.
  int duration = 1;          // Symbols.
  int reg_bundle_size = 6;   // L
  int interleaver_size = 0;  // R; 0 if not interleaved.
  int shift = 0;             // n_shift
};

// Where group 0 of frequencyDomainResources lies in a BWP.
constexpr int FirstCoresetCrb(int bwp_start) { return (bwp_start + 5) / 6 * 6; }

// `prbs` holds 24, 48 or 96.
Coreset CoresetZero(PrbInterval prbs, int duration, int phys_cell_id);

// Whether the duration, L and R are allowed, and L * R divides the number of REGs.
bool IsValidCoreset(const Coreset& coreset);

int NumCces(const Coreset& coreset);

PrbSet CoresetPrbs(const Coreset& coreset);

// What `count` CCEs of a valid CORESET occupy, in each of its symbols.
PrbSet CcePrbs(const Coreset& coreset, int first_cce, int count);

}  // namespace nrsched::phy
