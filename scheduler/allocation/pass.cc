#include "scheduler/allocation/pass.h"

#include <algorithm>
#include <utility>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/pools.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/sharing.h"
#include "scheduler/allocation/waiting_ues.h"

namespace nrsched::mac {
namespace {

// Own choice: so few resource blocks are not worth a DCI to a UE that needs more, where shares are
// much larger.
constexpr int kSliverPrbs = 3;

// `first_free` is FreePrbs of the offer's first timing.
int PrbsOnOffer(Target target, const Offer& offer, const PrbSet& first_free) {
  int most = CountPrbs(first_free);
  // A shorter timing may have more of the band, as beside an SRS.
  for (const Timing& timing : offer.timings.subspan(1)) {
    if (target.downlink() && most > 0) break;
    const int prbs = CountPrbs(FreePrbs(target, *offer.ue, timing));
    if (prbs * timing.tbs_res > most * offer.timings.front().tbs_res) most = prbs;
  }
  return most;
}

// Whether the beam of this slot's DCIs points elsewhere.
bool IsOffBeam(Target target, const Offer& offer) {
  const BeamPlan& beams = target.cell.ring[target.cell.now].beams;
  return !offer.later && !beams.Admits(offer.route->space->symbols.mask(), offer.ue->beam);
}

int UrgentPrbs(const Offer& offer) {
  if (offer.urgent_bytes == 0) return 0;
  return phy::PrbsForPayload(offer.TbsParamsFor(offer.timings.front()),
                             std::min(offer.urgent_bytes, offer.block_bytes), offer.needed_prbs);
}

void Spend(Target target, std::span<const Grant> grants) {
  for (const Grant& grant : grants) {
    target.link().slices.Spend(grant.ue->slice, grant.prbs_in_all_slots());
  }
}

// For the candidates of a slice that has had all it may.
void CountSliceWaits(Target target, int slice) {
  CellLink& link = target.link();
  for (int place = 0; place < link.candidates.size(); ++place) {
    Ue& ue = link.candidates.ue(place);
    if (link.slices.ServedAs(ue.slice) == slice &&
        ue.links[target.direction].last_occasion < target.slot.time) {
      link.candidates.CountWait(ue, Tally::kWaitsForSlice);
    }
  }
}

}  // namespace

void Pass::Run(Target target) {
  CellLink& link = target.link();
  if (target.slot.time > link.last_turn) {
    link.last_turn = target.slot.time;
    link.candidates.BeginTurn();
  }
  const bool sliced = link.slices.active();
  if (sliced) link.slices.Earn(target.slot.time, target.cell.summary, target.direction);
  grants_.Reset(target);
  prbs_left_ = true;

  if (!link.retransmissions.empty()) ServeRetransmissions(target, grants_);
  const int first_new = grants_.size();
  if (!target.downlink() && !target.cell.requests.empty()) ServeRequests(target, grants_);
  if (target.downlink() && !target.cell.signalling.empty()) ServeSignalling(target, grants_);
  if (sliced) Spend(target, grants_.From(0));

  const int first_ranked = grants_.size();
  const int symbols = target.slot.symbols[target.direction];
  const bool ranked =
      !link.candidates.empty() && !grants_.full() && !link.budget.Skips(target.cell.now, symbols);
  if (ranked) {
    offers_.Rank(target);
    sliced ? ServeSlices(target) : ServeRanked(target, {});
  }
  const bool short_of_dcis = grants_.pdcch_blocked() || (ranked && offers_.dci_limited());
  link.starved |= grants_.pdcch_blocked() && prbs_left_;
  link.budget.Count(target.cell.now, {symbols, grants_.size() - first_ranked,
                                      short_of_dcis && prbs_left_ && !grants_.full()});

  if (prbs_left_ && !sliced) grants_.GrowFrom(target, first_new);
  if (target.cell.heads > 0 && target.downlink()) AddOverlaps(target, grants_, first_ranked);
  if (grants_.size() > first_new) SettleMcs(target, grants_.From(first_new));
  if (grants_.size() > 0) Issue(target, grants_.From(0));
}

void Pass::ServeSlices(Target target) {
  CellState& cell = target.cell;
  CellLink& link = target.link();
  const int capacity = grants_.capacity;
  const int cces_kept = cell.cces_kept;
  bool prbs_left = false;
  for (auto claims = link.slices.Claims(link.candidates.View(cell.slot)); !claims.empty();
       claims = claims.subspan(1)) {
    const int slice = claims.front().slice;
    // Each later slice is left a grant and its CCEs.
    const int later = static_cast<int>(claims.size()) - 1;
    const int first = grants_.size();
    grants_.capacity = std::min(capacity, std::max(first + 1, capacity - later));
    cell.cces_kept = cces_kept + later * link.aggregation_level;

    const int room = link.slices.Room(slice);
    allotted_ = 0;
    if (room > 0) {
      offers_.Select(target, slice);
      ServeRanked(target, claims);
      prbs_left |= prbs_left_;
    }
    if (allotted_ >= room) CountSliceWaits(target, slice);
    Spend(target, grants_.From(first));
  }
  grants_.capacity = capacity;
  prbs_left_ = prbs_left;
}

void Pass::ServeRanked(Target target, std::span<const SliceShares::Claim> claims) {
  CellLink& link = target.link();
  const int first = grants_.size();
  int equal_part = 0;
  int for_other_slices = 0;
  // Plain UEs on this route and beam have found nothing left.
  std::pair<const Route*, uint8_t> exhausted;
  // They have nearly all of the band, so those behind them will hardly find more.
  bool full_band = false;
  int failures = 0;
  int position = 0;
  bool may_group = claims.empty() && target.cell.tables.options[target.direction].max_mu_layers > 0;
  bool grouped = false;
  // UEs that cannot be served rise to the top, so the search goes on until somebody is.
  for (; !grants_.full() && (failures < GrantList::kMaxRefusals || grants_.size() == 0);
       ++position) {
    Offer* offer = offers_.At(target, position);
    if (offer == nullptr) break;
    const Ue& ue = *offer->ue;
    if (std::pair(offer->route, ue.beam) == exhausted) {
      failures += full_band ? 1 : 0;
      continue;
    }
    if (grouped && ue.links[target.direction].last_occasion >= target.slot.time) continue;
    if (target.cell.tables.analogue_beams && IsOffBeam(target, *offer)) {
      link.candidates.CountWait(*offer->ue, Tally::kWaitsForPdcch);
      link.overdue |= link.cces == 0;
      continue;
    }

    const PrbSet free = FreePrbs(target, *offer->ue, offer->timings.front());
    int free_prbs = PrbsOnOffer(target, *offer, free) - grants_.held_prbs;
    if (equal_part == 0 && free_prbs > 0) {
      equal_part = EqualPart(target, free_prbs);
      if (!claims.empty()) {
        allotted_ = link.slices.Allot(claims, free_prbs, offer->timings.front().usable.size());
        for_other_slices = free_prbs - allotted_;
        grants_.held_prbs += for_other_slices;
        free_prbs = allotted_;
      }
    }
    const int sliver = grants_.size() > first || claims.empty() ? kSliverPrbs : 0;
    prbs_left_ = free_prbs > std::min({sliver, equal_part / 8, offer->needed_prbs - 1});
    if (!prbs_left_) {
      ++failures;
      if (!ue.plain) continue;
      exhausted = {offer->route, ue.beam};
      full_band = !target.cell.tables.analogue_beams &&
                  8 * offer->timings.front().usable.size() >=
                      7 * target.cell.tables.carrier_prbs[target.direction];
      const bool alike = target.cell.summary.kinds_of_ue == 1 && !target.cell.tables.analogue_beams;
      if (alike && offer->route == ue.links[target.direction].routes.data()) break;
      continue;
    }

    if (may_group && offer->needed_prbs > equal_part && CanPair(target, *offer)) {
      may_group = false;
      grouped = ServeGroup(target, position, free_prbs, equal_part);
      if (grouped) continue;
    }
    int share = offer->needed_prbs;
    if (share > equal_part) {
      const ShareRequest request = {position, free_prbs, equal_part,
                                    grants_.capacity - grants_.size()};
      share = std::min(share, std::max(ShareOf(target, offers_, request), UrgentPrbs(*offer)));
    }
    if (offer->later) {
      grants_.HoldFor(target, offer->ue->links[target.direction], share);
      continue;
    }
    const Refusal refusal = grants_.AddNewData(target, *offer, free, share);
    failures += refusal == Refusal::kNone ? 0 : 1;
    if (refusal == Refusal::kPdcch) link.candidates.CountWait(*offer->ue, Tally::kWaitsForPdcch);
    if (refusal == Refusal::kUci) link.candidates.CountWait(*offer->ue, Tally::kWaitsForPucch);
    if (refusal == Refusal::kHarq) link.candidates.CountWait(*offer->ue, Tally::kWaitsForHarq);
  }
  link.examined = position;
  if (grants_.size() == 0 && grants_.pdcch_blocked()) ServeOnAnyRoute(target, position);
  if (claims.empty()) return;
  if (prbs_left_) grants_.GrowFrom(target, first);
  grants_.held_prbs -= for_other_slices;
}

bool Pass::ServeGroup(Target target, int position, int free_prbs, int equal_part) {
  int prbs = free_prbs;
  for (int i = 1; i < target.link().budget.sharers(); ++i) {
    const Offer* offer = offers_.At(target, position + i);
    if (offer == nullptr) break;
    if (offer->needed_prbs > equal_part && offer->useful_prbs > free_prbs / 2 &&
        CanPair(target, *offer))
      continue;
    prbs -= std::min<int>(offer->needed_prbs, equal_part);
  }
  return prbs >= equal_part && group_.Serve(target, offers_, position, prbs, grants_);
}

void Pass::ServeOnAnyRoute(Target target, int offers) {
  offers = std::min(offers, GrantList::kMaxRefusals);
  for (int position = 0; position < offers && grants_.size() == 0; ++position) {
    Offer& offer = *offers_.At(target, position);
    if (!MakeOffer(target, offer) || offer.later) continue;
    SizeOffer(offer);
    offer.any_route = true;
    grants_.AddNewData(target, offer, FreePrbs(target, *offer.ue, offer.timings.front()),
                       offer.needed_prbs);
  }
}

}  // namespace nrsched::mac
