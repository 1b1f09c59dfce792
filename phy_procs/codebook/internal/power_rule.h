// The scaling s of TS 38.213 7.1 for the precoders of one rank of a legal codebook.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "phy_procs/codebook/ul_precoders.h"

namespace nrsched::phy {

class UlPowerRule {
 public:
  constexpr UlPowerRule(const UlCodebook& codebook, int rank) {
    const FullPowerMode mode = codebook.full_power;
    if (codebook.non_codebook || codebook.ports == 1 || mode == FullPowerMode::kMode0) return;
    all_ports_ = std::max(codebook.ports, codebook.ue_ports);
    if (mode != FullPowerMode::kMode2) return;
    all_ports_ = codebook.ports;
    const unsigned groups = codebook.full_power_groups;
    if (codebook.ports == 2 && rank == 1) full_tpmis_ = groups & 3;
    for (int n = 0; codebook.ports == 4 && n < 7; ++n) {
      if ((groups >> n & 1) != 0) full_tpmis_ |= kFullPowerTpmiGroups[n][rank - 1];
    }
    if (codebook.ports == 8 && codebook.type == CodebookTypeUl::kCodebook2) full_groups_ = groups;
  }

  // For up to 4 ports, from the number that the precoder uses.
  constexpr float Scaling(int tpmi, int used) const {
    if (used >= all_ports_ || (tpmi < 32 && (full_tpmis_ >> tpmi & 1) != 0)) return 1;
    return static_cast<float>(used) / static_cast<float>(all_ports_);
  }

  // For any codebook, from UlMatrix::used_ports. With 8 ports the TPMI does not matter.
  constexpr float ScalingOfPorts(int tpmi, uint8_t ports) const {
    for (int n = 0; n < 2; ++n) {
      if ((full_groups_ >> n & 1) != 0 && ports == kCodebook2PortGroups[n]) return 1;
    }
    return Scaling(tpmi, std::popcount(ports));
  }

 private:
  int all_ports_ = 1;
  uint32_t full_tpmis_ = 0;
  unsigned full_groups_ = 0;
};

}  // namespace nrsched::phy
