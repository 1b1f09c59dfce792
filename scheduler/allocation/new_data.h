// Turns an offer into a grant: first its timing and resource blocks, and at the end of the pass its
// MCS and transport block size.
#pragma once

#include <span>

#include "scheduler/allocation/offer.h"

namespace nrsched::mac {

struct Allowance {
  int share = 0;      // Resource blocks, with the offer's first timing.
  int held_prbs = 0;  // Kept free for DCIs of later slots.
};

// Fills in what the grant wants, with the first timing that has room for the share, or else with
// the one that carries the most. `first_free` is FreePrbs of the offer's first timing.
Refusal ShapeNewData(Target target, const Offer& offer, const PrbSet& first_free,
                     Allowance allowance, Grant& grant);

// The same on a seat of a group. Returns false if it would not do there.
bool ShapeNewDataOn(Target target, const Offer& offer, const Seat& seat, Grant& grant);

// Lets a reserved grant take free resource blocks beside it, as far as it has data.
void Grow(Target target, int held_prbs, Grant& grant);

// The best MCS that the link supports on the REs really left, within the code-rate limit of
// TS 38.214 5.1.3.
void SettleMcs(Target target, std::span<Grant> grants);

}  // namespace nrsched::mac
