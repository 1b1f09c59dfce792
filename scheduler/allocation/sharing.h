// How the resource blocks of a slot are divided among the UEs at the head of the ranking (own
// choice).
//
// A backlogged UE is due an equal part, and a UE that needs less gets what it needs. The slot goes
// to as many UEs as that takes to fill it; what the small ones leave is split among the large ones.
#pragma once

#include "scheduler/allocation/ranked_offers.h"

namespace nrsched::mac {

struct ShareRequest {
  int position = 0;  // Of the offer that is being served.
  int free_prbs = 0;
  int equal_part = 0;
  int grants_left = 0;
};

// For an offer that needs more than the equal part.
int ShareOf(Target target, RankedOffers& offers, const ShareRequest& request);

}  // namespace nrsched::mac
