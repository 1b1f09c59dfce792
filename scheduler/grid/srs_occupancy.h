// The combs and cyclic shifts of one slot that SRS takes.
#pragma once

#include <algorithm>
#include <array>

#include "phy_procs/srs/srs.h"

namespace nrsched::mac {

class SrsOccupancy {
 public:
  void Clear() { count_ = 0; }

  // Nothing is, once more different runs have been taken than there is room for.
  bool IsFree(const phy::SrsRun& run) const {
    return count_ <= kMaxGroups &&
           std::none_of(groups_.begin(), groups_.begin() + count_,
                        [&](const phy::SrsRun& group) { return phy::SrsCollide(run, group); });
  }

  void Take(const phy::SrsRun& run) {
    if (count_ > kMaxGroups) return;
    for (int i = 0; i < count_; ++i) {
      phy::SrsRun& group = groups_[i];
      if (group.symbols == run.symbols && group.prbs == run.prbs &&
          group.comb_size == run.comb_size) {
        group.port_mask |= run.port_mask;
        return;
      }
    }
    if (count_ < kMaxGroups) groups_[count_] = run;
    ++count_;
  }

 private:
  static constexpr int kMaxGroups = 64;

  int count_ = 0;
  // Each has the ports of all runs that differ in nothing else.
  std::array<phy::SrsRun, kMaxGroups> groups_;
};

}  // namespace nrsched::mac
