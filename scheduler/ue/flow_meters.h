// Keeps the flows of one UE and direction to their QoS. A guaranteed rate builds up bytes that are
// due, and a maximum rate fills a bucket that bounds what the scheduler sees of the queue.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "scheduler/ue/queues.h"

namespace nrsched::mac {

// A backlog as far as maximum rates allow, and how it stands to its QoS.
struct Demand {
  Backlog backlog;
  // The fields of Candidates.
  float delay_budget_used = -1;
  float guarantee_lag_ms = 0;
  // What is due to a guaranteed rate, or still within reach of its delay budget.
  uint32_t urgent_bytes = 0;
};

// Each function takes the queues of the flows, in their order.
class FlowMeters {
 public:
  // Past this many budgets a queue counts as overloaded and not as urgent.
  static constexpr float kHopelessBudgets = 2;

  FlowMeters() = default;
  // The flows must stay in place.
  explicit FlowMeters(std::span<const FlowTables> flows) : flows_(flows) {}

  // Brings the meters and demand() up to the present.
  void Update(std::span<const Queue> queues, int64_t now_us);
  const Demand& demand() const { return demand_; }

  // What a flow may put into the `room` that those before it have left, so that what is due to
  // those after it still fits.
  uint32_t Allowance(std::span<const Queue> queues, size_t flow, uint32_t room) const;

  // What the flow's guaranteed rate is owed of its queue.
  uint32_t Due(const Queue& queue, size_t flow) const;

  // Hides the flow while it has no more than so many bytes, which are to wait for its SPS.
  void Hold(size_t flow, uint32_t bytes) { meters_[flow].held = bytes; }

  void Charge(size_t flow, uint32_t bytes) {
    meters_[flow].due -= static_cast<float>(bytes);
    meters_[flow].tokens -= static_cast<float>(bytes);
  }

 private:
  struct Meter {
    float due = 0;
    float tokens = 0;
    uint32_t held = 0;
  };

  uint32_t Visible(const Queue& queue, size_t flow) const;

  std::span<const FlowTables> flows_;
  int64_t updated_us_ = 0;
  Demand demand_;
  std::array<Meter, kMaxLogicalChannels> meters_;
};

}  // namespace nrsched::mac
