#include "scheduler/allocation/grant_list.h"

#include <algorithm>

#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/retransmission.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {

void GrantList::Reset(Target target) {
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

Refusal GrantList::AddNext(Target target) { return Record(Reserve(target, next())); }

Refusal GrantList::AddRetransmission(Target target, Ue& ue, int harq_id) {
  const Refusal refusal = ShapeRetransmission(target, ue, harq_id, grants_[size_]);
  return Record(refusal == Refusal::kNone ? Reserve(target, grants_[size_]) : refusal);
}

[[gnu::flatten]] Refusal GrantList::Serve(Target target, const Offer& offer, const PrbSet& free,
                                          int share) {
  return target.ForDirection([&](Target directed) {
    Grant& grant = grants_[size_];
    const Refusal refusal = ShapeNewData(directed, offer, free, {share, held_prbs}, grant);
    if (refusal == Refusal::kUci) PauseOtherIfStarved(directed, *offer.ue);
    return refusal == Refusal::kNone ? Reserve(directed, grant) : refusal;
  });
}

Refusal GrantList::AddNewData(Target target, Offer& offer, const PrbSet& free, int share) {
  const Route* first = offer.route;
  const bool whole = share >= offer.needed_prbs;
  Refusal refusal = Serve(target, offer, free, share);
  while (refusal == Refusal::kPdcch && TryNextRoute(target, first, offer)) {
    const Refusal other = Serve(target, offer, FreePrbs(target, *offer.ue, offer.timings.front()),
                                whole ? offer.needed_prbs : share);
    if (other == Refusal::kNone) refusal = other;
  }
  return Record(refusal);
}

void GrantList::GrowFrom(Target target, int first) {
  for (int i = size_ - 1; i >= first; --i) {
    Grant& grant = grants_[i];
    if (grant.placement.count < grant.needed_prbs) Grow(target, held_prbs, grant);
  }
}

}  // namespace nrsched::mac
