// What TS 38.214 5.1.6.1.1 allows of CSI-RS for tracking. A burst is two resources of row 1, on the
// same subcarriers, in one slot or in each of two slots in a row.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

inline constexpr int kTrsSymbolDistance = 4;
inline constexpr std::array<int, 4> kTrsPeriodsMs = {10, 20, 40, 80};

// The bandwidth of a TRS that does not span its BWP, and the most with the shortest period.
inline constexpr int kNarrowTrsPrbs = 52;

constexpr bool AreTrsSymbols(int first, int second, bool fr2) {
  return first >= (fr2 ? 0 : 4) && first <= (fr2 ? 9 : 6) && second == first + kTrsSymbolDistance;
}

// `adjacent_downlink_slots`: the cell is paired, or its pattern has two downlink slots in a row.
constexpr bool IsTrsBurstLength(int slots, bool fr2, bool adjacent_downlink_slots) {
  if (fr2) return slots == 1 || slots == 2;
  return slots == (adjacent_downlink_slots ? 2 : 1);
}

// `prbs` is freqBand, cut to the BWP. For a UE without trs-AdditionalBandwidth.
constexpr bool IsTrsBandwidth(int prbs, int bwp_size) {
  return prbs == bwp_size || prbs == std::min(kNarrowTrsPrbs, bwp_size);
}

constexpr bool IsTrsPeriod(int slots, int numerology, int prbs) {
  return std::any_of(kTrsPeriodsMs.begin() + (prbs > kNarrowTrsPrbs ? 1 : 0), kTrsPeriodsMs.end(),
                     [&](int ms) { return slots == ms << numerology; });
}

// Both resources of one slot. Empty unless `subcarrier`, which is k_0, is 0 to 3 and the symbols
// are allowed.
std::optional<RePattern> TrsPattern(int subcarrier, int first_symbol, PrbInterval band, bool fr2);

}  // namespace nrsched::phy
