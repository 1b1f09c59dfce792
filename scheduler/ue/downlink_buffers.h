// The RLC buffers of one UE, and how a transport block is shared among them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/ue/flow_meters.h"
#include "scheduler/ue/queues.h"

namespace nrsched::mac {

class DownlinkBuffers {
 public:
  DownlinkBuffers() = default;
  explicit DownlinkBuffers(std::span<const FlowTables> channels) : count_(channels.size()) {
    NameQueues(channels, queues_);
  }

  std::span<const Queue> queues() const { return std::span(queues_).first(count_); }

  // Null unless that channel is all that the UE has.
  Queue* OnlyQueue(uint8_t lcid) {
    return count_ == 1 && queues_[0].id == lcid ? queues_.data() : nullptr;
  }

  // Returns false if the UE has no such channel.
  bool Set(uint8_t lcid, uint32_t bytes, int64_t oldest_us) {
    for (Queue& queue : std::span(queues_).first(count_)) {
      if (queue.id != lcid) continue;
      queue.bytes = bytes;
      queue.oldest_us = oldest_us;
      return true;
    }
    return false;
  }

  // For bytes that come without an indication.
  void Add(uint8_t lcid, uint32_t bytes, int64_t oldest_us) {
    for (Queue& queue : std::span(queues_).first(count_)) {
      if (queue.id == lcid && queue.bytes == 0) queue.oldest_us = oldest_us;
    }
    GiveBack({lcid, bytes});
  }

  // Undoes a grant.
  void GiveBack(const LogicalChannelGrant& grant) {
    for (Queue& queue : std::span(queues_).first(count_)) {
      if (queue.id == grant.lcid) queue.bytes += std::min(grant.bytes, UINT32_MAX - queue.bytes);
    }
  }

  // Fills a transport block in order of priority, with up to `most` channels, and takes those bytes
  // off the buffers. With meters, what is due to guaranteed rates goes first, and maximum rates
  // hold.
  void Serve(uint32_t room, int most, FlowMeters* meters,
             std::vector<LogicalChannelGrant>& grants) {
    for (size_t i = 0; i < count_ && room > 2 && most > 0; ++i) {
      Queue& queue = queues_[i];
      const uint32_t allowed =
          meters != nullptr ? meters->Allowance(queues(), i, room) : queue.bytes;
      if (allowed == 0) continue;
      const uint32_t bytes = SduBytesWithin(allowed, room);
      room -= bytes + SubheaderBytes(bytes);
      queue.bytes -= bytes;
      if (meters != nullptr) meters->Charge(i, bytes);
      grants.push_back({queue.id, bytes});
      --most;
    }
  }

 private:
  size_t count_ = 0;
  std::array<Queue, kMaxLogicalChannels> queues_;
};

}  // namespace nrsched::mac
