#include "scheduler/ingress/record_queue.h"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>

namespace nrsched {

RecordQueue::RecordQueue(size_t bytes)
    : capacity_(static_cast<uint32_t>(std::min(bytes / kCellBytes, size_t{1} << 30))),
      headers_(capacity_),
      payloads_(capacity_ * kCellPayloadBytes) {}

void RecordQueue::Release(uint64_t state, uint32_t cells) {
  const uint64_t first = state >> 32;
  // With nothing left and nothing pushed since, the ring starts over.
  if (cells == static_cast<uint32_t>(state) &&
      state_.compare_exchange_strong(state, 0, std::memory_order_release,
                                     std::memory_order_relaxed)) {
    return;
  }
  const uint64_t next = (first + cells) % capacity_;
  state_.fetch_add(((next - first) << 32) - cells, std::memory_order_release);
}

}  // namespace nrsched
