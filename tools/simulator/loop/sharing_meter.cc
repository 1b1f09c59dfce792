#include "tools/simulator/loop/sharing_meter.h"

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "phy_procs/types/prbs.h"

namespace nrsched::sim {

void SharingMeter::Add(Footprint footprint, uint32_t layers) {
  slot_.push_back({std::move(footprint), static_cast<int>(layers)});
}

void SharingMeter::CountPeak(int prb, uint32_t symbol_bit) {
  int ues = 0;
  int layers = 0;
  for (const Use& use : slot_) {
    if ((use.footprint.symbol_mask & symbol_bit) == 0) continue;
    for (const PrbRun run : use.footprint.runs) {
      if (prb < run.start || prb >= run.end) continue;
      ++ues;
      layers += use.layers;
    }
  }
  peaks_.most_ues = std::max(peaks_.most_ues, ues);
  peaks_.most_layers = std::max(peaks_.most_layers, layers);
}

// UEs that share a resource have the same symbols, so a peak lies where one of them starts.
void SharingMeter::EndSlot() {
  if (slot_.empty()) return;
  std::array<PrbSet, 14> used{};
  for (const auto& [footprint, layers] : slot_) {
    PrbSet prbs;
    for (const PrbRun run : footprint.runs) {
      prbs |= PrbSet(PrbInterval::Of(run.start, run.end - run.start));
      CountPeak(run.start, footprint.symbol_mask & -footprint.symbol_mask);
    }
    for (size_t symbol = 0; symbol < used.size(); ++symbol) {
      if ((footprint.symbol_mask >> symbol & 1) != 0) used[symbol] |= prbs;
    }
    const int64_t size = int64_t{prbs.size()} * std::popcount(footprint.symbol_mask);
    ue_sum_ += size;
    layer_sum_ += size * layers;
  }
  for (const PrbSet& prbs : used) used_ += prbs.size();
  slot_.clear();
}

SharingSummary SharingMeter::summary() const {
  SharingSummary summary = peaks_;
  if (used_ == 0) return summary;
  summary.mean_ues = static_cast<double>(ue_sum_) / static_cast<double>(used_);
  summary.mean_layers = static_cast<double>(layer_sum_) / static_cast<double>(used_);
  return summary;
}

}  // namespace nrsched::sim
