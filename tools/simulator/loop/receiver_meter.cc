#include "tools/simulator/loop/receiver_meter.h"

namespace nrsched::sim {

bool ReceiverMeter::IsDue(double arrival) const {
  return budget_slots_ > 0 && arrival + budget_slots_ <= static_cast<double>(end_slot_);
}

void ReceiverMeter::CountArrival(double time, int64_t bytes) {
  if (time < static_cast<double>(first_slot_ - 1)) return;
  if (IsDue(time)) ++counts_.packets_due;
  missing_bytes_.emplace(time, bytes);
  // So many later ones cannot all wait, so the oldest is given up.
  if (missing_bytes_.size() > 2 * FlowQueue::kMaxPackets)
    missing_bytes_.erase(missing_bytes_.begin());
}

void ReceiverMeter::CountDeparture(int64_t slot, int64_t bytes) {
  if (slot >= first_slot_) counts_.due_bytes += bytes;
}

void ReceiverMeter::CountDelivery(const Delivery& delivery, const SessionPart& part) {
  if (part.taken_slot >= first_slot_) counts_.delivered_bytes += part.bytes;
  const auto packet = missing_bytes_.find(part.arrival);
  if (packet == missing_bytes_.end()) return;
  packet->second -= part.bytes;
  if (packet->second > 0) return;
  missing_bytes_.erase(packet);
  const double delay = delivery.time - part.arrival;
  ++counts_.packets;
  counts_.delay_sum_slots += delay;
  if (IsDue(part.arrival) && delay <= budget_slots_) ++counts_.packets_in_time;
}

void ReceiverMeter::Pause(int64_t slot) {
  for (const auto& [arrival, bytes] : missing_bytes_) {
    if (IsDue(arrival) && arrival + budget_slots_ > static_cast<double>(slot))
      --counts_.packets_due;
  }
  missing_bytes_.clear();
}

}  // namespace nrsched::sim
