// Expands a row into the occasions that are transmitted, each with its hop, DM-RS and REs
// (TS 38.214 5.1.2.1, 6.1.2.1, 6.1.7 and 6.3; TS 38.213 11.1).
#pragma once

#include <optional>

#include "phy_procs/dmrs/positions.h"
#include "scheduler/config/timing_context.h"

namespace nrsched::mac {

// After so many slots the rows fall as before.
int OccasionPeriod(const TimingContext& context);

// Row `index` from `slot` on, without regard to a DCI. Empty if its first occasion is not in that
// slot, or if one is not wholly in symbols of its direction.
std::optional<Timing> CompileOccasions(const TimingContext& context, int index, Time slot);

phy::DmrsConfig DmrsOf(const TimingContext& context, MappingType type);

}  // namespace nrsched::mac
