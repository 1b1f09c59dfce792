// The scheduler's estimate of what a UE has left to send: its reports, less the grants since.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "scheduler/indications.h"
#include "scheduler/ue/downlink_buffers.h"

namespace nrsched::mac {

class UplinkBuffers {
 public:
  // Own choice: what a transport block is taken to spend on subheaders and a BSR.
  static constexpr uint32_t kOverheadBytes = 8;

  UplinkBuffers() = default;
  explicit UplinkBuffers(std::span<const LogicalChannelTables> channels) {
    unsigned seen = 0;
    const auto append = [&](uint8_t group) {
      if ((seen >> group & 1) == 0) order_[std::popcount(seen)] = group;
      seen |= 1U << group;
    };
    for (const LogicalChannelTables& channel : channels) append(channel.group);
    for (uint8_t group = 0; group < kNumLogicalChannelGroups; ++group) append(group);
  }

  // Counts the bytes granted so far, and wraps. A report is as old as the mark of its PUSCH.
  uint32_t mark() const { return granted_; }

  // A report that a retransmission has delayed past a newer one is ignored.
  void Report(uint8_t groups, const std::array<uint32_t, kNumLogicalChannelGroups>& bytes,
              uint32_t mark, int64_t now_us) {
    if (granted_ - mark > granted_ - reported_mark_) return;
    reported_mark_ = mark;
    if (total() == 0) oldest_us_ = now_us;
    for (int group = 0; group < kNumLogicalChannelGroups; ++group) {
      if ((groups >> group & 1) != 0) bytes_[group] = bytes[group];
    }
    TakeOff(granted_ - mark, groups);
  }

  void Serve(uint32_t tbs_bytes) {
    const uint32_t bytes = tbs_bytes > kOverheadBytes ? tbs_bytes - kOverheadBytes : 1;
    granted_ += bytes;
    TakeOff(bytes, 0xff);
  }

  Backlog backlog() const { return {total(), total() + kOverheadBytes, oldest_us_}; }

 private:
  uint64_t total() const {
    uint64_t sum = 0;
    for (const uint32_t bytes : bytes_) sum += bytes;
    return sum;
  }

  void TakeOff(uint32_t bytes, uint8_t groups) {
    for (const uint8_t group : order_) {
      if ((groups >> group & 1) == 0) continue;
      const uint32_t taken = std::min(bytes, bytes_[group]);
      bytes_[group] -= taken;
      bytes -= taken;
    }
  }

  std::array<uint32_t, kNumLogicalChannelGroups> bytes_{};
  std::array<uint8_t, kNumLogicalChannelGroups> order_{};  // The groups by priority.
  uint32_t granted_ = 0;
  uint32_t reported_mark_ = 0;
  int64_t oldest_us_ = 0;
};

}  // namespace nrsched::mac
