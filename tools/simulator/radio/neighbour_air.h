// What the cells of a layout and their UEs have on air in a slot, and by how much it raises the
// noise of the other cells' receivers. Own choice: it arrives as white noise of its mean power,
// averaged over the symbols that are received.
//
//   air.StartSlot(slot);
//   air.AddDownlink({.run = {0, 24}, .symbol_mask = 0x3ffc, .power = 1, .cell = 2});
//   const NoiseRise rise = air.AtUe(drop, snr, 0x3ffc);
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "tools/simulator/radio/hex_layout.h"
#include "tools/simulator/radio/shared_signal.h"

namespace nrsched::sim {

struct Emission {
  PrbRun run;
  uint32_t symbol_mask;
  // Of a cell, the share of its full power in an RE. Of a UE, the SNR at its own cell.
  double power;
  int cell;
  const Drop* sender = nullptr;  // In the uplink.
  bool is_pdsch = false;
};

class NeighbourAir {
 public:
  explicit NeighbourAir(int prbs) : prbs_(prbs) {}

  // Each cell calls it before it adds anything.
  void StartSlot(int64_t slot);
  void AddDownlink(const Emission& emission) { downlink_.push_back(emission); }
  void AddUplink(const Emission& emission) { uplink_.push_back(emission); }
  // A cell sends a CSI-RS in this slot, so its UEs may ask for it later.
  void KeepForCsi() { measured_ = true; }

  // `snr` is the UE's from its own cell at full power.
  NoiseRise AtUe(const Drop& ue, double snr, uint32_t symbol_mask) const;
  NoiseRise AtCell(int cell, uint32_t symbol_mask) const;
  // Own choice: a UE measures the neighbours' PDSCHs, in the latest slot up to this one that had a
  // CSI-RS.
  NoiseRise MeasuredAtUe(const Drop& ue, double snr, int64_t slot) const;

 private:
  struct Measurement {
    int64_t slot;
    std::vector<Emission> pdschs;
  };

  // `gain` gives what reaches the receiver of an emission's power.
  template <typename GainOf>
  NoiseRise Sum(std::span<const Emission> emissions, int own_cell, uint32_t symbol_mask,
                GainOf gain) const;

  int prbs_;
  int64_t slot_ = -1;
  bool measured_ = false;
  std::vector<Emission> downlink_;
  std::vector<Emission> uplink_;
  std::deque<Measurement> measurements_;  // Of the slots before, in order.
};

}  // namespace nrsched::sim
