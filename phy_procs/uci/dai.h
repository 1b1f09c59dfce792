// Downlink assignment indices of the Type-2 HARQ-ACK codebook (TS 38.213 9.1.3).
#pragma once

#include <cstdint>

namespace nrsched::phy {

// The 2-bit counter DAI of the `count`-th DCI, from 1, of a codebook; likewise the total DAI
// (Table 9.1.3-1).
constexpr uint8_t DownlinkDai(int count) { return (count - 1) & 3; }

// The DAI of format 0_1, whose PUSCH acknowledges `count` DCIs, possibly none (Table 9.1.3-2).
constexpr uint8_t UplinkDai(int count) { return DownlinkDai(count); }

}  // namespace nrsched::phy
