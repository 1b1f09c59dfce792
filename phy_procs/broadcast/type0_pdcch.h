// CORESET 0 and the monitoring occasions of search space 0 (TS 38.213 13), in FR1 and FR2-1 without
// shared spectrum or 3 MHz channels.
#pragma once

#include <optional>

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

struct Type0Config {
  int ssb_numerology = 0;  // 0 or 1 in FR1, 3 or 4 in FR2.
  int numerology = 0;      // subCarrierSpacingCommon
  // The band's narrowest channel is 40 MHz, or note 17 of TS 38.101-1 Table 5.2-1 names the band.
  bool wide_channel_band = false;
  int k_ssb = 0;
  int control_resource_set_zero = 0;
  int search_space_zero = 0;
  int ssb_period_ms = 20;  // The burst is in the first half frame of the period.
};

// n of the Table 13-n that applies, or 0 if none does.
int CoresetZeroTable(const Type0Config& config);

struct CoresetZeroShape {
  int multiplexing_pattern = 1;
  int rbs = 0;
  int symbols = 0;
  int offset =
      0;  // From its lowest resource block up to the one in which the SS/PBCH block starts.

  friend constexpr bool operator==(CoresetZeroShape, CoresetZeroShape) = default;
};

// Nothing if there is no table, the index is reserved, or k_SSB says that there is no CORESET 0.
std::optional<CoresetZeroShape> CoresetZeroShapeOf(const Type0Config& config);

// The common resource blocks, in the CORESET's numerology. Nothing if there is no shape, if
// offsetToPointA is not 0 to 2199 or not on a boundary of them, or if they would start below point
// A.
std::optional<PrbInterval> CoresetZeroCrbs(const Type0Config& config, int offset_to_point_a);

// Monitoring occasions that recur: see IsMonitoringSlot().
struct Type0Occasion {
  int period = 0;    // Slots.
  int offset = 0;    // The first slot, counted from slot 0 of SFN 0.
  int duration = 0;  // 2 slots with multiplexing pattern 1, and else 1.
  SymbolInterval symbols;
};

// Nothing if there is no shape, or if the search space, the block's index or its period is not one
// that the frequency range and the multiplexing pattern have.
std::optional<Type0Occasion> Type0OccasionOf(const Type0Config& config, int ssb_index);

}  // namespace nrsched::phy
