// The parts of a simulation's results that are about random access, paging and sleep.
#pragma once

#include <string>

#include "tools/cli/json.h"
#include "tools/simulator/summary.h"

namespace nrsched::cli {

// It has a row for each figure that is not 0, and is empty without any.
std::string AccessTable(const sim::Summary& summary);

JsonObject AccessJson(const sim::AccessSummary& access);
JsonObject CommonCountersJson(const CommonChannelCounters& counters);

}  // namespace nrsched::cli
