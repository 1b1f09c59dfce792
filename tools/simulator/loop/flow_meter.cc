#include "tools/simulator/loop/flow_meter.h"

#include <algorithm>

namespace nrsched::sim {

FlowMeter::FlowMeter(const FlowParameters& flow, double slot_ms, int64_t first_slot,
                     int64_t end_slot)
    : slot_ms_(slot_ms),
      first_slot_(std::max(first_slot, flow.start_slot)),
      stop_slot_(flow.stop_slot),
      end_slot_(end_slot),
      budget_slots_(flow.delay_budget_ms / slot_ms),
      summary_{.lcid = flow.lcid,
               .delay_budget_ms = flow.delay_budget_ms,
               .guaranteed_mbps = flow.guaranteed_mbps,
               .maximum_mbps = flow.maximum_mbps} {}

bool FlowMeter::IsDue(double arrival) const {
  return budget_slots_ > 0 && arrival >= static_cast<double>(first_slot_ - 1) &&
         arrival + budget_slots_ <= static_cast<double>(end_slot_);
}

double FlowMeter::Mbps(int64_t bytes, int64_t slots) const {
  return 8 * static_cast<double>(bytes) / (static_cast<double>(slots) * slot_ms_ * 1000);
}

void FlowMeter::CountArrival(double time) {
  if (IsDue(time)) ++summary_.packets_due;
}

void FlowMeter::CountDelivery(const Delivery& delivery, const Segment& segment) {
  const int64_t slot = delivery.slot;
  if (segment.missing_bytes != nullptr) {
    *segment.missing_bytes -= segment.bytes;
    if (*segment.missing_bytes == 0 && IsDue(segment.arrival) &&
        delivery.time - segment.arrival <= budget_slots_) {
      ++summary_.packets_in_time;
    }
  }
  if (slot < first_slot_) return;
  bytes_ += segment.bytes;
  window_bytes_ += segment.bytes;
  if (window_.empty() || window_.back().slot != slot) window_.push_back({slot, 0});
  window_.back().bytes += segment.bytes;
}

void FlowMeter::EndSlot(int64_t slot) {
  const int64_t measured = slot + 1 - first_slot_;
  if (measured <= 0) return;
  summary_.mbps = Mbps(bytes_, measured);
  const auto length = static_cast<int64_t>(2000 / slot_ms_);
  for (; !window_.empty() && window_.front().slot <= slot - length; window_.pop_front()) {
    window_bytes_ -= window_.front().bytes;
  }
  if (measured < length || slot >= stop_slot_) return;
  const double mbps = Mbps(window_bytes_, length);
  summary_.lowest_2s_mbps = std::min(mbps, summary_.lowest_2s_mbps.value_or(mbps));
  summary_.highest_2s_mbps = std::max(mbps, summary_.highest_2s_mbps.value_or(mbps));
}

}  // namespace nrsched::sim
