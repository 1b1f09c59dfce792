// The scheduler's estimate of what a UE has left to send: its reports, less the grants since.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "scheduler/indications.h"
#include "scheduler/ue/flow_meters.h"
#include "scheduler/ue/queues.h"

namespace nrsched::mac {

// How much a UE sends between one scheduling request and the next, as a guess at the next time.
class BurstSize {
 public:
  void AddBytes(uint32_t bytes) { sum_ = std::min<uint32_t>(sum_ + bytes, UINT16_MAX); }
  void NoteRequest() {
    // A longer one may be two that ran together.
    if (sum_ > 0)
      guess_ = guess_ == 0
                   ? sum_
                   : std::clamp<int>(sum_, guess_ - guess_ / 16 - 1, guess_ + guess_ / 16 + 1);
    sum_ = 0;
  }
  uint32_t guess() const { return guess_; }  // 0 if there is none.

 private:
  uint16_t sum_ = 0;
  uint16_t guess_ = 0;
};

class UplinkBuffers {
 public:
  // Own choice: what a transport block is taken to spend on subheaders and a BSR.
  static constexpr uint32_t kOverheadBytes = 8;

  UplinkBuffers() = default;
  // With every group, in order of priority.
  explicit UplinkBuffers(std::span<const FlowTables> groups) { NameQueues(groups, queues_); }

  std::span<const Queue> queues() const { return queues_; }

  // Gives the groups other priorities, and keeps what they hold.
  void Reorder(std::span<const FlowTables> groups) {
    const std::array<Queue, kNumLogicalChannelGroups> before = queues_;
    NameQueues(groups, queues_);
    for (Queue& queue : queues_) {
      const Queue& old = *std::ranges::find(before, queue.id, &Queue::id);
      queue.bytes = old.bytes;
      queue.oldest_us = old.oldest_us;
    }
    old_bytes_ = {};
  }

  // Counts the bytes granted so far, and wraps. A report is as old as the mark of its PUSCH.
  uint32_t mark() const { return granted_; }

  // A report that a retransmission has delayed past a newer one is ignored.
  void Report(uint8_t groups, const std::array<uint32_t, kNumLogicalChannelGroups>& bytes,
              uint32_t mark, int64_t now_us) {
    if (granted_ - mark > granted_ - reported_mark_) return;
    reported_mark_ = mark;
    uint32_t since = granted_ - mark;
    reported_us_ = now_us;
    for (size_t i = 0; i < queues_.size(); ++i) {
      Queue& queue = queues_[i];
      if ((groups >> queue.id & 1) == 0) continue;
      const uint32_t taken = std::min(since, bytes[queue.id]);
      queue.bytes = bytes[queue.id] - taken;
      since -= taken;
      Age(i, 0);
    }
  }

  // The UE decides what a grant carries. It is taken to serve guaranteed rates first and the rest
  // by priority, as TS 38.321 5.4.3.1.3 does with prioritised bit rates.
  void Serve(uint32_t tbs_bytes, FlowMeters* meters) {
    uint32_t room = tbs_bytes > kOverheadBytes ? tbs_bytes - kOverheadBytes : 1;
    granted_ += room;
    const auto take = [&](size_t i, uint32_t bytes) {
      bytes = std::min(bytes, room);
      queues_[i].bytes -= bytes;
      room -= bytes;
      Age(i, bytes);
      if (meters != nullptr) meters->Charge(i, bytes);
    };
    for (size_t i = 0; meters != nullptr && i < queues_.size(); ++i)
      take(i, meters->Due(queues_[i], i));
    for (size_t i = 0; i < queues_.size() && room > 0; ++i) take(i, queues_[i].bytes);
  }

 private:
  // Once the bytes of a queue's oldest report have gone, the rest count from the latest report.
  void Age(size_t i, uint32_t gone) {
    old_bytes_[i] = std::min(old_bytes_[i] - std::min(gone, old_bytes_[i]), queues_[i].bytes);
    if (old_bytes_[i] > 0) return;
    old_bytes_[i] = queues_[i].bytes;
    queues_[i].oldest_us = reported_us_;
  }

  std::array<Queue, kNumLogicalChannelGroups> queues_;
  std::array<uint32_t, kNumLogicalChannelGroups> old_bytes_{};
  int64_t reported_us_ = 0;
  uint32_t granted_ = 0;
  uint32_t reported_mark_ = 0;
};

}  // namespace nrsched::mac
