// The data rate of TS 38.306 4.1.2, with the layers and modulation that a UE is configured with.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

inline uint32_t PeakBitsPerSymbol(const CellTables& cell, const v1::UeConfig& ue,
                                  Direction direction, const Route& route) {
  const v1::UeCapability& capability = ue.capability();
  // By numerology: the resource blocks of 20 MHz, or of 100 MHz in FR2.
  constexpr std::array<int, 4> kRedCapPrbs = {106, 51, 24, 66};
  const ByDirection<int> percent =
      cell.analogue_beams ? ByDirection<int>{82, 90} : ByDirection<int>{86, 92};
  int prbs = cell.carrier_prbs[direction];
  int64_t tenths =
      int64_t{10} * route.max_layers * phy::LookUpMcs(route.table, phy::MaxMcs(route.table)).qm;
  if (capability.scaling_factor() != 0) {
    // On one carrier the product of the three is at least 4.
    const int64_t least = ue.serving_cells_size() == 1 ? std::min<int64_t>(tenths, 40) : 0;
    tenths = std::max(least, tenths * std::lround(100 * capability.scaling_factor()) / 100);
  }
  if (capability.red_cap() != v1::RED_CAP_UNSPECIFIED) {
    prbs = std::min(prbs, kRedCapPrbs[cell.numerology]);
  }
  if (capability.red_cap() == v1::RED_CAP_R18) {
    prbs = cell.numerology == 0 ? 25 : 12;
    tenths = 32;
  }
  return percent[direction] * tenths * prbs * kSubcarriersPerPrb * 948 / 1024 / 1000;
}

}  // namespace nrsched::mac
