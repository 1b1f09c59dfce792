// What one UE gets of one session. Slots and times are those of its SpCell.
#pragma once

#include <cstdint>
#include <map>

#include "tools/simulator/loop/flow_meter.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

class ReceiverMeter {
 public:
  struct Counts {
    int64_t due_bytes = 0;
    int64_t delivered_bytes = 0;
    int64_t packets_due = 0;
    int64_t packets_in_time = 0;
    int64_t packets = 0;  // Whole ones.
    double delay_sum_slots = 0;
  };

  // It measures from `first_slot` up to `end_slot`. Without a budget no packet is due.
  ReceiverMeter(double budget_slots, int64_t first_slot, int64_t end_slot)
      : budget_slots_(budget_slots), first_slot_(first_slot), end_slot_(end_slot) {}

  // While the UE is a receiver: a packet reaches the session's queue, and bytes leave that.
  void CountArrival(double time, int64_t bytes);
  void CountDeparture(int64_t slot, int64_t bytes);
  void CountDelivery(const Delivery& delivery, const SessionPart& part);
  // The UE stops being a receiver. The packets that still had time are not due.
  void Pause(int64_t slot);

  const Counts& counts() const { return counts_; }

 private:
  bool IsDue(double arrival) const;

  double budget_slots_;
  int64_t first_slot_;
  int64_t end_slot_;
  std::map<double, int64_t> missing_bytes_;  // By the packet's arrival.
  Counts counts_;
};

}  // namespace nrsched::sim
