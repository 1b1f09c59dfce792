// UEs that have been added, until a slot takes them in. They wait in order, with their
// buffer states; anything else that names one has it taken in at once.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/cell/carrier_group.h"
#include "scheduler/cell/cell.h"
#include "scheduler/indications.h"
#include "scheduler/ingress/inbox.h"
#include "scheduler/tables/change.h"

namespace nrsched::mac {

// All that the slot path reads of an addition until it takes the UE in.
struct Addition {
  Cell* cell = nullptr;
  const UeSetup* setup = nullptr;
  Rnti rnti{};
  UeIndex index = kNoUe;
  bool may_wait = false;

  static Addition Of(const Change& change);
};

class Arrivals {
 public:
  Arrivals(std::span<Ue> ues, std::span<UeIndex> ue_by_rnti, std::span<const CarrierGroup> groups,
           Inbox& inbox);

  // After the queue has been applied: takes in as many as the slot has time for.
  void BeginSlot();
  // `serial` counts the changes up to this one.
  void Add(const Addition& addition, uint64_t serial);

  // Each does nothing for a UE that does not wait.
  void TakeIn(UeIndex index);
  void TakeInAll();

  // For a UE that waits. Returns false if it has been taken in instead.
  bool Hold(UeIndex index, const DlBufferIndication& buffer);

  // The serial of the last addition that has been taken in at a place. Any thread.
  uint64_t taken_in(UeIndex index) const { return serials_[index].load(std::memory_order_acquire); }

 private:
  struct HeldBuffer {
    uint32_t oldest_us = 0;  // Modulo 2^32.
    uint32_t bytes = 0;
  };

  // It fills one cache line.
  struct alignas(64) Arrival {
    Cell* cell = nullptr;  // Null unless it waits.
    const UeSetup* setup = nullptr;
    uint64_t serial = 0;
    uint8_t held = 0;
    std::array<uint8_t, 4> lcids{};
    std::array<HeldBuffer, 4> buffers;
  };

  const std::span<Ue> ues_;
  const std::span<UeIndex> ue_by_rnti_;
  const std::span<const CarrierGroup> groups_;
  Inbox& inbox_;
  std::vector<Arrival> arrivals_;  // By UE.
  std::vector<std::atomic<uint64_t>> serials_;
  UeQueue waiting_;
  int additions_ = 0;  // Since BeginSlot.
};

}  // namespace nrsched::mac
