#include "scheduler/allocation/sharing.h"

#include <algorithm>

namespace nrsched::mac {

int ShareOf(Target target, RankedOffers& offers, const ShareRequest& request) {
  // The offers that fill the slot, to within half a part.
  int end = request.position;
  int small_prbs = 0;
  int large_offers = 0;
  int unclaimed = request.free_prbs - request.equal_part / 2;
  do {
    const Offer* offer = offers.At(target, end);
    if (offer == nullptr) break;
    const bool large = offer->needed_prbs > request.equal_part || end == request.position;
    small_prbs += large ? 0 : offer->needed_prbs;
    large_offers += large ? 1 : 0;
    unclaimed -= large ? request.equal_part : offer->needed_prbs;
    ++end;
  } while (unclaimed > 0 && end - request.position < request.grants_left);

  const auto split = [&] { return (request.free_prbs - small_prbs - 1) / large_offers + 1; };
  int level = split();
  // With too few offers the level rises, and may come to cover some of them whole.
  for (int covered = request.equal_part; unclaimed > 0 && level > covered;) {
    for (int i = request.position + 1; i < end; ++i) {
      const int needed = offers.At(target, i)->needed_prbs;
      if (needed <= covered || needed > level) continue;
      small_prbs += needed;
      --large_offers;
    }
    covered = level;
    level = split();
  }
  return std::max(level, 1);
}

}  // namespace nrsched::mac
