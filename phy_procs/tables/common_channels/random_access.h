// Tables of the steps of random access that follow the preamble.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// TS 38.321 Table 7.2-1, by back-off indicator. 14 and 15 are reserved.
inline constexpr std::array<uint16_t, 14> kBackoffMs = {5,   10,  20,  30,  40,  60,  80,
                                                        120, 160, 240, 320, 480, 960, 1920};

// TS 38.214 Table 6.1.2.1.1-5: Delta by the numerology of the PUSCH; 0 for numerology 4, which has
// no row.
inline constexpr std::array<uint8_t, 7> kMsg3Delta = {2, 3, 4, 6, 0, 24, 48};

// TS 38.213 Table 8.2-2, by the TPC command of a RAR UL grant.
inline constexpr std::array<int8_t, 8> kMsg3TpcDb = {-6, -4, -2, 0, 2, 4, 6, 8};

// Stands for a PRB offset of floor(N_BWP / 4).
inline constexpr uint8_t kQuarterOfBwp = 255;

struct CommonPucchEntry {
  uint8_t format;
  uint8_t first_symbol;
  uint8_t symbols;
  uint8_t prb_offset;
  uint8_t cyclic_shifts;  // N_CS: the initial cyclic shifts are the first multiples of the step.
  uint8_t cyclic_shift_step;
};

// TS 38.213 Table 9.2.1-1, by pucch-ResourceCommon.
inline constexpr std::array<CommonPucchEntry, 16> kCommonPucchSets = {{
    {0, 12, 2, 0, 2, 3},
    {0, 12, 2, 0, 3, 4},
    {0, 12, 2, 3, 3, 4},
    {1, 10, 4, 0, 2, 6},
    {1, 10, 4, 0, 4, 3},
    {1, 10, 4, 2, 4, 3},
    {1, 10, 4, 4, 4, 3},
    {1, 4, 10, 0, 2, 6},
    {1, 4, 10, 0, 4, 3},
    {1, 4, 10, 2, 4, 3},
    {1, 4, 10, 4, 4, 3},
    {1, 0, 14, 0, 2, 6},
    {1, 0, 14, 0, 4, 3},
    {1, 0, 14, 2, 4, 3},
    {1, 0, 14, 4, 4, 3},
    {1, 0, 14, kQuarterOfBwp, 4, 3},
}};

}  // namespace nrsched::phy
