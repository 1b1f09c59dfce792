// The UL grant of a random access response and the Msg3 that it schedules (TS 38.213 8.2 and 8.3),
// without shared spectrum. `bwp_size` is that of the initial uplink BWP, up to 275.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "phy_procs/tables/common_channels/random_access.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

inline constexpr int kRarGrantBits = 27;

// Table 8.2-1, without the CSI request, which is reserved.
struct RarGrant {
  bool frequency_hopping = false;
  uint16_t frequency_resource_allocation = 0;  // See RarFrequencyField().
  uint8_t time_resource_allocation = 0;
  uint8_t mcs = 0;
  uint8_t tpc_command = 0;  // See kMsg3TpcDb.
};

// The first bit of the grant is bit 26. Nothing if a value is too wide for its field.
std::optional<uint32_t> PackRarGrant(const RarGrant& grant);

// The first resource block of the second hop (Table 8.3-1, TS 38.214 6.3.1). Nothing if the hopping
// bits are reserved or too many, or if either hop would leave the BWP.
std::optional<int> Msg3SecondHopPrb(int bwp_size, PrbInterval run, int hopping_bits);

// The 14 bits from which a UE, after truncating or extending them, reads `run` and any hopping
// bits. Nothing if there are none: hopping, or a BWP above 180 resource blocks, rules out long
// runs.
std::optional<uint16_t> RarFrequencyField(int bwp_size, PrbInterval run,
                                          std::optional<int> hopping_bits = std::nullopt);

// What the MCS field chooses from when the preamble has asked for repetition (TS 38.214 Tables
// 6.1.2.1-1A, 6.1.4.1-3 and -4). The defaults stand for absent lists.
struct Msg3RepetitionConfig {
  std::array<uint8_t, 4> repetitions = {1, 2, 3, 4};
  std::array<uint8_t, 8> mcs = {0, 1, 2, 3, 4, 5, 6, 7};
};

// That field, from places in the two lists. A RAR UL grant reaches only the first four MCS.
constexpr uint8_t RepeatedMsg3RarMcs(int repetitions_place, int mcs_place) {
  return repetitions_place << 2 | mcs_place;
}
constexpr uint8_t RepeatedMsg3DciMcs(int repetitions_place, int mcs_place) {
  return repetitions_place << 3 | mcs_place;
}

// The slots from the one in which the response's PDSCH ends to that of Msg3.
constexpr int Msg3SlotOffset(int numerology, int k2, int cell_specific_koffset = 0) {
  return k2 + kMsg3Delta[numerology] + (cell_specific_koffset << numerology);
}

// The first symbol at which Msg3 may start, N_T,1 + N_T,2 + 0.5 ms after the last symbol of the
// response. Both have this numerology, and are numbered as in symbol_time.h.
int64_t EarliestMsg3Symbol(int numerology, int64_t last_pdsch_symbol, int64_t timing_advance_tc);

}  // namespace nrsched::phy
