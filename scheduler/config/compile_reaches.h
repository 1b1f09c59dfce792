// Decides, for each slot that a route can fill, from which slot its DCI is sent.
#pragma once

#include <vector>

#include "scheduler/config/compile_timings.h"

namespace nrsched::mac {

// Fills in `reaches` of the context's route, and what sums them up. Returns whether it has any.
bool CompileReaches(const TimingContext& context, Route& route);

}  // namespace nrsched::mac
