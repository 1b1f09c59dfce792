// The RLC buffers of one UE, and how a transport block is shared among them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/decision.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

struct Backlog {
  uint64_t bytes = 0;
  // What a transport block needs to carry all of it.
  uint64_t payload_bytes = 0;
  int64_t oldest_us = 0;  // When its oldest byte came.
};

class DownlinkBuffers {
 public:
  DownlinkBuffers() = default;
  explicit DownlinkBuffers(std::span<const LogicalChannelTables> channels)
      : count_(static_cast<int>(channels.size())) {
    for (int i = 0; i < count_; ++i) channels_[i].lcid = channels[i].lcid;
  }

  // Returns false if the UE has no such channel.
  bool Set(uint8_t lcid, uint32_t bytes, int64_t oldest_us) {
    for (int i = 0; i < count_; ++i) {
      if (channels_[i].lcid != lcid) continue;
      channels_[i].bytes = bytes;
      channels_[i].oldest_us = oldest_us;
      return true;
    }
    return false;
  }

  Backlog backlog() const {
    Backlog sum = {.oldest_us = INT64_MAX};
    for (int i = 0; i < count_; ++i) {
      const Channel& channel = channels_[i];
      if (channel.bytes == 0) continue;
      sum.bytes += channel.bytes;
      sum.payload_bytes += uint64_t{channel.bytes} + (channel.bytes > kLongestShortSdu ? 3 : 2);
      sum.oldest_us = std::min(sum.oldest_us, channel.oldest_us);
    }
    return sum;
  }

  // Fills a transport block in order of priority, with up to `most` channels, and takes those bytes
  // off the buffers.
  void Serve(uint32_t room, int most, std::vector<LogicalChannelGrant>& grants) {
    for (int i = 0; i < count_ && room > 2 && most > 0; ++i) {
      Channel& channel = channels_[i];
      if (channel.bytes == 0) continue;
      uint32_t bytes = std::min(channel.bytes, room - 2);
      if (bytes > kLongestShortSdu) bytes = std::min(bytes, room - 3);
      room -= bytes + (bytes > kLongestShortSdu ? 3 : 2);
      channel.bytes -= bytes;
      grants.push_back({channel.lcid, bytes});
      --most;
    }
  }

 private:
  // The L field of a 2-byte subheader (TS 38.321 6.1.2).
  static constexpr uint32_t kLongestShortSdu = 255;

  struct Channel {
    int64_t oldest_us = 0;
    uint32_t bytes = 0;
    uint8_t lcid = 0;
  };

  int count_ = 0;
  std::array<Channel, kMaxLogicalChannels> channels_;
};

}  // namespace nrsched::mac
