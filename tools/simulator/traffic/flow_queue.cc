#include "tools/simulator/traffic/flow_queue.h"

#include <algorithm>

namespace nrsched::sim {

FlowQueue::FlowQueue(const FlowParameters& parameters, Random random)
    : parameters_(parameters), random_(random) {
  const double phase = parameters.kind == FlowParameters::Kind::kPeriodic ? random_.Uniform() : 1;
  next_arrival_ = static_cast<double>(parameters.start_slot) + phase * NextInterval();
}

double FlowQueue::NextInterval() {
  return parameters_.kind == FlowParameters::Kind::kPoisson
             ? random_.Exponential(parameters_.mean_interval_slots)
             : parameters_.mean_interval_slots;
}

FlowQueue::Arrivals FlowQueue::Advance(int64_t slot) {
  const bool running = slot >= parameters_.start_slot && slot < parameters_.stop_slot;
  const int64_t before = bytes_;
  int64_t packets = 0;
  int64_t dropped = 0;
  if (parameters_.kind == FlowParameters::Kind::kFullBuffer) {
    if (!running || bytes_ < kFullBufferBytes / 2) bytes_ = running ? kFullBufferBytes : 0;
  } else {
    while (running && next_arrival_ < static_cast<double>(slot + 1)) {
      next_arrival_ += NextInterval();
      ++packets;
      if (packets_.size() == kMaxPackets) {
        dropped += parameters_.packet_bytes;
        continue;
      }
      packets_.push_back(
          {slot, parameters_.packet_bytes, std::make_shared<int64_t>(parameters_.packet_bytes)});
      bytes_ += parameters_.packet_bytes;
    }
  }
  return {.changed = bytes_ != before, .packets = packets, .dropped_bytes = dropped};
}

void FlowQueue::Take(int64_t most_bytes, Payload& payload) {
  int64_t bytes = std::clamp<int64_t>(most_bytes, 0, bytes_);
  bytes_ -= bytes;
  payload.bytes += bytes;
  if (bytes > 0 && packets_.empty()) payload.segments.push_back({parameters_.lcid, bytes});
  while (bytes > 0 && !packets_.empty()) {
    Packet& head = packets_.front();
    const int64_t part = std::min(bytes, head.bytes_left);
    bytes -= part;
    head.bytes_left -= part;
    payload.segments.push_back({parameters_.lcid, part, head.arrival_slot, head.missing_bytes});
    if (head.bytes_left > 0) break;
    payload.arrival_slots.push_back(head.arrival_slot);
    packets_.pop_front();
  }
}

}  // namespace nrsched::sim
