// The parts of a simulation's summary that are about several cells and about sessions.
#pragma once

#include <string>

#include "tools/cli/json.h"
#include "tools/simulator/summary.h"

namespace nrsched::cli {

// Each is a table and an empty line, or nothing if the run has one cell, or no session.
std::string CarrierTable(const sim::Summary& summary);
std::string SessionTable(const sim::Summary& summary);

JsonObject CarrierJson(const sim::CellSummary& cell);
JsonObject SessionJson(const sim::SessionSummary& session);
JsonObject ReceiverJson(const sim::ReceiverSummary& receiver);

}  // namespace nrsched::cli
