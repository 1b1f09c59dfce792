// The subbands of CSI reports (TS 38.214 5.2.1.4). Resource blocks are common resource blocks.
//
//   const RbgGrid grid = CsiSubbandGrid(bwp, /*subband_size=*/1).value();
//   const PrbInterval prbs = grid.Group(SubbandOfBwp(config.reporting_band, reported));
#pragma once

#include <bit>
#include <cstdint>
#include <optional>

#include "phy_procs/allocation/rbg.h"
#include "phy_procs/tables/csi_reporting.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// Subbands are aligned as RBGs are, and csi-ReportingBand has count() bits. `subband_size` is
// subbandSize, 1 or 2. Empty if it is neither, or the BWP has under 24 PRBs and so no subbands.
constexpr std::optional<RbgGrid> CsiSubbandGrid(PrbInterval bwp, int subband_size) {
  if (subband_size != 1 && subband_size != 2) return std::nullopt;
  for (const CsiSubbandSizeEntry& entry : kCsiSubbandSizes) {
    if (bwp.length >= entry.min_bwp_size && bwp.length <= entry.max_bwp_size) {
      return RbgGrid::OfSize(bwp, entry.prbs[subband_size - 1]);
    }
  }
  return std::nullopt;
}

// The subband of the BWP that a report numbers `reported`.
constexpr int SubbandOfBwp(uint32_t reporting_band, int reported) {
  for (; reported > 0; --reported) reporting_band &= reporting_band - 1;
  return std::countr_zero(reporting_band);
}

// The reverse; empty if the report leaves that subband out.
constexpr std::optional<int> ReportedSubband(uint32_t reporting_band, int subband_of_bwp) {
  if ((reporting_band >> subband_of_bwp & 1) == 0) return std::nullopt;
  return std::popcount(reporting_band & ((1U << subband_of_bwp) - 1));
}

}  // namespace nrsched::phy
