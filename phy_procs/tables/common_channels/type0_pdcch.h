// CORESET 0 and search space 0 of TS 38.213 13, for FR1 and FR2-1 without shared spectrum.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// A negative offset is that of k_SSB = 0; with any other k_SSB it is one lower.
struct CoresetZeroEntry {
  uint8_t multiplexing_pattern;  // 0 in a reserved row.
  uint8_t rbs;
  uint8_t symbols;
  int8_t offset;
};

// Tables 13-1 to 13-10, by [table number - 1][controlResourceSetZero].
inline constexpr std::array<std::array<CoresetZeroEntry, 16>, 10> kCoresetZeroTables = {{
    // Table 13-1
    {{{1, 24, 2, 0},
      {1, 24, 2, 2},
      {1, 24, 2, 4},
      {1, 24, 3, 0},
      {1, 24, 3, 2},
      {1, 24, 3, 4},
      {1, 48, 1, 12},
      {1, 48, 1, 16},
      {1, 48, 2, 12},
      {1, 48, 2, 16},
      {1, 48, 3, 12},
      {1, 48, 3, 16},
      {1, 96, 1, 38},
      {1, 96, 2, 38},
      {1, 96, 3, 38}}},
    // Table 13-2
    {{{1, 24, 2, 5},
      {1, 24, 2, 6},
      {1, 24, 2, 7},
      {1, 24, 2, 8},
      {1, 24, 3, 5},
      {1, 24, 3, 6},
      {1, 24, 3, 7},
      {1, 24, 3, 8},
      {1, 48, 1, 18},
      {1, 48, 1, 20},
      {1, 48, 2, 18},
      {1, 48, 2, 20},
      {1, 48, 3, 18},
      {1, 48, 3, 20}}},
    // Table 13-3
    {{{1, 48, 1, 2},
      {1, 48, 1, 6},
      {1, 48, 2, 2},
      {1, 48, 2, 6},
      {1, 48, 3, 2},
      {1, 48, 3, 6},
      {1, 96, 1, 28},
      {1, 96, 2, 28},
      {1, 96, 3, 28}}},
    // Table 13-4
    {{{1, 24, 2, 0},
      {1, 24, 2, 1},
      {1, 24, 2, 2},
      {1, 24, 2, 3},
      {1, 24, 2, 4},
      {1, 24, 3, 0},
      {1, 24, 3, 1},
      {1, 24, 3, 2},
      {1, 24, 3, 3},
      {1, 24, 3, 4},
      {1, 48, 1, 12},
      {1, 48, 1, 14},
      {1, 48, 1, 16},
      {1, 48, 2, 12},
      {1, 48, 2, 14},
      {1, 48, 2, 16}}},
    // Table 13-5
    {{{1, 48, 1, 4},
      {1, 48, 2, 4},
      {1, 48, 3, 4},
      {1, 96, 1, 0},
      {1, 96, 1, 56},
      {1, 96, 2, 0},
      {1, 96, 2, 56},
      {1, 96, 3, 0},
      {1, 96, 3, 56}}},
    // Table 13-6
    {{{1, 24, 2, 0},
      {1, 24, 2, 4},
      {1, 24, 3, 0},
      {1, 24, 3, 4},
      {1, 48, 1, 0},
      {1, 48, 1, 28},
      {1, 48, 2, 0},
      {1, 48, 2, 28},
      {1, 48, 3, 0},
      {1, 48, 3, 28}}},
    // Table 13-7
    {{{1, 48, 1, 0},
      {1, 48, 1, 8},
      {1, 48, 2, 0},
      {1, 48, 2, 8},
      {1, 48, 3, 0},
      {1, 48, 3, 8},
      {1, 96, 1, 28},
      {1, 96, 2, 28},
      {2, 48, 1, -41},
      {2, 48, 1, 49},
      {2, 96, 1, -41},
      {2, 96, 1, 97}}},
    // Table 13-8
    {{{1, 24, 2, 0},
      {1, 24, 2, 4},
      {1, 48, 1, 14},
      {1, 48, 2, 14},
      {3, 24, 2, -20},
      {3, 24, 2, 24},
      {3, 48, 2, -20},
      {3, 48, 2, 48}}},
    // Table 13-9
    {{{1, 96, 1, 0}, {1, 96, 1, 16}, {1, 96, 2, 0}, {1, 96, 2, 16}}},
    // Table 13-10
    {{{1, 48, 1, 0},
      {1, 48, 1, 8},
      {1, 48, 2, 0},
      {1, 48, 2, 8},
      {2, 24, 1, -41},
      {2, 24, 1, 25},
      {2, 48, 1, -41},
      {2, 48, 1, 49}}},
}};

// Stands for a first symbol of N_symb^CORESET.
inline constexpr uint8_t kAfterCoreset = 255;

// A slot has two search space sets where M is 1/2, and else one.
struct SearchSpaceZeroEntry {
  uint8_t o_x2;
  uint8_t m_x2;
  uint8_t first_symbol_even;  // For a block of even index.
  uint8_t first_symbol_odd;
};

// Table 13-11, by searchSpaceZero.
inline constexpr std::array<SearchSpaceZeroEntry, 16> kSearchSpaceZeroFr1 = {{
    {0, 2, 0, 0},
    {0, 1, 0, kAfterCoreset},
    {4, 2, 0, 0},
    {4, 1, 0, kAfterCoreset},
    {10, 2, 0, 0},
    {10, 1, 0, kAfterCoreset},
    {14, 2, 0, 0},
    {14, 1, 0, kAfterCoreset},
    {0, 4, 0, 0},
    {10, 4, 0, 0},
    {0, 2, 1, 1},
    {0, 2, 2, 2},
    {4, 2, 1, 1},
    {4, 2, 2, 2},
    {10, 2, 1, 1},
    {10, 2, 2, 2},
}};

// Table 13-12, by searchSpaceZero.
inline constexpr std::array<SearchSpaceZeroEntry, 14> kSearchSpaceZeroFr2 = {{
    {0, 2, 0, 0},
    {0, 1, 0, 7},
    {5, 2, 0, 0},
    {5, 1, 0, 7},
    {10, 2, 0, 0},
    {10, 1, 0, 7},
    {0, 1, 0, kAfterCoreset},
    {5, 1, 0, kAfterCoreset},
    {10, 1, 0, kAfterCoreset},
    {15, 2, 0, 0},
    {15, 1, 0, 7},
    {15, 1, 0, kAfterCoreset},
    {0, 4, 0, 0},
    {10, 4, 0, 0},
}};

// The first symbols of Tables 13-13, 13-14 and 13-15, by the block's index modulo their number.
inline constexpr std::array<uint8_t, 4> kPattern2FirstSymbols60Khz = {0, 1, 6, 7};
inline constexpr std::array<uint8_t, 8> kPattern2FirstSymbols120Khz = {0, 1, 2, 3, 12, 13, 0, 1};
inline constexpr std::array<uint8_t, 4> kPattern3FirstSymbols = {4, 8, 2, 6};

}  // namespace nrsched::phy
