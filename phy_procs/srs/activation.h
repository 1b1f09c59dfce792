// The MAC CEs that start and stop semi-persistent SRS and semi-persistent CSI on the PUCCH
// (TS 38.321 6.1.3.16 and 6.1.3.17). `bwp` is the bandwidth part indicator of the uplink BWP.
#pragma once

#include <cstdint>

namespace nrsched::phy {

struct ActivationCe {
  uint8_t bytes = 0;
  uint8_t subheader_bytes = 0;  // 2 for a MAC CE of variable size (6.1.2).
  uint16_t value = 0;           // The first two octets.

  friend constexpr bool operator==(ActivationCe, ActivationCe) = default;
};

// An activation goes on with an octet for each resource of the set, which names its spatial
// relation in the same cell and BWP.
constexpr ActivationCe SpSrsCe(bool activate, int serving_cell, int bwp, int set_id,
                               int resources) {
  return {static_cast<uint8_t>(2 + (activate ? resources : 0)), 2,
          static_cast<uint16_t>((activate ? 1 << 15 : 0) | serving_cell << 10 | bwp << 8 | set_id)};
}

// Bit i of `active` is S_i: the UE's semi-persistent report on the PUCCH with the (i + 1)th lowest
// ID, of up to 4. The others stop.
constexpr ActivationCe SpCsiOnPucchCe(int serving_cell, int bwp, unsigned active) {
  return {2, 1, static_cast<uint16_t>(serving_cell << 10 | bwp << 8 | active)};
}

}  // namespace nrsched::phy
