// The part of a simulation's results that is about CSI reports and SRS.
#pragma once

#include <string>

#include "tools/cli/json.h"
#include "tools/simulator/summary.h"

namespace nrsched::cli {

// It has a row for each figure that is not 0, and is empty without any.
std::string CsiTable(const sim::Summary& summary);

JsonObject CsiJson(const sim::CsiSummary& csi);

}  // namespace nrsched::cli
