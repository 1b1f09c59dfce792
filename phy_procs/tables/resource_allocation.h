// Default time-domain allocations, RBG sizes and redundancy-version cycles of TS 38.214.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

struct DefaultTdraEntry {
  char mapping_type;    // 'A' or 'B'
  uint8_t slot_offset;  // K0, or K2 - j
  uint8_t s;
  uint8_t l;
};

// Table 5.1.2.1.1-2 (default A, normal cyclic prefix) with dmrs-TypeA-Position 2, by row index - 1.
inline constexpr std::array<DefaultTdraEntry, 16> kDefaultPdschTdraAPos2 = {{
    {'A', 0, 2, 12},
    {'A', 0, 2, 10},
    {'A', 0, 2, 9},
    {'A', 0, 2, 7},
    {'A', 0, 2, 5},
    {'B', 0, 9, 4},
    {'B', 0, 4, 4},
    {'B', 0, 5, 7},
    {'B', 0, 5, 2},
    {'B', 0, 9, 2},
    {'B', 0, 12, 2},
    {'A', 0, 1, 13},
    {'A', 0, 1, 6},
    {'A', 0, 2, 4},
    {'B', 0, 4, 7},
    {'B', 0, 8, 4},
}};

// The same with dmrs-TypeA-Position 3.
inline constexpr std::array<DefaultTdraEntry, 16> kDefaultPdschTdraAPos3 = {{
    {'A', 0, 3, 11},
    {'A', 0, 3, 9},
    {'A', 0, 3, 8},
    {'A', 0, 3, 6},
    {'A', 0, 3, 4},
    {'B', 0, 10, 4},
    {'B', 0, 6, 4},
    {'B', 0, 5, 7},
    {'B', 0, 5, 2},
    {'B', 0, 9, 2},
    {'B', 0, 12, 2},
    {'A', 0, 1, 13},
    {'A', 0, 1, 6},
    {'A', 0, 2, 4},
    {'B', 0, 4, 7},
    {'B', 0, 8, 4},
}};

// Table 6.1.2.1.1-2 (default A, normal cyclic prefix), by row index - 1.
inline constexpr std::array<DefaultTdraEntry, 16> kDefaultPuschTdraA = {{
    {'A', 0, 0, 14},
    {'A', 0, 0, 12},
    {'A', 0, 0, 10},
    {'B', 0, 2, 10},
    {'B', 0, 4, 10},
    {'B', 0, 4, 8},
    {'B', 0, 4, 6},
    {'A', 1, 0, 14},
    {'A', 1, 0, 12},
    {'A', 1, 0, 10},
    {'A', 2, 0, 14},
    {'A', 2, 0, 12},
    {'A', 2, 0, 10},
    {'B', 0, 8, 6},
    {'A', 3, 0, 14},
    {'A', 3, 0, 10},
}};

// Table 5.1.2.1.1-3 (default A, extended cyclic prefix) with dmrs-TypeA-Position 2.
inline constexpr std::array<DefaultTdraEntry, 16> kExtendedCpPdschTdraAPos2 = {{
    {'A', 0, 2, 6},
    {'A', 0, 2, 10},
    {'A', 0, 2, 9},
    {'A', 0, 2, 7},
    {'A', 0, 2, 5},
    {'B', 0, 6, 4},
    {'B', 0, 4, 4},
    {'B', 0, 5, 6},
    {'B', 0, 5, 2},
    {'B', 0, 9, 2},
    {'B', 0, 10, 2},
    {'A', 0, 1, 11},
    {'A', 0, 1, 6},
    {'A', 0, 2, 4},
    {'B', 0, 4, 6},
    {'B', 0, 8, 4},
}};

// The same with dmrs-TypeA-Position 3.
inline constexpr std::array<DefaultTdraEntry, 16> kExtendedCpPdschTdraAPos3 = {{
    {'A', 0, 3, 5},
    {'A', 0, 3, 9},
    {'A', 0, 3, 8},
    {'A', 0, 3, 6},
    {'A', 0, 3, 4},
    {'B', 0, 8, 2},
    {'B', 0, 6, 4},
    {'B', 0, 5, 6},
    {'B', 0, 5, 2},
    {'B', 0, 9, 2},
    {'B', 0, 10, 2},
    {'A', 0, 1, 11},
    {'A', 0, 1, 6},
    {'A', 0, 2, 4},
    {'B', 0, 4, 6},
    {'B', 0, 8, 4},
}};

// Table 6.1.2.1.1-3 (default A, extended cyclic prefix).
inline constexpr std::array<DefaultTdraEntry, 16> kExtendedCpPuschTdraA = {{
    {'A', 0, 0, 8},
    {'A', 0, 0, 12},
    {'A', 0, 0, 10},
    {'B', 0, 2, 10},
    {'B', 0, 4, 4},
    {'B', 0, 4, 8},
    {'B', 0, 4, 6},
    {'A', 1, 0, 8},
    {'A', 1, 0, 12},
    {'A', 1, 0, 10},
    {'A', 2, 0, 6},
    {'A', 2, 0, 12},
    {'A', 2, 0, 10},
    {'B', 0, 8, 4},
    {'A', 3, 0, 8},
    {'A', 3, 0, 10},
}};

// Table 6.1.2.1.1-4: j by the numerology of the PUSCH; 0 for numerology 4, which has no row.
inline constexpr std::array<uint8_t, 7> kPuschTdraJ = {1, 1, 2, 3, 0, 11, 21};

struct NominalRbgSizeEntry {
  uint16_t max_bwp_size;
  std::array<uint8_t, 3> p;  // configurations 1 to 3
};

// Tables 5.1.2.2.1-1 and 6.1.2.2.1-1, which are equal.
inline constexpr std::array<NominalRbgSizeEntry, 4> kNominalRbgSizes = {{
    {36, {2, 4, 8}},
    {72, {4, 8, 16}},
    {144, {8, 16, 32}},
    {275, {16, 16, 32}},
}};

// Table 6.1.2.1-2: the RV of occasion n, by [RV in the DCI][n mod 4].
inline constexpr std::array<std::array<uint8_t, 4>, 4> kRepetitionRvCycle = {{
    {0, 2, 3, 1},
    {1, 0, 2, 3},
    {2, 3, 1, 0},
    {3, 1, 0, 2},
}};

}  // namespace nrsched::phy
