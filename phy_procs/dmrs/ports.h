// The antenna ports field of DCI formats 0_1 and 1_1 (TS 38.212 7.3.1.1.2 and 7.3.1.2.2).
//
// Own choice: a UE of rank r gets ports 0 to r - 1 of DM-RS type 1 with maxLength 1, and no data
// shares the DM-RS symbols, so that the REs for data do not depend on the rank.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "phy_procs/tables/antenna_ports.h"

namespace nrsched::phy {

inline constexpr int kCdmGroupsWithoutData = 2;

// Bit p is DM-RS port p.
constexpr uint16_t DmrsPorts(int rank) { return (1 << rank) - 1; }

namespace internal {

// Does not compile if the table lacks the entry.
template <size_t kSize>
consteval uint8_t FindAntennaPorts(const std::array<AntennaPortsEntry, kSize>& table, int rank) {
  uint8_t value = 0;
  while (table.at(value).cdm_groups_without_data != kCdmGroupsWithoutData ||
         table.at(value).ports != DmrsPorts(rank)) {
    ++value;
  }
  return value;
}

inline constexpr std::array<uint8_t, 4> kPdschAntennaPortsByRank = {
    FindAntennaPorts(kPdschAntennaPorts, 1), FindAntennaPorts(kPdschAntennaPorts, 2),
    FindAntennaPorts(kPdschAntennaPorts, 3), FindAntennaPorts(kPdschAntennaPorts, 4)};

inline constexpr std::array<uint8_t, 4> kPuschAntennaPortsByRank = {
    FindAntennaPorts(kPuschAntennaPortsRank1, 1), FindAntennaPorts(kPuschAntennaPortsRank2, 2),
    FindAntennaPorts(kPuschAntennaPortsRank3, 3), FindAntennaPorts(kPuschAntennaPortsRank4, 4)};

}  // namespace internal

// The value of the field, for ranks 1 to 4; with transform precoding the rank is 1.
constexpr uint8_t PdschAntennaPortsField(int rank) {
  return internal::kPdschAntennaPortsByRank[rank - 1];
}
constexpr uint8_t PuschAntennaPortsField(int rank, bool transform_precoding) {
  return transform_precoding ? internal::FindAntennaPorts(kPuschAntennaPortsTransformPrecoding, 1)
                             : internal::kPuschAntennaPortsByRank[rank - 1];
}

// Formats 0_2 and 1_2 without the field mean its value 0: one layer, on port 0, with these CDM
// groups without data.
constexpr int CdmGroupsWithoutPortsField(bool transform_precoding) {
  return transform_precoding ? kPuschAntennaPortsTransformPrecoding[0].cdm_groups_without_data
                             : kPuschAntennaPortsRank1[0].cdm_groups_without_data;
}
static_assert(kPdschAntennaPorts[0].cdm_groups_without_data == CdmGroupsWithoutPortsField(false));

// The width of the field. `dmrs_type` and `max_length` are 1 or 2.
constexpr int PdschAntennaPortsBits(int dmrs_type, int max_length) {
  return 2 + dmrs_type + max_length;
}
constexpr int PuschAntennaPortsBits(int dmrs_type, int max_length, bool transform_precoding) {
  return transform_precoding ? 2 * max_length : 1 + dmrs_type + max_length;
}

}  // namespace nrsched::phy
