// One UE's view of the other cells of a layout. Without one, nothing interferes.
#pragma once

#include <cstdint>
#include <span>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/shared_air.h"
#include "tools/simulator/radio/neighbour_air.h"
#include "tools/ue_model/phone.h"

namespace nrsched::sim {

// Puts on air what a cell sends in a slot. `pdschs` are those of the decision.
void RadiateDownlink(int cell, const v1::SlotDecision& decision,
                     std::span<const PdschSignal> pdschs, NeighbourAir& air);

// All that it is given must outlive it.
class Neighbours {
 public:
  Neighbours() = default;
  Neighbours(NeighbourAir& air, const Drop& drop, const LinkBudget& budget)
      : air_(&air), drop_(&drop), budget_(&budget), dl_snr_(budget.PlacedDlSnr()) {}

  // In the slot that is running.
  NoiseRise AtUe(uint32_t symbol_mask) const {
    return air_ == nullptr ? NoiseRise() : air_->AtUe(*drop_, dl_snr_, symbol_mask);
  }
  NoiseRise AtCell(uint32_t symbol_mask) const {
    return air_ == nullptr ? NoiseRise() : air_->AtCell(drop_->cell, symbol_mask);
  }
  // With the CSI-RS of an earlier slot.
  NoiseRise Measured(int64_t slot) const {
    return air_ == nullptr ? NoiseRise() : air_->MeasuredAtUe(*drop_, dl_snr_, slot);
  }

  // Puts on air what the UE sends, whether or not its own cell expects it.
  void Radiate(const ue_model::Transmissions& sent) const;

 private:
  NeighbourAir* air_ = nullptr;
  const Drop* drop_ = nullptr;
  const LinkBudget* budget_ = nullptr;
  double dl_snr_ = 0;
};

}  // namespace nrsched::sim
