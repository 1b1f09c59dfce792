#include "scheduler/verdict.h"

#include "absl/strings/str_format.h"

namespace nrsched {

std::string Verdict::ToString() const {
  if (code == Code::kQueued) return "queued";
  if (code == Code::kQueueFull) {
    return "the queue is full; SchedulerConfig.indication_queue_bytes sets its size";
  }
  return absl::StrFormat("%s is %.10g; allowed: %s", field, value, allowed);
}

}  // namespace nrsched
