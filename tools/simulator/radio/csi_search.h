// How a UE chooses its wideband CSI: it tries every precoder of the Type I single-panel codebook
// (TS 38.214 5.2.2.2.1), and reports the rank whose CQI (5.2.2.1) promises the most bits.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phy_procs/codebook/dl_type1.h"
#include "phy_procs/tables/cqi.h"
#include "tools/simulator/radio/mmse.h"

namespace nrsched::sim {

// The channel on some resource blocks of the reported band.
struct BandPart {
  Gram gram;
  int prbs;
};

struct CsiChoice {
  phy::Type1Pmi pmi;  // With the rank.
  int strongest_layer = 0;
  int cqi = 0;
};

class CsiSearch {
 public:
  // Bit n of `allowed_ranks` allows rank n + 1; at least one rank up to `ports` must be allowed.
  CsiSearch(int ports, int codebook_mode, unsigned allowed_ranks, phy::CqiTable table);

  CsiChoice Choose(std::span<const BandPart> band, double snr) const;

 private:
  std::vector<std::vector<phy::Type1Pmi>> pmis_;  // Those of each allowed rank, lowest first.
  phy::CqiTable table_;
};

}  // namespace nrsched::sim
