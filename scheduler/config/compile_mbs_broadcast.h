// Compiles the MCCH and the MTCHs of a cell.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "scheduler/config/compile_broadcast.h"

namespace nrsched::mac {

// None in a cell without broadcast sessions.
std::vector<config::SearchSpace> MbsBroadcastSpaces(const v1::CellConfig& cell);

// Those search spaces must be among the inputs. Fails if a channel could never be sent.
absl::Status CompileMbsBroadcast(const CommonInputs& inputs, MbsBroadcastTables& tables);

}  // namespace nrsched::mac
