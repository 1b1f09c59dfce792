// Interleaved mapping of virtual to physical resource blocks in a BWP (TS 38.211 7.3.1.6), which
// leaves out format 1_0 in a common search space.
#pragma once

#include <cstdint>

#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// Sets are in common resource blocks, with VRB n at bwp.start + n. The time taken grows with the
// number of runs in a set.
class VrbInterleaver {
 public:
  // Maps each resource block to itself.
  VrbInterleaver() = default;

  // `bundle_size` is L: 2 or 4, or 0 for no interleaving. With it, blocks outside the BWP are
  // dropped.
  VrbInterleaver(PrbInterval bwp, int bundle_size);

  int bundle_size() const { return bundle_size_; }

  PrbSet ToPrbs(const PrbSet& vrbs) const;
  PrbSet ToVrbs(const PrbSet& prbs) const;

  friend bool operator==(const VrbInterleaver&, const VrbInterleaver&) = default;

 private:
  PrbInterval bwp_;
  uint16_t origin_ = 0;  // Where bundle 0 would start if it were whole.
  uint16_t half_ = 0;    // C * L: odd bundles go to this distance from the origin and beyond.
  uint8_t bundle_size_ = 0;
};

}  // namespace nrsched::phy
