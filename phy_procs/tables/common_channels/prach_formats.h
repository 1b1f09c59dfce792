// Preamble formats, their bandwidths and the columns of the PRACH configurations (TS 38.211 6.3.3).

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// The last three are pairs: the B format in the last occasion of a PRACH slot, else the A format.
enum class PreambleFormat : uint8_t {
  k0,
  k1,
  k2,
  k3,
  kA1,
  kA2,
  kA3,
  kB1,
  kB2,
  kB3,
  kB4,
  kC0,
  kC2,
  kA1B1,
  kA2B2,
  kA3B3
};

// Whether L_RA is 839.
constexpr bool IsLongPreamble(PreambleFormat format) { return format <= PreambleFormat::k3; }

// Lengths are in units of kappa = 64 T_c, and for a short preamble those of 15 kHz.
struct PreambleFormatEntry {
  int scs_hz;  // 0 for a short preamble, whose spacing is configured.
  int n_u;
  int n_cp;
};

// Tables 6.3.3.1-1 and 6.3.3.1-2, by PreambleFormat without the pairs.
inline constexpr std::array<PreambleFormatEntry, 13> kPreambleFormats = {{
    {1250, 24576, 3168},
    {1250, 2 * 24576, 21024},
    {1250, 4 * 24576, 4688},
    {5000, 4 * 6144, 3168},
    {0, 2 * 2048, 288},
    {0, 4 * 2048, 576},
    {0, 6 * 2048, 864},
    {0, 2 * 2048, 216},
    {0, 4 * 2048, 360},
    {0, 6 * 2048, 504},
    {0, 12 * 2048, 936},
    {0, 2048, 1240},
    {0, 4 * 2048, 2048},
}};

struct PrachBandwidthEntry {
  int l_ra;
  int prach_scs_hz;
  int pusch_scs_khz;
  int rbs;
  int k_bar;
};

// Table 6.3.3.2-1.
inline constexpr std::array<PrachBandwidthEntry, 39> kPrachBandwidths = {{
    {839, 1250, 15, 6, 7},      {839, 1250, 30, 3, 1},       {839, 1250, 60, 2, 133},
    {839, 5000, 15, 24, 12},    {839, 5000, 30, 12, 10},     {839, 5000, 60, 6, 7},
    {139, 15000, 15, 12, 2},    {139, 15000, 30, 6, 2},      {139, 15000, 60, 3, 2},
    {139, 30000, 15, 24, 2},    {139, 30000, 30, 12, 2},     {139, 30000, 60, 6, 2},
    {139, 60000, 60, 12, 2},    {139, 60000, 120, 6, 2},     {139, 120000, 60, 24, 2},
    {139, 120000, 120, 12, 2},  {139, 120000, 480, 3, 1},    {139, 120000, 960, 2, 23},
    {139, 480000, 120, 48, 2},  {139, 480000, 480, 12, 2},   {139, 480000, 960, 6, 2},
    {139, 960000, 120, 96, 2},  {139, 960000, 480, 24, 2},   {139, 960000, 960, 12, 2},
    {571, 30000, 15, 96, 2},    {571, 30000, 30, 48, 2},     {571, 30000, 60, 24, 2},
    {571, 120000, 120, 48, 2},  {571, 120000, 480, 12, 1},   {571, 120000, 960, 7, 47},
    {571, 480000, 120, 192, 2}, {571, 480000, 480, 48, 2},   {571, 480000, 960, 24, 2},
    {1151, 15000, 15, 96, 1},   {1151, 15000, 30, 48, 1},    {1151, 15000, 60, 24, 1},
    {1151, 120000, 120, 97, 6}, {1151, 120000, 480, 25, 23}, {1151, 120000, 960, 13, 45},
}};

// A row of Tables 6.3.3.2-2 to 6.3.3.2-4, with 0 for a dash.
struct PrachTableEntry {
  PreambleFormat format;
  uint8_t x;
  uint16_t y;          // Bit n: the frames with SFN mod x = n.
  uint64_t subframes;  // Bit n: subframe n, or in FR2 the 60 kHz slot n.
  uint8_t starting_symbol;
  uint8_t prach_slots;
  uint8_t occasions_per_slot;
  uint8_t duration;
};

// How those tables write their sets of bits.
namespace prach_table {

constexpr uint64_t At(auto... bits) { return ((uint64_t{1} << bits) | ...); }

constexpr uint64_t Every(int step, int first, int last) {
  uint64_t bits = 0;
  for (int bit = first; bit <= last; bit += step) bits |= At(bit);
  return bits;
}

}  // namespace prach_table

}  // namespace nrsched::phy
