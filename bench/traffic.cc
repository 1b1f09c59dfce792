#include "bench/traffic.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace nrsched::bench {
namespace {

constexpr uint8_t kDataLcid = 4;

}  // namespace

void Traffic::Add(Flow downlink, Flow uplink) {
  const int index = static_cast<int>(downlink_.size());
  downlink_.push_back({downlink});
  uplink_.push_back({uplink});
  if (downlink.standing_bytes > 0) {
    states_.push_back({RntiOf(index), kDataLcid, downlink.standing_bytes});
    ++standing_;
  }
  if (downlink.packet_bytes > 0) Follow({slot_, index, Direction::kDownlink});
  if (uplink.packet_bytes > 0) Follow({slot_, index, Direction::kUplink});
}

void Traffic::Empty(int index) { downlink_[index].bytes = uplink_[index].bytes = 0; }

void Traffic::Follow(Arrival arrival) {
  const double uniform = (static_cast<double>(random_()) + 1) / 0x1p32;
  arrival.slot += std::lround(-std::log(uniform) * BufferOf(arrival).flow.mean_gap_slots);
  arrivals_.push_back(arrival);
  std::ranges::push_heap(arrivals_, std::greater());
}

void Traffic::Serve(const SlotDecision& decision) {
  const auto take = [](Buffer& buffer, uint32_t bytes) {
    buffer.bytes -= std::min(buffer.bytes, bytes);
  };
  for (const PdschPdu& pdsch : decision.pdschs) {
    for (const LogicalChannelGrant& grant : pdsch.logical_channels)
      take(downlink_[IndexOf(pdsch.rnti)], grant.bytes);
  }
  for (const PuschPdu& pusch : decision.puschs) {
    if (pusch.occasion == 0 && pusch.codewords[0].new_data)
      take(uplink_[IndexOf(pusch.rnti)], pusch.codewords[0].tbs_bits / 8);
  }

  states_.resize(standing_);
  for (++slot_; !arrivals_.empty() && arrivals_.front().slot <= slot_;) {
    std::ranges::pop_heap(arrivals_, std::greater());
    const Arrival arrival = arrivals_.back();
    arrivals_.pop_back();
    Buffer& buffer = BufferOf(arrival);
    buffer.bytes += buffer.flow.packet_bytes;
    if (arrival.direction == Direction::kDownlink)
      states_.push_back({RntiOf(arrival.index), kDataLcid, buffer.bytes});
    Follow(arrival);
  }
}

uint32_t Traffic::uplink_bytes(int index) const {
  return uplink_[index].flow.standing_bytes + uplink_[index].bytes;
}

uint64_t Traffic::queued_bytes() const {
  uint64_t bytes = 0;
  for (size_t i = 0; i < downlink_.size(); ++i) bytes += downlink_[i].bytes + uplink_[i].bytes;
  return bytes;
}

}  // namespace nrsched::bench
