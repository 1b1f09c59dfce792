// Messages into a scheduler.
#include <variant>

#include "scheduler/codec.h"
#include "scheduler/codec/indication_reader.h"
#include "scheduler/scheduler.h"

namespace nrsched {

absl::Status PushIndication(const v1::Indication& message, const v1::SchedulerConfig& config,
                            Scheduler& scheduler) {
  return codec::ReadIndication(message, config, [&scheduler](const codec::AnyIndication& any) {
    const Verdict verdict = std::visit([&](const auto& one) { return scheduler.Push(one); }, any);
    if (verdict.ok()) return absl::OkStatus();
    return verdict.code == Verdict::Code::kQueueFull
               ? absl::ResourceExhaustedError(verdict.ToString())
               : absl::InvalidArgumentError(verdict.ToString());
  });
}

}  // namespace nrsched
