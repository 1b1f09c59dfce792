// A bounded lock-free queue of variable-length records, from any threads to one.
//
//   queue.Push(kCrc, sizeof crc, [&](std::byte* out) { std::memcpy(out, &crc, sizeof crc); });
//   queue.Drain([](uint8_t kind, const std::byte* payload, size_t bytes) { ... });
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace nrsched {

// A ring of cells. Each has a 4-byte header and 12 bytes of payload, kept in separate arrays: a
// long payload is contiguous, and can never be mistaken for a header. The ring starts over whenever
// it is drained empty, so a lightly loaded queue stays in the same few cache lines.
class RecordQueue {
 public:
  static constexpr size_t kCellBytes = 16;
  static constexpr size_t kCellPayloadBytes = 12;
  static constexpr size_t kMaxRecordBytes = (size_t{1} << 22) - 1;

  // How much of the queue's size a record with this payload takes.
  static constexpr size_t Footprint(size_t bytes) { return CellsFor(bytes) * kCellBytes; }

  // Allocates and touches `bytes` of storage, rounded down to whole cells.
  explicit RecordQueue(size_t bytes);

  // Calls fill(std::byte*) to write a payload of `bytes`, aligned to 4. Returns false, without
  // calling it, if there is no room. Any thread.
  template <class Fill>
  [[nodiscard]] bool Push(uint8_t kind, size_t bytes, Fill fill);

  // Calls visit(kind, payload, bytes) for every record that was complete when the call began, in
  // order. A record that is still being written is passed over and comes with a later call. The
  // work is bounded by what was queued at the start. One thread at a time.
  template <class Visit>
  void Drain(Visit visit) {
    DrainRuns([&](uint8_t kind, const std::byte* payload, size_t bytes, size_t count) {
      for (size_t i = 0; i < count; ++i) visit(kind, payload + i * kCellPayloadBytes, bytes);
    });
  }
  // The same with visit(kind, payload, bytes, count), for records of one kind and size that take a
  // cell each and lie side by side. A longer record comes alone.
  template <class Visit>
  void DrainRuns(Visit visit);

 private:
  // A header is 0 in free cells, in unfinished records and in all but the first cell of a record.
  // Otherwise it is one of these flags, a count at kCountShift, and the kind in the low byte.
  static constexpr uint32_t kRecord = uint32_t{1} << 31;  // Counts bytes.
  static constexpr uint32_t kGap = uint32_t{1} << 30;     // Counts cells that hold nothing.
  static constexpr int kCountShift = 8;

  static constexpr uint32_t Count(uint32_t header) {
    return (header >> kCountShift) & kMaxRecordBytes;
  }
  static constexpr size_t CellsFor(size_t bytes) {
    return bytes == 0 ? 1 : (bytes - 1) / kCellPayloadBytes + 1;
  }

  // Gives back the first `cells` of those that were in use at `state`.
  void Release(uint64_t state, uint32_t cells);

  const uint32_t capacity_;
  std::vector<std::atomic<uint32_t>> headers_;
  std::vector<std::byte> payloads_;
  // The first cell in use, above 32 bits that count the cells in use.
  alignas(64) std::atomic<uint64_t> state_{0};
};

template <class Fill>
[[gnu::always_inline]] inline bool RecordQueue::Push(uint8_t kind, size_t bytes, Fill fill) {
  if (bytes > kMaxRecordBytes) return false;
  const auto cells = static_cast<uint32_t>(CellsFor(bytes));
  uint64_t state = state_.load(std::memory_order_relaxed);
  uint32_t cell = 0;
  uint32_t gap = 0;
  do {
    const auto used = static_cast<uint32_t>(state);
    cell = static_cast<uint32_t>(state >> 32) + used;
    if (cell >= capacity_) cell -= capacity_;
    gap = cell + cells > capacity_ ? capacity_ - cell : 0;
    if (used + gap + cells > capacity_) return false;
  } while (!state_.compare_exchange_weak(state, state + gap + cells, std::memory_order_acq_rel,
                                         std::memory_order_relaxed));
  if (gap != 0) {
    headers_[cell].store(kGap | gap << kCountShift, std::memory_order_release);
    cell = 0;
  }
  fill(payloads_.data() + cell * kCellPayloadBytes);
  headers_[cell].store(kRecord | static_cast<uint32_t>(bytes) << kCountShift | kind,
                       std::memory_order_release);
  return true;
}

template <class Visit>
void RecordQueue::DrainRuns(Visit visit) {
  const uint64_t state = state_.load(std::memory_order_acquire);
  const auto used = static_cast<uint32_t>(state);
  if (used == 0) return;
  std::atomic<uint32_t>* const headers = headers_.data();
  const std::byte* const payloads = payloads_.data();

  // Cells from the first unfinished record on stay in use; records visited there become gaps.
  uint32_t finished = used;
  uint32_t gap_mask = 0;
  auto first = static_cast<uint32_t>(state >> 32);
  for (uint32_t passed = 0; passed < used; first = 0) {
    const uint32_t end = std::min(capacity_, first + used - passed);
    for (size_t cell = first; cell < end;) {
      const uint32_t header = headers[cell].load(std::memory_order_acquire);
      uint32_t cells = 1;
      if ((header & kRecord) != 0) [[likely]] {
        const uint32_t bytes = Count(header);
        const std::byte* const payload = payloads + cell * kCellPayloadBytes;
        if (bytes <= kCellPayloadBytes) {
          const size_t start = cell++;
          while (cell < end && headers[cell].load(std::memory_order_acquire) == header) ++cell;
          const uint32_t spent = (kGap | 1 << kCountShift) & gap_mask;
#pragma GCC unroll 4
          for (size_t i = start; i < cell; ++i) headers[i].store(spent, std::memory_order_relaxed);
          visit(static_cast<uint8_t>(header), payload, size_t{bytes}, cell - start);
          continue;
        }
        visit(static_cast<uint8_t>(header), payload, size_t{bytes}, size_t{1});
        cells = static_cast<uint32_t>(CellsFor(bytes));
      } else if (header != 0) {
        cells = Count(header);
      } else {
        finished = std::min(finished, passed + static_cast<uint32_t>(cell++) - first);
        gap_mask = ~uint32_t{0};
        continue;
      }
      headers[cell].store((kGap | cells << kCountShift) & gap_mask, std::memory_order_relaxed);
      cell += cells;
    }
    passed += end - first;
  }
  Release(state, finished);
}

}  // namespace nrsched
