// The numbers behind LinkCounters. The slot path alone writes them, so an addition is a plain load
// and store, and any thread may read them.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "scheduler/counters.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

// Those of every grant come first, to share a cache line.
enum class Tally : uint8_t {
  kFirstTransmissions,
  kFirstResults,
  kAcknowledgedBytes,
  kPrbs,
  kMcsSum,
  kLayersSum,
  kDelayUsSum,
  kWaitsForPrbs,
  kWaitsForPdcch,
  kWaitsForPucch,
  kWaitsForHarq,
  kWaitsForSlice,
  kWaitsForDrx,
  kRetransmissions,
  kFirstFailures,
  kAbandonedBytes,
  // Of a UE: the cell's number when it was added.
  kCarrierPrbs,
};

// The members of CommonChannelCounters.
enum class CommonTally : uint8_t {
  kPreambles,
  kUnansweredPreambles,
  kAccesses,
  kMissingMsg3s,
  kPdcchOrders,
  kPages,
  kDroppedPages,
  kMissedSystemInformation,
};

template <class Name, Name kLast>
class alignas(64) Sheet {
 public:
  uint64_t operator[](Name tally) const {
    return values_[static_cast<size_t>(tally)].load(std::memory_order_relaxed);
  }
  void Set(Name tally, uint64_t value) {
    values_[static_cast<size_t>(tally)].store(value, std::memory_order_relaxed);
  }
  void Add(Name tally, uint64_t amount = 1) { Set(tally, (*this)[tally] + amount); }

  void Clear() {
    for (std::atomic<uint64_t>& value : values_) value.store(0, std::memory_order_relaxed);
  }

 private:
  std::array<std::atomic<uint64_t>, static_cast<size_t>(kLast) + 1> values_{};
};

using TallySheet = Sheet<Tally, Tally::kCarrierPrbs>;
using CommonSheet = Sheet<CommonTally, CommonTally::kMissedSystemInformation>;

CommonChannelCounters CountersOf(const CommonSheet& sheet);

// One direction of one cell.
class Tallies {
 public:
  // Adds to a UE and to its slice.
  class Account {
   public:
    Account(TallySheet& ue, TallySheet& slice) : ue_(ue), slice_(slice) {}

    void Add(Tally tally, uint64_t amount = 1) const {
      ue_.Add(tally, amount);
      slice_.Add(tally, amount);
    }

   private:
    TallySheet& ue_;
    TallySheet& slice_;
  };

  explicit Tallies(size_t max_ues) : ues_(max_ues) {}

  Account Of(UeIndex ue, int slice) { return {ues_[ue], slices_[slice]}; }
  const TallySheet& SheetOf(UeIndex ue) const { return ues_[ue]; }
  void StartUe(UeIndex ue);
  void AddCarrierPrbs(int prbs) { cell_.Add(Tally::kCarrierPrbs, prbs); }

  // Any thread.
  void AddUe(UeIndex ue, LinkCounters& counters) const;
  // Of the slices from `first` up to `end`.
  LinkCounters OfSlices(int first, int end) const;

 private:
  TallySheet cell_;
  std::array<TallySheet, kNumSlices> slices_;
  std::vector<TallySheet> ues_;
};

}  // namespace nrsched::mac
