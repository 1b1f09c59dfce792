// The data that waits for a UE in one direction: a queue for each logical channel or uplink group.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "scheduler/tables/ue_setup.h"

namespace nrsched::mac {

struct Queue {
  int64_t oldest_us = 0;  // When its oldest byte came.
  uint32_t bytes = 0;
  uint8_t id = 0;
  uint8_t priority = 0;
};

// The L field of a 2-byte subheader (TS 38.321 6.1.2).
inline constexpr uint32_t kLongestShortSdu = 255;

constexpr uint32_t SubheaderBytes(uint32_t sdu_bytes) {
  return sdu_bytes > kLongestShortSdu ? 3 : 2;
}

// How many of so many bytes fit `room` as one SDU with its subheader.
constexpr uint32_t SduBytesWithin(uint32_t bytes, uint32_t room) {
  if (room <= 2) return 0;
  bytes = std::min(bytes, room - 2);
  return std::min(bytes, room - SubheaderBytes(bytes));
}

struct Backlog {
  uint64_t bytes = 0;
  // What a transport block needs to carry all of it.
  uint64_t payload_bytes = 0;
  int64_t oldest_us = INT64_MAX;
  uint8_t priority = UINT8_MAX;

  // Counts so many of the queue's bytes.
  void Add(const Queue& queue, uint32_t amount) {
    if (amount == 0) return;
    bytes += amount;
    payload_bytes += uint64_t{amount} + SubheaderBytes(amount);
    oldest_us = std::min(oldest_us, queue.oldest_us);
    priority = std::min(priority, queue.priority);
  }
};

inline Backlog BacklogOf(std::span<const Queue> queues) {
  Backlog backlog;
  for (const Queue& queue : queues) backlog.Add(queue, queue.bytes);
  return backlog;
}

inline void NameQueues(std::span<const FlowTables> flows, std::span<Queue> queues) {
  for (size_t i = 0; i < flows.size(); ++i) {
    queues[i] = {.id = flows[i].id, .priority = flows[i].priority};
  }
}

}  // namespace nrsched::mac
