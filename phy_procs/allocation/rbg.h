// Resource allocation type 0 (TS 38.214 5.1.2.2.1 and 6.1.2.2.1), and the field that carries either
// type. Resource blocks are common resource blocks, to which the groups are aligned.
//
//   const RbgGrid grid(bwp, /*configuration=*/1);
//   const uint32_t bitmap = grid.Bitmap(grid.Shrink(free_run));
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// P, for `configuration` 1 to 3.
constexpr int NominalRbgSize(int bwp_size, int configuration) {
  for (const NominalRbgSizeEntry& entry : kNominalRbgSizes) {
    if (bwp_size <= entry.max_bwp_size) return entry.p[configuration - 1];
  }
  return kNominalRbgSizes.back().p[configuration - 1];
}

class RbgGrid {
 public:
  constexpr RbgGrid() = default;
  constexpr RbgGrid(PrbInterval bwp, int configuration)
      : RbgGrid(OfSize(bwp, NominalRbgSize(bwp.length, configuration))) {}

  // The groups of type 1 in formats 0_2 and 1_2, whose granularity is `size`: 1, 2, 4, 8 or 16.
  static constexpr RbgGrid OfSize(PrbInterval bwp, int size) {
    RbgGrid grid;
    grid.bwp_ = bwp;
    grid.shift_ = std::countr_zero(static_cast<unsigned>(size));
    grid.count_ = grid.IndexOf(bwp.end() - 1) + 1;
    return grid;
  }

  constexpr int nominal_size() const { return 1 << shift_; }  // P
  constexpr int count() const { return count_; }              // N_RBG

  constexpr int IndexOf(int crb) const { return (crb >> shift_) - (bwp_.start >> shift_); }

  constexpr PrbInterval Group(int index) const {
    const int start = ((bwp_.start >> shift_) + index) << shift_;
    return Clip(start, start + nominal_size());
  }

  // The whole groups within a run of the BWP; the length may be 0.
  constexpr PrbInterval Shrink(PrbInterval run) const {
    return Clip(run.start == bwp_.start ? run.start : RoundUp(run.start),
                run.end() == bwp_.end() ? run.end() : RoundDown(run.end()));
  }

  // The groups that a run of the BWP touches.
  constexpr PrbInterval Grow(PrbInterval run) const {
    return Clip(RoundDown(run.start), RoundUp(run.end()));
  }

  // The RIV of the groups that a run of the BWP touches (TS 38.214 5.1.2.2.2 and 6.1.2.2.2).
  constexpr uint32_t GroupRiv(PrbInterval run) const {
    const int first = IndexOf(run.start);
    return Riv(count_, PrbInterval::Of(first, IndexOf(run.end() - 1) + 1 - first));
  }

  // The bits of the groups that a run of the BWP touches. Group 0 is the most significant.
  constexpr uint32_t Bitmap(PrbInterval run) const {
    if (run.length == 0) return 0;
    return (1U << (count_ - IndexOf(run.start))) - (1U << (count_ - 1 - IndexOf(run.end() - 1)));
  }

  constexpr PrbSet Prbs(uint32_t bitmap) const {
    PrbSet prbs;
    for (bitmap &= (1U << count_) - 1; bitmap != 0; bitmap &= bitmap - 1) {
      prbs |= PrbSet(Group(count_ - 1 - std::countr_zero(bitmap)));
    }
    return prbs;
  }

 private:
  constexpr int RoundDown(int crb) const { return crb >> shift_ << shift_; }
  constexpr int RoundUp(int crb) const { return RoundDown(crb + nominal_size() - 1); }
  constexpr PrbInterval Clip(int start, int end) const {
    start = std::max<int>(start, bwp_.start);
    return PrbInterval::Of(start, std::max(std::min(end, bwp_.end()) - start, 0));
  }

  PrbInterval bwp_;
  uint8_t shift_ = 0;
  uint16_t count_ = 0;
};

enum class ResourceAllocation : uint8_t { kType0, kType1, kDynamicSwitch };

// The width of the frequency domain resource assignment of the formats that are not for fallback
// (TS 38.212 7.3.1).
constexpr int FrequencyAssignmentBits(ResourceAllocation type, PrbInterval bwp,
                                      int rbg_configuration, int type1_granularity = 1) {
  const int groups = RbgGrid(bwp, rbg_configuration).count();
  if (type == ResourceAllocation::kType0) return groups;
  const int riv_bits = RivBits(RbgGrid::OfSize(bwp, type1_granularity).count());
  return type == ResourceAllocation::kType1 ? riv_bits : std::max(groups, riv_bits) + 1;
}

// What to add to a RIV to make the field: with dynamicSwitch, its top bit. A bitmap needs nothing.
constexpr uint32_t Type1Marker(ResourceAllocation type, int field_bits) {
  return type == ResourceAllocation::kDynamicSwitch ? 1U << (field_bits - 1) : 0;
}

}  // namespace nrsched::phy
