// Takes SRS indications to the UEs' links. Those that need only a search of up to 4 ports go in one
// batch. The others are stored, and each slot works on as many UEs as it has time for.
#pragma once

#include <array>
#include <complex>
#include <cstddef>

#include "phy_procs/codebook/ul_search.h"
#include "scheduler/allocation/cell_state.h"
#include "scheduler/ingress/inbox.h"
#include "scheduler/link_adaptation/reciprocity.h"
#include "scheduler/link_adaptation/uplink_precoding.h"

namespace nrsched::mac {

class Soundings {
 public:
  // `values` are the bytes that follow the record.
  Fault Add(CellState& cell, Ue& ue, Time slot, const SrsRecord& srs, const std::byte* values);

  // Searches the batch, and gives each UE its SRI, rank and TPMI.
  void Flush() {
    if (count_ > 0) Search();
  }

  // Once a slot.
  void Work(CellState& cell) {
    if (!cell.sounded[0].empty() || !cell.sounded[1].empty()) WorkOnQueues(cell);
    stored_ns_ = 0;
  }

 private:
  static constexpr size_t kMaxRequests = 64;
  static constexpr size_t kMaxGrams = 512;

  struct Owner {
    CellState* cell = nullptr;
    Ue* ue = nullptr;
    size_t sri = 0;
  };

  void Search();
  void WorkOnQueues(CellState& cell);
  // Returns false if the slot has too little time left.
  bool WorkOn(CellState& cell, Ue& ue, Direction direction, int& spent_ns);

  int stored_ns_ = 0;  // What storing channels has taken of the slot, at 1 ns an entry.
  int budget_ns_ = 0;
  size_t count_ = 0;
  size_t grams_used_ = 0;
  std::array<Owner, kMaxRequests> owners_;
  std::array<phy::UlSearchRequest, kMaxRequests> requests_;
  std::array<phy::UlSearchResult, kMaxRequests> results_;
  std::array<phy::Gram, kMaxGrams> grams_{};

  UplinkPrecoder uplink_;
  DownlinkPrecoder downlink_;
  std::array<std::complex<float>, SoundedChannel::kMaxEntries> matrices_{};
};

}  // namespace nrsched::mac
