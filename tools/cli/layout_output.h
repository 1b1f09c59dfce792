// The part of a summary that is about a layout of seven sites.
#pragma once

#include <string>

#include "tools/cli/json.h"
#include "tools/simulator/summary.h"

namespace nrsched::cli {

// The spread of the UEs' losses and rates; empty without a layout.
std::string LayoutTable(const sim::Summary& summary);

JsonObject DropJson(const sim::DropSummary& drop);

}  // namespace nrsched::cli
