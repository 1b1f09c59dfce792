// Divides the resource blocks of one direction among slices, by the RRM policy ratios of TS 28.541.
//
// Each slot earns a slice resource blocks towards its dedicated, minimum and maximum share, and
// each grant spends them. What rounding or a retransmission puts wrong in one slot is so made good
// in the next. The slices of a pass are served one after the other, and what one leaves goes to the
// rest.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "scheduler/policy.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

class SliceShares {
 public:
  // A slice with data, for the length of a pass.
  struct Claim {
    int slice = 0;
    int ues = 0;
    float prbs = 0;  // An estimate of what its data needs.
  };

  SliceShares(const SliceTables& tables, int carrier_prbs);

  // Whether any slice has a ratio. If not, the rest is of no use.
  bool active() const { return active_; }
  // Slices that have no ratios are served together, as slice 0.
  int ServedAs(int slice) const { return accounts_[slice].listed ? slice : 0; }

  // Counts the slots up to `slot` that can be filled.
  void Earn(Time slot, const CellSummary& summary, Direction direction);
  void Spend(int slice, int prbs);

  // What the slice's maximum still allows.
  int Room(int slice) const { return static_cast<int>(accounts_[ServedAs(slice)].room); }

  // The slices that have candidates, in the order in which to serve them. Valid until the next
  // call.
  std::span<const Claim> Claims(const Candidates& candidates);

  // What the first of the claims, which are those not yet served, may have of the free resource
  // blocks. What is not due to any slice is split by the number of UEs (own choice).
  // `band_prbs` are those that its first UE can be given at all; of a part of the carrier, only
  // that part of what is dedicated is kept.
  int Allot(std::span<const Claim> claims, int free_prbs, int band_prbs) const;

 private:
  struct Account {
    bool listed = false;
    // What a slot earns.
    float dedicated_rate = 0;
    float min_rate = 0;
    float max_rate = 0;
    // What has been earned and not spent.
    float dedicated = 0;
    float owed = 0;
    float room = 0;
  };

  // What a claim can use, and what of that is due to it.
  float Usable(const Claim& claim) const;
  float Due(const Claim& claim) const;

  int carrier_prbs_;
  bool active_ = false;
  Time earned_ = kLongAgo;
  std::array<Account, kNumSlices> accounts_;
  std::array<Claim, kNumSlices> claims_;
};

}  // namespace nrsched::mac
