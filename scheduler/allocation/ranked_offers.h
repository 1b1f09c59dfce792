// The offers of a pass in the policy's order. Every candidate is ranked, but only the best few are
// sorted and prepared, a batch at a time, as the pass gets to them.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/allocation/offer.h"
#include "scheduler/policy.h"

namespace nrsched::mac {

// The most that any transport block could hold, and more.
inline constexpr uint32_t kMaxPayloadBytes = 1 << 22;

class RankedOffers {
 public:
  RankedOffers(Policy& policy, int max_ues);

  // Asks the policy. The offers are then those of all candidates.
  void Rank(Target target);
  // Starts over with those of one slice, as SliceShares serves it.
  void Select(Target target, int slice);

  // Null past the last. Pointers stay valid until the next Rank or Select.
  Offer* At(Target target, int position) {
    while (position >= size_) {
      if (!FetchBatch(target)) return nullptr;
    }
    return &offers_[position];
  }

  // Whether a candidate was passed over because it has had all its DCIs of this slot.
  bool dci_limited() const { return dci_limited_; }

 private:
  // Bounds the work of a pass in which most candidates cannot be served.
  static constexpr int kMaxFetched = 256;

  void Restart(Target target, std::span<float> priorities, int candidates);
  // Returns false if no candidate is left.
  bool FetchBatch(Target target);
  void FetchBest(Target target);
  // Counts why a candidate has no offer.
  void PassOver(Target target, Ue& ue);
  // Fills in needed_prbs of the offers from `first` on.
  void SizeOffers(int first);

  Policy& policy_;
  std::vector<float> priority_;
  std::vector<float> slice_priority_;
  std::vector<uint16_t> max_prbs_;
  std::vector<int8_t> mcs_offset_;

  // One of the two above. A candidate that has been fetched is -infinity in it.
  std::span<float> remaining_;
  int batch_ = 0;
  int unfetched_ = 0;
  int size_ = 0;
  bool dci_limited_ = false;
  std::array<Offer, kMaxFetched> offers_;
};

}  // namespace nrsched::mac
