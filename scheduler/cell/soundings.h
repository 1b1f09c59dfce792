// Collects SRS indications, so that the codebook search takes those of many UEs in one batch.
#pragma once

#include <array>
#include <cstddef>

#include "phy_procs/codebook/ul_search.h"
#include "scheduler/allocation/cell_state.h"
#include "scheduler/ingress/inbox.h"

namespace nrsched::mac {

class Soundings {
 public:
  // `grams` are the bytes that follow the record.
  Fault Add(CellState& cell, Ue& ue, Time slot, const SrsRecord& srs, const std::byte* grams);

  // Searches, and gives each UE its SRI, rank and TPMI.
  void Flush() {
    if (count_ > 0) Search();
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

  size_t count_ = 0;
  size_t grams_used_ = 0;
  std::array<Owner, kMaxRequests> owners_;
  std::array<phy::UlSearchRequest, kMaxRequests> requests_;
  std::array<phy::UlSearchResult, kMaxRequests> results_;
  std::array<phy::Gram, kMaxGrams> grams_{};
};

}  // namespace nrsched::mac
