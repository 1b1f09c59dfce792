// The antenna ports field of DCI formats 0_1 and 1_1 (TS 38.212) for DM-RS type 1 and maxLength 1.
// Each table is indexed by the value of the field; values past its end are reserved.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

struct AntennaPortsEntry {
  uint8_t cdm_groups_without_data;
  uint16_t ports;  // bit p: DM-RS port p
};

// Table 7.3.1.2.2-1: PDSCH.
inline constexpr std::array<AntennaPortsEntry, 12> kPdschAntennaPorts = {{
    {1, 0b0001},
    {1, 0b0010},
    {1, 0b0011},
    {2, 0b0001},
    {2, 0b0010},
    {2, 0b0100},
    {2, 0b1000},
    {2, 0b0011},
    {2, 0b1100},
    {2, 0b0111},
    {2, 0b1111},
    {2, 0b0101},
}};

// Table 7.3.1.1.2-6: PUSCH with transform precoding.
inline constexpr std::array<AntennaPortsEntry, 4> kPuschAntennaPortsTransformPrecoding = {{
    {2, 0b0001},
    {2, 0b0010},
    {2, 0b0100},
    {2, 0b1000},
}};

// Table 7.3.1.1.2-8: PUSCH without transform precoding, rank 1.
inline constexpr std::array<AntennaPortsEntry, 6> kPuschAntennaPortsRank1 = {{
    {1, 0b0001},
    {1, 0b0010},
    {2, 0b0001},
    {2, 0b0010},
    {2, 0b0100},
    {2, 0b1000},
}};

// Table 7.3.1.1.2-9: PUSCH without transform precoding, rank 2.
inline constexpr std::array<AntennaPortsEntry, 4> kPuschAntennaPortsRank2 = {{
    {1, 0b0011},
    {2, 0b0011},
    {2, 0b1100},
    {2, 0b0101},
}};

// Table 7.3.1.1.2-10: PUSCH without transform precoding, rank 3.
inline constexpr std::array<AntennaPortsEntry, 1> kPuschAntennaPortsRank3 = {{
    {2, 0b0111},
}};

// Table 7.3.1.1.2-11: PUSCH without transform precoding, rank 4.
inline constexpr std::array<AntennaPortsEntry, 1> kPuschAntennaPortsRank4 = {{
    {2, 0b1111},
}};

}  // namespace nrsched::phy
