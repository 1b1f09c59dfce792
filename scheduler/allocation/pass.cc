#include "scheduler/allocation/pass.h"

#include <algorithm>
#include <bit>

#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/retransmission.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/sharing.h"

namespace nrsched::mac {
namespace {

// Own choices. The answer to a scheduling request holds a BSR and a small packet.
constexpr uint32_t kRequestPayloadBytes = 96;
// A transport block that has found no place for this long is given up.
constexpr int kRetransmissionPatienceMs = 200;
// So few resource blocks are not worth a DCI to a UE that needs more, where shares are much larger.
constexpr int kSliverPrbs = 3;

int EqualPart(const Target& target, int free_prbs) {
  return (free_prbs - 1) / target.link().budget.sharers() + 1;
}

int OldestFailed(const HarqEntity& harq) {
  int oldest = std::countr_zero(harq.failed);
  for (uint32_t rest = harq.failed & (harq.failed - 1); rest != 0; rest &= rest - 1) {
    const int id = std::countr_zero(rest);
    if (harq.processes[id].failed_at < harq.processes[oldest].failed_at) oldest = id;
  }
  return oldest;
}

}  // namespace

void Pass::Run(const Target& target) {
  CellLink& link = target.link();
  count_ = 0;
  capacity_ = std::min<int>(target.cell.tables.options[target.direction].max_grants -
                                target.slot.grants[target.direction],
                            CellLink::kMaxDcis - link.pdcchs.size());
  held_prbs_ = 0;
  pdcch_blocked_ = dci_limited_ = false;
  prbs_left_ = true;

  if (!link.retransmissions.empty()) ServeRetransmissions(target);
  const int first_new = count_;
  if (!target.downlink() && !target.cell.requests.empty()) ServeRequests(target);
  const int first_ranked = count_;
  const int symbols = target.slot.symbols[target.direction];
  if (!link.candidates.empty() && !full() && !link.budget.Skips(target.cell.now, symbols))
    ServeRanked(target);

  link.starved |= pdcch_blocked_ && prbs_left_;
  link.budget.Count(target.cell.now, {symbols, count_ - first_ranked,
                                      (pdcch_blocked_ || dci_limited_) && prbs_left_ && !full()});
  if (prbs_left_) GrowGrants(target, first_new);
  if (count_ > first_new)
    SettleMcs(target, std::span(grants_).subspan(first_new, count_ - first_new));
  for (const Grant& grant : std::span(grants_).first(count_)) Issue(target, grant);
}

void Pass::Record(Refusal refusal) {
  count_ += refusal == Refusal::kNone ? 1 : 0;
  refusals_ += refusal == Refusal::kPdcch || refusal == Refusal::kUci ? 1 : 0;
  pdcch_blocked_ |= refusal == Refusal::kPdcch;
}

void Pass::ServeRetransmissions(const Target& target) {
  const CellState& cell = target.cell;
  const Time expired = cell.now - (kRetransmissionPatienceMs << cell.tables.numerology);
  int attempts = capacity_ + kMaxRefusals;
  target.link().retransmissions.Walk([&](UeIndex index) {
    if (full() || attempts == 0) return UeQueue::Step::kStop;
    Ue& ue = cell.ues[index];
    UeLink& link = ue.links[target.direction];
    const int id = OldestFailed(link.harq);
    const HarqProcess& process = link.harq.processes[id];
    const int lead = target.ReachOf(*process.route).lead;
    if (process.failed_at < expired) {
      link.harq.failed &= ~(1U << id);
      link.harq.idle |= 1U << id;
    } else if (lead == target.lead && MayGrant(target, ue)) {
      --attempts;
      const Refusal refusal = ShapeRetransmission(target, ue, id, grants_[count_]);
      Record(refusal == Refusal::kNone ? Reserve(target, grants_[count_]) : refusal);
    } else if (lead != Reach::kNever && lead < target.lead) {
      held_prbs_ += process.prbs;
    }
    link.in_retransmission_queue = link.harq.failed != 0;
    return link.in_retransmission_queue ? UeQueue::Step::kKeep : UeQueue::Step::kDrop;
  });
}

void Pass::ServeRequests(const Target& target) {
  refusals_ = 0;
  int attempts = capacity_ + kMaxRefusals;
  target.cell.requests.Walk([&](UeIndex index) {
    Ue& ue = target.cell.ues[index];
    if (ue.scheduling_request) {
      if (full() || refusals_ == kMaxRefusals || attempts == 0) return UeQueue::Step::kStop;
      Offer offer = {.ue = &ue, .payload_bytes = kRequestPayloadBytes, .answers_request = true};
      if (!ue.active || !MakeOffer(target, offer)) return UeQueue::Step::kKeep;
      --attempts;
      const PrbSet free = FreePrbs(target, ue, offer.timings.front());
      SizeOffer(offer);
      const int share =
          std::min<int>(offer.needed_prbs, EqualPart(target, offer.timings.front().usable.size()));
      if (offer.later) {
        held_prbs_ += share;
        return UeQueue::Step::kKeep;
      }
      if (ServeOffer(target, offer, free, share) != Refusal::kNone) return UeQueue::Step::kKeep;
    }
    ue.in_request_queue = false;
    return UeQueue::Step::kDrop;
  });
}

void Pass::ServeRanked(const Target& target) {
  CellLink& link = target.link();
  offers_.Rank(target, link.examined + 2);
  refusals_ = 0;
  int equal_part = 0;
  // UEs with these tables have found nothing left.
  const SharedTables* exhausted = nullptr;
  int misses = 0;
  int position = 0;
  for (; !full() && refusals_ < kMaxRefusals && misses < kMaxRefusals; ++position) {
    Offer* offer = offers_.At(target, position);
    if (offer == nullptr) break;
    if (offer->ue->shared == exhausted) continue;

    const PrbSet free = FreePrbs(target, *offer->ue, offer->timings.front());
    // A shorter timing may have more of the band, as beside an SRS.
    int free_prbs = CountPrbs(free);
    for (const Timing& timing : offer->timings.subspan(1)) {
      if (target.downlink() && free_prbs > 0) break;
      const int prbs = CountPrbs(FreePrbs(target, *offer->ue, timing));
      if (prbs * timing.tbs_res > free_prbs * offer->timings.front().tbs_res) free_prbs = prbs;
    }
    free_prbs -= held_prbs_;
    if (free_prbs <= std::min({kSliverPrbs, equal_part / 8, offer->needed_prbs - 1})) {
      exhausted = offer->ue->shared;
      ++misses;
      prbs_left_ = false;
      if (target.cell.summary.kinds_of_ue == 1) break;
      continue;
    }

    prbs_left_ = true;
    if (equal_part == 0) equal_part = EqualPart(target, free_prbs);
    int share = offer->needed_prbs;
    if (share > equal_part) {
      share = std::min(
          share, ShareOf(target, offers_, {position, free_prbs, equal_part, capacity_ - count_}));
    }
    if (offer->later) {
      held_prbs_ += share;
    } else if (ServeOffer(target, *offer, free, share) == Refusal::kPrbs) {
      ++misses;
    }
  }
  link.examined = position;
  dci_limited_ = offers_.dci_limited();
  if (count_ == 0 && pdcch_blocked_) ServeOnAnyRoute(target, position);
}

void Pass::ServeOnAnyRoute(const Target& target, int offers) {
  for (int position = 0; position < offers && count_ == 0; ++position) {
    Offer& offer = *offers_.At(target, position);
    if (!MakeOffer(target, offer) || offer.later) continue;
    SizeOffer(offer);
    offer.any_route = true;
    ServeOffer(target, offer, FreePrbs(target, *offer.ue, offer.timings.front()),
               offer.needed_prbs);
  }
}

Refusal Pass::ServeOffer(const Target& target, Offer& offer, const PrbSet& free, int share) {
  const auto serve = [&](const PrbSet& prbs, int prb_share) {
    Grant& grant = grants_[count_];
    const Refusal refusal = ShapeNewData(target, offer, prbs, {prb_share, held_prbs_}, grant);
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
  Record(refusal);
  return refusal;
}

void Pass::GrowGrants(const Target& target, int first) {
  for (int i = count_ - 1; i >= first; --i) {
    Grant& grant = grants_[i];
    if (grant.placement.count < grant.needed_prbs) Grow(target, held_prbs_, grant);
  }
}

}  // namespace nrsched::mac
