// Beta offsets and PUCCH code rates of TS 38.213. Indices past the end of a table are reserved.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// Table 9.3-1: the beta offset of HARQ-ACK times 1000.
inline constexpr std::array<uint32_t, 21> kHarqAckBetaOffsetsX1000 = {
    1000,  2000,  2500,  3125,  4000,   5000, 6250, 8000, 10000, 12625, 15875,
    20000, 31000, 50000, 80000, 126000, 600,  400,  200,  100,   50};

// Table 9.3-2: the beta offset of CSI parts 1 and 2 times 1000.
inline constexpr std::array<uint32_t, 19> kCsiBetaOffsetsX1000 = {
    1125, 1250, 1375, 1625, 1750, 2000,  2250,  2500,  2875, 3125,
    3500, 4000, 5000, 6250, 8000, 10000, 12625, 15875, 20000};

// Table 9.2.5.2-1: the code rate times 100, by maxCodeRate.
inline constexpr std::array<uint8_t, 7> kPucchMaxCodeRatesX100 = {8, 15, 25, 35, 45, 60, 80};

}  // namespace nrsched::phy
