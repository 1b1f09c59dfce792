// CSI-RS locations within a slot for up to 4 ports (TS 38.211 7.4.1.5.3).

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// (k-bar, l-bar) less (k_0, l_0).
struct CsiRsLocation {
  uint8_t k;
  uint8_t l;
};

struct CsiRsRowEntry {
  uint8_t ports;
  uint8_t density;
  bool allows_half_density;
  uint8_t cdm_subcarriers;  // the number of values of k': 1 for noCDM, 2 for fd-CDM2
  uint8_t bitmap_bits;      // length of frequencyDomainAllocation
  uint8_t k0_step;          // k_0 is this times the number of the bit that is set
  uint8_t location_count;
  std::array<CsiRsLocation, 3> locations;
};

// Rows 1 to 5 of Table 7.4.1.5.3-1, by row - 1.
inline constexpr std::array<CsiRsRowEntry, 5> kCsiRsRows = {{
    {1, 3, false, 1, 4, 1, 3, {{{0, 0}, {4, 0}, {8, 0}}}},
    {1, 1, true, 1, 12, 1, 1, {{{0, 0}}}},
    {2, 1, true, 2, 6, 2, 1, {{{0, 0}}}},
    {4, 1, false, 2, 3, 4, 2, {{{0, 0}, {2, 0}}}},
    {4, 1, false, 2, 6, 2, 2, {{{0, 0}, {0, 1}}}},
}};

}  // namespace nrsched::phy
