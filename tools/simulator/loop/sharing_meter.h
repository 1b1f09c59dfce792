// Counts the layers and the UEs on the resources of one direction.
#pragma once

#include <cstdint>
#include <vector>

#include "tools/simulator/loop/shared_air.h"
#include "tools/simulator/summary.h"

namespace nrsched::sim {

class SharingMeter {
 public:
  // Each PDSCH or hop of a slot, and then its end.
  void Add(Footprint footprint, uint32_t layers);
  void EndSlot();

  SharingSummary summary() const;

 private:
  struct Use {
    Footprint footprint;
    int layers;
  };

  void CountPeak(int prb, uint32_t symbol_bit);

  std::vector<Use> slot_;
  // In resource blocks times symbols.
  int64_t used_ = 0;
  int64_t ue_sum_ = 0;
  int64_t layer_sum_ = 0;
  SharingSummary peaks_;
};

}  // namespace nrsched::sim
