// Measures one flow against its bearer's QoS. Slots are those of the run.
#pragma once

#include <cstdint>
#include <deque>

#include "tools/simulator/summary.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

// When a block was decoded.
struct Delivery {
  int64_t slot = 0;
  // In slots. A packet's delay is from its arrival until this time, which includes the processing
  // at both ends.
  double time = 0;
  int cell = 0;  // That carried it, in Plan::cells.
};

class FlowMeter {
 public:
  // It measures from `first_slot`, or the flow's start, up to `end_slot`.
  FlowMeter(const FlowParameters& flow, double slot_ms, int64_t first_slot, int64_t end_slot);

  void CountArrival(double time);
  void CountDelivery(const Delivery& delivery, const Segment& segment);
  // After the deliveries of each slot.
  void EndSlot(int64_t slot);

  const FlowSummary& summary() const { return summary_; }

 private:
  struct SlotBytes {
    int64_t slot;
    int64_t bytes;
  };

  bool IsDue(double arrival) const;
  double Mbps(int64_t bytes, int64_t slots) const;

  double slot_ms_;
  int64_t first_slot_;
  int64_t stop_slot_;
  int64_t end_slot_;
  double budget_slots_;
  int64_t bytes_ = 0;
  std::deque<SlotBytes> window_;  // The last two seconds.
  int64_t window_bytes_ = 0;
  FlowSummary summary_;
};

}  // namespace nrsched::sim
