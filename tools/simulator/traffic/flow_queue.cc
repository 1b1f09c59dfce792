#include "tools/simulator/traffic/flow_queue.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {

FlowQueue::FlowQueue(const FlowParameters& parameters, Random random)
    : parameters_(parameters), random_(random) {
  if (parameters.kind == FlowParameters::Kind::kLogged) {
    next_arrival_ = static_cast<double>(parameters.start_slot - 1) + parameters.replay.slots();
    return;
  }
  const double periods = parameters.kind == FlowParameters::Kind::kPeriodic
                             ? random_.Uniform()
                             : random_.Exponential(1);
  next_arrival_ =
      static_cast<double>(parameters.start_slot - 1) + periods * parameters.mean_interval_slots;
  if (parameters.mean_talk_slots > 0 && !random_.Chance(TalkShare())) next_arrival_ += Silence();
}

double FlowQueue::TalkShare() const {
  const FlowParameters& p = parameters_;
  return p.mean_talk_slots / (p.mean_talk_slots + p.mean_silence_slots);
}

// Seen once a period, talk and silence are a Markov chain. This is the chance that it forgets its
// state from one period to the next.
double FlowQueue::ChanceToForget() const {
  const FlowParameters& p = parameters_;
  return -std::expm1(-p.mean_interval_slots * (1 / p.mean_talk_slots + 1 / p.mean_silence_slots));
}

double FlowQueue::Silence() {
  const double chance_to_talk = ChanceToForget() * TalkShare();
  return parameters_.mean_interval_slots *
         std::ceil(std::log(random_.Uniform()) / std::log1p(-chance_to_talk));
}

double FlowQueue::NextInterval() {
  const FlowParameters& p = parameters_;
  if (p.kind == FlowParameters::Kind::kPoisson) return random_.Exponential(p.mean_interval_slots);
  const bool pauses = p.mean_talk_slots > 0 && random_.Chance(ChanceToForget() * (1 - TalkShare()));
  return p.mean_interval_slots + (pauses ? Silence() : 0);
}

void FlowQueue::PassPacket() {
  if (parameters_.kind != FlowParameters::Kind::kLogged) {
    next_arrival_ += NextInterval();
    return;
  }
  parameters_.replay.Pass();
  next_arrival_ = static_cast<double>(parameters_.start_slot - 1) + parameters_.replay.slots();
}

FlowQueue::Arrivals FlowQueue::Advance(double now) {
  const auto start = static_cast<double>(parameters_.start_slot);
  const auto stop = static_cast<double>(parameters_.stop_slot);
  Arrivals arrivals;
  if (parameters_.kind == FlowParameters::Kind::kFullBuffer) {
    const bool running = now >= start && now < stop;
    const int64_t before = bytes_;
    if (!running || bytes_ < kFullBufferBytes / 2) bytes_ = running ? kFullBufferBytes : 0;
    arrivals.changed = bytes_ != before;
    return arrivals;
  }
  while (!packets_.empty() && HeadOfLineSlots(now) >= parameters_.discard_slots) {
    arrivals.changed = true;
    arrivals.dropped_bytes += packets_.front().bytes_left;
    bytes_ -= packets_.front().bytes_left;
    packets_.pop_front();
  }
  for (; next_arrival_ < std::min(now, stop - 1); PassPacket()) {
    const int64_t size = parameters_.kind == FlowParameters::Kind::kLogged
                             ? parameters_.replay.bytes()
                             : parameters_.packet_bytes;
    arrivals.times.push_back(next_arrival_);
    if (packets_.size() == kMaxPackets) {
      arrivals.dropped_bytes += size;
      continue;
    }
    arrivals.changed = true;
    packets_.push_back({next_arrival_, size, std::make_shared<int64_t>(size)});
    bytes_ += size;
  }
  return arrivals;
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
    payload.segments.push_back({parameters_.lcid, part, head.arrival, head.missing_bytes});
    if (head.bytes_left > 0) break;
    payload.arrivals.push_back(head.arrival);
    packets_.pop_front();
  }
}

}  // namespace nrsched::sim
