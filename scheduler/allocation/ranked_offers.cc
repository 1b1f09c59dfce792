#include "scheduler/allocation/ranked_offers.h"

#include <algorithm>
#include <limits>

#include "phy_procs/ranking/best_k.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/ue/prefetch.h"

namespace nrsched::mac {
namespace {

constexpr int kSmallestBatch = 8;
constexpr float kNever = -std::numeric_limits<float>::infinity();

void SetPayload(Direction direction, Offer& offer) {
  const uint32_t overhead = direction == Direction::kUplink ? UplinkBuffers::kOverheadBytes : 0;
  const auto bounded = [&](uint64_t bytes) {
    return std::min<uint64_t>(bytes + overhead, kMaxPayloadBytes);
  };
  offer.urgent_bytes = 0;
  if (const FlowMeters* meters = offer.ue->MetersOf(direction); meters != nullptr) {
    const Demand& demand = meters->demand();
    offer.payload_bytes = bounded(demand.backlog.payload_bytes);
    if (demand.urgent_bytes > 0) offer.urgent_bytes = bounded(demand.urgent_bytes);
  } else {
    offer.payload_bytes = bounded(BacklogOf(offer.ue->QueuesOf(direction)).payload_bytes);
  }
  if (direction == Direction::kDownlink && !offer.ue->signalling.empty()) {
    offer.payload_bytes = bounded(offer.payload_bytes + offer.ue->signalling.Bytes());
  }
}

void PrefetchForGrant(Target target, const Ue& ue) {
  Prefetch(ue.tables->beam);
  Prefetch(ue.setup->needs[target.direction].one_chance);
  Prefetch(ue.links[target.downlink() ? Direction::kUplink : Direction::kDownlink].last_dci);
  Prefetch<64>(target.link().tallies.SheetOf(ue.account));
}

}  // namespace

RankedOffers::RankedOffers(Policy& policy, int max_ues)
    : policy_(policy),
      priority_(max_ues),
      slice_priority_(max_ues),
      max_prbs_(max_ues),
      mcs_offset_(max_ues) {}

void RankedOffers::Rank(Target target) {
  const CandidateSet& candidates = target.link().candidates;
  const size_t count = candidates.size();
  std::fill_n(max_prbs_.begin(), count, 0);
  std::fill_n(mcs_offset_.begin(), count, 0);
  policy_.Rank(candidates.View(target.cell.slot),
               {{priority_.data(), count}, {max_prbs_.data(), count}, {mcs_offset_.data(), count}});
  Restart(target, std::span(priority_).first(count), candidates.size());
  dci_limited_ = false;
}

void RankedOffers::Select(Target target, int slice) {
  const CellLink& link = target.link();
  const std::span<const uint8_t> slices = link.candidates.View(target.cell.slot).slice_id;
  int members = 0;
  for (size_t i = 0; i < slices.size(); ++i) {
    const bool member = link.slices.ServedAs(slices[i]) == slice;
    slice_priority_[i] = member ? priority_[i] : kNever;
    members += member ? 1 : 0;
  }
  Restart(target, std::span(slice_priority_).first(slices.size()), members);
}

void RankedOffers::Restart(Target target, std::span<float> priorities, int candidates) {
  remaining_ = priorities;
  batch_ = std::clamp(target.link().examined + 2, kSmallestBatch, phy::kMaxBest);
  unfetched_ = std::min(candidates, kMaxFetched);
  size_ = 0;
}

[[gnu::flatten]] bool RankedOffers::FetchBatch(Target target) {
  if (unfetched_ == 0) return false;
  target.ForDirection([&](Target directed) { FetchBest(directed); });
  return true;
}

inline void RankedOffers::FetchBest(Target target) {
  const CandidateSet& candidates = target.link().candidates;
  std::array<uint16_t, phy::kMaxBest> best;
  const int wanted = std::min(batch_, unfetched_);
  const int found = phy::BestK(remaining_, std::span(best).first(wanted));
  unfetched_ = found < wanted ? 0 : unfetched_ - found;
  batch_ = std::min(size_ == 0 ? batch_ : 2 * batch_, phy::kMaxBest);

  for (const uint16_t place : std::span(best).first(found))
    PrefetchForOffer(candidates.ue(place), target.direction);
  const int first = size_;
  for (const uint16_t place : std::span(best).first(found)) {
    remaining_[place] = kNever;
    Offer& offer = offers_[size_];
    offer.ue = &candidates.ue(place);
    SetPayload(target.direction, offer);
    offer.max_prbs = max_prbs_[place] == 0 ? kMaxPrbs : std::min<int>(max_prbs_[place], kMaxPrbs);
    offer.mcs_offset = mcs_offset_[place];
    offer.any_route = false;
    if (MakeOffer(target, offer)) {
      PrefetchForGrant(target, *offer.ue);
      ++size_;
    } else {
      PassOver(target, *offer.ue);
    }
  }
  if (size_ > first) SizeOffers(first);
}

[[gnu::noinline]] void RankedOffers::PassOver(Target target, Ue& ue) {
  CandidateSet& candidates = target.link().candidates;
  const UeLink& link = ue.links[target.direction];
  if (link.last_occasion >= target.slot.time) {
    // A grant of this very pass is counted when it is issued.
    if (link.last_dci != target.cell.now) candidates.CountWait(ue, Tally::kWaitsForHarq);
  } else if (!ue.plain && !IsReachable(target.cell, ue, target.direction)) {
    candidates.CountWait(ue, Tally::kWaitsForDrx);
    target.cell.Wake(ue);
  } else if (link.harq.exhausted()) {
    candidates.CountWait(ue, Tally::kWaitsForHarq);
  } else if (!HasDciLeft(target, link)) {
    dci_limited_ = true;
    candidates.CountWait(ue, Tally::kWaitsForPdcch);
  } else if (target.cell.now < link.paused_until) {
    candidates.CountWait(ue, Tally::kWaitsForPucch);
  }
}

void RankedOffers::SizeOffers(int first) {
  std::array<phy::McsTable, phy::kMaxBest> table;
  std::array<uint8_t, phy::kMaxBest> mcs;
  std::array<uint8_t, phy::kMaxBest> layers;
  std::array<uint8_t, phy::kMaxBest> res;
  std::array<uint32_t, phy::kMaxBest> payload_bytes;
  std::array<uint16_t, phy::kMaxBest> max_prbs;
  const size_t count = size_ - first;
  for (size_t i = 0; i < count; ++i) {
    const Offer& offer = offers_[first + i];
    table[i] = offer.link.table;
    mcs[i] = offer.mcs;
    layers[i] = offer.link.precoding.first_layers() * offer.timings.front().tboms_slots;
    res[i] = offer.timings.front().tbs_res;
    payload_bytes[i] = offer.block_bytes;
    max_prbs[i] = offer.useful_prbs;
  }
  std::array<uint16_t, phy::kMaxBest> prbs;
  std::array<uint32_t, phy::kMaxBest> tbs_bits;
  phy::PrbsForPayloads({table, mcs, layers, res, payload_bytes, max_prbs},
                       std::span(prbs).first(count), tbs_bits);
  for (size_t i = 0; i < count; ++i) offers_[first + i].needed_prbs = prbs[i];
}

}  // namespace nrsched::mac
