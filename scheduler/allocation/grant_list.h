// The grants that a pass has reserved so far, and the bounds within which it makes more.
#pragma once

#include <array>
#include <span>

#include "scheduler/allocation/offer.h"

namespace nrsched::mac {

class GrantList {
 public:
  // Bounds the work of a stage when PDCCH or PUCCH are used up.
  static constexpr int kMaxRefusals = 16;

  void Reset(Target target);

  int size() const { return size_; }
  bool full() const { return size_ >= capacity; }
  std::span<Grant> From(int first) { return std::span(grants_).subspan(first, size_ - first); }
  bool pdcch_blocked() const { return pdcch_blocked_; }

  // Each adds a grant, or says why not. `free` is FreePrbs of the offer's first timing.
  Refusal AddRetransmission(Target target, Ue& ue, int harq_id);
  Refusal AddNewData(Target target, Offer& offer, const PrbSet& free, int share);

  // For a caller that shapes the next grant itself.
  Grant& next() { return grants_[size_]; }
  Refusal AddNext(Target target);

  // Keeps resource blocks for a UE whose DCI comes in a later slot, unless its last one was
  // blocked: they would then go to UEs that rank below those passed over now. After a long
  // wait it has them all the same, as it needs some to try a PDCCH again.
  void HoldFor(Target target, const UeLink& link, int prbs) {
    constexpr int kLongWaitSlots = 32;
    if (link.blocked_streak == 0 || link.last_dci < target.cell.now - kLongWaitSlots)
      held_prbs += prbs;
  }

  // Gives what is left to the grants that can use it.
  void GrowFrom(Target target, int first);

  // A stage may lower it for a while, to leave grants to later stages.
  int capacity = 0;
  // Kept free for DCIs of later slots, and for other slices.
  int held_prbs = 0;

 private:
  [[gnu::noinline]] Refusal Serve(Target target, const Offer& offer, const PrbSet& free, int share);
  Refusal Record(Refusal refusal);

  int size_ = 0;
  bool pdcch_blocked_ = false;
  std::array<Grant, kMaxGrantsPerSlot> grants_;
};

// The part of so many resource blocks that a backlogged UE is due.
inline int EqualPart(Target target, int prbs) {
  return (prbs - 1) / target.link().budget.sharers() + 1;
}

}  // namespace nrsched::mac
