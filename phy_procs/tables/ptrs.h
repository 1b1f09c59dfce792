// Densities and power of PT-RS (TS 38.214 4.1, 5.1.6.3 and 6.2.3). Powers are in 0.01 dB.
#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// 5.1.6.3: without configured densities, a PDSCH has PT-RS from this MCS index of Tables 5.1.3.1-1
// to -4 on, and from this many resource blocks.
inline constexpr std::array<uint8_t, 4> kLeastMcsWithPtrs = {10, 5, 15, 3};
inline constexpr int kLeastPrbsWithPtrs = 3;

// Tables 4.1-2 and -2A with epre-Ratio 0, by layers less 1. The first four are also those of Table
// 6.2.3.1-3 for full coherence.
inline constexpr std::array<uint16_t, 8> kPtrsBoostCentiDb = {0, 300, 477, 600, 700, 778, 845, 900};

// 10 log10(n) of Table 6.2.3.1-3A, by n less 1.
inline constexpr std::array<uint16_t, 8> kEightPortPtrsBoostCentiDb = {0,   301, 477, 602,
                                                                       699, 778, 845, 903};

struct PtrsGroupPattern {
  uint8_t groups;
  uint8_t samples_per_group;
};

// Table 6.2.3.2-1: entry i holds from N_RB,i resource blocks on.
inline constexpr std::array<PtrsGroupPattern, 5> kPtrsGroupPatterns = {
    {{2, 2}, {2, 4}, {4, 2}, {4, 4}, {8, 4}}};

}  // namespace nrsched::phy
