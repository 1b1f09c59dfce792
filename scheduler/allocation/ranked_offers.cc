#include "scheduler/allocation/ranked_offers.h"

#include <algorithm>
#include <limits>

#include "phy_procs/ranking/best_k.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/reservation.h"

namespace nrsched::mac {
namespace {

constexpr int kSmallestBatch = 8;

}  // namespace

RankedOffers::RankedOffers(Policy& policy, int max_ues)
    : policy_(policy), priority_(max_ues), max_prbs_(max_ues), mcs_offset_(max_ues) {}

void RankedOffers::Rank(const Target& target, int expected) {
  const CandidateSet& candidates = target.link().candidates;
  const size_t count = candidates.size();
  std::fill_n(max_prbs_.begin(), count, 0);
  std::fill_n(mcs_offset_.begin(), count, 0);
  policy_.Rank(candidates.View(target.cell.slot),
               {{priority_.data(), count}, {max_prbs_.data(), count}, {mcs_offset_.data(), count}});
  batch_ = std::clamp(expected, kSmallestBatch, phy::kMaxBest);
  unfetched_ = std::min(candidates.size(), kMaxFetched);
  size_ = 0;
  dci_limited_ = false;
}

bool RankedOffers::FetchBatch(const Target& target) {
  if (unfetched_ == 0) return false;
  const CandidateSet& candidates = target.link().candidates;
  std::array<uint16_t, phy::kMaxBest> best;
  const int wanted = std::min(batch_, unfetched_);
  const int found =
      phy::BestK(std::span(priority_).first(candidates.size()), std::span(best).first(wanted));
  unfetched_ = found < wanted ? 0 : unfetched_ - found;
  batch_ = std::min(size_ == 0 ? batch_ : 2 * batch_, phy::kMaxBest);

  const int first = size_;
  for (const uint16_t place : std::span(best).first(found)) {
    priority_[place] = -std::numeric_limits<float>::infinity();
    Offer& offer = offers_[size_];
    offer.ue = &candidates.ue(place);
    offer.payload_bytes =
        std::min<uint64_t>(offer.ue->BacklogOf(target.direction).payload_bytes, kMaxPayloadBytes);
    offer.max_prbs = max_prbs_[place] == 0 ? kMaxPrbs : std::min<int>(max_prbs_[place], kMaxPrbs);
    offer.mcs_offset = mcs_offset_[place];
    offer.any_route = false;
    if (MakeOffer(target, offer)) {
      ++size_;
    } else {
      const UeLink& link = offer.ue->links[target.direction];
      dci_limited_ |= link.last_occasion < target.slot.time && !HasDciLeft(target, link);
    }
  }
  if (size_ > first) SizeOffers(first);
  return true;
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
    layers[i] = offer.link.precoding.layers;
    res[i] = offer.timings.front().tbs_res;
    payload_bytes[i] = offer.payload_bytes;
    max_prbs[i] = offer.useful_prbs;
  }
  std::array<uint16_t, phy::kMaxBest> prbs;
  std::array<uint32_t, phy::kMaxBest> tbs_bits;
  phy::PrbsForPayloads({table, mcs, layers, res, payload_bytes, max_prbs},
                       std::span(prbs).first(count), tbs_bits);
  for (size_t i = 0; i < count; ++i) offers_[first + i].needed_prbs = prbs[i];
}

}  // namespace nrsched::mac
