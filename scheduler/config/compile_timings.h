// Which rows a DCI can grant for a slot, and with which K1, under the UE's processing times
// (TS 38.214 5.3 and 6.4).
#pragma once

#include <optional>

#include "scheduler/config/timing_context.h"

namespace nrsched::mac {

// Row `index` for a PDSCH or PUSCH that starts in `slot`; empty if it cannot be used there.
std::optional<Timing> CompileTiming(const TimingContext& context, int index, Time slot);

// For Route::releases.
std::optional<Timing> CompileRelease(const TimingContext& context, Time slot);

// Whether the timing leaves the UE time to multiplex UCI wherever in the slot that lies.
bool AllowsMultiplexing(const TimingContext& context, const Timing& timing, Time slot);

}  // namespace nrsched::mac
