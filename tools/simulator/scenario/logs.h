// The logs that drive a scenario's channels and traffic.
#pragma once

#include <functional>
#include <string>

#include "absl/status/status.h"
#include "tools/simulator/scenario/fields.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// Without opening a file.
void CheckLog(const v1::Log& log, const Fields& f);
void CheckChannelLog(const v1::ChannelLog& channel, const Fields& f);

// Reads the files, for a plan that has its flows. An error starts with the path of the field at
// fault.
absl::Status PlanLogs(Plan& plan);

void ForEachLogFile(v1::Scenario& scenario, const std::function<void(std::string& path)>& visit);

}  // namespace nrsched::sim
