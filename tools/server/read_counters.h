// Answers a CountersRequest.
#pragma once

#include "absl/status/status.h"
#include "nrsched/v1/server.pb.h"
#include "scheduler/scheduler.h"

namespace nrsched::server {

absl::Status ReadCounters(const Scheduler& scheduler, const v1::CountersRequest& request,
                          v1::Counters& out);

}  // namespace nrsched::server
