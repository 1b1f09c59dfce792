// The DM-RS ports of each configuration type (TS 38.211 Tables 6.4.1.1.3-1 and -2, and 7.4.1.1.2-1
// and -2). In each mask, bit p is DM-RS port p.
#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// dmrs-Type, maxLength and dmrs-TypeEnh.
struct DmrsShape {
  int type = 1;
  int max_length = 1;
  bool enhanced = false;

  friend constexpr bool operator==(DmrsShape, DmrsShape) = default;
};

struct DmrsTypePorts {
  std::array<uint32_t, 3> cdm_groups;
  uint32_t time_covered;  // w_t is [+1 -1], so they need double symbols.
  uint32_t enhanced;      // They need dmrs-TypeEnh.
};

// By configuration type less 1.
inline constexpr std::array<DmrsTypePorts, 2> kDmrsTypePorts = {{
    {{0x3333, 0xcccc, 0}, 0xf0f0, 0xff00},
    {{0x0c30c3, 0x30c30c, 0xc30c30}, 0xfc0fc0, 0xfff000},
}};

// A row of an antenna-port table of TS 38.212.
struct AntennaPortsEntry {
  uint8_t cdm_groups_without_data;
  uint32_t ports;  // The tables list them in rising order.
  uint8_t front_load_symbols = 1;
};

}  // namespace nrsched::phy
