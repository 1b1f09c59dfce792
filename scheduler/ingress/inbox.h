// The way into the slot path from other threads. An indication is checked as far as it can be
// without the scheduler's state, reduced, and queued; all that is done on the thread that pushes
// it.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "scheduler/counters.h"
#include "scheduler/indications.h"
#include "scheduler/ingress/record_queue.h"
#include "scheduler/ingress/records.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/verdict.h"

namespace nrsched::mac {

enum class Fault : uint8_t {
  kQueueFull,
  kNotFinite,
  kMalformed,
  kUnknownUe,
  kStaleSlot,
  kIdleHarq,
  kRefusedSlot,
  kNone,
};

class Inbox {
 public:
  Inbox(size_t queue_bytes, std::span<const CellTables> cells);

  Verdict Push(const DlBufferIndication& indication);
  Verdict Push(const BsrIndication& indication);
  Verdict Push(const CrcIndication& indication);
  Verdict Push(const UciIndication& indication);
  Verdict Push(const SrsIndication& indication);
  Verdict Push(const DroppedSlotIndication& indication);

  RecordQueue& queue() { return queue_; }

  void Count(Fault fault) {
    if (fault == Fault::kNone) return;
    faults_[static_cast<size_t>(fault)].fetch_add(1, std::memory_order_relaxed);
  }
  InputFaults faults() const;

 private:
  static constexpr int8_t kNoCell = -1;

  template <class Record>
  Verdict Enqueue(RecordKind kind, const Record& record, std::span<const std::byte> tail = {});
  // Counts the verdict if it is a refusal.
  Verdict Counted(Verdict verdict);
  Verdict CheckOrigin(const Origin& origin, const char* cell_field, const char* slot_field) const;

  RecordQueue queue_;
  std::array<int8_t, 256> numerology_by_cell_{};
  std::array<std::atomic<uint64_t>, static_cast<size_t>(Fault::kNone)> faults_{};
};

}  // namespace nrsched::mac
