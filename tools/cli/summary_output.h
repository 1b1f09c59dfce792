// The results of `simulate`, for a person and for a program.
#pragma once

#include <string>

#include "tools/simulator/summary.h"

namespace nrsched::cli {

std::string SummaryText(const sim::Summary& summary);
std::string SummaryJson(const sim::Summary& summary);

}  // namespace nrsched::cli
