// The ring between a scheduler and the thread that writes its trace.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/ingress/record_queue.h"
#include "scheduler/ingress/tap.h"

namespace nrsched::recording {

// The scheduler's threads copy structs into the ring as they are. All else is left to the reader.
class Journal final : public mac::Tap {
 public:
  explicit Journal(size_t ring_bytes) : ring_(ring_bytes) {}

  void Queued(const std::byte* place, mac::TappedCall call) override;
  void Applied(const std::byte* place) override;
  void Decided(const SlotDecision* decision) override;

  // Gives the records so far, in the order in which they have taken effect. One thread at a time.
  using Use = absl::FunctionRef<void(const v1::TraceRecord&)>;
  void Read(Use use);

  // From then on, nothing is taken: a trace has no holes. A full ring does the same.
  void Stop() { stopped_.store(true, std::memory_order_relaxed); }
  bool overflowed() const { return overflowed_.load(std::memory_order_acquire); }

 private:
  using Place = uintptr_t;

  template <class Struct>
  void Write(uint8_t kind, Place number, std::span<const Struct> contents);
  void FlushApplied();
  void Take(uint8_t kind, const std::byte* payload, size_t bytes, Use use);

  RecordQueue ring_;
  std::atomic<bool> stopped_{false};
  std::atomic<bool> overflowed_{false};

  // Of the thread of Schedule.
  std::array<Place, 256> applied_{};
  size_t applied_count_ = 0;

  // Calls of admission, which have only their place in the ring.
  std::mutex changes_mutex_;
  std::deque<v1::TraceRecord> changes_;

  // Of the reader. A place may be taken again before the reader learns that it was applied.
  std::multimap<Place, v1::TraceRecord> queued_;
  v1::TraceRecord decision_;
  std::vector<uint64_t> aligned_;
};

}  // namespace nrsched::recording
