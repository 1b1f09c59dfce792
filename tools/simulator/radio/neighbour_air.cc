#include "tools/simulator/radio/neighbour_air.h"

#include <algorithm>
#include <bit>
#include <iterator>
#include <utility>

namespace nrsched::sim {
namespace {

// Twice the longest period of a CSI-RS.
constexpr int64_t kMeasurementsKeptSlots = 1280;

}  // namespace

void NeighbourAir::StartSlot(int64_t slot) {
  if (slot == slot_) return;
  if (std::exchange(measured_, false)) {
    std::erase_if(downlink_, [](const Emission& emission) { return !emission.is_pdsch; });
    measurements_.push_back({slot_, downlink_});
    while (measurements_.front().slot < slot_ - kMeasurementsKeptSlots) measurements_.pop_front();
  }
  slot_ = slot;
  downlink_.clear();
  uplink_.clear();
}

template <typename GainOf>
NoiseRise NeighbourAir::Sum(std::span<const Emission> emissions, int own_cell, uint32_t symbol_mask,
                            GainOf gain) const {
  NoiseRise rise(prbs_ + 1);  // At first, the steps from one resource block to the next.
  for (const Emission& emission : emissions) {
    const uint32_t shared = emission.symbol_mask & symbol_mask;
    if (shared == 0 || emission.cell == own_cell) continue;
    const double power =
        emission.power * gain(emission) * std::popcount(shared) / std::popcount(symbol_mask);
    rise[std::min(emission.run.start, prbs_)] += power;
    rise[std::min(emission.run.end, prbs_)] -= power;
  }
  rise.pop_back();
  double sum = 0;
  for (double& value : rise) {
    sum += value;
    value = 1 + std::max(sum, 0.0);
  }
  return rise;
}

NoiseRise NeighbourAir::AtUe(const Drop& ue, double snr, uint32_t symbol_mask) const {
  return Sum(downlink_, ue.cell, symbol_mask,
             [&](const Emission& emission) { return snr * ue.relative_gains[emission.cell]; });
}

NoiseRise NeighbourAir::AtCell(int cell, uint32_t symbol_mask) const {
  return Sum(uplink_, cell, symbol_mask,
             [&](const Emission& emission) { return emission.sender->relative_gains[cell]; });
}

NoiseRise NeighbourAir::MeasuredAtUe(const Drop& ue, double snr, int64_t slot) const {
  const auto after = std::ranges::upper_bound(measurements_, slot, {}, &Measurement::slot);
  if (after == measurements_.begin()) return {};
  const std::vector<Emission>& pdschs = std::prev(after)->pdschs;
  uint32_t symbol_mask = 0;
  for (const Emission& pdsch : pdschs) symbol_mask |= pdsch.symbol_mask;
  return Sum(pdschs, ue.cell, symbol_mask,
             [&](const Emission& emission) { return snr * ue.relative_gains[emission.cell]; });
}

}  // namespace nrsched::sim
