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
#include "scheduler/ingress/tap.h"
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

// What a cell needs of an SRS.
struct alignas(4) SrsIntake {
  uint16_t carrier_prbs = kMaxPrbs;
  uint8_t dl_ports = 1;
  bool uplink_mu_mimo = false;
};

class Inbox {
 public:
  explicit Inbox(size_t queue_bytes);

  // Indications for a cell are taken between these two.
  void Open(CellId cell_id, int numerology, SrsIntake srs = {}) {
    srs_by_cell_[static_cast<size_t>(cell_id)] = srs;
    Of(cell_id) = static_cast<int8_t>(numerology);
  }
  void Close(CellId cell_id) { Of(cell_id) = kNoCell; }

  Verdict Push(const DlBufferIndication& indication);
  Verdict Push(const BsrIndication& indication);
  Verdict Push(const CrcIndication& indication);
  Verdict Push(const UciIndication& indication);
  Verdict Push(const SrsIndication& indication);
  Verdict Push(const DroppedSlotIndication& indication);
  Verdict Push(const PhrIndication& indication);
  Verdict Push(const MacCeIndication& indication);
  Verdict Push(const RachIndication& indication);
  Verdict Push(const CrntiIndication& indication);
  Verdict Push(const PagingIndication& indication);
  Verdict Push(const SystemInformationIndication& indication);

  RecordQueue& queue() { return queue_; }

  // Null, or set before any other thread knows of the scheduler.
  Tap* tap() const { return tap_; }
  void set_tap(Tap* tap) { tap_ = tap; }

  void Count(Fault fault) {
    if (fault == Fault::kNone) return;
    faults_[static_cast<size_t>(fault)].fetch_add(1, std::memory_order_relaxed);
  }
  InputFaults faults() const;

 private:
  static constexpr int8_t kNoCell = -1;

  template <class Indication, class Record>
  Verdict Enqueue(const Indication& indication, RecordKind kind, const Record& record,
                  std::span<const std::byte> tail = {});
  Verdict EnqueueMatrices(SrsRecord record, const SrsIndication& indication, SubbandGrid grid);
  // Counts the verdict if it is a refusal.
  [[gnu::cold, gnu::noinline]] Verdict Counted(const Verdict& verdict);
  std::atomic<int8_t>& Of(CellId cell_id) {
    return numerology_by_cell_[static_cast<size_t>(cell_id)];
  }
  Verdict CheckCell(CellId cell_id, const char* field);
  Verdict CheckOrigin(const Origin& origin, const char* cell_field, const char* slot_field);

  RecordQueue queue_;
  Tap* tap_ = nullptr;
  std::array<std::atomic<int8_t>, 256> numerology_by_cell_{};
  std::array<std::atomic<SrsIntake>, 256> srs_by_cell_{};
  std::array<std::atomic<uint64_t>, static_cast<size_t>(Fault::kNone)> faults_{};
};

}  // namespace nrsched::mac
