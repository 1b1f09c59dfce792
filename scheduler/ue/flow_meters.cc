#include "scheduler/ue/flow_meters.h"

#include <algorithm>
#include <utility>

namespace nrsched::mac {
namespace {

// Own choices. The rates are aimed a little inside their bounds, so that they hold over any two
// seconds in spite of a full bucket or a late grant.
constexpr float kGuaranteedAim = 1.01F;
constexpr float kMaximumAim = 0.97F;
// The bucket spans any TDD period twice.
constexpr float kBucketUs = 40'000;
constexpr float kSmallestBucketBytes = 100;
// How long a guarantee remembers that it was behind, and that it was ahead.
constexpr float kBehindUs = 500'000;
constexpr float kAheadUs = 10'000;

float BucketBytes(const FlowTables& flow) {
  return std::max(flow.maximum * kBucketUs, kSmallestBucketBytes);
}

uint32_t AtMost(float amount, uint32_t limit) {
  return amount < static_cast<float>(limit) ? static_cast<uint32_t>(std::max(amount, 0.0F)) : limit;
}

}  // namespace

uint32_t FlowMeters::Visible(const Queue& queue, size_t flow) const {
  if (queue.bytes <= meters_[flow].held) return 0;
  if (flows_[flow].maximum == 0) return queue.bytes;
  // A trickle of tokens would be spent on a DCI in every slot.
  const float least = std::min(static_cast<float>(queue.bytes), BucketBytes(flows_[flow]) / 4);
  return meters_[flow].tokens >= least ? AtMost(meters_[flow].tokens, queue.bytes) : 0;
}

uint32_t FlowMeters::Due(const Queue& queue, size_t flow) const {
  return AtMost(meters_[flow].due, Visible(queue, flow));
}

void FlowMeters::Update(std::span<const Queue> queues, int64_t now_us) {
  const auto elapsed_us = static_cast<float>(now_us - std::exchange(updated_us_, now_us));
  demand_ = {};
  uint64_t urgent_bytes = 0;
  for (size_t i = 0; i < flows_.size(); ++i) {
    const FlowTables& flow = flows_[i];
    const Queue& queue = queues[i];
    Meter& meter = meters_[i];
    const float guaranteed = kGuaranteedAim * flow.guaranteed;
    const float maximum = std::max(kMaximumAim * flow.maximum, std::min(guaranteed, flow.maximum));
    meter.tokens = std::min(meter.tokens + maximum * elapsed_us, BucketBytes(flow));
    meter.due = std::min({std::max(meter.due, -guaranteed * kAheadUs) + guaranteed * elapsed_us,
                          guaranteed * kBehindUs, static_cast<float>(queue.bytes)});

    const uint32_t visible = Visible(queue, i);
    if (visible == 0) continue;
    demand_.backlog.Add(queue, visible);
    uint32_t urgent = Due(queue, i);
    if (urgent > 0) {
      demand_.guarantee_lag_ms = std::max(demand_.guarantee_lag_ms, meter.due / guaranteed / 1000);
    }
    if (flow.budget_us > 0) {
      const float used = static_cast<float>(now_us - queue.oldest_us) / flow.budget_us;
      demand_.delay_budget_used = std::max(demand_.delay_budget_used, used);
      if (used < kHopelessBudgets) urgent = visible;
    }
    if (urgent > 0) urgent_bytes += uint64_t{urgent} + SubheaderBytes(urgent);
  }
  demand_.urgent_bytes = std::min<uint64_t>(urgent_bytes, UINT32_MAX);
}

uint32_t FlowMeters::Allowance(std::span<const Queue> queues, size_t flow, uint32_t room) const {
  const uint32_t visible = Visible(queues[flow], flow);
  // A flow with a delay budget does not wait for those below it.
  if (visible == 0 || flows_[flow].budget_us > 0) return visible;
  uint64_t kept = 0;
  for (size_t later = flow + 1; later < flows_.size(); ++later) {
    const uint32_t due = Due(queues[later], later);
    if (due > 0) kept += uint64_t{due} + SubheaderBytes(due);
  }
  if (kept == 0) return visible;
  kept += SubheaderBytes(visible);
  const uint32_t spare = room - std::min<uint64_t>(kept, room);
  return std::max(Due(queues[flow], flow), std::min(visible, spare));
}

}  // namespace nrsched::mac
