// Spreads the DCIs of one direction over the slots that they have to fill (own choice).
//
// Where CCEs, or the DCIs that UEs can process, are short, the first target of a slot would use
// them up and leave later targets empty. So fewer UEs then share each target, and if even one each
// is too many, short targets such as the end of a special slot are passed over for a while.
#pragma once

#include <algorithm>

#include "phy_procs/types/symbols.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class DciBudget {
 public:
  struct PassResult {
    int symbols = 0;  // That the target slot has in this direction.
    int ranked_grants = 0;
    // Resource blocks were left over because UEs could get no DCI.
    bool starved = false;
  };

  explicit DciBudget(int backlogged_ues) : most_(backlogged_ues * kSlotsPerStep), level_(most_) {}

  // `dcis` is how many the candidates can process together.
  void BeginSlot(int targets, int dcis) {
    sharers_ = level_ / kSlotsPerStep;
    if (targets > 1) sharers_ = std::clamp(dcis / targets, 1, sharers_);
  }

  // How many backlogged UEs share a target.
  int sharers() const { return sharers_; }

  bool Skips(Time now, int symbols) const {
    return now < skip_until_ && symbols <= skipped_symbols_;
  }

  void Count(Time now, const PassResult& pass) {
    if (pass.ranked_grants == 0 && !pass.starved) return;
    if (pass.ranked_grants == 0 && sharers() == 1 && 2 * fewest_symbols_ <= pass.symbols) {
      skip_until_ = now + kSkipSlots;
      skipped_symbols_ = fewest_symbols_;
    }
    if (pass.ranked_grants == 0 && grants_ > 0) held_until_ = now + kHoldSlots;
    if (pass.ranked_grants > 0) fewest_symbols_ = std::min(fewest_symbols_, pass.symbols);
    ++passes_;
    grants_ += pass.ranked_grants;
    starved_ |= pass.starved;
  }

  // After the direction's last pass of a slot.
  void EndSlot(Time now) {
    if (passes_ == 0) return;
    if (!starved_) {
      if (now >= held_until_) level_ = std::min(level_ + 1, most_);
    } else if (grants_ > 0) {
      level_ = std::clamp(grants_ / passes_ * kSlotsPerStep, kSlotsPerStep, level_);
    }
    passes_ = grants_ = 0;
    fewest_symbols_ = kSymbolsPerSlot;
    starved_ = false;
  }

 private:
  // Slots without shortage before one more UE shares a target.
  static constexpr int kSlotsPerStep = 8;
  // A target that stays empty is dear, so more UEs are not tried again for long.
  static constexpr int kHoldSlots = 1000;
  static constexpr int kSkipSlots = 200;

  int most_;
  int level_;
  Time held_until_ = kLongAgo;
  Time skip_until_ = kLongAgo;
  int skipped_symbols_ = 0;

  // Of the present slot.
  int sharers_ = 1;
  int passes_ = 0;
  int grants_ = 0;
  int fewest_symbols_ = kSymbolsPerSlot;
  bool starved_ = false;
};

}  // namespace nrsched::mac
