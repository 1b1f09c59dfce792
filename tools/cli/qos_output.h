// The parts of a simulation's summary that are about flows, slices and the reasons for waiting.
#pragma once

#include <string>

#include "tools/cli/json.h"
#include "tools/simulator/summary.h"

namespace nrsched::cli {

// Each is a table and an empty line, or nothing if the run has no flow with QoS, or no slice.
std::string FlowTable(const sim::Summary& summary);
std::string SliceTable(const sim::Summary& summary);

JsonObject FlowJson(const sim::FlowSummary& flow);
JsonObject WaitsJson(const Waits& waits);

}  // namespace nrsched::cli
