#include "scheduler/allocation/grant_list.h"

#include <algorithm>

#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/retransmission.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {

void GrantList::Reset(const Target& target) {
  size_ = 0;
  pdcch_blocked_ = false;
  held_prbs = 0;
  capacity = std::min<int>(target.cell.tables.options[target.direction].max_grants -
                               target.slot.grants[target.direction],
                           CellLink::kMaxDcis - target.link().pdcchs.size());
}

Refusal GrantList::Record(Refusal refusal) {
  size_ += refusal == Refusal::kNone ? 1 : 0;
  pdcch_blocked_ |= refusal == Refusal::kPdcch;
  return refusal;
}

Refusal GrantList::AddNext(const Target& target) { return Record(Reserve(target, next())); }

Refusal GrantList::AddRetransmission(const Target& target, Ue& ue, int harq_id) {
  const Refusal refusal = ShapeRetransmission(target, ue, harq_id, grants_[size_]);
  return Record(refusal == Refusal::kNone ? Reserve(target, grants_[size_]) : refusal);
}

[[gnu::flatten]] Refusal GrantList::AddNewData(const Target& target, Offer& offer,
                                               const PrbSet& free, int share) {
  const auto serve = [&](const PrbSet& prbs, int prb_share) {
    Grant& grant = grants_[size_];
    const Refusal refusal = ShapeNewData(target, offer, prbs, {prb_share, held_prbs}, grant);
    if (refusal == Refusal::kUci) PauseOtherIfStarved(target, *offer.ue);
    return refusal == Refusal::kNone ? Reserve(target, grant) : refusal;
  };
  const Route* first = offer.route;
  const bool whole = share >= offer.needed_prbs;
  Refusal refusal = serve(free, share);
  while (refusal == Refusal::kPdcch && TryNextRoute(target, first, offer)) {
    const Refusal other = serve(FreePrbs(target, *offer.ue, offer.timings.front()),
                                whole ? offer.needed_prbs : share);
    if (other == Refusal::kNone) refusal = other;
  }
  return Record(refusal);
}

void GrantList::GrowFrom(const Target& target, int first) {
  for (int i = size_ - 1; i >= first; --i) {
    Grant& grant = grants_[i];
    if (grant.placement.count < grant.needed_prbs) Grow(target, held_prbs, grant);
  }
}

}  // namespace nrsched::mac
