// CSI-RS locations within a slot (TS 38.211 7.4.1.5.3).

#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>

namespace nrsched::phy {

// (k-bar, l-bar) is (k_i + k, l_j + l), for i = k_index and j = l_index.
struct CsiRsLocation {
  uint8_t k = 0;
  uint8_t l = 0;
  uint8_t k_index = 0;
  uint8_t l_index = 0;
};

struct CsiRsRowEntry {
  uint8_t ports;
  uint8_t density;
  bool allows_half_density;
  uint8_t cdm_subcarriers;  // the number of values of k': 1 for noCDM, else 2
  uint8_t cdm_symbols;      // the number of values of l': 2 for cdm4, 4 for cdm8, else 1
  uint8_t bitmap_bits;      // length of frequencyDomainAllocation
  uint8_t k0_step;          // k_i is this times the number of the bit that is the (i + 1)-th set
  uint8_t bitmap_ones;      // the number of k_i
  uint8_t location_count;
  std::array<CsiRsLocation, 16> locations;
};

// A row from 6 on: each of its k_i at each of `times`.
constexpr CsiRsRowEntry WideCsiRsRow(uint8_t ports, uint8_t cdm_symbols, uint8_t ones,
                                     std::initializer_list<CsiRsLocation> times) {
  CsiRsRowEntry row = {ports, 1, ports >= 16, 2, cdm_symbols, 6, 2, ones, 0, {}};
  for (CsiRsLocation location : times) {
    for (; location.k_index < ones; ++location.k_index) {
      row.locations[row.location_count++] = location;
    }
  }
  return row;
}

// Table 7.4.1.5.3-1, by row - 1.
inline constexpr std::array<CsiRsRowEntry, 18> kCsiRsRows = [] {
  constexpr CsiRsLocation kL0 = {};
  constexpr CsiRsLocation kAfterL0 = {.l = 1};
  constexpr CsiRsLocation kL1 = {.l_index = 1};
  constexpr CsiRsLocation kAfterL1 = {.l = 1, .l_index = 1};
  return std::array<CsiRsRowEntry, 18>{{
      {1, 3, false, 1, 1, 4, 1, 1, 3, {{{0, 0}, {4, 0}, {8, 0}}}},
      {1, 1, true, 1, 1, 12, 1, 1, 1, {{{0, 0}}}},
      {2, 1, true, 2, 1, 6, 2, 1, 1, {{{0, 0}}}},
      {4, 1, false, 2, 1, 3, 4, 1, 2, {{{0, 0}, {2, 0}}}},
      {4, 1, false, 2, 1, 6, 2, 1, 2, {{{0, 0}, {0, 1}}}},
      WideCsiRsRow(8, 1, 4, {kL0}),
      WideCsiRsRow(8, 1, 2, {kL0, kAfterL0}),
      WideCsiRsRow(8, 2, 2, {kL0}),
      WideCsiRsRow(12, 1, 6, {kL0}),
      WideCsiRsRow(12, 2, 3, {kL0}),
      WideCsiRsRow(16, 1, 4, {kL0, kAfterL0}),
      WideCsiRsRow(16, 2, 4, {kL0}),
      WideCsiRsRow(24, 1, 3, {kL0, kAfterL0, kL1, kAfterL1}),
      WideCsiRsRow(24, 2, 3, {kL0, kL1}),
      WideCsiRsRow(24, 4, 3, {kL0}),
      WideCsiRsRow(32, 1, 4, {kL0, kAfterL0, kL1, kAfterL1}),
      WideCsiRsRow(32, 2, 4, {kL0, kL1}),
      WideCsiRsRow(32, 4, 4, {kL0}),
  }};
}();

}  // namespace nrsched::phy
