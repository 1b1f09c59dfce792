// Feeds the inputs of a trace to a new scheduler, and compares its decisions with the trace's.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "tools/server/socket.h"

namespace nrsched::tools {

struct ReplayOptions {
  // Without one, the scheduler is in this process.
  std::optional<server::Address> server;
  std::function<void(int64_t slots)> progress = [](int64_t) {};
};

struct ReplayResult {
  int64_t slots = 0;  // Those that were decided alike.
  // Where the first decision differs or a call is refused, and how. What follows answers the
  // recorded decisions, so the replay ends there.
  std::optional<std::string> difference;
  std::optional<std::string> cut_off;  // As TraceReader has it.
};

// An error is one of the file, of its header or of the connection.
absl::StatusOr<ReplayResult> Replay(const std::string& path, const ReplayOptions& options = {});

}  // namespace nrsched::tools
