// The Type-1 HARQ-ACK codebook (TS 38.213 9.1.2.1) of one cell, for a UE that receives one PDSCH of
// one transport block in a slot. Bit k of `occasions`: K1 = k has a candidate PDSCH.
#pragma once

#include <bit>
#include <cstdint>

namespace nrsched::phy {

constexpr int Type1Size(uint32_t occasions) { return std::popcount(occasions); }

// The bits are in descending order of K1, which is 0 to 31.
constexpr int Type1Position(uint32_t occasions, int k1) {
  return std::popcount(occasions >> k1 >> 1);
}

}  // namespace nrsched::phy
