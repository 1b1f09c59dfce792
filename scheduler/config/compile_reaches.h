// Decides, for each slot that a route can fill, from which slot its DCI is sent.
#pragma once

#include <vector>

#include "scheduler/config/compile_timings.h"

namespace nrsched::mac {

// Route::reaches.
std::vector<Reach> CompileReaches(const TimingContext& context);

}  // namespace nrsched::mac
