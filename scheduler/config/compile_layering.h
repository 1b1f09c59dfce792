// The DM-RS ports, PT-RS and codewords of a route (TS 38.214 5.1.6.2, 5.1.6.3, 6.2.2 and 6.2.3).
#pragma once

#include "scheduler/config/timing_context.h"

namespace nrsched::mac {

// For a route whose format is compiled.
void CompileLayering(const config::UeView& view, Route& route);

// Adds what high ranks and MU-MIMO need to a timing of that slot.
void AddWiderTimings(const TimingContext& context, Time slot, Timing& timing);

}  // namespace nrsched::mac
