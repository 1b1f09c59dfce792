#include "phy_procs/allocation/vrb.h"

#include <algorithm>
#include <array>

namespace nrsched::phy {
namespace {

// Every other bundle of the common grid, by [L / 4][the parity of the bundle].
constexpr auto kAlternateBundles = [] {
  std::array<std::array<PrbSet, 2>, 2> sets;
  for (int prb = 0; prb < PrbSet::kCapacity; ++prb) {
    sets[0][prb / 2 % 2].Add(prb);
    sets[1][prb / 4 % 2].Add(prb);
  }
  return sets;
}();

PrbSet BlocksBetween(int start, int end) { return PrbSet(PrbInterval::Of(start, end - start)); }

}  // namespace

VrbInterleaver::VrbInterleaver(PrbInterval bwp, int bundle_size) {
  if (bundle_size == 0) return;
  bwp_ = bwp;
  bundle_size_ = bundle_size;
  origin_ = bwp.start - bwp.start % bundle_size;
  const int bundles = (bwp.end() - origin_ + bundle_size - 1) / bundle_size;
  half_ = bundles / 2 * bundle_size;
}

// The even bundles of a run stay side by side, and so do the odd ones. The last of an odd number
// of bundles keeps its place.
PrbSet VrbInterleaver::ToPrbs(const PrbSet& vrbs) const {
  if (bundle_size_ == 0) return vrbs;
  const int size = bundle_size_;
  const auto in_even_bundles_below = [size](int n) {
    const int rest = n & (2 * size - 1);
    return (n - rest) / 2 + std::min(rest, size);
  };
  const PrbSet inside = vrbs & PrbSet(bwp_);
  const PrbSet moved = inside & PrbSet(PrbInterval::Of(origin_, 2 * half_));
  PrbSet prbs = inside.Without(moved);
  for (PrbInterval run = moved.NextRun(0); run.length > 0; run = moved.NextRun(run.end())) {
    const int even_start = in_even_bundles_below(run.start - origin_);
    const int even_end = in_even_bundles_below(run.end() - origin_);
    prbs |= BlocksBetween(origin_ + even_start, origin_ + even_end);
    prbs |= BlocksBetween(half_ + run.start - even_start, half_ + run.end() - even_end);
  }
  return prbs;
}

// A run within either half comes from every other bundle of a run twice as long.
PrbSet VrbInterleaver::ToVrbs(const PrbSet& prbs) const {
  if (bundle_size_ == 0) return prbs;
  const int size = bundle_size_;
  const PrbSet inside = prbs & PrbSet(bwp_);
  PrbSet vrbs = inside.Without(PrbSet(PrbInterval::Of(origin_, 2 * half_)));
  for (int r = 0; r < 2; ++r) {
    const int from = origin_ + r * half_;
    const int to = origin_ + r * size;
    const auto vrb = [&](int prb) { return to + 2 * (prb - from) - (prb & (size - 1)); };
    const PrbSet half = inside & PrbSet(PrbInterval::Of(from, half_));
    PrbSet spread;
    for (PrbInterval run = half.NextRun(from); run.length > 0; run = half.NextRun(run.end())) {
      spread |= BlocksBetween(vrb(run.start), vrb(run.end()));
    }
    vrbs |= spread & kAlternateBundles[size / 4][(to & size) != 0 ? 1 : 0];
  }
  return vrbs;
}

}  // namespace nrsched::phy
