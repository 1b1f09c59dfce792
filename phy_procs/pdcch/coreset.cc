#include "phy_procs/pdcch/coreset.h"

#include <bit>

namespace nrsched::phy {
namespace {

constexpr int kPrbsPerGroup = 6;
constexpr int kRegsPerCce = 6;
constexpr int kMaxGroups = 45;

// The CORESET's n-th resource block.
int NthCrb(const Coreset& coreset, int n) {
  uint64_t groups = coreset.groups;
  for (int skipped = 0; skipped < n / kPrbsPerGroup; ++skipped) groups &= groups - 1;
  return coreset.first_crb + kPrbsPerGroup * std::countr_zero(groups) + n % kPrbsPerGroup;
}

// f(x).
int Interleave(const Coreset& coreset, int x) {
  const int rows = coreset.interleaver_size;
  if (rows == 0) return x;
  const int bundles = NumCces(coreset) * kRegsPerCce / coreset.reg_bundle_size;
  return (x % rows * (bundles / rows) + x / rows + coreset.shift) % bundles;
}

}  // namespace

Coreset CoresetZero(PrbInterval prbs, int duration, int phys_cell_id) {
  return {.first_crb = prbs.start,
          .groups = (uint64_t{1} << (prbs.length / kPrbsPerGroup)) - 1,
          .duration = duration,
          .reg_bundle_size = 6,
          .interleaver_size = 2,
          .shift = phys_cell_id};
}

bool IsValidCoreset(const Coreset& coreset) {
  if (coreset.groups == 0 || coreset.groups >> kMaxGroups != 0) return false;
  if (coreset.duration < 1 || coreset.duration > 3) return false;
  const int bundle = coreset.reg_bundle_size;
  const int rows = coreset.interleaver_size;
  if (rows == 0) return bundle == 6;
  if (rows != 2 && rows != 3 && rows != 6) return false;
  if (bundle != 6 && bundle != (coreset.duration == 3 ? 3 : 2)) return false;
  return NumCces(coreset) * kRegsPerCce % (bundle * rows) == 0;
}

int NumCces(const Coreset& coreset) { return std::popcount(coreset.groups) * coreset.duration; }

PrbSet CoresetPrbs(const Coreset& coreset) {
  PrbSet prbs;
  for (uint64_t groups = coreset.groups; groups != 0; groups &= groups - 1) {
    const int start = coreset.first_crb + kPrbsPerGroup * std::countr_zero(groups);
    prbs |= PrbSet(PrbInterval::Of(start, kPrbsPerGroup));
  }
  return prbs;
}

PrbSet CcePrbs(const Coreset& coreset, int first_cce, int count) {
  const int bundles_per_cce = kRegsPerCce / coreset.reg_bundle_size;
  // REGs are numbered in time first, so a bundle is whole resource blocks of one group.
  const int width = coreset.reg_bundle_size / coreset.duration;
  PrbSet prbs;
  for (int x = first_cce * bundles_per_cce; x < (first_cce + count) * bundles_per_cce; ++x) {
    prbs |= PrbSet(PrbInterval::Of(NthCrb(coreset, Interleave(coreset, x) * width), width));
  }
  return prbs;
}

}  // namespace nrsched::phy
