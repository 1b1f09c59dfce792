#include "scheduler/allocation/slice_shares.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace nrsched::mac {
namespace {

// Own choices: for how many slots a slice can save up its minimum and its maximum. Either reaches
// at least a little over the largest RBG, so that a small slice gets grants at all.
constexpr float kOwedSlots = 8;
constexpr float kRoomSlots = 2;
constexpr float kLeastSavingPrbs = 20;
// A slice that is this many slots behind its minimum is served first, in case DCIs are short.
constexpr float kBehindSlots = 3;
// The achievable rate assumes a whole slot and a whole BWP.
constexpr float kEstimateMargin = 1.2F;

// In effect no maximum.
constexpr float kUnlimitedPrbs = 1e6F;

}  // namespace

SliceShares::SliceShares(const SliceTables& tables, int carrier_prbs)
    : carrier_prbs_(carrier_prbs) {
  const auto rate = [&](int percent) { return static_cast<float>(percent * carrier_prbs) / 100; };
  for (int slice = 0; slice < kNumSlices; ++slice) {
    const SliceRatios& ratios = tables[slice];
    const bool listed = ratios != SliceRatios{};
    accounts_[slice] = {.listed = listed,
                        .dedicated_rate = rate(ratios.dedicated),
                        .min_rate = rate(ratios.min),
                        .max_rate = ratios.max == 100 ? kUnlimitedPrbs : rate(ratios.max)};
    active_ |= listed;
  }
}

void SliceShares::Earn(Time slot, const CellSummary& summary, Direction direction) {
  const auto period = static_cast<Time>(summary.phases.size());
  // Further back than that, every account has been full.
  for (Time time = std::max(earned_, slot - kMaxLead) + 1; time <= slot; ++time) {
    if (!summary.phases[time % period].fillable[direction]) continue;
    for (Account& account : accounts_) {
      account.dedicated = account.dedicated_rate;
      account.owed = std::min(std::max(account.owed, -account.min_rate) + account.min_rate,
                              std::max(kOwedSlots * account.min_rate, kLeastSavingPrbs));
      account.room = std::min(account.room + account.max_rate,
                              std::max(kRoomSlots * account.max_rate, kLeastSavingPrbs));
    }
  }
  earned_ = std::max(earned_, slot);
}

void SliceShares::Spend(int slice, int prbs) {
  Account& account = accounts_[ServedAs(slice)];
  account.dedicated = std::max(0.0F, account.dedicated - static_cast<float>(prbs));
  account.owed -= static_cast<float>(prbs);
  account.room -= static_cast<float>(prbs);
}

float SliceShares::Usable(const Claim& claim) const {
  return std::max(0.0F, std::min(claim.prbs, accounts_[claim.slice].room));
}

float SliceShares::Due(const Claim& claim) const {
  const Account& account = accounts_[claim.slice];
  return std::min(Usable(claim), std::max(account.owed, account.dedicated));
}

std::span<const SliceShares::Claim> SliceShares::Claims(const Candidates& candidates) {
  std::array<Claim, kNumSlices> by_slice{};
  const float scale = 8 * kEstimateMargin * static_cast<float>(carrier_prbs_);
  for (size_t i = 0; i < candidates.size(); ++i) {
    Claim& claim = by_slice[ServedAs(candidates.slice_id[i])];
    ++claim.ues;
    claim.prbs +=
        1 + scale * static_cast<float>(candidates.buffer_bytes[i]) / candidates.achievable_rate[i];
  }
  size_t count = 0;
  for (int slice = 0; slice < kNumSlices; ++slice) {
    Account& account = accounts_[slice];
    // A slice is not owed what it has no data for.
    account.owed = std::min(account.owed, by_slice[slice].prbs);
    by_slice[slice].slice = slice;
    if (by_slice[slice].ues > 0) claims_[count++] = by_slice[slice];
  }
  const auto key = [&](const Claim& claim) {
    const Account& account = accounts_[claim.slice];
    return std::tuple(account.owed <= kBehindSlots * account.min_rate, Usable(claim), claim.slice);
  };
  const std::span<Claim> claims = std::span(claims_).first(count);
  std::ranges::sort(claims, {}, key);
  return claims;
}

int SliceShares::Allot(std::span<const Claim> claims, int free_prbs, int band_prbs) const {
  const Claim& own = claims.front();
  // Dedicated resource blocks are nobody else's, whether or not their slice uses them.
  const float band = static_cast<float>(band_prbs) / static_cast<float>(carrier_prbs_);
  auto available = static_cast<float>(free_prbs);
  for (const Account& account : accounts_) available -= band * account.dedicated;
  available += band * accounts_[own.slice].dedicated;
  float due = 0;
  float ues = 0;
  for (const Claim& claim : claims) {
    if (&claim != &own) available += std::min(band * accounts_[claim.slice].dedicated, Due(claim));
    due += Due(claim);
    ues += static_cast<float>(claim.ues);
  }

  float allotted = available;
  if (due > 0 && due > available) {
    allotted = available * Due(own) / due;
  } else {
    for (const Claim& other : claims.subspan(1)) {
      const float part = (available - due) * static_cast<float>(other.ues) / ues;
      allotted -= std::min(Usable(other), Due(other) + part);
    }
  }
  return std::max(0, std::min(static_cast<int>(std::lround(allotted)), Room(own.slice)));
}

}  // namespace nrsched::mac
